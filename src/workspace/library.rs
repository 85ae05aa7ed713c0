//! The rule library that is embedded in the binary.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use include_dir::{Dir, include_dir};

use crate::source::SourceFile;

static RULES: Dir = include_dir!("$CARGO_MANIFEST_DIR/rules");

/// What the paths of the library's files begin with.
pub const ROOT: &str = "<built-in>";

/// The path of every YAML file of the library, tests included, in order.
fn paths() -> Vec<PathBuf> {
    let (mut folders, mut paths) = (vec![&RULES], Vec::new());
    while let Some(folder) = folders.pop() {
        folders.extend(folder.dirs());
        paths.extend(folder.files().map(|file| Path::new(ROOT).join(file.path())));
    }
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "yml"));
    paths.sort();
    paths
}

pub fn files() -> Vec<Arc<SourceFile>> {
    paths().iter().filter_map(|path| file(path)).collect()
}

/// Whether a path is that of the library or of one of its files.
pub fn holds(path: &Path) -> bool {
    // Taking a path apart costs far more than this first look at its bytes.
    path.as_os_str().as_encoded_bytes().starts_with(ROOT.as_bytes()) && path.starts_with(ROOT)
}

pub fn file(path: &Path) -> Option<Arc<SourceFile>> {
    let file = RULES.get_file(path.strip_prefix(ROOT).ok()?)?;
    Some(SourceFile::new(path, String::from_utf8_lossy(file.contents())))
}

/// The rule files at or beneath one of the library's paths.
pub fn rules_at(path: &Path) -> impl Iterator<Item = PathBuf> {
    paths().into_iter().filter(move |it| it.starts_with(path) && !super::is_reserved(it))
}

/// The rule file with this stem, or with this path as sigc prints it.
pub fn named(name: &Path) -> Option<PathBuf> {
    rules_at(Path::new(ROOT)).find(|it| it == name || it.file_stem() == Some(name.as_os_str()))
}

/// The built-in rule that a path names, if nothing on the disk has that path.
pub fn in_place_of(path: &Path) -> Option<PathBuf> {
    if path.exists() { None } else { named(path) }
}
