//! A correlation's plan as SPL. It has no subsearch, `join`, `transaction`, `mvexpand` or
//! windowed `streamstats`, all of which stop at a limit without failing. So does `eventstats`, which
//! therefore only saves work.

mod scans;
mod spelling;

use super::{EMITTER, name, string, variable};
use crate::emit::plan::print::{Spelling, listing};
use crate::emit::plan::{
    Abilities, Aggregation, Expand, Expr, Order, Plan, Reducer, Stage, Windowing, any,
};
use crate::emit::text::pipeline;
use crate::emit::{Notes, Options};
use crate::ir::{Duration, Operator};

pub const TIME: &str = "_time";

pub static ABILITIES: Abilities = Abilities {
    name: "SPL",
    time: TIME,
    windowing: Windowing::Running,
    // `join` stops at a limit without failing.
    has_joins: false,
    has_percentiles: true,
    counts_distinct_exactly: true,
    average_of_nothing_is_null: true,
    null_fails_comparisons: true,
    expands_by_grouping: true,
    buckets_time_in_place: true,
    escapes_names: false,
    array_refusal: None,
};

/// Stands in for a missing value while rows are grouped, since `stats` drops a row without a key.
const MISSING: &str = "sigc:missing";

/// Joins the members of an array while rows are grouped, which would take them apart.
const NEXT: &str = "sigc:next";

struct Writer<'a> {
    label: &'a str,
    /// The columns that hold arrays which have not been expanded.
    arrays: Vec<&'a String>,
    lines: Vec<String>,
    /// The order that the rows are in.
    sorted: Vec<Order>,
}

pub fn correlation(plan: &Plan, options: Options, notes: &mut Notes) -> String {
    let lines = scans::read(plan, options, notes);
    let bindings = plan.scans.iter().flat_map(|scan| &scan.bindings);
    let arrays = bindings.filter(|it| it.field.is_array()).map(|it| &it.column).collect();
    let mut writer = Writer { arrays, label: &plan.label, lines, sorted: Vec::new() };
    // No comment may come before the generating command.
    plan.summary.iter().for_each(|sentence| EMITTER.annotate(&mut writer.lines, sentence));
    plan.result.stages.iter().for_each(|stage| writer.stage(stage));
    pipeline(&writer.lines)
}

fn names(columns: &[String]) -> String {
    columns.iter().map(|column| name(column)).collect::<Vec<_>>().join(" ")
}

fn by(keys: &[String]) -> Option<String> {
    (!keys.is_empty()).then(|| format!("by {}", names(keys)))
}

/// The span, if all that a stage does is what `bin` does. Past an hour, `bin` would follow the
/// user's time zone.
fn bin_span(columns: &[(String, Expr)]) -> Option<Duration> {
    let [(column, Expr::Bucket(time, span))] = columns else {
        return None;
    };
    let in_place = column == TIME && **time == Expr::Column(TIME.to_owned());
    (in_place && Duration::HOUR.seconds() % span.seconds() == 0).then_some(*span)
}

fn is_product(value: &Expr) -> bool {
    match value {
        Expr::Binary(_, Operator::Multiply | Operator::Divide, _) => true,
        Expr::Binary(left, _, right) => is_product(left) || is_product(right),
        Expr::If(parts) => parts[1..].iter().any(is_product),
        _ => false,
    }
}

