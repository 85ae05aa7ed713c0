//! What a run can say about the events that its rules saw, and about why a rule stayed silent.

use std::collections::BTreeMap;
use std::sync::PoisonError;

use super::Run;
use crate::eval::bank::{Bank, Entry};
use crate::eval::forms::Translation;
use crate::eval::standing::{Keys, standing};
use crate::eval::wording::{nearest_field, quoted};
use crate::ir::{Derivation, Events, Field, Predicate, Rule, Test};

/// Why no event could have raised an alert of a rule.
pub enum Blindness {
    /// A form of its log source turned up, which the rule cannot be put to.
    Refused {
        form: String,
        reason: String,
    },
    NoEvents,
    /// None of its events has this field, without which it cannot match.
    Lacks(String),
}

impl<'r> Run<'r> {
    /// How many events had each form, most first. `None` stands for those that had none.
    pub fn events_by_form(&self) -> Vec<(Option<&str>, usize)> {
        let mut counts = BTreeMap::<_, usize>::new();
        let names = self.forms.map(|forms| forms.names()).unwrap_or_default();
        for (form, &count) in self.counts.iter().enumerate().filter(|(_, count)| **count > 0) {
            *counts.entry(names.get(form).copied()).or_default() += count;
        }
        let mut counts = Vec::from_iter(counts);
        counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        counts
    }

    pub fn blindness(&self, rule: usize) -> Option<Blindness> {
        let leaves = self.rules[rule].leaves.clone();
        let lacks: Vec<_> = leaves.filter_map(|leaf| self.lack(leaf)).collect();
        if lacks.is_empty() {
            return Some(self.refusal(rule).unwrap_or(Blindness::NoEvents));
        }
        let mut lacks = lacks.into_iter().collect::<Option<Vec<_>>>()?;
        Some(Blindness::Lacks(lacks.swap_remove(0).to_owned()))
    }

    /// Among the fields of a rule's events, the one whose name is nearest to `name`.
    pub fn nearest_field(&self, rule: usize, name: &str) -> Option<String> {
        let mut entries = self.rules[rule].leaves.clone().flat_map(|leaf| self.entries(leaf));
        entries.find_map(|(bank, entry)| {
            bank.census.names(entry.scope, |it| nearest_field(name, it.iter()).map(String::from))?
        })
    }

    /// Sentences on why a rule did or did not fire, for a run that is `explaining`. `place` names
    /// the event at a position, and `group` chooses the group of a correlation to speak of.
    pub fn explain(
        &self,
        rule: usize,
        place: &dyn Fn(usize) -> String,
        group: Option<&Keys>,
    ) -> Vec<String> {
        let progress = &self.rules[rule];
        let Rule::Correlation(correlation) = &progress.detection.rule else {
            return self.explain_leaf(progress.leaves.start, place);
        };
        let mut lines = Vec::new();
        let feeds = correlation.inputs.iter().flat_map(|it| it.feeds.iter().map(move |f| (it, f)));
        let mut leaves = progress.leaves.clone();
        for (input, feed) in feeds {
            let required: Vec<_> =
                correlation.required().iter().map(|it| feed.resolve(it)).collect();
            for leaf in leaves.by_ref().take(feed.rule.leaves().len()) {
                let found = match self.hits[leaf].is_empty() {
                    true => self.explain_leaf(leaf, place),
                    false => self.keyless(leaf, &required),
                };
                for line in found.into_iter().map(|line| format!("`{}`: {line}", input.name)) {
                    lines.extend((!lines.contains(&line)).then_some(line));
                }
            }
        }
        if self.hits[progress.leaves.clone()].iter().any(|hits| !hits.is_empty()) {
            lines.push(standing(correlation, self.search(progress), group));
        } else if !progress.untimed.is_empty() {
            lines.push("no matching event has a time".into());
        }
        lines
    }

