//! The queries of a survey: one for each place in which the rules' events may be.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::Probe;
use super::probe::column_of;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{Effect, Events};
use crate::link::RuleId;
use crate::lower::Settings;
use crate::pipeline::{DEFAULT, Pending};
use crate::target::{Language, Target};
use crate::workspace::{Job, parallel};

pub const POSTPROCESSING_HELP: &str =
    "if that selects the events, do it with `set_state` or `add_condition`, which a survey follows";

/// One query of a survey.
#[derive(Serialize)]
pub struct Question {
    pub source: String,
    /// The column that counts all events, by which the row is recognised.
    pub id: String,
    pub connector: Option<String>,
    /// The pipeline under which the rules would read these events, if they do not now.
    pub alternative: Option<&'static str>,
    /// The field that each further column counts.
    pub fields: BTreeMap<String, String>,
    pub target: String,
    pub language: Language,
    pub query: String,
}

struct Drafts<'a> {
    job: Job<'a>,
    /// By the column that counts all events.
    by_column: BTreeMap<String, Draft>,
}

/// A question whose fields are still being gathered.
struct Draft {
    probe: Probe,
    alternative: Option<&'static str>,
    /// The fields that rules need, by column. The probe may not count them all.
    needed: BTreeMap<String, String>,
}

/// The other connectors that the site may have, each with the settings that choose it.
pub fn alternatives(job: Job) -> Vec<(&'static str, Settings)> {
    let names = job.target.backend().commands.survey.alternatives;
    let choose = |&name: &&'static str| {
        let pipelines = job.settings.pipelines.choosing(name, names)?;
        Some((name, Settings { pipelines, ..job.settings.clone() }))
    };
    [DEFAULT].iter().chain(names).filter_map(choose).collect()
}

pub fn is_postprocessed(pending: &[Pending]) -> bool {
    pending.iter().any(|it| !it.rewrites.is_empty())
}

/// The queries, and what keeps a rule or a log source out of them.
pub fn plan(job: Job, selected: &[RuleId]) -> (Vec<Question>, Vec<Diagnostic>) {
    let mut drafts = Drafts { job, by_column: BTreeMap::new() };
    let (mut problems, mut unscoped, mut postprocessed) = (Vec::new(), BTreeSet::new(), false);
    for outcome in parallel(selected, |&id| job.lower(id)) {
        match outcome {
            Ok((detection, pending)) => {
                postprocessed |= is_postprocessed(&pending);
                for leaf in detection.rule.leaves() {
                    unscoped.extend(leaf.source.is_unscoped.then(|| leaf.source.name.clone()));
                    drafts.add(leaf, None);
                }
            }
            Err(errors) => problems.extend(errors),
        }
    }
    for (name, settings) in &alternatives(job) {
        let lower = |&id: &RuleId| Some(Job { settings, ..job }.lower(id).ok()?.0.rule);
        for rule in parallel(selected, lower).into_iter().flatten() {
            rule.leaves().into_iter().for_each(|leaf| drafts.add(leaf, Some(name)));
        }
    }
    if postprocessed {
        let message = "the survey's queries lack what postprocessing adds to the rules' queries";
        problems.push(Diagnostic::new(Code::NotSurveyed, message).help(POSTPROCESSING_HELP));
    }
    let reason = job.target.backend().storage.unscoped.1;
    problems.extend(unscoped.iter().map(|source| skipped(source, reason)));
    let mut questions = Vec::new();
    for draft in drafts.by_column.into_values() {
        let is_in_use = draft.alternative.is_none();
        match draft.finish(job.target) {
            Ok(question) => questions.push(question),
            Err(problem) => problems.extend(is_in_use.then_some(problem)),
        }
    }
    questions.sort_by_key(|question| question.alternative);
    (questions, problems)
}

impl Drafts<'_> {
    /// Has the events of a plain rule counted, and the fields that it needs.
    fn add(&mut self, leaf: &Events, alternative: Option<&'static str>) {
        if leaf.source.is_unscoped {
            return;
        }
        let backend = self.job.target.backend();
        let probe = Probe { version: self.job.settings.version, ..Probe::of(leaf, backend) };
        let entry = self.by_column.entry(probe.column.clone());
        let draft = entry.or_insert(Draft { probe, alternative, needed: BTreeMap::new() });
        // A field that only another connector has could fail the site's own query.
        if draft.alternative.is_some() != alternative.is_some() {
            return;
        }
        for field in leaf.predicate.fields().into_iter().chain(leaf.fields.values()) {
            if draft.needed.insert(column_of(field, leaf), field.spelling()).is_none() {
                draft.probe.count(field, leaf, backend);
            }
        }
    }
}

impl Draft {
    fn finish(self, target: Target) -> Result<Question> {
        let Self { probe, alternative, mut needed } = self;
        let ((query, notes), source) = (probe.query(target.backend()), &probe.events.source);
        if let Some(note) = notes.iter().find(|note| note.effect == Effect::Unsupported) {
            return Err(skipped(&source.name, &note.to_string()));
        }
        needed.retain(|column, _| probe.events.fields.contains_key(column));
        Ok(Question {
            source: source.name.clone(),
            id: probe.column.clone(),
            connector: source.connector.as_ref().map(|it| it.name.clone()),
            alternative,
            fields: needed,
            target: target.to_string(),
            language: target.backend().commands.survey.language,
            query,
        })
    }
}

fn skipped(source: &str, reason: &str) -> Diagnostic {
    Diagnostic::new(Code::NotSurveyed, format!("`{source}` cannot be surveyed: {reason}"))
}
