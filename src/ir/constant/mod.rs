//! Proves that a predicate is the same for every event, by a search for one that tells otherwise.
//! The search gives up after a fixed effort, and then nothing is proved.

mod implication;

use self::implication::{Effort, Fact, contradict};
use crate::ir::Predicate;

/// `Some` only if every event gives this value.
pub fn value(predicate: &Predicate) -> Option<bool> {
    [true, false].into_iter().find(|&wanted| is_impossible(predicate, wanted)).map(|wanted| !wanted)
}

/// True only if no event gives the predicate this value.
pub fn is_impossible(predicate: &Predicate, value: bool) -> bool {
    !Assumptions::default().may_hold((predicate, value), &[])
}

/// True only if no event passes all of these.
pub fn exclude_each_other(predicates: [&Predicate; 2]) -> bool {
    let (mut assumptions, mut choices) = (Assumptions::default(), Vec::new());
    let [first, second] = predicates;
    !(assumptions.assume((first, true), &mut choices)
        && assumptions.may_hold((second, true), &choices))
}

/// Parts of which at least one has to take a value.
type Choice<'a> = (&'a [Predicate], bool);

#[derive(Default)]
struct Assumptions<'a> {
    /// The tests that the event being sought has to pass or fail.
    facts: Vec<Fact<'a>>,
    effort: Effort,
}

impl<'a> Assumptions<'a> {
    /// Whether an event may fit the facts so far, the goal, and the choices that are still open.
    fn may_hold(&mut self, goal: Fact<'a>, open: &[Choice<'a>]) -> bool {
        if !self.effort.spend(1 + open.len()) {
            return true;
        }
        let (known, mut choices) = (self.facts.len(), Vec::new());
        // A choice that fails alone is found first, before the others multiply the work.
        let holds = self.assume(goal, &mut choices)
            && match choices[..] {
                [] => self.choose(open),
                [_] if open.is_empty() => self.choose(&choices),
                _ => {
                    choices.iter().all(|&choice| self.choose(&[choice]))
                        && self.choose(&[open, &choices].concat())
                }
            };
        self.facts.truncate(known);
        holds
    }

    fn choose(&mut self, choices: &[Choice<'a>]) -> bool {
        choices.split_last().is_none_or(|(&(parts, wanted), rest)| {
            parts.iter().any(|part| self.may_hold((part, wanted), rest))
        })
    }

    /// Takes in all that follows from a goal for certain. False on a contradiction.
    fn assume(&mut self, (predicate, wanted): Fact<'a>, choices: &mut Vec<Choice<'a>>) -> bool {
        match (predicate, wanted) {
            (Predicate::Not(inner), _) => self.assume((inner, !wanted), choices),
            (Predicate::All(parts), true) | (Predicate::Any(parts), false) => {
                parts.iter().all(|part| self.assume((part, wanted), choices))
            }
            (Predicate::All(parts) | Predicate::Any(parts), _) => {
                choices.push((parts, wanted));
                true
            }
            _ => {
                self.facts.push((predicate, wanted));
                !contradict(&self.facts, &mut self.effort)
            }
        }
    }
}
