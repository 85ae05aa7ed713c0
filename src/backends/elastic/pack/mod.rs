//! Elastic Security detection rules, as Kibana imports them.

mod dsl;
mod lookups;
mod needs;
mod read;
mod rule_types;
mod schedule;

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::esql;
use crate::attack::Entry;
use crate::diagnostic::Result;
use crate::pack::gather::Gathered;
use crate::pack::rule::Rule;
use crate::pack::schedule::in_minutes;
use crate::pack::{Contents, Files, Format, Mode, Request};
use crate::sigma::Level;
use crate::target::Language;
use crate::workspace::parallel;

pub const FORMAT: Format = Format {
    contents,
    queries: read::queries,
    escape: str::to_owned,
    display_name: |_, title| title.fitted(LONGEST_NAME),
    refusal: |_, _| None,
    source_macro: None,
    closer_rule_type: Some(rule_types::closer),
    scheduler: schedule::SCHEDULER,
};

const LONGEST_NAME: usize = 255;

/// The most alerts that Kibana lets one run raise. A rule that does not ask gets 100.
const MOST_ALERTS: usize = 1_000;

fn contents(request: &Request, gathered: &Gathered) -> Result<Contents> {
    let rules: Vec<_> = gathered.rules().collect();
    let lines = parallel(&rules, |rule| format!("{}\n", detection_rule(rule, request))).concat();
    let mut files = Files::from([("rules.ndjson".into(), lines.into_bytes())]);
    files.extend(lookups::files(gathered));
    let mut releases = BTreeMap::<_, usize>::new();
    gathered.rules().for_each(|rule| *releases.entry(needs::release(rule)).or_default() += 1);
    let release = |((version, feature), rules)| json!({"version": version, "feature": feature, "rules": rules});
    let releases: Vec<_> = releases.into_iter().rev().map(release).collect();
    let details = json!({"integrations": integrations(gathered), "releases": releases, "tag": request.prefix()});
    Ok(Contents { files, details, warnings: Vec::new() })
}

/// Each integration that the rules need, with its indices. Those of no known one have no name.
fn integrations(gathered: &Gathered) -> Vec<Value> {
    let mut indices = BTreeMap::<_, BTreeSet<_>>::new();
    for leaf in gathered.rules().flat_map(Rule::leaves) {
        let name = leaf.source.connector.as_ref().map(|connector| &connector.name);
        indices.entry(name).or_default().extend(esql::indices(&leaf.source));
    }
    indices.iter().map(|(name, indices)| json!({"name": name, "indices": indices})).collect()
}

fn detection_rule(rule: &Rule, request: &Request) -> Value {
    let meta = rule.meta();
    let mut tags = vec![request.prefix()];
    tags.extend(meta.tags.iter().map(ToString::to_string));
    let mut object = json!({
        "rule_id": rule.names.id.to_string(),
        "version": 1,
        "name": rule.names.display,
        "description": rule.description(),
        "enabled": rule.mode != Mode::Disabled,
        "severity": rule.level().max(Level::Low).to_string(),
        "risk_score": rule.risk_score(),
        "type": rule.query.language,
        "language": rule.query.language,
        "query": rule.text(),
        "interval": format!("{}m", in_minutes(rule.timing.interval)),
        "from": format!("now-{}m", in_minutes(rule.timing.lookback)),
        "to": "now",
        "max_signals": MOST_ALERTS,
        "author": meta.author.as_slice(),
        "tags": tags,
        "references": meta.references,
        "false_positives": meta.falsepositives,
        "threat": threat(rule),
    });
    schedule::add_to(&mut object, rule);
    if let Some(rule_type) = &rule.rule_type {
        rule_types::apply(&mut object, rule_type);
    }
    if rule.query.language == Language::Eql || rule.rule_type.is_some() {
        object["index"] = json!(indices(rule));
    }
    let highlighted = needs::highlighted(rule);
    if !highlighted.is_empty() {
        object["investigation_fields"] = json!({"field_names": highlighted});
    }
    if let Some(license) = &meta.license {
        object["license"] = license.as_str().into();
    }
    if let Some(steps) = rule.response() {
        object["note"] = format!("## Response\n\n{steps}").into();
    }
    if request.mode == Mode::DryRun {
        // The alerts table hides a building block's alerts until it is asked for them.
        object["building_block_type"] = "default".into();
    }
    object
}

fn indices<'a>(rule: &'a Rule) -> BTreeSet<&'a str> {
    rule.leaves().into_iter().flat_map(|leaf| esql::indices(&leaf.source)).collect()
}

fn threat(rule: &Rule) -> Value {
    let named = |it: &Entry| json!({"id": it.id, "name": it.name, "reference": it.url()});
    let block = |(tactic, tagged): (&Entry, BTreeSet<&'static Entry>)| {
        let parents: BTreeSet<_> = tagged.iter().map(|it| it.parent()).collect();
        let technique = |parent: &'static Entry| {
            let beneath = tagged.iter().filter(|&&it| it != parent && it.parent() == parent);
            let mut technique = named(parent);
            technique["subtechnique"] = beneath.map(|it| named(it)).collect();
            technique
        };
        let techniques: Value = parents.into_iter().map(technique).collect();
        json!({"framework": "MITRE ATT&CK", "tactic": named(tactic), "technique": techniques})
    };
    rule.coverage().into_iter().map(block).collect()
}
