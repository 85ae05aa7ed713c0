//! The text of a value as a pipeline's steps see it.

use std::borrow::Cow;

use crate::diagnostic::Result;
use crate::ir::{Pattern, Piece};
use crate::sigma::{LogSource, Operand, Part};

// Unicode's noncharacters stand in for what would need an escape. So a backslash before a
// wildcard survives a round trip through text, which it does not in pySigma.
pub const STAR: char = '\u{fdd0}';
pub const QUESTION: char = '\u{fdd1}';
/// Stands for the next of `Flat::set_aside`.
const SET_ASIDE: char = '\u{fdd2}';

/// A string value as one text, in which `*` and `?` are always wildcards.
pub struct Flat {
    pub text: String,
    /// Its placeholders, and those of its own characters that would be taken for stand-ins.
    set_aside: Vec<Part>,
}

impl Flat {
    pub fn of(operand: &Operand) -> Option<Self> {
        let mut flat = Self { text: String::new(), set_aside: Vec::new() };
        match operand {
            Operand::Text(pattern) => {
                flat.text.reserve(pattern.text_len() + pattern.pieces().len());
                pattern.pieces().iter().for_each(|piece| flat.push(piece))
            }
            Operand::Unbound(parts) => parts.iter().for_each(|part| match part {
                Part::Piece(piece) => flat.push(piece),
                Part::Placeholder(_) => flat.put_aside(part.clone()),
            }),
            _ => return None,
        }
        Some(flat)
    }

    fn push(&mut self, piece: &Piece) {
        match piece {
            Piece::Any => self.text.push('*'),
            Piece::One => self.text.push('?'),
            Piece::Text(text) if is_plain(text) => self.text.push_str(text),
            Piece::Text(text) => text.chars().for_each(|c| match c {
                '*' => self.text.push(STAR),
                '?' => self.text.push(QUESTION),
                STAR | QUESTION | SET_ASIDE => self.put_aside(Part::Piece(Piece::Text(c.into()))),
                other => self.text.push(other),
            }),
        }
    }

    fn put_aside(&mut self, part: Part) {
        self.text.push(SET_ASIDE);
        self.set_aside.push(part);
    }

    /// With `\*` for a plain star, and `%name%` for a placeholder.
    fn spelling(&self) -> String {
        let (mut spelling, mut set_aside) = (String::new(), self.set_aside.iter());
        for c in self.text.chars() {
            match c {
                STAR => spelling.push_str(r"\*"),
                QUESTION => spelling.push_str(r"\?"),
                SET_ASIDE => match set_aside.next() {
                    Some(Part::Placeholder(name)) => spelling.push_str(&format!("%{name}%")),
                    Some(Part::Piece(Piece::Text(text))) => spelling.push_str(text),
                    _ => {}
                },
                other => spelling.push(other),
            }
        }
        spelling
    }

    /// The value with each run of literal text changed. Only if `wildcards` can that add any.
    pub fn map_literals(
        &self,
        wildcards: bool,
        mut change: impl FnMut(&str) -> Result<String>,
    ) -> Result<Operand> {
        let is_special = |c| matches!(c, '*' | '?' | SET_ASIDE);
        let mut text = String::new();
        for run in self.text.split_inclusive(is_special) {
            let literal = run.trim_end_matches(is_special);
            if !literal.is_empty() {
                let changed = change(&literal.replace(STAR, "*").replace(QUESTION, "?"))?;
                match wildcards {
                    true => text.push_str(&changed),
                    false => text.push_str(
                        &changed
                            .replace('*', &STAR.to_string())
                            .replace('?', &QUESTION.to_string()),
                    ),
                }
            }
            text.push_str(&run[literal.len()..]);
        }
        Ok(self.with_text(&text))
    }

    /// The value that a changed `text` stands for.
    pub fn with_text(&self, text: &str) -> Operand {
        let start = text.strip_prefix('*');
        let end = start.unwrap_or(text).strip_suffix('*');
        let middle = end.or(start).unwrap_or(text);
        if !middle.is_empty() && is_plain(middle) {
            return Operand::Text(Pattern::framed(start.is_some(), middle.into(), end.is_some()));
        }
        let (mut parts, mut set_aside) = (Vec::new(), self.set_aside.iter());
        for c in text.chars() {
            let literal = match c {
                STAR => '*',
                QUESTION => '?',
                other => other,
            };
            match (c, parts.last_mut()) {
                ('*', _) => parts.push(Part::Piece(Piece::Any)),
                ('?', _) => parts.push(Part::Piece(Piece::One)),
                (SET_ASIDE, _) => parts.extend(set_aside.next().cloned()),
                (_, Some(Part::Piece(Piece::Text(run)))) => run.push(literal),
                _ => parts.push(Part::Piece(Piece::Text(literal.into()))),
            }
        }
        Operand::of_parts(parts)
    }
}

/// Whether the text surely holds no wildcard's sign and no stand-in.
fn is_plain(text: &str) -> bool {
    // Without an early exit, the loop takes many bytes at a time.
    text.bytes().fold(true, |all, byte| all & byte.is_ascii() & (byte != b'*') & (byte != b'?'))
}

/// A string value as pySigma spells it to a condition or a map.
pub fn spelling(operand: &Operand) -> Option<Cow<'_, str>> {
    let pattern = match operand {
        Operand::Text(pattern) if pattern.texts().all(is_plain) => pattern,
        _ => return Some(Flat::of(operand)?.spelling().into()),
    };
    Some(pattern.as_literal().map_or_else(|| pattern.with_signs().into(), Cow::Borrowed))
}

/// Fills in `$product`, `$category` and `$service`, with or without braces, as Python's templates do.
pub fn substitute(template: &str, logsource: &LogSource, escape: fn(&str) -> String) -> String {
    let (mut result, mut rest) = (String::new(), template);
    while let Some((before, after)) = rest.split_once('$') {
        result.push_str(before);
        let word_end =
            after.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(after.len());
        let braced = after.strip_prefix('{').and_then(|inner| inner.split_once('}'));
        let (word, tail) = braced.unwrap_or(after.split_at(word_end));
        match ["product", "category", "service"].iter().position(|part| *part == word) {
            Some(part) => {
                result.push_str(&escape(logsource.parts()[part].unwrap_or("None")));
                rest = tail;
            }
            None => {
                result.push('$');
                rest = after.strip_prefix('$').unwrap_or(after);
            }
        }
    }
    result + rest
}
