//! Elastic ES|QL.

mod derive;
mod dialect;
mod indices;
pub mod lookup;
mod pick;
mod release;
mod scans;
mod shared_rows;
mod stages;

use std::sync::LazyLock;

use crate::emit::condition::{Typed, around_derived, inputs, translate};
use crate::emit::plan;
use crate::emit::text::{doubled, is_identifier, pipeline, quoted};
use crate::emit::wrap::{Wrapping, gaps};
use crate::emit::{Column, Emitter, Notes, Options};
use crate::ir::{
    Correlation, Detection, Effect, Events, Field, FieldType, Predicate, Shown, Source,
};
pub use derive::derive;
use dialect::{Esql, SYNTAX};
pub use indices::patterns;
pub use release::{NULLIFY, preamble};

/// The most rows that a query can return. Without a `LIMIT` it is 1,000.
pub const MOST_ROWS: usize = 10_000;

const KEYWORDS: [&str; 22] = [
    "and", "as", "asc", "by", "desc", "false", "first", "in", "is", "last", "like", "metadata",
    "not", "null", "nulls", "on", "or", "rlike", "true", "using", "where", "with",
];

pub static EMITTER: Emitter = Emitter {
    extension: "esql",
    line_comment: |line| format!("// {line}"),
    wrapping: Wrapping {
        gaps: LazyLock::new(|| gaps(&[], "//")),
        fit: |around| around.as_statement(),
    },
    joins_lists: lookup::joins,
    plain: |detection, rule, options, notes| {
        release::preamble(detection, notes).to_owned()
            + &plain(rule, detection.risk_score, options, notes)
    },
    correlation,
};

fn correlation(
    detection: &Detection,
    rule: &Correlation,
    options: Options,
    notes: &mut Notes,
) -> (String, Vec<Column>) {
    let rule = &shared_rows::with_distinct_derived_names(rule);
    let preamble = release::preamble(detection, notes);
    plan::translate(
        detection,
        rule,
        release::abilities(detection),
        options,
        notes,
        |plan, notes| preamble.to_owned() + &stages::correlation(plan, notes),
    )
}

pub fn plain(rule: &Events, risk_score: Option<u8>, options: Options, notes: &mut Notes) -> String {
    let [before, after] = around_derived(rule, &rule.source.scope);
    let mut stages = vec![source(&[rule], &["_id", "_index", "_version"])];
    stages.extend(filter(&before, notes));
    for derived in &rule.derived {
        stages.extend(derive(derived, notes));
    }
    if after.has_keyword() {
        let reason = "full-text search has to come before any derived field is computed";
        notes.add(Effect::Unsupported, reason, "");
    }
    stages.extend(filter(&after, notes));
    stages.extend(lookup::tidy(rule));
    stages.extend(keep(options.fields));
    stages.extend(risk_score.map(|score| format!("EVAL risk_score = {score}")));
    // Kibana copies every column into the alert, and no document may have a `_source` field.
    stages.extend(
        (needs_source(rule) && options.fields.is_empty()).then(|| "DROP _source".to_owned()),
    );
    stages.push(format!("LIMIT {MOST_ROWS}"));
    pipeline(&stages)
}

/// The stages that keep only `fields`. A key of a `flattened` field has to become a column first.
fn keep(fields: &[Shown]) -> Vec<String> {
    let fields = || fields.iter().map(|it| &it.field);
    let extract = |field: &Field| format!("EVAL {} = {}", name(&field.name), value(field));
    let mut stages: Vec<_> = fields().filter(|it| is_flattened(it)).map(extract).collect();
    let names: Vec<_> = fields().map(|field| name(&field.name)).collect();
    stages.extend((!names.is_empty()).then(|| format!("KEEP {}", names.join(", "))));
    stages
}

/// The `FROM` that reads these rules' events, with what their fields need of it.
pub fn source(rules: &[&Events], metadata: &[&str]) -> String {
    let (mut indices, mut metadata) = (Vec::new(), metadata.to_vec());
    let mut reads_source = false;
    for rule in rules {
        for index in self::indices(&rule.source).map(index) {
            if !indices.contains(&index) {
                indices.push(index);
            }
        }
        reads_source |= needs_source(rule);
    }
    metadata.extend(reads_source.then_some("_source"));
    let keyword = if metadata.is_empty() { "" } else { " METADATA " };
    format!("FROM {}{keyword}{}", indices.join(", "), metadata.join(", "))
}

fn needs_source(rule: &Events) -> bool {
    reads(rule).any(is_flattened) || rule.derived.iter().any(pick::reads_source)
}

fn reads(rule: &Events) -> impl Iterator<Item = &Field> {
    inputs(rule).chain(rule.fields.values())
}

/// The indices that hold a source's events.
pub fn indices(source: &Source) -> impl Iterator<Item = &str> {
    let default = source.locations.is_empty().then_some("logs-*");
    source.locations.iter().map(String::as_str).chain(default)
}

fn index(name: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "*-_.:".contains(c);
    if name.chars().all(is_plain) && !name.eq_ignore_ascii_case("metadata") {
        name.to_owned()
    } else {
        string(name)
    }
}

/// `WHERE` stages, none if the predicate always holds.
pub fn filter(predicate: &Predicate, notes: &mut Notes) -> Vec<String> {
    translate(&Esql, predicate, notes).stages("WHERE ", &SYNTAX)
}

/// True exactly when the predicate holds, and otherwise false or null. It is safe beside `AND`.
pub fn condition(predicate: &Predicate, notes: &mut Notes) -> String {
    translate(&Esql, predicate, notes).operand(&SYNTAX)
}

pub fn name(name: &str) -> String {
    let is_bare = |part: &str| {
        let is_keyword = KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(part));
        is_identifier(part.strip_prefix('@').unwrap_or(part)) && part != "_" && !is_keyword
    };
    if name.split('.').all(is_bare) { name.to_owned() } else { doubled('`', name) }
}

/// Raw where that spares doubled backslashes. ES|QL has no escape for an unprintable character.
pub fn string(text: &str) -> String {
    if text.contains('\\') && !text.contains(|c: char| c == '"' || c.is_control()) {
        format!("\"\"\"{text}\"\"\"")
    } else {
        quoted(text, String::from)
    }
}

fn is_flattened(field: &Field) -> bool {
    field.container.is_some() || field.kind == Some(FieldType::Dynamic)
}

fn typed(field: &Field, default: FieldType) -> Typed<'_> {
    let kind = if is_flattened(field) { FieldType::String } else { field.kind.unwrap_or(default) };
    Typed { field, kind }
}

/// A field's value, uncast. A key of a `flattened` field is read from the document, as text.
pub fn value(field: &Field) -> String {
    if !is_flattened(field) {
        return name(&field.name);
    }
    format!("JSON_EXTRACT(_source, {})", string(&json_path(String::new(), &field.name)))
}

/// A JSON path that goes on with the keys of a dotted name.
fn json_path(mut path: String, keys: &str) -> String {
    for key in keys.split('.') {
        if is_identifier(key) {
            path.extend((!path.is_empty()).then_some('.'));
            path.push_str(key);
        } else {
            path += &format!("['{}']", key.replace('\\', r"\\").replace('\'', r"\'"));
        }
    }
    path
}

/// A field's value as text, or null.
pub fn text(field: &Field) -> String {
    dialect::cast(typed(field, FieldType::String), FieldType::String)
}
