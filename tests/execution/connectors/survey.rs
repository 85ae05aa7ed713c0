//! Runs `sigc survey` over modelled events, and hands its exported rows to `check` and `pack`.

use std::collections::BTreeMap;
use std::fs;
use std::process::Command;

use serde_json::{Map, Value, json};
use sigc::Language;
use tempfile::TempDir;

use super::custom_properties::Properties;
use super::raw::Raw;
use super::setup::Model;
use super::sources::{self, LogSource};
use super::{elastic, qradar, sentinel, splunk};
use crate::engines::{ARRIVAL, Store};
use crate::harness::engine;

const NOW: i64 = 1_767_225_600_000;
const MINUTE: i64 = 60_000;

const SITES: [(&str, Model); 4] = [
    ("splunk", Model::Splunk),
    ("sentinel", Model::Sentinel(sentinel::Windows::Agent)),
    ("elastic", Model::Elastic(elastic::Windows::Fleet)),
    ("qradar", Model::Qradar),
];

const PROCESSES: &str = "logsource: {product: windows, category: process_creation}";
const OKTA: &str = "logsource: {product: okta, service: okta}";

/// The site has no Okta, and its processes have no `OriginalFileName`.
const PLAIN: [(&str, &str, &str); 7] = [
    ("whoami", PROCESSES, "a"),
    ("needs_field", PROCESSES, "a and b"),
    ("either", PROCESSES, "a or b"),
    ("excludes", PROCESSES, "a and not b"),
    ("needs_not_null", PROCESSES, "a and not c"),
    ("wants_null", PROCESSES, "a and c"),
    ("okta", OKTA, "d"),
];

const CORRELATIONS: [(&str, &str); 5] = [
    ("many", "event_count, rules: [whoami], group-by: [Image], condition: {gte: 2}"),
    ("keyed", "event_count, rules: [whoami], group-by: [OriginalFileName], condition: {gte: 2}"),
    (
        "sum_of_two",
        "event_count, rules: [whoami, needs_field], group-by: [Image], condition: {gte: 2}",
    ),
    ("steps", "temporal_ordered, rules: [needs_field, whoami], group-by: [Image]"),
    (
        "both",
        "temporal, rules: [whoami, okta], group-by: [who], aliases: {who: {whoami: Image, okta: eventType}}",
    ),
];

const DEAD: [&str; 6] = ["both", "keyed", "needs_field", "needs_not_null", "okta", "steps"];

struct Site {
    folder: TempDir,
    target: &'static str,
    model: Model,
}

impl Site {
    fn new((target, model): (&'static str, Model)) -> Self {
        let site = Self { folder: tempfile::tempdir().unwrap(), target, model };
        fs::create_dir(site.folder.path().join("rules")).unwrap();
        let write = |name: &str, body: String| {
            let text = format!("title: {name}\nname: {name}\nlevel: high\n{body}\n");
            site.write(&format!("rules/{name}.yml"), &text);
        };
        for (name, source, condition) in PLAIN {
            let selections = "a: {Image|endswith: whoami.exe}, b: {OriginalFileName: x.exe}, \
                              c: {OriginalFileName: null}, d: {eventType: user.session.start}";
            write(name, format!("{source}\ndetection: {{{selections}, condition: {condition}}}"));
        }
        for (name, keys) in CORRELATIONS {
            write(name, format!("correlation: {{type: {keys}, timespan: 10m, generate: true}}"));
        }
        site
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.folder.path().join(name), text).unwrap();
    }

    /// The exit status, the output and the messages.
    fn sigc(&self, arguments: &str) -> (i32, String, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sigc"));
        let output = command.args(arguments.split(' ')).current_dir(&self.folder).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        (output.status.code().unwrap(), out, err)
    }

    /// The row of each query, where a process started `lag` before it arrived just now.
    fn survey(&self, lag: i64) -> Vec<Map<String, Value>> {
        let (status, out, err) = self.sigc(&format!("survey -t {} -f json", self.target));
        assert_eq!(status, 0, "{err}");
        // The second event is too old to count.
        let events = [(NOW - 1_000 - lag, process()), (NOW - 2_000 * MINUTE, okta())];
        let mut store = match self.model {
            Model::Splunk | Model::SplunkCim => splunk::store(&events, NOW),
            Model::Sentinel(windows) => sentinel::store(windows, &events, NOW),
            Model::Elastic(windows) => elastic::store(windows, &events, NOW),
            Model::Qradar => qradar::store(&events, NOW),
        };
        let (language, arrival) = match self.model {
            Model::Splunk | Model::SplunkCim => (Language::Spl, ARRIVAL),
            Model::Sentinel(_) => (Language::Kql, ARRIVAL),
            Model::Elastic(_) => (Language::Esql, "event.ingested"),
            Model::Qradar => (Language::Aql, ARRIVAL),
        };
        let body = &mut store.events[0].body;
        let time = jiff::Timestamp::from_millisecond(NOW - 1_000).unwrap();
        if arrival == ARRIVAL {
            body.insert(arrival.into(), time.as_millisecond().into());
        } else if let Some(Value::Object(event)) = body.get_mut("event") {
            event.insert("ingested".into(), time.to_string().into());
        } else {
            body.insert(arrival.into(), time.to_string().into());
        }
        if let Model::Qradar = self.model {
            let rules = [self.folder.path().join("rules")];
            let queries = out.replace("\\\"", "\"");
            Properties::of_pack(&rules, [].into_iter()).define_for(&queries, &mut store);
        }
        let row = |question: &Value| {
            let query = question["query"].as_str().unwrap();
            // A store has one list of columns, but a table that the site lacks has none.
            let mut tables = store.events.iter().filter_map(|event| event.source.as_ref());
            let is_absent = language == Language::Kql
                && !tables.any(|table| query.contains(&format!("({table}\n")));
            let store = if is_absent { &Store { now: NOW, ..Store::default() } } else { &store };
            let mut rows =
                engine(language)(query, store).unwrap_or_else(|e| panic!("{e}\n{query}"));
            assert_eq!(rows.len(), 1, "{query}");
            rows.remove(0).cells
        };
        serde_json::from_str::<Vec<Value>>(&out).unwrap().iter().map(row).collect()
    }

