//! A rule as the tests of QRadar's rule engine, for the shapes whose XML is publicly known.

use std::collections::BTreeSet;

use super::counter::{self, Counter};
use super::evidence::Shape;
use super::keys::Key;
use crate::backends::qradar::{aql, log_source_types};
use crate::emit::Notes;
use crate::emit::condition::Expr;
use crate::ir::{self, Correlation, Effect, Events, Fidelity, Kind, Note};
use crate::pack::Mode;
use crate::pack::rule::Rule;

pub struct EngineRule<'a> {
    pub rule: &'a Rule<'a>,
    /// Empty unless every log source type has the same id on all consoles.
    pub device_types: BTreeSet<u32>,
    /// An AQL condition on one event.
    pub filter: String,
    pub counter: Option<Counter>,
    pub index: Index,
    /// Where it differs from the rule's meaning.
    pub notes: Vec<Note>,
}

/// What an offense is indexed by. A custom property's number differs between consoles.
#[derive(Clone, Copy, PartialEq)]
pub enum Index {
    /// It is never null, so every match makes an offense.
    SourceIp = 0,
    Username = 3,
}

impl<'a> EngineRule<'a> {
    /// `None` if the rule has another shape, has postprocessed text, or is left out of the pack.
    pub fn new(rule: &'a Rule<'a>) -> Option<Self> {
        rule.query.text.as_ref().filter(|_| !rule.query.is_postprocessed())?;
        let mut engine = match &rule.detection.rule {
            ir::Rule::Events(events) => {
                let filter = aql::events(events, &mut Notes::default());
                Self::single(rule, &filter, rule.query.notes.clone())
            }
            ir::Rule::Correlation(correlation) => Self::counting(rule, correlation)?,
        };
        engine.notes.retain(|note| note.effect != Effect::Prerequisite);
        (!super::is_unsupported(&engine.notes)).then_some(engine)
    }

    fn single(rule: &'a Rule<'a>, filter: &Expr, notes: Vec<Note>) -> Self {
        Self {
            rule,
            device_types: device_types(&rule.leaves()).unwrap_or_default(),
            filter: filter.operand(&aql::SYNTAX),
            counter: None,
            index: Index::SourceIp,
            notes,
        }
    }

    fn counting(rule: &'a Rule<'a>, correlation: &Correlation) -> Option<Self> {
        let Kind::Aggregate(aggregate) = &correlation.kind else { return None };
        if aggregate.history.is_some() {
            return None;
        }
        let least = counter::floor(aggregate).ok()?;
        let counted = counter::counted(correlation, aggregate).ok()?;
        let mut notes = Notes::default();
        rule.detection.notes.iter().for_each(|note| notes.push(note.clone()));
        let filter = members(correlation, counted, &mut notes)?;
        // The first event reaches a floor of one, so there is nothing to count.
        let counter = match least {
            1 => None,
            _ => Some(Counter::new(correlation, least, counted)?),
        };
        if let Some(counter) = &counter {
            counter.note_differences(correlation, rule.detection.window, &mut notes);
        }
        let index = index(correlation, &mut notes);
        Some(Self { counter, index, ..Self::single(rule, &filter, notes.into_vec()) })
    }

    pub fn fidelity(&self) -> Fidelity {
        self.notes.iter().map(|note| note.effect.fidelity()).max().unwrap_or(Fidelity::Exact)
    }

    pub fn shapes(&self) -> Vec<Shape> {
        let counter =
            self.counter.as_ref().map(|it| match it.properties().all(|p| p.is_built_in) {
                true => Shape::Counter,
                false => Shape::CustomCounter,
            });
        let actions = match self.rule.mode {
            Mode::DryRun => &[Shape::Trial][..],
            _ => &[Shape::Offense, Shape::Severity],
        };
        let types = (!self.device_types.is_empty()).then_some(Shape::DeviceType);
        let tests = [types, Some(Shape::Filter), counter].into_iter().flatten();
        tests.chain(actions.iter().copied()).collect()
    }
}

fn device_types(leaves: &[&Events]) -> Option<BTreeSet<u32>> {
    let locations = leaves.iter().map(|leaf| &leaf.source.locations);
    let ids = locations.clone().flatten().map(|it| log_source_types::id(it));
    locations.clone().all(|it| !it.is_empty()).then(|| ids.collect())?
}

/// Picks the events that take part in a count: those of any of its rules that have each key and
/// the counted field. `None` if it counts another correlation's matches.
fn members(rule: &Correlation, counted: Option<&String>, notes: &mut Notes) -> Option<Expr> {
    let mut choices = Vec::new();
    for feed in rule.feeds() {
        let ir::Rule::Events(events) = &feed.rule else { return None };
        aql::note_needed(&[events], notes);
        let mut tests = vec![aql::events(events, notes)];
        for name in rule.keys.iter().chain(counted) {
            let field = events.fields.get(feed.resolve(name))?;
            aql::note_filled_key(events, field, notes);
            tests.push(aql::scalar(events, field, notes).present);
        }
        choices.push(Expr::all(tests));
    }
    Some(Expr::any(choices))
}

fn index(rule: &Correlation, notes: &mut Notes) -> Index {
    let keys = rule.keys.iter().filter_map(|key| Key::find(rule, &[0], key).ok());
    let keys: Vec<_> = keys.map(|key| key.name).collect();
    let known = keys.iter().find_map(|key| match key.as_str() {
        "username" => Some(Index::Username),
        "sourceip" => Some(Index::SourceIp),
        _ => None,
    });
    if let (None, Some(key)) = (known, keys.first()) {
        let reason = "offenses are indexed by source IP until you choose this key in the wizard";
        notes.add(Effect::Remark, reason, key);
    }
    known.unwrap_or(Index::SourceIp)
}
