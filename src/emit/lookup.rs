//! What languages share when they test a value against a list that the SIEM holds.

use std::sync::Arc;

use super::Notes;
use crate::ir::{
    Derivation, Derived, Detection, Effect, Events, Field, FieldType, Lookup, Predicate, Rule, Test,
};

/// What the names of the columns that a join adds begin with.
const COLUMN: &str = "sigc_listed_";

/// Why a language cannot leave this test to the SIEM's list, if it cannot.
pub type Obstacle = fn(&Field, &Lookup) -> Option<&'static str>;

/// A list that a query reads.
#[derive(Clone, Debug)]
pub struct Held {
    /// Its name in the SIEM.
    pub name: String,
    pub lookup: Arc<Lookup>,
}

/// How a SIEM's lists are named and made.
pub struct Vendor {
    pub is_name: fn(&str) -> bool,
    /// The note on a name that it refuses.
    pub naming: &'static str,
    /// What a list has to be like for this test.
    pub set_up: fn(&Lookup) -> &'static str,
}

impl Vendor {
    /// Records that the query reads the list under this name.
    pub fn hold(&self, name: &str, lookup: &Arc<Lookup>, notes: &mut Notes) {
        if !(self.is_name)(&lookup.list.name) {
            notes.add(Effect::Unsupported, self.naming, &lookup.list.name);
        }
        notes.add(Effect::Prerequisite, (self.set_up)(lookup), name);
        notes.held.push(Held { name: name.to_owned(), lookup: lookup.clone() });
    }
}

/// The tests that stand in for a lookup which the language cannot make.
pub fn written<'a>(lookup: &'a Lookup, obstacle: &str, notes: &mut Notes) -> &'a [Test] {
    notes.written_lists += 1;
    match lookup.written {
        Some(_) => notes.push(lookup.list.written_note(obstacle)),
        None => {
            let reason =
                format!("{obstacle}; give the list a `file`, and the query holds its members");
            notes.add(Effect::Unsupported, &reason, &lookup.list.name);
        }
    }
    lookup.written.as_deref().unwrap_or_default()
}

/// The name of a list that the predicate tests, and whose file has no member.
pub fn empty_in(predicate: &Predicate) -> Option<&str> {
    let mut name = None;
    predicate.for_each_leaf(&mut |leaf| match leaf {
        Predicate::Test(_, Test::Lookup(it)) if it.written.as_deref() == Some(&[]) => {
            name = Some(it.list.name.as_str());
        }
        _ => {}
    });
    name
}

/// For a language that reads a list by a join, which cannot stand under `or` or `not`. Each lookup
/// becomes a derived field, and a test that the field is there. `None` if there is no lookup.
pub fn as_columns(detection: &Detection, obstacle: Obstacle) -> Option<Detection> {
    detection.rule.lookups().next()?;
    let mut detection = detection.clone();
    Columns { obstacle, known: Vec::new() }.rule(&mut detection.rule);
    Some(detection)
}

/// The columns that `as_columns` added, which are no part of a result.
pub fn columns(events: &Events) -> Vec<&str> {
    let joined = events.derived.iter().filter(|it| matches!(it.how, Derivation::Listed(_)));
    joined.map(|derived| derived.name.as_str()).collect()
}

struct Columns {
    obstacle: Obstacle,
    /// Rules that make the same test share its column.
    known: Vec<(Field, Arc<Lookup>)>,
}

impl Columns {
    fn rule(&mut self, rule: &mut Rule) {
        match rule {
            Rule::Events(events) => self.predicate(&mut events.predicate, &mut events.derived),
            Rule::Correlation(correlation) => {
                let feeds = correlation.inputs.iter_mut().flat_map(|input| &mut input.feeds);
                feeds.for_each(|feed| self.rule(&mut feed.rule));
            }
        }
    }

    fn predicate(&mut self, predicate: &mut Predicate, derived: &mut Vec<Derived>) {
        match predicate {
            Predicate::All(parts) | Predicate::Any(parts) => {
                parts.iter_mut().for_each(|part| self.predicate(part, derived));
            }
            Predicate::Not(inner) => self.predicate(inner, derived),
            Predicate::Test(field, Test::Lookup(lookup))
                if (self.obstacle)(field, lookup).is_none() =>
            {
                let test = (field.clone(), lookup.clone());
                let position = self.known.iter().position(|it| *it == test).unwrap_or_else(|| {
                    self.known.push(test.clone());
                    self.known.len() - 1
                });
                let name = format!("{COLUMN}{}", position + 1);
                let column = Field::derived(&name, FieldType::String);
                if derived.iter().all(|other| other.name != name) {
                    let how = Derivation::Listed(test.1);
                    derived.push(Derived { name, from: test.0, others: Vec::new(), how });
                }
                *predicate = Predicate::Test(column, Test::Exists);
            }
            _ => {}
        }
    }
}
