//! A trial's events as `datatable`s, under the names of the tables that its query reads.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::super::BACKEND;
use super::super::kql::{name, string};
use crate::emit::text::quoted;
use crate::events::time;
use crate::ir::{Field, FieldType};
use crate::selftest::{NUMBER, Schema, TEXT, Trial};

const TIME: &str = "TimeGenerated";

pub fn refusal(trial: &Trial) -> Option<&'static str> {
    let schema = Schema::of(std::slice::from_ref(trial));
    let has_several = |field: &Field| trial.rows.iter().any(|it| it.texts(&field.name).len() > 1);
    let clashes = schema.fields().any(|field| field.holds_one_value() && has_several(field));
    clashes.then_some("an event has several values for a column that holds one")
}

/// A `let` statement for each table.
pub fn inline(trial: &Trial) -> Vec<String> {
    let schema = Schema::of(std::slice::from_ref(trial));
    let sources = trial.detection.rule.leaves().into_iter().map(|leaf| &leaf.source);
    let tables = sources
        .flat_map(|it| it.locations.iter().chain(it.locations.is_empty().then_some(&it.name)));
    let tables: BTreeSet<_> = tables.map(String::as_str).collect();
    let mut events = Vec::new();
    for (number, row) in (1..).zip(&trial.rows) {
        let mut event = schema.nested(&row.body);
        event.entry(TIME).or_insert_with(|| time::show(row.time).into());
        event.insert(NUMBER.into(), number.into());
        event.extend(row.keywords().map(|text| (TEXT.into(), text.into())));
        events.push((row.location.as_str(), event));
    }

    let statement = |&table: &&str| {
        let mut columns = BTreeMap::from([(TIME, "datetime")]);
        columns.extend(trial.is_plain().then_some((NUMBER, "long")));
        columns.extend(events.iter().any(|it| it.1.contains_key(TEXT)).then_some((TEXT, "string")));
        for field in schema.fields() {
            let column = field.name.split('.').next().unwrap_or_default();
            let has_fraction = events.iter().any(|it| it.1.get(column).is_some_and(Value::is_f64));
            let homes = [table].into_iter().chain(tables.iter().copied());
            columns.entry(column).or_insert(column_type(field, column, homes, has_fraction));
        }
        let heads = columns.iter().map(|(column, kind)| format!("{}:{kind}", name(column)));
        let rows = events.iter().filter(|(location, _)| *location == table).map(|(_, event)| {
            let cells = columns.iter().map(|(column, kind)| cell(event.get(*column), kind));
            format!("\n    {}", cells.collect::<Vec<_>>().join(", "))
        });
        let (heads, rows) = (heads.collect::<Vec<_>>(), rows.collect::<Vec<_>>());
        format!("let {} = datatable({})[{}];", name(table), heads.join(", "), rows.join(","))
    };
    tables.iter().map(statement).collect()
}

/// The type that the first of these tables to know the column gives it, or else the field's.
fn column_type<'a>(
    field: &Field,
    column: &str,
    tables: impl Iterator<Item = &'a str>,
    has_fraction: bool,
) -> &'static str {
    let mut known = tables.filter_map(|table| BACKEND.storage.tables.named(table)?.column(column));
    let own = match field.kind {
        _ if field.is_json_text => None,
        _ if field.is_array() || field.name != column => Some(FieldType::Dynamic),
        kind => kind,
    };
    match known.next().or(own) {
        Some(FieldType::Number) if has_fraction => "real",
        Some(FieldType::Number) => "long",
        Some(FieldType::Boolean) => "bool",
        Some(FieldType::Datetime) => "datetime",
        Some(FieldType::Dynamic) => "dynamic",
        _ => "string",
    }
}

fn cell(value: Option<&Value>, kind: &str) -> String {
    match (kind, value) {
        ("string", Some(Value::String(text))) => string(text),
        ("string", value) => string(&value.map(Value::to_string).unwrap_or_default()),
        ("dynamic", Some(value)) => format!("dynamic({})", dynamic(value)),
        ("bool", Some(Value::Bool(value))) => value.to_string(),
        ("long", Some(Value::Number(number))) if number.is_u64() => number.to_string(),
        ("long" | "real", Some(Value::Number(number))) => format!("{kind}({number})"),
        ("datetime", Some(Value::String(text))) => {
            format!("datetime({})", time::parse(text).map_or("null".into(), time::show))
        }
        _ => format!("{kind}(null)"),
    }
}

/// JSON, with the escapes that KQL's strings have.
fn dynamic(value: &Value) -> String {
    let text = |text: &str| quoted(text, |control| format!(r"\u{:04x}", u32::from(control)));
    let list = |items: Vec<String>| items.join(", ");
    match value {
        Value::String(value) => text(value),
        Value::Array(items) => format!("[{}]", list(items.iter().map(dynamic).collect())),
        Value::Object(members) => {
            let member = |(key, value): (&String, _)| format!("{}: {}", text(key), dynamic(value));
            format!("{{{}}}", list(members.iter().map(member).collect()))
        }
        other => other.to_string(),
    }
}
