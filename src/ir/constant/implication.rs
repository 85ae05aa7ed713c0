//! What passing or failing one test says about another.
//!
//! A field may hold an array, so passing one test rules out no other. The exceptions are fields not
//! marked `{}` that have a declared type, or are compared with a range: those hold one value.

use crate::ir::{Comparison, Field, Number, Pattern, Piece, Predicate, Test, TimePart};

/// Roughly the comparisons that one proof may take.
const EFFORT: usize = 200_000;
/// Two lists are compared member by member up to this many pairs.
const MOST_PAIRS: usize = 400;
/// Beyond this, a float does not tell neighbouring integers apart.
const EXACT: f64 = 9e15;

/// A predicate and the value that it has.
pub type Fact<'a> = (&'a Predicate, bool);

#[derive(Default)]
pub struct Effort(usize);

impl Effort {
    /// Whether this much was left.
    pub fn spend(&mut self, amount: usize) -> bool {
        self.0 = self.0.saturating_add(amount);
        self.0 <= EFFORT
    }
}

/// Whether no event fits the last fact together with the others.
pub fn contradict(facts: &[Fact], effort: &mut Effort) -> bool {
    let Some(&(last, value)) = facts.last().filter(|_| effort.spend(facts.len())) else {
        return false;
    };
    let Predicate::Test(field, test) = last else {
        return facts.contains(&(last, !value));
    };
    let is_on_field =
        |(fact, _): &Fact| matches!(fact, Predicate::Test(other, _) if other.name == field.name);
    if !facts[..facts.len() - 1].iter().any(is_on_field) {
        return false;
    }
    let tests = |wanted: bool| -> Vec<&Test> {
        let on_field = facts.iter().filter_map(|&(predicate, value)| match predicate {
            Predicate::Test(other, test) if value == wanted && other.name == field.name => {
                Some(test)
            }
            _ => None,
        });
        on_field.collect()
    };
    let (passed, failed) = (tests(true), tests(false));
    if value {
        passed.iter().any(|other| exclude(field, test, other)) || implies_one(test, &failed, effort)
    } else {
        // A field that does not exist is null.
        [Test::Null, Test::Exists].iter().all(|test| failed.contains(&test))
            || passed.iter().any(|other| implies_one(other, &failed, effort))
    }
}

/// Whether each value that passes `test` passes one of `others`.
fn implies_one(test: &Test, others: &[&Test], effort: &mut Effort) -> bool {
    if others.is_empty() || !effort.spend(others.len()) {
        return false;
    }
    if others.contains(&test) || *test != Test::Null && others.contains(&&Test::Exists) {
        return true;
    }
    let mut any_other = |covers: &mut dyn FnMut(&Test, &mut Effort) -> bool| {
        others.iter().any(|other| covers(other, effort))
    };
    match test {
        Test::Text { patterns, cased } => patterns.iter().all(|pattern| {
            let narrow = symbols(pattern).collect::<Vec<_>>();
            any_other(&mut |other, effort| match other {
                Test::Text { patterns, cased: strict } if *cased || !strict => {
                    effort.spend(patterns.len()) && patterns.iter().any(|wide| covers(wide, &narrow, *strict, effort))
                }
                _ => false,
            })
        }),
        Test::Numbers(numbers) => numbers.iter().all(|&number| {
            any_other(&mut |other, effort| match other {
                Test::Numbers(numbers) => effort.spend(numbers.len()) && numbers.contains(&number),
                _ => Bound::of(other).is_some_and(|bound| bound.part.is_none() && bound.admits(number.as_f64())),
            })
        }),
        Test::Cidr(networks) => networks.iter().all(|network| {
            any_other(&mut |other, effort| {
                matches!(other, Test::Cidr(wide) if effort.spend(wide.len()) && wide.iter().any(|wide| wide.contains(network)))
            })
        }),
        _ => Bound::of(test).is_some_and(|bound| {
            let mut others = others.iter().filter_map(|other| Bound::of(other));
            others.any(|other| bound.shares_no_value(other, false))
        }),
    }
}

