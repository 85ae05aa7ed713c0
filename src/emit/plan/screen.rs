//! Drops the groups that cannot alert, before their rows are sorted or paired.
//!
//! Every test here asks a group for at least so many rows or values. No part of a group that fails
//! can pass, so a target that keeps some of those rows still finds the same alerts.

use super::Planner;
use super::expr::{Expr, all, any, column, integer};
use super::layout::{Child, Node};
use super::rows::Rows;
use super::scan::Usage;
use super::stage::{Aggregation, Reducer, Stage};
use crate::ir::{Aggregate, Comparison, Condition, Formula, Function, Kind, Measure};

/// Whether a group is also asked for an event that this run can pick.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Due {
    Tested,
    /// Only such events are paired, so a group without one costs nothing.
    Implied,
}

/// The totals of a group that the tests read.
struct Totals<'p, 'a> {
    planner: &'p mut Planner<'a>,
    node: &'p Node<'p>,
    rows: &'p Rows,
    aggregates: Vec<Aggregation>,
}

impl Planner<'_> {
    pub(super) fn screen(&mut self, node: &Node, rows: &mut Rows, keys: &[String], due: Due) {
        // One group, or the few events that other correlations pick, are quicker sorted at once.
        let reads_events = node.inputs.iter().flatten().any(|it| matches!(it, Child::Scan(_)));
        if node.mode.is_baseline() || !self.uses_pairs() && (keys.is_empty() || !reads_events) {
            return;
        }
        let timely = all([node.may_pick_at(self.time()), node.is_due(self.time())]);
        let mut totals = Totals { planner: self, node, rows, aggregates: Vec::new() };
        let (mut enough, mut reasons) = (Expr::TRUE, Vec::new());
        match &node.correlation.kind {
            Kind::Aggregate(aggregate) => {
                enough = totals.allow(aggregate, &aggregate.condition);
                reasons.extend((enough != Expr::TRUE).then_some("whose total is too low"));
            }
            Kind::Sequence(sequence) => {
                enough = all((0..sequence.gaps.len()).map(|step| totals.has_events(step, 1)));
                reasons.extend((enough != Expr::TRUE).then_some("that lack a step"));
            }
            Kind::NewValue { .. } | Kind::UnusualValue { .. } => {}
        }
        if due == Due::Tested && timely != Expr::TRUE {
            let recent = totals.total("due", Reducer::Count, all([rows.pickable(node), timely]));
            enough = all([enough, recent.above_zero()]);
            reasons.push("that have no event to judge now");
        }
        let mut aggregates = totals.aggregates;
        aggregates.retain(|total| enough.reads(&total.name));
        if aggregates.is_empty() {
            return;
        }
        rows.table.explain(&format!("Skip the groups {}.", reasons.join(", or ")));
        let passes = any([rows.foreign(node), enough]);
        rows.table.push(Stage::Screen { keys: keys.to_vec(), aggregates, passes });
    }
}

impl Totals<'_, '_> {
    /// What a group's totals have to show for one of its windows to pass.
    fn allow(&mut self, aggregate: &Aggregate, condition: &Condition) -> Expr {
        let (measure, least) = match condition {
            Condition::All(parts) => return all(parts.iter().map(|it| self.allow(aggregate, it))),
            Condition::Any(parts) => return any(parts.iter().map(|it| self.allow(aggregate, it))),
            Condition::Compare(Formula::Measure(at), Comparison::Equal, Formula::Number(count)) => {
                (at, Some(count.as_f64().ceil() as i64))
            }
            Condition::Compare(Formula::Measure(at), ..) => (at, condition.least_count()),
            Condition::Compare(..) => return Expr::TRUE,
        };
        least.map_or(Expr::TRUE, |least| self.reaches(&aggregate.measures[*measure], least))
    }

    fn reaches(&mut self, measure: &Measure, least: i64) -> Expr {
        let inputs = self.node.every_input();
        match &measure.function {
            Function::Distinct(fields)
                if let [field] = &fields[..]
                    && least > 1
                    && self.planner.abilities.counts_distinct_exactly =>
            {
                let column = self.node.column(field, Usage::Value);
                let sparse = !self.rows.present.contains(&column);
                let when = self.rows.from(self.node, &[measure.input]);
                let values = self.total("values", Reducer::Distinct { column, sparse }, when);
                values.is(Comparison::AtLeast, integer(least))
            }
            Function::Count | Function::Distinct(_) => self.has_events(measure.input, least),
            Function::Inputs if least >= inputs.len() as i64 => {
                all(inputs.into_iter().map(|input| self.has_events(input, 1)))
            }
            Function::Inputs if least > 1 => {
                let seen = inputs.into_iter().map(|input| self.has_events(input, 1).indicator());
                let seen = seen.reduce(|total, one| total + one).unwrap_or(integer(0));
                seen.is(Comparison::AtLeast, integer(least))
            }
            _ => Expr::TRUE,
        }
    }

    fn has_events(&mut self, input: usize, least: i64) -> Expr {
        let when = self.rows.from(self.node, &[input]);
        let is_every_row = when == self.rows.own(self.node);
        if least <= i64::from(is_every_row) {
            return Expr::TRUE;
        }
        let name = if is_every_row { "total" } else { &self.node.correlation.inputs[input].name };
        self.total(name, Reducer::Count, when).is(Comparison::AtLeast, integer(least))
    }

    /// The prefix keeps an event's own field from passing for a total that the target left out.
    fn total(&mut self, name: &str, reducer: Reducer, when: Expr) -> Expr {
        let name = self.planner.names.fresh(&format!("sigc_{name}"));
        self.aggregates.push(self.rows.weigh(reducer.named(&name).only(when)));
        column(&name)
    }
}
