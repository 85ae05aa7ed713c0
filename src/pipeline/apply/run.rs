//! One rule's way through the steps of its pipelines.

use std::borrow::Cow;

use super::members::expand;
use crate::diagnostic::{Code, Diagnostic, Name, Result, Span, one_of};
use crate::ir::{Effect, Note};
use crate::pipeline::conditions::{Asked, Conditions, Digest};
use crate::pipeline::rule::{Context, Need, Read};
use crate::pipeline::state::progress::Progress;
use crate::pipeline::state::tree::{Item, Tree, seen};
use crate::pipeline::steps::placeholders::Fill;
use crate::pipeline::steps::{Step, Transformation};
use crate::pipeline::text::substitute;
use crate::sigma::{self, LogSource, Metadata, Operand, Search, Segment, Term};

pub struct Run<'p, 'r> {
    pub context: &'r Context<'r>,
    pub search: Tree<'p>,
    /// The conditions that steps added.
    pub scope: Vec<Tree<'p>>,
    /// Each is an item with no values.
    pub reads: Vec<(Item<'p>, Need)>,
    pub progress: Progress<'p>,
    pub in_built_in: bool,
    /// That of `progress.logsource`.
    logsource: Digest,
}

type Visit<'a, 'p> =
    dyn FnMut(&mut Item<'p>, bool, &mut Progress<'p>) -> Result<Option<Tree<'p>>> + 'a;

impl<'p, 'r> Run<'p, 'r> {
    pub fn new(context: &'r Context<'r>, search: Search, reads: Vec<Read>) -> Self {
        let search = Tree::new(search);
        let mut run = Self {
            context,
            logsource: Digest::of(context.logsource),
            search,
            scope: Vec::new(),
            reads: Vec::new(),
            progress: Progress::new(context.logsource.clone()),
            in_built_in: false,
        };
        reads.into_iter().for_each(|read| run.add_read(read));
        run
    }

    /// Runs steps on the rule. Those that hold only for the correlation above it, as all do if
    /// not `for_rule`, reach just the fields which that reads.
    pub fn steps(&mut self, steps: &'p [Step], for_rule: bool) -> Result<()> {
        for step in steps {
            if !step.when.logsource.may_fit(self.logsource) {
                continue;
            }
            let holds = |meta, is_correlation| self.passes(&step.when, meta, is_correlation);
            let for_rule = for_rule && holds(self.context.meta, false)?;
            if for_rule || self.context.correlation.map_or(Ok(false), |meta| holds(meta, true))? {
                self.progress.applied.extend(step.id.as_deref());
                self.transform(step, for_rule)?;
            }
        }
        Ok(())
    }

    pub fn passes(&self, when: &Conditions, meta: &Metadata, is_correlation: bool) -> Result<bool> {
        let asked = Asked { meta, is_correlation };
        when.rules.passes(|condition| {
            condition.holds(asked, &self.progress, &self.search, |test| self.any_item(test))
        })
    }

