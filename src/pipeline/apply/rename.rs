//! Moves a rule's items and reads to the fields that a step names.

use super::run::Run;
use crate::diagnostic::{Diagnostic, Result};
use crate::ir::{Derivation, Effect, Field, Note, Pattern};
use crate::limits;
use crate::pipeline::rule::Need;
use crate::pipeline::state::members::Numbered;
use crate::pipeline::state::progress::Progress;
use crate::pipeline::state::tree::{Item, Tree};
use crate::pipeline::steps::Step;
use crate::pipeline::steps::rename::Rename;
use crate::pipeline::text::Flat;
use crate::sigma::{Operand, Term};

/// The fields that take the place of one, or of keywords.
type Targets<'a, 'p> =
    dyn FnMut(Option<&str>, &mut Progress<'p>) -> Result<Option<Vec<String>>> + 'a;

impl<'p> Run<'p, '_> {
    pub fn rename(&mut self, step: &'p Step, rename: &Rename, for_rule: bool) -> Result<()> {
        for name in std::mem::take(&mut self.progress.listed) {
            let passes =
                step.when.fields.passes(|it| it.holds(Some(&name), &[], &self.progress))?;
            let names = rename.of(Some(&name))?.filter(|_| passes).unwrap_or_else(|| vec![name]);
            self.progress.listed.extend(names.into_iter().filter(|name| !name.is_empty()));
            if self.progress.listed.len() > limits::VALUES {
                return Err(Diagnostic::too_many("listed fields", limits::VALUES).at(&step.span));
            }
        }
        self.move_fields(step, for_rule, &mut |field, progress| {
            let is_stored = field.is_none_or(|field| progress.pending.position(field).is_none());
            Ok(rename.of(field)?.filter(|_| is_stored))
        })
    }

    /// Moves each item and read that the step selects to the fields that `targets` gives for its
    /// own. Fields that the rule derives stay.
    pub fn move_fields(
        &mut self,
        step: &'p Step,
        for_rule: bool,
        targets: &mut Targets<'_, 'p>,
    ) -> Result<()> {
        let (derived, in_built_in) = (self.context.derived, self.in_built_in);
        // Applied only at the end, so that every item meets the same conditions.
        let mut given = Vec::new();
        let is_selected = |field: Option<&str>, applied: &[&str], progress: &Progress| {
            Result::Ok(
                !field.is_some_and(|field| derived.contains(&field))
                    && step.when.fields.passes(|it| it.holds(field, applied, progress))?,
            )
        };
        let mut new_names = |field: Option<&str>, progress: &mut Progress<'p>| {
            let Some(names) = targets(field, progress)? else { return Ok(None) };
            given.extend(
                names.iter().map(|name| (field.unwrap_or_default().to_owned(), name.clone())),
            );
            Result::Ok(Some(names))
        };

        let mut further_members = Vec::new();
        for (read, need) in &mut self.reads {
            if step.when.items.passes(|condition| condition.holds(read, &self.progress))?
                && is_selected(read.term.field.as_deref(), &read.applied, &self.progress)?
                && let Some(names) = new_names(read.term.field.as_deref(), &mut self.progress)?
            {
                read.mark(step.id.as_deref());
                read.missing_from = read.missing_from.filter(|_| in_built_in);
                let is_picked = matches!(*need, Need::StepInput(at) if matches!(self.progress.pending.0[at].how, Derivation::Pick(_)));
                if is_picked && are_members(read, &names) {
                    read.member = numbered(read, 0);
                    for (position, name) in names.iter().enumerate().skip(1) {
                        let mut copy = Item { member: numbered(read, position), ..read.clone() };
                        copy.term.field = Some(name.clone());
                        further_members.push((copy, *need));
                    }
                } else if names.len() > 1 {
                    let reason = "a pipeline maps it to several fields, and a correlation reads only the first";
                    self.progress
                        .notes
                        .push(Note::new(Effect::MayDiffer, reason).about(read.subject()));
                }
                read.term.field = names.into_iter().find(|name| !name.is_empty());
            }
        }
        self.reads.append(&mut further_members);
        if for_rule {
            self.rewrite(&mut |item, _, progress| {
                let has_references = item.references().next().is_some();
                let moves = is_selected(item.term.field.as_deref(), &item.applied, progress)?;
                if !(moves || has_references)
                    || !step.when.items.passes(|condition| condition.holds(item, progress))?
                {
                    return Ok(None);
                }
                if has_references {
                    for value in std::mem::take(&mut item.term.any_of) {
                        let mut values = vec![value];
                        if let [Operand::Reference(relation, other)] = &values[..]
                            && is_selected(Some(other), &[], progress)?
                            && let Some(names) = new_names(Some(other), progress)?
                        {
                            let new: Vec<_> = names
                                .into_iter()
                                .map(|name| Operand::Reference(*relation, name))
                                .collect();
                            progress.grow(&new, &values, &step.span)?;
                            values = new;
                        }
                        item.term.any_of.extend(values);
                    }
                }
                if moves && let Some(names) = new_names(item.term.field.as_deref(), progress)? {
                    // A user who maps a field knows where it is.
                    item.missing_from = item.missing_from.filter(|_| in_built_in);
                    return move_item(progress, item, names, step, in_built_in);
                }
                Ok(None)
            })?;
        }
        for (old, new) in given {
            self.progress.own_names.extend((!in_built_in).then(|| new.clone()));
            self.progress.record_rename(old, new, step.id.as_deref());
        }
        Ok(())
    }
}

