//! Makes trials for a rule that has no test cases, from the rule as the pipelines mapped it.

use std::collections::BTreeSet;

use super::row::{Row, outcome};
use super::trial::Trial;
use crate::eval::{Plain, native_text};
use crate::events::Body;
use crate::ir::{Derivation, Detection, Events, Field, FieldType, Pattern, Predicate, Rule, Test};
use crate::target::Target;
use crate::testing::ORIGIN;
use crate::witness::{self, witnesses};

/// How many branches of a plain rule are tried.
const BRANCHES: usize = 4;
/// The most events of each input that a correlation is given to reach its threshold.
const MOST_REPEATS: usize = 512;

/// A trial, or why there is none, with its name.
type Named = (&'static str, Result<Trial, String>);

pub fn trials(detection: &Detection, target: Target) -> Vec<Named> {
    let now = match &detection.rule {
        Rule::Events(_) => ORIGIN,
        // An absence is reported only after its wait.
        Rule::Correlation(rule) => ORIGIN + rule.longest_wait().millis() + 60_000,
    };
    let trial = |name: &'static str, rows: Vec<Row>| {
        let expected = outcome(detection, &rows, now);
        (name, Trial::new(name, target, detection, rows, now, &expected))
    };
    if !target.backend().commands.selftest.takes_events {
        return vec![trial("the query is valid", Vec::new())];
    }
    let found = match &detection.rule {
        rule if native_text(rule).is_some() => None,
        Rule::Events(rule) => branches(rule),
        Rule::Correlation(_) => burst(detection, now),
    };
    let Some([firing, near]) = found else {
        let reason = "no events that fire the rule could be derived; give it a test file";
        return vec![("witness", Err(reason.into()))];
    };
    let near = (!near.is_empty()).then(|| trial("near miss", near));
    [trial("witness", firing)].into_iter().chain(near).collect()
}

/// Events that fire a plain rule, and events that nearly do.
fn branches(rule: &Events) -> Option<[Vec<Row>; 2]> {
    let plain = Plain::new(rule);
    let fires = |row: &Row| witness::fires(&plain, &row.body);
    let (mut firing, mut near) = (Vec::new(), Vec::new());
    for witness in witnesses(rule, BRANCHES) {
        let row = |event: Body| Row::new(rule, event, ORIGIN);
        // A field that is left out shows a condition that a query has lost.
        for miss in witness.near_miss.clone().into_iter().chain(witness.reduced()).map(row) {
            if !fires(&miss) && !near.contains(&miss) {
                near.push(miss);
            }
        }
        firing.extend(Some(row(witness.event)).filter(fires));
    }
    (!firing.is_empty()).then_some([firing, near])
}

/// The shortest run of its inputs' witnesses that fires a correlation, and that run less one event.
fn burst(detection: &Detection, now: i64) -> Option<[Vec<Row>; 2]> {
    let Rule::Correlation(correlation) = &detection.rule else { return None };
    let (keys, leaves) = (group_keys(&detection.rule), detection.rule.leaves());
    let fires = |rows: &[Row]| !outcome(detection, rows, now).groups.is_empty();
    let mut events = vec![Vec::new(); leaves.len()];
    for repeats in (0..=MOST_REPEATS.ilog2()).map(|power| 1 << power) {
        for (leaf, made) in leaves.iter().zip(&mut events) {
            for number in made.len()..repeats {
                made.push(numbered(leaf, &keys, number)?);
            }
        }
        let step = (correlation.timespan.millis() / 4_096).clamp(1, 10);
        let timed =
            (0..).zip(events.concat()).map(|(n, row)| Row { time: ORIGIN + n * step, ..row });
        let rows: Vec<_> = timed.collect();
        // The events of an input that has to be absent come last, so a shorter run may fire.
        if let Some(end) = (1..=leaves.len()).map(|n| n * repeats).find(|&n| fires(&rows[..n])) {
            let counts: Vec<_> = (0..end).collect();
            let least = counts.partition_point(|&count| !fires(&rows[..count]));
            let near = &rows[..least.checked_sub(1)?];
            return fires(&rows[..least]).then(|| [rows[..least].to_vec(), near.to_vec()]);
        }
    }
    None
}

/// The names, at any depth, that have to be the same in all events for them to form one group.
fn group_keys(rule: &Rule) -> BTreeSet<&str> {
    let Rule::Correlation(correlation) = rule else { return BTreeSet::new() };
    let mut keys = BTreeSet::new();
    for feed in correlation.feeds() {
        keys.extend(correlation.keys.iter().map(|key| feed.resolve(key)));
        keys.extend(group_keys(&feed.rule));
    }
    keys
}

/// A witness with the group's keys, and values of its own in the other fields that are read.
fn numbered(rule: &Events, keys: &BTreeSet<&str>, number: usize) -> Option<Row> {
    let mut narrowed = rule.clone();
    let tested = rule.predicate.fields();
    for (name, field) in &rule.fields {
        let number = if keys.contains(name.as_str()) { 0 } else { number };
        let patterns = vec![Pattern::literal(sample(rule, field, number))];
        let test = Predicate::Test(field.clone(), Test::Text { patterns, cased: true });
        let predicate = Predicate::all([narrowed.predicate.clone(), test]);
        let further = Events { predicate, ..narrowed.clone() };
        // The rule may ask for another value of this field, and then keeps it.
        let is_single = |event: &Body| !event.values().any(serde_json::Value::is_array);
        let is_free = !tested.contains(&field) && !field.is_derived();
        if is_free || witnesses(&further, 1).first().is_some_and(|it| is_single(&it.event)) {
            narrowed = further;
        }
    }
    Some(Row::new(rule, witnesses(&narrowed, 1).pop()?.event, ORIGIN))
}

/// Digits serve as text, and as a number to add up.
fn sample(rule: &Events, field: &Field, number: usize) -> String {
    let mut derived = rule.derived.iter().filter(|it| field.is_derived() && it.name == field.name);
    let is_subnet = derived.any(|it| matches!(it.how, Derivation::Subnet { .. }));
    match field.kind {
        _ if is_subnet => format!("{}.{}.0.0", 10 + number / 256, number % 256),
        Some(FieldType::Ip) => format!("10.0.{}.{}", number / 256, number % 256),
        Some(FieldType::Boolean) => "true".into(),
        _ => (1_000 + number).to_string(),
    }
}
