//! The plain rules that see the events of one form.
//!
//! A log has events of few scopes, and most rules never come close to one. So an index is built
//! when its scope has its first event, and a rule's matchers when it is first a candidate.

use std::cell::Cell;
use std::sync::OnceLock;

use foldhash::HashMap;

use super::census::Census;
use super::closest::Probe;
use super::index::{Candidate, Index};
use super::plain::{Plain, View};
use crate::events::{Fields, Scalar};
use crate::ir::Events;

pub struct Bank<'r> {
    /// In the order of their leaves.
    pub entries: Vec<Entry<'r>>,
    pub census: Census<'r>,
    /// In the order of the census.
    scopes: Vec<Scope>,
}

#[derive(Default)]
struct Scope {
    /// The positions of the entries that have this scope.
    entries: Vec<usize>,
    index: OnceLock<Index>,
}

pub struct Entry<'r> {
    /// The position among the run's leaves.
    pub leaf: usize,
    /// What that leaf means on these events.
    pub events: &'r Events,
    /// The position of its scope in the census.
    pub scope: usize,
    plain: OnceLock<Plain<'r>>,
    probe: OnceLock<Probe<'r>>,
}

impl<'r> Bank<'r> {
    pub fn new(leaves: impl Iterator<Item = (usize, &'r Events)>) -> Self {
        let (mut entries, mut scopes, mut tests) = (Vec::new(), Vec::new(), Vec::new());
        let mut positions = HashMap::default();
        for (leaf, events) in leaves {
            let scope = *positions.entry(&events.source.scope).or_insert_with(|| {
                tests.push(&events.source.scope);
                scopes.push(Scope::default());
                scopes.len() - 1
            });
            scopes[scope].entries.push(entries.len());
            let (plain, probe) = Default::default();
            entries.push(Entry { leaf, events, scope, plain, probe });
        }
        Self { entries, census: Census::new(&tests), scopes }
    }

    pub fn entry(&self, leaf: usize) -> Option<&Entry<'r>> {
        let position = self.entries.binary_search_by_key(&leaf, |entry| entry.leaf);
        position.ok().map(|position| &self.entries[position])
    }

    pub fn entries_in(&self, scopes: &[Candidate]) -> impl Iterator<Item = &Entry<'r>> {
        let positions = scopes.iter().flat_map(|scope| &self.scopes[scope.position].entries);
        positions.map(|&position| &self.entries[position])
    }

    /// The entries in these scopes that may pick the event, in order.
    pub fn candidates(&self, scopes: &[Candidate], event: &Fields) -> Vec<Candidate> {
        let (mut all, gave_up) = (Vec::new(), Cell::new(false));
        let view = View::bare(event, &gave_up);
        for scope in scopes {
            let Scope { entries, index } = &self.scopes[scope.position];
            let predicates = entries.iter().map(|&entry| &self.entries[entry].events.predicate);
            let index = index.get_or_init(|| Index::new(predicates, false));
            all.extend(index.candidates(&view).map(|found| Candidate {
                position: entries[found.position],
                is_certain: found.is_certain && scope.is_certain,
            }));
        }
        all.sort_unstable_by_key(|candidate| candidate.position);
        all
    }
}

impl<'r> Entry<'r> {
    pub fn plain(&self) -> &Plain<'r> {
        self.plain.get_or_init(|| Plain::new(self.events))
    }

    pub fn probe(&self) -> &Probe<'r> {
        self.probe.get_or_init(|| Probe::new(&self.events.predicate))
    }

    /// Puts picked cells in the order of the leaf's own fields, of which a form may lack some.
    pub fn align<'s>(&self, cells: Vec<Vec<Scalar<'s>>>, own: &Events) -> Vec<Vec<Scalar<'s>>> {
        if self.events.fields.keys().eq(own.fields.keys()) {
            return cells;
        }
        let mut named: HashMap<_, _> = self.events.fields.keys().zip(cells).collect();
        own.fields.keys().map(|name| named.remove(name).unwrap_or_default()).collect()
    }
}
