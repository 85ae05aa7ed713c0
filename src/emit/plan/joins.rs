//! Sequences as joins between a table for each step.

use super::Planner;
use super::expr::{Expr, Type, all, column, integer};
use super::layout::Node;
use super::rows::Rows;
use super::stage::{JoinKind, Reducer, Stage, Table};
use crate::ir::{Comparison, Sequence};

impl Planner<'_> {
    /// Makes `rows` the events that end a run of the steps. Returns when each run began.
    pub(super) fn joined_sequence(
        &mut self,
        node: &Node,
        sequence: &Sequence,
        rows: &mut Rows,
        wanted: &[String],
    ) -> Expr {
        let last = sequence.gaps.len() - 1;
        let mut keys = node.keys.clone();
        let mut inputs: Vec<Table> = node
            .every_input()
            .into_iter()
            .map(|input| Table::named(&self.input_table(node, input, wanted)))
            .collect();
        if keys.is_empty() {
            // A join needs a key.
            keys.push(self.names.helper("everyone"));
            inputs.iter_mut().for_each(|input| input.extend(&keys[0], integer(1)));
        }
        let timed: Vec<String> = keys.iter().chain([&self.time]).cloned().collect();
        inputs[last].filter(node.is_due(self.time()));
        let mut picked = inputs[last].clone();
        let mut start = self.time();
        if last > 0 {
            let started = self.names.helper("started");
            let runs = self.runs(node, sequence, &inputs, &keys);
            let right = Table::named(&self.name_table("runs", runs));
            picked.explain("Keep the events that end a run of the steps.");
            picked.push(Stage::Join { right, keys: timed.clone(), kind: JoinKind::Inner });
            start = column(&started);
        }
        if sequence.wait.is_some() {
            let next = self.names.helper("next_time");
            let mut followed = keeping(inputs[last].clone(), &keys, [(&self.time, self.time())]);
            let right = keeping(inputs[last + 1].clone(), &keys, [(&next, self.time())]);
            followed.push(Stage::Join { right, keys, kind: JoinKind::Inner });
            let after = column(&next).is(Comparison::Greater, self.time());
            followed.filter(all([after, node.in_one_window(self.time(), column(&next))]));
            let right = Table::named(&self.name_table("followed", followed));
            let awaited = &node.correlation.inputs[last + 1].name;
            picked.explain(&format!("Keep the events that no {awaited} followed in the wait."));
            picked.filter(node.may_pick_at(self.time()));
            picked.push(Stage::Join { right, keys: timed, kind: JoinKind::Anti });
        }
        *rows =
            self.rows_of(node.inputs[last].iter().flat_map(|child| child.picked_scans()).collect());
        rows.present.extend(node.keys.iter().cloned());
        rows.table = picked;
        start
    }

    /// For each time at which a group ends a run of the steps, the latest start of such a run.
    fn runs(
        &mut self,
        node: &Node,
        sequence: &Sequence,
        inputs: &[Table],
        keys: &[String],
    ) -> Table {
        let [started, previous] = ["started", "previous"].map(|name| self.names.helper(name));
        let timed: Vec<String> = keys.iter().chain([&self.time]).cloned().collect();
        let (mut runs, mut start) = (inputs[0].clone(), self.time());
        // The first join drops the groups that lack the second step.
        for (position, input) in inputs[..sequence.gaps.len()].iter().enumerate().skip(2) {
            let (right, step) = (input.clone(), &node.correlation.inputs[position].name);
            runs.explain(&format!("Skip the groups that lack {step}."));
            runs.push(Stage::Join { right, keys: keys.to_vec(), kind: JoinKind::Semi });
        }
        let steps = inputs.iter().zip(&sequence.gaps).zip(&node.correlation.inputs);
        for ((input, &gap), step) in steps.skip(1) {
            runs = keeping(runs, keys, [(&started, start), (&previous, self.time())]);
            let right = keeping(input.clone(), keys, [(&self.time, self.time())]);
            runs.explain(&format!("For each {}, find the latest run before it.", step.name));
            runs.push(Stage::Join { right, keys: keys.to_vec(), kind: JoinKind::Inner });
            start = column(&started);
            let after = self.time().is(Comparison::Greater, column(&previous).later(gap));
            runs.filter(all([after, node.in_one_window(start.clone(), self.time())]));
            let aggregates = vec![Reducer::Max(start.clone(), Type::Time).named(&started)];
            runs.push(Stage::Summarize { keys: timed.clone(), aggregates });
        }
        runs
    }
}

/// The table with only its keys and some other columns.
fn keeping<const N: usize>(
    mut table: Table,
    keys: &[String],
    others: [(&String, Expr); N],
) -> Table {
    let keys = keys.iter().map(|key| (key, column(key)));
    let columns = keys.chain(others).map(|(name, value)| (name.clone(), value));
    table.push(Stage::Keep(columns.collect()));
    table
}
