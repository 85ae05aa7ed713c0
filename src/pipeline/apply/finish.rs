//! The end of a run: the location, the check against a known table, and the result.

use serde_json::Value;

use super::run::Run;
use crate::diagnostic::{Code, Diagnostic, Result, one_of};
use crate::ir::{Effect, Note};
use crate::pipeline::output::Pending;
use crate::pipeline::rule::{Mapped, MappedRead, Need};
use crate::pipeline::state::tree::{Item, Tree};
use crate::pipeline::steps::placeholders::name_field;
use crate::pipeline::storage::Storage;
use crate::sigma::Search;

/// How far a rule relies on the built-in pipelines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reliance {
    /// Only the user's own ran.
    None,
    /// The user named those that ran, or the connector.
    Named,
    /// The defaults for its log source were asked.
    Default,
}

impl<'p> Run<'p, '_> {
    fn locations(&self, key: &str) -> impl Iterator<Item = &'p str> + use<'p> {
        let names = match self.progress.state(key) {
            Some(Value::Array(names)) => names.as_slice(),
            name => name.map_or(&[][..], std::slice::from_ref),
        };
        names.iter().filter_map(Value::as_str)
    }

    /// Looks up the table that the steps have named. Several make a union. A built-in one is held
    /// to its first table, and a user's is not checked.
    fn find_table(&mut self, storage: &'static Storage) {
        let names: Vec<_> = self.locations(storage.location_key).collect();
        self.progress.schema.table = match names[..] {
            [name] => storage.tables.named(name),
            [first, ..] if !self.progress.user_has_set(storage.location_key) => {
                storage.tables.named(first)
            }
            _ => None,
        };
    }

    /// The error for the first field that the rule needs and the table lacks.
    fn missing_column(&self) -> Option<Diagnostic> {
        self.progress.schema.table?;
        let mut missing = None;
        let mut lacks = |item: &Item| {
            missing = self.check(item).err();
            missing.is_some()
        };
        let mut needed = self.reads.iter().filter(|(_, need)| *need != Need::Listed);
        let mut trees = self.scope.iter().chain([&self.search]);
        let found = trees.any(|tree| tree.any(&mut lacks)) || needed.any(|(read, _)| lacks(read));
        missing.filter(|_| found)
    }

    pub(super) fn check(&self, item: &Item) -> Result<()> {
        let own = item.term.field.as_deref().map(|field| (field, item.subject()));
        let names = own.into_iter().chain(item.references().map(|name| (name, name)));
        names
            .filter(|(name, _)| {
                !self.context.derived.contains(name)
                    && self.progress.pending.position(name).is_none()
            })
            .try_for_each(|(name, written)| {
                self.progress.schema.check(name, written, &item.term.span)
            })
    }

    /// Whether the user's own steps say where the events are.
    fn user_selects_source(&self, storage: &Storage) -> bool {
        let mut tested = self.progress.own_scope_fields.iter();
        self.progress.user_has_set(storage.location_key)
            || tested.any(|field| storage.scope_fields.contains(&field.as_str()))
    }

    fn has_scope(&self, storage: &Storage) -> bool {
        let names_source = |item: &Item| {
            item.term.field.as_deref().is_some_and(|field| storage.scope_fields.contains(&field))
        };
        self.locations(storage.location_key).next().is_some()
            || self.scope.iter().any(|tree| tree.requires(&|_| true))
            || self.search.requires(&names_source)
    }

    /// Keeps the reads that these events have. One that is only listed may be lacking, with a remark.
    fn drop_lacking_reads(&mut self) -> Result<()> {
        for (read, need) in std::mem::take(&mut self.reads) {
            if read.term.field.is_some() && self.check(&read).is_ok() {
                self.reads.push((read, need));
            } else if need == Need::Listed {
                let note =
                    Note::new(Effect::Remark, "these events lack it, so alerts do not list it");
                self.progress.notes.push(note.about(read.subject()));
            } else {
                return Err(read.unmapped());
            }
        }
        Ok(())
    }

    pub fn finish(
        mut self,
        storage: Option<&'static Storage>,
        reliance: Reliance,
        pending: Pending<'p>,
    ) -> Result<Mapped<'p>> {
        if let Some(storage) = storage {
            self.find_table(storage);
        }
        self.drop_lacking_shown();
        let used = self.keep_used_fields();
        if let Some(problem) = self.missing_column() {
            return Err(problem);
        }
        self.drop_lacking_reads()?;
        let is_vouched_for = storage.is_some_and(|storage| self.user_selects_source(storage));
        self.note_missing_fields(is_vouched_for)?;
        let definitions = storage.and_then(|it| it.built_in_fields.as_ref()).map(|built_in| {
            self.settle_definitions(built_in, is_vouched_for || reliance == Reliance::None)
        });
        let definitions = definitions.transpose()?.unwrap_or_default();
        let unscoped = storage.filter(|it| reliance != Reliance::None && !self.has_scope(it));
        if let Some(&Storage { unscoped: (effect, reason), .. }) = unscoped {
            let parts: Vec<_> = self.progress.logsource.parts().into_iter().flatten().collect();
            let note = Note::new(effect, reason);
            self.progress.notes.push(if parts.is_empty() {
                note
            } else {
                note.about(parts.join("/"))
            });
        }
        self.leave_out_blanks();
        let derived = self.name_used_fields(&used)?;
        self.rewrite(&mut |item, _, _| name_field(&mut item.term).map(|()| None))?;
        let locations = storage.iter().flat_map(|it| self.locations(it.location_key));
        let locations = locations.map(String::from).collect();

        let reads = self.reads.iter().filter(|(_, need)| !matches!(need, Need::StepInput(_)));
        let reads = reads.filter_map(|(read, need)| {
            let field = self.progress.schema.field(read.term.field.as_deref()?);
            Some(MappedRead { name: read.subject().into(), need: *need, field })
        });
        let reads = reads.collect();
        let mut introduced = self.progress.take_new_names();
        let lateness = self.progress.lateness();
        // A data model must not stand in for a condition that the user added.
        let is_users = |field| self.progress.own_names.contains(field);
        let data_model = self.progress.data_model.filter(|it| !it.replaces.iter().any(is_users));
        let mut notes = self.progress.notes;
        let search = self.search.into_search(false, &mut notes).map_err(|dropped| {
            let names = one_of(dropped.iter().map(String::as_str));
            Diagnostic::new(
                Code::RefusedByPipeline,
                "the pipelines drop every condition of this rule",
            )
            .at(&self.context.meta.title.span)
            .help(format!("keep the test on {names}"))
        })?;
        // To drop what an earlier step added changes nothing that the rule says.
        let scope = Tree::All(self.scope).into_search(false, &mut Vec::new());
        let scope = scope.unwrap_or(Search::All(Vec::new()));
        introduced.extend(scope.fields().into_iter().cloned());
        Ok(Mapped {
            pending,
            lateness,
            logsource: self.progress.logsource,
            locations,
            is_unscoped: unscoped.is_some(),
            connector: self.progress.connector.cloned(),
            data_model: data_model.cloned(),
            is_assumed: reliance == Reliance::Default && !is_vouched_for,
            definitions,
            derived,
            scope,
            introduced,
            search,
            reads,
            notes,
            gaps: self.progress.gaps,
            schema: self.progress.schema,
        })
    }
}
