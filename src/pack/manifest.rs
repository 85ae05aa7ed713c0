//! `manifest.json`: what a pack holds, what it leaves out, and which files are sigc's.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::Value;

use super::entry::entry;
use super::gather::Gathered;
use super::{Files, Mode, Request, names, pretty};
use crate::link::RuleId;

pub const FILE: &str = "manifest.json";
pub const GENERATOR: &str = "sigc";

#[derive(Serialize)]
pub struct Manifest {
    generator: &'static str,
    tenant: Option<String>,
    pub target: String,
    /// The release that the queries are written for, if the target has several.
    #[serde(skip_serializing_if = "Option::is_none")]
    target_version: Option<&'static str>,
    mode: Mode,
    pub rules: Vec<Value>,
    pub left_out: Vec<LeftOut>,
    /// The lists that the queries read from the SIEM.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub lookups: Vec<Value>,
    /// What the backend says of the extension that the SIEM installs, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub extension: Option<Value>,
    /// The digest of each other file.
    files: BTreeMap<String, String>,
}

#[derive(Serialize)]
pub struct LeftOut {
    pub id: Option<String>,
    title: Option<String>,
    pub path: String,
    pub reason: Reason,
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reason {
    Error,
    Unsupported,
    NoTable,
    Excluded,
    CannotFire,
}

/// Git may change line endings on checkout, which leaves a file what it was.
pub fn digest(content: &[u8]) -> String {
    let digest = match std::str::from_utf8(content) {
        Ok(text) if text.contains('\r') => names::digest(text.replace("\r\n", "\n").as_bytes()),
        _ => names::digest(content),
    };
    digest.simple().to_string()
}

impl Manifest {
    pub fn new(request: &Request, gathered: &Gathered) -> Self {
        use crate::ir::Fidelity::{Error, Unsupported};
        let failed = gathered.compiled.iter().filter(|rule| rule.query.is_none());
        let failed = failed.map(|rule| LeftOut {
            id: rule.id.clone(),
            title: rule.title.clone(),
            path: rule.path.clone(),
            reason: match rule.fidelity {
                Error => Reason::Error,
                Unsupported => Reason::Unsupported,
                _ => Reason::NoTable,
            },
            notes: rule.notes.clone(),
        });
        let rules = request.job.rules;
        let left_out = |id: RuleId, reason, notes| LeftOut {
            id: Some(rules[id].id.clone()),
            title: Some(rules[id].document.meta.title.to_string()),
            path: rules.source(id).name().to_owned(),
            reason,
            notes,
        };
        let excluded = request.excluded.iter().map(|&id| {
            left_out(id, Reason::Excluded, vec!["the pack's settings exclude it".into()])
        });
        let dead = request.dead.iter().map(|(id, finding)| {
            let notes = [&finding.message].into_iter().chain(&finding.help).cloned();
            left_out(*id, Reason::CannotFire, notes.collect())
        });
        let versions = request.job.target.backend().versions.as_ref();
        Self {
            generator: GENERATOR,
            tenant: request.tenant.map(String::from),
            target: request.job.target.to_string(),
            target_version: versions.map(|it| request.job.settings.version.unwrap_or(it.default)),
            mode: request.mode,
            rules: gathered.rules().map(entry).collect(),
            left_out: failed.chain(excluded).chain(dead).collect(),
            lookups: Vec::new(),
            extension: None,
            files: BTreeMap::new(),
        }
    }

    /// Records the digest of each file, and then becomes one of them.
    pub fn add_to(&mut self, files: &mut Files) {
        let digests = files.iter().map(|(path, it)| (path.clone(), digest(it)));
        self.files = digests.collect();
        files.insert(FILE.into(), pretty(self));
    }

    /// The ids of the rules that it holds.
    pub fn ids(&self) -> impl Iterator<Item = &str> {
        self.rules.iter().filter_map(|rule| rule["id"].as_str())
    }
}
