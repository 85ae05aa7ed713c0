//! Which of the loaded rules a command attends to. The others are there only to give those their
//! meaning.

use std::collections::{BTreeSet, HashSet};

use super::LoadedRules;
use super::neighbours::{may_filter, names, references};
use crate::diagnostic::{Code, Diagnostic};
use crate::link::RuleId;

impl LoadedRules {
    /// The files, other than named ones, whose filters apply to the affected rules.
    pub fn unnamed_filters(&self) -> BTreeSet<&str> {
        let filters = self.affected.iter().flat_map(|&id| &self.rules[id].filters);
        filters.filter(|&&id| !self.is_named(id)).map(|&id| self.rules.source(id).name()).collect()
    }

    /// Lets only the named rules give a query.
    pub(super) fn attend_to_named(&mut self) {
        let named = self.named_rules();
        let rules = &self.rules.rules;
        let beneath = self.beneath(&named);
        let doubtful = self.broken_filters(named.union(&beneath));
        // A correlation that was not named does not take the place of a rule that was.
        let unnamed = (0..rules.len()).filter(|id| !named.contains(id));
        let inputs = unnamed.flat_map(|id| rules[id].inputs.iter().copied());
        let freed: HashSet<_> = inputs.filter(|id| !beneath.contains(id)).collect();
        for (id, rule) in self.rules.rules.iter_mut().enumerate() {
            rule.is_output = match named.contains(&id) {
                true => rule.is_output || freed.contains(&id),
                false => doubtful.contains(&id),
            };
        }
        let affected: BTreeSet<_> = named.into_iter().chain(beneath).chain(doubtful).collect();
        self.affected = affected.into_iter().collect();
    }

    /// Finds the rules that a change to the named ones may have broken.
    pub(super) fn attend_to_dependants(&mut self, in_project: bool) {
        let (rules, named) = (&self.rules.rules, self.named_rules());
        // Nothing is left of a rule that was deleted or renamed, so any dangling reference counts.
        let is_caused = |problem: &Diagnostic| {
            in_project && problem.code == Code::UnknownRule
                || problem.labels.iter().any(|label| self.covers(&label.span))
        };
        let broken = (0..rules.len()).filter(|&id| rules[id].problems.iter().any(is_caused));
        let mut users = vec![Vec::new(); rules.len()];
        for (id, rule) in rules.iter().enumerate() {
            for &beneath in rule.inputs.iter().chain(&rule.filters) {
                users[beneath].push(id);
            }
        }
        let mut affected = closure(broken.chain(named.clone()), |id| users[id].clone());
        affected.extend(self.broken_filters(named.union(&self.beneath(&named))));
        self.affected = affected.into_iter().collect();
    }

    fn named_rules(&self) -> BTreeSet<RuleId> {
        let files = self.rules.files.iter().filter(|it| self.named.contains(it.source.path()));
        files.flat_map(|file| file.rules.clone()).collect()
    }

    /// The rules and filters that some rules are built on, at any depth.
    fn beneath(&self, tops: &BTreeSet<RuleId>) -> BTreeSet<RuleId> {
        let below = |id: RuleId| [&self.rules[id].inputs[..], &self.rules[id].filters].concat();
        closure(tops.iter().flat_map(|&id| below(id)), below)
    }

    /// The filters with errors, outside the named files, that may be meant for some rules.
    fn broken_filters<'a>(&self, targets: impl Iterator<Item = &'a RuleId>) -> BTreeSet<RuleId> {
        let mut targets = targets.peekable();
        let mut unknowns = self.rules.unknowns().filter(|&id| !self.is_named(id)).peekable();
        if unknowns.peek().is_none() || targets.peek().is_none() {
            return BTreeSet::new();
        }
        let keys = targets.flat_map(|&id| names(&self.rules[id].document));
        let keys: HashSet<_> = keys.map(|key| key.to_lowercase()).chain(["any".into()]).collect();
        let may_be_meant = |&id: &RuleId| {
            let (text, wanted) =
                (self.rules.source(id).text(), references(&self.rules[id].document));
            may_filter(text)
                && text.contains("logsource")
                && (wanted.is_empty() || wanted.iter().any(|it| keys.contains(&it.to_lowercase())))
        };
        unknowns.filter(may_be_meant).collect()
    }
}

/// Some rules, and all that repeated steps lead to from them.
fn closure(
    starts: impl Iterator<Item = RuleId>,
    step: impl Fn(RuleId) -> Vec<RuleId>,
) -> BTreeSet<RuleId> {
    let (mut pending, mut reached) = (Vec::from_iter(starts), BTreeSet::new());
    while let Some(id) = pending.pop() {
        if reached.insert(id) {
            pending.extend(step(id));
        }
    }
    reached
}
