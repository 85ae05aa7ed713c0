//! Small jobs on text that every language has.

pub use crate::ir::lower_case as lower;

/// Letters, digits and `_`, with no digit first.
pub fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_')
}

/// Whether a terminal might act on the character, as it does on all control characters but the
/// three that every language can escape.
pub fn is_unprintable(c: char) -> bool {
    c.is_control() && !matches!(c, '\n' | '\r' | '\t')
}

/// A literal in double quotes, with the backslash escapes that most languages share. `escape`
/// spells each unprintable character.
pub fn quoted(text: &str, escape: fn(char) -> String) -> String {
    let mut out = String::with_capacity(text.len() + 8);
    out.push('"');
    for c in text.chars() {
        match c {
            '\\' | '"' => out.extend(['\\', c]),
            '\n' => out.push_str(r"\n"),
            '\r' => out.push_str(r"\r"),
            '\t' => out.push_str(r"\t"),
            _ if is_unprintable(c) => out.push_str(&escape(c)),
            _ => out.push(c),
        }
    }
    out.push('"');
    out
}

/// `text` between two `quote`s, each one inside it doubled.
pub fn doubled(quote: char, text: &str) -> String {
    let mut out = String::with_capacity(text.len() + 2);
    out.push(quote);
    for part in text.split_inclusive(quote) {
        out.push_str(part);
        out.extend(part.ends_with(quote).then_some(quote));
    }
    out.push(quote);
    out
}

/// The length as the vendors' services count it.
pub fn length(text: &str) -> usize {
    text.encode_utf16().count()
}

/// Stages on a line each.
pub fn pipeline(stages: &[String]) -> String {
    stages.join("\n| ")
}

/// The words of a text, on one line.
pub fn one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    words.join(" ")
}
