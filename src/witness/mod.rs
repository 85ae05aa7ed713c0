//! Derives events that fire a plain rule. Each is a guess, and is kept only if the evaluator agrees.

mod branch;
mod event;
mod regex;
mod text;

use std::cell::Cell;

use serde_json::Value;

use self::branch::Chooser;
use self::text::{Fill, Style, System};
use crate::eval::Plain;
use crate::events::{Body, Fields};
use crate::ir::Events;

/// The search gives up after this many branches that yield no new witness.
const FAILURES: usize = 48;

/// The key of an event under which a witness has its keywords, which belong to no field.
pub const KEYWORDS: &str = "";

/// An event that fires a rule, in the rule's own field names.
#[derive(Clone, Debug, PartialEq)]
pub struct Witness {
    /// A dotted name is a flat key. Keywords are in an array under the empty name, and a field
    /// that has to be missing is null.
    pub event: Body,
    /// The fields that only a negated test reads. Any value that the test refuses would serve.
    pub spare: Vec<String>,
    /// The same event with one value changed or left out, so that the rule does not fire.
    pub near_miss: Option<Body>,
}

impl Witness {
    /// The event with each of its fields left out in turn.
    pub(crate) fn reduced(&self) -> impl DoubleEndedIterator<Item = Body> {
        self.event.keys().map(|name| {
            let mut event = self.event.clone();
            event.shift_remove(name);
            event
        })
    }
}

pub fn fires(rule: &Plain, event: &Body) -> bool {
    rule.pick(&Fields::of(event), &Cell::default()).is_some()
}

/// At most `limit` witnesses, which take different branches of the rule and different members of
/// its lists. The same rule always gives the same ones.
pub fn witnesses(rule: &Events, limit: usize) -> Vec<Witness> {
    let plain = Plain::new(rule);
    let fires = |event: &Body| fires(&plain, event);
    let system = System::of(&rule.source.name);
    let (mut chooser, mut found, mut failures) = (Chooser::default(), Vec::<Witness>::new(), 0);
    while found.len() < limit && failures < FAILURES {
        let branch = chooser.branch([&rule.source.scope, &rule.predicate]);
        // Few fields hold arrays, so values are set apart only when nothing else has worked.
        let apart = (found.is_empty() && failures >= FAILURES / 2).then_some(Fill::Apart);
        let fills = [Fill::Realistic, Fill::Bare, Fill::Padded].into_iter().chain(apart);
        let mut guesses = fills.map(|fill| event::build(rule, &branch, Style { system, fill }));
        match guesses.find(|guess| fires(&guess.event)) {
            Some(guess) if !branch.is_new && !found.is_empty() => {
                chooser.accept(&branch);
                failures += if found.contains(&guess) { FAILURES / 4 } else { 1 };
            }
            Some(guess) if !found.contains(&guess) => {
                chooser.accept(&branch);
                found.push(guess);
            }
            _ => failures += 1,
        }
    }
    for witness in &mut found {
        witness.near_miss = near_miss(witness, fires);
    }
    found
}

/// Rules name the kind of event first and the telling value last, so the last field is tried first.
fn near_miss(witness: &Witness, fires: impl Fn(&Body) -> bool) -> Option<Body> {
    let needed = witness.event.iter().rev().filter(|(name, _)| !witness.spare.contains(name));
    let changed = needed.map(|(name, value)| {
        let mut event = witness.event.clone();
        event[name] = match value {
            Value::Bool(value) => (!value).into(),
            Value::Number(number) => number.as_i64().map_or(0, |n| n.wrapping_add(1)).into(),
            _ => text::stand_in(name, "other", Style::default()).into(),
        };
        event
    });
    changed.chain(witness.reduced().rev()).find(|event| !fires(event))
}
