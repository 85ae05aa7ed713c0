//! Runs what `sigc selftest` prints, on engines that hold no events and have another clock.

mod console;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use serde_json::{Map, Value};
use tempfile::TempDir;

use crate::engines::{Store, kql, spl};
use crate::harness::assert_none;

const TARGETS: [&str; 4] = ["splunk", "sentinel", "eql", "esql"];

const BRACKETS: &str = "
title: Brackets
logsource: {product: windows, category: process_creation}
detection:
    image: [{Image|endswith: '\\a.exe'}, {OriginalFileName: b.exe}]
    line: [{CommandLine|contains: 'now() [search ago(1h) NOW() ${x} \"`|'}, {CurrentDirectory: c}]
    condition: image and line
";

const COUNT: &str = "
title: Failure
name: failure
logsource: {category: account_lifecycle}
detection: {selection: {event_type: auth.failure}, condition: selection}
---
title: Failures
correlation: {type: event_count, rules: [failure], group-by: [account_id], timespan: 5m, condition: {gte: 17}}
";

fn sigc(command: &str, target: &str, arguments: &[&str]) -> Vec<Value> {
    let empty = TempDir::new().unwrap();
    let mut sigc = Command::new(env!("CARGO_BIN_EXE_sigc"));
    sigc.current_dir(&empty).args([command, "--format", "json", "-t", target]).args(arguments);
    let output = sigc.output().unwrap();
    let problems = String::from_utf8_lossy(&output.stderr);
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{problems}"))
}

/// The one self-test of a rule, which may have a test file.
fn of_text(target: &str, rule: &str, cases: Option<&str>) -> Value {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("rule.yml"), rule).unwrap();
    if let Some(cases) = cases {
        fs::write(folder.path().join("rule.test.yml"), cases).unwrap();
    }
    let mut tests = sigc("selftest", target, &[folder.path().to_str().unwrap()]);
    assert_eq!(tests.len(), 1);
    tests.remove(0)
}

fn passed(row: &Map<String, Value>) -> bool {
    assert!(row["rule"].is_string() && row["case"].is_string(), "{row:?}");
    row["passed"] == true || row["passed"] == "true"
}

fn verdicts(target: &str, query: &str) -> Result<Vec<bool>, String> {
    let rows = match target {
        "splunk" => spl::execute(query, &Store::default())?,
        "sentinel" => kql::execute(query, &Store::default())?,
        _ => return console::play(query),
    };
    Ok(rows.iter().map(|row| passed(&row.cells)).collect())
}

/// Why a self-test does not give a row that passed for each of its cases.
fn failure(target: &str, test: &Value) -> Option<String> {
    let query = test["query"].as_str()?;
    let cases = test["cases"].as_array().map_or(1, Vec::len);
    let found = verdicts(target, query);
    (found != Ok(vec![true; cases])).then(|| format!("{}: {found:?}\n{query:.3000}", test["path"]))
}

fn library_passes(target: &str) {
    let tests = sigc("selftest", target, &[]);
    assert_none(&Vec::from_iter(tests.iter().filter_map(|test| failure(target, test))));
    let left_out = tests.iter().flat_map(|test| test["left_out"].as_array().unwrap());
    assert_eq!(left_out.collect::<Vec<_>>(), Vec::<&Value>::new());
    assert!(tests.iter().map(|test| test["cases"].as_array().unwrap().len()).sum::<usize>() >= 135);
}

#[test]
fn the_library_passes_on_splunk() {
    library_passes("splunk");
}

#[test]
fn the_library_passes_on_sentinel() {
    library_passes("sentinel");
}

#[test]
fn the_library_passes_on_elastic() {
    library_passes("elastic");
}

/// The self-test passes as it is printed, and not once `old` has become `new`.
fn assert_notices(target: &str, test: &Value, old: &str, new: &str) {
    assert_eq!(failure(target, test), None);
    let query = test["query"].as_str().unwrap();
    let changed = regex::Regex::new(old).unwrap().replace_all(query, new);
    assert_ne!(changed, query);
    assert!(verdicts(target, &changed).unwrap().contains(&false), "{target}: {changed}");
}

#[test]
fn a_changed_threshold_fails() {
    for target in TARGETS {
        let test = of_text(target, COUNT, None);
        for threshold in ["${1}16", "${1}18"] {
            assert_notices(target, &test, r"(>= ?|runs=)17\b", threshold);
        }
    }
}

#[test]
fn a_changed_threshold_fails_the_cases_of_a_test_file() {
    let event = "at: 0s, every: 1s, event_type: auth.failure";
    let cases = format!(
        "cases: [{{name: one of two, expect: {{groups: [{{account_id: 'a\"*\\'}}]}}, events: [
            {{{event}, repeat: 17, account_id: 'a\"*\\'}}, {{{event}, repeat: 16, account_id: b}}]}}]"
    );
    for target in TARGETS {
        let test = of_text(target, COUNT, Some(&cases));
        assert_eq!(test["cases"], serde_json::json!(["one of two"]));
        for threshold in ["${1}16", "${1}18"] {
            assert_notices(target, &test, r"(>= ?|runs=)17\b", threshold);
        }
    }
}

