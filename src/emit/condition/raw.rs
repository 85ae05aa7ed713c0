//! Keywords on targets that search an event's raw text.

use super::Shape;
use crate::emit::Notes;
use crate::ir::{Effect, Pattern, Piece};

/// The pattern, and how it looks inside a JSON string if that differs.
pub fn spellings(pattern: &Pattern) -> impl Iterator<Item = Pattern> + use<> {
    let is_escaped = |c: char| c == '"' || c == '\\' || c < ' ';
    let escaped = pattern.has_char(is_escaped).then(|| in_json(pattern));
    [pattern.clone()].into_iter().chain(escaped)
}

/// The JSON spelling of a keyword, if that differs, for where it stands between quotes.
pub fn quoted(pattern: &Pattern) -> Option<Pattern> {
    let escaped = spellings(pattern).nth(1)?;
    let quote = [Piece::Any, Piece::Text("\"".into()), Piece::Any];
    Some([&quote, escaped.pieces(), &quote].concat().into_iter().collect())
}

pub fn in_json(pattern: &Pattern) -> Pattern {
    let escape = |piece: &Piece| match piece {
        Piece::Text(text) => {
            let json = serde_json::Value::from(text.as_str()).to_string();
            Piece::Text(json[1..json.len() - 1].to_owned())
        }
        wildcard => wildcard.clone(),
    };
    pattern.pieces().iter().map(escape).collect()
}

/// Every spelling of the keywords, with a note on what a wildcard does to raw text.
pub fn keywords(patterns: &[&Pattern], notes: &mut Notes) -> Vec<Pattern> {
    for pattern in patterns.iter().filter(|pattern| Shape::of(pattern) == Shape::Glob) {
        if pattern.pieces().contains(&Piece::One) {
            let reason = "a keyword's `?` is one character of the raw event, not of a value";
            notes.add(Effect::MayDiffer, reason, "");
        } else {
            let reason = "a keyword's `*` can span several values of the raw event";
            notes.add(Effect::MayOverReport, reason, "");
        }
    }
    patterns.iter().flat_map(|pattern| spellings(pattern)).collect()
}
