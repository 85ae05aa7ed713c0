//! Points a rule's items at fields that the query computes, and names those fields at the end.

use foldhash::{HashMap, HashMapExt, HashSet, HashSetExt};

use super::run::{Run, valueless};
use super::{pick, presence};
use crate::diagnostic::{Code, Diagnostic, Name, Result, Span};
use crate::ir::{Derivation, Derived, Field, FieldType, Fit, identifier};
use crate::limits;
use crate::pipeline::rule::Need;
use crate::pipeline::state::derived::{PendingField, token};
use crate::pipeline::state::progress::Progress;
use crate::pipeline::state::tree::Item;
use crate::pipeline::steps::Step;
use crate::pipeline::steps::escapes::Escapes;
use crate::pipeline::steps::formula::{Formula, extractor, input_name, pick_for};

/// Makes the fields of one step. Their inputs become reads, so that later steps map them too.
struct Maker<'p> {
    span: &'p Span,
    inputs: Vec<(Item<'p>, Need)>,
    /// The token for each field that this step has already replaced.
    made: HashMap<String, String>,
}

impl<'p> Maker<'p> {
    fn new(step: &'p Step) -> Self {
        Self { span: &step.span, inputs: Vec::new(), made: HashMap::new() }
    }

    fn once(
        &mut self,
        field: &str,
        make: impl FnOnce(&mut Self) -> Result<String>,
    ) -> Result<String> {
        if let Some(token) = self.made.get(field) {
            return Ok(token.clone());
        }
        let token = make(self)?;
        self.made.insert(field.to_owned(), token.clone());
        Ok(token)
    }

    fn add(
        &mut self,
        field: PendingField,
        inputs: Vec<String>,
        progress: &mut Progress,
    ) -> Result<String> {
        let position = progress.pending.0.len();
        if position == limits::STEP_DERIVED_FIELDS {
            let message = format!("the pipelines derive more than {position} fields for this rule");
            return Err(Diagnostic::new(Code::LimitExceeded, message)
                .at(self.span)
                .help("split the rule"));
        }
        for input in inputs {
            let mut read = valueless(Name::new(input, self.span.clone()));
            read.written = Some(field.label.clone());
            self.inputs.push((read, Need::StepInput(position)));
        }
        progress.pending.0.push(field);
        Ok(token(position))
    }

    /// The field that holds a formula's value for `field`. An inner formula's label ends in its word.
    fn compute(
        &mut self,
        formula: &Formula,
        field: &str,
        is_inner: bool,
        progress: &mut Progress,
    ) -> Result<String> {
        let label = progress.pending.label(field).to_owned();
        let (word, how, inputs) = match formula {
            Formula::Field(template) if input_name(template, &label) == label => {
                return Ok(field.into());
            }
            Formula::Field(template) => return Ok(input_name(template, &label)),
            Formula::Extract { from, regex, filled } => (
                "extract",
                Derivation::Extract(filled.of(&label, || extractor(regex, &label))?),
                std::slice::from_ref(&**from),
            ),
            Formula::Fixed { word, how: Derivation::Pick(pick), inputs } => {
                (*word, Derivation::Pick(pick_for(pick, &label)), &inputs[..])
            }
            Formula::Fixed { word, how, inputs } => (*word, how.clone(), &inputs[..]),
        };
        let inputs = inputs.iter().map(|input| self.compute(input, field, true, progress));
        let inputs = inputs.collect::<Result<_>>()?;
        let label = if is_inner { format!("{label}_{word}") } else { label };
        self.add(PendingField { label, how }, inputs, progress)
    }

    fn presence(
        &mut self,
        formula: &Formula,
        field: &str,
        progress: &mut Progress,
    ) -> Result<String> {
        let present = self.compute(formula, field, false, progress)?;
        if let Some(position) = progress.pending.position(&present).filter(|_| present != field) {
            progress.pending.0[position].label.push_str("_present");
        }
        Ok(present)
    }

