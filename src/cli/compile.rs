//! `sigc compile`.

use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::args::{Format, QueryArgs, RuleArgs, SelectionArgs};
use super::examples;
use super::output;
use super::report::Reporter;
use crate::backends;
use crate::emit::Options;
use crate::link::RuleId;
use crate::target::Target;
use crate::workspace::{self, Compiled, Failures, Inputs, Job, LoadedRules};

/// Compile rules to queries
#[derive(clap::Args)]
#[command(after_help = examples::COMPILE)]
pub struct Args {
    #[command(flatten)]
    queries: QueryArgs,
    /// Write to a file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write a file for each rule
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    output_dir: Option<PathBuf>,
    /// Mirror the rules' folders under --output-dir
    #[arg(long, requires = "output_dir")]
    keep_folders: bool,
    /// End a plain rule's query with the rule's `fields`
    #[arg(long, conflicts_with_all = ["native", "baseline"])]
    fields: bool,
    #[arg(long, conflicts_with = "baseline", help = examples::NATIVE)]
    native: bool,
    /// Show how each measure is spread over groups, to choose a threshold
    #[arg(long)]
    baseline: bool,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    selection: SelectionArgs,
}

pub fn run(args: &Args, reporter: &mut Reporter) -> Result<()> {
    let project = args.rules.project(reporter)?;
    let target = match args.native {
        true => native_target(args.queries.target)?,
        false => args.queries.target(&project)?,
    };
    let (mut settings, LoadedRules { rules, .. }) =
        args.queries.load(&project, target, args.native, reporter)?;
    settings.values.has_open_thresholds = args.baseline;
    let selected = args.selection.apply(&rules);
    // Freeing each value of each rule would only delay the exit.
    let rules = ManuallyDrop::new(rules);
    let job = Job { rules: &rules, settings: &settings, target };
    let options = Options { baseline: args.baseline, ..Options::default() };
    let compiled = workspace::parallel(&selected, |&id| {
        let query = match (args.native, args.fields) {
            (true, _) => job.native_query(id),
            (_, true) => job.query_with_fields(id),
            _ => job.query(id, options),
        };
        job.describe(id, query)
    });
    let compiled = ManuallyDrop::new(compiled);
    reporter.compiled(&compiled);
    reporter.default_version(target, settings.version);
    summarize(&compiled, reporter);
    let is_finalized = args.finalizes(job, reporter);
    let all: Vec<_> = selected.iter().copied().zip(compiled.iter()).collect();
    let content = |rules: &[(RuleId, &Compiled)], usual: Vec<u8>| {
        let finalized = is_finalized.then(|| job.finalize(rules)).transpose()?;
        anyhow::Ok(finalized.map_or(usual, |text| (text + "\n").into()))
    };
    let whole = || {
        let mut usual = Vec::new();
        write_all(&mut usual, &compiled, args.queries.format)?;
        content(&all, usual)
    };
    let files = match (&args.output, &args.output_dir) {
        (Some(path), _) if path != Path::new("-") => vec![(path.clone(), whole()?)],
        (_, Some(folder)) => {
            let names = workspace::file_names(
                &rules,
                args.keep_folders.then(|| project.paths()).as_deref(),
            );
            let file = |&(id, rule): &(RuleId, &Compiled)| {
                let (path, usual) =
                    in_own_file(rule, &folder.join(&names[&id]), args.queries.format)?;
                Some(content(&[(id, rule)], usual).map(|content| (path, content)))
            };
            all.iter().filter_map(file).collect::<Result<_>>()?
        }
        _ if is_finalized => {
            return whole().and_then(|it| output::to_stdout(|out| out.write_all(&it)));
        }
        _ => return output::to_stdout(|out| write_all(out, &compiled, args.queries.format)),
    };
    let failures = Failures::of(&compiled, &rules, reporter.strict && reporter.failed);
    save(files, &Inputs::of(&project, &settings, &rules), &failures, reporter)
}

impl Args {
    /// Whether the output goes through the pipelines' finalizers. If there are any, it says so.
    fn finalizes(&self, job: Job, reporter: &mut Reporter) -> bool {
        let has_any = job.settings.pipelines.have_finalizers(&job.target.backend().storage);
        let applies = matches!(self.queries.format, Format::Text) && !self.native;
        match (has_any, applies) {
            (true, true) => {
                reporter.note("the text that `finalizers` add is yours, and is not checked")
            }
            (true, false) => {
                reporter.note("`finalizers` do not run with `--format json` or `--native`")
            }
            (false, _) => {}
        }
        has_any && applies
    }
}

/// The target whose hand-written queries `--native` prints.
fn native_target(asked: Option<Target>) -> Result<Target> {
    let mut targets = backends::natives().map(|native| native.target);
    if let Some(target) = targets.find(|&target| asked.is_none_or(|asked| asked == target)) {
        return Ok(target);
    }
    let languages: Vec<_> = backends::natives().map(|native| native.language_name).collect();
    let asked = asked.map(|target| target.to_string()).unwrap_or_default();
    bail!("`--native` prints {}, so it does not go with `--target {asked}`", languages.join(" or "))
}

fn summarize(compiled: &[Compiled], reporter: &mut Reporter) {
    let failed = compiled.iter().filter(|rule| rule.query.is_none()).count();
    match compiled.len() {
        0 => reporter.note("no rule is selected"),
        total if total > 1 && failed > 0 => {
            reporter.note(format_args!("{} of {total} rules compiled", total - failed))
        }
        _ => {}
    }
}

fn write_all(out: &mut dyn Write, compiled: &[Compiled], format: Format) -> io::Result<()> {
    if matches!(format, Format::Json) {
        return output::json(out, compiled);
    }
    for (position, text) in compiled.iter().filter_map(titled).enumerate() {
        out.write_all(if position > 0 { b"\n" } else { b"" })?;
        out.write_all(text.as_bytes())?;
    }
    Ok(())
}

/// The path and the content of a rule's file. As text, a rule with no query has none.
fn in_own_file(rule: &Compiled, stem: &Path, format: Format) -> Option<(PathBuf, Vec<u8>)> {
    let (extension, content) = match format {
        Format::Text => (rule.language.emitter().extension, titled(rule)?),
        Format::Json => ("json", output::pretty(rule)),
    };
    Some((stem.with_extension(extension), content.into()))
}

/// A query that opens with a pipe opens with a generating command, which no comment may precede.
/// Postprocessed text may be a file of any kind, so it gets no comment.
fn titled(rule: &Compiled) -> Option<String> {
    let (query, heading) = (rule.query.as_ref()?, rule.heading());
    if rule.is_postprocessed() {
        return Some(format!("{query}\n"));
    }
    let [first, last] = if query.starts_with('|') { [query, &heading] } else { [&heading, query] };
    Some([first, "\n", last, "\n"].concat())
}

fn save(
    mut files: Vec<(PathBuf, Vec<u8>)>,
    inputs: &Inputs,
    failures: &Failures,
    reporter: &mut Reporter,
) -> Result<()> {
    for (path, _) in &files {
        if let Some(kind) = inputs.kind_at(path) {
            bail!("`{}` is one of the {kind} files, so it is not overwritten", path.display());
        }
    }
    files.retain(|(path, content)| {
        let Some(reason) = failures.reason_to_keep(path, content) else { return true };
        let path = path.display();
        reporter.note(format_args!(
            "`{path}` is left as it was, since {reason}; delete it to replace it"
        ));
        false
    });
    output::to_files(&files)
}
