//! Small jobs on text that every language has.

use crate::ir::has_char;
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
    if !has_char(text, char::is_control) {
        push_backslashed(&mut out, text);
    } else {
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
    }
    out.push('"');
    out
}

/// Appends the text with a backslash before each backslash and each double quote.
pub fn push_backslashed(out: &mut String, text: &str) {
    let mut copied = 0;
    for at in memchr::memchr2_iter(b'\\', b'"', text.as_bytes()) {
        out.push_str(&text[copied..at]);
        out.push('\\');
        copied = at;
    }
    out.push_str(&text[copied..]);
}

/// `text` between two `quote`s, each one inside it doubled.
pub fn doubled(quote: char, text: &str) -> String {
    let mut out = String::with_capacity(text.len() + 2);
    out.push(quote);
    push_doubled(&mut out, quote, text);
    out.push(quote);
    out
}

/// Appends the text with each `quote` doubled.
pub fn push_doubled(out: &mut String, quote: char, text: &str) {
    match has_char(text, |c| c == quote) {
        true => out.push_str(&text.replace(quote, &String::from_iter([quote; 2]))),
        false => out.push_str(text),
    }
}

/// The length as the vendors' services count it.
pub fn length(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.encode_utf16().count() }
}

/// Stages on a line each.
pub fn pipeline(stages: &[String]) -> String {
    stages.join("\n| ")
}

/// The words of a text, on one line.
pub fn one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    let mut line = String::with_capacity(text.len());
    for word in words.filter(|word| !word.is_empty()) {
        line.extend((!line.is_empty()).then_some(' '));
        line.push_str(word);
    }
    line
}
