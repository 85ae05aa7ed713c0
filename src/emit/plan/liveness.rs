//! Finds the columns that have to survive each stage that merges rows.

use super::expr::Expr;
use super::stage::{Aggregation, Order, Reducer, Stage, Table};

/// The columns that later stages need.
#[derive(Default)]
struct Live<'a> {
    label: &'a str,
    read: Vec<String>,
    /// Only ever collected into lists, so merged rows can pool them.
    listed: Vec<String>,
}

/// Tells each stage that merges rows which columns to keep. `label` is the column of labels.
pub fn complete_merges(table: &mut Table, label: &str) {
    let mut live = Live { label, ..Live::default() };
    for stage in table.stages.iter_mut().rev() {
        match stage {
            Stage::Filter(condition) => live.read(condition),
            Stage::Extend(columns) => {
                columns.iter().for_each(|(name, _)| live.define(name));
                columns.iter().for_each(|(_, value)| live.read(value));
            }
            Stage::Summarize { keys, aggregates } => {
                live = Live { label, ..Live::default() };
                live.aggregate(keys, &[], aggregates);
            }
            Stage::Attach { keys, order, aggregates }
            | Stage::Running { keys, order, aggregates, .. } => {
                live.aggregate(keys, order, aggregates);
            }
            Stage::Screen { keys, aggregates, passes } => {
                live.read(passes);
                live.aggregate(keys, &[], aggregates);
            }
            Stage::Expand(expand) => {
                let Some(merge) = &mut expand.merge else {
                    continue;
                };
                live.define(&merge.copies.name);
                live.need(&expand.column);
                merge.kept.clone_from(&live.read);
                merge.listed =
                    live.listed.iter().filter(|name| !live.read.contains(name)).cloned().collect();
                if !expand.members.is_empty() {
                    live.define(&expand.column);
                }
                live.aggregate(&[], &[], std::slice::from_ref(&merge.copies));
            }
            Stage::Comment(_)
            | Stage::Keep(_)
            | Stage::Hop(_)
            | Stage::Join { .. }
            | Stage::Cap(..) => {}
        }
    }
}

impl Live<'_> {
    fn define(&mut self, name: &str) {
        self.read.retain(|column| column != name);
        self.listed.retain(|column| column != name);
    }

    fn need(&mut self, name: &str) {
        if !self.read.iter().any(|column| column == name) {
            self.read.push(name.to_owned());
        }
    }

    fn read(&mut self, value: &Expr) {
        value.visit_columns(self.label, &mut |name| self.need(name));
    }

    fn aggregate(&mut self, keys: &[String], order: &[Order], aggregates: &[Aggregation]) {
        aggregates.iter().for_each(|aggregation| self.define(&aggregation.name));
        keys.iter().for_each(|key| self.need(key));
        order.iter().for_each(|order| self.need(order.column()));
        for Aggregation { reducer, when, .. } in aggregates {
            self.read(when);
            match reducer {
                Reducer::Count => {}
                Reducer::Set { column, .. } if self.listed.contains(column) => {}
                Reducer::Set { column, .. } => self.listed.push(column.clone()),
                Reducer::Distinct { column, .. }
                | Reducer::Average(column)
                | Reducer::Percentile(column, _) => self.need(column),
                Reducer::Sum(value, _) | Reducer::Min(value, _) | Reducer::Max(value, _) => {
                    self.read(value)
                }
            }
        }
    }
}
