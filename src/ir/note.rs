//! The ways in which a query can fall short of its rule.

use std::fmt;
use std::str::FromStr;

use crate::diagnostic::{Diagnostic, choose};

/// How closely a query follows its rule, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Fidelity {
    /// The query returns what the rule means, for any events.
    Exact,
    /// The notes say why not, and whether the query may miss or over-report.
    Approximate,
    /// There is no query, and the notes say what the target lacks.
    Unsupported,
    /// The rule did not load.
    Error,
}

impl Fidelity {
    /// In the order of the variants.
    const NAMES: [(&str, Self); 4] = [
        ("exact", Self::Exact),
        ("approximate", Self::Approximate),
        ("unsupported", Self::Unsupported),
        ("error", Self::Error),
    ];
}

impl fmt::Display for Fidelity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize].0)
    }
}

impl FromStr for Fidelity {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        choose("fidelity", text, &Self::NAMES)
    }
}

/// Something to know about a query. `Display` gives it in one line, which ends with its direction.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Note {
    /// What it does to the query's results.
    pub effect: Effect,
    /// The cause, worded alike for every rule so that warnings can be summed up.
    pub reason: String,
    /// The field or value that it concerns in this rule.
    pub subject: Option<String>,
}

/// What a note means for a query's results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Effect {
    /// The site has to set something up, as for any query of its connector. It is no warning.
    Prerequisite,
    /// The note is worth knowing, but the rule's meaning is kept.
    Remark,
    /// The query may miss events that the rule matches.
    MayMiss,
    /// The query may report events that the rule does not match.
    MayOverReport,
    /// The query may both miss and over-report.
    MayDiffer,
    /// The target cannot express the rule, so there is no query.
    Unsupported,
}

impl Effect {
    /// The effect on the result when the inexact part stands under a `not`.
    pub(crate) fn negated(self) -> Self {
        match self {
            Effect::MayMiss => Effect::MayOverReport,
            Effect::MayOverReport => Effect::MayMiss,
            other => other,
        }
    }

    /// The best fidelity that a query with such a note can have.
    pub fn fidelity(self) -> Fidelity {
        match self {
            Effect::Prerequisite | Effect::Remark => Fidelity::Exact,
            Effect::Unsupported => Fidelity::Unsupported,
            _ => Fidelity::Approximate,
        }
    }
}

impl Note {
    pub(crate) fn new(effect: Effect, reason: impl Into<String>) -> Self {
        Self { effect, reason: reason.into(), subject: None }
    }

    pub(crate) fn about(self, subject: impl Into<String>) -> Self {
        Self { subject: Some(subject.into()), ..self }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(subject) = &self.subject {
            write!(f, "`{subject}`: ")?;
        }
        f.write_str(&self.reason)?;
        f.write_str(match self.effect {
            Effect::MayMiss => "; may miss",
            Effect::MayOverReport => "; may over-report",
            Effect::MayDiffer => "; may miss or over-report",
            Effect::Prerequisite | Effect::Remark | Effect::Unsupported => "",
        })
    }
}
