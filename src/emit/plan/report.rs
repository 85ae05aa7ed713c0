//! The last stages: one row for each alerting group, or the spread of a measure over groups.

use super::Planner;
use super::expr::{Expr, Type, all, column, integer};
use super::layout::Node;
use super::measures::Measures;
use super::mode::Purpose;
use super::rows::Rows;
use super::stage::{Aggregation, Cells, Reducer, Stage};
use super::windows::Windows;
use crate::emit::{Column, Role};
use crate::ir::{Effect, MATCH_COUNT};

/// A field whose values an alert lists.
#[derive(Clone)]
pub struct Context {
    pub field: String,
    /// The column with one event's value.
    pub source: String,
    /// The column with the list.
    pub name: String,
}

/// The columns that hold the measures, once each row stands for a group.
#[derive(Default)]
pub struct MeasureColumns(Vec<(String, Type)>);

impl MeasureColumns {
    pub fn of(measures: &Measures) -> Self {
        Self(measures.shown.clone())
    }
}

impl Planner<'_> {
    pub(super) fn first_seen(&mut self) -> String {
        self.names.helper("first_seen")
    }

    pub(super) fn last_seen(&mut self) -> String {
        self.names.helper("last_seen")
    }

    /// Lists the context of the rows that pass `when`, in full, for a later grouping to merge.
    pub(super) fn partial_context(
        &self,
        node: &Node,
        rows: &Rows,
        when: &Expr,
    ) -> Vec<Aggregation> {
        self.context_lists(node, rows, when, None)
    }

    /// Lists the context of the rows that pass `when`, as far as an alert shows it.
    pub(super) fn final_context(&self, node: &Node, rows: &Rows, when: &Expr) -> Vec<Aggregation> {
        self.context_lists(node, rows, when, Some(self.collect_limit))
    }

    fn context_lists(
        &self,
        node: &Node,
        rows: &Rows,
        when: &Expr,
        limit: Option<usize>,
    ) -> Vec<Aggregation> {
        if node.mode.purpose != Purpose::Alerts {
            return Vec::new();
        }
        let lists = self.context.iter().map(|Context { source, name, .. }| {
            let mut bindings = self.scans.iter().flat_map(|scan| &scan.bindings);
            let (column, cells) = match source {
                _ if rows.summarized => (name, Cells::Lists),
                _ if bindings.any(|b| b.column == *source && b.field.is_array()) => {
                    (source, Cells::Lists)
                }
                _ if rows.present.contains(source) => (source, Cells::Filled),
                _ => (source, Cells::Sparse),
            };
            Reducer::Set { column: column.clone(), cells, limit }.named(name).only(when.clone())
        });
        lists.collect()
    }

    /// Makes one row of each group, with its highest measure, and keeps it if that passes.
    pub(super) fn keep_groups_whose_peak_passes(
        &mut self,
        node: &Node,
        rows: &mut Rows,
        keys: &[String],
        measures: &Measures,
        windows: Windows,
    ) {
        let passes = all([measures.condition(), windows.may_alert.clone()]);
        let mut aggregates = measures.highest();
        aggregates.extend(self.describe_alert(node, rows, windows, passes));
        rows.table.explain("Report each group once, with its peak.");
        rows.summarize(keys, aggregates);
        rows.table.filter(measures.condition());
        // The peak may lie in another run, and without keys even no events give a row.
        if node.mode.schedule.is_some() || keys.is_empty() {
            rows.table.filter(Expr::Present(self.last_seen()));
        }
    }

    /// Makes one row of each group that has a passing window, with the highest measures of those.
    pub(super) fn keep_groups_with_a_passing_window(
        &mut self,
        node: &Node,
        rows: &mut Rows,
        keys: &[String],
        measures: &Measures,
        windows: Windows,
    ) {
        let flag = self.names.helper("passes");
        rows.table.explain("Report each group that has a passing window, once.");
        rows.table
            .extend(&flag, all([measures.condition(), windows.may_alert.clone()]).indicator());
        let passes = column(&flag).equals(integer(1));
        let highest = measures.highest().into_iter().map(|measure| measure.only(passes.clone()));
        let mut aggregates: Vec<_> = highest.collect();
        aggregates.extend(self.describe_alert(node, rows, windows, passes));
        rows.summarize(keys, aggregates);
        rows.table.filter(Expr::Present(self.last_seen()));
    }

    /// An alert's first time, last time and context. It has a last time only if a window `passes`.
    fn describe_alert(
        &mut self,
        node: &Node,
        rows: &Rows,
        windows: Windows,
        passes: Expr,
    ) -> Vec<Aggregation> {
        let Windows { first, last, describes_alert, .. } = windows;
        let mut aggregates = vec![
            Reducer::Min(first, Type::Time).named(&self.first_seen()).only(describes_alert.clone()),
            Reducer::Max(last, Type::Time).named(&self.last_seen()).only(passes),
        ];
        aggregates.extend(self.final_context(node, rows, &describes_alert));
        aggregates
    }

    /// Makes one row of each group, all of whose rows alert.
    pub(super) fn sum_up(
        &mut self,
        node: &Node,
        rows: &mut Rows,
        keys: &[String],
        mut aggregates: Vec<Aggregation>,
        [first, last]: [Expr; 2],
    ) {
        let last_seen = self.last_seen();
        aggregates.push(Reducer::Min(first, Type::Time).named(&self.first_seen()));
        aggregates.push(Reducer::Max(last, Type::Time).named(&last_seen));
        aggregates.extend(self.final_context(node, rows, &Expr::TRUE));
        rows.summarize(keys, aggregates);
        if keys.is_empty() {
            // Without keys, even no events give a row.
            rows.table.filter(Expr::Present(last_seen));
        }
    }

    /// Sums up the events that a group's correlation picked.
    pub(super) fn count_matches(
        &mut self,
        node: &Node,
        rows: &mut Rows,
        started: Expr,
    ) -> MeasureColumns {
        let matches = self.names.fresh(MATCH_COUNT);
        let count = vec![Reducer::Count.named(&matches)];
        self.sum_up(node, rows, &node.keys, count, [started, self.time()]);
        MeasureColumns(vec![(matches, Type::Integer)])
    }

    /// Finishes the rows, and says what their columns are.
    pub(super) fn report(
        &mut self,
        node: &Node,
        rows: &mut Rows,
        measured: MeasureColumns,
        risk_score: Option<u8>,
    ) -> Vec<Column> {
        if node.mode.is_baseline() {
            return self.spread(node, rows, measured);
        }
        let keys = node.keys.iter().zip(&node.correlation.keys);
        let mut columns: Vec<_> =
            keys.map(|(name, key)| (name.clone(), Role::Key(key.clone()))).collect();
        columns.extend(measured.0.into_iter().map(|(name, _)| (name, Role::Measure)));
        columns.extend([(self.first_seen(), Role::First), (self.last_seen(), Role::Last)]);
        columns
            .extend(self.context.iter().map(|c| (c.name.clone(), Role::Context(c.field.clone()))));
        if !self.context.is_empty() {
            let lists = self.context.iter().map(|context| context.name.clone()).collect();
            rows.table.push(Stage::Cap(lists, self.collect_limit));
        }
        if let Some(score) = risk_score {
            let name = self.names.fresh("risk_score");
            rows.table.extend(&name, integer(score.into()));
            columns.push((name, Role::RiskScore));
        }
        columns.into_iter().map(|(name, role)| Column { name, role }).collect()
    }

    /// Makes one row, with the percentiles of each measure over the groups.
    fn spread(&mut self, node: &Node, rows: &mut Rows, measured: MeasureColumns) -> Vec<Column> {
        if self.abilities.has_percentiles {
            let reason = "the percentiles are the target's own, which may be estimates or differ by one rank";
            self.note(node, Effect::Remark, reason);
        } else {
            self.refuse("has no median or percentile");
        }
        let mut aggregates = vec![Reducer::Count.named(&self.names.fresh("groups"))];
        for (name, kind) in measured.0 {
            for (suffix, rank) in [("median", 50.0), ("p95", 95.0), ("p99", 99.0)] {
                let shown = self.names.fresh(&format!("{name}_{suffix}"));
                aggregates.push(Reducer::Percentile(name.clone(), rank).named(&shown));
            }
            let highest = self.names.fresh(&format!("{name}_max"));
            aggregates.push(Reducer::Max(column(&name), kind).named(&highest));
        }
        let columns =
            aggregates.iter().map(|a| Column { name: a.name.clone(), role: Role::Measure });
        let columns = columns.collect();
        rows.summarize(&[], aggregates);
        columns
    }
}
