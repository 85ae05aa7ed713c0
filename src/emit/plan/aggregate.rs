//! Correlations that measure windows of events and compare the measures with a condition.
//!
//! Both uses start by giving rows the measures of their windows, which `windows` does. A
//! correlation that alerts then reduces each group's windows to one row. One that feeds another
//! keeps its events as they are, and drops those whose window fails.

use super::expr::{Expr, all, column};
use super::layout::Node;
use super::measures::{Measures, WindowRows};
use super::report::MeasureColumns;
use super::rows::Rows;
use super::screen::Due;
use super::stage::{Order, Reducer, Stage};
use super::sweep::Stay;
use super::values::reads_only_values;
use super::{Planner, Windowing};
use crate::ir::{Aggregate, Comparison, Duration, Effect, Formula, WindowMode};

/// Longer than any search, for a window that has no end.
const FOREVER: Duration = Duration::from_seconds(36_500 * 86_400);

impl Planner<'_> {
    /// Leaves one row for each group of `keys` that alerts, or in a baseline for every group.
    pub(super) fn keep_alerting_groups(
        &mut self,
        node: &Node,
        aggregate: &Aggregate,
        rows: &mut Rows,
        keys: &[String],
    ) -> MeasureColumns {
        let mode = node.mode;
        if mode.is_baseline() && mode.replaces_sliding {
            let reason = "a percentile's baseline is taken over clock buckets";
            self.note(node, Effect::MayDiffer, reason);
        }
        let (slides, windowing) = (mode.window == WindowMode::Sliding, self.abilities.windowing);
        let is_swept = slides && windowing == Windowing::Running;
        let shape = if is_swept { WindowRows::Events } else { WindowRows::Groups };
        if is_swept {
            self.screen(node, rows, keys, Due::Tested);
        }
        let measures = self.measures(node, aggregate, rows, shape);
        let is_paired = slides && self.uses_pairs();
        let merges_values = is_paired && reads_only_values(aggregate);
        if is_paired && !merges_values {
            self.screen(node, rows, keys, self.due_test(aggregate));
        }
        let period = self.split_history(node, rows);
        let partition: Vec<String> = keys.iter().cloned().chain(period).collect();
        let mut windows = match shape {
            WindowRows::Events => self.sweep_windows(node, aggregate, &measures, rows, &partition),
            WindowRows::Groups if slides && windowing == Windowing::Hopping => {
                self.hop_windows(node, aggregate, &measures, rows, &partition)
            }
            WindowRows::Groups if merges_values => {
                self.value_windows(node, aggregate, &measures, rows, &partition)
            }
            WindowRows::Groups => self.group_windows(node, aggregate, &measures, rows, &partition),
        };

        if mode.window == WindowMode::Range {
            // Each group is one window, and so is one row already.
            rows.table.filter(all([measures.condition(), self.range_has_an_event(node, keys)]));
            return MeasureColumns::of(&measures);
        }
        if mode.is_baseline() {
            rows.summarize(keys, measures.highest());
            return MeasureColumns::of(&measures);
        }
        if aggregate.history.is_some() {
            if matches!(windowing, Windowing::GroupsOnly | Windowing::Hopping) {
                return self.compare_highest_with_history(node, &measures, rows, keys);
            }
            self.attach_statistics(node, &measures, rows);
            windows.describes_alert = all([windows.describes_alert, self.after_history()]);
        } else if mode.window == WindowMode::Fixed {
            // An alert describes just the buckets that pass. The others can go at once, unless a
            // peak that fails has to stop the alert.
            let passes = all([measures.condition(), windows.may_alert.clone()]);
            if !peak_can_fail_alone(aggregate) {
                rows.table.filter(passes);
                self.sum_up(node, rows, keys, measures.highest(), [windows.first, windows.last]);
                return MeasureColumns::of(&measures);
            }
            windows.describes_alert = passes;
        }
        if aggregate.peak {
            self.keep_groups_whose_peak_passes(node, rows, keys, &measures, windows);
        } else {
            self.keep_groups_with_a_passing_window(node, rows, keys, &measures, windows);
        }
        MeasureColumns::of(&measures)
    }

    fn due_test(&self, aggregate: &Aggregate) -> Due {
        if self.uses_pairs() && !peak_can_fail_alone(aggregate) {
            Due::Implied
        } else {
            Due::Tested
        }
    }

    /// Whether a group that spans the whole range has an event to alert on. Its events may all
    /// be too new or belong to another run, and without keys even no events give a row.
    fn range_has_an_event(&mut self, node: &Node, keys: &[String]) -> Expr {
        let is_timed = node.correlation.wait().is_some() || node.mode.schedule.is_some();
        if !node.mode.is_baseline() && (is_timed || keys.is_empty()) {
            Expr::Present(self.last_seen())
        } else {
            Expr::TRUE
        }
    }

    /// Leaves the events whose window passes, for the correlation above.
    pub(super) fn keep_passing_events(
        &mut self,
        node: &Node,
        aggregate: &Aggregate,
        rows: &mut Rows,
    ) {
        self.screen(node, rows, &node.keys, self.due_test(aggregate));
        let measures = self.measures(node, aggregate, rows, WindowRows::Events);
        let period = self.split_history(node, rows);
        let mut partition: Vec<String> = node.keys.iter().cloned().chain(period).collect();
        let (window, timespan) = (node.mode.window, node.correlation.timespan);
        if self.uses_pairs() {
            let pairing = self.window_pairing(node, aggregate, rows, &partition);
            self.attach_over_pairs(rows, &pairing, &measures.aggregates);
        } else {
            if window == WindowMode::Fixed && aggregate.history.is_none() {
                let start = self.names.helper("window_start");
                rows.fill(&start, self.time().bucket(timespan));
                partition.push(start);
            }
            let span = if window == WindowMode::Range { FOREVER } else { timespan };
            let stay = Stay::window(self.time(), span, rows.from(node, &aggregate.awaited));
            self.sweep(rows, &partition, &stay.read_at_each_event(), &measures.aggregates);
        }
        rows.extend_all(&measures.finish);
        if aggregate.history.is_some() {
            self.attach_statistics(node, &measures, rows);
        }
        let mut passes = all([measures.condition(), node.may_pick_at(self.time())]);
        if peak_can_fail_alone(aggregate) {
            passes = all([passes, self.attach_peak(node, aggregate, &measures, rows)]);
        }
        rows.retain(node, &node.correlation.judged(), passes);
    }

    /// Gives each row its group's peak, and returns whether that passes.
    fn attach_peak(
        &mut self,
        node: &Node,
        aggregate: &Aggregate,
        measures: &Measures,
        rows: &mut Rows,
    ) -> Expr {
        let (name, kind) = &measures.shown[0];
        let peak = self.names.fresh(&format!("peak_{name}"));
        let aggregates = vec![Reducer::Max(column(name), *kind).named(&peak).only(rows.own(node))];
        let order = vec![Order::Descending(name.clone())];
        rows.table.push(Stage::Attach { keys: node.keys.clone(), order, aggregates });
        Measures::of_one(peak, *kind).translate(&aggregate.condition)
    }
}

/// Whether a group's peak has to pass, and can fail although one of its windows passes. A floor
/// that one window reaches is reached by the highest as well.
pub fn peak_can_fail_alone(aggregate: &Aggregate) -> bool {
    aggregate.peak && !aggregate.condition.only_sets_floors()
}

/// Whether the condition only sets ceilings on the peaks of counts. A window that lacks some of its
/// events can then only pass more easily.
pub fn only_caps_counts(aggregate: &Aggregate) -> bool {
    use Comparison::{AtMost, Less};
    let is_ceiling = |it| matches!(it, (&Formula::Measure(_), Less | AtMost, &Formula::Number(_)));
    aggregate.peak
        && aggregate.measures.iter().all(|measure| measure.function.is_count())
        && aggregate.condition.comparisons().into_iter().all(is_ceiling)
}
