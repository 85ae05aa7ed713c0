//! The queries of a survey: one for each place in which the rules' events may be.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::Probe;
use super::probe::column_of;
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Effect, Events, Field};
use crate::link::RuleId;
use crate::lower::{Settings, lower_for};
use crate::pipeline::DEFAULT;
use crate::target::Language;
use crate::workspace::{Job, parallel};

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

/// The queries, and what keeps a rule or a log source out of them.
pub fn plan(job: Job, selected: &[RuleId]) -> (Vec<Question>, Vec<Diagnostic>) {
    let backend = job.target.backend();
    let (mut drafts, mut problems) = (BTreeMap::<String, Draft>::new(), Vec::new());
    let mut unscoped = BTreeSet::new();
    let others = alternatives(job);
    let others = others.iter().map(|(name, settings)| (Some(*name), settings));
    for (alternative, settings) in [(None, job.settings)].into_iter().chain(others) {
        let lower = |&id: &RuleId| lower_for(Some(&backend.storage), job.rules, id, settings);
        for outcome in parallel(selected, lower) {
            if let (Err(errors), None) = (&outcome, alternative) {
                problems.extend_from_slice(errors);
            }
            for leaf in outcome.iter().flat_map(|detection| detection.rule.leaves()) {
                if leaf.source.is_unscoped {
                    unscoped.extend(alternative.is_none().then(|| leaf.source.name.clone()));
                    continue;
                }
                let probe = Probe { version: settings.version, ..Probe::of(leaf, backend) };
                let column = probe.column.clone();
                let fresh = Draft { probe, alternative, needed: BTreeMap::new() };
                let draft = drafts.entry(column).or_insert(fresh);
                // A field that only another connector has could fail the site's own query.
                if draft.alternative.is_some() != alternative.is_some() {
                    continue;
                }
                for field in needed(leaf) {
                    if draft.needed.insert(column_of(field, leaf), field.spelling()).is_none() {
                        draft.probe.count(field, leaf, backend);
                    }
                }
            }
        }
    }
    let skipped = |source: &str, reason: &str| {
        Diagnostic::new(Code::NotSurveyed, format!("`{source}` cannot be surveyed: {reason}"))
    };
    problems.extend(unscoped.iter().map(|source| skipped(source, backend.storage.unscoped.1)));
    let mut questions = Vec::new();
    for Draft { probe, alternative, mut needed } in drafts.into_values() {
        let ((query, notes), source) = (probe.query(backend), &probe.events.source);
        if let Some(note) = notes.iter().find(|note| note.effect == Effect::Unsupported) {
            problems
                .extend(alternative.is_none().then(|| skipped(&source.name, &note.to_string())));
            continue;
        }
        needed.retain(|column, _| probe.events.fields.contains_key(column));
        questions.push(Question {
            source: source.name.clone(),
            id: probe.column.clone(),
            connector: source.connector.as_ref().map(|it| it.name.clone()),
            alternative,
            fields: needed,
            target: job.target.to_string(),
            language: backend.commands.survey.language,
            query,
        });
    }
    questions.sort_by_key(|question| question.alternative);
    (questions, problems)
}

fn needed(leaf: &Events) -> impl Iterator<Item = &Field> {
    leaf.predicate.fields().into_iter().chain(leaf.fields.values())
}