impl Writer<'_> {
    fn stage(&mut self, stage: &Stage) {
        match stage {
            Stage::Comment(text) => EMITTER.annotate(&mut self.lines, text),
            Stage::Screen { keys, aggregates, passes } => self.screen(keys, aggregates, passes),
            Stage::Filter(condition) => self.lines.push(format!("where {}", self.write(condition))),
            Stage::Extend(columns) if let Some(span) = bin_span(columns) => {
                self.lines.push(format!("bin {TIME} span={span}"));
            }
            Stage::Extend(columns) => {
                self.sorted.retain(|order| columns.iter().all(|it| it.0 != order.column()));
                let columns = columns.iter().map(|(column, value)| (column, self.stored(value)));
                self.eval(columns.collect());
            }
            Stage::Expand(expand) => self.expand(expand),
            Stage::Summarize { keys, aggregates } => {
                let aggregates: Vec<_> =
                    aggregates.iter().map(|each| self.aggregate(each)).collect();
                self.lines.push(listing("stats", &aggregates, "", by(keys)));
                self.sorted.clear();
            }
            Stage::Attach { keys, order, aggregates }
            | Stage::Running { keys, order, aggregates, .. } => {
                self.running(keys, order, aggregates);
            }
            Stage::Cap(lists, limit) => {
                let last = limit.saturating_sub(1);
                let capped = |list| {
                    format!("if(mvcount({list})>{limit}, mvindex({list}, 0, {last}), {list})")
                };
                self.eval(lists.iter().map(|list| (list, capped(variable(list)))).collect());
            }
            Stage::Hop(_) => unreachable!("SPL is planned with running sums"),
            Stage::Keep(_) | Stage::Join { .. } => unreachable!("one pipeline has no joins"),
        }
    }

    /// At its memory limit `eventstats` stops adding fields, so a row that lacks one stays.
    fn screen(&mut self, keys: &[String], aggregates: &[Aggregation], passes: &Expr) {
        let totals: Vec<_> = aggregates.iter().map(|each| self.aggregate(each)).collect();
        self.lines.push(listing("eventstats", &totals, "", by(keys)));
        let unknown = aggregates.iter().map(|each| Expr::Missing(each.name.clone()));
        self.stage(&Stage::Filter(any([passes.clone()].into_iter().chain(unknown))));
        // Nothing promises that `eventstats` keeps the order of its rows.
        self.sorted.clear();
    }

    /// `eval` rounds a product or a quotient to the precision of its least precise input.
    fn stored(&self, value: &Expr) -> String {
        let text = self.write(value);
        if is_product(value) { format!("exact({text})") } else { text }
    }

    fn eval(&mut self, columns: Vec<(&String, String)>) {
        let items: Vec<_> =
            columns.iter().map(|(column, value)| format!("{}={value}", name(column))).collect();
        if !items.is_empty() {
            self.lines.push(listing("eval", &items, ",", None));
        }
    }

    /// Replaces each column with a function of it and a text.
    fn apply(&mut self, function: &str, columns: &[&String], text: &str) {
        let call = |column: &String| format!("{function}({}, {})", variable(column), string(text));
        self.eval(columns.iter().map(|&column| (column, call(column))).collect());
    }

    /// `stats` counts a row once for each value of a key, and spills to disk where `mvexpand` stops.
    fn expand(&mut self, Expand { column, members, merge }: &Expand) {
        let merge = merge.as_ref().expect("SPL expands by merging");
        let members: Vec<_> = members.iter().map(|member| string(member)).collect();
        if !members.is_empty() {
            self.eval(vec![(column, format!("mvappend({})", members.join(", ")))]);
        }
        self.arrays.retain(|array| *array != column);
        let whole: Vec<_> = merge.kept.iter().filter(|kept| self.arrays.contains(kept)).collect();
        self.apply("mvjoin", &whole, NEXT);
        let sparse: Vec<_> =
            merge.kept.iter().filter(|kept| !merge.present.contains(*kept)).cloned().collect();
        if !sparse.is_empty() {
            self.lines.push(format!("fillnull value={} {}", string(MISSING), names(&sparse)));
        }
        let mut aggregates = vec![self.aggregate(&merge.copies)];
        aggregates
            .extend(merge.listed.iter().map(|list| format!("values({0}) as {0}", name(list))));
        self.lines.push(listing("stats", &aggregates, "", by(&merge.kept)));
        self.apply("nullif", &sparse.iter().collect::<Vec<_>>(), MISSING);
        self.apply("split", &whole, NEXT);
        self.sorted.clear();
    }

    fn running(&mut self, keys: &[String], order: &[Order], aggregates: &[Aggregation]) {
        if !self.sorted.starts_with(order) {
            let columns = order.iter().map(|order| match order {
                Order::Ascending(column) => name(column),
                Order::Descending(column) => format!("-{}", name(column)),
            });
            // Without the 0, `sort` keeps 10,000 rows.
            self.lines.push(format!("sort 0 {}", columns.collect::<Vec<_>>().join(" ")));
            self.sorted = order.to_vec();
        }
        let (mut inputs, mut items) = (Vec::new(), Vec::new());
        for aggregation in aggregates {
            let (function, value) = match &aggregation.reducer {
                Reducer::Count => ("sum".to_owned(), aggregation.when.clone().indicator()),
                _ => operand(aggregation),
            };
            let source = match &value {
                Expr::Column(column) => column,
                _ => {
                    inputs.push((&aggregation.name, self.stored(&value)));
                    &aggregation.name
                }
            };
            items.push(format!("{function}({}) as {}", name(source), name(&aggregation.name)));
        }
        self.eval(inputs);
        self.lines.push(listing("streamstats", &items, "", by(keys)));
    }

    fn aggregate(&self, aggregation: &Aggregation) -> String {
        let call = match (&aggregation.reducer, operand(aggregation)) {
            (Reducer::Count, _) if aggregation.when == Expr::TRUE => "count".to_owned(),
            (Reducer::Count, _) => format!("count(eval({}))", self.write(&aggregation.when)),
            (_, (function, Expr::Column(column))) => format!("{function}({})", name(&column)),
            (_, (function, value)) => format!("{function}(eval({}))", self.write(&value)),
        };
        format!("{call} as {}", name(&aggregation.name))
    }
}

/// The function, and the value that it is given.
fn operand(aggregation: &Aggregation) -> (String, Expr) {
    let function = match &aggregation.reducer {
        Reducer::Count => "count",
        Reducer::Distinct { .. } => "dc",
        Reducer::Sum(..) => "sum",
        Reducer::Average(_) => "avg",
        Reducer::Min(..) => "min",
        Reducer::Max(..) => "max",
        Reducer::Percentile(_, rank) if *rank >= 100.0 => "max",
        Reducer::Percentile(_, rank) => &format!("exactperc{rank}"),
        Reducer::Set { .. } => "values",
    };
    (function.to_owned(), aggregation.operand())
}
