//! Which files are a project's rules, as one tenant or all of them have it.

use std::path::{Path, PathBuf};

pub struct Roots {
    pub paths: Vec<PathBuf>,
    /// Whether the project named them, so that a file elsewhere is unlikely to be a rule.
    pub is_declared: bool,
    /// The real form of each of the `paths`.
    own: Vec<PathBuf>,
    /// The real paths that other tenants or inner projects have, each with its owner's name.
    foreign: Vec<(PathBuf, String)>,
}

impl Roots {
    pub fn new(paths: Vec<PathBuf>, is_declared: bool, foreign: Vec<(PathBuf, String)>) -> Self {
        Self { own: paths.iter().map(|path| real(path)).collect(), paths, is_declared, foreign }
    }

    pub fn holds(&self, path: &Path) -> bool {
        let path = real(path);
        self.own.iter().any(|root| path.starts_with(root))
    }

    /// The other tenant that a path belongs to. The nearest root decides, so a tenant's folder may
    /// lie inside a shared one.
    pub fn other_owner(&self, path: &Path) -> Option<&str> {
        if self.foreign.is_empty() {
            return None;
        }
        let path = real(path);
        let depth = |root: &PathBuf| path.starts_with(root).then(|| root.components().count());
        let (root, tenant) = self.foreign.iter().max_by_key(|(root, _)| depth(root))?;
        (depth(root) > self.own.iter().filter_map(depth).max()).then_some(tenant)
    }
}

pub fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