    pub fn any_item(&self, mut test: impl FnMut(&Item<'p>) -> bool) -> bool {
        self.scope.iter().chain([&self.search]).any(|tree| tree.any(&mut test))
            || self.reads.iter().any(|(read, need)| !need.is_shown() && test(read))
    }

    fn transform(&mut self, step: &'p Step, for_rule: bool) -> Result<()> {
        let refusal = |message: &str, span: &Span| {
            Diagnostic::new(Code::RefusedByPipeline, message.trim())
                .at(span)
                .label(&step.span, "refused by this step")
        };
        if for_rule {
            self.note_respelt_lookups(step)?;
        }
        match &step.transformation {
            Transformation::Nest(steps) => self.steps(steps, for_rule)?,
            Transformation::Rename(rename) => self.rename(step, rename, for_rule)?,
            Transformation::RuleFailure(message) => {
                return Err(refusal(message, &self.context.meta.title.span));
            }
            Transformation::ListFields { remove, add } => {
                let listed = &mut self.progress.listed;
                listed.retain(|name| remove.as_ref().is_some_and(|names| !names.contains(name)));
                listed.extend_from_slice(add);
                let stays = |item: &Item| {
                    remove.as_ref().is_some_and(|names| {
                        !names.iter().any(|name| item.term.field.as_ref() == Some(name))
                    })
                };
                self.reads.retain(|(item, need)| *need != Need::Listed || stays(item));
                let added = add.iter().filter(|_| self.context.correlation.is_some());
                self.reads.extend(added.map(|name| {
                    (valueless(Name::new(name.clone(), step.span.clone())), Need::Listed)
                }));
            }
            Transformation::Types(declarations) if self.in_built_in => {
                self.progress.schema.built_in.push(declarations)
            }
            Transformation::Types(declarations) => self.progress.schema.own.push(declarations),
            Transformation::KnownFields(known) => self.know_fields(step, known, for_rule)?,
            Transformation::Derive { value, present_if } => {
                self.derive(step, value, present_if.as_ref(), for_rule)?
            }
            Transformation::InMembers { taken, pick } => {
                self.move_into_members(step, (taken, pick), for_rule)?
            }
            Transformation::Picked { taken, pick, field } => {
                self.use_picked(step, (taken, pick), field, for_rule)?
            }
            Transformation::Define(definer) => self.define(step, definer)?,
            Transformation::SetAttribute(name, value) => {
                self.progress.attributes.insert(name.clone(), value.clone());
            }
            _ if !for_rule => {}
            Transformation::Extract(extract) => {
                self.each_item(step, &mut |item, _, _| extract.split(item, step.id.as_deref()))?
            }
            Transformation::Cased(cased) => self.each_item(step, &mut |item, _, _| {
                let is_text = |it: &Operand| matches!(it, Operand::Text(_) | Operand::Unbound(_));
                if item.term.lookup.is_none() && item.term.any_of.iter().any(is_text) {
                    item.term.cased = *cased;
                    item.mark(step.id.as_deref());
                }
                Ok(None)
            })?,
            Transformation::Connector(connector) => self.progress.connector = Some(connector),
            Transformation::Entities(entities) => self.name_entities(step, entities),
            Transformation::LateEvents(span) => self.progress.set_lateness(*span, self.in_built_in),
            Transformation::DataModel(model) => self.progress.data_model = Some(model),
            Transformation::Escapes(escapes) => self.allow_for_escapes(step, escapes)?,
            Transformation::Meanings(meanings) => self.map_conditions(step, meanings)?,
            Transformation::Events(vocabulary) => self.map_events(step, vocabulary)?,
            Transformation::Missing(texts) => self.read_as_missing(step, texts)?,
            Transformation::Hex => self.allow_for_hex(step)?,
            Transformation::Blanks { drops_empty, null_text } => {
                if *drops_empty {
                    self.read_empty_as_missing(step)?;
                }
                if null_text.is_some() {
                    self.read_texts_as_missing(step, null_text.as_slice())?;
                }
            }
            Transformation::SetState(key, value) => {
                self.progress.set_state(key, value, self.in_built_in)
            }
            Transformation::ChangeLogSource { to, template } => {
                self.change_logsource(to, *template)
            }
            Transformation::AddCondition { items, template, negated } => {
                self.add_condition(step, items, *template, *negated)?
            }
            Transformation::DropItem => self.each_item(step, &mut |item, _, _| {
                Ok(Some(Tree::Dropped(item.subject().into())))
            })?,
            Transformation::ItemFailure(message) => {
                self.each_item(step, &mut |item, _, _| Err(refusal(message, &item.term.span)))?;
            }
            Transformation::StrictMapping => self.require_mappings(step)?,
            Transformation::Note(note) => self.note(step, note)?,
            Transformation::Hashes(hashes) => {
                self.each_item(step, &mut |item, _, _| hashes.split(item, step.id.as_deref()))?
            }
            Transformation::RegistryData(data) => self
                .each_item(step, &mut |item, negated, progress| {
                    Ok(data.split(item, negated, &mut progress.notes))
                })?,
            Transformation::Change(change) => self.each_item(step, &mut |item, _, progress| {
                for value in std::mem::take(&mut item.term.any_of) {
                    let Some(values) = change.of(&value, &item.term.span)? else {
                        item.term.any_of.push(value);
                        continue;
                    };
                    progress.grow(&values, std::slice::from_ref(&value), &step.span)?;
                    item.term.any_of.extend(values);
                    item.mark(step.id.as_deref());
                }
                Ok(None)
            })?,
            Transformation::Placeholders(placeholders) => {
                self.each_item(step, &mut |item, negated, progress| {
                    expand(item, placeholders, step, progress)?;
                    let values = item.term.any_of.iter_mut().map(|value| placeholders.fill(value));
                    for name in values.collect::<Result<Vec<_>>>()?.into_iter().flatten() {
                        item.mark(step.id.as_deref());
                        if matches!(placeholders.fill, Fill::Wildcard) {
                            let note = Note::new(
                                seen(Effect::MayOverReport, negated),
                                "a pipeline put a wildcard for this placeholder",
                            );
                            progress.notes.push(note.about(name.value));
                        }
                    }
                    Ok(None)
                })?
            }
        }
        Ok(())
    }

    /// Visits every item of the detection and of the added conditions.
    pub fn rewrite(&mut self, visit: &mut Visit<'_, 'p>) -> Result<()> {
        let mut trees = self.scope.iter_mut().chain([&mut self.search]);
        trees.try_for_each(|tree| {
            tree.rewrite(false, &mut |item, negated| visit(item, negated, &mut self.progress))
        })
    }

    /// Visits those that pass the step's conditions.
    pub fn each_item(&mut self, step: &Step, visit: &mut Visit<'_, 'p>) -> Result<()> {
        let progress = &mut self.progress;
        let mut selected = |item: &mut Item<'p>, negated| match step.when.select(item, progress)? {
            true => visit(item, negated, progress),
            false => Ok(None),
        };
        let mut trees = self.scope.iter_mut().chain([&mut self.search]);
        trees.try_for_each(|tree| tree.rewrite(false, &mut selected))
    }

