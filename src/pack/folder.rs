//! Brings a folder up to date with a pack. A file is sigc's to replace or delete only while it has
//! the digest that the folder's manifest gives it.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;

use serde::Deserialize;
use serde_json::{Map, Value};

use super::diff::{self, Change, Side};
use super::manifest::{self, LeftOut, Reason, digest};
use super::{Files, Pack};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::Drafts;
use crate::source::unreadable;
use crate::target::Target;

/// What is read of the manifest that is already there.
#[derive(Default, Deserialize)]
struct Previous {
    generator: String,
    #[serde(default)]
    target: String,
    rules: Vec<PreviousRule>,
    files: BTreeMap<String, String>,
}

#[derive(Deserialize)]
struct PreviousRule {
    id: String,
    path: String,
    #[serde(flatten)]
    rest: Map<String, Value>,
}

enum Found {
    Nothing,
    File(Vec<u8>),
    /// A link, a folder or a device, at the path or on the way to it.
    Obstacle,
}

/// How a folder differs from a pack.
pub struct Update<'a> {
    pack: &'a Pack,
    folder: &'a Path,
    previous: Previous,
    writes: Vec<&'a str>,
    deletions: Vec<String>,
    /// Those of the `writes` that would replace what is not sigc's.
    foreign: Vec<&'a str>,
}

impl<'a> Update<'a> {
    /// Compares the folder with the pack, and writes nothing.
    pub fn plan(pack: &'a Pack, folder: &'a Path) -> Result<Self> {
        if folder.exists() && !folder.is_dir() {
            let message = format!("`{}` is not a folder", folder.display());
            return Err(Diagnostic::new(Code::InvalidValue, message));
        }
        let previous = match look(folder, manifest::FILE)? {
            Found::File(content) => serde_json::from_slice::<Previous>(&content).ok(),
            _ => None,
        };
        let previous = previous.filter(|it| it.generator == manifest::GENERATOR);
        let is_pack = previous.is_some();
        let previous = previous.unwrap_or_default();
        let is_ours = |path: &str, content: &[u8]| {
            is_pack && path == manifest::FILE || previous.files.get(path) == Some(&digest(content))
        };
        let (mut writes, mut deletions, mut foreign) = (Vec::new(), Vec::new(), Vec::new());
        for (path, wanted) in &pack.files {
            match look(folder, path)? {
                Found::File(found) if found == *wanted || digest(&found) == digest(wanted) => {
                    continue;
                }
                Found::File(found) if is_ours(path, &found) => {}
                Found::Nothing => {}
                _ => foreign.push(path.as_str()),
            }
            writes.push(path.as_str());
        }
        for path in previous.files.keys() {
            if !pack.files.contains_key(path)
                && stays_inside(path)
                && matches!(look(folder, path)?, Found::File(found) if is_ours(path, &found))
            {
                deletions.push(path.clone());
            }
        }
        // It goes last, so that the next run can finish one that was cut short.
        writes.sort_by_key(|&path| path == manifest::FILE);
        Ok(Self { pack, folder, previous, writes, deletions, foreign })
    }

    /// The files that would be written or deleted.
    pub fn changes(&self) -> Vec<&str> {
        let deletions = self.deletions.iter().map(String::as_str);
        self.writes.iter().copied().chain(deletions).collect()
    }

    /// The rules that would be added, removed or changed.
    pub fn rule_changes(&self) -> Vec<Change> {
        if self.changes().is_empty() {
            return Vec::new();
        }
        let Previous { target, rules, files, .. } = &self.previous;
        let read = |path: &String| match look(self.folder, path) {
            Ok(Found::File(content)) => Some((path.clone(), content)),
            _ => None,
        };
        let files: Files =
            files.keys().filter(|path| stays_inside(path)).filter_map(read).collect();
        let entry = |rule: &PreviousRule| {
            let mut entry = Value::Object(rule.rest.clone());
            entry["path"] = rule.path.as_str().into();
            entry
        };
        let rules: Vec<_> = rules.iter().map(entry).collect();
        let manifest = &self.pack.manifest;
        diff::changes(
            &Side::new(Target::named(target), &rules, &files),
            &Side::new(Target::named(&manifest.target), &manifest.rules, &self.pack.files),
            &manifest.left_out,
        )
    }

