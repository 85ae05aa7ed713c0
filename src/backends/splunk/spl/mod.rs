//! Splunk SPL. `search` takes all that it says exactly, and `where` takes the rest.

pub mod derive;
mod eval;
pub mod lookup;
mod members;
mod narrow;
mod search;
mod split;
mod stages;
pub mod tstats;
mod wrap;

use std::sync::LazyLock;

use crate::emit::condition::{Expr, around_derived, inputs, translate, within};
use crate::emit::plan;
use crate::emit::text::{is_identifier, push_backslashed};
use crate::emit::wrap::Wrapping;
use crate::emit::{Column, Emitter, Notes, Options};
use crate::ir::{Correlation, Detection, Effect, Events, Field, Origin, Predicate, Source};
use eval::Eval;
use search::Search;
use split::split;

pub static EMITTER: Emitter = Emitter {
    extension: "spl",
    line_comment: |line| format!("``` {} ```", line.replace('`', "'")),
    wrapping: Wrapping { gaps: LazyLock::new(wrap::gaps), fit: wrap::fit },
    joins_lists: |_| Some(lookup::obstacle),
    plain: |detection, rule, options, notes| plain(rule, detection.risk_score, options, notes),
    correlation,
};

fn correlation(
    detection: &Detection,
    rule: &Correlation,
    options: Options,
    notes: &mut Notes,
) -> (String, Vec<Column>) {
    if detection.rule.leaves().iter().any(|leaf| leaf.source.data_model.is_some()) {
        let reason =
            "`tstats` merges events and cuts their times, so a correlation searches raw events";
        notes.add(Effect::Remark, reason, "");
    }
    plan::translate(detection, rule, &stages::ABILITIES, options, notes, |plan, notes| {
        stages::correlation(plan, options, notes)
    })
}

/// The stages that pick a rule's events and derive its fields. All of them stream, and the first
/// is the terms of a `search`.
pub fn events(events: &Events, options: Options, notes: &mut Notes) -> Vec<String> {
    let source = &events.source;
    let (origin, scope) = match options.source_macro {
        Some(name) => (Expr::atom(format!("`{}`", name(source))), &split(source.scope.clone()).1),
        None => (indices(source), &source.scope),
    };
    refuse_macro_calls(events, notes);
    let [before, after] = match events.derived[..] {
        [] => around_derived(events, scope),
        _ => {
            let predicate = narrow::with_exclusions_apart(&events.predicate);
            around_derived(&Events { predicate, ..events.clone() }, scope)
        }
    };
    // The base search asks what it can on behalf of the tests that have to wait.
    let is_exclusion = |part: &Predicate| matches!(part, Predicate::Not(_));
    let waiting = before.conjuncts().iter().filter(|part| within::needs_count(part));
    let waiting = waiting.chain(after.conjuncts()).filter(|part| !is_exclusion(part));
    let hints: Vec<_> = waiting.map(|part| narrow::terms(part, &events.derived)).collect();
    let ([before, after], counts) = within::counted([before, after]);
    let (terms, rest) = split(before);
    let mut terms = terms.into_conjuncts();
    let exclusions: Vec<_> = terms.extract_if(.., |term| is_exclusion(term)).collect();
    terms.extend(hints.into_iter().chain(exclusions));
    let terms = Predicate::all(terms);
    let terms = Expr::all([origin, translate(&Search, &terms, notes)]);
    let mut stages = vec![terms.block("", &search::SYNTAX)];
    stages.extend(translate(&Eval, &rest, notes).stages("where ", &eval::SYNTAX));
    stages.extend(events.derived.iter().flat_map(|derived| derive::stages(derived, notes)));
    stages.extend(counts.iter().flat_map(|count| members::count(count, notes)));
    let (terms, rest) = split(after);
    if terms != Predicate::TRUE {
        stages.push(translate(&Search, &terms, notes).block("search ", &search::SYNTAX));
    }
    stages.extend(translate(&Eval, &rest, notes).stages("where ", &eval::SYNTAX));
    stages.extend(members::tidy(&counts));
    stages.extend(lookup::tidy(events));
    stages
}

/// Single quotes, which `eval` needs around a name, do not keep a backtick from calling a macro.
fn refuse_macro_calls(events: &Events, notes: &mut Notes) {
    for field in inputs(events).chain(events.fields.values()) {
        if field.name.contains('`') {
            let reason = "SPL takes a backtick in a field's name for a macro call";
            notes.add(Effect::Unsupported, reason, &field.name);
        }
    }
}

pub fn plain(rule: &Events, risk_score: Option<u8>, options: Options, notes: &mut Notes) -> String {
    let summarized = tstats::stages(rule, notes);
    let mut columns: Vec<_> = options.fields.iter().map(|it| name(&it.field.spelling())).collect();
    if summarized.is_some() && !columns.is_empty() {
        notes.add(
            Effect::Remark,
            "`tstats` gives the model's columns, not the rule's `fields`",
            "",
        );
        columns.clear();
    }
    let mut stages = summarized.unwrap_or_else(|| events(rule, options, notes));
    stages.extend((!columns.is_empty()).then(|| format!("table {}", columns.join(", "))));
    stages.extend(risk_score.map(|score| format!("eval risk_score={score}")));
    crate::emit::text::pipeline(&stages)
}

/// A predicate as an expression of `eval`.
pub fn condition(predicate: &Predicate, notes: &mut Notes) -> String {
    translate(&Eval, predicate, notes).operand(&eval::SYNTAX)
}

/// What `Options::source_macro` stands for. It is safe beside other terms.
pub fn macro_body(source: &Source) -> String {
    let scope = translate(&Search, &split(source.scope.clone()).0, &mut Notes::default());
    match Expr::all([indices(source), scope]) {
        Expr::All(terms) if !terms.is_empty() => {
            let terms: Vec<_> = terms.iter().map(|term| term.operand(&search::SYNTAX)).collect();
            terms.join(" ")
        }
        term => term.operand(&search::SYNTAX),
    }
}

fn indices(source: &Source) -> Expr {
    if source.locations.is_empty() {
        return Expr::TRUE;
    }
    let index = |index: &String| {
        if is_identifier(index) && !search::is_reserved(index) {
            index.clone()
        } else {
            string(index)
        }
    };
    Expr::one_of("index", ["=", " IN "], source.locations.iter().map(index).collect())
}

/// A field's name in `search`, `stats`, `rename` and the like, or left of an `eval`'s `=`.
pub fn name(name: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '.' | '{' | '}');
    if !name.is_empty() && name.chars().all(is_plain) && !search::is_reserved(name) {
        name.to_owned()
    } else {
        string(name)
    }
}

/// A field's name in an expression of `eval` or `where`.
pub fn variable(name: &str) -> String {
    if is_identifier(name) && !search::is_reserved(name) {
        name.to_owned()
    } else {
        format!("'{}'", name.replace('\\', r"\\").replace('\'', r"\'"))
    }
}

pub fn string(text: &str) -> String {
    let mut out = String::with_capacity(text.len() + 8);
    out.push('"');
    push_backslashed(&mut out, text);
    out.push('"');
    out
}

/// A field's value in an expression. Splunk extracts an array under a name with `{}` after it.
pub fn value(field: &Field) -> String {
    if field.origin == Origin::Member { members::key(field) } else { variable(&field.spelling()) }
}

/// A field's value as a number, or null.
pub fn number(field: &Field) -> String {
    format!("tonumber({})", value(field))
}
