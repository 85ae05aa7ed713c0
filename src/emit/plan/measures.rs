//! A correlation's measures and condition, in terms of counts and sums that any window can keep.

use super::Planner;
use super::expr::{Expr, Type, all, any, choose, column, integer};
use super::layout::Node;
use super::names::stem;
use super::percentile::Tally;
use super::rows::Rows;
use super::scan::Usage;
use super::stage::{Aggregation, Reducer};
use crate::ir::{
    Aggregate, Comparison, Condition, Formula, Function, Measure, Number, Operator, Statistic,
};

/// What the rows that get the measures stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WindowRows {
    /// Each stays an event, and gets the measures of the window that ends at it.
    Events,
    /// Each is a window, made by grouping its events.
    Groups,
}

#[derive(Default)]
pub struct Measures {
    /// What each window has to keep.
    pub aggregates: Vec<Aggregation>,
    /// Columns computed from those afterwards.
    pub finish: Vec<(String, Expr)>,
    /// The columns that an alert shows. They begin with one for each measure.
    pub shown: Vec<(String, Type)>,
    /// The column of each statistic of the history.
    pub statistics: Vec<(Statistic, usize, String)>,
    condition: Option<Expr>,
    /// Each window is a group of rows, so the target's own average will do.
    native_average: bool,
    /// The averages that would pass a test when they have no value, unless that is ruled out.
    guarded: Vec<String>,
}

impl Measures {
    /// A lone measure that a column already holds.
    pub fn of_one(name: String, kind: Type) -> Self {
        Self { shown: vec![(name, kind)], ..Self::default() }
    }

    /// Has each window keep an aggregate, which the alert shows.
    pub fn keep(&mut self, aggregation: Aggregation, kind: Type) -> Expr {
        self.shown.push((aggregation.name.clone(), kind));
        let value = column(&aggregation.name);
        self.aggregates.push(aggregation);
        value
    }

    /// The highest of each shown column.
    pub fn highest(&self) -> Vec<Aggregation> {
        let shown = self.shown.iter();
        shown.map(|(name, kind)| Reducer::Max(column(name), *kind).named(name)).collect()
    }

    pub fn condition(&self) -> Expr {
        self.condition.clone().unwrap_or(Expr::TRUE)
    }

    pub fn translate(&self, condition: &Condition) -> Expr {
        match condition {
            Condition::All(parts) => all(parts.iter().map(|part| self.translate(part))),
            Condition::Any(parts) => any(parts.iter().map(|part| self.translate(part))),
            Condition::Compare(left, comparison, right) => {
                let mut tests = Vec::new();
                let (left, _) = self.formula(left, &mut tests);
                let (right, _) = self.formula(right, &mut tests);
                tests.push(left.is(*comparison, right));
                all(tests)
            }
        }
    }

    /// Adds a test to `guards` for each divisor, since a division by zero may give infinity.
    fn formula(&self, formula: &Formula, guards: &mut Vec<Expr>) -> (Expr, Type) {
        match formula {
            Formula::Number(number @ Number::Integer(_)) => (Expr::Number(*number), Type::Integer),
            Formula::Number(number) => (Expr::Number(*number), Type::Real),
            Formula::Measure(measure) => {
                let (name, kind) = &self.shown[*measure];
                if self.guarded.contains(name) {
                    guards.push(Expr::Present(name.clone()));
                }
                (column(name), *kind)
            }
            Formula::Past(statistic, measure) => {
                let found = self.statistics.iter().find(|s| (s.0, s.1) == (*statistic, *measure));
                (column(&found.expect("every statistic has a column").2), Type::Real)
            }
            Formula::Binary(left, operator, right) => {
                let (left, left_kind) = self.formula(left, guards);
                let (right, right_kind) = self.formula(right, guards);
                let kind = if right_kind == Type::Real { right_kind } else { left_kind };
                if *operator != Operator::Divide {
                    return (Expr::Binary(Box::new(left), *operator, Box::new(right)), kind);
                }
                if !matches!(right, Expr::Number(number) if number.as_f64() != 0.0) {
                    guards.push(right.clone().is(Comparison::Unequal, integer(0)));
                }
                (left.real(kind) / right, Type::Real)
            }
        }
    }
}

