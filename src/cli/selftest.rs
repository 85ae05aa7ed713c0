//! `sigc selftest`.

use anyhow::{Result, bail};

use super::args::{Format, RuleArgs, SelectionArgs, VersionArgs, choose_a_target};
use super::examples;
use super::output::{self, counted};
use super::report::Reporter;
use crate::emit::Options;
use crate::emit::text::one_line;
use crate::link::RuleId;
use crate::selftest::{self, SelfTest};
use crate::target::Target;
use crate::testing::{Case, read_cases};
use crate::workspace::{self, Job};

/// Print queries that try rules on your SIEM, with their own events
#[derive(clap::Args)]
#[command(after_help = examples::SELFTEST)]
pub struct Args {
    /// What to test on [default: the tenant's target, else the one target in sigc.yml]
    #[arg(short, long, ignore_case = true)]
    target: Option<Target>,
    #[command(flatten)]
    version: VersionArgs,
    /// Texts to paste, or objects that have them under `query`
    #[arg(short, long, value_enum, default_value_t)]
    format: Format,
    /// Test the facts about the engine that the rules' queries rely on
    #[arg(long)]
    engine: bool,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    selection: SelectionArgs,
}

pub fn run(args: &Args, reporter: &mut Reporter) -> Result<()> {
    let project = args.rules.project(reporter)?;
    let target = match (args.target, &project.config.targets[..]) {
        (Some(target), _) | (None, &[target]) => target,
        _ => bail!(choose_a_target()),
    };
    let (mut settings, loaded) = (project.settings()?, project.rules()?);
    settings.version = args.version.chosen(&[target])?.or(settings.version);
    settings.pipelines.check(&target.backend().storage)?;
    reporter.origins(&loaded);
    let mut unused = project.unused_values(&settings, &loaded, false);
    unused.retain(|warning| !project.may_serve_another_tenant(warning));
    reporter.extend(loaded.warnings().chain(unused));
    let selected = args.selection.apply(&loaded.rules);
    if selected.is_empty() {
        reporter.note("no rule is selected");
    }
    let job = Job { rules: &loaded.rules, settings: &settings, target };
    if args.engine {
        return engine(job, &selected, args.format, reporter);
    }

    let mut cases = Vec::new();
    for file in loaded.test_files() {
        let Ok(file) = file.map_err(|problem| reporter.report(problem)) else { continue };
        for case in read_cases(&file, job.rules, &settings, Ok) {
            cases.extend(case.map_err(|problems| reporter.extend(problems)));
        }
    }
    let results = workspace::parallel(&selected, |&id| {
        let own: Vec<&Case> = cases.iter().filter(|case| case.rule == id).collect();
        selftest::of_rule(job, id, &own)
    });
    let (compiled, tests): (Vec<_>, Vec<_>) = results.into_iter().unzip();
    reporter.compiled(&compiled);
    reporter.default_version(target, settings.version);
    let tested = tests.iter().filter(|tests| tests[0].rule.query.is_some()).count();
    let tests: Vec<_> = tests.into_iter().flatten().collect();
    for SelfTest { rule, left_out, .. } in &tests {
        for left in left_out {
            let (path, case) = (&rule.path, &left.case);
            reporter.note(one_line(&format!("{path}: `{case}` is left out: {}", left.reason)));
        }
    }
    reporter.note(format_args!("self-tests for {tested} of {}", counted(selected.len(), "rule")));
    reporter.note(target.backend().commands.selftest.limits);
    output::to_stdout(|out| match args.format {
        Format::Json => output::json(out, &tests),
        Format::Text => out.write_all(&apart(tests.iter().filter_map(|it| it.rule.query.as_ref()))),
    })
}

fn engine(job: Job, selected: &[RuleId], format: Format, reporter: &mut Reporter) -> Result<()> {
    let compiled =
        workspace::parallel(selected, |&id| job.describe(id, job.query(id, Options::default())));
    reporter.compiled(&compiled);
    let tests = selftest::probes(job.target, &compiled);
    output::to_stdout(|out| match format {
        Format::Json => output::json(out, &tests),
        Format::Text => out.write_all(&apart(tests.iter().map(|test| &test.query))),
    })
}

/// The texts, with a blank line between them.
fn apart<'a>(texts: impl Iterator<Item = &'a String>) -> Vec<u8> {
    texts.map(|text| format!("{text}\n")).collect::<Vec<_>>().join("\n").into()
}
