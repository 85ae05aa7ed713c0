//! Decides which packs to build, and what goes into each.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::{Mode, Pack, Request, Templates};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::link::RuleId;
use crate::lint;
use crate::lower::Settings;
use crate::survey::{Counts, Review};
use crate::target::Target;
use crate::workspace::{Job, LoadedRules, Project, parallel};

const DEFAULT_FOLDER: &str = "packs";

/// The packs that a command asks for. What it leaves open comes from the tenant, then the project.
pub struct Order<'a> {
    pub project: &'a Project,
    pub target: Option<Target>,
    /// The names of the wanted tenants. With none, all are wanted.
    pub tenants: &'a [String],
    /// With a `target` this is the pack's folder, and otherwise it holds a folder for each pack.
    pub output: Option<&'a Path>,
    pub mode: Option<Mode>,
    /// What the one site has of the rules' events.
    pub survey: Option<&'a Counts>,
    pub templates: Option<&'a Path>,
    pub version: &'a str,
}

/// One pack to build.
pub struct Site {
    pub target: Target,
    /// The release of the SIEM to write for.
    pub version: Option<&'static str>,
    pub folder: PathBuf,
    /// The project as the site has it.
    pub project: Project,
}

/// A site's pack, which is not yet on disk.
pub struct Built {
    pub site: Site,
    pub pack: Pack,
    /// Warnings for the exclusions and the values that had no effect.
    pub unused: Vec<Diagnostic>,
    /// The warnings on the whole pack, and the errors of the `unknown` file.
    pub problems: Vec<Diagnostic>,
    /// A file that could not be understood, and so may hold a filter.
    pub(super) unknown: Option<String>,
}

impl Order<'_> {
    /// The sites of the given target, else of the tenants, else of the project's targets.
    pub fn sites(&self) -> Result<Vec<Site>> {
        let config = &self.project.config;
        let root = self.output.or(config.output.as_deref()).unwrap_or(Path::new(DEFAULT_FOLDER));
        let of_target = |target: Target| Site {
            target,
            version: None,
            folder: root.join(target.to_string()),
            project: self.project.clone(),
        };
        let of_tenant = |project: Project| {
            let tenant = project.tenant.as_ref()?;
            let (target, version, folder) =
                (tenant.target, tenant.version, root.join(&tenant.name));
            Some(Site { target, version, folder, project })
        };
        let tenants = || self.project.for_tenants(self.tenants);
        Ok(match (self.target, self.output) {
            (Some(target), Some(folder)) => {
                vec![Site { folder: folder.into(), ..of_target(target) }]
            }
            (Some(target), None) => vec![of_target(target)],
            (None, _) if config.tenants.is_empty() && self.tenants.is_empty() => {
                BTreeSet::from_iter(&config.targets).into_iter().copied().map(of_target).collect()
            }
            (None, _) => tenants()?.into_iter().filter_map(of_tenant).collect(),
        })
    }

    pub fn build(&self, site: Site, loaded: &LoadedRules, selected: &[RuleId]) -> Result<Built> {
        let rules = &loaded.rules;
        let (project, tenant) = (&site.project, site.project.tenant.as_ref());
        let mut taken = project.selected(rules);
        taken.retain(|id| selected.binary_search(id).is_ok());
        let (excluded, mut wanted): (Vec<_>, Vec<_>) =
            taken.into_iter().partition(|id| loaded.excluded.contains(id));
        let settings = Settings { version: site.version, ..project.settings()? };
        let unused = project.unused_values(&settings, loaded, false);
        let templates = self.templates.or(project.config.templates.as_deref());
        let job = Job { rules, settings: &settings, target: site.target };
        let (dead, doubts): (Vec<_>, Vec<_>) = (self.review(job, &wanted)?.into_iter())
            .partition(|(_, finding)| finding.code == Code::CannotFire);
        let dead_ids: BTreeSet<_> = dead.iter().map(|(id, _)| id).collect();
        wanted.retain(|id| !dead_ids.contains(id));
        let pack = Pack::build(&Request {
            job,
            wanted: &wanted,
            excluded: &excluded,
            dead: &dead,
            tenant: tenant.map(|tenant| tenant.name.as_str()),
            mode: self.mode.or(tenant.and_then(|it| it.mode)).unwrap_or(Mode::Disabled),
            version: self.version,
            ignore: &project.config.ignore,
            templates: &Templates::load(site.target.backend(), templates)?,
        })?;
        let unknown = rules.unknowns().find(|id| !loaded.excluded.contains(id));
        let warnings = pack.warnings.iter().map(|text| Diagnostic::new(Code::Caveat, text));
        let errors = unknown.iter().flat_map(|&id| rules[id].problems.clone());
        let doubts = doubts.into_iter().map(|(_, finding)| finding);
        let problems =
            pack.findings.iter().cloned().chain(doubts).chain(warnings).chain(errors).collect();
        let unknown = unknown.map(|id| rules.source(id).name().to_owned());
        Ok(Built { site, pack, unused, problems, unknown })
    }

    /// The survey's findings on some rules, but for those that are silenced.
    fn review(&self, job: Job, ids: &[RuleId]) -> Result<Vec<(RuleId, Diagnostic)>> {
        let Some(counts) = self.survey else { return Ok(Vec::new()) };
        counts.among(&[job.target])?;
        let (review, ignore) = (Review::new(job, counts), &self.project.config.ignore);
        let findings = parallel(ids, |&id| {
            let mut findings = review.findings(id);
            findings.retain(|finding| !lint::is_silenced(job.rules, id, ignore, finding.code));
            Vec::from_iter(findings.into_iter().map(|finding| (id, finding)))
        });
        Ok(findings.concat())
    }
}
