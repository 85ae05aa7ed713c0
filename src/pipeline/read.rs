//! Reads the parts that pipeline files are made of.

use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::{Code, Diagnostic, Name, Result};
use crate::sigma::{self, LogSource, Operand};
use crate::source::{self, SourceFile};
use crate::yaml::{Entry, Kind, Map, Node, Scalar};

/// A value of the `type` key, the other keys that go with it, and their reader.
pub type Typed<T> = (&'static str, &'static [&'static str], fn(Map) -> Result<T>);

/// Reads a map according to its `type`. Other types and other keys are refused.
pub fn typed<T>(node: &Node, what: &str, types: &[Typed<T>], common: &[&[&str]]) -> Result<T> {
    let kind = node.map()?.require("type")?;
    let name = kind.text()?;
    let Some((_, keys, read)) = types.iter().find(|(known, ..)| *known == name) else {
        let problem =
            kind.error(Code::UnsupportedStep, format!("the {what} `{name}` is not supported"));
        let problem = problem.suggest(name, types.iter().map(|(known, ..)| *known));
        return Err(problem.help("docs/pipelines.md lists what a pipeline can do"));
    };
    let lists = || [&["type"], *keys].into_iter().chain(common.iter().copied());
    let is_known = |entry: &Entry| lists().any(|keys| keys.contains(&entry.key()));
    if !node.map()?.entries.iter().all(is_known) {
        node.record(&lists().flatten().copied().collect::<Vec<_>>())?;
    }
    read(node.map()?)
}

pub fn logsource(map: Map) -> Result<LogSource> {
    let part = |key| Ok(map.optional(key, Node::text)?.map(str::to_lowercase));
    let logsource = LogSource {
        category: part("category")?,
        product: part("product")?,
        service: part("service")?,
    };
    if logsource == LogSource::default() {
        return Err(map
            .node
            .error(Code::MissingKey, "expected `category`, `product` or `service`"));
    }
    Ok(logsource)
}

pub fn flag(map: Map, key: &str) -> Result<bool> {
    Ok(map.optional(key, Node::boolean)?.unwrap_or_default())
}

pub fn string(node: &Node) -> Result<String> {
    node.text().map(String::from)
}

/// One string or a list of them, which must be there.
pub fn strings(map: Map, key: &str) -> Result<Vec<String>> {
    map.require(key)?.items().iter().map(string).collect()
}

/// A scalar of a pipeline as a rule's value.
pub fn operand(node: &Node) -> Result<Operand> {
    Ok(match node.kind {
        Kind::Scalar(Scalar::Null, _) => Operand::Null,
        Kind::Scalar(Scalar::Boolean(value), _) => Operand::Boolean(value),
        Kind::Scalar(Scalar::Number(value), _) => Operand::Number(value),
        _ => Operand::Text(sigma::pattern(node.text()?)),
    })
}

/// A file that a pipeline names, which has to lie in or beneath its folder once links are followed.
/// The path starts from that folder, or else from the current one, as it does in pySigma.
pub fn nearby_file(path: &Name) -> Result<Arc<SourceFile>> {
    let folder = source::folder_of(path)?;
    let (beside, from_here) = (folder.join(path.as_str()), Path::new(".").join(path.as_str()));
    let found = if !beside.exists() && from_here.exists() { from_here } else { beside };
    let real = |it: &Path| it.canonicalize().map_err(|e| source::unreadable(it, &e).at(&path.span));
    let target = real(&found)?;
    if !target.starts_with(real(&folder.join("."))?) {
        let message = format!("`{path}` is outside the folder of its pipeline");
        return Err(Diagnostic::new(Code::InvalidValue, message)
            .at(&path.span)
            .help("move it there"));
    }
    if !target.is_file() {
        return Err(source::unreadable(&found, &"it is not a file").at(&path.span));
    }
    SourceFile::read(&Path::new(".").join(found)).map_err(|problem| problem.at(&path.span))
}
