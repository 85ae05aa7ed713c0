//! A condition in the Query DSL, for the rule types that take no EQL or ES|QL. Their own languages
//! cannot ignore case.

use serde_json::{Value, json};

use crate::emit::condition::{covers_ipv4, spell};
use crate::ir::{Comparison, Field, FieldType, Pattern, Predicate, Test};

/// `None` unless the clause means just what the predicate does.
pub fn clause(predicate: &Predicate) -> Option<Value> {
    let each = |parts: &[Predicate]| parts.iter().map(clause).collect::<Option<Vec<_>>>();
    Some(match predicate {
        Predicate::All(parts) => json!({"bool": {"filter": each(parts)?}}),
        Predicate::Any(parts) => any(each(parts)?),
        Predicate::Not(inner) => not(clause(inner)?),
        Predicate::Test(field, test) if is_stored(field) => on_field(field, test)?,
        _ => return None,
    })
}

/// Whether the index holds the field's values whole.
pub fn is_stored(field: &Field) -> bool {
    !field.is_derived() && !matches!(field.kind, Some(FieldType::Text | FieldType::Dynamic))
}

fn any(mut clauses: Vec<Value>) -> Value {
    match clauses.len() {
        0 => json!({"match_none": {}}),
        1 => clauses.remove(0),
        _ => json!({"bool": {"should": clauses, "minimum_should_match": 1}}),
    }
}

fn not(clause: Value) -> Value {
    json!({"bool": {"must_not": [clause]}})
}

fn on_field(field: &Field, test: &Test) -> Option<Value> {
    let name = &field.name;
    // A key of a `flattened` field holds text, whatever its type.
    let holds = |kind| match field.container {
        Some(_) => kind == FieldType::String,
        None => field.kind.is_none_or(|own| own == kind),
    };
    Some(match test {
        Test::Exists => json!({"exists": {"field": name}}),
        Test::Null => not(json!({"exists": {"field": name}})),
        Test::Text { patterns, cased } if holds(FieldType::String) => {
            any(patterns.iter().map(|it| text(field, it, *cased)).collect::<Option<_>>()?)
        }
        Test::Numbers(numbers) if holds(FieldType::Number) => {
            json!({"terms": {name: numbers.iter().copied().collect::<Value>()}})
        }
        Test::Boolean(wanted) if holds(FieldType::Boolean) => {
            json!({"term": {name: {"value": wanted}}})
        }
        Test::Compare(comparison, limit) if field.kind.is_some() && holds(FieldType::Number) => {
            let bound = match comparison {
                Comparison::Less => "lt",
                Comparison::AtMost => "lte",
                Comparison::AtLeast => "gte",
                Comparison::Greater => "gt",
                Comparison::Equal | Comparison::Unequal => return None,
            };
            json!({"range": {name: {bound: Value::from(*limit)}}})
        }
        Test::Cidr(networks)
            if field.kind.is_some()
                && holds(FieldType::Ip)
                && !networks.iter().any(covers_ipv4) =>
        {
            json!({"terms": {name: networks.iter().map(ToString::to_string).collect::<Value>()}})
        }
        _ => return None,
    })
}

fn text(field: &Field, pattern: &Pattern, cased: bool) -> Option<Value> {
    // `case_insensitive` folds ASCII only.
    if !cased && pattern.has_char(|c| !c.is_ascii() && (c.is_lowercase() || c.is_uppercase())) {
        return None;
    }
    let escape = |text: &str, out: &mut String| {
        for c in text.chars() {
            out.extend(matches!(c, '*' | '?' | '\\').then_some('\\'));
            out.push(c);
        }
    };
    let (kind, value) = match pattern.as_literal() {
        Some(text) => ("term", text.to_owned()),
        None if field.container.is_some() => return None,
        None => ("wildcard", spell(pattern, ['*', '?'], escape)),
    };
    Some(json!({kind: {&field.name: {"value": value, "case_insensitive": !cased}}}))
}
