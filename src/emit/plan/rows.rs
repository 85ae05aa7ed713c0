//! The rows under way, and what is known about them.

use std::collections::BTreeSet;

use super::Planner;
use super::expr::{Expr, Type, all, any, choose, column, integer};
use super::layout::Node;
use super::stage::{Aggregation, Expand, Merge, Origin, Reducer, Stage, Table};

pub struct Rows {
    pub table: Table,
    /// The scans whose rows are still there, with the label of each.
    labels: Vec<(usize, String)>,
    /// The column that counts the events a row stands for, once rows have been merged.
    pub copies: Option<String>,
    /// The columns that no row lacks.
    pub present: BTreeSet<String>,
    /// Each row now stands for a window or a group, and holds its context as lists.
    pub summarized: bool,
    /// The columns of scans that a grouping has left behind.
    pub dropped: BTreeSet<String>,
}

impl Rows {
    pub fn new(origin: Origin, labels: Vec<(usize, String)>, present: BTreeSet<String>) -> Self {
        let (table, dropped) = (Table::new(origin), BTreeSet::new());
        Self { table, labels, copies: None, present, summarized: false, dropped }
    }

    /// Whether a row belongs to one of these inputs.
    pub fn from(&self, node: &Node, inputs: &[usize]) -> Expr {
        let scans = node.scans_of(inputs);
        self.labelled(|scan| scans.contains(scan))
    }

    /// The scans whose rows are still there.
    pub fn scans(&self) -> impl Iterator<Item = usize> {
        self.labels.iter().map(|(scan, _)| *scan)
    }

    /// Whether a row belongs to this correlation, and not to another of its chain.
    pub fn own(&self, node: &Node) -> Expr {
        self.from(node, &node.every_input())
    }

    pub fn foreign(&self, node: &Node) -> Expr {
        let own = node.scans();
        self.labelled(|scan| !own.contains(scan))
    }

    /// Whether a row is one that the correlation can pick.
    pub fn pickable(&self, node: &Node) -> Expr {
        self.from(node, &node.correlation.judged())
    }

    fn labelled(&self, is_wanted: impl Fn(&usize) -> bool) -> Expr {
        let chosen = self.labels.iter().filter(|(scan, _)| is_wanted(scan));
        let mut labels: Vec<String> = chosen.map(|(_, label)| label.clone()).collect();
        match labels.len() {
            0 => Expr::FALSE,
            count if count == self.labels.len() => Expr::TRUE,
            _ => {
                labels.dedup();
                Expr::From(labels)
            }
        }
    }

    /// Keeps the rows of these inputs that pass, and drops the correlation's other rows.
    pub fn retain(&mut self, node: &Node, inputs: &[usize], condition: Expr) {
        self.table.filter(any([self.foreign(node), all([self.from(node, inputs), condition])]));
        let dropped = node.every_input().into_iter().filter(|input| !inputs.contains(input));
        self.forget(node, &dropped.collect::<Vec<_>>());
    }

    /// Records that the rows of these inputs are gone.
    pub fn forget(&mut self, node: &Node, inputs: &[usize]) {
        let gone = node.scans_of(inputs);
        self.labels.retain(|(scan, _)| !gone.contains(scan));
    }

    /// Makes a count or sum allow for the events that each row stands for.
    pub fn weigh(&self, aggregation: Aggregation) -> Aggregation {
        let Some(copies) = self.copies.as_deref().map(column) else {
            return aggregation;
        };
        match aggregation.reducer {
            Reducer::Count => {
                let counted = choose(aggregation.when, copies, integer(0));
                Reducer::Sum(counted, Type::Integer).named(&aggregation.name)
            }
            Reducer::Sum(value, kind) => {
                Aggregation { reducer: Reducer::Sum(value * copies, kind), ..aggregation }
            }
            _ => aggregation,
        }
    }

    pub fn summarize(&mut self, keys: &[String], aggregates: Vec<Aggregation>) {
        let aggregates = aggregates.into_iter().map(|a| self.weigh(a)).collect();
        self.table.push(Stage::Summarize { keys: keys.to_vec(), aggregates });
        self.copies = None;
        self.summarized = true;
    }

    pub fn extend_all(&mut self, columns: &[(String, Expr)]) {
        columns.iter().for_each(|(name, value)| self.table.extend(name, value.clone()));
    }

    /// Adds a column that every row will have.
    pub fn fill(&mut self, name: &str, value: Expr) {
        self.table.extend(name, value);
        self.present.insert(name.to_owned());
    }
}

impl Planner<'_> {
    pub(super) fn all_rows(&mut self) -> Rows {
        self.rows_of((0..self.scans.len()).collect())
    }

    pub(super) fn rows_of(&mut self, scans: Vec<usize>) -> Rows {
        let columns = self.scans[scans[0]].bindings.iter().map(|binding| binding.column.clone());
        let mut present: BTreeSet<String> = columns
            .filter(|name| scans.iter().all(|&scan| self.scans[scan].requires(name)))
            .collect();
        present.extend([self.time.clone(), self.names.helper("rule")]);
        let labels = scans.iter().map(|&scan| (scan, self.scans[scan].label.clone())).collect();
        Rows::new(Origin::Scans(scans), labels, present)
    }

    /// Repeats each row for each of `members`, or with none, for each member of the column.
    pub(super) fn expand(&mut self, rows: &mut Rows, name: &str, members: &[&'static str]) {
        if !members.is_empty() {
            rows.present.insert(name.to_owned());
        }
        let merge = self.abilities.expands_by_grouping.then(|| {
            let copies = self.names.helper("copies");
            let count = rows.weigh(Reducer::Count.named(&copies));
            rows.copies = Some(copies);
            let present = rows.present.clone();
            Merge { copies: count, present, kept: Vec::new(), listed: Vec::new() }
        });
        let (column, members) = (name.to_owned(), members.to_vec());
        rows.table.push(Stage::Expand(Expand { column, members, merge }));
    }
}
