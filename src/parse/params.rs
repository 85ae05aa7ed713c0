//! Reads the declarations of placeholders, and the values given for them.

use super::value::{Declared, literal};
use crate::diagnostic::{Code, Result};
use crate::sigma::{Given, Param, ParamType};
use crate::source;
use crate::yaml::{Entry, Kind, Node};

/// Errors are left for `param` to report.
pub fn declared_names<'a>(documents: impl Iterator<Item = &'a Node<'a>>) -> Declared<'a> {
    let params =
        |node: &'a Node| node.map().ok()?.get("sigc")?.map().ok()?.get("params")?.map().ok();
    documents.filter_map(params).flat_map(|map| map.entries).map(Entry::key).collect()
}

pub fn param(entry: &Entry) -> Result<Param> {
    let map = entry.value.record(&["type", "default", "description", "optional", "separator"])?;
    let separator = map.optional("separator", |node| match node.text()? {
        "" => Err(node.expected("at least one character")),
        text => Ok(text),
    })?;
    Ok(Param {
        name: entry.name(),
        kind: map.optional("type", |node| node.choice("type", &ParamType::NAMES))?,
        default: map.optional("default", given_nearby)?,
        description: map.optional("description", Node::text)?.map(|text| text.trim().to_owned()),
        optional: map.optional("optional", Node::boolean)?.unwrap_or(false),
        separator: separator.unwrap_or(",").to_owned(),
    })
}

/// A value in a rule or a pipeline. Those come from strangers too, and a list's lines end up in
/// queries, so such a value may name only a file in or beneath its own file's folder.
pub fn given_nearby(node: &Node) -> Result<Given> {
    if let Some(path) = node.map().ok().and_then(|map| map.get("file")) {
        let path = path.name()?;
        let start = source::folder_of(&path)?;
        let real = |relative: &str| start.join(relative).canonicalize();
        if let (Ok(list), Ok(folder)) = (real(&path), real("."))
            && !list.starts_with(folder)
        {
            let problem = node.error(
                Code::InvalidValue,
                "this list is outside the folder of the file that names it",
            );
            return Err(problem.help("move the list there, or name it in a values file"));
        }
    }
    given(node)
}

/// A scalar, a list of scalars, or a map that says where a list is.
pub fn given(node: &Node) -> Result<Given> {
    if matches!(node.kind, Kind::Map(_)) {
        return super::list::list(node);
    }
    let is_list = matches!(node.kind, Kind::List(_));
    let members = if is_list { node.items() } else { std::slice::from_ref(node) };
    let member = |node: &Node| {
        if node.is_null() {
            return Err(node
                .expected("a value")
                .help("`[]` is an empty list, and `''` is empty text"));
        }
        literal(node)
    };
    let values = members.iter().map(member).collect::<Result<_>>()?;
    Ok(Given { values, is_list, lookup: None, span: node.span() })
}
