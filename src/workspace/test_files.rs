//! Finds the `NAME.test.yml` beside each rule.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{LoadedRules, library, without_dot};
use crate::diagnostic::Result;
use crate::source::{self, SourceFile};

const EXTENSIONS: [&str; 4] = ["yml", "yaml", "YML", "YAML"];

/// `NAME`, if the path is that of a test file.
pub fn tested_stem(path: &Path) -> Option<&OsStr> {
    let stem = Path::new(path.file_stem()?);
    stem.file_stem()
        .filter(|_| stem.extension().is_some_and(|mark| mark.eq_ignore_ascii_case("test")))
}

/// The rule file that a test file belongs to. Any other path stands for itself.
pub fn tested_path(path: &Path) -> PathBuf {
    let rule = tested_stem(path).and_then(|stem| sibling(path, stem, ""));
    rule.unwrap_or_else(|| path.to_owned())
}

impl LoadedRules {
    /// The test files among the paths, and those of the rules that depend on the named ones.
    pub fn test_files(&self) -> Vec<Result<Arc<SourceFile>>> {
        let Some(paths) = &self.paths else {
            let files = library::files().into_iter();
            return files.filter(|file| tested_stem(file.path()).is_some()).map(Ok).collect();
        };
        if self.is_built_in() {
            let named = self.named.iter().collect::<BTreeSet<_>>();
            let test = |path: &PathBuf| match library::file(&path.with_extension("test.yml")) {
                Some(file) => vec![Ok(file)],
                None => test_files(&[path]),
            };
            return named.into_iter().flat_map(test).collect();
        }
        let dependants = self.affected.iter().filter(|&&id| !self.is_named(id));
        let dependants = dependants.map(|&id| self.rules.source(id).path());
        test_files(&paths.iter().map(PathBuf::as_path).chain(dependants).collect::<Vec<_>>())
    }

    /// The files that the affected rules are in. Beside a project's own rules the library's are not
    /// tested, since their cases know nothing of its thresholds and filters.
    pub fn files_to_test(&self) -> Vec<&Path> {
        let mut files: Vec<_> =
            self.affected.iter().map(|&id| self.rules.source(id).path()).collect();
        files.dedup();
        files.retain(|path| self.is_built_in() || !library::holds(path));
        files
    }

    fn is_built_in(&self) -> bool {
        self.paths
            .as_ref()
            .is_none_or(|it| !it.is_empty() && it.iter().all(|it| library::holds(it)))
    }
}

/// The test files in some folders and beside some files, in path order.
pub fn test_files(paths: &[impl AsRef<Path>]) -> Vec<Result<Arc<SourceFile>>> {
    let mut found = Vec::new();
    for path in paths.iter().map(AsRef::as_ref) {
        if path.is_dir() {
            found.extend(source::yaml_files(path));
        } else {
            found.push(path.to_owned());
            found.extend(path.file_stem().and_then(|stem| sibling(path, stem, ".test")));
        }
    }
    let tests = found.iter().filter(|path| tested_stem(path).is_some());
    let tests: BTreeSet<_> = tests.map(|path| without_dot(path)).collect();
    tests.iter().map(|path| SourceFile::read(path)).collect()
}

fn sibling(path: &Path, stem: &OsStr, mark: &str) -> Option<PathBuf> {
    let candidates = EXTENSIONS.map(|extension| {
        let mut name = stem.to_owned();
        name.push(format!("{mark}.{extension}"));
        path.with_file_name(name)
    });
    candidates.into_iter().find(|path| path.is_file())
}
