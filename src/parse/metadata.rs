//! Reads the top-level keys that describe a document.

use super::BODY_KEYS;
use crate::diagnostic::{Code, Diagnostic, Name, Report, Result, Span};
use crate::sigma::{Level, Metadata, Status};
use crate::yaml::{Entry, Kind, Map, Node};

pub fn blank(span: Span) -> Box<Metadata> {
    Box::new(Metadata {
        title: Name::new(String::new(), span),
        id: None,
        name: None,
        status: None,
        level: None,
        description: None,
        author: None,
        license: None,
        date: None,
        modified: None,
        references: Vec::new(),
        tags: Vec::new(),
        falsepositives: Vec::new(),
        fields: Vec::new(),
        other: Vec::new(),
    })
}

/// The keys that hold one text.
const SINGLE: [&str; 7] = ["title", "id", "name", "status", "level", "date", "modified"];
/// The keys by which other rules and packs know a rule, which therefore cannot be left out.
const IDENTITY: [&str; 3] = ["title", "id", "name"];

/// The item of a list of one, which is a fault, or else the node itself.
pub fn single<'a>(key: &str, node: &'a Node<'a>, faults: &mut Vec<Diagnostic>) -> &'a Node<'a> {
    match &node.kind {
        Kind::List(items) if items.len() == 1 => {
            let fault = node.error(Code::WrongType, format!("`{key}` is a list of one"));
            faults.push(fault.help("write the item alone"));
            &items[0]
        }
        _ => node,
    }
}

pub fn parse(
    map: Map,
    problems: &mut Vec<Diagnostic>,
    faults: &mut Vec<Diagnostic>,
) -> Box<Metadata> {
    let mut meta = blank(map.node.span());
    for entry in map.entries.iter().filter(|entry| !entry.value.is_null()) {
        let (key, node) = (entry.key(), &entry.value);
        let node = if SINGLE.contains(&key) { single(key, node, faults) } else { node };
        let list = if IDENTITY.contains(&key) { &mut *problems } else { &mut *faults };
        read(&mut meta, entry, node).report(list);
    }
    meta.other.shrink_to_fit();
    if map.get("title").is_none() {
        match &meta.name {
            Some(name) => meta.title = name.clone(),
            None => problems.extend(map.require("title").err()),
        }
    }
    meta
}

fn read(meta: &mut Metadata, entry: &Entry, node: &Node) -> Result<()> {
    let lines = || {
        let mut lines = Vec::with_capacity(node.items().len());
        lines.extend(node.items().iter().filter(|item| !item.is_null()).map(prose));
        lines
    };
    match entry.key() {
        "title" => {
            let title = node.spelling().ok_or_else(|| node.expected("text"))?;
            meta.title = Name::new(title.trim().to_owned(), node.span());
        }
        "id" => meta.id = Some(node.name()?),
        "name" => meta.name = Some(node.name()?),
        "status" => meta.status = Some(node.choice("status", &Status::NAMES)?),
        "level" => meta.level = Some(node.choice("level", &Level::NAMES)?),
        "description" => meta.description = Some(prose(node)),
        "author" => meta.author = Some(prose(node)),
        "license" => meta.license = Some(prose(node)),
        "date" => meta.date = Some(date(node)?),
        "modified" => meta.modified = Some(date(node)?),
        "references" => meta.references = lines(),
        "falsepositives" => meta.falsepositives = lines(),
        "fields" => meta.fields = lines(),
        "tags" => meta.tags = node.names()?,
        "logsource" | "sigc" | "generate" => {}
        key if BODY_KEYS.contains(&key) => {}
        _ => meta.other.push((entry.name(), node.to_json())),
    }
    Ok(())
}

/// Text for people. YAML reads a line with a colon as a map, so that is put back together.
fn prose(node: &Node) -> String {
    let parts: Vec<_> = match &node.kind {
        Kind::Scalar(_, text) => return text.trim().to_owned(),
        Kind::List(items) => items.iter().map(prose).collect(),
        Kind::Map(entries) => {
            let line = |entry: &Entry| format!("{}: {}", entry.key(), prose(&entry.value));
            entries.iter().map(line).collect()
        }
    };
    parts.join(", ")
}

fn date(node: &Node) -> Result<Name> {
    Ok(Name::new(node.text()?.replace('/', "-"), node.span()))
}
