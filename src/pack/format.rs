//! What a backend says about its packs.

use std::collections::HashMap;

use serde_json::Value;

use super::gather::Gathered;
use super::names::Title;
use super::schedule::{Scheduler, Timing};
use super::{Files, Request};
use crate::diagnostic::Result;
use crate::emit::Query;
use crate::ir::{Detection, Note, Source};

pub struct Format {
    /// Writes the files that the SIEM installs.
    pub contents: fn(&Request, &Gathered) -> Result<Contents>,
    /// Reads the queries back from a pack's files, which an earlier release may have written. Each
    /// is under its rule's installed id, its installed name or its slug.
    pub queries: fn(&Files) -> HashMap<String, String>,
    /// Escapes a value for the templates that are not Markdown.
    pub escape: fn(&str) -> String,
    /// The name under which the SIEM shows a rule.
    pub display_name: fn(&Request, Title) -> String,
    /// Why a pack cannot hold this query, if it cannot.
    pub refusal: fn(&str, &Detection) -> Option<Note>,
    /// The text of the macro that selects a log source, if the SIEM has macros.
    pub source_macro: Option<fn(&Source) -> String>,
    /// A kind of rule that the SIEM has built in, if that comes closer than the query does.
    pub closer_rule_type: Option<Substitute>,
    pub scheduler: Scheduler,
}

/// Gives a rule type, with a query that holds its condition, its notes and its columns.
type Substitute = fn(&Detection, Timing, &Query) -> Option<(RuleType, Query)>;

/// A kind of rule that the SIEM runs by its settings, and not by a query in one of its languages.
pub struct RuleType {
    pub name: &'static str,
    pub settings: Value,
}

/// A pack without its README and its manifest.
pub struct Contents {
    pub files: Files,
    /// What the README's template sees as `details`. Its `extension` goes into the manifest too.
    pub details: Value,
    /// What concerns the whole pack.
    pub warnings: Vec<String>,
}