    /// Each row as the SIEM's API gives it, one after another.
    fn json(&self, rows: &[Map<String, Value>]) -> String {
        let response = |row: &Map<String, Value>| {
            let columns = Vec::from_iter(row.keys().map(|it| json!({"name": it, "type": "long"})));
            let values = [Vec::from_iter(row.values())];
            match self.model {
                Model::Splunk | Model::SplunkCim => json!({"preview": false, "result": row}),
                Model::Sentinel(_) => {
                    json!({"tables": [{"name": "PrimaryResult", "columns": columns, "rows": values}]})
                }
                Model::Elastic(_) => json!({"took": 3, "columns": columns, "values": values}),
                Model::Qradar => json!({"events": [row]}),
            }
        };
        rows.iter().map(|row| format!("{:#}\n", response(row))).collect()
    }

    /// By rule, what `check` says under a code.
    fn findings(&self, arguments: &str, name: &str) -> BTreeMap<String, String> {
        let (status, out, err) = self.sigc(&format!("check -f json {arguments}"));
        assert_eq!(status, 0, "{out}{err}");
        let findings: Vec<Value> = serde_json::from_str(&out).unwrap();
        let findings = findings.iter().filter(|it| it["name"] == name);
        findings.map(|it| (stem(&it["path"]), it.to_string())).collect()
    }
}

fn stem(path: &Value) -> String {
    std::path::Path::new(path.as_str().unwrap()).file_stem().unwrap().to_str().unwrap().into()
}

fn raw(product: &str, category: Option<&str>, service: Option<&str>, event: Value) -> Raw {
    let [product, category, service] =
        [Some(product), category, service].map(|it| it.map(String::from));
    sources::raw(&LogSource { product, category, service }, event.as_object().unwrap()).unwrap()
}

fn process() -> Raw {
    let event = json!({"Image": r"C:\Windows\whoami.exe", "OriginalFileName": null});
    raw("windows", Some("process_creation"), None, event)
}

fn okta() -> Raw {
    raw("okta", None, Some("okta"), json!({"eventType": "user.session.start"}))
}

/// A file for each row, joined.
fn csv(rows: &[Map<String, Value>]) -> String {
    let file = |row: &Map<String, Value>| {
        let names = Vec::from_iter(row.keys().map(|name| format!("\"{name}\"")));
        let cells = Vec::from_iter(row.values().map(|it| it.to_string().replace("null", "")));
        format!("\u{feff}{}\r\n{}\r\n", names.join(","), cells.join(","))
    };
    rows.iter().map(file).collect()
}

#[test]
fn check_names_exactly_the_rules_that_lack_a_source_or_a_field() {
    for site in SITES.map(Site::new) {
        let (rows, target) = (site.survey(0), site.target);
        site.write("all.csv", &csv(&rows));
        site.write("all.json", &site.json(&rows));
        site.write("first.csv", &csv(&rows[..1]));
        site.write("rest.json", &site.json(&rows[1..]));
        for files in ["all.csv", "all.json", "first.csv --survey rest.json"] {
            let arguments = format!("--survey {files}");
            let dead = site.findings(&arguments, "cannot-fire");
            assert_eq!(Vec::from_iter(dead.keys()), DEAD, "{target} {files}: {rows:?}");
            assert!(dead["both"].contains("`okta_okta` had no events"), "{}", dead["both"]);
            assert!(dead["steps"].to_lowercase().replace('_', "").contains("originalfilename`"));
            for code in ["not-surveyed", "late-events"] {
                assert_eq!(site.findings(&arguments, code), BTreeMap::new(), "{target}");
            }
        }
    }
}

