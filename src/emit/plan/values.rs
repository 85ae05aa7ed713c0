//! Sliding windows by pairs, for measures that ask only which values a window holds.
//!
//! The events of one value in one clock period of the timespan merge into a row with their first
//! and last time. Those two are less than a timespan apart, so a window that overlaps the stretch
//! between them holds one of them.

use super::Planner;
use super::expr::{Expr, Type, all, column};
use super::layout::Node;
use super::measures::Measures;
use super::rows::Rows;
use super::screen::Due;
use super::stage::{Cells, Reducer, Stage};
use super::windows::{Windows, with_key};
use crate::ir::{Aggregate, Comparison, Function};

/// Whether it makes no difference to the measures how often a value comes in a window.
pub fn ignores_repeats(aggregate: &Aggregate) -> bool {
    let mut functions = aggregate.measures.iter().map(|measure| &measure.function);
    functions.all(|function| matches!(function, Function::Distinct(_) | Function::Inputs))
}

/// Whether the events of one value can merge, as they do here.
pub fn reads_only_values(aggregate: &Aggregate) -> bool {
    ignores_repeats(aggregate) && aggregate.history.is_none() && aggregate.awaited.is_empty()
}

impl Planner<'_> {
    /// Makes a row of each window.
    pub(super) fn value_windows(
        &mut self,
        node: &Node,
        aggregate: &Aggregate,
        measures: &Measures,
        rows: &mut Rows,
        keys: &[String],
    ) -> Windows {
        let [end, last] = ["window_end", "value_last"].map(|name| self.names.helper(name));
        let (first, span) = (self.first_seen(), node.correlation.timespan);
        self.merge_values(node, aggregate, measures, rows, keys);
        self.screen(node, rows, keys, Due::Implied);

        rows.table.explain("Pair each value with each time at which a window of its group ends.");
        let ends = Reducer::Set { column: end.clone(), cells: Cells::Lists, limit: None };
        let aggregates = vec![ends.named(&end)];
        rows.table.push(Stage::Attach { keys: keys.to_vec(), order: Vec::new(), aggregates });
        self.expand(rows, &end, &[]);
        rows.table.filter(all([
            column(&first).is(Comparison::AtMost, column(&end)),
            column(&last).is(Comparison::AtLeast, column(&end).earlier(span)),
        ]));

        let mut details = self.partial_context(node, rows, &Expr::TRUE);
        if !node.mode.is_baseline() {
            details.insert(0, Reducer::Min(column(&first), Type::Time).named(&first));
        }
        self.summarize_windows(rows, &with_key(keys, &end), measures, details);
        rows.extend_all(&measures.finish);
        Windows::grouped(&first, column(&end), node.may_alert_at(column(&end)))
    }

    fn merge_values(
        &mut self,
        node: &Node,
        aggregate: &Aggregate,
        measures: &Measures,
        rows: &mut Rows,
        keys: &[String],
    ) {
        let [end, last, period, label] =
            ["window_end", "value_last", "period", "rule"].map(|name| self.names.helper(name));
        let mut keys = keys.to_vec();
        for measure in &measures.aggregates {
            if let Reducer::Distinct { column, .. } = &measure.reducer {
                keys = with_key(&keys, column);
            }
            if measure.when != Expr::TRUE {
                keys = with_key(&keys, &label);
            }
        }
        let ends = Reducer::Set { column: self.time.clone(), cells: Cells::Filled, limit: None };
        let mut aggregates = vec![
            Reducer::Min(self.time(), Type::Time).named(&self.first_seen()),
            Reducer::Max(self.time(), Type::Time).named(&last),
            ends.named(&end).only(self.ends_window(node, aggregate, rows)),
        ];
        let context = self.partial_context(node, rows, &Expr::TRUE);
        let lists: Vec<_> = context.iter().map(|list| list.name.clone()).collect();
        aggregates.extend(context);
        rows.table.explain("Reduce the events to a row for each value and period.");
        rows.table.extend(&period, self.time().bucket(node.correlation.timespan));
        rows.summarize(&with_key(&keys, &period), aggregates);
        // Pairing repeats the lists, so they are cut first.
        rows.table.push(Stage::Cap(lists, self.collect_limit));
    }
}
