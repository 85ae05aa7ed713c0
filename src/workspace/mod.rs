//! Loads rule files once, for any number of commands, targets and settings.

mod across;
mod columns;
mod compile;
mod config;
mod earlier;
mod exclusion;
mod inputs;
pub mod library;
mod loader;
mod neighbours;
mod postprocess;
mod project;
mod reach;
pub mod root;
mod roots;
mod selection;
mod tenant;
mod test_files;

#[cfg(feature = "cli")]
mod file_names;
#[cfg(feature = "cli")]
mod forms;
#[cfg(feature = "cli")]
mod runnable;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

pub use across::AcrossTenants;
pub use compile::{Compiled, Job};
pub use earlier::Failures;
pub use inputs::Inputs;
pub use loader::LoadedRules;
pub use postprocess::Made;
pub use project::{Overrides, Project};
pub use selection::Selection;
pub use tenant::{Mode, Tenant};
pub use test_files::{test_files, tested_path, tested_stem};
#[cfg(feature = "cli")]
pub use {file_names::file_names, forms::Forms, runnable::runnable};

use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::link::RuleSet;
use crate::parse;
use crate::sigma::Document;
use crate::source::{self, SourceFile};

/// Fewer items than this take less time than starting threads does.
const WORTH_THREADS: usize = 16;

/// A file and its documents.
type Parsed = (Arc<SourceFile>, Vec<Document>);

/// Maps in order, on all cores if there is enough to do.
pub fn parallel<T: Sync, U: Send>(items: &[T], map: impl Fn(&T) -> U + Sync + Send) -> Vec<U> {
    if items.len() < WORTH_THREADS {
        items.iter().map(map).collect()
    } else {
        items.par_iter().map(map).collect()
    }
}

/// A file that may hold rules.
pub struct RulePath {
    pub path: PathBuf,
    /// Whether it has to hold one. That goes for a file that was named, not for one in a folder.
    pub expects_rule: bool,
}

/// The files that some files and folders stand for, once each and in path order.
pub fn find(paths: &[impl AsRef<Path>]) -> Result<Vec<RulePath>> {
    let mut files = Vec::new();
    for path in paths.iter().map(AsRef::as_ref) {
        let is_stdin = path == Path::new(source::STDIN);
        if library::holds(path) {
            files.extend(library::rules_at(path).map(|path| RulePath { path, expects_rule: true }));
        } else if !is_stdin
            && path.metadata().map_err(|error| source::unreadable(path, &error))?.is_dir()
        {
            let found = source::yaml_files(path).into_iter().filter(|path| !is_reserved(path));
            files.extend(
                found.map(|path| RulePath { path: without_dot(&path), expects_rule: false }),
            );
        } else {
            files.push(RulePath { path: without_dot(path), expects_rule: !is_reserved(path) });
        }
    }
    if paths.len() > 1 {
        files.sort_by(|one, other| one.path.cmp(&other.path));
        let mut seen = HashSet::new();
        files.retain(|file| {
            seen.insert(file.path.canonicalize().unwrap_or_else(|_| file.path.clone()))
        });
    }
    Ok(files)
}

fn without_dot(path: &Path) -> PathBuf {
    let bare = path.strip_prefix(".").ok().filter(|bare| *bare != Path::new(source::STDIN));
    bare.unwrap_or(path).to_owned()
}

/// Whether the name is that of a rule's tests or of a project's settings.
fn is_reserved(path: &Path) -> bool {
    let stem = path.file_stem().unwrap_or_default().as_encoded_bytes();
    let ending = stem.last_chunk::<5>();
    stem.eq_ignore_ascii_case(b"sigc") || ending.is_some_and(|it| it.eq_ignore_ascii_case(b".test"))
}

/// Reads, parses and links these files alone, outside any project.
pub fn load(files: &[RulePath]) -> RuleSet {
    RuleSet::link(parallel(files, read_rules).into_iter().flatten().collect())
}

/// Whether a path is that of a file with nothing of Sigma in it.
pub fn holds_no_rule(path: &Path) -> bool {
    read_rules(&RulePath { path: path.to_owned(), expects_rule: false }).is_none()
}

/// Reads a file from the disk or from the built-in library.
fn read(path: &Path) -> Result<Arc<SourceFile>> {
    library::file(path).map_or_else(|| SourceFile::read(path), Ok)
}

/// `None` for a file that holds no rule and need not. What goes wrong stands as a broken rule.
fn read_rules(file: &RulePath) -> Option<Parsed> {
    let (source, documents) = match read(&file.path) {
        Ok(source) => parsed(source, file.expects_rule),
        Err(problem) => unreadable(&file.path, problem),
    };
    (!documents.is_empty()).then_some((source, documents))
}

/// The rules in text that is already at hand.
pub fn load_sources(sources: &[Arc<SourceFile>]) -> RuleSet {
    RuleSet::link(parallel(sources, |source| parsed(Arc::clone(source), true)))
}

/// The built-in library.
fn load_library() -> RuleSet {
    let mut sources = library::files();
    sources.retain(|source| !is_reserved(source.path()));
    load_sources(&sources)
}

fn unreadable(path: &Path, problem: Diagnostic) -> Parsed {
    let source = SourceFile::new(path, "");
    let documents = vec![parse::unreadable(&source, problem)];
    (source, documents)
}

fn parsed(source: Arc<SourceFile>, expects_rule: bool) -> Parsed {
    let mut documents = if expects_rule || !is_reserved(source.path()) {
        parse::parse(&source)
    } else {
        Vec::new()
    };
    if documents.is_empty() && expects_rule {
        let problem =
            Diagnostic::new(Code::NotARule, format!("`{}` holds no Sigma rule", source.name()))
                .at(&Span::new(&source, 0..0))
                .help("a rule has `title`, `logsource` and `detection`");
        documents.push(parse::unreadable(&source, problem));
    }
    (source, documents)
}