    fn decoded(
        &mut self,
        field: &mut String,
        escapes: &Escapes,
        progress: &mut Progress,
    ) -> Result<()> {
        let label = format!("{}_decoded", progress.pending.label(field));
        let decoded = PendingField { label, how: escapes.decoding() };
        *field = self.once(field, |maker| maker.add(decoded, vec![field.clone()], progress))?;
        Ok(())
    }
}

impl<'p> Run<'p, '_> {
    pub fn derive(
        &mut self,
        step: &'p Step,
        formula: &Formula,
        present_if: Option<&Formula>,
        for_rule: bool,
    ) -> Result<()> {
        let made = self.derive_unless(step, formula, for_rule, &[])?;
        if let Some(formula) = present_if.filter(|_| self.any_item(presence::is_tested)) {
            let mut maker = Maker::new(step);
            let written: HashMap<_, _> = made.into_iter().map(|(old, new)| (new, old)).collect();
            self.rewrite(&mut |item, _, progress| {
                let field = item.term.field.as_ref().and_then(|field| written.get(field));
                let Some(field) = field.filter(|_| presence::is_tested(item)) else {
                    return Ok(None);
                };
                let present =
                    maker.once(field, |maker| maker.presence(formula, field, progress))?;
                Ok(Some(presence::told_apart(item, &present)))
            })?;
            self.reads.extend(maker.inputs);
        }
        Ok(())
    }

    /// Derives a field from stored ones, and returns its token.
    pub fn add_derived(
        &mut self,
        step: &'p Step,
        label: &str,
        how: Derivation,
        inputs: Vec<String>,
    ) -> Result<String> {
        let mut maker = Maker::new(step);
        let field = PendingField { label: label.into(), how };
        let token = maker.add(field, inputs, &mut self.progress)?;
        self.reads.extend(maker.inputs);
        Ok(token)
    }

    /// Derives the fields that the step selects, apart from those in `kept`. Returns the token for each.
    pub fn derive_unless(
        &mut self,
        step: &'p Step,
        formula: &Formula,
        for_rule: bool,
        kept: &[String],
    ) -> Result<HashMap<String, String>> {
        let mut maker = Maker::new(step);
        self.move_fields(step, for_rule, &mut |field, progress| {
            let field = field.filter(|field| kept.iter().all(|it| it != field));
            let Some(field) = field else { return Ok(None) };
            Ok(Some(vec![
                maker.once(field, |maker| maker.compute(formula, field, false, progress))?,
            ]))
        })?;
        self.reads.extend(maker.inputs);
        Ok(maker.made)
    }

    /// A key needs no decoding, since escapes keep different values apart.
    pub fn allow_for_escapes(&mut self, step: &'p Step, escapes: &Escapes) -> Result<()> {
        let (mut maker, derived) = (Maker::new(step), self.context.derived);
        let is_rules_own =
            |item: &Item| item.term.field.as_deref().is_some_and(|it| derived.contains(&it));
        for (read, need) in &mut self.reads {
            if *need == Need::Input
                && !is_rules_own(read)
                && step.when.select(read, &self.progress)?
                && let Some(field) = &mut read.term.field
            {
                maker.decoded(field, escapes, &mut self.progress)?;
            }
        }
        self.each_item(step, &mut |item, _, progress| {
            if is_rules_own(item) {
                return Ok(None);
            }
            if let Some(field) = &mut item.term.field
                // No one escapes the members of a list in the SIEM.
                && (item.term.lookup.as_ref().is_some_and(|it| it.fit != Fit::Network)
                    || item.term.any_of.iter().any(|operand| escapes.needs_decoding(operand)))
            {
                return maker.decoded(field, escapes, progress).map(|()| None);
            }
            if !item.term.any_of.iter().any(|value| escapes.changes(value)) {
                return Ok(None);
            }
            for value in std::mem::take(&mut item.term.any_of) {
                match escapes.respell(&value) {
                    Some(spellings) => {
                        progress.grow(&spellings, &[value], &step.span)?;
                        item.term.any_of.extend(spellings);
                    }
                    None => item.term.any_of.push(value),
                }
            }
            Ok(None)
        })?;
        self.reads.extend(maker.inputs);
        Ok(())
    }

    /// The positions of the pending fields that the rule still reads, each after those that it
    /// reads. The inputs of the others are dropped.
    pub fn keep_used_fields(&mut self) -> Vec<usize> {
        let mut used = Vec::new();
        if self.progress.pending.0.is_empty() {
            return used;
        }
        let reads = self.reads.iter().filter(|(_, need)| !matches!(need, Need::StepInput(_)));
        reads.for_each(|(read, _)| self.mark_used(read, &mut used));
        for tree in self.scope.iter().chain([&self.search]) {
            tree.any(&mut |item| {
                self.mark_used(item, &mut used);
                false
            });
        }
        self.reads.retain(|(_, need)| !matches!(need, Need::StepInput(at) if !used.contains(at)));
        used
    }

    fn mark_used(&self, item: &Item, used: &mut Vec<usize>) {
        for position in item.fields().filter_map(|field| self.progress.pending.position(field)) {
            if !used.contains(&position) {
                self.inputs_of(position).for_each(|input| self.mark_used(input, used));
                used.push(position);
            }
        }
    }

    pub fn inputs_of(&self, position: usize) -> impl Iterator<Item = &Item<'p>> {
        let inputs = self.reads.iter().filter(move |(_, need)| *need == Need::StepInput(position));
        inputs.map(|(read, _)| read)
    }

    /// Puts a name in the place of each token, and returns the fields.
    pub fn name_used_fields(&mut self, used: &[usize]) -> Result<Vec<Derived>> {
        if used.is_empty() {
            return Ok(Vec::new());
        }
        let names = self.free_names(used);
        let rename = |item: &mut Item| {
            item.term.for_each_field_mut(&mut |field| {
                if let Some(name) = names.get(field) {
                    field.clone_from(name);
                }
            })
        };
        self.reads.iter_mut().for_each(|(read, _)| rename(read));
        self.rewrite(&mut |item, _, _| {
            rename(item);
            Ok(None)
        })?;
        let input = |read: &Item| match read.term.field.as_deref() {
            Some(name) if names.values().any(|derived| derived == name) => {
                Ok(Field::derived(name, FieldType::String))
            }
            Some(name) => Ok(self.progress.schema.field(name)),
            None => Err(read.unmapped()),
        };
        let derived = |&position: &usize| {
            let mut reads: Vec<_> = self.inputs_of(position).collect();
            if let Derivation::Pick(how) = &self.progress.pending.0[position].how {
                pick::by_member(how, &mut reads)?;
            }
            let mut inputs = reads.into_iter().map(input).collect::<Result<Vec<_>>>()?;
            let (name, from) = (names[&token(position)].clone(), inputs.remove(0));
            Ok(Derived {
                name,
                from,
                others: inputs,
                how: self.progress.pending.0[position].how.clone(),
            })
        };
        used.iter().map(derived).collect()
    }

    /// By its token, a name for each field that hides no other.
    fn free_names(&self, used: &[usize]) -> HashMap<String, String> {
        let mut taken = HashSet::new();
        taken.extend(
            self.context.derived.iter().chain(self.context.taken).map(|it| Field::column_key(it)),
        );
        self.any_item(|item| {
            taken.extend(item.fields().map(Field::column_key));
            false
        });
        let shown = self.reads.iter().filter(|(_, need)| need.is_shown());
        taken.extend(shown.flat_map(|(read, _)| read.fields().map(Field::column_key)));
        let name = |&position: &usize| {
            let mut name = identifier(&self.progress.pending.0[position].label);
            while !taken.insert(Field::column_key(&name)) {
                name.push_str("_value");
            }
            (token(position), name)
        };
        used.iter().map(name).collect()
    }
}
