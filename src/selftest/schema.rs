//! The types and the shape that stored events need.

use std::collections::BTreeMap;
use std::net::IpAddr;

use serde_json::{Value, json};

use super::Trial;
use super::row::outcome;
use crate::emit::Kinds;
use crate::events::{Body, Scalar, time};
use crate::ir::{Events, Field, FieldType};
use crate::witness::KEYWORDS;

/// The stored fields that some trials read or fill. Each has a `kind`.
pub struct Schema(BTreeMap<String, Field>);

impl Schema {
    pub fn of(trials: &[Trial]) -> Self {
        let rows = || trials.iter().flat_map(|trial| &trial.rows);
        let mut fields = BTreeMap::new();
        let mut add = |field: &Field, compared_as| {
            fields.entry(field.name.clone()).or_insert_with(|| {
                let values = rows().filter_map(|row| row.body.get(&field.name)).flat_map(members);
                let kind = field.kind.unwrap_or_else(|| kind_of(values.collect(), compared_as));
                Field { kind: Some(kind), ..field.clone() }
            });
        };
        for leaf in trials.iter().flat_map(|trial| trial.detection.rule.leaves()) {
            let whole = leaf.whole_condition();
            let kinds = Kinds::infer(&whole);
            leaf.stored_fields().for_each(|field| add(field, kinds.of(field)));
        }
        for name in rows().flat_map(|row| row.body.keys()).filter(|name| *name != KEYWORDS) {
            add(&Field::named(name), FieldType::String);
        }
        Self(fields)
    }

    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.0.values()
    }

    /// A row's fields as nested objects and arrays, without its keywords.
    pub fn nested(&self, body: &Body) -> Body {
        let mut root = json!({});
        // Longer names come first, so that a value for a whole object finds that object there.
        for field in self.0.values().rev() {
            let Some(value) = body.get(&field.name) else { continue };
            for (position, member) in members(value).iter().enumerate() {
                put(&mut root, field, position, value.is_array(), member);
            }
        }
        root.as_object_mut().map(std::mem::take).unwrap_or_default()
    }
}

/// The values of an array, or the one value of any other field.
pub fn members(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

/// Puts a value in the field's innermost array, at this position.
fn put(root: &mut Value, field: &Field, position: usize, is_list: bool, value: &Value) {
    let (mut place, mut end) = (root, 0);
    let innermost = field.arrays.last().copied().or(is_list.then_some(field.name.len()));
    for key in field.name.split('.') {
        end += key.len();
        if !place.is_object() {
            *place = json!({});
        }
        place = &mut place[key];
        if field.arrays.contains(&end) || innermost == Some(end) || place.is_array() {
            let position = if innermost == Some(end) { position } else { 0 };
            let mut items = place.as_array_mut().map(std::mem::take).unwrap_or_default();
            items.resize(items.len().max(position + 1), Value::Null);
            *place = items.into();
            place = &mut place[position];
        }
        end += 1;
    }
    match value.as_str() {
        _ if place.is_object() => place["value"] = value.clone(),
        Some(text) if is_whole_object(field) => *place = object_around(text),
        _ => *place = value.clone(),
    }
}

/// Whether a rule reads the field as the JSON of an object.
fn is_whole_object(field: &Field) -> bool {
    field.kind == Some(FieldType::Dynamic)
        && field.arrays.is_empty()
        && field.container.is_none_or(|end| end >= field.name.len())
}

/// An object whose JSON is the text, or holds it. With stray quotes, it holds it only in escapes.
fn object_around(text: &str) -> Value {
    let sources = [text.to_owned(), format!(r#"{{"value":"{text}"}}"#), format!("{{{text}}}")];
    let mut parsed = sources.iter().filter_map(|source| source.parse::<Value>().ok());
    parsed.find(|it| it.is_object() || it.is_array()).unwrap_or_else(|| json!({"value": text}))
}

/// Why a trial's events would not do once their objects are stored as such, if they would not.
pub fn nesting_refusal(trial: &Trial) -> Option<&'static str> {
    let (schema, mut stored) = (Schema::of(std::slice::from_ref(trial)), trial.rows.clone());
    for field in schema.fields().filter(|field| is_whole_object(field)) {
        for row in &mut stored {
            if let Some(Value::String(text)) = row.body.get_mut(&field.name) {
                *text = object_around(text).to_string();
            }
        }
    }
    let outcome = |rows| outcome(&trial.detection, rows, trial.now);
    (stored != trial.rows && outcome(&stored) != outcome(&trial.rows)).then_some(
        "the rule reads an object as JSON, and no object was found with the text that it needs",
    )
}

/// The type of an undeclared field: the one that the rule implies, if the values have it.
fn kind_of(values: Vec<&Value>, compared_as: FieldType) -> FieldType {
    let all = |passes: &dyn Fn(&Value) -> bool| values.iter().all(|value| passes(value));
    match compared_as {
        _ if values.is_empty() => compared_as,
        FieldType::Ip | FieldType::Datetime if all(&|it| cast(it, compared_as).is_some()) => {
            compared_as
        }
        _ if all(&Value::is_number) => FieldType::Number,
        _ if all(&Value::is_boolean) => FieldType::Boolean,
        _ => FieldType::String,
    }
}

/// The event with each declared field's value in that type. A value that does not fit is lost.
pub fn typed(rule: &Events, event: Body) -> Body {
    let fields: BTreeMap<_, _> = rule.stored_fields().map(|it| (it.name.as_str(), it)).collect();
    let entry = |(name, value): (String, Value)| {
        let kind = fields.get(name.as_str()).and_then(|field| field.kind);
        let cast = |value| cast(value, kind.unwrap_or(FieldType::Dynamic));
        let value = match &value {
            Value::Array(items) => items.iter().filter_map(cast).collect(),
            single => cast(single)?,
        };
        Some((name, value))
    };
    event.into_iter().filter_map(entry).collect()
}

fn cast(value: &Value, kind: FieldType) -> Option<Value> {
    let scalar = Scalar::of(value)?;
    let text = scalar.text.as_ref();
    Some(match kind {
        FieldType::Number => scalar.number()?.into(),
        FieldType::Boolean => text.to_lowercase().parse::<bool>().ok()?.into(),
        FieldType::Ip => text.parse::<IpAddr>().map(|_| text).ok()?.into(),
        FieldType::Datetime => time::show(time::parse(text)?).into(),
        FieldType::Dynamic if !value.is_object() => value.clone(),
        FieldType::String | FieldType::Text | FieldType::Dynamic => text.into(),
    })
}
