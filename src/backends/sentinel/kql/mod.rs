//! Microsoft Sentinel KQL.

mod arrays;
mod blank;
mod derive;
mod dialect;
mod lookup;
mod members;
mod names;
mod operators;
mod scheduled;
mod stages;
mod tables;
mod terms;
mod wrap;

pub use names::{name, string, value};
use stages::TIME;
pub use tables::operands;

use std::sync::LazyLock;

use crate::emit::condition::{around_derived, inputs, translate, within};
use crate::emit::plan;
use crate::emit::text::length;
use crate::emit::text::pipeline;
use crate::emit::wrap::{Wrapping, gaps};
use crate::emit::{Column, Emitter, Notes, Options};
use crate::ir::{
    Correlation, Derived, Detection, Effect, Events, Field, FieldType, Predicate, Shown, identifier,
};
use dialect::{Kusto, SYNTAX};

/// The most characters that the query of a scheduled rule may have.
pub const LONGEST_QUERY: usize = 10_000;
/// A longer query goes without comments, which leaves a scheduled rule room for its entities.
const LONGEST_WITH_COMMENTS: usize = LONGEST_QUERY - 2_000;

pub static EMITTER: Emitter = Emitter {
    extension: "kql",
    line_comment: |line| format!("// {line}"),
    wrapping: Wrapping { gaps: LazyLock::new(|| gaps(&[], "//")), fit: wrap::fit },
    joins_lists: |_| None,
    plain: |detection, rule, options, notes| plain(rule, detection.risk_score, options, notes),
    correlation,
};

fn correlation(
    detection: &Detection,
    rule: &Correlation,
    options: Options,
    notes: &mut Notes,
) -> (String, Vec<Column>) {
    plan::translate(detection, rule, &stages::ABILITIES, options, notes, |plan, notes| {
        let bindings = plan.scans.iter().flat_map(|scan| &scan.bindings);
        names::check(bindings.flat_map(|binding| [&*binding.field.name, &*binding.column]), notes);
        let closing = options.schedule.and_then(|_| scheduled::alert_columns(&mut plan.columns));
        fitted(|prefilters| {
            let mut print = |has_comments| {
                let mut stages = vec![stages::correlation(plan, prefilters, has_comments, notes)];
                stages.extend(closing.clone());
                pipeline(&stages)
            };
            let query = print(true);
            if length(&query) <= LONGEST_WITH_COMMENTS { query } else { print(false) }
        })
    })
}

/// The table, then the stages that pick a rule's events and derive its fields.
pub fn events(events: &Events, prefilters: bool, notes: &mut Notes) -> Vec<String> {
    names::check(inputs(events).map(|field| field.name.as_str()), notes);
    let ([before, after], counts) = within::counted(around_derived(events, &events.source.scope));
    let mut stages = vec![tables::source(events, notes)];
    stages.extend(filter(&before, &[], notes));
    if let Some(terms) = prefilters.then(|| terms::prefilter(events)).flatten() {
        let parses_keys = before.reads(|field| field.name.contains('.'));
        stages.insert(if parses_keys { 1 } else { stages.len() }, terms.block("where ", &SYNTAX));
    }
    stages.extend(derive::stages(events, notes));
    stages.extend(counts.iter().map(|count| members::count(count, notes)));
    if after.has_keyword() {
        let reason = "a keyword beside a test on a derived field searches that field too, in place \
                      of a stored one of its name";
        notes.add(Effect::MayDiffer, reason, "");
    }
    stages.extend(filter(&after, &events.derived, notes));
    let columns: Vec<_> = counts.iter().map(|count| count.column.as_str()).collect();
    stages.extend((!columns.is_empty()).then(|| format!("project-away {}", columns.join(", "))));
    stages
}

pub fn plain(rule: &Events, risk_score: Option<u8>, options: Options, notes: &mut Notes) -> String {
    fitted(|prefilters| {
        let mut stages = events(rule, prefilters, notes);
        if let Some(schedule) = options.schedule {
            stages.insert(1, scheduled::due(schedule, &rule.source));
        }
        stages.extend(project(rule, options.fields, notes));
        stages.extend(risk_score.map(|score| format!("extend risk_score = {score}")));
        pipeline(&stages)
    })
}

/// The stage that keeps only `fields`. A key below a column needs a name of its own.
fn project(rule: &Events, fields: &[Shown], notes: &mut Notes) -> Option<String> {
    names::check(fields.iter().map(|it| it.field.name.as_str()), notes);
    let mut columns = Vec::new();
    for Shown { field, .. } in fields {
        if tables::is_split(rule, field) {
            notes.add(
                Effect::Remark,
                "the union splits this column, so it is not shown",
                &field.name,
            );
        } else if value(field) == name(&field.name) {
            columns.push(value(field));
        } else {
            columns.push(format!("{} = {}", name(&identifier(&field.name)), value(field)));
        }
    }
    (!columns.is_empty()).then(|| format!("project {}", columns.join(", ")))
}

/// The query with its prefilters, or without them if a scheduled rule could not hold it.
fn fitted(mut write: impl FnMut(bool) -> String) -> String {
    Some(write(true)).filter(|it| length(it) <= LONGEST_QUERY).unwrap_or_else(|| write(false))
}

/// The stages that give the events of a finished `query` the fields of `wanted`.
pub fn after_filter(wanted: &Events, query: &Events, notes: &mut Notes) -> Vec<String> {
    let inputs = wanted.derived.iter().flat_map(Derived::inputs);
    for field in inputs.chain(wanted.fields.values()) {
        names::check([field.name.as_str()].into_iter(), notes);
        if tables::is_split(query, field) {
            notes.add(Effect::Unsupported, "the union splits this column by type", &field.name);
        }
    }
    derive::stages(wanted, notes)
}

/// A predicate as a Boolean expression.
pub fn condition(predicate: &Predicate, notes: &mut Notes) -> String {
    translate(&Kusto::new(predicate, &[]), predicate, notes).operand(&SYNTAX)
}

fn filter(whole: &Predicate, derived: &[Derived], notes: &mut Notes) -> Vec<String> {
    translate(&Kusto::new(whole, derived), whole, notes).stages("where ", &SYNTAX)
}

/// A field's value as a string, which is empty if there is none.
pub fn text(field: &Field) -> String {
    dialect::text(dialect::typed(field, FieldType::String))
}
