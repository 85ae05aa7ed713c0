//! Asks a site which events it has, and judges rules by the answer.
//!
//! ```text
//! rules -> plan -> a query for each probe -> the SIEM -> counts -> review
//! ```

mod counts;
mod lag;
mod needs;
mod plan;
mod probe;
mod review;

pub use counts::Counts;
pub use plan::{Question, plan};
pub use probe::{LAG, LONGEST_LAG, OLDEST, Probe, WINDOW, late_columns};
pub use review::Review;

use crate::emit::Notes;
use crate::target::Language;

/// How one SIEM is surveyed.
pub struct Surveyor {
    pub language: Language,
    /// Gives one row with the probe's columns, even if there is no event.
    pub query: fn(&Probe, &mut Notes) -> String,
    /// The built-in connectors that a site may have in place of a default one.
    pub alternatives: &'static [&'static str],
    /// Whether a plain rule misses an event that is older on arrival than its look-back.
    pub limits_age: bool,
}
