//! What one query counts, and the names of its columns.
//!
//! A column's name ends in a digest of what it counts. So a row is understood whichever rules it was
//! made for, and is never taken for the answer to another question.

use std::collections::BTreeMap;

use crate::backends::Backend;
use crate::emit::Notes;
use crate::ir::{
    Derived, Detection, Duration, Effect, Events, Field, Note, Predicate, Rule, Test, WindowMode,
    identifier,
};
use crate::pack::names::short_digest;
use crate::pack::schedule::minutes;

/// A survey counts the events that arrived in this time.
pub const WINDOW: Duration = Duration::DAY;
/// How far back it looks for their own times.
pub const OLDEST: Duration = minutes(8 * 1440);

/// Begins the name of the column that counts all events. That name identifies the row, since a
/// constant cell may come back empty where there is no event to take it from.
pub const EVENTS: &str = "events_";
/// Begins the name of a column that counts the events which fill a field.
pub const FILLED: &str = "has_";
/// The column with the seconds between an event's time and its arrival.
pub const LAG: &str = "sigc_lag";
/// The column with the most of those.
pub const LONGEST_LAG: &str = "longest_lag_seconds";

/// The columns that count the events which arrived more than so late.
pub fn late_columns() -> impl Iterator<Item = (String, Duration)> {
    [5, 15, 30, 90, 360, 1440].map(minutes).into_iter().map(|lag| (format!("late_{lag}"), lag))
}

#[derive(Clone)]
pub struct Probe {
    /// The name of the column that counts all events.
    pub column: String,
    /// Every event of the log source. Its `fields` are those to count, by their columns' names.
    pub events: Events,
    pub version: Option<&'static str>,
}

impl Probe {
    /// The one for a rule's log source, with no fields yet.
    pub fn of(leaf: &Events, backend: &Backend) -> Self {
        let (mut source, mut derived) = (leaf.source.clone(), Vec::new());
        source.scope.for_each_field_mut(&mut |field| {
            *field = adopt(field, &leaf.derived, &mut derived);
        });
        let events =
            Events { source, derived, predicate: Predicate::TRUE, fields: BTreeMap::new() };
        let mut probe = Self { column: EVENTS.into(), events, version: None };
        let selection = format!("{:?}", (&leaf.source.locations, selection(&probe.events)));
        let name = format!("{}_{}", backend.storage.name, leaf.source.name);
        probe.column += &marked(&name, &selection);
        probe
    }

    /// Also counts a field of a rule, unless that could fail the query or overlook a value.
    pub fn count(&mut self, field: &Field, leaf: &Events, backend: &Backend) {
        let column = column_of(field, leaf);
        if self.events.fields.contains_key(&column) {
            return;
        }
        let mut alone = Self { version: self.version, ..Self::of(leaf, backend) };
        let known = alone.query(backend).1;
        alone.add(&column, field, leaf);
        let is_harmless = |note: &Note| {
            known.contains(note)
                || !matches!(note.effect, Effect::Unsupported | Effect::MayMiss | Effect::MayDiffer)
        };
        if alone.query(backend).1.iter().all(is_harmless) {
            self.add(&column, field, leaf);
        }
    }

    fn add(&mut self, column: &str, field: &Field, leaf: &Events) {
        let field = adopt(field, &leaf.derived, &mut self.events.derived);
        self.events.fields.insert(column.into(), field);
        self.events.source.definitions.extend(leaf.source.definitions.clone());
    }

    pub fn query(&self, backend: &Backend) -> (String, Vec<Note>) {
        let mut notes = Notes::default();
        let text = (backend.commands.survey.query)(self, &mut notes);
        if text.contains(|c| c == '\r' || crate::emit::text::is_unprintable(c)) {
            notes.add(Effect::Unsupported, "a name holds a control character", "");
        }
        (text, notes.into_vec())
    }

    /// The name of each column that counts only some events, and its condition. Lateness is read
    /// from the column `LAG`, and `write` spells the test for a field.
    pub fn counts(&self, mut write: impl FnMut(&Predicate) -> String) -> Vec<(String, String)> {
        let late = late_columns().map(|(name, lag)| (name, format!("{LAG} > {}", lag.seconds())));
        let filled = self.events.fields.iter().map(|(name, field)| {
            (name.clone(), write(&Predicate::Test(field.clone(), Test::Exists)))
        });
        late.chain(filled).collect()
    }

    /// A rule that picks all of its events.
    pub fn detection(&self) -> Detection {
        Detection {
            rule: Rule::Events(Box::new(self.events.clone())),
            window: WindowMode::default(),
            version: self.version,
            collect: Vec::new(),
            collect_limit: 0,
            risk_score: None,
            notes: Vec::new(),
        }
    }
}

/// The scope without its fields' types, which may depend on the rule.
fn selection(events: &Events) -> Predicate {
    let mut scope = events.source.scope.clone();
    scope.for_each_field_mut(&mut |field| *field = Field::named(&field.spelling()));
    scope
}

/// The name of the column that counts a rule's field.
pub fn column_of(field: &Field, leaf: &Events) -> String {
    let adopted = adopt(field, &leaf.derived, &mut Vec::new());
    format!("{FILLED}{}", marked(&field.name, &adopted.spelling()))
}

/// Copies what computes a field into `all`, under names that follow from the formulas, since two
/// rules may derive different things under one name.
fn adopt(field: &Field, earlier: &[Derived], all: &mut Vec<Derived>) -> Field {
    let found = earlier.iter().rposition(|it| field.is_derived() && it.name == field.name);
    let Some(at) = found else { return field.clone() };
    let mut derived = earlier[at].clone();
    for input in [&mut derived.from].into_iter().chain(&mut derived.others) {
        *input = adopt(input, &earlier[..at], all);
    }
    let inputs: Vec<_> = derived.inputs().map(Field::spelling).collect();
    derived.name = marked(&field.name, &format!("{:?}", (inputs, &derived.how)));
    let adopted = Field { name: derived.name.clone(), ..field.clone() };
    if all.iter().all(|it| it.name != derived.name) {
        all.push(derived);
    }
    adopted
}

/// A readable name that every language takes bare, in one case, and the digest of its meaning.
fn marked(name: &str, meaning: &str) -> String {
    let mut name = identifier(name).to_lowercase();
    name.truncate(60);
    format!("{name}_{}", short_digest(meaning))
}
