//! JSON whose numbers keep their digits and their spelling.
//!
//! `serde_json` reads `1.10` and an integer past 64 bits as floats, which print differently. Such a
//! number is held as an object with one private key instead. The crate's `arbitrary_precision`
//! feature does likewise, but respells exponents, and would apply to every user of this library.

use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

use serde::de::{MapAccess, Visitor};
use serde::{Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;
use serde_json::{Number, Value};

use super::Body;

/// The key is random, so that no event can hold it.
static KEY: LazyLock<String> =
    LazyLock::new(|| format!("number {:x}", RandomState::new().hash_one(())));

/// The number with this spelling, which may be one that only YAML has, such as `0x10`.
pub fn number(spelling: &str) -> Value {
    match spelling.parse::<Number>() {
        Ok(number) if number.to_string() == spelling => number.into(),
        _ => Body::from_iter([(KEY.clone(), spelling.into())]).into(),
    }
}

/// The spelling of a number that is held as an object.
pub fn spelling(value: &Value) -> Option<&str> {
    value.as_object().filter(|object| object.len() == 1)?.get(&*KEY)?.as_str()
}

pub fn parse(text: &str) -> serde_json::Result<Value> {
    let value = event(text).map(Value::Object).or_else(|_| serde_json::from_str(text))?;
    if has_float(&value) { serde_json::from_str(&with_floats_held(text)) } else { Ok(value) }
}

/// Parses an object into a map that has room from the start, since growing one is costly.
fn event(text: &str) -> serde_json::Result<Body> {
    struct Filling(Body);

    impl<'a> Visitor<'a> for Filling {
        type Value = Body;

        fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
            f.write_str("an object")
        }

        fn visit_map<M: MapAccess<'a>>(mut self, mut map: M) -> Result<Body, M::Error> {
            while let Some((key, value)) = map.next_entry()? {
                self.0.insert(key, value);
            }
            Ok(self.0)
        }
    }

    let mut parser = serde_json::Deserializer::from_str(text);
    let body = parser.deserialize_map(Filling(Body::with_capacity((text.len() / 24).min(56))))?;
    parser.end().map(|()| body)
}

fn has_float(value: &Value) -> bool {
    match value {
        Value::Array(items) => items.iter().any(has_float),
        Value::Object(object) => object.values().any(has_float),
        scalar => scalar.is_f64(),
    }
}

/// Valid JSON, with each of its numbers as `number` holds it.
fn with_floats_held(text: &str) -> String {
    let (mut held, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(start) = rest.find(|c: char| c == '"' || c == '-' || c.is_ascii_digit()) {
        held.push_str(&rest[..start]);
        rest = &rest[start..];
        let is_string = rest.starts_with('"');
        let (token, after) =
            rest.split_at(if is_string { string_length(rest) } else { number_length(rest) });
        if is_string {
            held.push_str(token);
        } else {
            held.push_str(&number(token).to_string());
        }
        rest = after;
    }
    held + rest
}

fn string_length(text: &str) -> usize {
    let mut escaped = false;
    let closes = |byte: u8| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    };
    text.bytes().skip(1).position(closes).map_or(text.len(), |inside| inside + 2)
}

fn number_length(text: &str) -> usize {
    text.find(|c: char| !c.is_ascii_digit() && !"+-.eE".contains(c)).unwrap_or(text.len())
}

/// Serializes a value or a body with its numbers as they were written.
pub struct AsWritten<'a, T>(pub &'a T);

impl Serialize for AsWritten<'_, Value> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match (self.0, spelling(self.0)) {
            (_, Some(spelling)) => match serde_json::from_str::<&RawValue>(spelling) {
                Ok(raw) => raw.serialize(serializer),
                // JSON has no such number.
                Err(_) => spelling.serialize(serializer),
            },
            (Value::Array(items), _) => serializer.collect_seq(items.iter().map(AsWritten)),
            (Value::Object(object), _) => AsWritten(object).serialize(serializer),
            (scalar, _) => scalar.serialize(serializer),
        }
    }
}

impl Serialize for AsWritten<'_, Body> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, AsWritten(value))))
    }
}

impl<T> AsWritten<'_, T>
where
    Self: Serialize,
{
    /// Compact JSON.
    pub fn to_text(&self) -> String {
        // Most events fit, so the buffer seldom has to grow.
        let mut bytes = Vec::with_capacity(1 << 11);
        serde_json::to_writer(&mut bytes, self).expect("JSON can be written to memory");
        String::from_utf8(bytes).expect("JSON is UTF-8")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn json_comes_back_as_it_was_written() {
        let text = r#"{"a\"1.0":"2.50\\","b":[1.10,-0,3e7,1E+2,0.5,7,{"c":108234567890123456789}],"d":true}"#;
        assert_eq!(AsWritten(&parse(text).unwrap()).to_text(), text);
    }
}
