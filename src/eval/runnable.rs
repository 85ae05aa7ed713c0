//! Recognises a rule that only a SIEM can run.

use crate::ir::{Predicate, Rule};

/// Query text that a pipeline put into the rule, which the evaluator cannot run.
pub fn native_text(rule: &Rule) -> Option<&str> {
    let mut first = None;
    for events in rule.leaves() {
        for predicate in [&events.source.scope, &events.predicate] {
            predicate.for_each_leaf(&mut |leaf| {
                if let Predicate::Native(text) = leaf {
                    first.get_or_insert(text.as_str());
                }
            });
        }
    }
    first
}
