//! The one list of a query's notes, which keeps each note's direction true of the alerts.
//!
//! A note is written as its author sees it: a test that may miss says so. A `not` above the test
//! turns that round, and a correlation in which more events can mean fewer alerts takes it away.

use super::lookup::Held;
use crate::ir::{Effect, Fidelity, Note, Rule, drop_repeats};

#[derive(Debug, Default)]
pub struct Notes {
    list: Vec<(Cause, Note)>,
    negations: usize,
    /// The lists that the query reads from the SIEM.
    pub(super) held: Vec<Held>,
    /// How many tests hold a list's members in place of its name.
    pub(super) written_lists: usize,
}

/// Where a note came from. Notes are shown in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Cause {
    /// The way in which events are picked.
    Test,
    /// The algorithm of a correlation that feeds another.
    Feed,
    /// The algorithm of the correlation that alerts.
    Alerts,
    Pipeline,
}

impl Notes {
    /// `effect` is what happens to the test at hand, whatever stands above it.
    pub fn add(&mut self, effect: Effect, reason: &str, subject: &str) {
        let effect = if self.is_negated() { effect.negated() } else { effect };
        let note = Note::new(effect, reason);
        self.push(if subject.is_empty() { note } else { note.about(subject) });
    }

    /// The note's effect is what happens to the events that its rule picks.
    pub fn push(&mut self, note: Note) {
        self.list.push((Cause::Test, note));
    }

    /// `effect` is what happens to the events that a correlation passes to the one above.
    pub fn add_on_feed(&mut self, effect: Effect, reason: &str) {
        self.list.push((Cause::Feed, Note::new(effect, reason)));
    }

    /// `effect` is what happens to the alerts themselves.
    pub fn add_on_alerts(&mut self, effect: Effect, reason: &str) {
        self.list.push((Cause::Alerts, Note::new(effect, reason)));
    }

    /// Takes in what pipelines changed about the events that each plain rule picks.
    pub fn add_from_pipelines(&mut self, notes: &[Note]) {
        self.list.extend(notes.iter().map(|note| (Cause::Pipeline, note.clone())));
    }

    /// Whether an odd number of `not`s stands above.
    pub fn is_negated(&self) -> bool {
        self.negations % 2 == 1
    }

    /// Whether any `not` stands above, so that null cannot pass for false.
    pub fn is_under_not(&self) -> bool {
        self.negations > 0
    }

    pub fn negating<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        self.negations += 1;
        let result = inner(self);
        self.negations -= 1;
        result
    }

    pub fn fidelity(&self) -> Fidelity {
        let fidelities = self.list.iter().map(|(_, note)| note.effect.fidelity());
        fidelities.max().unwrap_or(Fidelity::Exact)
    }

    /// How far the query is from what was asked for, to choose among languages.
    pub fn distance(&self) -> (Fidelity, usize) {
        (self.fidelity(), self.written_lists)
    }

    /// The notes as they bear on the alerts of `rule`.
    pub fn for_alerts_of(mut self, rule: &Rule) -> Vec<Note> {
        if matches!(rule, Rule::Correlation(correlation) if !correlation.is_monotone()) {
            // Here an event too few can raise an alert, and an event too many can stop one.
            for (cause, note) in &mut self.list {
                let has_direction = matches!(note.effect, Effect::MayMiss | Effect::MayOverReport);
                if has_direction && *cause != Cause::Alerts {
                    note.effect = Effect::MayDiffer;
                }
            }
        }
        self.into_vec()
    }

    /// Each note once, as it was written.
    pub fn into_vec(mut self) -> Vec<Note> {
        self.list.sort_by_key(|(cause, _)| *cause);
        let mut notes = self.list.into_iter().map(|(_, note)| note).collect();
        drop_repeats(&mut notes);
        notes
    }
}
