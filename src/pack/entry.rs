//! What the manifest records of one rule: its names, its schedule, and what the site changed in it.

use serde_json::{Map, Value, json};

use super::rule::Rule;
use crate::ir::Effect;
use crate::link::RuleId;
use crate::sigma::Threshold;
use crate::values::{Scope, usages};
use crate::workspace::Job;

pub fn entry(rule: &Rule) -> Value {
    let (Job { rules, settings, .. }, id, meta) = (rule.job, rule.id, rule.meta());
    let scope = Scope::new(&settings.values, rules, id);
    let used = usages(rules, &scope).into_iter().filter(|usage| !usage.is_native);
    let values = used.map(|it| (it.name.value, it.given.map_or(Value::Null, |it| it.to_json())));
    let filter = |id: RuleId| {
        let (title, path) = (rules[id].document.meta.title.as_str(), rules.source(id).name());
        json!({"id": rules[id].id, "title": title, "path": path})
    };
    let techniques: Vec<_> = rule.techniques().iter().map(|it| it.id).collect();
    let notes = rule.query.notes.iter().filter(|note| note.effect != Effect::Prerequisite);
    let findings = rule.findings.iter().map(|finding| finding.message.clone());
    let notes: Vec<_> = notes.map(ToString::to_string).chain(findings).collect();
    json!({
        "id": rules[id].id,
        "title": meta.title.as_str(),
        "path": rules.source(id).name(),
        "installed_id": rule.names.id.to_string(),
        "installed_name": rule.names.display,
        "author": meta.author,
        "license": meta.license,
        "level": rule.level().to_string(),
        "status": meta.status.map(|status| status.to_string()),
        "techniques": techniques,
        "filters": Value::from_iter(rules.filters_on(id).into_iter().map(filter)),
        "values": Value::from_iter(values),
        "tuning": rules[id].document.correlation().map(|_| tuning(&scope)).unwrap_or_default(),
        "schedule": {
            "by": if rule.timing.by_arrival { "arrival" } else { "event-time" },
            "interval": rule.timing.interval.to_string(),
            "delay": rule.timing.delay.to_string(),
            "lookback": rule.timing.lookback.to_string(),
        },
        "mode": rule.mode,
        "language": rule.rule_type.as_ref().map_or(json!(rule.query.language), |it| it.name.into()),
        "fidelity": rule.query.fidelity(),
        "notes": notes,
    })
}

/// The `condition` and the `timespan` that a values file puts in place of a correlation's own.
fn tuning(scope: &Scope) -> Map<String, Value> {
    let mut tuning = Map::new();
    if let Some(thresholds) = scope.tuned_thresholds() {
        tuning.insert("condition".into(), thresholds.iter().filter_map(as_written).collect());
    }
    if let Some(timespan) = scope.tuned_timespan() {
        tuning.insert("timespan".into(), timespan.text.as_str().into());
    }
    tuning
}

/// A threshold as the key and the value of a `condition`, such as `gte` and 10.
fn as_written(threshold: &Threshold) -> Option<(&'static str, Value)> {
    let mut operators = Threshold::OPERATORS.iter();
    let (name, _) = operators.find(|(_, comparison)| *comparison == threshold.comparison)?;
    let text = &threshold.value.text;
    Some((name, text.parse().map_or(text.as_str().into(), Value::Number)))
}
