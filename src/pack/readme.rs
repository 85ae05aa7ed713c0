//! The pages that every pack has for its reader.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::gather::Gathered;
use super::load::Load;
use super::manifest::Manifest;
use super::rule::Rule;
use crate::attack::Entry;

pub const PAGES: [&str; 2] = ["README.md", "rule-list.md"];

/// What their templates see: the manifest, and beside it the backend's own `details`.
pub fn context(manifest: &Manifest, coverage: Value, load: &Load, details: Value) -> Value {
    let mut context = json!(manifest);
    context["coverage"] = coverage;
    context["load"] = json!(load);
    context["lookups"] = json!(manifest.lookups);
    context["details"] = details;
    context
}

/// How many rules there are under each tactic and its techniques, as a template sees it.
pub fn coverage(gathered: &Gathered) -> Value {
    let mut tactics = BTreeMap::<&Entry, (usize, BTreeMap<&Entry, usize>)>::new();
    for (tactic, techniques) in gathered.rules().flat_map(Rule::coverage) {
        let (rules, counts) = tactics.entry(tactic).or_default();
        *rules += 1;
        for technique in techniques {
            *counts.entry(technique).or_default() += 1;
        }
    }
    let count = |it: &Entry, rules| json!({"id": it.id, "name": it.name, "rules": rules});
    let coverage = tactics.into_iter().map(|(tactic, (rules, techniques))| {
        let mut tactic = count(tactic, rules);
        tactic["techniques"] = techniques.into_iter().map(|(it, n)| count(it, n)).collect();
        tactic
    });
    coverage.collect()
}
