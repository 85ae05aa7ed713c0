//! A search that makes a trial's events, with their fields as an add-on would have extracted them.

use serde_json::Value;

use super::super::spl::{name, string};
use crate::emit::text::pipeline;
use crate::ir::{Events, Field};
use crate::selftest::{NUMBER, Row, Schema, TEXT, Trial};

const RAW: &str = "_raw";

pub fn inline(trial: &Trial) -> String {
    let schema = Schema::of(std::slice::from_ref(trial));
    let mut stages = vec![
        format!("| makeresults count={}", trial.rows.len().max(1)),
        format!("streamstats count as {NUMBER}"),
    ];
    // `makeresults` gives at least one row.
    stages.extend(trial.rows.is_empty().then(|| "where false()".into()));
    let mut set = |field: &str, value: &dyn Fn(&Row) -> Option<String>| {
        stages.extend(assignment(field, trial.rows.iter().map(value).collect()));
    };
    set("_time", &|row| Some((row.time as f64 / 1000.0).to_string()));
    set("index", &|row| Some(string(&row.index())));
    for field in schema.fields().filter(|field| field.name != RAW) {
        set(&field.spelling(), &|row| literal(&row.texts(&field.name)));
    }
    // A search for an extracted value may look for its words in the event first.
    let reads_raw =
        |leaf: &&Events| !leaf.derived.is_empty() || leaf.whole_condition().has_keyword();
    if trial.text.contains(RAW) || trial.detection.rule.leaves().iter().any(reads_raw) {
        set(RAW, &|row| Some(string(&raw(row, &schema))));
    }
    // An index returns the newest event first.
    stages.push("sort 0 -_time".into());
    pipeline(&stages)
}

fn literal(texts: &[String]) -> Option<String> {
    match &texts.iter().map(|text| string(text)).collect::<Vec<_>>()[..] {
        [] => None,
        [only] => Some(only.clone()),
        all => Some(format!("mvappend({})", all.join(", "))),
    }
}

/// The event's own text. Members of arrays are read from it as JSON.
fn raw(row: &Row, schema: &Schema) -> String {
    let has_objects = |field: &Field| field.spelling().contains("{}.");
    let texts = if !row.body.contains_key(RAW) && schema.fields().any(has_objects) {
        let mut event = schema.nested(&row.body);
        event.extend(row.keywords().map(|text| (TEXT.into(), text.into())));
        vec![Value::from(event).to_string()]
    } else if row.body.contains_key(RAW) {
        row.keywords().into_iter().chain(row.texts(RAW)).collect()
    } else {
        row.body.keys().flat_map(|name| row.texts(name)).collect()
    };
    texts.join(" ")
}

/// Gives each event its value of a field. Neighbours that share one take one arm of the `case`.
fn assignment(field: &str, values: Vec<Option<String>>) -> Option<String> {
    let value = match &values.chunk_by(Option::eq).collect::<Vec<_>>()[..] {
        [] => return None,
        [only] => only[0].clone()?,
        runs => {
            let (mut arms, mut last) = (Vec::new(), 0);
            for run in runs {
                last += run.len();
                arms.push(format!("{NUMBER}<={last}, {}", run[0].as_deref().unwrap_or("null()")));
            }
            format!("case({})", arms.join(", "))
        }
    };
    // Left of an `=`, braces would stand for another field's value.
    Some(match field.contains('{') {
        true => format!("eval sigc_field={value} | rename sigc_field as {}", string(field)),
        false => format!("eval {}={value}", name(field)),
    })
}
