//! Holds a rule's fields to a list of those that the events have.

use super::run::Run;
use crate::diagnostic::Result;
use crate::ir::{Effect, Note};
use crate::pipeline::rule::Need;
use crate::pipeline::state::progress::Progress;
use crate::pipeline::state::tree::{FieldList, Item, seen};
use crate::pipeline::steps::Step;
use crate::pipeline::steps::known::KnownFields;

impl<'p> Run<'p, '_> {
    /// Respells the listed fields, and marks the others. A later step of the user's may still map them.
    pub fn know_fields(
        &mut self,
        step: &'p Step,
        known: &'p KnownFields,
        for_rule: bool,
    ) -> Result<()> {
        let (derived, is_built_in) = (self.context.derived, self.in_built_in);
        let list = known.owner.as_deref().map(|owner| FieldList { owner, is_built_in });
        let look_up = |item: &mut Item<'p>, progress: &Progress| {
            let mut is_missing = false;
            item.term.for_each_field_mut(&mut |name| {
                if !derived.contains(&name.as_str()) && progress.pending.position(name).is_none() {
                    match known.find(name) {
                        Some(found) => {
                            item.is_object = found.is_object;
                            if *name != found.spelling {
                                *name = found.spelling.into_owned();
                            }
                        }
                        None => is_missing = true,
                    }
                }
            });
            if is_missing {
                item.missing_from = item.missing_from.or(list);
            } else if item.term.field.is_some() {
                item.mark(step.id.as_deref());
            }
        };
        for (read, _) in &mut self.reads {
            if step.when.select(read, &self.progress)? {
                look_up(read, &self.progress);
            }
        }
        if for_rule {
            self.each_item(step, &mut |item, _, progress| {
                look_up(item, progress);
                Ok(None)
            })?;
        }
        Ok(())
    }

    /// Notes each field that is still missing from a list. A user who names the events' location
    /// vouches for their fields, against the built-in lists.
    pub fn note_missing_fields(&mut self, is_vouched_for: bool) -> Result<()> {
        let note = |item: &Item, effect, progress: &Progress| {
            let list = item.missing_from.filter(|list| !(list.is_built_in && is_vouched_for))?;
            let field = item.term.field.as_deref().filter(|it| !progress.schema.user_declares(it));
            let reason = format!(
                "no such field is known in {}; map it in a pipeline, or declare it under \
                 `field_types` if your events have it",
                list.owner
            );
            field.map(|_| Note::new(effect, reason).about(item.subject()))
        };
        for (read, need) in &self.reads {
            let effect = if *need == Need::Listed { Effect::Remark } else { Effect::MayMiss };
            self.progress.notes.extend(note(read, effect, &self.progress));
        }
        self.rewrite(&mut |item, negated, progress| {
            if item.missing_from.is_none() {
                return Ok(None);
            }
            let effect = match item.term.any_of.iter().filter(|it| it.is_absence()).count() {
                0 => Effect::MayMiss,
                count if count == item.term.any_of.len() => Effect::MayOverReport,
                _ => Effect::MayDiffer,
            };
            let note = note(item, seen(effect, negated), progress);
            progress.notes.extend(note);
            Ok(None)
        })
    }
}
