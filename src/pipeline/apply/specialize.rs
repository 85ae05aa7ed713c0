//! Settles the tests of a rule that one form of event decides, and moves the others to its fields.

use crate::ir::{Effect, Note};
use crate::pipeline::state::tree::{Item, Tree, seen};
use crate::pipeline::steps::events::{Form, Origin, Place, Vocabulary};
use crate::sigma::{Operand, Term};

pub struct Specializer<'a> {
    vocabulary: &'a Vocabulary,
    name: &'a str,
    /// With none, only the tests on the type are settled.
    form: Option<&'a Form>,
    /// Fields that the rule computes for itself.
    derived: &'a [&'a str],
    keeps_lacking: bool,
    pub notes: Vec<Note>,
    /// A note for each tested field that these events do not have.
    pub lacks: Vec<Note>,
}

impl<'a> Specializer<'a> {
    pub fn new(
        vocabulary: &'a Vocabulary,
        name: &'a str,
        form: Option<&'a Form>,
        derived: &'a [&'a str],
    ) -> Self {
        let (notes, lacks) = (Vec::new(), Vec::new());
        Self { vocabulary, name, form, derived, keeps_lacking: false, notes, lacks }
    }

    /// Leaves open the tests on fields that the events lack, to show what the rule is after.
    pub fn given_all_fields(self) -> Self {
        Self { keeps_lacking: true, ..self }
    }

    pub fn tree<'p>(&mut self, tree: &Tree<'p>) -> Tree<'p> {
        self.part(tree, false)
    }

    /// Why these events cannot supply a field that a correlation needs, if they cannot.
    pub fn lack(&self, read: &Item, measured: &[String]) -> Option<Note> {
        match self.origin(read.term.field.as_deref()?)?.place {
            Place::Nowhere => Some(self.lacking(read, Effect::MayMiss)),
            Place::Constant(_) if measured.iter().any(|name| name == read.subject()) => {
                Some(self.lacking(read, Effect::MayMiss))
            }
            _ => None,
        }
    }

    fn origin(&self, field: &str) -> Option<&'a Origin> {
        self.vocabulary.origin(Some(self.form?), field).filter(|_| !self.derived.contains(&field))
    }

    fn lacking(&self, item: &Item, effect: Effect) -> Note {
        let reason = format!("{} does not give it for `{}`", self.vocabulary.log, self.name);
        Note::new(effect, reason).about(item.subject())
    }

    fn part<'p>(&mut self, tree: &Tree<'p>, negated: bool) -> Tree<'p> {
        let (parts, is_all) = match tree {
            Tree::All(parts) => (parts, true),
            Tree::Any(parts) => (parts, false),
            Tree::Not(inner) => {
                let inner = self.part(inner, !negated);
                return truth(&inner).map_or_else(|| Tree::Not(Box::new(inner)), |it| settled(!it));
            }
            Tree::Member(inner, depth) => {
                let inner = self.part(inner, negated);
                return truth(&inner)
                    .map_or_else(|| Tree::Member(Box::new(inner), *depth), settled);
            }
            Tree::Item(item) => return self.item(item, negated),
            Tree::Dropped(_) => return tree.clone(),
        };
        let (notes, lacks) = (self.notes.len(), self.lacks.len());
        let mut kept = Vec::new();
        for part in parts {
            let (own_notes, own_lacks) = (self.notes.len(), self.lacks.len());
            let part = self.part(part, negated);
            match truth(&part) {
                Some(value) if value == is_all => {}
                Some(_) => {
                    // This part decides the group, so what the others lose does not matter.
                    self.notes.drain(notes..own_notes);
                    self.lacks.drain(lacks..own_lacks);
                    return part;
                }
                None => kept.push(part),
            }
        }
        match (kept.len(), is_all) {
            (1, _) => kept.remove(0),
            (_, true) => Tree::All(kept),
            (_, false) => Tree::Any(kept),
        }
    }

    fn item<'p>(&mut self, item: &Item<'p>, negated: bool) -> Tree<'p> {
        let Some(field) = &item.term.field else { return Tree::Item(item.clone()) };
        if item.term.any_of.is_empty() {
            return settled(false);
        }
        if *field == self.vocabulary.field {
            return self.decided(item, self.name);
        }
        let origin = self.origin(field);
        if let Some(note) = origin.and_then(|origin| origin.note.clone()) {
            self.notes
                .push(Note { effect: seen(note.effect, negated), ..note }.about(item.subject()));
        }
        match origin.map(|origin| &origin.place) {
            Some(Place::Constant(text)) => self.decided(item, text),
            Some(Place::Nowhere) if !self.keeps_lacking => {
                let holds = item.term.any_of.iter().any(Operand::is_absence);
                let effect = if holds { Effect::MayOverReport } else { Effect::MayMiss };
                self.lacks.push(self.lacking(item, seen(effect, negated)));
                settled(holds)
            }
            _ => self.moved(item),
        }
    }

    fn moved<'p>(&mut self, item: &Item<'p>) -> Tree<'p> {
        let mut moved = item.clone();
        moved.term.for_each_field_mut(&mut |name| match self.origin(name).map(|it| &it.place) {
            Some(Place::Field(stored)) => name.clone_from(stored),
            Some(_) => self.notes.push(self.lacking(item, Effect::Unsupported).about(&*name)),
            None => {}
        });
        Tree::Item(moved)
    }

    /// The item's truth for a field that holds this text.
    fn decided<'p>(&mut self, item: &Item<'p>, text: &str) -> Tree<'p> {
        holds(&item.term, text).map(settled).unwrap_or_else(|| {
            let reason = "a pipeline gives its values, so a rule can test it only for text";
            self.notes.push(Note::new(Effect::Unsupported, reason).about(item.subject()));
            // The test stays open, so that it cannot rule out these events unnoticed.
            let mut open = item.clone();
            open.term.field = Some(self.vocabulary.own_field.clone());
            Tree::Item(open)
        })
    }
}