#[test]
fn a_moved_bracket_fails() {
    let rule = "
title: Brackets
logsource: {category: account_lifecycle}
detection: {a: {event_type: a}, b: {outcome: b}, c: {endpoint: c}, d: {email: d}, condition: d or a and (b or c)}
";
    for target in TARGETS {
        // SPL's `search` binds `OR` first, so there the brackets around the `and` matter.
        let (old, new) = match target {
            "splunk" => (r"\((event_type=.*\))\)", "$1"),
            _ => (r"(?i)( and )\(((?:to_lower\()?\??outcome.*?endpoint.*?c\\?.)\)", "$1$2"),
        };
        assert_notices(target, &of_text(target, rule, None), old, new);
    }
}

#[test]
fn text_that_looks_like_a_source_or_a_clock_stays_text() {
    for target in TARGETS {
        let test = of_text(target, BRACKETS, None);
        assert_eq!(test["cases"], serde_json::json!(["witness", "near miss"]));
        assert_eq!(failure(target, &test), None);
    }
}

#[test]
fn a_keyword_is_found_among_other_words() {
    let rule = "
title: Words
logsource: {product: linux}
detection: {a: [touch], b: [-acmr], condition: a and b}
";
    for target in ["splunk", "sentinel", "esql"] {
        let test = of_text(target, rule, None);
        assert_eq!(test["cases"], serde_json::json!(["witness", "near miss"]), "{target}");
        assert_eq!(failure(target, &test), None);
    }
}

#[test]
fn a_piece_of_json_is_stored_as_json_or_left_out() {
    let of_items = |items: &str| {
        let source = "logsource: {product: gcp, service: gcp.audit}";
        let rule = format!("title: T\n{source}\ndetection: {{a: {{{items}}}, condition: a}}");
        of_text("esql", &rule, None)
    };
    let granted = "protoPayload.authorizationInfo.granted: 'true'";
    let test = of_items(granted);
    assert_eq!(test["cases"], serde_json::json!(["witness", "near miss"]));
    assert_eq!(failure("esql", &test), None);
    let test = of_items(&format!("protoPayload.authorizationInfo.permission: a.b, {granted}"));
    assert_eq!(test["query"], Value::Null);
    assert!(test["left_out"][0]["reason"].as_str().unwrap().contains("as JSON"), "{test}");
}

#[test]
fn a_case_that_cannot_be_told_truthfully_is_left_out() {
    let cases = "cases: [{name: wrong, events: [{Image: x}], expect: {matches: [1]}}]";
    let test = of_text("sentinel", BRACKETS, Some(cases));
    assert_eq!(test["left_out"][0]["case"], "wrong");
    assert_eq!(test["cases"], serde_json::json!(["witness", "near miss"]));
}

#[test]
fn the_engines_have_the_facts_that_rules_rely_on() {
    for target in ["splunk", "sentinel", "elastic"] {
        let probes = sigc("selftest", target, &["--engine"]);
        assert_none(&Vec::from_iter(probes.iter().filter_map(|probe| failure(target, probe))));
        let mut named =
            probes.iter().filter_map(|it| Some((it["rules"][0].as_str()?, &it["query"])));
        assert!(named.clone().count() > 0);
        assert!(named.all(|(rule, query)| query.as_str().unwrap().contains(rule)));
    }
}

#[test]
fn qradar_is_asked_to_validate_each_query() {
    let (tests, rules) = (sigc("selftest", "qradar", &[]), sigc("compile", "qradar", &[]));
    assert_eq!(tests.len(), rules.len());
    for (test, rule) in tests.iter().zip(&rules) {
        let sent = test["query"].as_str().map(|command| {
            let (_, quoted) = command.split_once("'query_expression=").unwrap();
            quoted.strip_suffix('\'').unwrap().replace(r"'\''", "'")
        });
        assert_eq!(sent.as_deref(), rule["query"].as_str());
    }
    assert!(!sigc("selftest", "qradar", &["--engine"]).is_empty());
}

fn rule_files(folder: &Path) -> Vec<PathBuf> {
    let entries = ignore::WalkBuilder::new(folder).sort_by_file_path(Path::cmp).build();
    let paths = entries.map(|entry| entry.unwrap().into_path());
    paths.filter(|path| path.extension().is_some_and(|it| it == "yml")).collect()
}

#[test]
#[ignore = "needs SIGC_CORPUS"]
fn a_sample_of_sigmahq_passes() {
    let files = rule_files(&Path::new(&env::var("SIGC_CORPUS").unwrap()).join("sigmahq"));
    let sample: Vec<_> = files.iter().step_by(12).map(|path| path.to_str().unwrap()).collect();
    let mut failures = Vec::new();
    for target in ["splunk", "sentinel", "elastic"] {
        let tests = sigc("selftest", target, &sample);
        let tested = tests.iter().filter(|test| test["query"].is_string()).count();
        let failed = tests.iter().filter_map(|test| Some((test, failure(target, test)?)));
        // A witness may put a keyword inside a word, which such a query says that it misses.
        let seeks_words = |test: &Value| test["notes"].to_string().contains("matches whole words");
        let (noted, others): (Vec<_>, Vec<_>) = failed.partition(|it| seeks_words(it.0));
        println!("{target}: {tested} of {} tested, {} miss a keyword", tests.len(), noted.len());
        assert!(tested * 100 >= tests.len() * 90 && noted.len() * 100 <= tested, "{target}");
        failures.extend(others.into_iter().map(|it| it.1));
    }
    assert_none(&failures);
}
