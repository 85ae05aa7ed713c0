//! Names the macros that stand for log sources, so that a site can move a source in one place.

use std::collections::BTreeMap;

use super::names::short_digest;
use super::text::slug;
use crate::ir::Source;

/// A macro for each log source. Two sources of one name that select differently get one each.
pub struct SourceMacros {
    prefix: String,
    body: fn(&Source) -> String,
    /// The first body that was met under each name, which gets that name unmarked.
    first_bodies: BTreeMap<String, String>,
}

impl SourceMacros {
    pub fn new<'a>(
        prefix: String,
        body: fn(&Source) -> String,
        sources: impl Iterator<Item = &'a Source>,
    ) -> Self {
        let mut first_bodies = BTreeMap::new();
        for source in sources {
            first_bodies.entry(slug(&source.name)).or_insert_with(|| body(source));
        }
        Self { prefix, body, first_bodies }
    }

    pub fn name(&self, source: &Source) -> String {
        let (name, body) = (slug(&source.name), (self.body)(source));
        match self.first_bodies.get(&name) {
            // Only a rule's own macro ends in `_filter`.
            Some(first) if *first == body && !name.ends_with("filter") => {
                format!("{}_{name}", self.prefix)
            }
            _ => format!("{}_{name}_{}", self.prefix, short_digest(&body)),
        }
    }
}
