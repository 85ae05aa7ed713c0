//! Lowers a plain rule: joins it with its filters, hands it to the pipelines, and turns what comes
//! back into predicates over typed fields.

use super::collisions::SpareNames;
use super::fields::Wanted;
use super::item::Sign;
use super::{Lowering, derive, gaps, identifier, spelling};
use crate::diagnostic::Name;
use crate::ir::{
    Derivation, Derived, Effect, Events, Field, FieldType, Note, Origin, Source, constant, joined,
};
use crate::pipeline::{Context, Mapped, Need, Read};
use crate::sigma::{Item, Rule, Search};
use crate::values::Scope;

impl<'a> Lowering<'a> {
    pub(super) fn events(
        &mut self,
        scope: &Scope<'a>,
        rule: &Rule,
        mut wanted: Wanted,
    ) -> Option<Events> {
        let mut search = self.filtered_search(scope, rule);
        if self.shown.is_some() && scope.id() == self.output {
            let listed = &self.rules[self.output].document.meta.fields;
            for name in search.fields().into_iter().chain(listed) {
                if !name.is_empty() && !wanted.shown.contains(name) {
                    wanted.shown.push(name.clone());
                }
            }
        }
        wanted.derived.extend(self.derived(scope));
        let mut derived = self.needed_derivations(scope, &search, &wanted)?;
        let renamed = self.spare_names.rename(&mut derived, &mut search);
        let reads = self.reads(&wanted, &derived, &renamed);
        let mut mapped = self.apply_pipelines(scope, rule, search, reads, &derived, &wanted)?;
        mapped.reads.iter_mut().for_each(|read| read.name = renamed.written(&read.name).to_owned());
        self.list_edits.record(&wanted, &mapped);
        self.pending.push(std::mem::take(&mut mapped.pending));
        self.introduced.append(&mut mapped.introduced);
        let notes = std::mem::take(&mut mapped.notes);
        let is_logged = !gaps::is_fatal(&mapped.gaps);
        self.gaps.append(&mut mapped.gaps);
        let events = self.typed_events(scope, mapped, derived);
        self.note_replaced_lookups(&events);
        if is_logged {
            self.notes.extend(notes.into_iter().chain(constant_note(&events)));
        }
        Some(events)
    }

    fn filtered_search(&mut self, scope: &Scope<'a>, rule: &Rule) -> Search {
        let mut parts = vec![self.search(scope, &rule.detection)];
        for &id in &self.rules[scope.id()].filters {
            let filter = &self.rules[id];
            self.problems.extend_from_slice(&filter.problems);
            if let Some(detection) = filter.document.detection() {
                parts.push(self.search(&scope.enter(id), detection));
            }
        }
        joined(parts, Search::All)
    }

    /// The derived fields that the rule tests, or that are wanted from it.
    fn needed_derivations(
        &mut self,
        scope: &Scope<'a>,
        search: &Search,
        wanted: &Wanted,
    ) -> Option<Vec<Derived>> {
        if wanted.derived.is_empty() {
            return Some(Vec::new());
        }
        let needed =
            derive::needed(&wanted.derived, search.fields().into_iter().chain(wanted.names()));
        self.check(needed.map_err(|problem| problem.at(self.rules[scope.id()].document.span())))
    }