impl Planner<'_> {
    pub(super) fn measures(
        &mut self,
        node: &Node,
        aggregate: &Aggregate,
        rows: &mut Rows,
        shape: WindowRows,
    ) -> Measures {
        let native_average =
            shape == WindowRows::Groups && self.abilities.average_of_nothing_is_null;
        let mut measures = Measures { native_average, ..Measures::default() };
        if let [Measure { function: Function::Percentile(field, rank), input, .. }] =
            &aggregate.measures[..]
            && !node.mode.is_baseline()
        {
            let value = node.column(field, Usage::Number);
            let when = rows.from(node, &[*input]);
            let names = &mut self.names;
            let mut tally =
                Tally { names, measures: &mut measures, field, value, when, rank: *rank };
            return Measures { condition: Some(tally.translate(&aggregate.condition)), ..measures };
        }
        for measure in &aggregate.measures {
            self.measure(node, measure, rows, &mut measures);
        }
        if node.mode.is_baseline() {
            return measures;
        }
        for (statistic, measure) in aggregate.condition.statistics() {
            let name = self.names.fresh(&statistic.column(&measures.shown[measure].0));
            measures.shown.push((name.clone(), Type::Real));
            measures.statistics.push((statistic, measure, name));
        }
        Measures { condition: Some(measures.translate(&aggregate.condition)), ..measures }
    }

    fn measure(
        &mut self,
        node: &Node,
        measure: &Measure,
        rows: &mut Rows,
        measures: &mut Measures,
    ) {
        let name = self.names.fresh(&measure.name);
        let when = rows.from(node, &[measure.input]);
        let number = |field| node.column(field, Usage::Number);
        match &measure.function {
            Function::Count => {
                measures.keep(Reducer::Count.named(&name).only(when), Type::Integer);
            }
            Function::Distinct(fields) => {
                let column = self.combine(node, fields, rows);
                let sparse = !node.required().contains(&column) && !rows.present.contains(&column);
                let distinct = Reducer::Distinct { column, sparse };
                measures.keep(distinct.named(&name).only(when), Type::Integer);
            }
            Function::Sum(field) => {
                let sum = Reducer::Sum(column(&number(field)), Type::Real);
                let total = measures.keep(sum.named(&name).only(when), Type::Real);
                measures.finish.push((name, total.or_zero(Type::Real).rounded()));
            }
            Function::Average(field)
                if measures.native_average && when == Expr::TRUE && rows.copies.is_none() =>
            {
                let average =
                    measures.keep(Reducer::Average(number(field)).named(&name), Type::Real);
                measures.finish.push((name, average.rounded()));
            }
            Function::Average(field) => {
                let when = all([when, Expr::Present(number(field))]);
                let sum = Reducer::Sum(column(&number(field)), Type::Real);
                let total = measures.keep(sum.named(&name).only(when.clone()), Type::Real);
                let count = self.names.fresh(&format!("{}_count", stem(field)));
                measures.aggregates.push(Reducer::Count.named(&count).only(when));
                let average = (total / column(&count)).rounded();
                let average = choose(column(&count).above_zero(), average, Expr::Null(Type::Real));
                if !self.abilities.null_fails_comparisons {
                    measures.guarded.push(name.clone());
                }
                measures.finish.push((name, average));
            }
            Function::Percentile(field, rank) => {
                measures.keep(Reducer::Percentile(number(field), *rank).named(&name), Type::Real);
            }
            Function::Inputs => {
                let seen = node.every_input().into_iter().map(|input| {
                    let count =
                        self.names.fresh(&format!("{}_count", node.correlation.inputs[input].name));
                    let when = rows.from(node, &[input]);
                    measures.aggregates.push(Reducer::Count.named(&count).only(when));
                    column(&count).above_zero().indicator()
                });
                let total = seen.reduce(|total, one| total + one).unwrap_or(integer(0));
                measures.shown.push((name.clone(), Type::Integer));
                measures.finish.push((name, total));
            }
        }
    }

    /// One column for the combination of several fields.
    fn combine(&mut self, node: &Node, fields: &[String], rows: &mut Rows) -> String {
        let columns: Vec<_> = fields.iter().map(|field| node.column(field, Usage::Value)).collect();
        if let [only] = &columns[..] {
            return only.clone();
        }
        let name = self.names.fresh("combination");
        let sparse = columns.iter().filter(|column| !rows.present.contains(*column));
        match all(sparse.cloned().map(Expr::Present)) {
            whole if whole == Expr::TRUE => rows.fill(&name, Expr::Combination(columns)),
            whole => {
                let value = choose(whole, Expr::Combination(columns), Expr::Null(Type::Text));
                rows.table.extend(&name, value);
            }
        }
        name
    }
}
