//! The forms of a wildcard pattern that languages have operators for.

use crate::ir::{Pattern, Piece};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape<'a> {
    Equals(&'a str),
    Prefix(&'a str),
    Suffix(&'a str),
    Contains(&'a str),
    Anything,
    /// It has a `?`, or a `*` inside.
    Glob,
}

impl<'a> Shape<'a> {
    pub fn of(pattern: &'a Pattern) -> Self {
        use Piece::{Any, Text};
        match pattern.pieces() {
            [] => Shape::Equals(""),
            [Text(text)] => Shape::Equals(text),
            [Text(text), Any] => Shape::Prefix(text),
            [Any, Text(text)] => Shape::Suffix(text),
            [Any, Text(text), Any] => Shape::Contains(text),
            [Any] => Shape::Anything,
            _ => Shape::Glob,
        }
    }
}

/// Whether the pattern has a letter whose case could matter.
pub fn has_case(pattern: &Pattern) -> bool {
    pattern.texts().any(|text| text.contains(|c: char| c.is_lowercase() || c.is_uppercase()))
}

/// Whether it has such a letter outside ASCII, which many operators do not fold.
pub fn has_case_beyond_ascii(pattern: &Pattern) -> bool {
    pattern.has_char(|c| !c.is_ascii() && (c.is_lowercase() || c.is_uppercase()))
}

/// The pattern with the language's two wildcards, and `escape` applied to its text.
pub fn spell(
    pattern: &Pattern,
    wildcards: [char; 2],
    escape: impl Fn(&str, &mut String),
) -> String {
    let mut out = String::with_capacity(pattern.text_len() + pattern.pieces().len());
    push_spelled(&mut out, pattern, wildcards, escape);
    out
}

/// The same, between two `quote`s.
pub fn spell_quoted(
    pattern: &Pattern,
    quote: char,
    wildcards: [char; 2],
    escape: impl Fn(&str, &mut String),
) -> String {
    let mut out = String::with_capacity(pattern.text_len() + pattern.pieces().len() + 8);
    out.push(quote);
    push_spelled(&mut out, pattern, wildcards, escape);
    out.push(quote);
    out
}

fn push_spelled(
    out: &mut String,
    pattern: &Pattern,
    [any, one]: [char; 2],
    escape: impl Fn(&str, &mut String),
) {
    for piece in pattern.pieces() {
        match piece {
            Piece::Text(text) => escape(text, out),
            Piece::Any => out.push(any),
            Piece::One => out.push(one),
        }
    }
}
