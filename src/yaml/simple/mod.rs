//! A quick reader for the YAML that most rules and pipelines are: one document, in which only a
//! block scalar runs over several lines. It reports nothing, and leaves any other file whole to the
//! full parser.

mod flow;
mod scalars;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;

use super::load::duplicate;
use super::{Entry, Kind, Node, Scalar};
use crate::limits;
use crate::source::SourceFile;

/// Just the tree that the full parser gives, or `None`.
pub fn document(file: &Arc<SourceFile>) -> Option<Node<'_>> {
    if !is_ordinary(file.text()) {
        return None;
    }
    let anchors = HashMap::default();
    let mut reader = Reader { file, rest: "", end: 0, column: 0, nodes: 0, copied: 0, anchors };
    reader.line_from(0);
    let root = reader.value(0, 0, Blocks::Allowed)?;
    (reader.rest.is_empty() && root.spelling().is_none()).then_some(root)
}

/// Whether spaces and line feeds are all that YAML could take for white space or refuse.
fn is_ordinary(text: &str) -> bool {
    let is_plain = |byte: u8| matches!(byte, b' '..=b'~' | b'\n');
    let is_odd = |c: char| c.is_control() || matches!(c, '\u{feff}' | '\u{fffe}' | '\u{ffff}');
    // Without an early exit, the loop takes many bytes at a time.
    text.bytes().fold(true, |all, byte| all & is_plain(byte))
        || text.chars().all(|c| c == '\n' || !is_odd(c))
}

struct Reader<'a> {
    file: &'a Arc<SourceFile>,
    /// What is left of the line at hand. After the last line it is empty.
    rest: &'a str,
    /// Where in the file that line ends.
    end: usize,
    /// Where in the line `rest` begins.
    column: usize,
    /// How many nodes have been read.
    nodes: usize,
    /// The nodes and the bytes that anchors and aliases have copied.
    copied: usize,
    anchors: HashMap<&'a str, Node<'a>>,
}

/// Whether a list or a map without brackets may begin at some place. None may on its key's line.
#[derive(Clone, Copy, PartialEq)]
enum Blocks {
    Allowed,
    Barred,
}

impl<'a> Reader<'a> {
    fn offset(&self) -> usize {
        self.end - self.rest.len()
    }

    /// A file that comes near the limits is for the full parser to judge.
    fn node(&mut self, kind: Kind<'a>, range: Range<usize>) -> Option<Node<'a>> {
        self.nodes += 1;
        (self.nodes < limits::NODES / 2).then_some(Node { kind, file: self.file, range })
    }

    /// Moves to the first line from `start` that is neither blank nor a comment.
    fn line_from(&mut self, mut start: usize) {
        while let Some(text) = self.file.text().get(start..) {
            let length = memchr::memchr(b'\n', text.as_bytes()).unwrap_or(text.len());
            (self.rest, self.end, self.column) = (&text[..length], start + length, 0);
            self.skip(0);
            if !self.rest.is_empty() && !self.rest.starts_with('#') {
                return;
            }
            start = self.end + 1;
        }
        self.rest = "";
    }

    /// Moves to the next line, if no more than a comment is left of this one.
    fn next_line(&mut self) -> bool {
        let is_spaced = || self.file.text()[..self.offset()].ends_with(' ');
        let is_done = self.rest.is_empty() || self.rest.starts_with('#') && is_spaced();
        if is_done {
            self.line_from(self.end + 1);
        }
        is_done
    }

    /// Passes some bytes and the spaces after them.
    fn skip(&mut self, bytes: usize) {
        let rest = self.rest[bytes..].trim_ascii_start();
        self.column += self.rest.len() - rest.len();
        self.rest = rest;
    }

    fn is_at(&self, column: usize) -> bool {
        !self.rest.is_empty() && self.column == column
    }

    fn is_beyond(&self, column: usize) -> bool {
        !self.rest.is_empty() && self.column > column
    }

    fn is_at_dash(&self) -> bool {
        self.rest.starts_with("- ")
    }

    /// The node that begins here and ends a line. Its key or its dash stands in column `parent`.
    fn value(&mut self, parent: usize, depth: usize, blocks: Blocks) -> Option<Node<'a>> {
        let column = self.column;
        let node = match self.rest.as_bytes().first()? {
            _ if depth + 2 > limits::NESTING => return None,
            b'-' if blocks == Blocks::Allowed && self.is_at_dash() => return self.list(depth),
            b'|' | b'>' => return self.block_scalar(parent),
            b'&' => {
                let name = self.name()?;
                let blocks = if self.next_line() { Blocks::Allowed } else { Blocks::Barred };
                (self.is_beyond(parent) && !self.rest.starts_with(['&', '*'])).then_some(())?;
                let node = self.value(parent, depth, blocks)?;
                return self.anchored(name, node);
            }
            b'[' | b'{' | b'*' => self.flow(parent, depth)?,
            _ => match self.scalar(false)? {
                (key, true) if blocks == Blocks::Allowed => return self.map(key, column, depth),
                (_, true) => return None,
                // If the scalar goes on in the next line, no map or list takes that line.
                (scalar, false) => scalar,
            },
        };
        self.next_line().then_some(node)
    }

    /// The map whose first key has just been read.
    fn map(&mut self, mut key: Node<'a>, column: usize, depth: usize) -> Option<Node<'a>> {
        let (start, mut entries) = (key.range.start, Vec::new());
        loop {
            let value = if !self.next_line() {
                self.value(column, depth + 1, Blocks::Barred)?
            } else if self.is_beyond(column) {
                self.value(column, depth + 1, Blocks::Allowed)?
            } else {
                self.node(Kind::Scalar(Scalar::Null, "~".into()), key.range.clone())?
            };
            entries.push(Entry { key, value });
            if !self.is_at(column) {
                return self.of_entries(entries, start);
            }
            key = self.key(false)?;
        }
    }

    fn list(&mut self, depth: usize) -> Option<Node<'a>> {
        let (column, start, mut items) = (self.column, self.offset(), Vec::new());
        while self.is_at(column) && self.is_at_dash() {
            self.skip(1);
            items.push(self.value(column, depth + 1, Blocks::Allowed)?);
        }
        self.of_items(items, start)
    }

    fn of_entries(&mut self, entries: Vec<Entry<'a>>, start: usize) -> Option<Node<'a>> {
        let end = entries.last().map_or(start + 1, |last| last.value.range.end);
        duplicate(&entries).is_none().then_some(())?;
        self.node(Kind::Map(entries), start..end)
    }

    fn of_items(&mut self, items: Vec<Node<'a>>, start: usize) -> Option<Node<'a>> {
        let end = items.last().map_or(start + 1, |last| last.range.end);
        self.node(Kind::List(items), start..end)
    }
}
