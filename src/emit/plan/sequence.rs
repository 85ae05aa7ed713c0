//! Sequences in one pipeline.
//!
//! Each step's rows take the latest start among the earlier rows of the step before. No other
//! start fits a window better, so repeated and interleaved steps need no more care.

use super::Planner;
use super::expr::{Expr, Type, all, any, choose, column, integer};
use super::layout::Node;
use super::pairs::Pairing;
use super::rows::Rows;
use super::screen::Due;
use super::stage::{Order, Reducer, Stage};
use crate::ir::{Comparison, Duration, Sequence};

impl Planner<'_> {
    /// Leaves the events that end a run of the steps. Returns when each run began.
    pub(super) fn sequence(&mut self, node: &Node, sequence: &Sequence, rows: &mut Rows) -> Expr {
        let last = sequence.gaps.len() - 1;
        let due = if self.uses_pairs() { Due::Implied } else { Due::Tested };
        self.screen(node, rows, &node.keys, due);
        let mut start = self.time();
        let mut complete = Expr::TRUE;
        if last > 0 {
            let order = self.step_order(node, sequence, rows);
            for step in 1..=last {
                let name = self.names.fresh("started");
                self.carry_start(node, rows, (step, sequence.gaps[step]), (start, &name), &order);
                start = column(&name);
                let inside = node.in_one_window(start.clone(), self.time());
                complete = if inside == Expr::TRUE { Expr::Present(name) } else { inside };
            }
        }
        if sequence.wait.is_some() {
            let is_alone = self.nothing_follows(node, rows, last);
            complete = all([complete, is_alone, node.may_pick_at(self.time())]);
        }
        rows.retain(node, &[last], complete);
        start
    }

    /// Sorts so that a row comes after just the rows of the step before that it can follow.
    fn step_order(&mut self, node: &Node, sequence: &Sequence, rows: &mut Rows) -> Vec<Order> {
        // At equal times, a later step comes first and so does not see the earlier one.
        let ties = Order::Descending(self.names.helper("rule"));
        if self.uses_pairs() || sequence.gaps.iter().all(|&gap| gap == Duration::ZERO) {
            return vec![Order::Ascending(self.time.clone()), ties];
        }
        let (mut moment, mut shift) = (self.time(), Duration::ZERO);
        for (step, &gap) in sequence.gaps.iter().enumerate().skip(1) {
            shift = shift + gap;
            moment = choose(rows.from(node, &[step]), self.time().earlier(shift), moment);
        }
        let name = self.names.helper("moment");
        rows.table
            .explain("Move each step back by its least gap, so that sorting enforces the gap.");
        rows.table.extend(&name, moment);
        vec![Order::Ascending(name), ties]
    }

    /// Gives the rows of `step` the column `name`, with the latest `start` of the step before.
    fn carry_start(
        &mut self,
        node: &Node,
        rows: &mut Rows,
        (step, gap): (usize, Duration),
        (start, name): (Expr, &str),
        order: &[Order],
    ) {
        let latest = Reducer::Max(start, Type::Time).named(name).only(rows.from(node, &[step - 1]));
        let keys = node.keys.clone();
        let [earlier, later] = [step - 1, step].map(|at| &node.correlation.inputs[at].name);
        let purpose = format!("For each {later}, find the latest run that reached {earlier}.");
        if !self.uses_pairs() {
            rows.table.explain(&purpose);
            let (order, aggregates) = (order.to_vec(), vec![latest]);
            return rows.table.push(Stage::Running { keys, order, aggregates, balanced: false });
        }
        let anchor = self.names.helper("step_time");
        let inside = self.time().later(gap).is(Comparison::Less, column(&anchor));
        let pairing = self.step_pairing(node, rows, [step, step - 1], inside, purpose);
        self.attach_over_pairs(rows, &pairing, &[latest]);
    }

    /// Pairs the times of `step` with the rows of the `other` input. Of the last step, only the
    /// rows that are due take part.
    fn step_pairing(
        &mut self,
        node: &Node,
        rows: &Rows,
        [step, other]: [usize; 2],
        inside: Expr,
        purpose: String,
    ) -> Pairing {
        let due = node.correlation.kind.can_pick(step).then(|| node.is_due(self.time()));
        Pairing {
            purpose,
            keys: node.keys.clone(),
            position: self.time.clone(),
            anchor: self.names.helper("step_time"),
            wants_window: all([rows.from(node, &[step])].into_iter().chain(due)),
            paired: rows.from(node, &[step, other]),
            inside,
        }
    }

    /// Whether no event of the absent input follows a row of the last step in its window.
    fn nothing_follows(&mut self, node: &Node, rows: &mut Rows, last: usize) -> Expr {
        let (keys, absent) = (node.keys.clone(), rows.from(node, &[last + 1]));
        let [step, awaited] = [last, last + 1].map(|at| &node.correlation.inputs[at].name);
        let purpose = format!("Look for {awaited} after each {step}.");
        if self.uses_pairs() {
            let [anchor, count] = ["step_time", "followers"].map(|name| self.names.helper(name));
            let after = self.time().is(Comparison::Greater, column(&anchor));
            let inside = all([after, node.in_one_window(column(&anchor), self.time())]);
            let pairing = self.step_pairing(node, rows, [last, last + 1], inside, purpose);
            self.attach_over_pairs(rows, &pairing, &[Reducer::Count.named(&count).only(absent)]);
            return column(&count).equals(integer(0));
        }
        rows.table.explain(&purpose);
        let next = self.names.fresh(&format!("next_{awaited}"));
        let order =
            vec![Order::Descending(self.time.clone()), Order::Ascending(self.names.helper("rule"))];
        let aggregates = vec![Reducer::Min(self.time(), Type::Time).named(&next).only(absent)];
        rows.table.push(Stage::Running { keys, order, aggregates, balanced: false });
        any([Expr::Missing(next.clone()), node.in_different_windows(self.time(), column(&next))])
    }
}
