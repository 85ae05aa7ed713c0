//! `escaped_values`: fields that hold some characters in an escaped form, as XML holds `&amp;`.
//!
//! Most tests only need their own text escaped. One that counts characters, or whose text could be
//! found inside an escape, needs the field decoded first.

use super::formula::pairs;
use crate::diagnostic::{Code, Result};
use crate::ir::{Derivation, Piece};
use crate::pipeline::read::flag;
use crate::sigma::Operand;
use crate::yaml::Map;

pub struct Escapes {
    /// Each character and its escape. The one that begins the escapes comes first.
    spellings: Vec<(char, String)>,
    /// Some events hold the characters as they are.
    also_plain: bool,
    /// For each byte, whether it begins one of those characters.
    begins_special: [bool; 256],
    /// For each byte in lower case, whether an escape holds it after its start.
    is_inside_escape: [bool; 256],
}

impl Escapes {
    pub fn parse(map: Map) -> Result<Self> {
        let node = map.require("spellings")?;
        let spelling = |(plain, escaped): (String, String)| match plain.parse() {
            Ok(plain) if !escaped.is_empty() => Ok((plain, escaped)),
            _ => Err(node.error(
                Code::InvalidValue,
                format!("`{plain}` must be one character, with an escape"),
            )),
        };
        let mut spellings: Vec<(char, String)> =
            pairs(node)?.into_iter().map(spelling).collect::<Result<_>>()?;
        spellings.sort_by_key(|(plain, escaped)| !escaped.starts_with(*plain));
        let (mut begins_special, mut is_inside_escape) = ([false; 256], [false; 256]);
        for (plain, escaped) in &spellings {
            begins_special[usize::from(plain.to_string().as_bytes()[0])] = true;
            for byte in escaped.to_ascii_lowercase().bytes().skip(1) {
                is_inside_escape[usize::from(byte)] = true;
            }
        }
        let also_plain = flag(map, "also_plain")?;
        Ok(Self { spellings, also_plain, begins_special, is_inside_escape })
    }

    /// The character that begins the escapes is decoded last, or it would begin new ones.
    pub fn decoding(&self) -> Derivation {
        let pairs = self.spellings.iter().rev();
        Derivation::Replace(
            pairs.map(|(plain, escaped)| (escaped.clone(), plain.to_string())).collect(),
        )
    }

    pub fn needs_decoding(&self, operand: &Operand) -> bool {
        match operand {
            Operand::Regex { .. } => true,
            Operand::Text(pattern) => {
                pattern.pieces().windows(2).any(|pair| match pair {
                    [Piece::Any, Piece::Text(text)] => self.may_start_inside_escape(text),
                    _ => false,
                }) || pattern.pieces().contains(&Piece::One)
            }
            _ => false,
        }
    }

    /// Whether the value has a character that is stored escaped.
    pub fn changes(&self, value: &Operand) -> bool {
        matches!(value, Operand::Text(pattern) if pattern.texts().any(|it| self.has_special(it)))
    }

    fn has_special(&self, text: &str) -> bool {
        text.bytes().any(|byte| self.begins_special[usize::from(byte)])
            && self.spellings.iter().any(|(plain, _)| text.contains(*plain))
    }

    /// The spellings to look for, if they are not just the value itself.
    pub fn respell(&self, value: &Operand) -> Option<Vec<Operand>> {
        let (Operand::Text(pattern), true) = (value, self.changes(value)) else { return None };
        let piece = |piece: &Piece| match piece {
            Piece::Text(text) => Piece::Text(self.escape(text)),
            wildcard => wildcard.clone(),
        };
        let mut spellings = vec![Operand::Text(pattern.pieces().iter().map(piece).collect())];
        let is_mistakable =
            |piece: &Piece| matches!(piece, Piece::Text(text) if self.may_be_escaped_text(text));
        if self.also_plain
            && !pattern.pieces().iter().all(|it| is_mistakable(it) || *it == Piece::Any)
        {
            spellings.insert(0, Operand::Text(pattern.clone()));
        }
        Some(spellings)
    }

    fn escape(&self, text: &str) -> String {
        let mut escaped = String::with_capacity(text.len());
        for c in text.chars() {
            match self.spellings.iter().find(|(plain, _)| *plain == c) {
                Some((_, spelling)) => escaped.push_str(spelling),
                None => escaped.push(c),
            }
        }
        escaped
    }

    /// Whether the text could be found from the middle of an escape on, as `;` is in `&gt;`.
    fn may_start_inside_escape(&self, text: &str) -> bool {
        let is_clear = |first: u8| {
            !self.begins_special[usize::from(first)]
                && !self.is_inside_escape[usize::from(first.to_ascii_lowercase())]
        };
        if text.bytes().next().is_some_and(is_clear) {
            return false;
        }
        let text = &self.escape(text);
        let mut tails = self.spellings.iter().flat_map(|(_, escaped)| {
            escaped.char_indices().skip(1).map(|(start, _)| &escaped[start..])
        });
        tails.any(|tail| agree(tail, text))
    }

    /// Whether plain text could also be found in an escaped value, as `x &` is in `x &gt;`.
    fn may_be_escaped_text(&self, text: &str) -> bool {
        let is_special = |c: char| self.spellings.iter().any(|(plain, _)| *plain == c);
        let begins_escape =
            |at: usize| self.spellings.iter().any(|(_, escaped)| agree(escaped, &text[at..]));
        text.match_indices(is_special).all(|(at, _)| begins_escape(at))
    }
}

/// Whether one text begins with the other, case aside.
fn agree(one: &str, other: &str) -> bool {
    one.bytes().zip(other.bytes()).all(|(one, other)| one.eq_ignore_ascii_case(&other))
}
