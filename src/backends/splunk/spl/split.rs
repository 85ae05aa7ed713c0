//! Divides a predicate between `search` and `where`.

use super::search::{can_match, can_name, can_spell, can_test};
use crate::emit::condition::raw::spellings;
use crate::ir::regex::Node;
use crate::ir::{Field, Pattern, Piece, Predicate, Test};

/// A shorter text narrows a search too little to be worth reading.
const SHORTEST_HINT: usize = 3;

/// Search terms that let every match through, and what is left to test after them.
pub fn split(predicate: Predicate) -> (Predicate, Predicate) {
    let (mut terms, mut hints, mut rest) = (Vec::new(), Vec::new(), Vec::new());
    for part in predicate.into_conjuncts() {
        match &part {
            // Only a keyword is spelled otherwise as a term.
            _ if is_exact(&part) => {
                terms.push(if part.has_keyword() { bound(&part, true) } else { part })
            }
            Predicate::Not(excluded) => {
                let (exact, inexact) = alternatives(excluded);
                terms.push(Predicate::not(bound(&exact, false)));
                rest.push(Predicate::not(inexact));
            }
            _ => {
                hints.push(bound(&part, true));
                rest.push(part);
            }
        }
    }
    // Terms that the index can look up come before the exclusions.
    terms.extend(hints);
    terms.sort_by_key(|term| matches!(term, Predicate::Not(_)));
    (Predicate::all(terms), Predicate::all(rest))
}

/// Search terms that let every match through.
pub fn terms_for(predicate: &Predicate) -> Predicate {
    bound(predicate, true)
}

fn is_exact(predicate: &Predicate) -> bool {
    match predicate {
        Predicate::All(parts) | Predicate::Any(parts) => parts.iter().all(is_exact),
        Predicate::Not(inner) => is_exact(inner),
        Predicate::Test(field, Test::Text { patterns, cased }) => {
            can_name(field) && patterns.iter().all(|pattern| can_match(pattern, *cased))
        }
        Predicate::Test(field, test) => can_name(field) && can_test(field, test),
        Predicate::Keyword { pattern, cased } => can_match(pattern, *cased),
        Predicate::Native(_) => true,
        Predicate::Member(_) => false,
    }
}

/// The predicate's alternatives that `search` can say, and the others.
fn alternatives(predicate: &Predicate) -> (Predicate, Predicate) {
    match predicate {
        _ if is_exact(predicate) => (predicate.clone(), Predicate::FALSE),
        Predicate::Any(parts) => {
            let (exact, inexact): (Vec<_>, Vec<_>) = parts.iter().map(alternatives).unzip();
            (Predicate::any(exact), Predicate::any(inexact))
        }
        Predicate::Test(field, Test::Text { patterns, cased }) if can_name(field) => {
            let (exact, inexact) =
                patterns.iter().cloned().partition(|pattern| can_match(pattern, *cased));
            (text(field, exact, *cased), text(field, inexact, *cased))
        }
        _ => (Predicate::FALSE, predicate.clone()),
    }
}

fn text(field: &Field, patterns: Vec<Pattern>, cased: bool) -> Predicate {
    if patterns.is_empty() {
        return Predicate::FALSE;
    }
    Predicate::any([Predicate::Test(field.clone(), Test::Text { patterns, cased })])
}

/// What `search` can say that holds at least (`upper`), or at most, when the predicate does.
fn bound(predicate: &Predicate, upper: bool) -> Predicate {
    let widened = |pattern: &Pattern| {
        if can_match(pattern, false) { Some(pattern.clone()) } else { hint(pattern) }
    };
    let keywords = |pattern: &Pattern| {
        Predicate::any(
            spellings(pattern).map(|pattern| Predicate::Keyword { pattern, cased: false }),
        )
    };
    match predicate {
        Predicate::All(parts) => Predicate::all(parts.iter().map(|part| bound(part, upper))),
        Predicate::Any(parts) => Predicate::any(parts.iter().map(|part| bound(part, upper))),
        Predicate::Not(inner) => Predicate::not(bound(inner, !upper)),
        Predicate::Keyword { pattern, .. } if is_exact(predicate) => keywords(pattern),
        _ if is_exact(predicate) => predicate.clone(),
        _ if !upper => Predicate::FALSE,
        Predicate::Member(member) => bound(&member.loosened(), true),
        Predicate::Keyword { pattern, .. } => {
            widened(pattern).as_ref().map_or(Predicate::TRUE, keywords)
        }
        Predicate::Test(field, test) if can_name(field) => {
            let hints = match test {
                Test::Text { patterns, .. } => patterns.iter().map(widened).collect(),
                Test::Regex(regex) => hint(&outline(regex.root())).map(|hint| vec![hint]),
                _ => None,
            };
            hints.map_or(Predicate::TRUE, |hints| text(field, hints, false))
        }
        _ => Predicate::TRUE,
    }
}

/// A wider pattern that `search` can match: the longest run of the pattern's text.
pub fn hint(pattern: &Pattern) -> Option<Pattern> {
    let runs = pattern.texts().flat_map(|text| text.split(|c| !can_spell(c) || c == '`'));
    let run = runs.max_by_key(|run| run.len()).filter(|run| run.len() >= SHORTEST_HINT)?;
    let (first, last) = (pattern.pieces().first(), pattern.pieces().last());
    let starts = matches!(first, Some(Piece::Text(text)) if text.starts_with(run));
    let ends = !starts && matches!(last, Some(Piece::Text(text)) if text.ends_with(run));
    Some(Pattern::framed(!starts, run.to_owned(), !ends))
}

/// A pattern that fits every value in which the regex finds a match, case aside.
pub fn outline(root: &Node) -> Pattern {
    let parts = if let Node::Sequence(parts) = root { parts } else { &[][..] };
    let pieces = parts.iter().map(|part| match part {
        Node::Char { value, .. } => Piece::Text(value.to_string()),
        _ => Piece::Any,
    });
    [Piece::Any].into_iter().chain(pieces).chain([Piece::Any]).collect()
}
