//! A measure against its own past.

use super::Planner;
use super::expr::{Call, Expr, Type, all, any, choose, column, integer};
use super::layout::Node;
use super::measures::Measures;
use super::pairs::Pairing;
use super::rows::Rows;
use super::stage::{Aggregation, Order, Reducer, Stage};
use crate::ir::{Comparison, History, Number, Statistic, WindowMode};

/// Aggregates over the periods of a history, and the statistics computed from them.
#[derive(Default)]
pub struct Statistics {
    pub aggregates: Vec<Aggregation>,
    pub finish: Vec<(String, Expr)>,
}

impl Planner<'_> {
    /// Drops the events before the history and marks those in it. Returns the column for its end.
    pub(super) fn mark_history(
        &mut self,
        node: &Node,
        history: History,
        rows: &mut Rows,
    ) -> String {
        let span = node.correlation.timespan;
        let [end, past] = ["history_end", "past"].map(|name| self.names.helper(name));
        rows.table
            .explain("Mark the events of the history, which ends before any that are judged.");
        rows.fill(&end, node.ago(history.recent + span).bucket(span));
        let start = column(&end).earlier(span * history.periods);
        rows.table.filter(any([rows.foreign(node), self.time().is(Comparison::AtLeast, start)]));
        let earlier = self.time().is(Comparison::Less, column(&end));
        rows.fill(&past, all([rows.own(node), earlier]).indicator());
        end
    }

    /// Makes each period of a history one window. Returns the columns that keep them apart.
    pub(super) fn split_history(&mut self, node: &Node, rows: &mut Rows) -> Vec<String> {
        let Some(history) = node.correlation.history().filter(|_| !node.mode.is_baseline()) else {
            return Vec::new();
        };
        let end = self.mark_history(node, history, rows);
        let period = self.names.helper("period");
        let bucket = self.time().bucket(node.correlation.timespan);
        let sliding = node.mode.window == WindowMode::Sliding;
        rows.table.explain("Make one window of each period of the history.");
        let start = if sliding { choose(self.in_history(), bucket, column(&end)) } else { bucket };
        rows.fill(&period, start);
        // With all of a period's events at its start, the window that ends there holds them all.
        let time = choose(self.in_history(), column(&period), self.time());
        rows.table.extend(&self.time, time);
        vec![self.names.helper("past"), period]
    }

    pub(super) fn in_history(&mut self) -> Expr {
        column(&self.names.helper("past")).equals(integer(1))
    }

    pub(super) fn after_history(&mut self) -> Expr {
        column(&self.names.helper("past")).equals(integer(0))
    }

    /// The history first, so that running aggregates over it are complete for the other rows.
    pub(super) fn history_first(&mut self) -> Vec<Order> {
        vec![Order::Descending(self.names.helper("past"))]
    }

    /// Gives each row after the history the statistics that the condition reads.
    pub(super) fn attach_statistics(&mut self, node: &Node, measures: &Measures, rows: &mut Rows) {
        let share = self.one_row_a_period(node, rows);
        let Statistics { aggregates, finish } = self.statistics(node, measures, rows, share);
        if !aggregates.is_empty() {
            rows.table.explain("Sum up the history of each group. A quiet period counts as zero.");
            let (keys, order) = (node.keys.clone(), self.history_first());
            rows.table.push(Stage::Attach { keys, order, aggregates });
        }
        rows.extend_all(&finish);
    }

    /// `share` is a row's share of its period, if rows have to share.
    pub(super) fn statistics(
        &mut self,
        node: &Node,
        measures: &Measures,
        rows: &mut Rows,
        share: Option<Expr>,
    ) -> Statistics {
        let periods = node.correlation.history().map_or(0, |history| history.periods);
        let mut found = Statistics::default();
        for (statistic, measure, name) in &measures.statistics {
            let (measure, kind) = &measures.shown[*measure];
            let value = column(measure).real(*kind);
            let mut total = |suffix, value| {
                self.total(&mut found, &format!("{measure}_{suffix}"), value, &share)
            };
            let value = match statistic {
                Statistic::Mean => (total("total", value) / integer(periods)).rounded(),
                Statistic::Deviation => {
                    let sum = total("total", value.clone());
                    let squares = total("squares", value * column(measure));
                    let spread = squares - sum.clone() * sum / integer(periods);
                    let spread = Expr::Call(Call::Greatest, vec![spread, Type::Real.zero()]);
                    Expr::Call(Call::Root, vec![spread / integer(periods - 1)]).rounded()
                }
                Statistic::Percentile(rank) => {
                    // Quiet periods have no rows, so the place is counted from the busiest period.
                    let place = periods + 1 - ((i64::from(*rank) * periods + 99) / 100).max(1);
                    let (level, places) =
                        self.rank_periods(node, rows, (measure, *kind), share.clone());
                    let reached = places.is(Comparison::AtLeast, integer(place));
                    let when = all([reached, level.clone().above_zero()]);
                    found.aggregates.push(Reducer::Max(level, Type::Real).named(name).only(when));
                    column(name).or_zero(Type::Real)
                }
            };
            found.finish.push((name.clone(), value));
        }
        found
    }

    /// A sum over the periods, which is kept once however often it is asked for.
    fn total(
        &mut self,
        found: &mut Statistics,
        name: &str,
        value: Expr,
        share: &Option<Expr>,
    ) -> Expr {
        let value = share.iter().fold(value, |value, share| value * share.clone());
        let same =
            |known: &&Aggregation| matches!(&known.reducer, Reducer::Sum(sum, _) if *sum == value);
        let known = found.aggregates.iter().find(same).map(|known| known.name.clone());
        let name = known.unwrap_or_else(|| {
            let name = self.names.fresh(name);
            let sum = Reducer::Sum(value, Type::Real).named(&name);
            found.aggregates.push(sum.only(self.in_history()));
            name
        });
        let total = column(&name).or_zero(Type::Real);
        if share.is_some() { total.rounded() } else { total }
    }

    /// Makes each period count once. Returns a row's share of its period, if rows have to share.
    fn one_row_a_period(&mut self, node: &Node, rows: &mut Rows) -> Option<Expr> {
        if rows.summarized {
            return None;
        }
        let keys = node.keys.iter().cloned().chain([self.names.helper("period")]).collect();
        rows.table.explain("Let each period of the history count once.");
        let (name, order) = (self.names.helper("period_rows"), Vec::new());
        let aggregates = vec![Reducer::Count.named(&name).only(self.in_history())];
        if self.uses_pairs() {
            rows.table.push(Stage::Attach { keys, order, aggregates });
            let rows = choose(self.in_history(), column(&name), Expr::Null(Type::Integer));
            return Some(Expr::Number(Number::Real(1.0)) / rows);
        }
        rows.table.push(Stage::Running { keys, order, aggregates, balanced: false });
        rows.table.filter(any([self.after_history(), column(&name).equals(integer(1))]));
        None
    }

    /// Returns a period's level, and how many periods are known to reach that level.
    fn rank_periods(
        &mut self,
        node: &Node,
        rows: &mut Rows,
        (measure, kind): (&str, Type),
        share: Option<Expr>,
    ) -> (Expr, Expr) {
        let level = self.names.fresh(&format!("{measure}_level"));
        let places = self.names.fresh(&format!("{measure}_rank"));
        let value = if kind == Type::Real {
            column(measure).or_zero(kind)
        } else {
            column(measure).real(kind)
        };
        rows.fill(&level, choose(self.in_history(), value, Type::Real.zero()));
        let (keys, past) = (node.keys.clone(), self.in_history());
        if !self.uses_pairs() {
            rows.table.explain("Rank the periods, the busiest first.");
            let order = vec![Order::Descending(level.clone())];
            let aggregates = vec![Reducer::Count.named(&places).only(past)];
            rows.table.push(Stage::Running { keys, order, aggregates, balanced: false });
            return (column(&level), column(&places));
        }
        let anchor = self.names.helper("floor_level");
        let inside = column(&level).is(Comparison::AtLeast, column(&anchor));
        let pairing = Pairing {
            purpose: "Rank the periods: pair each with the levels of the others.".into(),
            keys,
            position: level.clone(),
            anchor,
            wants_window: past.clone(),
            paired: past,
            inside,
        };
        let reducer = share.clone().map_or(Reducer::Count, |share| Reducer::Sum(share, Type::Real));
        self.attach_over_pairs(rows, &pairing, &[reducer.named(&places)]);
        (column(&level), if share.is_some() { column(&places).rounded() } else { column(&places) })
    }
}
