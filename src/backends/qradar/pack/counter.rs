//! A count or a distinct count as the rule engine's counter, whose window slides.

use serde::Serialize;

use super::keys::{Key, OrObstacle};
use crate::backends::qradar::{aql, fields};
use crate::emit::Notes;
use crate::ir::{Aggregate, Correlation, Duration, Effect, Function, Note, WindowMode};
use crate::pack::schedule::in_minutes;

/// The built-in fields whose spelling in a counter is known, with that spelling and their label.
const BUILT_IN: [(&str, &str, &str); 4] = [
    ("username", "userName", "Username"),
    ("sourceip", "sourceIP", "Source IP"),
    ("destinationip", "destinationIP", "Destination IP"),
    ("destinationport", "destinationPort", "Destination Port"),
];

#[derive(Serialize)]
pub struct Counter {
    least: i64,
    same: Vec<Property>,
    /// Empty if it counts events.
    different: Vec<Property>,
    window: Window,
}

#[derive(Serialize)]
pub struct Property {
    pub name: String,
    label: String,
    #[serde(skip)]
    pub is_built_in: bool,
    #[serde(skip)]
    pub formula: Option<String>,
}

/// A span in the rule engine's units, rounded up to whole minutes.
#[derive(Serialize)]
pub struct Window {
    pub length: i64,
    pub unit: &'static str,
}

/// The least count that passes, if the condition says no more than that.
pub fn floor(aggregate: &Aggregate) -> OrObstacle<i64> {
    let least = aggregate.condition.least_count();
    let least = least.filter(|&least| least > 0 && aggregate.measures.len() == 1);
    least.ok_or("a function test sets one floor under one count")
}

/// The field whose values a count tells apart, unless it counts events.
pub fn counted<'a>(rule: &Correlation, aggregate: &'a Aggregate) -> OrObstacle<Option<&'a String>> {
    match &aggregate.measures[0].function {
        _ if rule.inputs.len() > 1 => Err("a function test counts all of its rules"),
        Function::Count => Ok(None),
        Function::Distinct(fields) if fields.len() == 1 => Ok(fields.first()),
        _ => Err("a function test counts only events, or the values of one property"),
    }
}

impl Counter {
    /// `None` if no export shows a counter like it. One with no key is such a counter.
    pub fn new(rule: &Correlation, least: i64, counted: Option<&String>) -> Option<Self> {
        let property = |name: &String| Key::find(rule, &[0], name).ok().map(Property::new);
        (!rule.keys.is_empty()).then_some(Self {
            least,
            same: rule.keys.iter().map(property).collect::<Option<_>>()?,
            different: counted.into_iter().map(property).collect::<Option<_>>()?,
            window: Window::new(rule.timespan),
        })
    }

    pub fn properties(&self) -> impl Iterator<Item = &Property> {
        self.same.iter().chain(&self.different)
    }

    /// Says where it differs from its rule, beyond what holds for every counter.
    pub fn note_differences(&self, rule: &Correlation, mode: WindowMode, notes: &mut Notes) {
        let mut note = |effect, reason| notes.push(Note::new(effect, reason));
        match mode {
            WindowMode::Sliding => {}
            WindowMode::Fixed => note(Effect::MayOverReport, "a counter has no clock buckets"),
            WindowMode::Range => note(Effect::MayMiss, "a counter reads only the timespan"),
        }
        if rule.timespan.millis() % 60_000 != 0 {
            note(Effect::MayOverReport, "a counter's window is rounded up to whole minutes");
        }
        if self.different.is_empty() && rule.feeds().count() > 1 {
            note(Effect::MayMiss, "a counter counts an event once, even if two rules match it");
        }
    }
}

impl Property {
    fn new(key: Key) -> Self {
        if let Some((_, name, label)) = BUILT_IN.iter().find(|it| it.0 == key.name) {
            let (name, label) = (name.to_string(), label.to_string());
            return Self { name, label, is_built_in: true, formula: None };
        }
        // A counter lists its properties with commas between them. An AQL property stands in for
        // a name that such a list would break, and for a built-in field of unknown spelling.
        let is_listable = !key.name.contains(',') && key.name.trim() == key.name;
        let Key { name, formula } = match is_listable && fields::built_in(&key.name).is_none() {
            true => key,
            false => Key::computed(&key.name, aql::name(&key.name)),
        };
        Self { label: name.clone(), name, is_built_in: false, formula }
    }
}

impl Window {
    pub fn new(span: Duration) -> Self {
        let (length, unit) = match in_minutes(span) {
            minutes if minutes % 1440 == 0 && minutes > 1440 => (minutes / 1440, "days"),
            minutes if minutes % 60 == 0 && minutes > 60 => (minutes / 60, "hours"),
            minutes => (minutes, "minutes"),
        };
        Self { length, unit }
    }
}
