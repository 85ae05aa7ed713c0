//! `blank_values` and `missing_values`: logs that drop an empty value, or write text for a null.

use super::run::Run;
use crate::diagnostic::Result;
use crate::ir::{Derivation, Effect, FieldType, Note, Pattern, joined};
use crate::pipeline::rule::Need;
use crate::pipeline::state::tree::{Item, Tree, seen};
use crate::pipeline::steps::Step;
use crate::sigma::Operand;

fn literals(texts: &[String]) -> Vec<Operand> {
    texts.iter().map(|text| Operand::Text(Pattern::literal(text))).collect()
}

impl<'p> Run<'p, '_> {
    /// A rule that treats a missing field as it does an empty one loses nothing.
    pub fn read_empty_as_missing(&mut self, step: &Step) -> Result<()> {
        if !self.any_item(|item| item.term.any_of.iter().any(Operand::is_empty_text)) {
            return Ok(());
        }
        let mut also_missing = Vec::new();
        self.each_item(step, &mut |item, negated, _| {
            if item.term.any_of.iter().any(Operand::is_absence) {
                also_missing.push((item.term.field.clone(), negated));
            }
            Ok(None)
        })?;
        self.each_item(step, &mut |item, negated, progress| {
            if item.term.field.is_none() || !item.term.any_of.iter().any(Operand::is_empty_text) {
                return Ok(None);
            }
            item.term.any_of.retain(|value| !value.is_empty_text() && !value.is_absence());
            item.term.any_of.push(Operand::Null);
            if !also_missing.contains(&(item.term.field.clone(), negated)) {
                let reason = "the connector drops empty values, so a missing field counts as empty";
                let note = Note::new(seen(Effect::MayOverReport, negated), reason);
                progress.notes.push(note.about(item.subject()));
            }
            Ok(None)
        })
    }

    pub fn read_as_missing(&mut self, step: &Step, texts: &'p [String]) -> Result<()> {
        for (read, need) in &mut self.reads {
            if *need == Need::Required
                && !self.context.derived.contains(&read.subject())
                && step.when.select(read, &self.progress)?
            {
                read.blanks = texts;
            }
        }
        self.read_texts_as_missing(step, texts)
    }

    /// Leaves out the events that would form a group under a text that stands for no value. It
    /// comes last, when it is known which of those texts each field can hold.
    pub fn leave_out_blanks(&mut self) {
        if self.reads.is_empty() {
            return;
        }
        let mut parts = vec![std::mem::replace(&mut self.search, Tree::All(Vec::new()))];
        let mut done = Vec::new();
        for (read, _) in &self.reads {
            let (name, any_of) = (read.subject(), self.possible_blanks(read));
            if any_of.is_empty() || done.contains(&name) {
                continue;
            }
            done.push(name);
            if self.context.vital.iter().any(|vital| vital == name) {
                let mut is_blank = read.clone();
                is_blank.term.any_of = any_of;
                parts.push(Tree::Not(Box::new(Tree::Item(is_blank))));
            } else {
                let reason = "the log writes a placeholder where it has no value, and the query \
                              takes that for one";
                self.progress.notes.push(Note::new(Effect::MayDiffer, reason).about(name));
            }
        }
        self.search = joined(parts, Tree::All);
    }

    fn possible_blanks(&self, read: &Item) -> Vec<Operand> {
        let field = read.term.field.as_deref().filter(|_| !read.blanks.is_empty());
        let Some(field) = field else { return Vec::new() };
        let pending = &self.progress.pending;
        let how = pending.position(field).map(|position| &pending.0[position].how);
        let mut blanks = literals(read.blanks);
        match (how, self.progress.schema.field(field).kind) {
            (Some(Derivation::Constant(_)), _)
            | (None, Some(FieldType::Ip | FieldType::Number | FieldType::Boolean)) => {
                blanks.clear()
            }
            (Some(Derivation::FirstOf | Derivation::Pick(_)), _) => {
                blanks.retain(|it| !it.is_empty_text())
            }
            // Some stores cannot tell an empty value from a missing one, and here they need not.
            _ if blanks.iter().any(Operand::is_empty_text) => blanks.push(Operand::Null),
            _ => {}
        }
        blanks
    }

    pub fn read_texts_as_missing(&mut self, step: &Step, texts: &[String]) -> Result<()> {
        self.each_item(step, &mut |item, _, _| {
            if item.term.any_of.iter().any(Operand::is_absence) {
                item.term.any_of.extend(literals(texts));
            } else if item.term.field.is_some() && item.term.any_of.iter().any(Operand::is_presence)
            {
                let mut is_null = item.clone();
                is_null.term.any_of = literals(texts);
                let is_not_null = Tree::Not(Box::new(Tree::Item(is_null)));
                return Ok(Some(Tree::All(vec![Tree::Item(item.clone()), is_not_null])));
            }
            Ok(None)
        })
    }
}
