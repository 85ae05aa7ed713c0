//! How a plan reads its events: a scan for each plain rule, and the fields that fill its columns.

use super::Plan;
use crate::ir::{Derivation, Events, Field, FieldType, Pattern, Predicate, Test};

/// Reads one plain rule's events as rows.
pub struct Scan<'a> {
    pub events: &'a Events,
    /// Labels sort in the order of the rules.
    pub label: String,
    pub bindings: Vec<Binding<'a>>,
}

/// The field that fills a column, for the rows of one scan.
pub struct Binding<'a> {
    pub column: String,
    pub field: &'a Field,
    pub usage: Usage,
    /// Events that lack the field are left out.
    pub required: bool,
    /// Another scan fills the column from a field of what may be another type.
    pub mixed: bool,
}

/// A stored field, and the derivations that make a value of it, the last one first.
#[derive(PartialEq)]
pub struct Recipe<'a> {
    pub stored: &'a Field,
    pub steps: Vec<&'a Derivation>,
    /// The further inputs of those steps.
    others: Vec<Recipe<'a>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    /// Compared for equality, or listed.
    Value,
    Number,
}

impl Scan<'_> {
    pub fn binding(&self, column: &str) -> Option<&Binding<'_>> {
        self.bindings.iter().find(|binding| binding.column == column)
    }

    /// Whether it leaves out the events that have no value for this column.
    pub fn requires(&self, column: &str) -> bool {
        self.bindings.iter().any(|binding| binding.required && binding.column == column)
    }

    /// Whether the two rules' tests show that no event passes both. Their locations do not count
    /// here, because patterns can overlap.
    pub fn excludes(&self, other: &Scan) -> bool {
        let conflict = |ours: &Predicate, theirs: &Predicate| match (ours, theirs) {
            (Predicate::Test(field, ours), Predicate::Test(other_field, theirs)) => {
                let recipe = self.recipe(field);
                (!recipe.stored.is_array() || recipe.is_picked())
                    && recipe == other.recipe(other_field)
                    && want_different_values(ours, theirs)
            }
            _ => false,
        };
        tests(self.events).any(|ours| tests(other.events).any(|theirs| conflict(ours, theirs)))
    }

    /// How these events come by a field's value.
    pub fn recipe<'f>(&'f self, mut field: &'f Field) -> Recipe<'f> {
        let (mut steps, mut others) = (Vec::new(), Vec::new());
        for derived in self.events.derived.iter().rev() {
            if field.is_derived() && derived.name == field.name {
                steps.push(&derived.how);
                others.extend(derived.others.iter().map(|other| self.recipe(other)));
                field = &derived.from;
            }
        }
        Recipe { stored: field, steps, others }
    }
}

impl Recipe<'_> {
    /// Whether it takes one value from the array that is stored.
    pub fn is_picked(&self) -> bool {
        matches!(self.steps.last(), Some(Derivation::Pick(_)))
    }
}

impl Binding<'_> {
    pub fn is_numeric(&self) -> bool {
        matches!(self.field.kind, None | Some(FieldType::Number))
    }
}

impl Plan<'_> {
    /// Whether no event can be picked by two scans.
    pub fn scans_are_disjoint(&self) -> bool {
        let mut scans = self.scans.iter().enumerate();
        scans.all(|(at, scan)| self.scans[..at].iter().all(|earlier| scan.excludes(earlier)))
    }

    /// Assignments that can run one after another. They go through spare columns if one would
    /// overwrite a field that a later one reads, as crossed aliases do.
    pub fn in_safe_order(
        &self,
        copies: Vec<(&str, String)>,
        variable: fn(&str) -> String,
    ) -> Vec<(String, String)> {
        let mut bindings = self.scans.iter().flat_map(|scan| &scan.bindings);
        let is_overwritten = |Binding { field, column, .. }: &Binding| {
            field.name != *column && copies.iter().any(|(target, _)| *target == field.name)
        };
        if !bindings.any(is_overwritten) {
            return copies.into_iter().map(|(column, source)| (column.into(), source)).collect();
        }
        let mut names = self.names.clone();
        let (mut saves, mut moves) = (Vec::new(), Vec::new());
        for (position, (column, source)) in copies.into_iter().enumerate() {
            let spare = names.fresh(&format!("sigc_{position}"));
            moves.push((column.to_owned(), variable(&spare)));
            saves.push((spare, source));
        }
        [saves, moves].concat()
    }
}

fn tests(events: &Events) -> impl Iterator<Item = &Predicate> {
    events.source.scope.conjuncts().iter().chain(events.predicate.conjuncts())
}

fn want_different_values(a: &Test, b: &Test) -> bool {
    let literals = |patterns: &[Pattern]| -> Option<Vec<_>> {
        patterns.iter().map(|pattern| pattern.as_literal().map(str::to_lowercase)).collect()
    };
    match (a, b) {
        (Test::Numbers(a), Test::Numbers(b)) => {
            a.iter().all(|a| b.iter().all(|b| a.as_f64() != b.as_f64()))
        }
        (Test::Text { patterns: a, .. }, Test::Text { patterns: b, .. }) => {
            literals(a).zip(literals(b)).is_some_and(|(a, b)| a.iter().all(|it| !b.contains(it)))
        }
        _ => false,
    }
}
