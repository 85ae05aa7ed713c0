//! The query that counts a log source's events.

use std::collections::BTreeMap;

use super::kql;
use crate::emit::condition::inputs;
use crate::emit::text::pipeline;
use crate::emit::{Kinds, Notes};
use crate::ir::{Effect, FieldType, Predicate};
use crate::survey::{LAG, LONGEST_LAG, OLDEST, Probe, Surveyor, WINDOW};
use crate::target::Language;

pub const SURVEYOR: Surveyor = Surveyor {
    language: Language::Kql,
    query,
    alternatives: &["sentinel_event", "sentinel_forwarded", "microsoft_xdr", "sentinel_asim"],
    limits_age: true,
};

fn query(probe: &Probe, notes: &mut Notes) -> String {
    let mut stages = kql::events(&probe.events, false, notes);
    stages.splice(..1, [recent(probe)].into_iter().chain(absent_columns(probe)));
    let mut columns =
        vec![format!("{} = count()", probe.column), format!("{LONGEST_LAG} = max({LAG})")];
    let counts = probe.counts(|test| is_filled(test, notes)).into_iter();
    columns.extend(counts.map(|(name, test)| format!("{name} = countif({test})")));
    stages.push(format!("summarize {}", columns.join(",\n    ")));
    pipeline(&stages)
}

/// KQL takes an empty text for a missing one, which suits a count of filled fields. So only a
/// refusal is worth a note.
fn is_filled(test: &Predicate, notes: &mut Notes) -> String {
    let mut remarks = Notes::default();
    let condition = kql::condition(test, &mut remarks);
    let refusals = remarks.into_vec().into_iter().filter(|it| it.effect == Effect::Unsupported);
    refusals.for_each(|note| notes.push(note));
    condition
}

/// A fuzzy union passes over a table that does not exist, as long as one of its operands does.
fn recent(probe: &Probe) -> String {
    let operand = |table: String| {
        format!(
            "({table}\n    | where TimeGenerated > ago({OLDEST}) \
             and coalesce(ingestion_time(), TimeGenerated) > ago({WINDOW})\n    \
             | extend {LAG} = datetime_diff(\"second\", ingestion_time(), TimeGenerated))"
        )
    };
    let operands: Vec<_> = kql::operands(&probe.events).into_iter().map(operand).collect();
    format!("union isfuzzy=true (datatable({LAG}: long)[]), {}", operands.join(", "))
}

/// Gives an empty column in place of each that the table lacks.
fn absent_columns(probe: &Probe) -> Option<String> {
    let (events, mut columns) = (&probe.events, BTreeMap::new());
    let kinds = Kinds::infer(&events.source.scope);
    for field in inputs(events).chain(events.fields.values()).filter(|it| !it.is_derived()) {
        let column = field.name.split('.').next().unwrap_or_default();
        let blank = match kinds.of(field) {
            _ if column != field.name || field.is_array() => "dynamic(null)",
            FieldType::Dynamic => "dynamic(null)",
            FieldType::Number => "long(null)",
            FieldType::Boolean => "bool(null)",
            FieldType::Datetime => "datetime(null)",
            FieldType::String | FieldType::Text | FieldType::Ip => "\"\"",
        };
        let known = columns.entry(column).or_insert(blank);
        if column != field.name {
            *known = blank;
        }
    }
    let fill = |(column, blank)| {
        format!("{} = column_ifexists({}, {blank})", kql::name(column), kql::string(column))
    };
    let filled: Vec<_> = columns.into_iter().map(fill).collect();
    (!filled.is_empty()).then(|| format!("extend {}", filled.join(",\n    ")))
}
