//! A correlation's plan as ES|QL.

use super::dialect::SYNTAX;
use super::scans::scans;
use super::{EMITTER, MOST_ROWS, name, string};
use crate::emit::condition::Syntax;
use crate::emit::plan::print::{Printed, Spelling, divides_day, listing};
use crate::emit::plan::{
    Abilities, Aggregation, Call, Expand, Expr, Hop, Plan, Reducer, Stage, Type, Windowing,
};
use crate::emit::text::pipeline;
use crate::emit::{Notes, summary};
use crate::ir::Duration;

pub const TIME: &str = "@timestamp";

pub static ABILITIES: Abilities = Abilities {
    name: "ES|QL",
    time: TIME,
    windowing: Windowing::Pairs,
    has_joins: false,
    has_percentiles: true,
    // `COUNT_DISTINCT` is an estimate.
    counts_distinct_exactly: false,
    average_of_nothing_is_null: true,
    null_fails_comparisons: true,
    expands_by_grouping: false,
    buckets_time_in_place: false,
    escapes_names: false,
    array_refusal: None,
};

struct Writer<'a> {
    label: &'a str,
    lines: Vec<String>,
}

pub fn correlation(plan: &Plan, notes: &mut Notes) -> String {
    let mut writer = Writer { label: &plan.label, lines: scans(plan, notes) };
    plan.result.stages.iter().for_each(|stage| writer.stage(stage));
    writer.lines.push(format!("LIMIT {MOST_ROWS}"));
    EMITTER.headed(&plan.summary, &pipeline(&writer.lines))
}

impl Writer<'_> {
    fn stage(&mut self, stage: &Stage) {
        match stage {
            Stage::Comment(text) => EMITTER.annotate(&mut self.lines, text),
            // At its memory limit `INLINE STATS` fails the query.
            Stage::Screen { keys, aggregates, passes } => {
                self.stats("INLINE STATS", keys, aggregates);
                self.lines.push(format!("WHERE {}", self.write(passes)));
            }
            Stage::Filter(condition) => self.lines.push(format!("WHERE {}", self.write(condition))),
            Stage::Extend(columns) => {
                let columns = columns.iter().map(|(column, value)| (column, self.write(value)));
                self.eval(columns.collect());
            }
            Stage::Expand(Expand { column, members, .. }) => {
                self.expand(column, members.iter().map(|member| string(member)).collect());
            }
            Stage::Hop(Hop { window, ahead, offsets, millis }) => {
                let text = "Repeat each event for the hopping windows that hold it.";
                EMITTER.annotate(&mut self.lines, text);
                self.expand(ahead, offsets.clone().map(|offset| offset.to_string()).collect());
                self.eval(vec![(window, format!("TO_LONG({TIME}) / {millis} + {}", name(ahead)))]);
            }
            Stage::Summarize { keys, aggregates } => self.stats("STATS", keys, aggregates),
            Stage::Attach { keys, aggregates, .. } => self.stats("INLINE STATS", keys, aggregates),
            Stage::Cap(lists, limit) => {
                let last = limit.saturating_sub(1);
                let capped = |list: &str| format!("MV_SLICE({}, 0, {last})", name(list));
                self.eval(lists.iter().map(|list| (list, capped(list))).collect());
            }
            Stage::Keep(_) | Stage::Running { .. } | Stage::Join { .. } => {
                unreachable!("ES|QL is planned with pairs")
            }
        }
    }

    /// With no `members`, the column holds its list already.
    fn expand(&mut self, column: &String, members: Vec<String>) {
        if !members.is_empty() {
            self.eval(vec![(column, format!("[{}]", members.join(", ")))]);
        }
        self.lines.push(format!("MV_EXPAND {}", name(column)));
    }

    fn eval(&mut self, columns: Vec<(&String, String)>) {
        let items: Vec<_> =
            columns.iter().map(|(column, value)| format!("{} = {value}", name(column))).collect();
        if !items.is_empty() {
            self.lines.push(listing("EVAL", &items, ",", None));
        }
    }

    fn stats(&mut self, command: &str, keys: &[String], aggregates: &[Aggregation]) {
        let items: Vec<_> =
            aggregates.iter().map(|aggregation| self.aggregate(aggregation)).collect();
        let keys: Vec<_> = keys.iter().map(|key| name(key)).collect();
        let by = (!keys.is_empty()).then(|| format!("BY {}", keys.join(", ")));
        self.lines.push(listing(command, &items, ",", by));
        // COUNT_DISTINCT is an estimate, so the values are listed and then counted.
        let distinct =
            aggregates.iter().filter(|it| matches!(it.reducer, Reducer::Distinct { .. }));
        let count = |list: &str| format!("COALESCE(MV_COUNT({}), 0)", name(list));
        self.eval(distinct.map(|it| (&it.name, count(&it.name))).collect());
    }

    fn aggregate(&self, Aggregation { name: column, reducer, when }: &Aggregation) -> String {
        let call = match reducer {
            Reducer::Count => "COUNT(*)".to_owned(),
            Reducer::Distinct { column, .. } | Reducer::Set { column, .. } => {
                format!("VALUES({})", name(column))
            }
            Reducer::Sum(value, _) => self.function("SUM", [value]).0,
            Reducer::Average(column) => format!("AVG({})", name(column)),
            Reducer::Min(value, _) => self.function("MIN", [value]).0,
            Reducer::Max(value, _) => self.function("MAX", [value]).0,
            Reducer::Percentile(column, rank) => format!("PERCENTILE({}, {rank})", name(column)),
        };
        let filter = (*when != Expr::TRUE).then(|| format!(" WHERE {}", self.write(when)));
        format!("{} = {call}{}", name(column), filter.unwrap_or_default())
    }
}

