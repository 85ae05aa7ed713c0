//! From finished queries to the files that a SIEM installs: the parts that all packs share.

pub mod diff;
pub mod entity;
mod entry;
mod folder;
mod format;
pub mod gather;
pub mod load;
pub mod lookups;
mod manifest;
pub mod names;
mod readme;
mod rollout;
pub mod rule;
pub mod schedule;
mod site;
mod sources;
mod templates;
pub mod text;

use std::collections::BTreeMap;

pub use format::{Contents, Format, RuleType};
pub use rollout::{Outcome, Rollout};
pub use site::{Built, Order};

use crate::diagnostic::{Diagnostic, Name, Result};
use crate::link::RuleId;
pub use crate::workspace::Mode;
use crate::workspace::{Compiled, Job};
use load::Load;
use manifest::Manifest;
use templates::Templates;

/// Contents by path. A path has `/` between its parts, and stays inside the pack's folder.
pub type Files = BTreeMap<String, Vec<u8>>;

/// All that decides a pack's bytes.
pub struct Request<'a> {
    pub job: Job<'a>,
    /// The rules to pack.
    pub wanted: &'a [RuleId],
    /// The selected rules that the site has turned down.
    pub excluded: &'a [RuleId],
    /// Those that a survey shows cannot fire at the site, with the finding that says why.
    pub dead: &'a [(RuleId, Diagnostic)],
    pub tenant: Option<&'a str>,
    pub mode: Mode,
    /// The version of the pack, for a SIEM that keeps one.
    pub version: &'a str,
    pub templates: &'a Templates,
    /// The lints that the project silences.
    pub ignore: &'a [Name],
}

pub struct Pack {
    /// The outcome for each rule that is not excluded, with the pack's own notes.
    pub compiled: Vec<Compiled>,
    /// What concerns the whole pack.
    pub warnings: Vec<String>,
    /// The lints on its rules.
    findings: Vec<Diagnostic>,
    manifest: Manifest,
    files: Files,
}

impl Pack {
    pub fn build(request: &Request) -> Result<Self> {
        let gathered = gather::gather(request);
        let Contents { mut files, details, mut warnings } =
            (request.format().contents)(request, &gathered)?;
        let mut manifest = Manifest::new(request, &gathered);
        manifest.lookups = lookups::entries(&gathered)?;
        manifest.extension = details.get("extension").cloned();
        let load = Load::new(&gathered, request.format().scheduler.limits);
        warnings.extend(load.warning());
        let findings = gathered.rules().flat_map(|rule| rule.findings.clone()).collect();
        let coverage = readme::coverage(&gathered);
        // The pages need as much memory as the rules did.
        drop(gathered.loaded);
        let context = readme::context(&manifest, coverage, &load, details);
        files.extend(request.templates.render_each(&readme::PAGES, context)?);
        manifest.add_to(&mut files);
        Ok(Self { compiled: gathered.compiled, warnings, findings, manifest, files })
    }

    /// The titles of its rules, under the id of each technique that they are tagged with.
    pub fn techniques(&self) -> BTreeMap<&str, Vec<&str>> {
        let mut titles = BTreeMap::<_, Vec<_>>::new();
        for rule in &self.manifest.rules {
            let ids = rule["techniques"].as_array().into_iter().flatten();
            for id in ids.filter_map(|id| id.as_str()) {
                titles.entry(id).or_default().extend(rule["title"].as_str());
            }
        }
        titles
    }

    /// How many rules it holds, and how many it leaves out.
    pub fn counts(&self) -> (usize, usize) {
        (self.manifest.rules.len(), self.manifest.left_out.len())
    }
}

impl Request<'_> {
    fn format(&self) -> &'static Format {
        &self.job.target.backend().commands.pack
    }

    /// What the names of an app, its macros and its tags begin with.
    pub fn prefix(&self) -> String {
        text::slug(&format!("sigc {}", self.tenant.unwrap_or_default()))
    }
}

/// A JSON file.
pub fn pretty(value: &impl serde::Serialize) -> Vec<u8> {
    let mut bytes = serde_json::to_vec_pretty(value).expect("a pack's JSON has only text for keys");
    bytes.push(b'\n');
    bytes
}
