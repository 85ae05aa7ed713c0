//! Finds how a SIEM stores an event. Pipelines map rules and not events, so the event is written
//! as a rule that describes it. A witness of that rule, once mapped, is the stored event.

use std::collections::{BTreeSet, HashMap};

use serde_json::{Map, Value, json};

use super::row::Row;
use crate::eval::Plain;
use crate::events::{Body, Fields, Member};
use crate::ir::{Detection, Field, Rule, identifier};
use crate::link::{RuleId, RuleSet};
use crate::sigma::{self, LogSource};
use crate::source::SourceFile;
use crate::witness::{fires, witnesses};
use crate::workspace::{Job, load_sources};

/// The pipelines, as they bear on the events of one rule.
pub struct Connector<'a> {
    job: Job<'a>,
    /// Each plain rule that the rule reads, in the events' own names, with its log source.
    readers: Vec<(Plain<'a>, &'a LogSource)>,
    fields: Vec<&'a Field>,
    has_keywords: bool,
    /// By the text of the rule that describes an event, since many events repeat.
    known: HashMap<String, Option<Row>>,
}

impl<'a> Connector<'a> {
    pub fn new(job: Job<'a>, id: RuleId, written: &'a Detection) -> Self {
        let (sources, leaves) = (log_sources(job.rules, id), written.rule.leaves());
        let name = |source: &LogSource| {
            identifier(&Vec::from_iter(source.parts().into_iter().flatten()).join("_"))
        };
        let mut readers = Vec::new();
        for leaf in &leaves {
            let source = sources.iter().find(|it| name(it) == leaf.source.name).or(sources.first());
            readers.extend(source.map(|&source| (Plain::new(leaf), source)));
        }
        let has_keywords = leaves.iter().any(|leaf| leaf.predicate.has_keyword());
        let mut seen = BTreeSet::new();
        let fields = leaves.into_iter().flat_map(|leaf| leaf.stored_fields());
        let fields = fields.filter(|field| seen.insert(&field.name)).collect();
        Self { job, readers, fields, has_keywords, known: HashMap::new() }
    }

    /// The event under each log source whose rule picks it, or else under the first.
    pub fn store(&mut self, event: &Body, time: i64) -> Option<Vec<Row>> {
        let fields = Fields::of(event);
        let picking = self.readers.iter().filter(|it| fires(&it.0, event));
        let mut sources: Vec<_> = picking.map(|(_, source)| *source).collect();
        if sources.is_empty() {
            sources.push(self.readers.first()?.1);
        }
        let mut rows = Vec::new();
        for source in sources {
            let (job, rule) = (self.job, self.description(&fields, source));
            let known = self.known.entry(rule).or_insert_with_key(|rule| witness(job, rule));
            let row = Row { time, ..known.clone()? };
            if !rows.contains(&row) {
                rows.push(row);
            }
        }
        Some(rows)
    }

    /// A rule that asks for each of the event's values that the tested rule reads.
    fn description(&self, event: &Fields, source: &LogSource) -> String {
        let (mut selection, mut detection) = (Map::new(), Map::new());
        for field in &self.fields {
            let members = event.get(&field.name).map_or(&[][..], |slot| &slot.members);
            match members {
                [] => None,
                [only] => selection.insert(field.spelling(), literal(only)),
                all => {
                    selection.insert(field.spelling() + "|all", all.iter().map(literal).collect())
                }
            };
        }
        let members =
            event.iter().flat_map(|(_, slot)| &slot.members).filter(|_| self.has_keywords);
        let texts = members.map(|it| escaped(it.text(true))).filter(|text| !text.is_empty());
        let texts: BTreeSet<_> = texts.collect();
        if !texts.is_empty() {
            detection.insert("keywords".into(), json!({"|all": texts}));
        }
        // A rule needs a condition, even for an event that has none of the fields.
        if selection.is_empty() {
            selection.extend(self.fields.first().map(|field| (field.spelling(), Value::Null)));
        }
        if !selection.is_empty() {
            detection.insert("fields".into(), selection.into());
        }
        detection.insert("condition".into(), "all of them".into());
        let parts = ["product", "category", "service"].into_iter().zip(source.parts());
        let source: Value = parts.filter_map(|(key, part)| Some((key, part?))).collect();
        json!({"title": "An event", "logsource": source, "detection": detection}).to_string()
    }
}

/// An event that the text of a rule describes, as it is stored.
fn witness(job: Job, rule: &str) -> Option<Row> {
    let rules = load_sources(&[SourceFile::new("<event>", rule)]);
    let (detection, _) = Job { rules: &rules, ..job }.lower(rules.outputs().next()?).ok()?;
    let Rule::Events(mapped) = &detection.rule else { return None };
    Some(Row::new(mapped, witnesses(mapped, 1).pop()?.event, 0))
}

fn log_sources(rules: &RuleSet, id: RuleId) -> Vec<&LogSource> {
    match &rules[id].document.body {
        sigma::Body::Rule(rule) => vec![&rule.logsource],
        _ => rules[id].inputs.iter().flat_map(|&input| log_sources(rules, input)).collect(),
    }
}

fn literal(member: &Member) -> Value {
    match member.scalar.to_json() {
        value @ (Value::Bool(_) | Value::Number(_)) => value,
        _ => escaped(member.text(true)).into(),
    }
}

/// A Sigma value that stands for just this text.
fn escaped(text: &str) -> String {
    text.replace('\\', r"\\").replace('*', r"\*").replace('?', r"\?")
}