fn holds(term: &Term, text: &str) -> Option<bool> {
    let passes = |operand: &Operand| match operand {
        Operand::Text(pattern) => Some(pattern.matches(text, term.cased)),
        Operand::Number(number) => Some(number.to_string() == text),
        Operand::Boolean(value) => Some(text.eq_ignore_ascii_case(&value.to_string())),
        Operand::Null => Some(false),
        Operand::Exists(wanted) => Some(*wanted),
        _ => None,
    };
    term.any_of.iter().try_fold(false, |any, operand| Some(passes(operand)? || any))
}

fn settled<'p>(value: bool) -> Tree<'p> {
    if value { Tree::All(Vec::new()) } else { Tree::Any(Vec::new()) }
}

fn truth(tree: &Tree) -> Option<bool> {
    match tree {
        Tree::All(parts) if parts.is_empty() => Some(true),
        Tree::Any(parts) if parts.is_empty() => Some(false),
        _ => None,
    }
}

pub fn is_false(tree: &Tree) -> bool {
    truth(tree) == Some(false)
}

/// Whether two trees that were made from one rule keep the same tests, on the same fields.
pub fn is_same(left: &Tree, right: &Tree) -> bool {
    match (left, right) {
        (Tree::All(left), Tree::All(right)) | (Tree::Any(left), Tree::Any(right)) => {
            left.len() == right.len() && left.iter().zip(right).all(|(a, b)| is_same(a, b))
        }
        (Tree::Not(left), Tree::Not(right)) | (Tree::Member(left, _), Tree::Member(right, _)) => {
            is_same(left, right)
        }
        (Tree::Item(left), Tree::Item(right)) => {
            left.term.span == right.term.span && left.fields().eq(right.fields())
        }
        _ => false,
    }
}
