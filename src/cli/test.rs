//! `sigc test`.

use std::io::{self, Write};

use anyhow::Result;

use super::args::ChangeArgs;
use super::examples;
use super::output::{self, counted};
use super::report::Reporter;
use crate::diagnostic::{Code, Diagnostic, Report, is_unprintable};
use crate::testing::CaseReader;
use crate::workspace::{self, AcrossTenants};

/// Run the NAME.test.yml beside each rule
#[derive(clap::Args)]
#[command(after_help = examples::TEST)]
pub struct Args {
    #[command(flatten)]
    files: ChangeArgs,
}

struct Tally {
    path: String,
    passed: usize,
    failed: usize,
}

pub fn run(mut args: Args, reporter: &mut Reporter) -> Result<()> {
    for path in &mut args.files.rules.paths.paths {
        *path = workspace::tested_path(path);
    }
    let (mut tallies, mut untested) = (Vec::new(), 0);
    let (named, is_commit) = (&args.files.rules.paths.tenant, args.files.changed);
    args.files.each_project(reporter, |project, reporter| {
        // Unless a tenant is named, a shared rule is tested once, with the shared values.
        let has_files = project.config.tenants.iter().any(|tenant| !tenant.paths.is_empty());
        let mut views =
            if has_files || !named.is_empty() { project.for_tenants(named)? } else { Vec::new() };
        views.retain(|view| !named.is_empty() || !view.config.own_paths.is_empty());
        if views.is_empty() || named.is_empty() && project.is_concerned() {
            views.insert(0, project);
        }
        let mut across = AcrossTenants::default();
        for view in &views {
            let is_wanted = view.owns(view.tenant.is_none() || !named.is_empty());
            let settings = view.settings()?;
            let loaded = view.changed_rules(is_commit, |_, _| Vec::new())?;
            reporter.origins(&loaded);
            let mut found: Vec<_> = loaded.warnings().collect();
            found.extend(view.unused_values(&settings, &loaded, false));
            found.extend(loaded.problems());
            let files = loaded.test_files().into_iter();
            let mut files: Vec<_> = files.filter_map(|file| file.report(&mut found)).collect();
            files.retain(|file| is_wanted(file.path()));
            let reader = CaseReader::new(&loaded.rules, &settings);
            let results = workspace::parallel(&files, |file| reader.read(file, |it| it.check()));
            for (file, results) in files.iter().zip(results) {
                let passed = results.iter().filter(|result| result.is_ok()).count();
                let (path, failed) = (file.name().to_owned(), results.len() - passed);
                tallies.push(Tally { path, passed, failed });
                found.extend(results.into_iter().filter_map(Result::err).flatten());
            }
            let rule_files = loaded.files_to_test().into_iter().filter(|path| is_wanted(path));
            untested += rule_files.count().saturating_sub(files.len());
            across.add(view, found);
        }
        reporter.extend(across.finish());
        Ok(())
    })?;

    match untested {
        _ if tallies.is_empty() && !is_commit => reporter.report(
            Diagnostic::new(Code::NoTests, "no rule here has a test file")
                .help("write `NAME.test.yml` beside `NAME.yml`"),
        ),
        0 => {}
        untested => reporter.note(format_args!("{} with no tests", counted(untested, "rule file"))),
    }
    output::to_stdout(|out| summary(out, &tallies))
}

fn summary(out: &mut dyn Write, tallies: &[Tally]) -> io::Result<()> {
    for Tally { path, passed, failed } in tallies {
        let (path, cases) = (path.replace(is_unprintable, " "), counted(passed + failed, "case"));
        match failed {
            0 => writeln!(out, "ok      {path} ({cases})")?,
            _ => writeln!(out, "FAILED  {path} ({failed} of {cases})")?,
        }
    }
    let passed: usize = tallies.iter().map(|tally| tally.passed).sum();
    let failed: usize = tallies.iter().map(|tally| tally.failed).sum();
    writeln!(out, "{passed} passed, {failed} failed")
}
