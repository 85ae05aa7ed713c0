//! `sigc selftest`.

use std::collections::HashMap;

use anyhow::Result;

use super::args::{Format, QueryArgs, RuleArgs, SelectionArgs};
use super::examples;
use super::output::{self, counted};
use super::report::Reporter;
use crate::emit::Options;
use crate::emit::text::one_line;
use crate::link::RuleId;
use crate::selftest::{self, SelfTest};
use crate::testing::{Case, CaseReader};
use crate::workspace::{self, Job};

/// Print queries that try rules on your SIEM, with their own events
#[derive(clap::Args)]
#[command(after_help = examples::SELFTEST)]
pub struct Args {
    #[command(flatten)]
    queries: QueryArgs,
    /// Test that the SIEM behaves as the rules' queries assume, in place of the rules themselves
    #[arg(long)]
    engine: bool,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    selection: SelectionArgs,
}

pub fn run(args: &Args, reporter: &mut Reporter) -> Result<()> {
    let project = args.rules.project(reporter)?;
    let target = args.queries.target(&project)?;
    let (settings, loaded) = args.queries.load(&project, target, false, reporter)?;
    let selected = args.selection.apply(&loaded.rules);
    if selected.is_empty() {
        reporter.note("no rule is selected");
    }
    let job = Job { rules: &loaded.rules, settings: &settings, target };
    if args.engine {
        return engine(job, &selected, args.queries.format, reporter);
    }

    let reader = CaseReader::new(job.rules, &settings);
    let mut cases = HashMap::<RuleId, Vec<Case>>::new();
    for file in loaded.test_files() {
        let Ok(file) = file.map_err(|problem| reporter.report(problem)) else { continue };
        for case in reader.read(&file, Ok) {
            match case {
                Ok(case) => cases.entry(case.rule).or_default().push(case),
                Err(problems) => reporter.extend(problems),
            }
        }
    }
    let results = workspace::parallel(&selected, |&id| {
        selftest::of_rule(job, id, cases.get(&id).map_or(&[], Vec::as_slice))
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
    output::to_stdout(|out| match args.queries.format {
        Format::Json => output::json(out, &tests),
        Format::Text => {
            out.write_all(&with_blank_lines(tests.iter().filter_map(|it| it.rule.query.as_ref())))
        }
    })
}

fn engine(job: Job, selected: &[RuleId], format: Format, reporter: &mut Reporter) -> Result<()> {
    let compiled =
        workspace::parallel(selected, |&id| job.describe(id, job.query(id, Options::default())));
    reporter.compiled(&compiled);
    let tests = selftest::probes(job.target, &compiled);
    output::to_stdout(|out| match format {
        Format::Json => output::json(out, &tests),
        Format::Text => out.write_all(&with_blank_lines(tests.iter().map(|test| &test.query))),
    })
}

/// The texts, with a blank line between them.
fn with_blank_lines<'a>(texts: impl Iterator<Item = &'a String>) -> Vec<u8> {
    texts.map(|text| format!("{text}\n")).collect::<Vec<_>>().join("\n").into()
}
