//! `sigc copy`.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::init;
use super::report::Reporter;
use crate::diagnostic::{Code, Diagnostic};
use crate::workspace::{Overrides, Project, library};

/// Copy built-in rules and their tests into the project, to edit them; no file is overwritten
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  sigc copy token_replay\n  sigc copy token_replay -o tenants/acme"
)]
pub struct Args {
    /// A built-in rule, by the name of its file without `.yml`
    #[arg(value_name = "NAME", required = true)]
    names: Vec<String>,
    /// The folder for the copies [default: the first of the paths in sigc.yml, else ./rules]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

pub fn run(args: &Args, reporter: &mut Reporter) -> Result<()> {
    let project = Project::open(Overrides::default())?;
    let folder = args.output.clone().unwrap_or_else(|| project.rule_folder());
    let rules = args.names.iter().map(|name| find(name)).collect::<Result<Vec<_>, _>>()?;
    let paths = rules.iter().flat_map(|rule| [rule.clone(), rule.with_extension("test.yml")]);
    let files: Vec<_> = paths.filter_map(|path| library::file(&path)).collect();
    let copies = files
        .iter()
        .map(|file| (folder.join(file.path().file_name().unwrap_or_default()), file.text()));
    init::add_files(copies, reporter)?;
    if project.config.library != Some(true) {
        reporter.note("`library: true` in sigc.yml keeps the other built-in rules beside yours");
    }
    Ok(())
}

fn find(name: &str) -> Result<PathBuf, Diagnostic> {
    library::named(Path::new(name)).ok_or_else(|| {
        let rules: Vec<_> = library::rules_at(Path::new(library::ROOT)).collect();
        Diagnostic::new(Code::UnknownRule, format!("the library has no rule `{name}`"))
            .suggest(name, rules.iter().filter_map(|path| path.file_stem()?.to_str()))
    })
}
