//! A step that respells values cannot reach the members of a list that the SIEM holds.

use super::run::Run;
use crate::diagnostic::Result;
use crate::ir::{Effect, Fit, Note};
use crate::pipeline::state::tree::seen;
use crate::pipeline::steps::values::Change;
use crate::pipeline::steps::{Step, Transformation};
use crate::sigma::Term;

/// Spares most steps a walk through the rule. It has to name every kind that `respells` does.
fn may_respell(step: &Step) -> bool {
    use Transformation::{Change, Hashes, Hex, Meanings, RegistryData};
    matches!(step.transformation, Change(_) | Hex | Meanings(_) | RegistryData(_) | Hashes(_))
}

fn respells(step: &Step, term: &Term) -> bool {
    if term.lookup.as_ref().is_none_or(|lookup| lookup.fit == Fit::Network) {
        return false;
    }
    let is_field = |name: &String| term.field.as_ref() == Some(name);
    match &step.transformation {
        Transformation::Change(Change::Replace { .. } | Change::Map { .. })
        | Transformation::Hex => true,
        Transformation::Change(Change::Case(_)) => term.cased,
        Transformation::Meanings(meanings) => is_field(&meanings.field),
        Transformation::RegistryData(data) => is_field(&data.field),
        Transformation::Hashes(hashes) => hashes.fields.iter().any(is_field),
        _ => false,
    }
}

/// Whether the step maps only what logs write where there is no value.
fn maps_only_blanks(step: &Step) -> bool {
    matches!(&step.transformation, Transformation::Change(Change::Map { mapping, .. })
        if mapping.keys().all(|key| ["", "-"].contains(&key.as_str())))
}

impl Run<'_, '_> {
    pub fn note_respelt_lookups(&mut self, step: &Step) -> Result<()> {
        if !may_respell(step) || !self.any_item(|item| respells(step, &item.term)) {
            return Ok(());
        }
        self.each_item(step, &mut |item, negated, progress| {
            if let Some(lookup) = item.term.lookup.as_ref().filter(|_| respells(step, &item.term)) {
                // The step goes on to change a file's members, if they need it.
                let effect = match lookup.written {
                    Some(_) => Effect::Prerequisite,
                    None if maps_only_blanks(step) => Effect::Prerequisite,
                    None => seen(Effect::MayMiss, negated),
                };
                let reason = "a pipeline respells this field's values, but not the members in the \
                              SIEM's list, which match only if they are spelled as events are stored";
                progress.notes.push(Note::new(effect, reason).about(&lookup.list.name));
            }
            Ok(None)
        })
    }
}