    fn explain_leaf(&self, leaf: usize, place: &dyn Fn(usize) -> String) -> Vec<String> {
        let closest = self.closest[leaf].lock().unwrap_or_else(PoisonError::into_inner);
        let Some(closest) = &*closest else {
            return vec![match self.refusal(self.leaves[leaf].1) {
                Some(Blindness::Refused { form, reason }) => {
                    format!("cannot read {form}: {reason}")
                }
                _ => {
                    format!("no event is of its log source, `{}`", self.leaves[leaf].0.source.name)
                }
            }];
        };
        let place = place(closest.position);
        let verdict = if closest.distance == 0 { "matches" } else { "is the closest" };
        let reasons = closest.reasons.iter().map(|reason| format!("  {reason}"));
        [format!("{place} {verdict}")].into_iter().chain(reasons).collect()
    }

    /// A sentence for each of the `required` names that some of a leaf's matches lack.
    fn keyless(&self, leaf: usize, required: &[&str]) -> Vec<String> {
        let ((events, rule), hits) = (self.leaves[leaf], &self.hits[leaf]);
        let sentence = |(column, name): (usize, &String)| {
            let count = hits.iter().filter(|hit| hit.cells[column].is_empty()).count();
            (count > 0 && required.contains(&name.as_str())).then(|| {
                let near = self.nearest_field(rule, name);
                let near = near.map(|near| format!("; the events have {}", quoted(&near)));
                let (name, near) = (quoted(name), near.unwrap_or_default());
                format!("{name} is missing from {count} of {} matching events{near}", hits.len())
            })
        };
        events.fields.keys().enumerate().filter_map(sentence).collect()
    }

    fn entries(&self, leaf: usize) -> impl Iterator<Item = (&Bank<'r>, &Entry<'r>)> {
        let banks = self.banks.iter().filter_map(|bank| bank.get());
        banks.filter_map(move |bank| Some((bank, bank.entry(leaf)?)))
    }

    /// `None` if the leaf saw no event. Otherwise the field that it lacks in every form, if any.
    fn lack(&self, leaf: usize) -> Option<Option<&'r str>> {
        let required = match &self.rules[self.leaves[leaf].1].detection.rule {
            Rule::Correlation(correlation) => correlation.required(),
            Rule::Events(_) => Vec::new(),
        };
        let lacks = self.entries(leaf).filter_map(|(bank, &Entry { events, scope, .. })| {
            bank.census.names(scope, |names| {
                let lacks = |field: &'r Field| missing(field, events, &|name| names.lack(name));
                let mut keys = required.iter().filter_map(|name| events.fields.get(*name));
                needed(&events.predicate, &lacks).or_else(|| keys.find_map(lacks))
            })
        });
        lacks.reduce(|first, other| other.and(first))
    }

    fn refusal(&self, rule: usize) -> Option<Blindness> {
        let forms = self.forms?;
        let mut met = (0..self.banks.len() - 1).filter(|&form| self.counts[form] > 0);
        met.find_map(|form| {
            let all = forms.translations(form);
            let own = &all[all.binary_search_by_key(&rule, Translation::rule).ok()?];
            let Translation::Refused { reason, .. } = own else { return None };
            Some(Blindness::Refused { form: forms.names()[form].into(), reason: reason.clone() })
        })
    }
}

/// The stored field for want of which `field` never has a value.
fn missing<'r>(field: &'r Field, rule: &'r Events, lack: &dyn Fn(&str) -> bool) -> Option<&'r str> {
    if !field.is_derived() {
        return lack(&field.name).then_some(&field.name);
    }
    let derived = rule.derived.iter().find(|derived| derived.name == field.name)?;
    let stored =
        |input: &'r Field| (!input.is_derived() && lack(&input.name)).then_some(&*input.name);
    let inputs = derived.inputs().map(stored).collect::<Option<Vec<_>>>()?;
    (!matches!(derived.how, Derivation::Pick(_))).then(|| inputs[0])
}

/// A field that the events lack, if the predicate cannot hold without such fields.
fn needed<'r>(
    predicate: &'r Predicate,
    lacks: &impl Fn(&'r Field) -> Option<&'r str>,
) -> Option<&'r str> {
    match predicate {
        Predicate::All(parts) => parts.iter().find_map(|part| needed(part, lacks)),
        Predicate::Any(parts) => {
            let each = parts.iter().map(|part| needed(part, lacks));
            each.collect::<Option<Vec<_>>>()?.first().copied()
        }
        Predicate::Member(member) => needed(&member.condition, lacks),
        Predicate::Test(field, test) if *test != Test::Null => lacks(field),
        _ => None,
    }
}
