//! A derived field is missing when it would be empty. With a second field that says whether the
//! event has it, a rule can still tell the two cases apart.

use crate::emit::regex::matches_empty;
use crate::ir::Regex;
use crate::pipeline::state::tree::{Item, Tree};
use crate::sigma::Operand;

fn asks_presence(operand: &Operand) -> bool {
    operand.is_absence() || operand.is_presence()
}

fn passes_empty(operand: &Operand) -> bool {
    match operand {
        Operand::Regex { source, flags } => {
            Regex::parse(source, *flags).is_ok_and(|regex| matches_empty(&regex))
        }
        _ => operand.is_empty_text(),
    }
}

/// Whether an item treats an empty value and a missing one differently.
pub fn is_tested(item: &Item) -> bool {
    item.term.any_of.iter().any(|operand| asks_presence(operand) || passes_empty(operand))
}

/// The item's tests, with those that ask whether its field is there moved to `present`.
pub fn told_apart<'p>(item: &Item<'p>, present: &str) -> Tree<'p> {
    let test = |field: Option<&str>, any_of: Vec<Operand>| {
        let mut copy = item.clone();
        (copy.term.field, copy.term.any_of) = (field.map(String::from), any_of);
        Tree::Item(copy)
    };
    let own = item.term.field.as_deref();
    let values = item.term.any_of.iter().filter(|it| !it.is_empty_text()).cloned();
    let (of_presence, of_value): (Vec<_>, Vec<_>) = values.partition(asks_presence);
    let kept = [(own, of_value), (Some(present), of_presence)].into_iter();
    let kept = kept.filter(|(_, values)| !values.is_empty());
    let mut parts: Vec<_> = kept.map(|(field, values)| test(field, values)).collect();
    if item.term.any_of.iter().any(passes_empty) {
        let is_there = test(Some(present), vec![Operand::Exists(true)]);
        parts.push(Tree::All(vec![is_there, test(own, vec![Operand::Null])]));
    }
    Tree::Any(parts)
}
