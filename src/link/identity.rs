//! Gives every rule an id, and a correlation the metadata of its base rule.

use std::collections::HashSet;

use uuid::Uuid;

use super::{RuleId, RuleSet};
use crate::sigma::Metadata;

/// Derived ids are for ever, so this never changes.
const NAMESPACE: Uuid = Uuid::from_u128(0x5f0c_7a52_9d1e_4b63_8a47_c2e9_31b6_d0f4);

pub fn complete(set: &mut RuleSet) {
    let mut taken = HashSet::new();
    for id in 0..set.rules.len() {
        let rule = &set[id];
        let base = base(set, id);
        // Two queries never share an id, so a base rule's goes to one correlation at most.
        let heir = |&base: &RuleId| rule.is_top && !set[base].is_output && !taken.contains(&base);
        let inherited = || base.filter(heir).and_then(|base| set[base].document.meta.id.as_ref());
        let written = rule.document.meta.id.as_ref().or_else(inherited).map(ToString::to_string);
        if rule.document.meta.id.is_none() && written.is_some() {
            taken.extend(base);
        }
        set.rules[id].id = written.unwrap_or_else(|| derived(set, id));
        set.rules[id].base = base;
        if let Some(base) = base {
            let from = set[base].document.meta.clone();
            inherit(&mut set.rules[id].document.meta, *from);
        }
    }
}

fn base(set: &RuleSet, id: RuleId) -> Option<RuleId> {
    let mut local = set[id].inputs.iter().filter(|&&input| set[input].file == set[id].file);
    local.find_map(|&input| match set[input].document.correlation() {
        Some(_) => base(set, input),
        None => Some(input),
    })
}

/// It depends on neither the folder nor the logic, so it outlives a move and a tuning.
fn derived(set: &RuleSet, id: RuleId) -> String {
    let meta = &set[id].document.meta;
    if meta.title.is_empty() {
        return String::new();
    }
    let name = meta.name.as_ref().map_or("", |name| name);
    let seed = format!("{}\n{name}\n{}", set.source(id).stem(), meta.title);
    Uuid::new_v5(&NAMESPACE, seed.as_bytes()).to_string()
}

fn inherit(meta: &mut Metadata, base: Metadata) {
    fn fill<T: Default + PartialEq>(own: &mut T, base: T) {
        if *own == T::default() {
            *own = base;
        }
    }
    fill(&mut meta.level, base.level);
    fill(&mut meta.status, base.status);
    fill(&mut meta.description, base.description);
    fill(&mut meta.author, base.author);
    fill(&mut meta.license, base.license);
    fill(&mut meta.references, base.references);
    fill(&mut meta.falsepositives, base.falsepositives);
    if meta.tags.is_empty() {
        meta.tags = base.tags;
    }
}
