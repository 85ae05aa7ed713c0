//! What the base search can ask on behalf of tests that wait for a derived field.

use super::split::{hint, outline, terms_for};
use crate::ir::{Derivation, Derived, Field, Pattern, Piece, Predicate, Test};

/// The predicate with each exclusion of stored fields as a part of its own, so that it need not
/// wait for the exclusions of derived ones.
pub fn with_exclusions_apart(predicate: &Predicate) -> Predicate {
    let reads_derived = |part: &&Predicate| part.reads(Field::is_derived);
    let apart = |part: &Predicate| match part {
        Predicate::Not(excluded) if let Predicate::Any(parts) = &**excluded => {
            let (late, early): (Vec<_>, Vec<_>) = parts.iter().partition(reads_derived);
            let none_of =
                |parts: Vec<&Predicate>| Predicate::not(Predicate::any(parts.into_iter().cloned()));
            Predicate::all([none_of(early), none_of(late)])
        }
        _ => part.clone(),
    };
    Predicate::all(predicate.conjuncts().iter().map(apart))
}

/// Search terms on stored fields that let every match of the predicate through.
pub fn terms(predicate: &Predicate, derived: &[Derived]) -> Predicate {
    let each = |part| terms(part, derived);
    match predicate {
        Predicate::All(parts) => Predicate::all(parts.iter().map(each)),
        Predicate::Any(parts) => Predicate::any(parts.iter().map(each)),
        _ if !predicate.reads(Field::is_derived) => terms_for(predicate),
        Predicate::Test(field, Test::Text { patterns, .. }) => {
            Predicate::any(patterns.iter().map(|pattern| holding(field, pattern, derived)))
        }
        Predicate::Test(field, Test::Regex(regex)) => {
            holding(field, &outline(regex.root()), derived)
        }
        _ => Predicate::TRUE,
    }
}

/// What the stored fields have to hold if `field` is to match the pattern.
fn holding(field: &Field, pattern: &Pattern, derived: &[Derived]) -> Predicate {
    let origin = derived.iter().rposition(|it| field.is_derived() && it.name == field.name);
    let Some(position) = origin else {
        return stored(field, pattern);
    };
    let (earlier, origin) = (&derived[..position], &derived[position]);
    let input = match &origin.how {
        Derivation::FirstOf | Derivation::Pick(_) => pattern.clone(),
        // Only ASCII is sure to keep its length and its letters in lower case.
        Derivation::Lower => without(pattern, |c| !c.is_ascii()),
        Derivation::Extract(_) => pattern.anywhere(),
        Derivation::Join(separator) if !separator.is_empty() => {
            let Some(run) = hint(&without(pattern, |c| has(separator, c))) else {
                return Predicate::TRUE;
            };
            run.anywhere()
        }
        Derivation::Replace(pairs) if pairs.iter().all(|(_, new)| !new.is_empty()) => {
            without(pattern, |c| pairs.iter().any(|(_, new)| has(new, c)))
        }
        // These can put together a text that no input holds.
        Derivation::Constant(_)
        | Derivation::Listed(_)
        | Derivation::Join(_)
        | Derivation::Replace(_)
        | Derivation::Subnet { .. } => {
            return Predicate::TRUE;
        }
    };
    let sources: Vec<_> = match &origin.how {
        Derivation::Pick(pick) => pick.candidates(origin).iter().map(|it| it.value).collect(),
        _ => origin.inputs().collect(),
    };
    Predicate::any(sources.into_iter().map(|field| holding(field, &input, earlier)))
}

fn stored(field: &Field, pattern: &Pattern) -> Predicate {
    let Some(pattern) = hint(pattern) else {
        return Predicate::TRUE;
    };
    terms_for(&Predicate::Test(field.clone(), Test::Text { patterns: vec![pattern], cased: false }))
}

fn has(text: &str, c: char) -> bool {
    text.chars().any(|own| own.to_lowercase().eq(c.to_lowercase()))
}

/// The pattern with a wildcard in the place of each such character.
fn without(pattern: &Pattern, is_unsure: impl Fn(char) -> bool) -> Pattern {
    let piece = |c| if is_unsure(c) { Piece::Any } else { Piece::Text(c.into()) };
    let pieces = pattern.pieces().iter().flat_map(|it| match it {
        Piece::Text(text) => text.chars().map(piece).collect(),
        _ => vec![Piece::Any],
    });
    pieces.collect()
}
