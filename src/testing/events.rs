//! The events of a test case, with relative times and repeats.

use serde_json::{Map, Value};

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::events::{Body, Event, Size, json, time, usual_time};
use crate::ir::Duration;
use crate::limits;
use crate::yaml::{Entry, Kind, Node, Scalar};

/// 2026-01-01T00:00:00Z, from which offsets count. Clock buckets of a day or a week start there.
pub const ORIGIN: i64 = 1_767_225_600_000;
const CONTROLS: [&str; 4] = ["at", "repeat", "every", "event"];

pub fn read(list: &Node) -> Result<Vec<Event>> {
    let (mut events, mut total) = (Vec::new(), Total::default());
    for node in list.items() {
        let map = node.map()?;
        let is_control = |entry: &&Entry| CONTROLS.contains(&entry.key());
        let inner = map.optional("event", Node::map)?.map_or(&[][..], |map| map.entries);
        let fields = map.entries.iter().filter(|entry| !is_control(entry)).chain(inner);
        let body: Map<_, _> =
            fields.map(|entry| (entry.key().into(), to_json(&entry.value))).collect();

        let at = map.optional("at", moment)?;
        let every = map.optional("every", offset)?.unwrap_or(0);
        let repeat = map.optional("repeat", count)?;
        total.add(&body, repeat.unwrap_or(1)).map_err(|problem| problem.at(&node.span()))?;
        for earlier in 0..repeat.unwrap_or(1) {
            let mut body = body.clone();
            if repeat.is_some() {
                body.values_mut().for_each(|value| number(value, earlier + 1));
            }
            let time = at.or_else(|| usual_time(&body));
            let time = time.map(|time| time + every * earlier as i64);
            events.push(Event { time, body });
        }
    }
    Ok(events)
}

/// What the events of a case amount to so far.
#[derive(Default)]
struct Total {
    events: usize,
    values: usize,
    bytes: usize,
}

impl Total {
    /// Counts the copies of an event before they are made.
    fn add(&mut self, body: &Body, copies: usize) -> Result<()> {
        let size = Size::of(body);
        let bytes = size.name_bytes.saturating_add(size.text_bytes);
        for (total, each, limit, what) in [
            (&mut self.events, 1, limits::CASE_EVENTS, "events in a case"),
            (&mut self.values, size.values, limits::CASE_VALUES, "values in the events of a case"),
            (&mut self.bytes, bytes, limits::CASE_BYTES, "bytes in the events of a case"),
        ] {
            *total = total.saturating_add(each.saturating_mul(copies));
            if *total > limit {
                return Err(Diagnostic::too_many(what, limit));
            }
        }
        Ok(())
    }
}

/// A node as JSON, with each number as it is spelled.
pub fn to_json(node: &Node) -> Value {
    match &node.kind {
        Kind::Scalar(Scalar::Number(_), spelling) => json::number(spelling),
        Kind::Scalar(..) => node.to_json(),
        Kind::List(items) => items.iter().map(to_json).collect(),
        Kind::Map(entries) => {
            entries.iter().map(|entry| (entry.key(), to_json(&entry.value))).collect()
        }
    }
}

fn count(node: &Node) -> Result<usize> {
    usize::try_from(node.integer()?).map_err(|_| node.expected("a count"))
}

/// Puts the number of a repeated event in place of each `{n}`.
fn number(value: &mut Value, n: usize) {
    match value {
        Value::String(text) => *text = text.replace("{n}", &n.to_string()),
        Value::Array(items) => items.iter_mut().for_each(|item| number(item, n)),
        Value::Object(object) => object.values_mut().for_each(|item| number(item, n)),
        _ => {}
    }
}

/// An offset from the origin, or a date.
pub fn moment(node: &Node) -> Result<i64> {
    let text = node.text()?;
    // A bare number could be either, so it is neither.
    let date = || time::parse(text).filter(|_| node.number().is_err());
    let time = milliseconds(text).map(|offset| ORIGIN + offset).or_else(date);
    time.ok_or_else(|| {
        node.error(Code::InvalidValue, format!("`{text}` is not a time")).help(
            "write an offset such as `+9m30s` or `-7d`, or a date such as `2026-03-10T10:00:00Z`",
        )
    })
}

fn offset(node: &Node) -> Result<i64> {
    milliseconds(node.text()?).ok_or_else(|| node.expected("a duration such as `2s` or `1m30s`"))
}

fn milliseconds(text: &str) -> Option<i64> {
    let (sign, mut rest) = match text.strip_prefix('-') {
        Some(rest) => (-1, rest),
        None => (1, text.strip_prefix('+').unwrap_or(text)),
    };
    if rest == "0" {
        return Some(0);
    }
    // Sixteen parts of a century each, repeated for every event, still fit the arithmetic.
    let mut total = 0;
    for _ in 0..16 {
        let unit = rest.find(|letter: char| !letter.is_ascii_digit())?;
        let end = rest[unit..].find(|letter: char| letter.is_ascii_digit());
        let (part, after) = rest.split_at(end.map_or(rest.len(), |end| unit + end));
        total += match part.strip_suffix("ms") {
            Some(digits) => digits.parse::<u32>().ok()?.into(),
            None => part.parse::<Duration>().ok()?.millis(),
        };
        if after.is_empty() {
            return Some(sign * total);
        }
        rest = after;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_add_up_their_parts() {
        assert_eq!(milliseconds("+9m30s"), Some(570_000));
        assert_eq!(milliseconds("-1d1ms"), Some(-86_400_001));
        assert_eq!(milliseconds("0"), Some(0));
        for text in ["", "5", "5m3", "m", "+", "1.5h", "2026-03-10"] {
            assert_eq!(milliseconds(text), None, "{text}");
        }
    }
}
