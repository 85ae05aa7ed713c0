//! Names the file that each rule's query is written to.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use crate::files::Namer;
use crate::link::{RuleId, RuleSet};

/// A file name, with no extension, for each rule that gives a query or an error. Names are given
/// out over all such rules, so that no selection passes one rule's name to another.
/// With `roots`, a name begins with the rule's folders below the one that holds all of those.
pub fn file_names(rules: &RuleSet, roots: Option<&[PathBuf]>) -> HashMap<RuleId, PathBuf> {
    let absolute = |path: &Path| std::path::absolute(path).unwrap_or_default();
    let folders = roots.unwrap_or_default().iter().map(|root| match root.is_dir() {
        true => absolute(root),
        false => absolute(root).parent().map(Path::to_owned).unwrap_or_default(),
    });
    let common = folders.reduce(|one, other| {
        let pairs = one.components().zip(other.components());
        pairs.take_while(|(one, other)| one == other).map(|(part, _)| part).collect()
    });
    let common = common.unwrap_or_else(|| absolute(Path::new(".")));
    let mut namers = HashMap::<_, Namer>::new();
    let name = |id| {
        let (source, mut folder) = (rules.source(id), PathBuf::new());
        if roots.is_some() {
            let path = absolute(source.path());
            let below = path.strip_prefix(&common).ok().and_then(Path::parent);
            // `..` would lead out of the output folder.
            let parts = below.into_iter().flat_map(Path::components);
            folder.extend(parts.filter(|part| matches!(part, Component::Normal(_))));
        }
        let namer = namers.entry(folder.to_string_lossy().to_lowercase()).or_default();
        (id, folder.join(namer.numbered(source.stem())))
    };
    rules.outputs().map(name).collect()
}
