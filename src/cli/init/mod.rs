//! `sigc init`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::output;
use super::report::Reporter;

const FILES: [(&str, &str); 5] = [
    ("sigc.yml", include_str!("files/sigc.yml")),
    ("values.yml", include_str!("files/values.yml")),
    ("rules/failed_logins.yml", include_str!("files/failed_logins.yml")),
    ("rules/failed_logins.test.yml", include_str!("files/failed_logins.test.yml")),
    (".pre-commit-config.yaml", include_str!("files/pre-commit-config.yaml")),
];

/// Start a rule repository; no file is overwritten
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  sigc init\n  sigc init detections")]
pub struct Args {
    /// The folder to fill
    #[arg(value_name = "DIR", default_value = ".")]
    folder: PathBuf,
}

pub fn run(args: &Args, reporter: &mut Reporter) -> Result<()> {
    let file = |(name, text): (&str, &'static str)| {
        let path = args.folder.join(name);
        let path = path.strip_prefix(".").unwrap_or(&path);
        // A new `.yml` would hide the settings in a `.yaml`.
        let other = path.with_extension("yaml");
        (if other.exists() { other } else { path.to_owned() }, text)
    };
    add_files(FILES.map(file), reporter)?;
    reporter.note("next: `sigc check`, `sigc test`, and `pre-commit install` in a Git repository");
    Ok(())
}

/// Writes the files that are not there yet, and says which were created and which were kept.
pub fn add_files<'a>(
    files: impl IntoIterator<Item = (PathBuf, &'a str)>,
    reporter: &mut Reporter,
) -> Result<()> {
    let mut created = String::new();
    for (path, text) in files {
        let shown = path.display();
        match create(&path, text).with_context(|| format!("cannot write `{shown}`"))? {
            true => created += &format!("created {shown}\n"),
            false => reporter.note(format_args!("kept `{shown}`, which exists")),
        }
    }
    output::to_stdout(|out| out.write_all(created.as_bytes()))
}

/// False if something of that name is there already.
fn create(path: &Path, text: &str) -> io::Result<bool> {
    path.parent().map(fs::create_dir_all).transpose()?;
    match File::create_new(path) {
        Ok(mut file) => file.write_all(text.as_bytes()).map(|()| true),
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Ok(false),
        Err(error) => Err(error),
    }
}
