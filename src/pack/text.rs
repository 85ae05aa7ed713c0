//! Fits a rule's text to the files of a pack, so that it never reads as their syntax.

use std::collections::HashSet;
use std::hash::Hash;

pub use crate::emit::text::{length, one_line};
use crate::ir::Duration;

/// Keeps a file's name, with a suffix and an extension, well inside what file systems allow.
const LONGEST_SLUG: usize = 80;

/// A text's lines, with no control character in them and no space after them.
pub fn prose(text: &str) -> String {
    let clean = |line: &str| line.replace(char::is_control, " ").trim_end().to_owned();
    let lines: Vec<_> = text.lines().map(clean).collect();
    lines.join("\n").trim().to_owned()
}

/// The texts in order, each once.
pub fn distinct<T: Clone + Eq + Hash>(texts: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
    let mut seen = HashSet::new();
    texts.filter(move |text| seen.insert(text.clone()))
}

/// At most `limit` long, with `...` in place of what is cut.
pub fn shortened(text: &str, limit: usize) -> String {
    if length(text) <= limit {
        return text.to_owned();
    }
    let mut used = "...".len();
    let kept = text.chars().take_while(|c| {
        used += c.len_utf16();
        used <= limit
    });
    format!("{}...", kept.collect::<String>().trim_end())
}

/// Lower-case ASCII words joined by `_`: safe as the name of a file or of a macro.
pub fn slug(text: &str) -> String {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric());
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    let mut slug = words.join("_").to_ascii_lowercase();
    slug.truncate(LONGEST_SLUG);
    match slug.trim_end_matches('_') {
        "" => "rule".into(),
        slug => slug.into(),
    }
}

/// Text on one line of Markdown, or in a table's cell.
pub fn markdown(text: &str) -> String {
    let letters: Vec<_> = one_line(text).chars().collect();
    let is_word = |at: usize| letters.get(at).is_some_and(|c| c.is_alphanumeric());
    let mut out = String::new();
    for (at, &c) in letters.iter().enumerate() {
        let is_in_word = at > 0 && is_word(at - 1) && is_word(at + 1);
        let is_syntax = r"\`*[]<>|~$&".contains(c) || c == '_' && !is_in_word;
        out.extend(is_syntax.then_some('\\'));
        out.push(c);
    }
    out
}

/// A Markdown code span, between more backticks than the text holds in a row.
pub fn code(text: &str) -> String {
    let text = text.replace(char::is_control, " ");
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let (fence, pad) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
    format!("{fence}{pad}{text}{pad}{fence}")
}

/// A duration such as `1505m` as `1d 1h 5m`.
pub fn in_units(duration: &str) -> String {
    let Ok(duration) = duration.parse::<Duration>() else {
        return duration.to_owned();
    };
    let minutes = duration.seconds() / 60;
    let parts = [(minutes / 1440, 'd'), (minutes / 60 % 24, 'h'), (minutes % 60, 'm')];
    let parts = parts.into_iter().filter(|(count, _)| *count > 0);
    let parts: Vec<_> = parts.map(|(count, unit)| format!("{count}{unit}")).collect();
    parts.join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shortened_text_counts_as_the_vendors_do() {
        assert_eq!(shortened("abcdef", 6), "abcdef");
        assert_eq!(shortened("abcdefg", 6), "abc...");
        assert_eq!(shortened("😀😀😀😀", 6), "😀...");
    }

    #[test]
    fn text_stays_text() {
        assert_eq!(markdown("a_b _c_ |\n<d>"), r"a_b \_c\_ \| \<d\>");
        assert_eq!(code("a``b"), "``` a``b ```");
        assert_eq!(slug("../../Etc/passwd"), "etc_passwd");
    }
}
