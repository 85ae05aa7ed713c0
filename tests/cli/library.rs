//! The built-in rules, as a user with an empty folder has them.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value;

use crate::support::{Project, keep_current, repository};

const TARGETS: [&str; 4] = ["splunk", "sentinel", "elastic", "qradar"];
const PROVIDERS: [&str; 3] = ["auth0", "okta", "entra"];
const PROVIDER_HEADING: &str = "
## Rules by provider

Each cell gives the rule's lowest fidelity on Splunk, Sentinel and Elastic. On QRadar the query is
approximate, or unsupported where the cell has a †. Where the provider's log lacks an event or a field
that the rule needs, the cell names it, and the rule is unsupported on every SIEM.
";
const RULES: usize = 29;

fn compiled(target: &str) -> Vec<Value> {
    let outcome = Project::new().run(&format!("compile -t {target} -f json"));
    assert!(outcome.stderr.contains("built-in"), "{}", outcome.stderr);
    outcome.json().as_array().unwrap().clone()
}

fn stem(path: &Value) -> &str {
    Path::new(path.as_str().unwrap()).file_stem().unwrap().to_str().unwrap()
}

#[test]
fn every_rule_is_exact_but_on_qradar() {
    for target in TARGETS {
        let rules = compiled(target);
        let count = |fidelity| rules.iter().filter(|rule| rule["fidelity"] == fidelity).count();
        assert_eq!(rules.len(), RULES);
        match target {
            "qradar" => assert!(count("approximate") >= 22),
            _ => assert_eq!(count("exact"), RULES, "{target}"),
        }
    }
}

#[test]
fn every_rule_has_its_metadata_and_its_cases() {
    let paths = Project::new().run("list rules -f json").json();
    let rows = paths.as_array().unwrap();
    assert_eq!(rows.len(), RULES);
    for stem in rows.iter().map(|row| stem(&row["path"])) {
        let read = |ending| {
            std::fs::read_to_string(repository().join(format!("rules/{stem}{ending}"))).unwrap()
        };
        for part in ["- attack.t1", "\nfalsepositives:", "response:", "\nreferences:"] {
            assert!(read(".yml").contains(part), "{stem} lacks {part}");
        }
        for expectation in ["groups: []", "groups: [{"] {
            assert!(read(".test.yml").contains(expectation), "{stem} lacks {expectation}");
        }
    }
}

/// Each rule on `account_lifecycle` against each provider. The first three targets have to agree.
fn provider_table() -> String {
    let columns = PROVIDERS.map(|provider| {
        let command =
            |target| format!("compile -t {target} -p default -p accounts_{provider} -f json");
        TARGETS.map(|target| Project::new().run(&command(target)).json())
    });
    let mut table = "\n| Rule | Auth0 | Okta | Entra ID |\n|---|---|---|---|\n".to_owned();
    for position in 0..RULES {
        let name = stem(&columns[0][0][position]["path"]);
        if name.starts_with("auth0_") || name.starts_with("web_") {
            continue;
        }
        let cells = columns.each_ref().map(|targets| {
            let [rule, others @ .., qradar] = targets.each_ref().map(|rules| &rules[position]);
            assert!(others.iter().all(|it| it["query"].is_null() == rule["query"].is_null()));
            if rule["query"].is_null() {
                let notes = rule["notes"].as_array().unwrap().iter();
                let subjects = notes.filter_map(|note| note.as_str()?.split('`').nth(1));
                let lacks: BTreeSet<_> = subjects.map(|it| format!("`{it}`")).collect();
                return format!("lacks {}", Vec::from_iter(lacks).join(", "));
            }
            let is_exact = [rule].iter().chain(&others).all(|it| it["fidelity"] == "exact");
            let fidelity = if is_exact { "exact" } else { "approximate" };
            format!("{fidelity}{}", if qradar["query"].is_null() { " †" } else { "" })
        });
        table += &format!("| [{name}](#{name}) | {} |\n", cells.join(" | "));
    }
    table
}

#[test]
fn the_page_is_current() {
    let project = Project::new();
    let (rules, params) =
        (project.run("list rules -f json").json(), project.run("params -f json").json());
    let queries = TARGETS.map(compiled);
    let mut table =
        "| Rule | Level | Splunk | Sentinel | Elastic | QRadar |\n|---|---|---|---|---|---|\n"
            .to_owned();
    let mut sections = "\n## Placeholders of each rule\n".to_owned();
    for (position, rule) in rules.as_array().unwrap().iter().enumerate() {
        let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let name = stem(&rule["path"]);
        let fidelities = queries.each_ref().map(|rules| text(&rules[position]["fidelity"]));
        table += &format!(
            "| [{name}](#{name}) | {} | {} |\n",
            text(&rule["level"]),
            fidelities.join(" | ")
        );
        sections += &format!(
            "\n### {name}\n\n{}.\n\n| Placeholder | Default | Meaning |\n|---|---|---|\n",
            text(&rule["title"])
        );
        for param in params.as_array().unwrap() {
            if param["used"].as_array().unwrap().iter().any(|used| used["path"] == rule["path"]) {
                let default = match &param["default"] {
                    Value::Null => "none".to_owned(),
                    default => format!("`{}`", text(default).replace('"', "").replace(',', ", ")),
                };
                sections += &format!(
                    "| `{}` | {default} | {} |\n",
                    text(&param["name"]),
                    text(&param["description"])
                );
            }
        }
    }
    keep_current("docs/library.md", &(table + PROVIDER_HEADING + &provider_table() + &sections));
}
