//! One value of an event, and the ways in which a rule can read it.

use std::borrow::Cow;

use serde_json::Value;

use super::json;
use crate::ir::Number;
use crate::yaml;

/// A string, a number or a Boolean. Two are the same when they are spelled the same.
#[derive(Clone, Debug)]
pub struct Scalar<'a> {
    pub text: Cow<'a, str>,
    is_string: bool,
}

impl<'a> Scalar<'a> {
    pub fn of(value: &'a Value) -> Option<Self> {
        let text = match value {
            Value::String(text) => return Some(Self::string(text)),
            Value::Number(number) => number.to_string().into(),
            Value::Bool(value) => value.to_string().into(),
            Value::Object(_) => json::spelling(value)?.into(),
            Value::Null | Value::Array(_) => return None,
        };
        Some(Self { text, is_string: false })
    }

    pub fn string(text: impl Into<Cow<'a, str>>) -> Self {
        Self { text: text.into(), is_string: true }
    }

    pub fn detached(&self) -> Scalar<'static> {
        Scalar { text: self.text.to_string().into(), is_string: self.is_string }
    }

    /// The number that it is, or that it spells in decimal.
    pub fn number(&self) -> Option<Number> {
        // `7.0` is read as an integer, since a float would round a long one.
        let whole = match self.text.split_once('.') {
            Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => whole,
            _ => &self.text,
        };
        let real = || self.text.parse().ok().filter(|real: &f64| real.is_finite());
        let decimal = whole.parse().ok().map(Number::Integer).or_else(|| real().map(Number::Real));
        // A test file may also write a number as `0x10` or `0o20`.
        decimal.or_else(|| yaml::number(&self.text).filter(|_| !self.is_string))
    }

    pub fn to_json(&self) -> Value {
        if self.is_string {
            return self.text.as_ref().into();
        }
        self.text.parse().map_or_else(|_| json::number(&self.text), Value::Bool)
    }
}
