//! `sigc run`.

mod escaping;
mod feed;
mod files;
mod print;
mod summary;
mod thresholds;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::args::{Format, RuleArgs, SelectionArgs, load};
use super::output::{self, counted};
use super::report::Reporter;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::eval::{self, Run};
use crate::events::{DateOrder, TIME_FIELDS, time};
use crate::ir::{Detection, Effect, Rule};
use crate::link::{RuleId, RuleSet};
use crate::lower::Settings;
use crate::sigma::Document;
use crate::source::STDIN;
use crate::values::Scope;
use crate::workspace::{self, Forms};
use files::Places;
use print::Heading;
use thresholds::Subject;

const EXAMPLES: &str = "\
Examples:
  sigc run rules/ --events export.ndjson
  sigc run rule.yml --events export.json --now 2026-03-10T12:00:00Z --format json
  sigc run rule.yml --events last-month.ndjson --baseline";

/// Try rules on exported events
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file or folder of JSON, CSV, evtx, Windows XML, Zeek, auditd or syslog, gzipped or not, or
    /// `-` for standard input. May be repeated
    #[arg(short, long, value_name = "PATH", required = true)]
    events: Vec<PathBuf>,
    /// A line for each alert, or an object for each
    #[arg(short, long, value_enum, default_value_t)]
    format: Format,
    /// The field that holds each event's time [default: the one that its log source uses]
    #[arg(long, value_name = "NAME")]
    time_field: Option<String>,
    /// How to read a date such as 3/4/2026 [default: as the file's other dates show]
    #[arg(long, value_enum, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// The end of the search, as RFC 3339 or since 1970 [default: the latest event's time]
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    now: Option<i64>,
    /// Show how each measure is spread over groups, to choose a threshold
    #[arg(long)]
    baseline: bool,
    /// Say why each rule did or did not fire. With `--baseline`, draw the spread as on a terminal
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    selection: SelectionArgs,
}

fn parse_time(text: &str) -> Result<i64, &'static str> {
    time::parse(text).ok_or("expected a time such as 2026-03-10T12:00:00Z or 1773144000")
}

pub fn run(args: &Args, reporter: &mut Reporter) -> Result<()> {
    let is_stdin = |path: &PathBuf| path == Path::new(STDIN);
    if args.events.iter().any(is_stdin) && args.rules.paths.paths.iter().any(is_stdin) {
        bail!("standard input can hold the rules or the events, but not both");
    }
    let (mut settings, loaded) = load(&args.rules.project(reporter)?, false, reporter)?;
    let rules = loaded.rules;
    settings.values.has_open_thresholds = args.baseline;
    let ready = runnable_rules(&rules, &args.selection.apply(&rules), &settings, reporter);
    let recognises =
        !args.rules.without_pipeline && args.rules.pipeline.iter().all(|name| name == "default");
    let forms = recognises.then(|| Forms::new(&rules, &settings, &ready)).transpose()?;
    let mut run = Run::new(ready.iter().map(|(_, detection)| detection), args.now).indexed();
    if let Some(forms) = &forms {
        run = run.recognising(forms);
    }
    if args.explain && !args.baseline {
        run = run.explaining();
    }
    let time_fields = match &args.time_field {
        Some(name) => vec![name.as_str()],
        None => [&settings.pipelines.time_fields()[..], &TIME_FIELDS[..]].concat(),
    };
    let correlates = ready.iter().any(|(_, it)| matches!(it.rule, Rule::Correlation(_)));
    let matter = correlates || args.now.is_some();
    let times = feed::Times { fields: &time_fields, order: args.date_order, matter };
    let (events, places) = feed::feed(&mut run, &args.events, &times, reporter)?;

    for (position, (id, _)) in ready.iter().enumerate() {
        warn_of_gaps(&run, position, rules[*id].document.span(), &time_fields, &places, reporter);
    }
    if run.late() > 0 {
        reporter.note(format_args!("left out {} after `--now`", counted(run.late(), "event")));
    }
    if let (None, Some(now)) = (args.now, run.now())
        && ready.iter().any(|(_, detection)| eval::depends_on_now(&detection.rule))
    {
        let now = time::show(now);
        reporter
            .note(format_args!("the search ends at the latest event, {now}; `--now` changes that"));
    }

    let headings = ready.iter().map(|(id, detection)| Heading {
        id: &rules[*id].id,
        title: &rules[*id].document.meta.title,
        path: rules.source(*id).name(),
        risk_score: detection.risk_score,
    });
    if args.baseline {
        let subjects = ready.iter().enumerate().map(|(position, (id, detection))| Subject {
            run: &run,
            position,
            detection,
            linked: &rules[*id],
            scope: Scope::new(&settings.values, &rules, *id),
        });
        show_baselines(&run, headings.collect(), subjects.collect(), args, reporter)
    } else {
        show_alerts(&run, headings.collect(), events, &places, args, reporter)
    }
}

