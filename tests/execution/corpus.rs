//! SigmaHQ's rules on SigmaHQ's recorded events.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use serde_json::{Map, Value};
use sigc::testing::{Event, Subject};
use sigc::{Target, WindowMode};

use crate::harness::{Dump, SIEMS, Scenario, assert_none, corpus_folder};

#[derive(serde::Deserialize)]
struct Recording {
    rule: String,
    events: Vec<Map<String, Value>>,
}

impl Recording {
    fn events(&self) -> impl Iterator<Item = Event> {
        let bodies = self.events.iter().cloned();
        bodies.map(|body| Event { time: None, body })
    }
}

fn recordings() -> Vec<Recording> {
    let text = fs::read_to_string(corpus_folder().join("sigmahq-recorded-events.ndjson")).unwrap();
    let recordings: Vec<_> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(recordings.len(), 139);
    recordings
}

#[test]
#[ignore = "needs SIGC_CORPUS"]
fn every_recording_fires_its_rule_in_sigc_run() {
    let recordings = recordings();
    let events = recordings.iter().flat_map(|recording| &recording.events);
    let file = tempfile::NamedTempFile::new().unwrap();
    serde_json::to_writer(file.as_file(), &events.collect::<Vec<_>>()).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_sigc"))
        .args(["run", "--format", "json", "--events"])
        .arg(file.path())
        .args(recordings.iter().map(|recording| &recording.rule))
        .current_dir(corpus_folder().join("sigmahq"))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let alerts: Vec<Value> = serde_json::from_slice(&output.stdout).unwrap();
    for Recording { rule, events } in &recordings {
        let is_own = |alert: &Value| {
            alert["path"] == *rule && events.contains(alert["event"].as_object().unwrap())
        };
        assert!(alerts.iter().any(is_own), "{rule}");
    }
}

#[test]
#[ignore = "needs SIGC_CORPUS"]
fn every_recording_fires_its_rule_as_an_executed_query() {
    let dump = Dump::new("recordings", Target::Sentinel);
    let mut failures = Vec::new();
    for recording in recordings() {
        let rule =
            fs::read_to_string(corpus_folder().join("sigmahq").join(&recording.rule)).unwrap();
        let scenario = Scenario::recorded(rule, recording.events().collect());
        dump.add_scenario(&recording.rule, &scenario);
        for target in SIEMS {
            match scenario.execute(target) {
                Ok(execution) if !execution.found.is_empty() => {}
                Ok(execution) => {
                    failures.push(format!("{} on {target}: {:?}", recording.rule, execution.query))
                }
                Err(failure) => failures.push(failure),
            }
        }
    }
    assert_none(&failures);
}

#[test]
#[ignore = "needs SIGC_CORPUS"]
fn the_index_changes_no_alert() {
    let files =
        ignore::WalkBuilder::new(corpus_folder().join("sigmahq")).standard_filters(false).build();
    let paths: BTreeSet<_> = files.map(|entry| entry.unwrap().into_path()).collect();
    let rules = paths.iter().filter(|path| path.extension().is_some_and(|end| end == "yml"));
    let load = |path| {
        Subject::from_text(&fs::read_to_string(path).unwrap(), None, WindowMode::Sliding).ok()
    };
    let subjects: Vec<_> = rules.filter_map(load).collect();
    assert!(subjects.len() > 3_000);
    let recorded: Vec<_> = recordings().iter().flat_map(Recording::events).collect();
    // The index settles most tests alone, so it also has to agree on events that just miss them.
    let changes: [fn(&str) -> Value; 6] = [
        |text| text.into(),
        |text| text.to_uppercase().into(),
        |text| format!("é{text}").into(),
        |text| format!("{text} ").into(),
        |text| text.split(' ').collect(),
        |text| if text.len() % 3 == 0 { Value::Null } else { text.into() },
    ];
    let mut events = Vec::new();
    for change in changes {
        events.extend(recorded.iter().cloned().map(|mut event| {
            for value in event.body.values_mut() {
                *value = value.as_str().map_or_else(|| value.clone(), change);
            }
            event
        }));
    }
    let alerts = Subject::alerts_both_ways(&subjects, &events);
    assert!(alerts.iter().filter(|[plain, _]| !plain.is_empty()).count() >= 139);
    for (subject, [plain, indexed]) in subjects.iter().zip(alerts) {
        assert_eq!(plain, indexed, "{subject:?}");
    }
}
