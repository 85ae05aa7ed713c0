//! Keeps the names of derived fields apart from those of stored ones.
//!
//! A query computes a derived field into a column of its name, which would hide a stored field of
//! that name: one that another rule of the correlation reads, or one that a pipeline maps to. Such
//! a detection is lowered again, with a spare name for the derived field.

use foldhash::HashSet;

use crate::ir::{Derived, Field, Rule};
use crate::sigma::Search;

/// Pairs of a derived field's written name and the name that takes its place.
#[derive(Default)]
pub struct SpareNames(Vec<(String, String)>);

impl SpareNames {
    /// One for each derived field of the rule that collides. `unlisted` are the stored fields that
    /// the rule's own predicates and reads may not show.
    pub fn choose<'a>(rule: &'a Rule, unlisted: impl Iterator<Item = &'a str>) -> Self {
        let leaves = rule.leaves();
        let derived: Vec<_> = leaves.iter().flat_map(|leaf| &leaf.derived).collect();
        if derived.is_empty() {
            return Self::default();
        }
        let read = leaves.iter().flat_map(|leaf| leaf.stored_fields());
        let column = Field::column_key;
        let stored: HashSet<_> =
            read.map(|field| field.name.as_str()).chain(unlisted).map(column).collect();
        let mut taken: HashSet<_> = derived.iter().map(|derived| column(&derived.name)).collect();
        let mut spare = Self::default();
        for Derived { name, .. } in derived {
            if stored.contains(&column(name)) && spare.spare(name) == name {
                let mut candidate = format!("derived_{name}");
                while stored.contains(&column(&candidate)) || !taken.insert(column(&candidate)) {
                    candidate.push('_');
                }
                spare.0.push((name.clone(), candidate));
            }
        }
        spare
    }

    /// The written names, which belong to stored fields.
    pub fn taken(&self) -> Vec<&str> {
        self.0.iter().map(|(written, _)| written.as_str()).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Renames one plain rule's derived fields and its tests on them. Returns the pairs that concern it.
    pub fn rename(&self, derived: &mut [Derived], search: &mut Search) -> Self {
        let own = self.0.iter().filter(|(name, _)| derived.iter().any(|it| it.name == *name));
        let own = Self(own.cloned().collect());
        if !own.is_empty() {
            let mut rename = |name: &mut String| *name = own.spare(name).to_owned();
            search.for_each_field_mut(&mut rename);
            derived.iter_mut().flat_map(|it| [&mut it.name, &mut it.from.name]).for_each(rename);
        }
        own
    }

    pub fn spare<'a>(&'a self, written: &'a str) -> &'a str {
        self.0.iter().find(|(name, _)| name == written).map_or(written, |(_, spare)| spare)
    }

    pub fn written<'a>(&'a self, spare: &'a str) -> &'a str {
        self.0.iter().find(|(_, name)| name == spare).map_or(spare, |(written, _)| written)
    }
}
