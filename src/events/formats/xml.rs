//! Windows events as XML, with or without an element around them.

use std::io;

use quick_xml::escape::{resolve_predefined_entity, unescape};
use quick_xml::events::{BytesStart, Event};
use serde_json::Value;

use super::{Content, Format, Record, Text};
use crate::events::{Body, windows};
use crate::limits;

pub fn begins(text: &str) -> bool {
    // Event Viewer's copy of an event has a dash before each element that can be folded.
    let text = text.trim_start_matches(['-', ' ']);
    text.starts_with('<')
        && !text[1..].starts_with(|c: char| c.is_ascii_digit())
        && ["<Event ", "<Event>", "<Event\n", "<Events"].iter().any(|tag| text.contains(tag))
}

/// Cuts at the tags of `Event`, so that one broken event spoils no other.
pub struct Events<'a>(pub Text<'a>);

impl Format for Events<'_> {
    fn read(&mut self) -> io::Result<Option<Record>> {
        loop {
            if self.0.advance(&mut Vec::new(), |byte| byte != b'<')?.is_none() {
                return Ok(None);
            }
            let (line, mut bytes) = (self.0.line, b"<".to_vec());
            self.0.skip(1);
            self.0.advance(&mut bytes, |byte| byte.is_ascii_alphanumeric())?;
            if bytes == b"<Event" {
                const END: &[u8] = b"</Event>";
                let mut matched = 0;
                self.0.advance(&mut bytes, |byte| {
                    let Some(&wanted) = END.get(matched) else { return false };
                    matched = if byte == wanted { matched + 1 } else { usize::from(byte == b'<') };
                    true
                })?;
                return Ok(Some(Record::new(line, Content::Xml, bytes)));
            }
        }
    }
}

#[derive(Default)]
struct Element {
    name: String,
    attributes: Body,
    children: Body,
    text: String,
}

impl Element {
    fn new(tag: &BytesStart) -> Self {
        let attribute = |it: quick_xml::events::attributes::Attribute| {
            let value = unescape(&it.value).map_or_else(|_| it.value.to_string(), String::from);
            (it.key.0.to_owned(), value.into())
        };
        let attributes = tag.attributes().with_checks(false).flatten().map(attribute).collect();
        Self { name: tag.local_name().into_inner().to_owned(), attributes, ..Self::default() }
    }

    /// Adds a child in the shape that a binary log's reader gives it.
    fn adopt(&mut self, mut child: Self) {
        if child.name == "Data"
            && let Some(Value::String(name)) = child.attributes.remove("Name")
        {
            child.name = name;
        }
        let value = if child.children.is_empty() && child.attributes.is_empty() {
            child.text.into()
        } else {
            if child.children.is_empty() && !child.text.is_empty() {
                child.children.insert(windows::TEXT.into(), child.text.into());
            }
            child.children.insert(windows::ATTRIBUTES.into(), child.attributes.into());
            child.children.into()
        };
        match self.children.get_mut(&child.name) {
            Some(Value::Array(earlier)) => earlier.push(value),
            Some(earlier) => *earlier = vec![earlier.take(), value].into(),
            None => drop(self.children.insert(child.name, value)),
        }
    }
}

pub fn parse(text: &str) -> Result<Body, String> {
    let invalid = |cause: &dyn std::fmt::Display| format!("this event is not valid XML: {cause}");
    let mut reader = quick_xml::Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let (mut parents, mut open) = (Vec::new(), Element::default());
    loop {
        match reader.read_event().map_err(|error| invalid(&error))? {
            Event::Start(_) if parents.len() >= limits::NESTING => {
                return Err(invalid(&"its elements nest too deeply"));
            }
            Event::Start(tag) => parents.push(std::mem::replace(&mut open, Element::new(&tag))),
            Event::End(_) => {
                let child = std::mem::replace(&mut open, parents.pop().unwrap_or_default());
                open.adopt(child);
            }
            Event::Text(text) => open.text.push_str(&text),
            Event::CData(text) => open.text.push_str(&text),
            Event::GeneralRef(name) => {
                match (name.resolve_char_ref(), resolve_predefined_entity(&name)) {
                    (Ok(Some(character)), _) => open.text.push(character),
                    (_, Some(text)) => open.text.push_str(text),
                    _ => open.text.extend(["&", &name, ";"]),
                }
            }
            Event::Eof if parents.is_empty() => break,
            Event::Eof => return Err(invalid(&"it is cut short")),
            _ => {}
        }
    }
    windows::take_flattened(&mut open.children)
        .ok_or_else(|| "this event has no `System` element".into())
}
