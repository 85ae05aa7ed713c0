//! `known_fields`: the fields that some events have, under their true spellings.
//!
//! Rules spell one field in several ways (`eventtype`, `eventType`), leave out a wrapper
//! (`properties.`), and do not mark arrays. One list settles all three, and tells which of a rule's
//! fields the events lack.

use std::borrow::Cow;

use foldhash::HashMap;

use crate::diagnostic::Result;
use crate::ir::FieldType;
use crate::pipeline::read::{string, strings};
use crate::yaml::{Map, Node};

pub struct KnownFields {
    /// Whose fields they are, for the note on any other. With none, the list is not complete.
    pub owner: Option<String>,
    /// What rules may leave off the start of a name.
    wrappers: Vec<String>,
    /// Each field and each object above one, by its `outline`.
    entries: HashMap<Vec<u8>, Vec<Entry>>,
}

struct Entry {
    spelling: String,
    is_value: bool,
    /// Any path beneath it is a field too.
    is_open: bool,
}

/// A rule's field, as the events have it.
pub struct Found<'k> {
    pub spelling: Cow<'k, str>,
    /// It holds other fields, and no value of its own.
    pub is_object: bool,
}

impl KnownFields {
    pub fn parse(map: Map) -> Result<Self> {
        let mut known = Self {
            owner: map.optional("complete_for", Node::text)?.map(String::from),
            wrappers: map.each("under", string)?,
            entries: HashMap::default(),
        };
        let mut names = map.optional("table", columns)?.unwrap_or_default();
        if names.is_empty() || map.get("fields").is_some() {
            names.extend(strings(map, "fields")?);
        }
        known.entries.reserve(names.len());
        for name in names {
            for (end, _) in name.match_indices('.') {
                known.entry(&name[..end]);
            }
            match name.strip_suffix(".*") {
                Some(object) => known.entry(object).is_open = true,
                None => known.entry(&name).is_value = true,
            }
        }
        Ok(known)
    }

    fn entry(&mut self, spelling: &str) -> &mut Entry {
        let alike = self.entries.entry(outline(spelling)).or_default();
        let position =
            alike.iter().position(|entry| entry.spelling == spelling).unwrap_or_else(|| {
                alike.push(Entry { spelling: spelling.into(), is_value: false, is_open: false });
                alike.len() - 1
            });
        &mut alike[position]
    }

    /// A listed field wins over a path beneath an open object.
    pub fn find(&self, name: &str) -> Option<Found<'_>> {
        let wrapped = self.wrappers.iter().map(|wrapper| Cow::Owned([wrapper, name].concat()));
        let names = || [Cow::Borrowed(name)].into_iter().chain(wrapped.clone());
        let listed = |name: Cow<str>| {
            let entry = self.lookup(&name)?;
            Some(Found { spelling: entry.spelling.as_str().into(), is_object: !entry.is_value })
        };
        names().find_map(listed).or_else(|| names().find_map(|name| self.beneath_open(&name)))
    }

    /// The path is respelled as far down as the list knows it.
    fn beneath_open(&self, name: &str) -> Option<Found<'_>> {
        let above =
            name.match_indices('.').filter_map(|(end, _)| Some((end, self.lookup(&name[..end])?)));
        let above: Vec<_> = above.collect();
        let (end, deepest) =
            above.last().filter(|_| above.iter().any(|(_, entry)| entry.is_open))?;
        Some(Found {
            spelling: format!("{}{}", deepest.spelling, &name[*end..]).into(),
            is_object: false,
        })
    }

    fn lookup(&self, name: &str) -> Option<&Entry> {
        let alike = self.entries.get(&outline(name))?;
        let ends_alike = |entry: &&Entry| entry.spelling.ends_with("{}") == name.ends_with("{}");
        let same = alike.iter().find(|entry| entry.spelling == name);
        same.or_else(|| alike.iter().find(ends_alike)).or(alike.first())
    }
}

/// The columns of a standard table, as a list of fields. One that holds JSON may be an array.
fn columns(node: &Node) -> Result<Vec<String>> {
    let name = node.text()?;
    let table = crate::backends::ALL.iter().find_map(|backend| backend.storage.tables.named(name));
    let table = table.ok_or_else(|| node.expected("the name of a known table"))?;
    let spellings = |column: &str| {
        let nests = table.column(column) == Some(FieldType::Dynamic) || table.holds_json(column);
        let endings: &[&str] = if nests { &["", ".*", "{}", "{}.*"] } else { &[""] };
        endings.iter().map(|ending| format!("{column}{ending}")).collect::<Vec<_>>()
    };
    Ok(table.columns().flat_map(spellings).collect())
}

/// What the spellings of one name have in common.
fn outline(name: &str) -> Vec<u8> {
    let mut outline = name.as_bytes().to_ascii_lowercase();
    outline.retain(|byte| !matches!(byte, b' ' | b'_' | b'{' | b'}'));
    outline
}