    /// The file of a rule that the folder's pack holds, and that the new one has lost to a failure.
    pub fn lost_rule(&self) -> Option<&str> {
        let manifest = &self.pack.manifest;
        let is_failure =
            |it: &&LeftOut| !matches!(it.reason, Reason::Excluded | Reason::CannotFire);
        let failed = manifest.left_out.iter().filter(is_failure);
        let failed_ids: HashSet<_> = failed.clone().filter_map(|it| it.id.as_deref()).collect();
        // A rule that does not load may have lost its id as well.
        let broken = failed.filter(|it| it.reason == Reason::Error);
        let broken_files: HashSet<_> = broken.map(|it| &it.path).collect();
        let held: HashSet<_> = manifest.ids().collect();
        let is_lost = |PreviousRule { id, path, .. }: &&PreviousRule| {
            !held.contains(&**id) && (failed_ids.contains(&**id) || broken_files.contains(path))
        };
        self.previous.rules.iter().find(is_lost).map(|rule| rule.path.as_str())
    }

    /// The files of the rules that the folder's pack holds and the new one lacks, unless they are
    /// excluded.
    pub fn dropped_rules(&self) -> Vec<&str> {
        let manifest = &self.pack.manifest;
        let excluded = manifest.left_out.iter().filter(|it| it.reason == Reason::Excluded);
        let known: HashSet<_> =
            manifest.ids().chain(excluded.filter_map(|it| it.id.as_deref())).collect();
        let dropped = self.previous.rules.iter().filter(|it| !known.contains(&*it.id));
        dropped.map(|rule| rule.path.as_str()).collect()
    }

    /// Whether it would change a pack that holds rules.
    pub fn replaces_rules(&self) -> bool {
        !self.previous.rules.is_empty() && !self.changes().is_empty()
    }

    /// Fails if the update would replace a file that is not sigc's.
    pub fn check_ownership(&self) -> Result<()> {
        let Some(name) = self.foreign.first() else { return Ok(()) };
        let message = format!(
            "`{}` is in the way: sigc did not write it, or it has been changed since",
            self.folder.join(name).display()
        );
        let help = "move or delete it, or choose another folder with `-o`";
        Err(Diagnostic::new(Code::StalePack, message).help(help))
    }

    /// Nothing is replaced until every new file has been written whole.
    pub fn apply(&self) -> Result<()> {
        self.check_ownership()?;
        self.write().map_err(|error| {
            let message = format!("cannot write the pack in `{}`: {error}", self.folder.display());
            Diagnostic::new(Code::StalePack, message)
        })
    }

    fn write(&self) -> io::Result<()> {
        let mut drafts = Drafts::default();
        for &name in &self.writes {
            drafts.add(&self.folder.join(name), &self.pack.files[name])?;
        }
        for name in &self.deletions {
            fs::remove_file(self.folder.join(name))?;
        }
        drafts.commit()?;
        for (parent, _) in self.deletions.iter().filter_map(|it| it.rsplit_once('/')) {
            // It fails, as it should, on a folder that still holds something.
            let _ = fs::remove_dir(self.folder.join(parent));
        }
        Ok(())
    }
}

/// Whether it is a path that sigc could have written. A manifest may have been edited.
fn stays_inside(path: &str) -> bool {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-.".contains(c);
    let is_name = |part: &str| !part.is_empty() && !part.starts_with('.');
    path.split('/').all(|part| is_name(part) && part.chars().all(is_plain))
}

/// What is at a path inside the folder, following no link.
fn look(folder: &Path, name: &str) -> Result<Found> {
    let mut path = folder.to_owned();
    let mut parts = name.split('/').peekable();
    while let Some(part) = parts.next() {
        path.push(part);
        let found = match fs::symlink_metadata(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Found::Nothing),
            found => found.map_err(|error| unreadable(&path, &error))?,
        };
        let fits = match parts.peek() {
            Some(_) => found.is_dir(),
            None => found.is_file(),
        };
        if !fits {
            return Ok(Found::Obstacle);
        }
    }
    let content = fs::read(&path).map_err(|error| unreadable(&path, &error))?;
    Ok(Found::File(content))
}
