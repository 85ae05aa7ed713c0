//! `sigc check`.

mod formats;

use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::{Result, bail};

use super::args::{ChangeArgs, VersionArgs};
use super::examples;
use super::output::{self, counted};
use super::report::Reporter;
use crate::diagnostic::{Code, Diagnostic};
use crate::link::RuleId;
use crate::lint::{self, Linter};
use crate::survey::{Counts, Review};
use crate::target::Target;
use crate::workspace::{AcrossTenants, Job, Project, parallel};

/// Find mistakes in rules, and rules that can never match or always do
#[derive(clap::Args)]
#[command(after_help = examples::CHECK)]
pub struct Args {
    /// Also report the rules that are unsupported or approximate on these targets [default: the
    /// targets in sigc.yml, and each tenant's]
    #[arg(
        short,
        long = "target",
        value_name = "TARGET",
        value_delimiter = ',',
        ignore_case = true
    )]
    targets: Vec<Target>,
    #[command(flatten)]
    version: VersionArgs,
    /// Report the rules that cannot fire at a site, given the exported results of `sigc survey`
    #[arg(long, value_name = "FILE")]
    survey: Vec<PathBuf>,
    /// How to write the findings
    #[arg(short, long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    files: ChangeArgs,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// With source lines
    #[default]
    Text,
    /// An object for each finding
    Json,
    /// Annotations for GitHub Actions
    Github,
    /// SARIF 2.1.0, for code scanning
    Sarif,
}

pub fn run(args: &Args, reporter: &mut Reporter) -> Result<()> {
    let counts = Counts::read(&args.survey)?;
    let surveyed = counts.as_ref().map(|counts| match &args.targets[..] {
        [] => Ok((counts, counts.target)),
        asked => counts.among(asked).map(|target| (counts, target)),
    });
    let survey = surveyed.transpose()?;
    let (mut findings, mut checked) = (Vec::new(), HashSet::new());
    let mut count = 0;
    args.files.each_project(reporter, |project, reporter| {
        let views = args.views(project)?;
        let mut targets: Vec<_> = views.iter().flat_map(|it| args.targets(it)).copied().collect();
        targets.extend(survey.map(|(_, target)| target));
        let version = args.version.chosen(&targets)?;
        let mut across = AcrossTenants::default();
        for view in &views {
            across.add(view, args.check(view, version, survey, &mut checked, reporter)?);
        }
        findings.extend(across.finish());
        count += checked.drain().count();
        Ok(())
    })?;
    findings.iter_mut().for_each(|finding| reporter.weigh(finding));

    match args.format {
        Format::Text => output::styled_to_stdout(|out| {
            findings.iter().try_for_each(|finding| writeln!(out, "{}", reporter.draw(finding)))
        }),
        Format::Json => output::to_stdout(|out| output::json(out, &formats::json(&findings))),
        Format::Github => output::to_stdout(|out| {
            findings.iter().try_for_each(|finding| writeln!(out, "{}", formats::github(finding)))
        }),
        Format::Sarif => output::to_stdout(|out| output::json(out, &formats::sarif(&findings))),
    }?;
    let errors = findings.iter().filter(|finding| finding.is_error()).count();
    reporter.note(format_args!(
        "checked {}: {}, {}{}",
        counted(count, "rule"),
        counted(errors, "error"),
        counted(findings.len() - errors, "warning"),
        if findings.is_empty() { "" } else { "; `sigc explain CODE` says more" },
    ));
    Ok(())
}

impl Args {
    /// The project as each tenant has it, and without a tenant if that has a target of its own.
    fn views(&self, project: Project) -> Result<Vec<Project>> {
        let named = &self.files.rules.paths.tenant;
        match (&self.survey[..], &named[..]) {
            ([], _) | (_, [_]) => {}
            (_, []) => return Ok(vec![project]),
            _ => bail!("a survey is of one site, so name one `--tenant`"),
        }
        let mut views = project.for_tenants(named)?;
        let has_targets = !self.targets(&project).is_empty() && project.is_concerned();
        if views.is_empty() || named.is_empty() && has_targets {
            views.insert(0, project);
        }
        Ok(views)
    }

    /// `--target` takes the place of a tenant's target only if the command names that tenant.
    fn targets<'a>(&'a self, project: &'a Project) -> &'a [Target] {
        let keeps_own = project.tenant.is_some() && self.files.rules.paths.tenant.is_empty();
        if self.targets.is_empty() || keeps_own { &project.config.targets } else { &self.targets }
    }

    /// The findings for one view of a project. The place of each rule is added to `checked`.
    fn check(
        &self,
        project: &Project,
        version: Option<&'static str>,
        survey: Option<(&Counts, Target)>,
        checked: &mut HashSet<(String, usize)>,
        reporter: &mut Reporter,
    ) -> Result<Vec<Diagnostic>> {
        let (targets, mut settings) = (self.targets(project), project.settings()?);
        let mut change = project.changed_rules(self.files.changed, lint::inspect)?;
        reporter.origins(&change);
        settings.version = version.or(settings.version);
        for target in targets {
            reporter.default_version(*target, settings.version);
            settings.pipelines.check(&target.backend().storage)?;
        }
        let mut others = project.unused_values(&settings, &change, false);
        project.narrow(&mut change);
        let rules = &change.rules;
        // The documents that one Sigma 1 rule stands for begin where it does, so they count once.
        let place = |&id: &RuleId| (rules.source(id).name().to_owned(), rules[id].document.offset);
        checked.extend(change.affected.iter().map(place));
        if let Some((counts, target)) = survey {
            settings.pipelines.check(&target.backend().storage)?;
            let review = Review::new(Job { rules, settings: &settings, target }, counts);
            let mut outputs = change.affected.clone();
            outputs.retain(|&id| rules[id].is_output);
            others.extend(parallel(&outputs, |&id| review.findings(id)).concat());
        }
        let ignore = &project.config.ignore;
        let findings = Linter { change: &change, settings: &settings, targets, ignore }.run(others);
        // A tenant's pack needs each value, whereas the shared rules may leave it to the tenants.
        let judge = |finding: Diagnostic| match (finding.code, &project.tenant) {
            (Code::PlaceholderWithoutValue, Some(_)) => {
                Some(finding.recoded(Code::UnboundPlaceholder))
            }
            (Code::PlaceholderWithoutValue, None) if !project.config.tenants.is_empty() => None,
            _ => Some(finding),
        };
        Ok(findings.into_iter().filter_map(judge).collect())
    }
}
