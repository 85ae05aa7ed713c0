//! How a correlation gathers the rows of its inputs.
//!
//! A language with joins gives each input a table. Any other has one pipeline, which carries the
//! rows of every rule in the chain: a correlation then filters its own rows and lets the others pass.

use std::collections::BTreeSet;

use super::Planner;
use super::expr::{Call, Expr, all, any, choose, column};
use super::layout::{Child, Node};
use super::rows::Rows;
use super::scan::Binding;
use super::stage::{Origin, Stage, Table};

impl Planner<'_> {
    /// Makes `rows` hold the events that take part in a correlation.
    pub(super) fn gather(&mut self, node: &Node, rows: &mut Rows, wanted: &[String]) {
        if self.abilities.has_joins {
            return self.gather_tables(node, rows, wanted);
        }
        for child in node.inputs.iter().flatten() {
            if let Child::Node(inner) = child {
                self.pick(inner, rows, wanted);
            }
        }
        self.admit(node, rows, &node.arrays);
    }

    /// Drops the rows that lack what the correlation requires, and takes arrays apart.
    pub(super) fn admit(&mut self, node: &Node, rows: &mut Rows, arrays: &[String]) {
        let scans = node.scans();
        let unchecked = node.required().into_iter().filter(|name| {
            let mut own = rows.scans().filter(|scan| scans.contains(scan));
            node.arrays.contains(name) || !own.all(|scan| self.scans[scan].requires(name))
        });
        let complete = all(unchecked.map(Expr::Present));
        for array in arrays {
            self.expand(rows, array, &[]);
            // From here on the row stands for one member, also to the correlations above.
            let member = Expr::Call(Call::List, vec![column(array)]);
            for twin in self.twins(&scans, array) {
                rows.table.extend(&twin, choose(rows.own(node), member.clone(), column(&twin)));
            }
        }
        rows.table.filter(any([rows.foreign(node), complete]));
        if rows.foreign(node) == Expr::FALSE {
            rows.present.extend(node.required());
        }
    }

    /// The other columns that these scans fill from the same field as `name`.
    fn twins(&self, scans: &[usize], name: &str) -> BTreeSet<String> {
        let of_scan = |&scan: &usize| {
            let own = self.scans[scan].binding(name);
            let same = move |other: &&Binding| {
                own.is_some_and(|own| (own.field, own.usage) == (other.field, other.usage))
            };
            self.scans[scan].bindings.iter().filter(same)
        };
        let columns = scans.iter().flat_map(of_scan).map(|binding| &binding.column);
        columns.filter(|column| *column != name).cloned().collect()
    }

    fn gather_tables(&mut self, node: &Node, rows: &mut Rows, wanted: &[String]) {
        if let [input] = &node.inputs[..]
            && let [child] = &input[..]
        {
            *rows = self.feed_rows(node, child, wanted);
            return;
        }
        let (mut parts, mut labels) = (Vec::new(), Vec::new());
        for (position, input) in node.correlation.inputs.iter().enumerate() {
            let name = self.input_table(node, position, wanted);
            parts.push((name, (node.inputs.len() > 1).then(|| input.name.clone())));
            let scans = node.scans_of(&[position]).into_iter();
            labels.extend(scans.map(|scan| (scan, input.name.clone())));
        }
        *rows = Rows::new(Origin::Tables(parts), labels, node.required().into_iter().collect());
    }

    /// Names a table of the events of one input.
    pub(super) fn input_table(&mut self, node: &Node, input: usize, wanted: &[String]) -> String {
        let name = &node.correlation.inputs[input].name;
        let feeds = &node.inputs[input];
        let mut parts = Vec::new();
        for (number, child) in (1..).zip(feeds) {
            let table = self.feed_rows(node, child, wanted).table;
            if feeds.len() == 1 {
                return self.name_table(name, table);
            }
            parts.push((self.name_table(&format!("{name}_{number}"), table), None));
        }
        self.name_table(name, Table::new(Origin::Tables(parts)))
    }

    /// The events that one feed gives a correlation, as a table of their own.
    fn feed_rows(&mut self, node: &Node, child: &Child, wanted: &[String]) -> Rows {
        let mut rows = self.rows_of(child.scans());
        let mut bound: BTreeSet<String> = BTreeSet::new();
        for scan in child.picked_scans() {
            bound.extend(self.scans[scan].bindings.iter().map(|binding| binding.column.clone()));
        }
        if let Child::Node(inner) = child {
            let mut wanted: BTreeSet<String> =
                wanted.iter().chain(node.columns()).cloned().collect();
            wanted.retain(|name| bound.contains(name));
            let wanted: Vec<String> = wanted.into_iter().collect();
            self.pick(inner, &mut rows, &wanted);
            let kept = [&self.time].into_iter().chain(&wanted);
            rows.table.push(Stage::Keep(kept.map(|name| (name.clone(), column(name))).collect()));
        }
        let arrays: Vec<_> =
            node.arrays.iter().filter(|name| bound.contains(*name)).cloned().collect();
        self.admit(node, &mut rows, &arrays);
        rows
    }

    pub(super) fn name_table(&mut self, wanted: &str, table: Table) -> String {
        let name = self.names.fresh(wanted);
        self.tables.push((name.clone(), table));
        name
    }
}