impl Spelling for Writer<'_> {
    const SYNTAX: &'static Syntax = &SYNTAX;
    const EQUAL: &'static str = "==";
    const NOW: &'static str = "NOW()";

    fn column(&self, column: &str) -> Printed {
        Printed::atom(name(column))
    }

    fn text(&self, text: &str) -> String {
        string(text)
    }

    fn span(&self, span: Duration) -> String {
        summary::length(span)
    }

    fn null(&self, _: Type) -> String {
        "null".to_owned()
    }

    fn presence(&self, column: &str, present: bool) -> Printed {
        Printed::test(format!("{} IS {}NULL", name(column), if present { "NOT " } else { "" }))
    }

    fn labelled(&self, labels: &[String]) -> Printed {
        self.one_of(self.label, labels, |column, list| format!("{column} IN ({list})"))
    }

    fn choice(&self, when: &Expr, then: &Expr, otherwise: &Expr) -> Printed {
        let otherwise = (!matches!(otherwise, Expr::Null(_))).then_some(otherwise);
        self.function("CASE", [when, then].into_iter().chain(otherwise))
    }

    fn call(&self, call: Call, arguments: &[Expr]) -> Printed {
        let function = match call {
            Call::Round => "ROUND",
            Call::Root => "SQRT",
            Call::Greatest => "GREATEST",
            Call::Coalesce => "COALESCE",
            Call::Real => "TO_DOUBLE",
            Call::List => return self.print(&arguments[0]),
        };
        self.function(function, arguments)
    }

    fn bucket(&self, time: &Expr, span: Duration) -> Printed {
        if divides_day(span) {
            return self.function("DATE_TRUNC", [&Expr::Span(span), time]);
        }
        // DATE_TRUNC reads some longer spans as calendar units.
        let (time, millis) = (self.write(time), span.millis());
        Printed::atom(format!("TO_DATETIME(TO_LONG({time}) / {millis} * {millis})"))
    }

    fn combination(&self, columns: &[String]) -> Printed {
        let parts = columns.iter().map(|column| {
            format!("TO_STRING(LENGTH(TO_STRING({0}))), \":\", TO_STRING({0})", name(column))
        });
        Printed::atom(format!("CONCAT({})", parts.collect::<Vec<_>>().join(", \",\", ")))
    }
}
