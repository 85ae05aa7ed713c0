//! Events: how they are read from exported logs, and how a rule sees their fields.

mod calendar;
mod export;
mod fields;
mod formats;
mod input;
pub mod json;
mod line_feeds;
mod providers;
mod scalar;
mod size;
pub mod time;
mod tree;
mod windows;

pub use calendar::{Clock, DateOrder};
pub use export::{Export, only_among, take_objects};
pub use fields::{Fields, Member, Slot};
pub use formats::{Record, Records, embedded_event, records};
pub use scalar::Scalar;
pub use size::Size;

/// Where an event's time is looked for, in this order.
pub const TIME_FIELDS: [&str; 21] = [
    "timestamp",
    "@timestamp",
    "_time",
    "TimeGenerated",
    "data.date",
    "TimeCreated",
    "EventTime",
    "UtcTime",
    "eventTime",
    "published",
    "CreationTime",
    "createdDateTime",
    "activityDateTime",
    "eventTimestamp",
    "requestReceivedTimestamp",
    "Timestamp",
    "id.time",
    "time",
    "ts",
    "date",
    "created_at",
];

/// The fields of an event, as JSON.
pub type Body = serde_json::Map<String, serde_json::Value>;

/// One log record.
#[derive(Clone, Debug, Default)]
pub struct Event {
    /// Milliseconds since 1970. Without a time, an event is left out of correlations.
    pub time: Option<i64>,
    pub body: Body,
}

/// The time in the first of `TIME_FIELDS` that holds one.
pub fn usual_time(body: &Body) -> Option<i64> {
    Clock::new(&TIME_FIELDS, None).time(&Fields::of(body))
}
