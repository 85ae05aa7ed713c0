//! Walks folders for YAML files.

use std::path::{Path, PathBuf, is_separator};

use ignore::{Error, WalkBuilder};

/// The `.yml` and `.yaml` files beneath a folder, in path order, without hidden ones. A file or
/// folder that cannot be listed is included, so that reading it reports why.
pub fn yaml_files(folder: &Path) -> Vec<PathBuf> {
    walk(folder, None)
}

/// The same, without those in subfolders.
pub fn yaml_files_in(folder: &Path) -> Vec<PathBuf> {
    walk(folder, Some(1))
}

fn walk(folder: &Path, depth: Option<usize>) -> Vec<PathBuf> {
    // Ignore files are not read: a rule that Git ignores must not drop out of a build unsaid.
    let walk = WalkBuilder::new(folder)
        .standard_filters(false)
        .max_depth(depth)
        .hidden(true)
        .follow_links(true)
        .build();
    let mut files: Vec<_> = walk
        .filter_map(|entry| match entry {
            Ok(entry) => {
                let is_file = entry.file_type().is_some_and(|kind| kind.is_file());
                (is_file && is_yaml(entry.path())).then(|| entry.into_path())
            }
            Err(error) => failed_path(error).filter(|path| is_yaml(path) || path.is_dir()),
        })
        .collect();
    // This is the order of `Path`, whose own comparison takes both paths apart each time.
    files.sort_by_cached_key(|path| {
        let bytes = path.as_os_str().as_encoded_bytes().iter();
        bytes.map(|&byte| if is_separator(byte.into()) { 0 } else { byte }).collect::<Vec<_>>()
    });
    files
}

fn is_yaml(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    extension.eq_ignore_ascii_case("yml") || extension.eq_ignore_ascii_case("yaml")
}

/// A loop of links has none: everything that it leads to has been listed.
fn failed_path(error: Error) -> Option<PathBuf> {
    match error {
        Error::WithPath { path, .. } => Some(path),
        Error::WithDepth { err, .. } => failed_path(*err),
        _ => None,
    }
}