    fn change_logsource(&mut self, to: &LogSource, template: bool) {
        let fill = |part: &Option<String>| match part {
            Some(text) if template => {
                Some(substitute(text, &self.progress.logsource, str::to_owned))
            }
            _ => part.clone(),
        };
        self.progress.logsource = LogSource {
            category: fill(&to.category),
            product: fill(&to.product),
            service: fill(&to.service),
        };
        self.logsource = Digest::of(&self.progress.logsource);
    }

    fn add_condition(
        &mut self,
        step: &'p Step,
        items: &[sigma::Item],
        template: bool,
        negated: bool,
    ) -> Result<()> {
        let mut items = Cow::Borrowed(items);
        let templates = template.then(|| items.to_mut()).into_iter().flatten();
        for value in templates.flat_map(sigma::Item::leaves_mut).flat_map(|item| &mut item.values) {
            let as_text =
                |name: &str| name.replace('\\', r"\\").replace('*', r"\*").replace('?', r"\?");
            value.text = substitute(&value.text, &self.progress.logsource, as_text);
            for segment in &mut value.segments {
                if let Segment::Text(text) = segment {
                    *text = substitute(text, &self.progress.logsource, as_text);
                }
            }
        }
        let search = (self.context.resolve)(&items)?;
        if !self.in_built_in && !negated {
            self.progress.own_scope_fields.extend(search.fields().into_iter().cloned());
        }
        if !self.in_built_in {
            self.progress.own_names.extend(search.fields().into_iter().cloned());
        }
        let tree = Tree::added_by(search, step.id.as_deref());
        // The last to be added is usually the broadest, such as a channel after an event ID.
        self.scope.insert(0, if negated { Tree::Not(Box::new(tree)) } else { tree });
        Ok(())
    }

    fn note(&mut self, step: &Step, note: &Note) -> Result<()> {
        if step.when.items.is_empty() && step.when.fields.is_empty() {
            self.progress.notes.push(note.clone());
            return Ok(());
        }
        let derived = self.context.derived;
        let about = |item: &Item, effect| {
            let is_stored = item.written.is_some() && !derived.contains(&item.subject());
            is_stored.then(|| Note { effect, ..note.clone() }.about(item.subject()))
        };
        let is_lacking = matches!(note.effect, Effect::MayMiss | Effect::Unsupported)
            && step.when.items.is_empty();
        for (read, need) in &mut self.reads {
            if *need == Need::Listed || !step.when.select(read, &self.progress)? {
                continue;
            }
            if need.is_shown() {
                read.term.field.take_if(|_| is_lacking);
            } else {
                self.progress.notes.extend(about(read, note.effect));
            }
        }
        self.each_item(step, &mut |item, negated, progress| {
            progress.notes.extend(about(item, seen(note.effect, negated)));
            Ok(None)
        })
    }

    fn require_mappings(&self, step: &Step) -> Result<()> {
        let mut unmapped: Vec<Name> = Vec::new();
        self.any_item(|item| {
            let is_new = |field: &&String| {
                !self.progress.is_mapped(field)
                    && !self.context.derived.contains(&field.as_str())
                    && !unmapped.iter().any(|known| known.value == **field)
            };
            let field = item.term.field.as_ref().filter(is_new);
            unmapped.extend(field.map(|field| Name::new(field.clone(), item.term.span.clone())));
            false
        });
        let Some(first) = unmapped.first() else {
            return Ok(());
        };
        let message = format!(
            "the pipeline has no mapping for {}",
            one_of(unmapped.iter().map(|name| name.as_str()))
        );
        let problem = Diagnostic::new(Code::RefusedByPipeline, message).at(&first.span);
        Err(problem
            .label(&step.span, "required by this step")
            .help("add each to a `field_name_mapping`"))
    }
}

pub fn valueless<'p>(name: Name) -> Item<'p> {
    Item::new(Term {
        field: Some(name.value),
        any_of: Vec::new(),
        cased: false,
        lookup: None,
        span: name.span,
    })
}
