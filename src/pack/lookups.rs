//! The lists that a pack's queries read from the SIEM.

use std::collections::{BTreeMap, HashMap};

use serde_json::{Value, json};

use super::gather::Gathered;
use super::text::distinct;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::emit::lookup::Held;

impl Gathered<'_> {
    /// Each list once, by name, and with its file if any rule gives it one.
    pub fn lookups(&self) -> Vec<&Held> {
        let mut lists = BTreeMap::<&str, &Held>::new();
        for held in self.loaded.iter().flat_map(|rule| &rule.query.lookups) {
            let known = lists.entry(&held.name).or_insert(held);
            if known.lookup.written.is_none() {
                *known = held;
            }
        }
        lists.into_values().collect()
    }

    /// Those whose content the pack ships.
    pub fn shipped_lookups(&self) -> impl Iterator<Item = &Held> {
        self.lookups().into_iter().filter(|held| held.lookup.written.is_some())
    }
}

/// The manifest's entry for each list. Fails if two files claim one list.
pub fn entries(gathered: &Gathered) -> Result<Vec<Value>> {
    let (mut shipped, mut readers) = (HashMap::new(), HashMap::<_, Vec<_>>::new());
    for rule in &gathered.loaded {
        for held in rule.query.lookups.iter().filter(|held| held.lookup.written.is_some()) {
            // Some file systems ignore case.
            let first = shipped.entry(held.name.to_ascii_lowercase()).or_insert(&held.lookup.list);
            if **first != held.lookup.list {
                let message = format!("the lookup `{}` is given two different files", held.name);
                let problem = Diagnostic::new(Code::InvalidValue, message);
                return Err(problem.help("give each list a name that differs in more than case"));
            }
        }
        for name in distinct(rule.query.lookups.iter().map(|held| &held.name)) {
            readers.entry(name).or_default().push(rule.meta().title.as_str());
        }
    }
    let entry = |held: &Held| {
        let members = held.lookup.list.members.as_ref().map(Vec::len);
        json!({"name": held.name, "members": members, "rules": readers[&held.name]})
    };
    Ok(gathered.lookups().into_iter().map(entry).collect())
}

/// A CSV file of one column.
pub fn csv(column: &str, texts: impl Iterator<Item = String>) -> String {
    let line = |text: String| match text.contains([',', '"', ' ']) {
        true => format!("\"{}\"\n", text.replace('"', "\"\"")),
        false => text + "\n",
    };
    [column.to_owned()].into_iter().chain(distinct(texts)).map(line).collect()
}
