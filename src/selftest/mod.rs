//! Queries that carry their own events and compare the result with what the rule means, so that a
//! user can try a rule on a SIEM without sending it any data.

mod cases;
mod derived;
mod engine;
mod marks;
mod row;
mod rule;
mod schema;
mod stored;
mod trial;

pub use engine::{Probe, probes};
pub use marks::Marks;
pub use row::{NUMBER, Row, TEXT};
pub use rule::{SelfTest, of_rule};
pub use schema::{Schema, nesting_refusal};
pub use trial::{SEPARATOR, Trial};

/// What tells one rule's self-test from another's.
pub struct Heading<'a> {
    /// On one line.
    pub title: String,
    pub path: &'a str,
}

/// How one backend writes self-tests.
pub struct Format {
    /// What its self-tests do not show, for the user to read.
    pub limits: &'static str,
    /// Whether the language can be given events. If not, a trial has none.
    pub takes_events: bool,
    /// The longest text to paste. A rule's cases are spread over several texts to stay within it.
    pub most_bytes: usize,
    /// Why a trial cannot be written, if it cannot.
    pub refusal: fn(&Trial) -> Option<&'static str>,
    /// The text that runs these trials of one rule, and names it.
    pub print: fn(&Heading, &[Trial]) -> String,
    /// The facts about the engine that queries rely on.
    pub probes: &'static [Probe],
    /// The text that tests one of them, given the names of the rules that rely on it.
    pub print_probe: fn(&Probe, &str) -> String,
}
