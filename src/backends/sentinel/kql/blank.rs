//! A KQL string is never null, so a missing value looks like an empty one. This module finds the
//! tests for which that changes what a rule picks.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash};

use foldhash::quality::FixedState;
use foldhash::{HashMap, HashMapExt};

use crate::emit::condition::Shape;
use crate::emit::regex::matches_empty;
use crate::ir::{Effect, Field, Predicate, Test};

/// What a condition gives when one field is blank.
#[derive(Clone, Copy)]
struct OnBlank<T> {
    /// By the rule, if the value is missing.
    missing: T,
    /// By the rule, if the value is empty.
    empty: T,
    /// By the query, which cannot tell the two apart.
    query: T,
}

impl<T> OnBlank<T> {
    fn map<U>(self, change: impl Fn(T) -> U) -> OnBlank<U> {
        OnBlank {
            missing: change(self.missing),
            empty: change(self.empty),
            query: change(self.query),
        }
    }
}

fn on_blank(test: &Test) -> OnBlank<bool> {
    match test {
        Test::Null => OnBlank { missing: true, empty: false, query: true },
        Test::Exists => OnBlank { missing: false, empty: true, query: false },
        Test::Regex(regex) if matches_empty(regex) => {
            OnBlank { missing: false, empty: true, query: true }
        }
        Test::Text { patterns, .. } => {
            let has = |shape| patterns.iter().any(|pattern| Shape::of(pattern) == shape);
            let lists_empty = has(Shape::Equals(""));
            OnBlank {
                missing: false,
                empty: lists_empty || has(Shape::Anything),
                query: lists_empty,
            }
        }
        _ => OnBlank { missing: false, empty: false, query: false },
    }
}

/// Whether the test passes an empty string and fails a missing value.
pub fn passes_only_empty(test: &Test) -> bool {
    matches!(on_blank(test), OnBlank { missing: false, empty: true, query: true })
}

/// The effect of blank values on one predicate.
pub struct Blanks<'a> {
    whole: &'a Predicate,
    /// Few rules test for a blank value, so this is worked out on first use.
    remainders: OnceCell<Remainders<'a>>,
}

impl<'a> Blanks<'a> {
    pub fn new(whole: &'a Predicate) -> Self {
        Self { whole, remainders: OnceCell::new() }
    }

    /// How the query's test on a string column errs, unless the rule as a whole hides that, as
    /// "null or empty" does.
    pub fn effect(&self, field: &Field, test: &Test) -> Option<Effect> {
        let alone = on_blank(test);
        if alone.missing == alone.empty {
            return None;
        }
        let whole = self.remainders.get_or_init(|| remainders(self.whole)).get(&*field.name)?;
        let effect = if alone.query { Effect::MayOverReport } else { Effect::MayMiss };
        (whole.missing != whole.query || whole.empty != whole.query).then_some(effect)
    }
}

/// What is left of a predicate once the tests on one field have their answers.
#[derive(Clone, Copy, PartialEq)]
enum Remainder {
    Decided(bool),
    /// Tests on other fields are left. A digest stands for them, because a copy for each field
    /// would cost the square of the rule's size.
    Open(u64),
}

/// The remainders for each field that a predicate tests, by its name.
type Remainders<'a> = HashMap<&'a str, OnBlank<Remainder>>;

fn remainders(predicate: &Predicate) -> Remainders<'_> {
    let negated = |remainder| match remainder {
        Remainder::Decided(value) => Remainder::Decided(!value),
        Remainder::Open(tests) => Remainder::Open(digest(("not", tests))),
    };
    match predicate {
        Predicate::Test(field, test) => {
            HashMap::from_iter([(&*field.name, on_blank(test).map(Remainder::Decided))])
        }
        Predicate::Not(inner) => {
            remainders(inner).into_iter().map(|(name, left)| (name, left.map(negated))).collect()
        }
        Predicate::Member(member) => remainders(&member.condition),
        Predicate::All(parts) => of_chain(parts, false),
        Predicate::Any(parts) => of_chain(parts, true),
        Predicate::Keyword { .. } | Predicate::Native(_) => HashMap::new(),
    }
}

/// The remainders of an `and` or an `or`, which any part with the value `deciding` decides.
fn of_chain(parts: &[Predicate], deciding: bool) -> Remainders<'_> {
    let digests: Vec<u64> = parts.iter().map(digest).collect();
    let total = sum(digests.iter().copied());
    let mut parts_by_field: HashMap<_, Vec<_>> = HashMap::new();
    for (part, &digest) in parts.iter().zip(&digests) {
        for (name, left) in remainders(part) {
            parts_by_field.entry(name).or_default().push((digest, left));
        }
    }
    let of_field = |testing: Vec<(u64, OnBlank<Remainder>)>| {
        let others = total.wrapping_sub(sum(testing.iter().map(|(digest, _)| *digest)));
        let join = |case: fn(&OnBlank<Remainder>) -> Remainder| {
            let mut open = BTreeSet::new();
            for (_, left) in &testing {
                match case(left) {
                    Remainder::Decided(value) if value == deciding => {
                        return Remainder::Decided(value);
                    }
                    Remainder::Decided(_) => {}
                    Remainder::Open(tests) => _ = open.insert(tests),
                }
            }
            let count = parts.len() - testing.len() + open.len();
            let tests = others.wrapping_add(sum(open));
            match count {
                0 => Remainder::Decided(!deciding),
                1 => Remainder::Open(tests),
                _ => Remainder::Open(digest((deciding, tests))),
            }
        };
        OnBlank {
            missing: join(|left| left.missing),
            empty: join(|left| left.empty),
            query: join(|left| left.query),
        }
    };
    parts_by_field.into_iter().map(|(name, testing)| (name, of_field(testing))).collect()
}

fn digest(value: impl Hash) -> u64 {
    FixedState::default().hash_one(value)
}

/// Digests are added, so that a part can be taken out again and their order does not matter.
fn sum(digests: impl IntoIterator<Item = u64>) -> u64 {
    digests.into_iter().fold(0, u64::wrapping_add)
}
