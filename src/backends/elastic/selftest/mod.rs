//! Self-tests as a script for Kibana's console. It fills one index of its own, and deletes that.

mod index;
mod probes;

use std::sync::LazyLock;

use serde_json::{Value, json};
use uuid::Uuid;

use super::esql::{name, string};
use crate::emit::text::{is_unprintable, pipeline};
use crate::events::time;
use crate::selftest::{Format, Heading, Marks, Probe, SEPARATOR, Trial, nesting_refusal};
use crate::target::Language;
use index::{CASE, LOCATION};

pub const FORMAT: Format = Format {
    limits: "send the script from Kibana's console; EQL cannot compare results, so read its \
             replies against the comments; it does not try the integrations' ingest pipelines \
             and mappings, or the schedule",
    takes_events: true,
    most_bytes: 1_000_000,
    refusal,
    print,
    probes: probes::ALL,
    print_probe,
};

/// Where an ES|QL query names its indices, or reads the clock or a list.
static SOURCES: LazyLock<Marks> = LazyLock::new(|| {
    let literals = r#"//.*|"{3}.*?"{3}|"(?:\\.|[^"\\])*"|`[^`]*`"#;
    let code = r"(?m)^FROM .*?(?: METADATA |$)|\b_index LIKE |\bNOW\(\)|\| (?:LOOKUP JOIN|ENRICH) ";
    Marks::new(literals, code)
});

fn refusal(trial: &Trial) -> Option<&'static str> {
    if SOURCES.find(&trial.text).any(|code| code.starts_with('|')) {
        return Some("the query reads a list, whose content is the site's");
    }
    let mut names = trial.rows.iter().flat_map(|row| row.body.keys());
    let reason = "the rule tests a field that only Elasticsearch can set";
    names.any(|name| index::is_metadata(name)).then_some(reason).or_else(|| nesting_refusal(trial))
}

fn print(Heading { title, path }: &Heading, trials: &[Trial]) -> String {
    let index = index_name(&format!("{title} {path}"));
    let searches = (1..).zip(trials).map(|(case, trial)| {
        let filter = json!({"term": {CASE: case}});
        match trial.language {
            Language::Esql => {
                let query = compared(title, trial, case, &index);
                request("POST /_query", &[json!({"query": query, "filter": filter})])
            }
            _ => {
                let body =
                    json!({"query": trial.text, "filter": filter, "size": trial.rows.len().max(1)});
                eql(&index, &trial.name, &listed(trial, case), body)
            }
        }
    });
    script(title, &index, index::mappings(trials), &index::bulk(trials), searches.collect())
}

/// No integration's pattern takes in this name.
fn index_name(subject: &str) -> String {
    let id = Uuid::new_v5(&Uuid::NAMESPACE_OID, subject.as_bytes());
    format!("sigc-selftest-{}", &id.simple().to_string()[..12])
}

fn script(
    title: &str,
    index: &str,
    mappings: Value,
    bulk: &[Value],
    searches: Vec<String>,
) -> String {
    let mut parts = vec![
        format!("# {title}"),
        request(&format!("PUT /{index}"), &[json!({"mappings": mappings})]),
        request(
            &format!("POST /{index}/_bulk?refresh=true&filter_path=errors,items.*.error"),
            bulk,
        ),
    ];
    parts.extend(searches);
    parts.push(format!("DELETE /{index}"));
    parts.join("\n")
}

fn request(line: &str, bodies: &[Value]) -> String {
    bodies.iter().fold(line.into(), |text, body| text + "\n" + &encoded(body))
}

/// JSON on one line. The console would take `${name}` for one of its variables.
fn encoded(value: &Value) -> String {
    let escaped = |c: char| match is_unprintable(c) || matches!(c, '\u{2028}' | '\u{2029}') {
        true => format!("\\u{:04x}", u32::from(c)),
        false => c.into(),
    };
    value.to_string().replace("${", r"\u0024{").chars().map(escaped).collect()
}

/// What an EQL reply has to list: the ids of events, or the keys of sequences.
fn listed(trial: &Trial, case: usize) -> Value {
    match trial.is_plain() {
        true => trial.expected.iter().map(|keys| index::id(case, &keys[0])).collect(),
        false => json!(trial.expected),
    }
}

fn eql(index: &str, case: &str, expected: &Value, body: Value) -> String {
    let shown = "error,hits.events._id,hits.sequences.join_keys,hits.sequences.events._id";
    let search = request(&format!("POST /{index}/_eql/search?filter_path={shown}"), &[body]);
    format!(
        "# Case: {case}\n# Passed if the reply has these ids or join keys, and no others: {}\n{search}",
        encoded(expected)
    )
}

/// The ES|QL query over the index, and then its comparison with what is expected.
fn compared(title: &str, trial: &Trial, case: usize, index: &str) -> String {
    let query = SOURCES.replace(&trial.text, |code| match code {
        "NOW()" => format!("TO_DATETIME({})", string(&time::show(trial.now))),
        "_index LIKE " => format!("{LOCATION} LIKE "),
        from if from.ends_with(" METADATA ") => format!("FROM {index} METADATA "),
        _ => format!("FROM {index}"),
    });
    let (keys, expected) = match trial.is_plain() {
        true => {
            let id = |keys: &Vec<String>| format!("{SEPARATOR}{}", index::id(case, &keys[0]));
            (&["_id".into()][..], trial.expected.iter().map(id).collect())
        }
        false => (&trial.keys[..], trial.expected_texts()),
    };
    let separator = string(SEPARATOR);
    let keys: Vec<_> =
        keys.iter().map(|key| format!("{separator}, TO_STRING({})", name(key))).collect();
    let alert = if keys.is_empty() { separator } else { format!("CONCAT({})", keys.join(", ")) };
    let expected: Vec<_> = expected.iter().map(|text| string(text)).collect();
    let is_expected = match expected.len() {
        0 => "false".into(),
        _ => format!("sigc_alert IN ({})", expected.join(", ")),
    };
    pipeline(&[
        query,
        format!("EVAL sigc_alert = {alert}"),
        "STATS sigc_rows = COUNT(*) BY sigc_alert".into(),
        format!("EVAL sigc_found = CASE({is_expected}, sigc_rows)"),
        "STATS alerts = COUNT(*), found = COUNT(sigc_found)".into(),
        format!("EVAL missing = {} - found, extra = alerts - found", expected.len()),
        format!("EVAL rule = {}, `case` = {}", string(title), string(&trial.name)),
        format!(
            "EVAL passed = missing == 0 AND extra == 0, noted = {}",
            trial.excuse("missing", "==", "AND").unwrap_or("false".into())
        ),
        "KEEP rule, `case`, passed, missing, extra, noted".into(),
    ])
}

/// A probe with no condition is EQL, and has to find the one document.
fn print_probe(probe: &Probe, rules: &str) -> String {
    let index = index_name(probe.fact);
    let search = if probe.holds.is_empty() {
        let case = format!("{}. Rules that rely on it: {rules}", probe.fact);
        eql(&index, &case, &json!(["1"]), json!({"query": probe.query}))
    } else {
        let query = pipeline(&[
            format!("FROM {index}"),
            probe.query.into(),
            format!("EVAL rule = {}, `case` = {}", string(rules), string(probe.fact)),
            format!("EVAL passed = COALESCE({}, false)", probe.holds),
            "KEEP rule, `case`, passed".into(),
        ]);
        request("POST /_query", &[json!({"query": query})])
    };
    let (mappings, document) = probes::index();
    script(probe.fact, &index, mappings, &[json!({"index": {"_id": "1"}}), document], vec![search])
}
