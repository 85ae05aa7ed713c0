//! Lists and maps in brackets, and the anchors and aliases that repeat a node.

use super::Reader;
use crate::limits;
use crate::yaml::load::Size;
use crate::yaml::{Entry, Node};

/// The most nodes and bytes that anchors and aliases may copy, which is far below any limit.
const MOST_COPIED: usize = 100_000;

impl<'a> Reader<'a> {
    /// The node that begins here, as it may stand in brackets. Its lines begin beyond `parent`.
    pub(super) fn flow(&mut self, parent: usize, depth: usize) -> Option<Node<'a>> {
        let start = self.offset();
        match self.rest.as_bytes().first()? {
            _ if depth + 2 > limits::NESTING => None,
            b'[' => {
                let items = self.members(']', parent, |reader| reader.flow(parent, depth + 1))?;
                self.of_items(items, start)
            }
            b'{' => {
                let entries = self.members('}', parent, |reader| {
                    Some(Entry { key: reader.key(true)?, value: reader.flow(parent, depth + 1)? })
                })?;
                self.of_entries(entries, start)
            }
            b'&' => {
                let name = self.name().filter(|_| !self.rest.starts_with(['&', '*']))?;
                let node = self.flow(parent, depth)?;
                self.anchored(name, node)
            }
            b'*' => {
                let name = self.name()?;
                self.spend(Size::of(self.anchors.get(name)?), depth)?;
                self.node(self.anchors[name].kind.clone(), start..start + 1 + name.len())
            }
            _ => self.scalar(true).filter(|(_, is_key)| !is_key).map(|(scalar, _)| scalar),
        }
    }

    /// What stands between the bracket at hand and `close`. A line may end after the first or a comma.
    fn members<T>(
        &mut self,
        close: char,
        parent: usize,
        member: impl Fn(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut members = Vec::new();
        if self.rest[1..].starts_with(close) {
            self.skip(2);
            return Some(members);
        }
        loop {
            self.skip(1);
            if self.next_line() && !self.is_beyond(parent) {
                return None;
            }
            members.push(member(self)?);
            if !self.rest.starts_with(',') {
                return self.rest.starts_with(close).then(|| self.skip(1)).map(|()| members);
            }
        }
    }

    /// The name after the `&` or the `*` at hand.
    pub(super) fn name(&mut self) -> Option<&'a str> {
        let (sign, text) = self.rest.split_at(1);
        let after = text.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        let name = &text[..text.len() - after.len()];
        let is_ended = after.is_empty()
            || after.starts_with(' ')
            || sign == "*" && after.starts_with([',', ']', '}']);
        let is_new = || !self.anchors.contains_key(name);
        (is_ended && !name.is_empty() && (sign == "*" || is_new())).then_some(())?;
        self.skip(1 + name.len());
        Some(name)
    }

    pub(super) fn anchored(&mut self, name: &'a str, node: Node<'a>) -> Option<Node<'a>> {
        self.spend(Size::of(&node), 0)?;
        self.anchors.insert(name, node.clone()).is_none().then_some(node)
    }

    fn spend(&mut self, copy: Size, depth: usize) -> Option<()> {
        self.copied += copy.nodes + copy.bytes;
        (self.copied <= MOST_COPIED && depth + copy.depth < limits::NESTING).then_some(())
    }
}
