//! From linked documents and values to the IR.

mod aggregate;
mod collisions;
mod correlation;
mod derive;
mod encode;
mod events;
mod fields;
mod gaps;
mod inputs;
mod item;
mod lookup;
mod operand;
mod predicate;
mod search;
mod shown;
mod spelling;
mod temporal;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::sync::Arc;

use self::collisions::SpareNames;
use self::fields::{ListEdits, Wanted};
use self::item::Sign;
pub use self::shown::shown;
use crate::diagnostic::{Code, Diagnostic, Report, Result, Span};
use crate::ir::{self, Effect, Note, WindowMode, identifier};
use crate::limits;
use crate::link::{RuleId, RuleSet};
use crate::pipeline::{Pending, Pipelines, Storage};
use crate::sigma::{Body, Selection};
use crate::values::{Scope, Values};

const COLLECT_LIMIT: usize = 100;

/// What a rule's meaning depends on, beside its own text.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub values: Values,
    pub window: WindowMode,
    /// The release to write for, on the targets that have several.
    pub version: Option<&'static str>,
    pub pipelines: Pipelines,
}

impl Settings {
    /// Replaces the pipelines, and with them the values that their `vars` give.
    pub fn use_pipelines(&mut self, pipelines: Pipelines) {
        self.values.variables = pipelines.variables();
        self.pipelines = pipelines;
    }
}

/// A rule's meaning on exported events, or all the errors in it and beneath it.
pub fn lower(
    rules: &RuleSet,
    id: RuleId,
    settings: &Settings,
) -> std::result::Result<ir::Detection, Vec<Diagnostic>> {
    lower_for(None, rules, id, settings)
}

/// The same, on events as a SIEM stores them.
pub fn lower_for(
    storage: Option<&'static Storage>,
    rules: &RuleSet,
    id: RuleId,
    settings: &Settings,
) -> std::result::Result<ir::Detection, Vec<Diagnostic>> {
    lower_with_pending(storage, rules, id, settings).map(|(detection, _)| detection)
}

/// The same, with what the pipelines of each plain rule leave to be done to the query.
pub fn lower_with_pending<'a>(
    storage: Option<&'static Storage>,
    rules: &'a RuleSet,
    id: RuleId,
    settings: &'a Settings,
) -> std::result::Result<(ir::Detection, Vec<Pending<'a>>), Vec<Diagnostic>> {
    let mut lowering = Lowering::new(rules, id, &settings.pipelines, storage);
    let scope = Scope::new(&settings.values, rules, id);
    let mut detection = lowering.detection(&scope, settings.window);
    if let Some(first) = &detection {
        let implicit = storage.iter().flat_map(|storage| storage.implicit_fields).copied();
        let unlisted = lowering.introduced.iter().map(String::as_str).chain(implicit);
        let spare_names = SpareNames::choose(&first.rule, unlisted);
        if !spare_names.is_empty() {
            lowering =
                Lowering { spare_names, ..Lowering::new(rules, id, &settings.pipelines, storage) };
            detection = lowering.detection(&scope, settings.window);
        }
    }
    let detection = detection.map(|it| ir::Detection { version: settings.version, ..it });
    let mut problems = lowering.problems;
    ir::drop_repeats(&mut problems);
    detection.filter(|_| problems.is_empty()).map(|it| (it, lowering.pending)).ok_or(problems)
}

/// The errors in some selections of the scope's document, each taken alone.
pub fn selection_errors<'a>(
    rules: &'a RuleSet,
    scope: &Scope<'a>,
    settings: &'a Settings,
    selections: impl IntoIterator<Item = &'a Selection>,
) -> Vec<Diagnostic> {
    let mut lowering = Lowering::new(rules, scope.id(), &settings.pipelines, None);
    for selection in selections {
        let search = lowering.selection(scope, selection, Sign::Plain);
        lowering.predicate(scope, search);
    }
    lowering.problems
}

/// The work on one output rule. A step that fails adds to `problems`, and the others go on.
struct Lowering<'a> {
    rules: &'a RuleSet,
    output: RuleId,
    pipelines: &'a Pipelines,
    storage: Option<&'static Storage>,
    list_edits: ListEdits,
    /// The names of stored fields that pipelines brought in.
    introduced: Vec<String>,
    /// The lookups that have been bound in the plain rule at hand.
    lookups: Vec<Arc<ir::Lookup>>,
    spare_names: SpareNames,
    /// The fields that an alert shows, if they are asked for.
    shown: Option<Vec<shown::Found>>,
    problems: Vec<Diagnostic>,
    notes: Vec<Note>,
    /// What the logs lack of the events of the rules that have been lowered.
    gaps: Vec<Note>,
    pending: Vec<Pending<'a>>,
    budget: Budget,
}