/// Whether the field cannot pass both tests.
fn exclude(field: &Field, one: &Test, other: &Test) -> bool {
    match (one, other) {
        (Test::Null, test) | (test, Test::Null) => !matches!(test, Test::Null | Test::Exists),
        _ if field.is_array() => false,
        _ if field.holds_one_value() && (none_passes(one, other) || none_passes(other, one)) => {
            true
        }
        (Test::Numbers(numbers), test) | (test, Test::Numbers(numbers)) => Bound::of(test)
            .is_some_and(|bound| {
                bound.part.is_none() && !numbers.iter().any(|number| bound.admits(number.as_f64()))
            }),
        _ => (Bound::of(one).zip(Bound::of(other)))
            .is_some_and(|(one, other)| one.shares_no_value(other, true)),
    }
}

/// Whether `listed` is a short list of whole values, none of which passes `test`.
fn none_passes(listed: &Test, test: &Test) -> bool {
    match (listed, test) {
        (Test::Numbers(one), Test::Numbers(other)) if one.len() * other.len() <= MOST_PAIRS => {
            one.iter().all(|one| other.iter().all(|other| one.as_f64() != other.as_f64()))
        }
        (Test::Text { patterns: values, .. }, Test::Text { patterns, .. })
            if values.len() * patterns.len() <= MOST_PAIRS =>
        {
            let fails = |value: &str| !patterns.iter().any(|pattern| pattern.matches(value, false));
            values.iter().all(|value| value.as_literal().is_some_and(fails))
        }
        _ => false,
    }
}

/// A comparison of a field's number, or of a part of its date.
#[derive(Clone, Copy)]
struct Bound {
    part: Option<TimePart>,
    comparison: Comparison,
    limit: f64,
}

impl Bound {
    fn of(test: &Test) -> Option<Self> {
        let (part, comparison, limit) = match *test {
            Test::Compare(comparison, limit) => (None, comparison, limit),
            Test::TimePart(part, comparison, limit) => {
                (Some(part), comparison, Number::Integer(limit))
            }
            _ => return None,
        };
        let limit = Some(limit.as_f64()).filter(|limit| limit.abs() < EXACT)?;
        Some(Self { part, comparison, limit })
    }

    fn admits(self, value: f64) -> bool {
        value.partial_cmp(&self.limit).is_some_and(|ordering| self.comparison.holds(ordering))
    }

    /// Whether nothing that this admits lies inside `other`, or else outside it.
    fn shares_no_value(self, other: Self, inside: bool) -> bool {
        let around = |limit: f64| [limit.next_down(), limit, limit.next_up()];
        let mut samples = [self.limit, other.limit].into_iter().flat_map(around);
        self.part == other.part
            && !samples.any(|value| self.admits(value) && other.admits(value) == inside)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Symbol {
    Letter(char),
    One,
    Any,
}

fn symbols(pattern: &Pattern) -> impl Iterator<Item = Symbol> + Clone {
    pattern.pieces().iter().flat_map(|piece| {
        let (text, wildcard) = match piece {
            Piece::Text(text) => (text.as_str(), None),
            Piece::One => ("", Some(Symbol::One)),
            Piece::Any => ("", Some(Symbol::Any)),
        };
        text.chars().map(Symbol::Letter).chain(wildcard)
    })
}

/// Whether `wide` matches all that `narrow` does: it matches `narrow` itself, with a wildcard for
/// each wildcard there.
fn covers(wide: &Pattern, narrow: &[Symbol], cased: bool, effort: &mut Effort) -> bool {
    let fits = |wide, narrow| match (wide, narrow) {
        (Symbol::Letter(wide), Symbol::Letter(narrow)) if !cased => {
            wide.eq_ignore_ascii_case(&narrow)
        }
        (Symbol::One, _) => narrow != Symbol::Any,
        _ => wide == narrow,
    };
    let (mut rest, mut at, mut retry) = (symbols(wide), 0, None);
    while effort.spend(1) {
        match (rest.next(), narrow.get(at)) {
            (None, None) => return true,
            (Some(Symbol::Any), _) => retry = Some((rest.clone(), at)),
            (Some(wide), Some(&narrow)) if fits(wide, narrow) => at += 1,
            _ => match &mut retry {
                Some((after_any, taken)) if *taken < narrow.len() => {
                    *taken += 1;
                    (rest, at) = (after_any.clone(), *taken);
                }
                _ => return false,
            },
        }
    }
    false
}