/// The selected rules that the evaluator can run. The others are reported.
fn runnable_rules(
    rules: &RuleSet,
    selected: &[RuleId],
    settings: &Settings,
    reporter: &mut Reporter,
) -> Vec<(RuleId, Detection)> {
    let lowered = workspace::parallel(selected, |&id| workspace::runnable(rules, id, settings));
    let mut ready = Vec::new();
    for (&id, outcome) in selected.iter().zip(lowered) {
        match outcome {
            Ok(detection) => match skipping(&detection, &rules[id].document) {
                Some(warning) => reporter.report(warning),
                None => ready.push((id, detection)),
            },
            Err(problems) => reporter.extend(problems),
        }
    }
    ready
}

/// The warning for a rule that a pipeline calls unsupported.
fn skipping(detection: &Detection, document: &Document) -> Option<Diagnostic> {
    let lacks = detection.notes.iter().filter(|note| note.effect == Effect::Unsupported);
    let lacks: Vec<_> = lacks.map(ToString::to_string).collect();
    let message = format!("skipped this rule, which is unsupported: {}", lacks.join("; "));
    (!lacks.is_empty()).then(|| Diagnostic::new(Code::Caveat, message).at(document.span()))
}

/// Warns of the events that one rule could not judge.
fn warn_of_gaps(
    run: &Run,
    rule: usize,
    span: &Span,
    time_fields: &[&str],
    places: &Places,
    reporter: &mut Reporter,
) {
    if let Some(line) = run.undecided(rule) {
        let line = places.show(line);
        let message = format!("a regex gave up at its limit, first on {line} of the events");
        let help = "it counts as no match, so alerts may be wrong: anchor or simplify the regex";
        reporter.report(Diagnostic::new(Code::Caveat, message).at(span).help(help));
    }
    if let oversized @ [line, ..] = run.oversized(rule) {
        let count = counted(oversized.len(), "matching event");
        let line = places.show(*line);
        let message = format!(
            "left out {count} whose arrays give too many combinations, the first on {line}"
        );
        reporter.report(
            Diagnostic::new(Code::Caveat, message).at(span).help(eval::combinations_help()),
        );
    }
    if let untimed @ [line, ..] = run.untimed(rule) {
        let count = counted(untimed.len(), "matching event");
        let line = places.show(*line);
        let message = format!("left out {count} with no time, the first on {line}");
        let help =
            format!("looked in `{}`; `--time-field` names another field", time_fields.join("`, `"));
        reporter.report(Diagnostic::new(Code::UntimedEvent, message).at(span).help(help));
    }
}

fn show_baselines(
    run: &Run,
    headings: Vec<Heading>,
    subjects: Vec<Subject>,
    args: &Args,
    reporter: &mut Reporter,
) -> Result<()> {
    let positions: Vec<_> = (0..headings.len()).collect();
    let spreads = workspace::parallel(&positions, |&rule| run.baseline(rule));
    let plain = spreads.iter().filter(|spreads| spreads.is_none()).count();
    if plain > 0 {
        let plain = counted(plain, "plain rule");
        reporter.note(format_args!("left out {plain}: only correlations have measures"));
    }
    let spreads = spreads.into_iter().map(Option::unwrap_or_default);
    let rules: Vec<_> = headings.iter().copied().zip(spreads).collect();
    let draws = args.format == Format::Text && (args.explain || io::stdout().is_terminal());
    output::to_stdout(|out| {
        print::baselines(out, &rules, args.format)?;
        let mut drawn = subjects.iter().zip(&rules).filter(|_| draws);
        drawn.try_for_each(|(subject, (_, spreads))| subject.draw(out, spreads))
    })?;
    summary::summarize(run, &headings, &[], reporter);
    Ok(())
}

fn show_alerts(
    run: &Run,
    headings: Vec<Heading>,
    events: usize,
    places: &Places,
    args: &Args,
    reporter: &mut Reporter,
) -> Result<()> {
    let positions: Vec<_> = (0..headings.len()).collect();
    let alerts = workspace::parallel(&positions, |&rule| run.alerts(rule));
    let counts: Vec<_> = alerts.iter().map(Vec::len).collect();
    let total = counted(counts.iter().sum(), "alert");
    let rules: Vec<_> = headings.iter().copied().zip(alerts).collect();
    output::to_stdout(|out| print::alerts(out, &rules, places, args.format))?;
    if args.explain {
        summary::explain(run, &headings, &counts, &|position| places.show(position), reporter);
    }
    summary::summarize(run, &headings, &counts, reporter);
    let (rules, events) = (counted(rules.len(), "rule"), counted(events, "event"));
    reporter.note(format_args!("{total} from {rules} over {events}"));
    Ok(())
}