#[test]
fn a_lag_defeats_the_correlations_that_wait_less() {
    for site in SITES.map(Site::new) {
        site.write("late.csv", &csv(&site.survey(40 * MINUTE)));
        let late = site.findings("--survey late.csv", "late-events");
        assert_eq!(Vec::from_iter(late.keys()), ["many", "sum_of_two"], "{}", site.target);
        assert!(late["many"].contains("up to 40m late"), "{}", late["many"]);
        site.write("wait.yml", "rules: {many: {schedule: {delay: 40m}}}");
        let late = site.findings("--survey late.csv --values wait.yml", "late-events");
        assert_eq!(Vec::from_iter(late.keys()), ["sum_of_two"]);
    }
}

#[test]
fn a_source_that_is_not_covered_is_unknown() {
    let site = Site::new(SITES[0]);
    let mut rows = site.survey(0);
    rows.retain(|row| !row.keys().any(|name| name.contains("okta")));
    site.write("part.csv", &csv(&rows));
    let unknown = site.findings("--survey part.csv", "not-surveyed");
    assert_eq!(Vec::from_iter(unknown.keys()), ["both", "okta"]);
    let dead = site.findings("--survey part.csv", "cannot-fire");
    assert_eq!(Vec::from_iter(dead.keys()), ["keyed", "needs_field", "needs_not_null", "steps"]);
}

#[test]
fn a_rule_that_postprocessing_may_send_elsewhere_is_unknown() {
    let site = Site::new(SITES[0]);
    site.write("all.csv", &csv(&site.survey(0)));
    site.write("index.yml", "postprocessing: [{type: embed, prefix: 'index=other '}]");
    let arguments = "--survey all.csv -p default -p index.yml";
    assert_eq!(site.findings(arguments, "cannot-fire"), BTreeMap::new());
    assert_eq!(Vec::from_iter(site.findings(arguments, "not-surveyed").keys()), DEAD);
}

#[test]
fn check_names_the_connector_that_has_the_events() {
    for (target, model, connector) in [
        ("sentinel", Model::Sentinel(sentinel::Windows::Forwarded), "sentinel_forwarded"),
        ("sentinel", Model::Sentinel(sentinel::Windows::Defender), "microsoft_xdr"),
        ("elastic", Model::Elastic(elastic::Windows::Defend), "ecs_defend"),
    ] {
        let site = Site::new((target, model));
        site.write("all.csv", &csv(&site.survey(0)));
        let dead = site.findings("--survey all.csv", "cannot-fire");
        let choice = format!("-p default -p {connector}");
        assert!(dead["whoami"].contains(&choice), "{}", dead["whoami"]);
        assert_eq!(dead["whoami"].matches("-p default").count(), 1, "{}", dead["whoami"]);
        assert!(!dead["okta"].contains("-p default"));
        let dead = site.findings(&format!("--survey all.csv {choice}"), "cannot-fire");
        assert!(!dead.contains_key("whoami") && dead.contains_key("okta"), "{dead:?}");
    }
}

#[test]
fn pack_leaves_out_what_cannot_fire() {
    let site = Site::new(SITES[0]);
    site.write("all.csv", &csv(&site.survey(0)));
    // The new pack replaces one that holds every rule.
    for more in ["", " --survey all.csv"] {
        let (status, _, err) = site.sigc(&format!("pack -t splunk -o out{more}"));
        assert_eq!(status, 0, "{err}");
    }
    let manifest = crate::installed::manifest(&site.folder.path().join("out"));
    let left_out = manifest["left_out"].as_array().unwrap();
    assert_eq!(Vec::from_iter(left_out.iter().map(|it| stem(&it["path"]))), DEAD);
    assert!(left_out.iter().all(|it| it["reason"] == "cannot-fire"));
    assert!(left_out[0]["notes"][0].as_str().unwrap().contains("`okta_okta` had no events"));
    assert_eq!(manifest["rules"].as_array().unwrap().len(), 6);
}

#[test]
fn a_wrong_file_is_an_error() {
    let site = Site::new(SITES[0]);
    let [splunk, qradar] =
        ["splunk", "qradar"].map(|it| format!("events_{it}_a_0123abcd,late_5m\n"));
    for (text, command, message) in [
        (String::new(), "check", "has no rows"),
        (splunk.clone(), "check", "has no rows"),
        ("user,action\nann,login\n".into(), "check", "not a row of a survey"),
        ("title: a rule\n".into(), "check", "E034"),
        (format!("{splunk}many,0\n"), "check", "is not a number"),
        (format!("{splunk}-1,0\n"), "check", "cannot be negative"),
        (format!("{splunk}1,0\n{qradar}1,0\n"), "check", "wrong.csv:4"),
        (format!("{splunk}1,0\n"), "check -t sentinel", "from splunk, not sentinel"),
        (format!("{splunk}1,0\n"), "pack -t elastic", "from splunk, not elastic"),
    ] {
        site.write("wrong.csv", &text);
        let (status, _, err) = site.sigc(&format!("{command} --survey wrong.csv"));
        assert!(status == 2 && err.contains(message), "{text}\n{err}");
    }
}
