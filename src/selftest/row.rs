//! An event as a SIEM stores it.

use super::schema::{self, members};
use crate::eval::Run;
use crate::events::{Body, Event, Scalar};
use crate::ir::{Detection, Events};
use crate::testing::Outcome;
use crate::witness::KEYWORDS;

/// The field that numbers a trial's events, from one.
pub const NUMBER: &str = "sigc_event";
/// The field for text that a keyword has to find in any field.
pub const TEXT: &str = "sigc_text";

#[derive(Clone, PartialEq)]
pub struct Row {
    pub time: i64,
    /// The index or table, if a pipeline names one, and else the name of the log source.
    pub location: String,
    /// Dotted names are flat keys, and no value is null.
    pub body: Body,
}

impl Row {
    /// An event of a rule's log source, with the values that the stored fields' types can hold.
    pub fn new(rule: &Events, event: Body, time: i64) -> Self {
        let location = rule.source.locations.first().unwrap_or(&rule.source.name).clone();
        Self { time, location, body: schema::typed(rule, event) }
    }

    /// A field's values as text.
    pub fn texts(&self, name: &str) -> Vec<String> {
        let values = self.body.get(name).into_iter().flat_map(members);
        values.filter_map(Scalar::of).map(|it| it.text.into_owned()).collect()
    }

    /// The text that belongs to no field, if there is any.
    pub fn keywords(&self) -> Option<String> {
        Some(self.texts(KEYWORDS).join(" ")).filter(|text| !text.is_empty())
    }

    /// A name that the row's location takes in, which may be a list of patterns.
    pub fn index(&self) -> String {
        self.location.split(',').next().unwrap_or_default().trim().replace('*', "default")
    }
}

/// What the evaluator finds in these rows.
pub fn outcome(detection: &Detection, rows: &[Row], now: i64) -> Outcome {
    let event = |row: &Row| Event { time: Some(row.time), body: row.body.clone() };
    let events: Vec<_> = rows.iter().map(event).collect();
    Outcome::of(&Run::new([detection], Some(now)).over(&events).alerts(0))
}