    fn apply_pipelines(
        &mut self,
        scope: &Scope<'a>,
        rule: &Rule,
        search: Search,
        reads: Vec<Read>,
        derived: &[Derived],
        wanted: &Wanted,
    ) -> Option<Mapped<'a>> {
        let output = &self.rules[self.output].document;
        let resolve = |items: &[Item]| {
            let mut apart = Lowering::new(self.rules, self.output, self.pipelines, self.storage);
            let parts = items.iter().map(|item| apart.item(scope, item, Sign::Plain)).collect();
            apart.problems.pop().map_or(Ok(Search::All(parts)), Err)
        };
        let context = Context {
            meta: &self.rules[scope.id()].document.meta,
            logsource: &rule.logsource,
            correlation: output.correlation().map(|_| &*output.meta),
            derived: &derived.iter().map(|derived| derived.name.as_str()).collect::<Vec<_>>(),
            taken: &self.spare_names.taken(),
            vital: &wanted.vital,
            measured: &wanted.measured,
            shows: self.shown.is_some(),
            resolve: &resolve,
        };
        self.check(self.pipelines.apply(self.storage, &context, search, reads))
    }

    /// The fields that are read outside the detection, each with a place for its errors.
    fn reads(&self, wanted: &Wanted, derived: &[Derived], renamed: &SpareNames) -> Vec<Read> {
        let output = &self.rules[self.output].document;
        let read = |name: String, need| {
            let keys =
                output.correlation().into_iter().flat_map(|correlation| &correlation.group_by);
            let written = keys.chain(&output.extension.collect).find(|key| key.value == name);
            let span = written.map_or(output.span(), |written| &written.span);
            Read {
                name: Name::new(renamed.spare(&name).to_owned(), span.clone()),
                need,
                pick: None,
            }
        };
        let inputs = derived.iter().map(|derived| Read {
            pick: match &derived.how {
                Derivation::Pick(pick) => Some((derived.name.clone(), pick.clone())),
                _ => None,
            },
            ..read(derived.from.spelling(), Need::Input)
        });
        let required = wanted.required.iter().map(|name| read(name.clone(), Need::Required));
        let listed = wanted.listed.iter().map(|name| read(name.clone(), Need::Listed));
        let shown = wanted.shown.iter().map(|name| read(name.clone(), Need::Shown(None)));
        required.chain(inputs).chain(listed).chain(shown).collect()
    }

    fn typed_events(
        &mut self,
        scope: &Scope<'a>,
        mut mapped: Mapped,
        own_derived: Vec<Derived>,
    ) -> Events {
        let derived_names: Vec<_> =
            mapped.derived.iter().chain(&own_derived).map(|derived| derived.name.clone()).collect();
        let mut describe = |field: &mut Field| {
            if derived_names.contains(&field.name) {
                field.origin = Origin::Derived;
                field.kind = Some(FieldType::String);
            } else {
                mapped.schema.describe(field);
            }
        };
        for search in [&mut mapped.search, &mut mapped.scope] {
            spelling::drop_from_numbers(search, |name| {
                let mut field = Field::named(name);
                describe(&mut field);
                field.kind
            });
        }
        let mut predicate = self.predicate(scope, mapped.search);
        let mut selector = self.predicate(scope, mapped.scope);
        mapped.reads.iter_mut().for_each(|read| describe(&mut read.field));
        for read in mapped.reads.extract_if(.., |read| read.need.is_shown()) {
            if let (Need::Shown(naming), Some(shown)) = (read.need, &mut self.shown) {
                shown.push((read.name, naming, read.field));
            }
        }
        let (inputs, reads): (Vec<_>, Vec<_>) =
            mapped.reads.into_iter().partition(|read| read.need == Need::Input);
        let inputs = inputs.into_iter().map(|input| input.field);
        let derived = derive::after_pipelines(mapped.derived, own_derived, inputs);
        let fields = reads.into_iter().map(|read| (read.name, read.field)).collect();
        predicate.for_each_field_mut(&mut describe);
        selector.for_each_field_mut(&mut describe);
        let parts: Vec<_> = mapped.logsource.parts().into_iter().flatten().collect();
        let name = identifier(&parts.join("_"));
        let source = Source {
            rule: crate::ir::Written(scope.id()),
            name,
            locations: mapped.locations,
            scope: selector,
            is_unscoped: mapped.is_unscoped,
            connector: mapped.connector,
            data_model: mapped.data_model,
            is_assumed: mapped.is_assumed,
            lateness: mapped.lateness,
            definitions: mapped.definitions,
        };
        Events { source, derived, predicate, fields }
    }
}

/// A rule that cannot tell events apart is seldom what its author meant.
fn constant_note(events: &Events) -> Option<Note> {
    if constant::exclude_each_other([&events.source.scope, &events.predicate]) {
        let reason = "no event can match the rule, once its values and pipelines are applied; \
                      look for an empty list, or for two tests that contradict each other";
        return Some(Note::new(Effect::MayMiss, reason));
    }
    let reason = "every event of the log source matches the rule, once its values and pipelines \
                  are applied; look for a placeholder that is unset or empty";
    constant::is_impossible(&events.predicate, false)
        .then(|| Note::new(Effect::MayOverReport, reason))
}
