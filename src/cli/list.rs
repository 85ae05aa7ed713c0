//! `sigc list`.

use anyhow::{Result, bail};
use clap::{Subcommand, ValueEnum};

use super::args::{PathArgs, SelectionArgs};
use super::output;
use super::report::Reporter;
use super::{coverage, examples};
use crate::diagnostic::Code;
use crate::pipeline;
use crate::target::{Naming, Target};
use crate::workspace::Overrides;

/// List targets, pipelines, lints, rules or ATT&CK coverage
#[derive(clap::Args)]
#[command(after_help = examples::LIST)]
pub struct Args {
    #[command(subcommand)]
    subject: Subject,
    /// A table, or an object for each row
    #[arg(short, long, value_enum, default_value_t, global = true)]
    format: Format,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
    /// A layer for ATT&CK Navigator, for `coverage` alone
    Navigator,
}

impl Args {
    pub fn reads_rules(&self) -> bool {
        matches!(self.subject, Subject::Rules { .. } | Subject::Coverage(_))
    }
}

#[derive(Subcommand)]
enum Subject {
    /// The targets and their other names
    Targets,
    /// The built-in pipelines, and the log sources for which each runs with no -p
    Pipelines,
    /// The codes of errors and warnings
    Lints,
    /// The rules that give a query
    Rules {
        #[command(flatten)]
        paths: PathArgs,
        #[command(flatten)]
        selection: SelectionArgs,
    },
    /// The ATT&CK techniques that a pack's rules cover, and those that they miss
    Coverage(Box<coverage::Args>),
}

pub fn run(args: &Args, reporter: &mut Reporter) -> Result<()> {
    match &args.subject {
        Subject::Coverage(options) => coverage::run(options, args.format, reporter),
        _ if matches!(args.format, Format::Navigator) => {
            bail!("`--format navigator` is for `sigc list coverage`")
        }
        Subject::Targets => print(args.format, ["target", "aliases", "description"], targets()),
        Subject::Pipelines => pipelines(args.format),
        Subject::Lints => print(args.format, ["code", "name", "severity", "summary"], lints()),
        Subject::Rules { paths, selection } => {
            let rows = rules(paths, selection, reporter)?;
            print(args.format, ["path", "type", "level", "id", "title", "filters"], rows)
        }
    }
}

fn print<const N: usize>(format: Format, header: [&str; N], rows: Vec<[String; N]>) -> Result<()> {
    output::to_stdout(|out| match format {
        Format::Text => {
            output::table(out, header.map(str::to_uppercase).each_ref().map(String::as_str), rows)
        }
        Format::Json | Format::Navigator => {
            let object =
                |row: [String; N]| header.into_iter().zip(row).collect::<serde_json::Value>();
            output::json(out, &rows.into_iter().map(object).collect::<Vec<_>>())
        }
    })
}

fn targets() -> Vec<[String; 3]> {
    let row = |target: Target| {
        let Naming { name, aliases, description } = target.naming();
        [name.into(), aliases.join(", "), description.into()]
    };
    Target::ALL.map(row).into()
}

/// A table has no room for the connectors' sources.
fn pipelines(format: Format) -> Result<()> {
    let storages = crate::backends::ALL.iter().map(|backend| &backend.storage);
    let rows = pipeline::summaries(storages)?.into_iter().map(|summary| {
        let names: Vec<_> = summary.connectors.iter().map(|it| it.name.as_str()).collect();
        let sources: Vec<_> = summary.connectors.iter().flat_map(|it| it.sources.clone()).collect();
        [
            summary.name,
            summary.target.unwrap_or("all"),
            &summary.default_for.join(", "),
            summary.description,
            &names.join("; "),
            &sources.join("; "),
        ]
        .map(String::from)
    });
    let header = ["name", "target", "default_for", "description", "connectors", "sources"];
    match format {
        Format::Json | Format::Navigator => print(format, header, rows.collect()),
        Format::Text => {
            fn shown<T>([columns @ .., _sources]: [T; 6]) -> [T; 5] {
                columns
            }
            print(format, shown(header), rows.map(shown).collect())
        }
    }
}

fn lints() -> Vec<[String; 4]> {
    let row = |code: &Code| {
        [code.id(), code.name(), code.severity().name(), code.summary()].map(String::from)
    };
    Code::ALL.iter().map(row).collect()
}

fn rules(
    paths: &PathArgs,
    selection: &SelectionArgs,
    reporter: &mut Reporter,
) -> Result<Vec<[String; 6]>> {
    let project = paths.project(Overrides::default())?;
    let loaded = project.rules()?;
    reporter.origins(&loaded);
    reporter.extend(loaded.problems());
    let rules = loaded.rules;
    let row = |id| {
        let document = &rules[id].document;
        let mut filters: Vec<_> =
            rules.filters_on(id).into_iter().map(|it| rules.source(it).name()).collect();
        filters.dedup();
        [
            rules.source(id).name().to_owned(),
            document
                .correlation()
                .map_or("plain", |correlation| correlation.kind.name())
                .to_owned(),
            document.meta.level.map(|level| level.to_string()).unwrap_or_default(),
            rules[id].id.clone(),
            document.meta.title.to_string(),
            filters.join(", "),
        ]
    };
    Ok(selection
        .apply(&rules)
        .into_iter()
        .filter(|&id| rules[id].problems.is_empty())
        .map(row)
        .collect())
}