/// Whether a key in an array goes to several fields outside any, which are then its members' in order.
fn are_members(item: &Item, names: &[String]) -> bool {
    let is_in_array = |name: &String| name.contains("{}");
    names.len() > 1 && item.term.field.iter().any(is_in_array) && !names.iter().any(is_in_array)
}

fn numbered(item: &Item, position: usize) -> Option<Box<Numbered>> {
    Some(Box::new(Numbered { key: Field::named(item.term.field.as_ref()?), position }))
}

/// Puts an item on each of some fields. It holds if it does for any, as in pySigma. A built-in
/// pipeline lists the places where one value may be, so there it is missing only if all lack it.
fn move_item<'p>(
    progress: &mut Progress,
    item: &mut Item<'p>,
    mut names: Vec<String>,
    step: &'p Step,
    is_built_in: bool,
) -> Result<Option<Tree<'p>>> {
    item.mark(step.id.as_deref());
    if names.len() <= 1 {
        let Some(name) = names.pop() else {
            return Ok(Some(Tree::Dropped(item.subject().into())));
        };
        retarget(&mut item.term, name);
        return Ok(None);
    }
    let is_absence = |it: &Operand| is_built_in && it.is_absence();
    let (absences, values): (Vec<_>, Vec<_>) =
        item.term.any_of.iter().cloned().partition(is_absence);
    let mut copies = |any_of: &[Operand]| {
        let copy = |(position, name): (usize, &String)| {
            progress.grow(any_of, &[], &step.span)?;
            let mut copy = item.clone();
            copy.term.any_of = any_of.to_vec();
            if are_members(item, &names) {
                copy.member = numbered(item, position);
            }
            retarget(&mut copy.term, name.clone());
            Ok(Tree::Item(copy))
        };
        names
            .iter()
            .enumerate()
            .filter(|_| !any_of.is_empty())
            .map(copy)
            .collect::<Result<Vec<_>>>()
    };
    let mut alternatives = copies(&values)?;
    if !absences.is_empty() {
        alternatives.push(Tree::All(copies(&absences)?));
    }
    Ok(Some(Tree::Any(alternatives)))
}

/// Points a term at a field, or with the empty name at the whole event. A keyword is a substring,
/// and stays one in its field.
fn retarget(term: &mut Term, name: String) {
    if term.field.is_none() {
        for operand in &mut term.any_of {
            if let Some(flat) = Flat::of(operand) {
                *operand = flat.with_text(&format!("*{}*", flat.text));
            } else if let Operand::Number(number) = operand {
                *operand = Operand::Text(Pattern::framed(true, number.to_string(), true));
            }
        }
    }
    term.field = Some(name).filter(|name| !name.is_empty());
}
