//! Finds the scopes that an event is in, and remembers which fields each scope's events have.
//!
//! Thousands of rules share a few scopes, and a log has few shapes of event. So the work is done
//! once for each shape: a set of field names, with the values of those that scopes test.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, PoisonError, RwLock};

use foldhash::HashMap;
use foldhash::quality::RandomState;

use super::index::Candidate;
use super::plain::{Check, View, check};
use crate::events::Fields;
use crate::ir::Predicate;

/// These bound the memory that a log of ever new names or values can take.
const MOST_SHAPES: usize = 10_000;
const MOST_NAMES: usize = 10_000;
const LONGEST_NAME: usize = 256;

pub struct Census<'r> {
    /// `None` for a scope that the shape does not settle, which every event is taken to be in.
    scopes: Vec<Option<Check<'r>>>,
    tested: BTreeSet<&'r str>,
    hasher: RandomState,
    found: RwLock<Found>,
}

struct Found {
    shapes: HashMap<u64, Arc<[Candidate]>>,
    /// For each scope that has had an event.
    names: Vec<Option<BTreeSet<String>>>,
}

impl<'r> Census<'r> {
    pub fn new(scopes: &[&'r Predicate]) -> Self {
        let prepare = |scope: &&'r Predicate| is_settled_by_shape(scope).then(|| check(scope));
        let fields = scopes.iter().flat_map(|scope| scope.fields());
        Self {
            scopes: scopes.iter().map(prepare).collect(),
            tested: fields.map(|field| field.name.as_str()).collect(),
            hasher: RandomState::default(),
            found: RwLock::new(Found {
                shapes: HashMap::default(),
                names: vec![None; scopes.len()],
            }),
        }
    }

    /// The scopes that the event may be in.
    pub fn take(&self, event: &Fields) -> Arc<[Candidate]> {
        let shape = self.shape(event);
        let found = self.found.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(inside) = found.shapes.get(&shape) {
            return Arc::clone(inside);
        }
        drop(found);
        let judge = |(position, scope): (usize, &Option<Check>)| {
            let gave_up = Cell::new(false);
            let holds = scope.as_ref().map(|passes| passes(&View::bare(event, &gave_up)));
            Candidate::new(position, holds.filter(|_| !gave_up.get()))
        };
        let inside: Arc<[_]> = self.scopes.iter().enumerate().filter_map(judge).collect();
        let mut found = self.found.write().unwrap_or_else(PoisonError::into_inner);
        for scope in &*inside {
            let names = found.names[scope.position].get_or_insert_default();
            for (name, _) in event.iter().filter(|(name, _)| name.len() <= LONGEST_NAME) {
                if names.len() < MOST_NAMES && !names.contains(name) {
                    names.insert(name.to_owned());
                }
            }
        }
        if found.shapes.len() == MOST_SHAPES {
            found.shapes.clear();
        }
        found.shapes.insert(shape, Arc::clone(&inside));
        inside
    }

    /// What `read` makes of the field names of a scope's events, if it has had any.
    pub fn names<T>(&self, scope: usize, read: impl FnOnce(&Names) -> T) -> Option<T> {
        let found = self.found.read().unwrap_or_else(PoisonError::into_inner);
        found.names[scope].as_ref().map(|names| read(&Names(names)))
    }

    fn shape(&self, event: &Fields) -> u64 {
        let mut hasher = self.hasher.build_hasher();
        // A sum is the same in whatever order the names come.
        let names = event.iter().map(|(name, _)| self.hasher.hash_one(name));
        names.fold(0, u64::wrapping_add).hash(&mut hasher);
        for slot in self.tested.iter().filter_map(|name| event.get(name)) {
            (slot.is_null(), slot.members.len()).hash(&mut hasher);
            slot.members.iter().for_each(|member| member.text(true).hash(&mut hasher));
        }
        hasher.finish()
    }
}

pub struct Names<'a>(&'a BTreeSet<String>);

impl Names<'_> {
    /// Whether it is certain that no event had the field.
    pub fn lack(&self, name: &str) -> bool {
        self.0.len() < MOST_NAMES && name.len() <= LONGEST_NAME && !self.0.contains(name)
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        self.0.iter().map(String::as_str)
    }
}

/// A keyword reads every value, and a block reads which values stand together.
fn is_settled_by_shape(scope: &Predicate) -> bool {
    match scope {
        Predicate::All(parts) | Predicate::Any(parts) => parts.iter().all(is_settled_by_shape),
        Predicate::Not(inner) => is_settled_by_shape(inner),
        leaf => matches!(leaf, Predicate::Test(..)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::events::Body;
    use crate::ir::{Field, Pattern, Test};

    #[test]
    fn an_event_is_certain_to_be_only_in_a_scope_that_its_shape_settles() {
        let has = |name| Predicate::Test(Field::named(name), Test::Exists);
        let keyword = Predicate::Keyword { pattern: Pattern::literal("x"), cased: false };
        let scopes = [&has("a"), &has("b"), &keyword];
        let event = Body::from_iter([("a".into(), 1.into())]);
        let inside = Census::new(&scopes).take(&Fields::of(&event));
        let inside = Vec::from_iter(inside.iter().map(|it| (it.position, it.is_certain)));
        assert_eq!(inside, [(0, true), (2, false)]);
    }
}
