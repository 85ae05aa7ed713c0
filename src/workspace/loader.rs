//! The one loader: reads the files that a command names, and links them with those of the project
//! that bear on them. So a rule has the same filters and references however it was named.

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::{HashSet, HashSetExt};

use super::neighbours::{Neighbours, ids, outward_references};
use super::roots::{Roots, real};
use super::{
    Parsed, RulePath, find, is_reserved, library, parallel, read_rules, unreadable, without_dot,
};
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::link::{RuleId, RuleSet};
use crate::parse;
use crate::sigma::Document;
use crate::source;
use crate::yaml::Node;

/// Looks at a document's YAML while that is at hand.
pub type Inspect = fn(&Node, &Document) -> Vec<Diagnostic>;

/// Why rules are loaded. This decides which of them a command attends to, never what they mean.
#[derive(Clone, Copy)]
pub enum Purpose {
    /// To compile, run or list the named rules. A named file has to hold a rule.
    Use,
    /// To find what a change to the named files broke. A file that holds no rule is left alone.
    Verify { is_commit: bool, inspect: Inspect },
}

pub struct LoadedRules {
    /// The rules of the named files, and as many others as bear on them.
    pub rules: RuleSet,
    /// The rules of the named files, in order, with those beneath them for `Purpose::Use` and with
    /// those that depend on them for `Purpose::Verify`.
    pub affected: Vec<RuleId>,
    /// What `Inspect` found in the named files.
    pub findings: Vec<Diagnostic>,
    /// The files and folders that were read in full. `None` for the built-in library.
    pub paths: Option<Vec<PathBuf>>,
    /// Whether the paths stand for all of the project's rules.
    pub is_whole: bool,
    /// The rules that an `exclude` names.
    pub excluded: BTreeSet<RuleId>,
    /// A warning for each pattern of an `exclude` that fits nothing.
    pub idle_exclusions: Vec<Diagnostic>,
    pub(super) named: HashSet<PathBuf>,
}

impl LoadedRules {
    /// All of the built-in library.
    pub(super) fn library(rules: RuleSet) -> Self {
        Self {
            affected: (0..rules.rules.len()).collect(),
            findings: Vec::new(),
            paths: None,
            excluded: BTreeSet::new(),
            idle_exclusions: Vec::new(),
            is_whole: true,
            named: rules.files.iter().map(|file| file.source.path().to_owned()).collect(),
            rules,
        }
    }

    pub(super) fn load(paths: &[PathBuf], project: &Roots, purpose: Purpose) -> Result<Self> {
        let mut found = find(paths)?;
        found.retain(|file| project.other_owner(&file.path).is_none());
        let read = parallel(&found, |file| match purpose {
            Purpose::Use => read_rules(file).map(|parsed| (parsed, Vec::new())),
            Purpose::Verify { inspect, .. } => read_and_inspect(file, project, inspect),
        });
        let (mut files, findings): (Vec<_>, Vec<_>) = read.into_iter().flatten().unzip();
        let mut named = files.iter().map(|(file, _)| file.path().to_owned()).collect();

        // A commit bears on the project whatever it names, since it may have deleted a rule.
        let in_project = matches!(purpose, Purpose::Verify { is_commit: true, .. })
            || paths.iter().any(|path| library::holds(path) || project.holds(path));
        let mut others = beside_strays(&files, paths, project);
        if in_project && paths != project.paths {
            others.extend(find(&project.paths)?.into_iter().map(|file| file.path));
        }
        if paths.iter().any(|path| library::holds(path)) {
            others.extend(library::rules_at(Path::new(library::ROOT)));
        }
        let listed = LazyCell::new(|| found.iter().map(|it| &it.path).collect::<HashSet<_>>());
        others.retain(|path| {
            !listed.contains(path) && !is_reserved(path) && project.other_owner(path).is_none()
        });
        if !others.is_empty() {
            let mut neighbours = Neighbours::read(&others);
            files.extend(match purpose {
                _ if !in_project => Vec::new(),
                Purpose::Use => neighbours.filters(),
                Purpose::Verify { .. } => neighbours.around(&files),
            });
            neighbours.complete(&mut files);
            let built_in = files.iter().filter(|(file, _)| library::holds(file.path()));
            files.extend(neighbours.copies(built_in));
            neighbours.complete(&mut files);
            let mut seen = HashSet::new();
            files.retain(|(file, documents)| {
                !documents.is_empty() && seen.insert(real(file.path()))
            });
            files.sort_by(|(one, _), (other, _)| one.path().cmp(other.path()));
        }
        replace_by_copies(&mut files, &mut named);
        let mut loaded = Self {
            rules: RuleSet::link(files),
            affected: Vec::new(),
            findings: findings.into_iter().flatten().collect(),
            paths: Some(paths.to_vec()),
            is_whole: !project.paths.is_empty() && paths.ends_with(&project.paths),
            excluded: BTreeSet::new(),
            idle_exclusions: Vec::new(),
            named,
        };
        match purpose {
            Purpose::Use => loaded.attend_to_named(),
            Purpose::Verify { .. } => loaded.attend_to_dependants(in_project),
        }
        Ok(loaded)
    }

