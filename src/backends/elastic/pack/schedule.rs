//! How Kibana schedules a rule, and what keeps its runs from repeating an alert.

use serde_json::{Value, json};

use crate::ir::{self, Duration};
use crate::pack::load::{Limit, Measure};
use crate::pack::rule::Rule;
use crate::pack::schedule::{Scheduler, Timing, in_minutes, minutes};
use crate::target::Language;

pub const SCHEDULER: Scheduler = Scheduler {
    sees_arrival: |_| true,
    // A restart or a busy task queue holds a run up, and `NOW()` is the wall clock.
    overlap: |interval| interval.max(minutes(10)),
    settling: Duration::ZERO,
    // Kibana goes by `@timestamp` for a document that has no time of ingestion.
    plain_lookback: Timing::oldest_expected,
    nearest_interval: |wanted, _| wanted,
    longest_lookback: None,
    limits: &[Limit {
        measure: Measure::RunsPerMinute,
        most: 400,
        reason: "Elastic Cloud Serverless allows 400 rule runs a minute",
    }],
};

const MOST_SUPPRESSION_FIELDS: usize = 3;

/// Has a plain rule go by arrival, and folds a correlation's alerts on one group into one.
pub fn add_to(object: &mut Value, rule: &Rule) {
    let Some(quiet) = rule.quiet_time() else {
        object["timestamp_override"] = "event.ingested".into();
        return;
    };
    let keys = keys(rule);
    // Suppressing by only some of the keys would hide other groups.
    if (1..=MOST_SUPPRESSION_FIELDS).contains(&keys.len()) {
        let duration = quiet.max(rule.timing.schedule().interval);
        object["alert_suppression"] = json!({
            "group_by": keys,
            "duration": {"value": in_minutes(duration), "unit": "m"},
            "missing_fields_strategy": "doNotSuppress",
        });
    }
}

/// The fields of an alert that hold its group. A sequence's alert has those of its events.
fn keys<'a>(rule: &'a Rule) -> Vec<&'a str> {
    match &rule.detection.rule {
        ir::Rule::Correlation(correlation) if rule.query.language == Language::Eql => {
            let stored = |key: &String| {
                let feed = correlation.feeds().next()?;
                let ir::Rule::Events(events) = &feed.rule else { return None };
                Some(events.fields.get(feed.resolve(key))?.name.as_str())
            };
            correlation.keys.iter().map(stored).collect::<Option<_>>().unwrap_or_default()
        }
        _ => rule.keys().map(|key| key.name.as_str()).collect(),
    }
}
