//! `sigc survey`.

use anyhow::Result;

use super::args::{Format, QueryArgs, RuleArgs, SelectionArgs};
use super::examples;
use super::output;
use super::report::Reporter;
use crate::survey::{self, Question};
use crate::workspace::Job;

/// Print queries that count a site's events, for `check --survey` and `pack --survey`
#[derive(clap::Args)]
#[command(after_help = examples::SURVEY)]
pub struct Args {
    #[command(flatten)]
    queries: QueryArgs,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    selection: SelectionArgs,
}

pub fn run(args: &Args, reporter: &mut Reporter) -> Result<()> {
    let project = args.rules.project(reporter)?;
    let target = args.queries.target(&project)?;
    let (settings, loaded) = args.queries.load(&project, target, false, reporter)?;
    let job = Job { rules: &loaded.rules, settings: &settings, target };
    let (questions, problems) = survey::plan(job, &args.selection.apply(job.rules));
    reporter.extend(problems);
    reporter.default_version(target, settings.version);
    output::to_stdout(|out| match args.queries.format {
        Format::Json => output::json(out, &questions),
        Format::Text => write!(out, "{}", Vec::from_iter(questions.iter().map(titled)).join("\n")),
    })?;
    reporter.note(match questions.len() {
        0 => "there is no log source to survey",
        _ => {
            "run each query, export its row as CSV or JSON, and pass that to `sigc check --survey`"
        }
    });
    Ok(())
}

fn titled(question: &Question) -> String {
    let mut title = question.source.clone();
    title.extend(question.alternative.map(|name| format!(", if the site's connector is {name}")));
    format!("{}\n{}\n", question.language.emitter().comment(&title), question.query)
}
