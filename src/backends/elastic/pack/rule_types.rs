//! Kibana's threshold and new-terms rules, which stand in for ES|QL that lacks `INLINE STATS` where
//! they are the closer fit.

use serde_json::{Value, json};

use super::dsl;
use crate::backends::elastic::release::{Feature, has};
use crate::emit::plan::HOPS;
use crate::emit::{Column, Notes, Query, Role};
use crate::ir::{
    Aggregate, Correlation, Detection, Effect, Fidelity, Function, Kind, Rule, WindowMode,
};
use crate::pack::RuleType;
use crate::pack::schedule::{Timing, in_minutes};

const MOST_FIELDS: usize = 3;

/// The rule type to use in place of `query`, if there is a closer one.
pub fn closer(detection: &Detection, timing: Timing, query: &Query) -> Option<(RuleType, Query)> {
    let Rule::Correlation(correlation) = &detection.rule else { return None };
    if has(detection, Feature::InlineStats) || query.fidelity() == Fidelity::Exact {
        return None;
    }
    let [feed] = correlation.feeds().collect::<Vec<_>>()[..] else { return None };
    let Rule::Events(events) = &feed.rule else { return None };
    let stored = |name: &String| {
        let field = events.fields.get(feed.resolve(name))?;
        (dsl::is_stored(field) && !field.is_array()).then(|| field.name.clone())
    };
    let fields: Vec<_> = correlation.required().into_iter().map(stored).collect::<Option<_>>()?;
    let filter = dsl::clause(&events.whole_condition())?;

    let mut notes = Notes::default();
    let (name, mut settings) = match &correlation.kind {
        Kind::NewValue { .. } => ("new_terms", new_terms(detection, &fields, timing, &mut notes)?),
        Kind::Aggregate(aggregate) if detection.window == WindowMode::Sliding => {
            // A run's range is the window, and it has to be no longer than a hopping one. An alert
            // holds no collected values.
            let span = correlation.timespan.seconds();
            let is_closer = timing.lookback.seconds() <= span + span / HOPS
                && aggregate.measures[0].function == Function::Count
                && detection.collect.is_empty();
            if !is_closer && query.text.is_some() {
                return None;
            }
            ("threshold", threshold(correlation, aggregate, &fields, &mut notes)?)
        }
        _ => return None,
    };
    settings["language"] = "kuery".into();
    settings["query"] = "*:*".into();
    let meta = json!({"alias": "The rule's condition", "type": "custom", "disabled": false, "negate": false});
    settings["filters"] = json!([{"meta": meta, "query": filter}]);
    notes.add_from_pipelines(&detection.notes);
    let key = |(key, name): (&String, String)| Column { name, role: Role::Key(key.clone()) };
    let query = Query {
        text: Some(filter.to_string()),
        notes: notes.for_alerts_of(&detection.rule),
        columns: correlation.keys.iter().zip(fields).map(key).collect(),
        ..query.clone()
    };
    Some((RuleType { name, settings }, query))
}

fn new_terms(
    detection: &Detection,
    fields: &[String],
    timing: Timing,
    notes: &mut Notes,
) -> Option<Value> {
    let reason = "a new-terms rule reports only a value's first event, and its history is longer \
                  than the look-back by up to one run's range";
    notes.add_on_alerts(Effect::MayMiss, reason);
    let history = in_minutes(timing.lookback);
    let range = history - in_minutes(detection.rule.reach());
    let settings = json!({
        "new_terms_fields": fields,
        "history_window_start": format!("now-{history}m"),
        "from": format!("now-{range}m"),
    });
    (fields.len() <= MOST_FIELDS && range > 0).then_some(settings)
}

/// `fields` are the keys, and then those of a distinct count.
fn threshold(
    correlation: &Correlation,
    aggregate: &Aggregate,
    fields: &[String],
    notes: &mut Notes,
) -> Option<Value> {
    let least = aggregate.condition.least_count().filter(|&least| least > 0 && aggregate.peak)?;
    let (keys, counted) = fields.split_at(correlation.keys.len());
    let cardinality = match (&aggregate.measures[0].function, counted) {
        (Function::Count, []) => json!([]),
        (Function::Distinct(all), [field]) if all.len() == 1 => {
            notes.add_on_alerts(Effect::MayDiffer, "a threshold rule estimates a distinct count");
            json!([{"field": field, "value": least}])
        }
        _ => return None,
    };
    notes.add_on_alerts(
        Effect::MayOverReport,
        "a threshold rule's window is each run's whole range",
    );
    notes.add_on_alerts(
        Effect::MayMiss,
        "a threshold rule starts a group's count again after its alert",
    );
    let threshold = json!({"field": keys, "value": least, "cardinality": cardinality});
    (keys.len() <= MOST_FIELDS).then(|| json!({"threshold": threshold}))
}

/// Turns a rule's object into one of this type.
pub fn apply(object: &mut Value, RuleType { name, settings }: &RuleType) {
    let Some(object) = object.as_object_mut() else { return };
    object.insert("type".into(), (*name).into());
    object.extend(settings.as_object().into_iter().flatten().map(|(k, v)| (k.clone(), v.clone())));
    // Neither type reports a match twice, and a threshold rule's suppression takes no fields.
    object.remove("alert_suppression");
}
