//! Gives rows the measures of windows, for a correlation that alerts.
//!
//! There are two ways. Grouping makes a row of each window: of a clock bucket, of the whole range,
//! or of the events paired with the end of a sliding window. Sweeping keeps a row for each event,
//! with the measures of the sliding window that ends at it.

use super::Planner;
use super::aggregate::peak_can_fail_alone;
use super::expr::{Expr, Type, all, any, column};
use super::layout::Node;
use super::measures::Measures;
use super::pairs::Pairing;
use super::rows::Rows;
use super::stage::{Aggregation, Reducer};
use super::sweep::Stay;
use crate::ir::{Aggregate, Comparison, WindowMode};

/// How to read an alert off rows that each hold the measures of a window.
pub struct Windows {
    /// The times that a row offers as the alert's first and last.
    pub first: Expr,
    pub last: Expr,
    /// Whether a row raises an alert if its measures pass.
    pub may_alert: Expr,
    /// Whether a row counts toward an alert's first time and its context.
    pub describes_alert: Expr,
}

impl Windows {
    /// For rows that are whole windows, with their first time in the column `first`.
    pub fn grouped(first: &str, last: Expr, may_alert: Expr) -> Self {
        Self { first: column(first), last, may_alert, describes_alert: Expr::TRUE }
    }
}

