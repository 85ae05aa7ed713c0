//! What an item remembers of the member of an array that it tests.

use super::tree::{Item, Tree, seen};
use crate::ir::{Effect, Field, Note, Pick, Place};
use crate::sigma::Operand;

/// A step gave a field to each member of an array, and the item is on one of those.
#[derive(Clone)]
pub struct Numbered {
    /// The item's field before that step.
    pub key: Field,
    pub position: usize,
}

/// `member_field` made the item, as a part of a test on what this pick would take.
#[derive(Clone)]
pub struct Pair {
    pub taken: String,
    pub pick: Pick,
    /// The item tests the value. The others only find the member.
    pub is_value: bool,
}

/// The condition on one member, said once for each member that a connector has numbered.
pub fn kept_together<'p>(
    tree: Tree<'p>,
    depth: usize,
    negated: bool,
    notes: &mut Vec<Note>,
) -> Tree<'p> {
    let (mut keys, mut last, mut subject) = (Vec::new(), None, String::new());
    tree.any(&mut |item| {
        let own = || Field::named(item.term.field.as_deref().unwrap_or_default());
        keys.push(item.member.as_ref().map_or_else(own, |it| it.key.clone()));
        last = last.max(item.member.as_ref().map(|it| it.position));
        item.subject().clone_into(&mut subject);
        false
    });
    let Some(last) = last else { return tree };
    let is_flat = matches!(Place::of(&Vec::from_iter(&keys), depth), Place::Array(array)
        if keys.iter().all(|key| key.arrays == array.arrays));
    let mut note = |effect, reason: &str| notes.push(Note::new(effect, reason).about(&subject));
    if !is_flat {
        note(
            Effect::MayDiffer,
            "the connector takes these members apart, so each test may read another",
        );
        return tree;
    }
    if !tree.requires(&|item| !item.term.any_of.iter().any(Operand::is_absence)) {
        let reason =
            "the connector numbers the members, and one that is not there passes this test";
        note(seen(Effect::MayOverReport, negated), reason);
    }
    Tree::Any((0..=last).map(|position| on_position(&tree, position)).collect())
}

fn on_position<'p>(tree: &Tree<'p>, position: usize) -> Tree<'p> {
    let is_other = |item: &Item| item.member.as_ref().is_some_and(|it| it.position != position);
    let each = |parts: &[Tree<'p>]| {
        let own = parts.iter().filter(|part| !matches!(part, Tree::Item(item) if is_other(item)));
        own.map(|part| on_position(part, position)).collect()
    };
    match tree {
        Tree::All(parts) => Tree::All(each(parts)),
        Tree::Any(parts) => Tree::Any(each(parts)),
        Tree::Not(inner) => Tree::Not(Box::new(on_position(inner, position))),
        Tree::Item(item) if is_other(item) => Tree::Any(Vec::new()),
        other => other.clone(),
    }
}
