//! Picks one way through a predicate: a side of each `or`, and a member of each list.

use std::collections::{HashMap, HashSet};
use std::ptr;

use ipnet::IpNet;

use super::regex;
use crate::ir::{Comparison, Field, Number, Pattern, Piece, Predicate, Relation, Test, TimePart};

/// Connectors escape, quote or cut at these, so a value that holds one is worth trying early.
/// Anything outside ASCII counts as `é`.
const AWKWARD: &str = "&<>\"'\\\n\t %é";

/// What a branch asks of one field.
#[derive(Clone)]
pub enum Want<'r> {
    Text(Pattern),
    Number(Comparison, Number),
    Boolean(bool),
    Address(IpNet),
    Time(TimePart, Comparison, i64),
    Related(Relation, &'r Field),
    Present,
    Null,
    Absent,
    /// The value has to fail this test.
    Avoid(&'r Test),
}

pub type Wants<'r> = Vec<(&'r Field, Want<'r>)>;

#[derive(Default)]
pub struct Branch<'r> {
    pub wants: Wants<'r>,
    pub keywords: Vec<Pattern>,
    /// Whether it takes an option that no accepted branch took.
    pub is_new: bool,
    options: Vec<Choice>,
}

/// The address of a list in the rule, and a position in that list.
type Choice = (usize, usize);

/// Remembers what earlier branches took, so that later ones differ.
#[derive(Default)]
pub struct Chooser {
    tries: HashMap<Choice, usize>,
    accepted: HashSet<Choice>,
    /// The awkward characters that accepted branches hold.
    shown: HashSet<char>,
    /// Whether the last branch came to nothing. Two lists could otherwise clash in step for ever.
    is_stuck: bool,
    seed: u64,
}

impl Chooser {
    pub fn branch<'r>(&mut self, parts: [&'r Predicate; 2]) -> Branch<'r> {
        let mut branch = Branch::default();
        parts.into_iter().for_each(|part| self.walk(part, true, &mut branch));
        branch.is_new = branch.options.iter().any(|option| !self.accepted.contains(option));
        self.is_stuck = true;
        branch
    }

    pub fn accept(&mut self, branch: &Branch) {
        self.is_stuck = !branch.is_new;
        self.accepted.extend(&branch.options);
        let texts = branch.wants.iter().filter_map(|(_, want)| match want {
            Want::Text(pattern) => Some(pattern),
            _ => None,
        });
        for pattern in texts.chain(&branch.keywords) {
            self.shown.extend(awkward(pattern));
        }
    }

    fn walk<'r>(&mut self, predicate: &'r Predicate, holds: bool, branch: &mut Branch<'r>) {
        match (predicate, holds) {
            (Predicate::All(parts), true) | (Predicate::Any(parts), false) => {
                parts.iter().for_each(|part| self.walk(part, holds, branch));
            }
            (Predicate::Any(parts), true) => {
                if let Some(part) = self.choose(parts, branch, Self::novelty_within) {
                    self.walk(part, true, branch);
                }
            }
            // A plain test fails on nearly any value, so all of them are failed. The other parts
            // ask for something, and one is enough.
            (Predicate::All(parts), false) => {
                let lucky = self.below(parts.len());
                for (position, part) in parts.iter().enumerate() {
                    let is_plain =
                        matches!(part, Predicate::Test(_, test) if *test != Test::Exists);
                    if is_plain || position == lucky {
                        self.walk(part, false, branch);
                    }
                }
            }
            (Predicate::Not(inner), _) => self.walk(inner, !holds, branch),
            (Predicate::Member(member), _) => self.walk(&member.condition, holds, branch),
            (Predicate::Test(field, test), true) => {
                let want = self.want(test, branch);
                branch.wants.extend(want.map(|want| (field, want)));
            }
            (Predicate::Test(field, Test::Exists), false) => {
                branch.wants.push((field, Want::Absent))
            }
            (Predicate::Test(field, test), false) => branch.wants.push((field, Want::Avoid(test))),
            (Predicate::Keyword { pattern, .. }, true) => branch.keywords.push(pattern.clone()),
            (Predicate::Keyword { .. } | Predicate::Native(_), _) => {}
        }
    }

    fn want<'r>(&mut self, test: &'r Test, branch: &mut Branch) -> Option<Want<'r>> {
        Some(match test {
            Test::Text { patterns, .. } => {
                Want::Text(self.choose(patterns, branch, Self::novelty)?.clone())
            }
            Test::Regex(wanted) => Want::Text(regex::sample(wanted, None, &mut |options| {
                self.choose(options, branch, |_, _| 0)
            })),
            Test::Numbers(numbers) => {
                Want::Number(Comparison::Equal, *self.choose(numbers, branch, |_, _| 0)?)
            }
            Test::Compare(comparison, limit) => Want::Number(*comparison, *limit),
            Test::Boolean(value) => Want::Boolean(*value),
            Test::Cidr(networks) => Want::Address(*self.choose(networks, branch, |_, _| 0)?),
            Test::Lookup(lookup) => {
                let test = self.choose(lookup.written.as_deref()?, branch, |_, _| 0)?;
                return self.want(test, branch);
            }
            Test::Null => Want::Null,
            Test::Exists => Want::Present,
            Test::Reference { relation, other, .. } => Want::Related(*relation, other),
            Test::TimePart(part, comparison, limit) => Want::Time(*part, *comparison, *limit),
        })
    }

    /// Among the options that were tried least, takes the one with the most awkward characters that
    /// no witness has yet.
    fn choose<'o, T>(
        &mut self,
        options: &'o [T],
        branch: &mut Branch,
        novelty: fn(&Self, &T) -> usize,
    ) -> Option<&'o T> {
        let list = ptr::from_ref(options).addr();
        let start = self.below(options.len());
        let position = if self.is_stuck && self.below(2) == 0 {
            start
        } else {
            let positions = (start..options.len()).chain(0..start);
            positions.min_by_key(|&position| {
                let tries = self.tries.get(&(list, position)).copied().unwrap_or(0);
                (tries, usize::MAX - novelty(self, &options[position]))
            })?
        };
        *self.tries.entry((list, position)).or_default() += 1;
        branch.options.push((list, position));
        options.get(position)
    }

    fn novelty(&self, pattern: &Pattern) -> usize {
        awkward(pattern).filter(|c| !self.shown.contains(c)).count()
    }

    fn novelty_within(&self, predicate: &Predicate) -> usize {
        let mut most = 0;
        predicate.for_each_leaf(&mut |leaf| {
            let patterns = match leaf {
                Predicate::Test(_, Test::Text { patterns, .. }) => patterns,
                Predicate::Keyword { pattern, .. } => std::slice::from_ref(pattern),
                _ => &[],
            };
            most = patterns.iter().map(|pattern| self.novelty(pattern)).fold(most, usize::max);
        });
        most
    }

    /// The next number of a fixed sequence, below `end` if that is not zero.
    fn below(&mut self, end: usize) -> usize {
        self.seed = self.seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.seed >> 33) as usize % end.max(1)
    }
}

fn awkward(pattern: &Pattern) -> impl Iterator<Item = char> {
    let holds = |c: char, piece: &Piece| match piece {
        Piece::Text(text) if c.is_ascii() => text.contains(c),
        Piece::Text(text) => !text.is_ascii(),
        Piece::Any | Piece::One => false,
    };
    AWKWARD.chars().filter(move |&c| pattern.pieces().iter().any(|piece| holds(c, piece)))
}