    pub fn is_named(&self, id: RuleId) -> bool {
        self.named.contains(self.rules.source(id).path())
    }

    /// Whether a place is in a named file.
    pub fn covers(&self, span: &Span) -> bool {
        self.named.contains(span.file.path())
    }

    /// The warnings of linking that concern a named file.
    pub fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        let is_named = |warning: &&Diagnostic| warning.span().is_none_or(|span| self.covers(span));
        self.rules.warnings.iter().filter(is_named).cloned()
    }

    /// The errors of parsing and linking in the affected rules.
    pub fn problems(&self) -> impl Iterator<Item = Diagnostic> {
        self.affected.iter().flat_map(|&id| self.rules[id].problems.clone())
    }
}

/// Drops each built-in file that shares an id with one of the user's, which is named in its place.
fn replace_by_copies(files: &mut Vec<Parsed>, named: &mut HashSet<PathBuf>) {
    let (built_in, own): (Vec<_>, Vec<_>) =
        files.iter().partition(|(file, _)| library::holds(file.path()));
    let mut replaced = HashSet::new();
    for original in built_in {
        let is_copy = |it: &&&Parsed| {
            ids(it).any(|id| ids(original).any(|other| id.eq_ignore_ascii_case(other)))
        };
        if let Some((copy, _)) = own.iter().find(is_copy) {
            if named.remove(original.0.path()) {
                named.insert(copy.path().to_owned());
            }
            replaced.insert(original.0.path().to_owned());
        }
    }
    files.retain(|(file, _)| !replaced.contains(file.path()));
}

/// The files beside each one that was named, lies outside the project, and refers to another.
fn beside_strays(files: &[Parsed], paths: &[PathBuf], project: &Roots) -> Vec<PathBuf> {
    let named: HashSet<_> = paths.iter().map(|path| without_dot(path)).collect();
    let lacking = files.iter().filter(|file| outward_references(file).next().is_some());
    let folders: BTreeSet<_> = lacking
        .map(|(file, _)| file.path())
        .filter(|&path| named.contains(path) && !project.holds(path))
        .filter_map(Path::parent)
        .collect();
    let beside = |folder| source::yaml_files_in(&Path::new(".").join(folder));
    folders.into_iter().flat_map(beside).map(|path| without_dot(&path)).collect()
}

/// `None` for a file that holds no rule.
fn read_and_inspect(
    found: &RulePath,
    project: &Roots,
    inspect: Inspect,
) -> Option<(Parsed, Vec<Diagnostic>)> {
    let path = &found.path;
    if is_reserved(path) {
        return None;
    }
    let file = match super::read(path) {
        Ok(file) => file,
        Err(problem) => return Some((unreadable(path, problem), Vec::new())),
    };
    let mut findings = Vec::new();
    let documents = parse::documents(&file, |node, it| findings.extend(inspect(node, it)));
    let has_body =
        ["detection", "correlation", "logsource"].iter().any(|key| file.text().contains(key));
    let is_foreign = !has_body && found.expects_rule && project.is_declared && !project.holds(path);
    if documents.is_empty() || is_foreign {
        return None;
    }
    Some(((Arc::clone(&file), documents), findings))
}