impl<'a> Lowering<'a> {
    fn new(
        rules: &'a RuleSet,
        output: RuleId,
        pipelines: &'a Pipelines,
        storage: Option<&'static Storage>,
    ) -> Self {
        Self {
            rules,
            output,
            pipelines,
            storage,
            list_edits: ListEdits::default(),
            introduced: Vec::new(),
            lookups: Vec::new(),
            spare_names: SpareNames::default(),
            shown: None,
            problems: Vec::new(),
            notes: Vec::new(),
            gaps: Vec::new(),
            pending: Vec::new(),
            budget: Budget::default(),
        }
    }

    fn detection(&mut self, scope: &Scope<'a>, mut window: WindowMode) -> Option<ir::Detection> {
        let document = &self.rules[scope.id()].document;
        let extension = &document.extension;
        if document.correlation().is_some_and(|it| scope.is_unbounded(it)) {
            window = WindowMode::Range;
            let reason = "with no `timeframe`, the window is the whole searched range, which is \
                          24 hours where a query or a schedule has to set one";
            self.notes.push(Note::new(Effect::Remark, reason));
        }
        let mut collect = Vec::new();
        if let Some(correlation) = document.correlation() {
            let mut seen: HashSet<_> = correlation.group_by.iter().map(|key| &key.value).collect();
            let names = extension.collect.iter().map(|name| &name.value);
            collect.extend(names.filter(|name| seen.insert(name)).cloned());
        }
        let rule = self.rule(scope, Wanted { listed: collect.clone(), ..Wanted::default() });
        let limit = extension
            .collect_limit
            .as_ref()
            .and_then(|limit| self.check(scope.integer(limit, 1..=10_000)));
        let risk_score = extension
            .risk_score
            .as_ref()
            .and_then(|score| self.check(scope.integer(score, 0..=100)));
        let rule = rule?;
        self.list_edits.apply(&rule, &mut collect);
        Some(ir::Detection {
            rule,
            window,
            version: None,
            collect,
            collect_limit: limit.unwrap_or(COLLECT_LIMIT),
            risk_score,
            notes: gaps::with_notes(
                std::mem::take(&mut self.gaps),
                std::mem::take(&mut self.notes),
            ),
        })
    }

    fn rule(&mut self, scope: &Scope<'a>, wanted: Wanted) -> Option<ir::Rule> {
        let linked = &self.rules[scope.id()];
        if !linked.problems.is_empty() {
            self.problems.extend_from_slice(&linked.problems);
            self.check_each(scope, &linked.inputs);
            return None;
        }
        match &linked.document.body {
            Body::Rule(rule) => Some(ir::Rule::Events(Box::new(self.events(scope, rule, wanted)?))),
            Body::Correlation(written) => {
                Some(ir::Rule::Correlation(Box::new(self.correlation(scope, written, wanted)?)))
            }
            Body::Filter(_) | Body::Broken(_) => None,
        }
    }

    /// Finds the errors of the rules beneath one that has failed already.
    fn check_each(&mut self, scope: &Scope<'a>, ids: &[RuleId]) {
        for &id in ids {
            self.rule(&scope.enter(id), Wanted::default());
        }
    }

    fn check<T>(&mut self, result: Result<T>) -> Option<T> {
        result.report(&mut self.problems)
    }
}

/// How far a rule's values have multiplied.
#[derive(Default)]
struct Budget {
    values: usize,
    bytes: usize,
}

impl Budget {
    fn spend(&mut self, values: usize, bytes: usize, span: &Span) -> Result<()> {
        self.values = self.values.saturating_add(values);
        self.bytes = self.bytes.saturating_add(bytes);
        if !self.is_spent() {
            return Ok(());
        }
        let (values, size) = (limits::VALUES, limits::VALUE_BYTES >> 20);
        let message = format!("the rule expands to more than {values} values or {size} MiB");
        let problem = Diagnostic::new(Code::LimitExceeded, message).at(span);
        Err(problem.help(
            "lists in one value multiply, as do `windash` and `base64offset`: split the rule",
        ))
    }

    fn is_spent(&self) -> bool {
        self.values > limits::VALUES || self.bytes > limits::VALUE_BYTES
    }
}
