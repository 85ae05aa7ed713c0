//! What a rule means, with nothing left of YAML, modifiers, placeholders or pipelines.
//!
//! Every rule picks out events. A plain rule does so with a predicate. A correlation picks the
//! events of its inputs at which its condition holds, so it can be an input in turn.

mod case;
mod connector;
pub mod constant;
mod correlation;
mod data_model;
mod definition;
mod duration;
mod events;
mod formula;
mod lists;
mod lookup;
mod member;
mod note;
mod pattern;
mod predicate;
pub mod regex;
mod shown;
mod simplify;
pub mod wildcard;
mod window;

pub use case::lower_case;
pub use connector::Connector;
pub use correlation::*;
pub use data_model::DataModel;
pub use definition::{Definition, Extraction};
pub use duration::Duration;
pub use events::*;
pub use formula::*;
pub use lists::{drop_repeats, flattened, joined};
pub use lookup::{Fit, List, Lookup};
pub use member::{Candidate, OneMember, Pick, Place};
pub use note::*;
pub use pattern::{Pattern, Piece, has_char};
pub use predicate::*;
pub use regex::Regex;
pub use shown::{Entity, Naming, Shown};
pub use window::WindowMode;

/// One query's worth of meaning.
#[derive(Clone, Debug)]
pub struct Detection {
    pub rule: Rule,
    pub window: WindowMode,
    /// The release of the SIEM to write for, if one was chosen.
    pub version: Option<&'static str>,
    /// Fields whose values a correlation's alert lists.
    pub collect: Vec<String>,
    /// The most values that an alert lists for one field.
    pub collect_limit: usize,
    pub risk_score: Option<u8>,
    /// What a pipeline changed in the rule's meaning.
    pub notes: Vec<Note>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Rule {
    Events(Box<Events>),
    Correlation(Box<Correlation>),
}

impl Rule {
    /// The plain rules that this one reads, in written order.
    pub fn leaves(&self) -> Vec<&Events> {
        match self {
            Rule::Events(events) => vec![events],
            Rule::Correlation(correlation) => {
                correlation.feeds().flat_map(|feed| feed.rule.leaves()).collect()
            }
        }
    }

    /// How far before an alerting event, or before the end of the search, the rule has to read.
    pub fn reach(&self) -> Duration {
        match self {
            Rule::Events(_) => Duration::ZERO,
            Rule::Correlation(correlation) => {
                let inner = correlation.feeds().map(|feed| feed.rule.reach()).max();
                correlation.reach() + inner.unwrap_or_default()
            }
        }
    }
}
