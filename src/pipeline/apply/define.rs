//! For a SIEM whose fields have to be defined before a query names them: records how each is, keeps
//! the rule's names apart from the SIEM's own, and notes those that nothing defines.

use std::collections::BTreeMap;

use super::run::Run;
use crate::diagnostic::Result;
use crate::ir::{Definition, Effect, Field, Note};
use crate::pipeline::rule::Need;
use crate::pipeline::state::tree::Item;
use crate::pipeline::steps::Step;
use crate::pipeline::steps::definitions::Definer;
use crate::pipeline::storage::BuiltInFields;

impl<'p> Run<'p, '_> {
    /// The first extraction and the first supplier of a field stand, unless the user gives another.
    pub fn define(&mut self, step: &Step, definer: &Definer) -> Result<()> {
        for name in self.stored_names(|item, name| {
            Ok(definer.covers(name)
                && step.when.fields.passes(|it| it.holds(Some(name), &[], &self.progress))?
                && step.when.items.passes(|it| it.holds(item, &self.progress))?)
        })? {
            if self.in_built_in && self.progress.own_names.contains(&name) {
                continue;
            }
            let new = definer.of(&name)?;
            let entry = self.progress.definitions.entry(name).or_default();
            let known = std::mem::take(entry);
            let (first, second) = if self.in_built_in { (known, new) } else { (new, known) };
            entry.extraction = first.extraction.or(second.extraction);
            entry.supplier = first.supplier.or(second.supplier);
        }
        Ok(())
    }

    /// The stored fields that pass the test, each once.
    fn stored_names(&self, test: impl Fn(&Item<'p>, &str) -> Result<bool>) -> Result<Vec<String>> {
        let (mut names, mut problem) = (Vec::<String>::new(), None);
        self.any_item(|item| {
            for name in item.fields().filter(|name| !self.is_computed(name)) {
                if names.iter().any(|known| known == name) {
                    continue;
                }
                match test(item, name) {
                    Ok(true) => names.push(name.into()),
                    Ok(false) => {}
                    Err(error) => problem = Some(error),
                }
            }
            problem.is_some()
        });
        problem.map_or(Ok(names), Err)
    }

    fn is_computed(&self, name: &str) -> bool {
        self.context.derived.contains(&name) || self.progress.pending.position(name).is_some()
    }

    /// Gives the fields their last names, and returns the definitions by those. `is_vouched_for`
    /// says that the user answers for the fields' being there.
    pub fn settle_definitions(
        &mut self,
        built_in: &BuiltInFields,
        is_vouched_for: bool,
    ) -> Result<BTreeMap<String, Definition>> {
        let mut definitions = BTreeMap::new();
        for name in self.stored_names(|_, _| Ok(true))? {
            let progress = &self.progress;
            let is_sites = progress.is_users(&name);
            let definition = progress.definitions.get(&name).cloned();
            let bare = Field::named(&name).name;
            let mut last = name.clone();
            if let Some(own) = (built_in.find)(&bare) {
                // A rule that spells one of the SIEM's fields as the SIEM does was written for it,
                // unless that is a word which any log may use.
                let is_its_own = own == name && !built_in.common_words.contains(&own);
                let is_meant = progress.own_names.contains(&name)
                    || match definition {
                        Some(_) => is_its_own && progress.is_mapped(&name),
                        None => {
                            is_its_own || progress.is_mapped(&name) || own == name && is_vouched_for
                        }
                    };
                if is_meant {
                    self.respell(&name, &name.replacen(&bare, own, 1))?;
                    continue;
                }
                last = name.replacen(&bare, &format!("{bare} Field"), 1);
                self.respell(&name, &last)?;
            }
            match definition.or_else(|| (is_vouched_for || is_sites).then(Definition::default)) {
                Some(definition) => drop(definitions.insert(Field::named(&last).name, definition)),
                None => self.note_undefined(&last),
            }
        }
        Ok(definitions)
    }

    fn respell(&mut self, old: &str, new: &str) -> Result<()> {
        if old == new {
            return Ok(());
        }
        let rename = |item: &mut Item| {
            item.term.for_each_field_mut(&mut |name| {
                if name == old {
                    new.clone_into(name);
                }
            })
        };
        self.progress.schema.keep_type(old, new);
        self.reads.iter_mut().for_each(|(read, _)| rename(read));
        self.rewrite(&mut |item, _, _| {
            rename(item);
            Ok(None)
        })
    }

    /// One undefined name fails the whole query, whatever stands above its test. So a field that an
    /// alert would only list is left out.
    fn note_undefined(&mut self, name: &str) {
        let is_listed = |(read, need): &mut (Item, Need)| {
            *need == Need::Listed && read.term.field.as_deref() == Some(name)
        };
        let listed: Vec<_> = self.reads.extract_if(.., is_listed).collect();
        let note = if self.any_item(|item| item.fields().any(|field| field == name)) {
            self.reads.extend(listed);
            let reason = "no pipeline defines this field, and the query fails unless your site has \
                          it; add a `define_field` step, or declare it under `field_types`";
            Note::new(Effect::MayMiss, reason)
        } else {
            Note::new(Effect::Remark, "no pipeline defines this field, so alerts do not list it")
        };
        self.progress.notes.push(note.about(name));
    }
}
