//! `sigc pack`.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use anyhow::{Result, bail};

use super::args::{RuleArgs, SelectionArgs, VersionArgs, choose_a_target};
use super::output::counted;
use super::report::{Reporter, in_one_line};
use super::{diff, examples};
use crate::diagnostic::{Code, Diagnostic};
use crate::pack::{Built, Mode, Order, Outcome, Rollout};
use crate::survey::Counts;
use crate::target::Target;
use crate::workspace::{AcrossTenants, Overrides, Project};

/// More findings of one kind than this are not drawn with their source lines.
const DRAWN: usize = 10;

/// Build what a SIEM installs, for one site or for each tenant
#[derive(clap::Args)]
#[command(after_help = examples::PACK)]
pub struct Args {
    /// Build one pack for this target [default: the tenants in sigc.yml, else its targets]
    #[arg(short, long, ignore_case = true, conflicts_with = "tenant")]
    target: Option<Target>,
    #[command(flatten)]
    version: VersionArgs,
    /// The folder of the pack, or without `--target`, the one that holds a folder for each pack
    /// [default: a folder under the `output` in sigc.yml, else under ./packs]
    #[arg(short, long, value_name = "DIR", alias = "output-dir")]
    output: Option<PathBuf>,
    /// Write nothing, and exit with 1 if a pack on disk is out of date
    #[arg(long)]
    check: bool,
    /// Write nothing, and show the rules that would be added, removed and changed
    #[arg(long)]
    diff: bool,
    /// How to write `--diff`
    #[arg(short, long, value_enum, default_value_t, requires = "diff")]
    format: diff::Format,
    /// Ship the rules enabled
    #[arg(long)]
    enable: bool,
    /// Ship the rules running, but raising no notable or incident
    #[arg(long, conflicts_with = "enable")]
    dry_run_mode: bool,
    /// Leave out the rules and filters with these ids, names or file stems; `*` is any text
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    exclude: Vec<String>,
    /// Leave out the rules that cannot fire at the site, given the exported results of `sigc survey`
    #[arg(long, value_name = "FILE")]
    survey: Vec<PathBuf>,
    /// Take templates from this folder before the built-in ones
    #[arg(long, value_name = "DIR")]
    templates: Option<PathBuf>,
    #[arg(long, value_name = "X.Y.Z", default_value = "1.0.0", value_parser = version)]
    #[arg(help = examples::APP_VERSION)]
    app_version: String,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    selection: SelectionArgs,
}

fn version(text: &str) -> Result<String, &'static str> {
    let is_number = |part: &str| part.parse::<u32>().is_ok_and(|it| it.to_string() == part);
    let fits = text.split('.').count() == 3 && text.split('.').all(is_number);
    let version = fits.then(|| text.to_owned());
    version.ok_or("expected three numbers, such as 1.4.0")
}

pub fn run(args: &Args, reporter: &mut Reporter) -> Result<()> {
    let overrides = Overrides { exclude: args.exclude.clone(), ..args.rules.overrides(reporter) };
    let project = Project::open(overrides)?;
    let survey = Counts::read(&args.survey)?;
    let order = Order {
        project: &project,
        target: args.target,
        tenants: &args.rules.paths.tenant,
        output: args.output.as_deref(),
        mode: Mode::of_flags(args.enable, args.dry_run_mode),
        survey: survey.as_ref(),
        templates: args.templates.as_deref(),
        version: &args.app_version,
    };
    let sites = order.sites()?;
    if sites.is_empty() {
        bail!("{}, or list `tenants` in sigc.yml", choose_a_target());
    }
    if survey.is_some() && sites.len() > 1 {
        bail!("a survey is of one site, so choose that with `--tenant` or `--target`");
    }
    let version = args.version.chosen(&Vec::from_iter(sites.iter().map(|site| site.target)))?;
    let mut packs = Vec::new();
    let mut found = Vec::new();
    for mut site in sites {
        site.version = version.or(site.version);
        let loaded = site.project.offered_rules()?;
        reporter.origins(&loaded);
        let selected = args.selection.apply(&loaded.rules);
        if selected.is_empty() {
            bail!("no rule is selected, so there is nothing to pack");
        }
        reporter.default_version(site.target, site.version);
        let built = order.build(site, &loaded, &selected)?;
        let mut all: Vec<_> = loaded.warnings().chain(built.unused.iter().cloned()).collect();
        all.extend(of_rules(&built, reporter));
        all.extend(built.problems.iter().cloned());
        found.push(all);
        packs.push(built);
    }
    let mut across = AcrossTenants::default();
    packs.iter().zip(found).for_each(|(built, found)| across.add(&built.site.project, found));
    report_briefly(across.finish(), reporter);
    let rollout = Rollout::plan(&packs)?;
    if args.diff {
        diff::print(&rollout, args.format)?;
    } else {
        reporter.extend(rollout.losses());
    }
    if args.check || args.diff {
        reporter.extend(args.check.then(|| rollout.stale()).into_iter().flatten());
    } else if reporter.strict && reporter.failed {
        reporter.note("nothing is written, because of `--strict`");
    } else {
        rollout.apply(|outcome| match outcome {
            Outcome::Refused(refusal) => reporter.report(refusal),
            Outcome::Written(built, problem) => {
                reporter.note(summary(built));
                reporter.extend(problem);
            }
        })?;
    }
    Ok(())
}

/// The errors and warnings of a pack's rules. Many notes on fidelity become one warning, since the
/// pack lists them and they stop nothing without `--strict`.
fn of_rules(built: &Built, reporter: &mut Reporter) -> Vec<Diagnostic> {
    let mut found = reporter.hold(|reporter| reporter.compiled(&built.pack.compiled));
    let is_note = |it: &Diagnostic| matches!(it.code, Code::Approximate | Code::Caveat);
    if !reporter.strict && found.iter().filter(|it| is_note(it)).count() > DRAWN {
        found.retain(|it| !is_note(it));
        let noted = built.pack.compiled.iter().filter(|rule| rule.diagnostics.iter().any(is_note));
        let message = format!(
            "{} are approximate or have a caveat; `{}` gives the reasons",
            counted(noted.count(), "rule"),
            built.site.folder.join("rule-list.md").display(),
        );
        found.push(Diagnostic::new(Code::Approximate, message));
    }
    found
}

fn summary(Built { site, pack, .. }: &Built) -> String {
    let (folder, (held, left_out)) = (site.folder.display(), pack.counts());
    let mut summary = format!("{folder}: {} for {}", counted(held, "rule"), site.target);
    if left_out > 0 {
        summary += &format!(", and {left_out} left out (see its rule-list.md)");
    }
    summary
}

/// Of many findings of one kind, the first shows the source and the help, and the rest take a line each.
fn report_briefly(found: Vec<Diagnostic>, reporter: &mut Reporter) {
    let mut counts = HashMap::<Code, usize>::new();
    found.iter().for_each(|it| *counts.entry(it.code).or_default() += 1);
    let mut drawn = HashSet::new();
    for it in found {
        let is_drawn = drawn.insert(it.code) || counts[&it.code] <= DRAWN;
        reporter.report(if is_drawn { it } else { in_one_line(&it) });
    }
}
