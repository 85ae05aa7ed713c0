//! The mappings and the documents of a self-test's index.

use std::fmt::Display;

use serde_json::{Map, Value, json};

use crate::backends::elastic::BACKEND;
use crate::events::time;
use crate::ir::FieldType;
use crate::selftest::{Schema, TEXT, Trial};

/// The field by which a request's filter picks the events of one case.
pub const CASE: &str = "sigc_case";
/// The field that stands in for `_index`, where a query tells its rules apart by that.
pub const LOCATION: &str = "sigc_index";
const TIME: &str = "@timestamp";

pub fn id(case: usize, event: impl Display) -> String {
    format!("{case}-{event}")
}

/// Whether only Elasticsearch can set the field.
pub fn is_metadata(name: &str) -> bool {
    BACKEND.storage.implicit_fields.contains(&name)
}

pub fn mappings(trials: &[Trial]) -> Value {
    let rows = || trials.iter().flat_map(|trial| &trial.rows);
    // Full-text search finds a word only in `text`, such as the `message` of a real event.
    let own = [(TIME, "date"), (CASE, "long"), (LOCATION, "keyword"), (TEXT, "text")];
    let mut types: Vec<_> = own.map(|(name, kind)| (name.to_owned(), kind)).into();
    for field in Schema::of(trials).fields() {
        let has_fraction =
            || rows().flat_map(|it| it.texts(&field.name)).any(|it| it.contains('.'));
        let kind = match field.kind {
            _ if field.container.is_some() => "flattened",
            Some(FieldType::Dynamic) => "flattened",
            Some(FieldType::Number) if has_fraction() => "double",
            Some(FieldType::Number) => "long",
            Some(FieldType::Boolean) => "boolean",
            Some(FieldType::Ip) => "ip",
            Some(FieldType::Datetime) => "date",
            Some(FieldType::Text) => "text",
            Some(FieldType::String) | None => "keyword",
        };
        let name = field.container.and_then(|end| field.name.get(..end)).unwrap_or(&field.name);
        types.push((name.into(), kind));
    }
    // A name that has others beneath it is an object, unless it is `flattened`.
    let is_beneath =
        |name: &str, parent: &str| name.strip_prefix(parent).is_some_and(|it| it.starts_with('.'));
    let mut properties = Map::new();
    for (name, kind) in &types {
        let is_object = *kind != "flattened" && types.iter().any(|it| is_beneath(&it.0, name));
        let is_key = types.iter().any(|it| it.1 == "flattened" && is_beneath(name, &it.0));
        if !is_object && !is_key && !is_metadata(name) {
            properties.entry(name).or_insert(json!({"type": kind}));
        }
    }
    json!({"dynamic": false, "properties": properties})
}

/// The lines of a bulk request: an action, and then a document, for each event.
pub fn bulk(trials: &[Trial]) -> Vec<Value> {
    let (schema, mut lines) = (Schema::of(trials), Vec::new());
    for (case, trial) in (1..).zip(trials) {
        for (number, row) in (1..).zip(&trial.rows) {
            let mut document = schema.nested(&row.body);
            document.entry(TIME).or_insert_with(|| time::show(row.time).into());
            document.insert(CASE.into(), case.into());
            if trial.text.contains("_index LIKE ") {
                document.insert(LOCATION.into(), row.index().into());
            }
            document.extend(row.keywords().map(|text| (TEXT.into(), text.into())));
            let action = json!({"index": {"_id": id(case, number)}});
            lines.extend([action, document.into()]);
        }
    }
    lines
}
