//! ARM templates of Microsoft Sentinel scheduled analytics rules.

mod alert;
mod arm;
mod cell;
mod read;
mod schedule;
mod watchlists;

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use self::alert::Alert;
use self::arm::literal;
use super::kql::LONGEST_QUERY;
use crate::attack::Entry;
use crate::diagnostic::Result;
use crate::ir::{Detection, Duration, Effect, Note};
use crate::pack::gather::Gathered;
use crate::pack::rule::Rule;
use crate::pack::schedule::in_minutes;
use crate::pack::text::{length, shortened};
use crate::pack::{Contents, Files, Format, Mode, Request};
use crate::sigma::Level;
use crate::workspace::parallel;

pub const FORMAT: Format = Format {
    contents,
    queries: read::queries,
    escape: str::to_owned,
    display_name: |_, title| title.fitted(LONGEST_NAME),
    refusal,
    source_macro: None,
    closer_rule_type: None,
    scheduler: schedule::SCHEDULER,
};

/// The most that the portal imports from one file.
const RULES_PER_FILE: usize = 50;
const LONGEST_NAME: usize = 255;
const LONGEST_DESCRIPTION: usize = 5_000;

fn refusal(query: &str, detection: &Detection) -> Option<Note> {
    if length(query) > LONGEST_QUERY {
        let reason = "a Sentinel rule's query has at most 10,000 characters; split the rule";
        return Some(Note::new(Effect::Unsupported, reason));
    }
    // A rule that reads a table that is not there fails the deployment of its whole file.
    let leaf = detection.rule.leaves().into_iter().find(|leaf| leaf.source.locations.is_empty())?;
    let reason =
        "no pipeline sets `query_table` for this log source, so the pack leaves the rule out";
    Some(Note::new(Effect::Remark, reason).about(&leaf.source.name))
}

fn contents(request: &Request, gathered: &Gathered) -> Result<Contents> {
    let rules: Vec<_> = gathered.rules().collect();
    let batches: Vec<_> = rules.chunks(RULES_PER_FILE).collect();
    let templates = parallel(&batches, |rules| {
        arm::template(rules.iter().map(|rule| resource(rule, request.mode)).collect())
    });
    let mut files: Files =
        (1..).map(|number| format!("rules-{number:03}.json")).zip(templates).collect();
    let leaves = rules.iter().flat_map(|rule| rule.leaves());
    let (mut tables, mut connectors) = (BTreeSet::new(), BTreeMap::<_, BTreeSet<_>>::new());
    for source in leaves.map(|leaf| &leaf.source) {
        tables.extend(&source.locations);
        if let Some(connector) = &source.connector {
            connectors.entry(&connector.name).or_default().extend(&source.locations);
        }
    }
    let templates: Vec<_> = files.keys().collect();
    let details = json!({"templates": templates, "tables": tables, "connectors": connectors});
    let mut warnings = Vec::new();
    files.extend(watchlists::files(gathered, &mut warnings));
    Ok(Contents { files, details, warnings })
}

fn resource(rule: &Rule, mode: Mode) -> Value {
    let tactics: Vec<_> = rule.coverage().into_keys().map(tactic).collect();
    let techniques: BTreeSet<_> = rule.techniques().iter().map(|it| it.parent().id).collect();
    let alert = Alert::of(rule);
    let mut properties = json!({
        "displayName": literal(&rule.names.display),
        "description": literal(&description(rule)),
        "enabled": rule.mode != Mode::Disabled,
        "severity": match rule.level() {
            Level::Informational => "Informational",
            Level::Low => "Low",
            Level::Medium => "Medium",
            Level::High | Level::Critical => "High",
        },
        "query": literal(&alert.query),
        "queryFrequency": iso(rule.timing.interval),
        "queryPeriod": iso(rule.timing.lookback),
        "triggerOperator": "GreaterThan",
        "triggerThreshold": 0,
        // It would pause the rule for all groups.
        "suppressionEnabled": false,
        "suppressionDuration": "PT1H",
        "tactics": tactics,
        "techniques": techniques,
        "eventGroupingSettings": {"aggregationKind": "AlertPerResult"},
        "incidentConfiguration": {
            "createIncident": mode != Mode::DryRun,
            "groupingConfiguration": grouping(rule, &alert),
        },
    });
    if !alert.entities.is_empty() {
        properties["entityMappings"] = alert.entities.into();
    }
    if !alert.details.is_empty() {
        properties["customDetails"] = alert.details.into();
    }
    let mut resource = arm::resource("alertRules", &rule.names.id.to_string());
    resource["kind"] = "Scheduled".into();
    resource["properties"] = properties;
    resource
}

/// A rule has no fields for its response and its author, so they follow the description.
fn description(rule: &Rule) -> String {
    let response = rule.response().map(|steps| format!("Response:\n{steps}"));
    let rest = [response, rule.credit()].into_iter().flatten();
    let rest = rest.map(|part| format!("\n\n{}", shortened(&part, LONGEST_DESCRIPTION / 3)));
    let rest: String = rest.collect();
    // One is kept for the bracket that `literal` may add.
    shortened(&rule.description(), LONGEST_DESCRIPTION - length(&rest) - 1) + &rest
}

fn tactic(tactic: &Entry) -> String {
    tactic.name.replace(" and ", "And").replace(' ', "")
}

/// A duration as ISO 8601 writes it.
fn iso(span: Duration) -> String {
    match in_minutes(span) {
        minutes if minutes % 1440 == 0 => format!("P{}D", minutes / 1440),
        minutes if minutes % 60 == 0 => format!("PT{}H", minutes / 60),
        minutes => format!("PT{minutes}M"),
    }
}

fn grouping(rule: &Rule, alert: &Alert) -> Value {
    let mut grouping = json!({
        "enabled": true,
        "reopenClosedIncident": false,
        "lookbackDuration": iso(rule.quiet_time().unwrap_or(Duration::HOUR)),
    });
    alert.group(&mut grouping);
    grouping
}
