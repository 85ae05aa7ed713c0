//! Scalars: plain, in quotes, and in a block.

use std::borrow::Cow;

use super::Reader;
use crate::yaml::{Kind, Node, Scalar};

/// YAML limits the length of a key that has no `?` before it.
const LONGEST_KEY: usize = 1000;

impl<'a> Reader<'a> {
    /// The scalar that begins here, and whether it is a key. The colon of a key is passed too.
    pub(super) fn scalar(&mut self, in_brackets: bool) -> Option<(Node<'a>, bool)> {
        let (kind, length) = match self.rest.as_bytes().first()? {
            b'\'' => single_quoted(&self.rest[1..])?,
            b'"' => double_quoted(&self.rest[1..])?,
            // Three dots at the start of a line end a document.
            b'.' if self.column == 0 => return None,
            _ => plain(self.rest, in_brackets)?,
        };
        let is_key = matches!(self.rest.as_bytes()[length..], [b':'] | [b':', b' ', ..]);
        let start = self.offset();
        self.skip(length + usize::from(is_key));
        let node = self.node(kind, start..start + length)?;
        (!is_key || length <= LONGEST_KEY).then_some((node, is_key))
    }

    pub(super) fn key(&mut self, in_brackets: bool) -> Option<Node<'a>> {
        self.scalar(in_brackets).filter(|(_, is_key)| *is_key).map(|(key, _)| key)
    }

    /// The lines after a `|` or a `>`, which are indented beyond `parent`.
    pub(super) fn block_scalar(&mut self, parent: usize) -> Option<Node<'a>> {
        let (is_folded, keeps_last_break) = match self.rest {
            "|" | "|-" | ">" | ">-" => (self.rest.starts_with('>'), self.rest.len() == 1),
            _ => return None,
        };
        let spaces = |line: &str| line.len() - line.trim_start_matches(' ').len();
        let start = self.end + 1;
        let block = self.file.text().get(start..)?;
        let indent = spaces(block);
        if indent <= parent || indent == block.len() || block[indent..].starts_with('\n') {
            return None;
        }
        let (mut text, mut end) = (String::new(), start);
        for line in block.split_inclusive('\n') {
            match spaces(line) {
                _ if !line.ends_with('\n') => return None,
                width if width >= indent => text.push_str(&line[indent..]),
                width if width + 1 == line.len() => text.push('\n'),
                _ => break,
            }
            end += line.len();
        }
        text.truncate(text.trim_end_matches('\n').len());
        if is_folded {
            // A blank line, or one that is indented further, is folded by rules of its own.
            (!text.contains("\n\n") && !text.contains("\n ")).then_some(())?;
            text = text.replace('\n', " ");
        }
        text.extend(keeps_last_break.then_some('\n'));
        self.line_from(end);
        let end = end + spaces(&self.file.text()[end..]);
        self.node(Kind::Scalar(Scalar::Quoted, text.into()), start + indent..end)
    }
}

/// A scalar, and its length as written.
type Written<'a> = (Kind<'a>, usize);

fn plain(rest: &str, in_brackets: bool) -> Option<Written<'_>> {
    let bytes = rest.as_bytes();
    let is_sign = bytes[0].is_ascii_punctuation() && !b"_/\\$(^.+<".contains(&bytes[0]);
    // `<<` merges maps.
    if is_sign || bytes.starts_with(b"<<") {
        return None;
    }
    let is_bracket = |byte: &u8| matches!(byte, b',' | b'[' | b']' | b'{' | b'}');
    let bracket = in_brackets.then(|| bytes.iter().position(is_bracket)).flatten();
    let bytes = &bytes[..bracket.unwrap_or(bytes.len())];
    let stop = memchr::memchr2_iter(b':', b'#', bytes).find(|&at| match bytes[at] {
        b':' => matches!(bytes.get(at + 1), None | Some(b' ')),
        _ => bytes[at - 1] == b' ',
    });
    let text = rest[..stop.unwrap_or(bytes.len())].trim_ascii_end();
    // The full parser refuses a lone dash before a bracket.
    (!in_brackets || !text.ends_with(" -"))
        .then(|| (Kind::Scalar(Scalar::of(text), text.into()), text.len()))
}

/// What stands up to the closing quote. Two quotes stand for one.
fn single_quoted(inner: &str) -> Option<Written<'_>> {
    let mut quotes = memchr::memchr_iter(b'\'', inner.as_bytes());
    let first = quotes.next()?;
    let mut end = first;
    while inner[end + 1..].starts_with('\'') {
        end = quotes.nth(1)?;
    }
    let text = match &inner[..end] {
        text if end == first => text.into(),
        text => text.replace("''", "'").into(),
    };
    Some((Kind::Scalar(Scalar::Quoted, text), end + 2))
}

/// What stands up to the closing quote, if it has only the commonest escapes.
fn double_quoted(inner: &str) -> Option<Written<'_>> {
    let (mut text, mut rest) = (Cow::Borrowed(""), inner);
    loop {
        let at = memchr::memchr2(b'"', b'\\', rest.as_bytes())?;
        text += &rest[..at];
        if rest[at..].starts_with('"') {
            return Some((Kind::Scalar(Scalar::Quoted, text), inner.len() - rest.len() + at + 2));
        }
        text.to_mut().push(match rest.as_bytes().get(at + 1)? {
            &sign @ (b'"' | b'\\') => sign.into(),
            b'n' => '\n',
            b'r' => '\r',
            b't' => '\t',
            _ => return None,
        });
        rest = &rest[at + 2..];
    }
}
