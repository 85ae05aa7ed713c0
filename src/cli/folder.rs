//! Moves to the folder of `sigc.yml`, so that no path in a result depends on where sigc was started.

use std::collections::BTreeMap;
use std::env;
use std::path::Path;

use anyhow::{Context, Result};
use clap::builder::{PathBufValueParser, StringValueParser, TypedValueParser, ValueParser};
use clap::{CommandFactory, FromArgMatches, Parser};

use super::report::Reporter;
use super::{Cli, Command};
use crate::pipeline::Pipelines;
use crate::source::STDIN;
use crate::workspace::{self, Overrides, Project, library, root};

/// Reads the arguments, and enters the project that governs the current folder.
pub(super) fn enter(reporter: &mut Reporter) -> Result<Command> {
    let (command, here) = (Cli::parse().command, env::current_dir().unwrap_or_default());
    let has_project = match &command {
        Command::Init(_) | Command::Explain(_) | Command::Completions(_) => false,
        Command::List(args) => args.reads_rules(),
        _ => true,
    };
    let Some(top) = root::governing(&here).filter(|top| has_project && *top != here) else {
        return Ok(command);
    };
    let matches = rebasing(Cli::command(), here.strip_prefix(top)?).get_matches();
    change_to(top)?;
    reporter.note(format_args!("using the project in `{}`; paths start there", top.display()));
    Ok(Cli::from_arg_matches(&matches)?.command)
}

/// The same command, with each path among its arguments taken as relative to `folder`.
fn rebasing(command: clap::Command, folder: &Path) -> clap::Command {
    let rebase = |arg: clap::Arg| {
        let (folder, names_rules) = (folder.to_owned(), arg.is_positional());
        if arg.get_value_parser().type_id() == ValueParser::path_buf().type_id() {
            arg.value_parser(PathBufValueParser::new().map(move |path| {
                let is_built_in = names_rules && library::in_place_of(&path).is_some();
                if is_built_in || path == Path::new(STDIN) {
                    path
                } else {
                    root::joined(&folder, &path)
                }
            }))
        } else if arg.get_id() == "pipeline" {
            arg.value_parser(StringValueParser::new().map(move |name| pipeline(&folder, &name)))
        } else {
            arg
        }
    };
    command.mut_args(rebase).mut_subcommands(|inner| rebasing(inner, folder))
}

fn pipeline(folder: &Path, name: &str) -> String {
    let path = Path::new(name);
    if Pipelines::is_built_in(name) || !path.exists() && path.extension().is_none() {
        return name.to_owned();
    }
    root::joined(folder, path).to_string_lossy().into_owned()
}

/// Visits the current project, and each other one that governs a file of a commit, in its folder.
pub fn each_project(
    overrides: &Overrides,
    reporter: &mut Reporter,
    mut visit: impl FnMut(Project, &mut Reporter) -> Result<()>,
) -> Result<()> {
    let here = env::current_dir().context("cannot find the current folder")?;
    let has_settings = root::settings_in(&here).is_some();
    // A commit does not name what it deletes, so every project may be concerned.
    let inner: Vec<_> = if has_settings { Vec::new() } else { root::beneath(&here).collect() };
    let mut files: BTreeMap<_, _> = inner.iter().map(|top| (top.clone(), Vec::new())).collect();
    for path in &overrides.paths {
        let whole = root::joined(&here, path);
        for top in inner.iter().filter(|top| top.starts_with(&whole) && **top != whole) {
            files.entry(top.clone()).or_default().push(".".into());
        }
        let (top, path) = match root::governing(&whole).filter(|top| *top != here) {
            Some(top) => (top, root::joined(Path::new(""), whole.strip_prefix(top)?)),
            // Beside the projects, a workflow or the like is no reason to look for another.
            None if !inner.is_empty() && workspace::holds_no_rule(path) => continue,
            None => (here.as_path(), path.clone()),
        };
        files.entry(top.to_owned()).or_default().push(path);
    }
    if files.is_empty() || has_settings {
        files.entry(here.clone()).or_default();
    }
    for (top, paths) in files {
        let mut overrides = Overrides { paths, ..overrides.clone() };
        if top == here {
            overrides.inner_projects.clone_from(&inner);
        } else {
            let shown = top.strip_prefix(&here).unwrap_or(&top).display();
            reporter.note(format_args!("using the project in `{shown}`; paths start there"));
            overrides.values.iter_mut().for_each(|path| *path = root::joined(&here, path));
            overrides.pipelines.iter_mut().flatten().for_each(|it| *it = pipeline(&here, it));
        }
        change_to(&top)?;
        visit(Project::open(overrides)?, reporter)?;
        change_to(&here)?;
    }
    Ok(())
}

fn change_to(folder: &Path) -> Result<()> {
    env::set_current_dir(folder).with_context(|| format!("cannot enter `{}`", folder.display()))
}