impl Planner<'_> {
    /// Makes a row of each window.
    pub(super) fn group_windows(
        &mut self,
        node: &Node,
        aggregate: &Aggregate,
        measures: &Measures,
        rows: &mut Rows,
        partition: &[String],
    ) -> Windows {
        let mut keys = partition.to_vec();
        let (mut event_time, mut sliding_end) = (self.time(), None);
        match node.mode.window {
            WindowMode::Sliding => {
                let pairing = self.window_pairing(node, aggregate, rows, partition);
                self.pair(rows, &pairing);
                rows.table.filter(pairing.inside);
                sliding_end = Some(column(&pairing.anchor));
                keys.push(pairing.anchor);
            }
            WindowMode::Fixed if aggregate.history.is_none() || node.mode.is_baseline() => {
                let bucket;
                (bucket, event_time) = self.add_bucket(node, rows);
                keys.push(bucket);
            }
            // The partition already holds the period of a history, and a range is one window.
            WindowMode::Fixed | WindowMode::Range => {}
        }

        let pickable = rows.pickable(node);
        let (first, last) = (self.first_seen(), self.last_seen());
        let earliest = Reducer::Min(event_time.clone(), Type::Time);
        let mut details = vec![earliest.named(&first).only(pickable.clone())];
        let (last, may_alert) = match sliding_end {
            Some(end) => (end.clone(), node.may_alert_at(end)),
            None => {
                // A window with no event to alert on is left without a last time.
                let when = all([pickable.clone(), node.may_alert_at(event_time.clone())]);
                let may_alert =
                    if when == Expr::TRUE { Expr::TRUE } else { Expr::Present(last.clone()) };
                details.push(Reducer::Max(event_time, Type::Time).named(&last).only(when));
                (column(&last), may_alert)
            }
        };
        details.extend(match node.mode.window {
            WindowMode::Range => self.final_context(node, rows, &pickable),
            _ => self.partial_context(node, rows, &pickable),
        });
        if node.mode.is_baseline() {
            details.clear();
        }
        self.summarize_windows(rows, &keys, measures, details);
        rows.extend_all(&measures.finish);
        Windows::grouped(&first, last, may_alert)
    }

    /// Gives each row its clock bucket. Returns that column, and where the event's time now is.
    fn add_bucket(&mut self, node: &Node, rows: &mut Rows) -> (String, Expr) {
        let (mut bucket, mut event_time) = (self.names.helper("window_start"), self.time());
        if self.abilities.buckets_time_in_place && !node.mode.is_baseline() {
            let copy = self.names.helper("event_time");
            rows.table.extend(&copy, event_time);
            (bucket, event_time) = (self.time.clone(), column(&copy));
        }
        rows.table.extend(&bucket, self.time().bucket(node.correlation.timespan));
        (bucket, event_time)
    }

    /// Groups by `keys`, with the measures and the `details` that an alert shows beside them.
    pub(super) fn summarize_windows(
        &mut self,
        rows: &mut Rows,
        keys: &[String],
        measures: &Measures,
        mut details: Vec<Aggregation>,
    ) {
        let mut aggregates = measures.aggregates.clone();
        if let [Aggregation { name, reducer: Reducer::Distinct { column: value, sparse }, when }] =
            &measures.aggregates[..]
            && *when == Expr::TRUE
            && !self.abilities.counts_distinct_exactly
        {
            // Each value gets a row, and then the rows are counted.
            let finer_keys = with_key(keys, value);
            // A grouping needs at least one aggregate.
            let for_each_value =
                if details.is_empty() { vec![Reducer::Count.named(name)] } else { details.clone() };
            rows.table.explain("Count values exactly: make a row of each, then count the rows.");
            rows.summarize(&finer_keys, for_each_value);
            details = details.into_iter().map(Aggregation::again).collect();
            let present = if *sparse { Expr::Present(value.clone()) } else { Expr::TRUE };
            aggregates = vec![Reducer::Count.named(name).only(present)];
        }
        aggregates.extend(details);
        rows.summarize(keys, aggregates);
    }

    /// Gives each row the measures of the sliding window that ends at it.
    pub(super) fn sweep_windows(
        &mut self,
        node: &Node,
        aggregate: &Aggregate,
        measures: &Measures,
        rows: &mut Rows,
        partition: &[String],
    ) -> Windows {
        let awaited = rows.from(node, &aggregate.awaited);
        let mut stay = Stay::window(self.time(), node.correlation.timespan, awaited);
        let mut may_alert = all([rows.pickable(node), node.may_alert_at(self.time())]);
        if !needs_only_highest_count(aggregate) {
            stay = stay.read_at_each_event();
        } else if node.mode.schedule.is_some() {
            // A leaving row holds the count of a later window, which may belong to another run.
            may_alert = all([may_alert, self.is_entering()]);
        }
        self.sweep(rows, partition, &stay, &measures.aggregates);
        rows.extend_all(&measures.finish);
        let describes_alert = rows.pickable(node);
        Windows { first: self.time(), last: self.time(), may_alert, describes_alert }
    }

    /// Whether the run needs the window that ends at a row.
    pub(super) fn ends_window(&mut self, node: &Node, aggregate: &Aggregate, rows: &Rows) -> Expr {
        let needed = match node.is_due(self.time()) {
            _ if peak_can_fail_alone(aggregate) => Expr::TRUE,
            due if aggregate.history.is_some() => any([self.in_history(), due]),
            due => due,
        };
        all([rows.pickable(node), needed])
    }

    /// Pairs each event that can be picked with the events of the window that ends at it.
    pub(super) fn window_pairing(
        &mut self,
        node: &Node,
        aggregate: &Aggregate,
        rows: &Rows,
        keys: &[String],
    ) -> Pairing {
        let anchor = self.names.helper("window_end");
        let (time, end) = (self.time(), column(&anchor));
        let after_start = match node.mode.window {
            WindowMode::Sliding => {
                time.clone().is(Comparison::AtLeast, end.clone().earlier(node.correlation.timespan))
            }
            _ => node.in_one_window(time.clone(), end.clone()),
        };
        // An event that has to be absent also counts when it comes after the end.
        let awaited = rows.from(node, &aggregate.awaited);
        let awaited_later = all([awaited, node.in_one_window(end.clone(), time.clone())]);
        Pairing {
            purpose: "Pair each event with each time at which a window of its group ends.".into(),
            keys: keys.to_vec(),
            position: self.time.clone(),
            anchor,
            wants_window: self.ends_window(node, aggregate, rows),
            paired: rows.own(node),
            inside: all([after_start, any([time.is(Comparison::AtMost, end), awaited_later])]),
        }
    }
}

/// Whether a group's highest count decides the alert. A count rises only as events enter, so the
/// sweep's own rows show that, and no event needs a third row to read its window.
fn needs_only_highest_count(aggregate: &Aggregate) -> bool {
    let mut comparisons = aggregate.condition.comparisons().into_iter();
    aggregate.peak
        && aggregate.measures[0].function.is_count()
        && comparisons.all(|(_, comparison, _)| comparison != Comparison::Unequal)
}

/// `keys`, with `key` among them.
pub fn with_key(keys: &[String], key: &String) -> Vec<String> {
    let mut keys = keys.to_vec();
    if !keys.contains(key) {
        keys.push(key.clone());
    }
    keys
}
