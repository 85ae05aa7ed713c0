//! Self-tests in KQL. Each case is a function, in which a `datatable` hides the real table.

mod probes;
mod tables;

use std::sync::LazyLock;

use super::kql::{EMITTER, name, string};
use crate::emit::text::pipeline;
use crate::events::time;
use crate::selftest::{Format, Heading, Marks, Probe, SEPARATOR, Trial, nesting_refusal};

pub const FORMAT: Format = Format {
    limits: "paste one query at a time under Logs; it reads no table, so it does not try the \
             real columns, the parsers or the schedule",
    takes_events: true,
    most_bytes: 60_000,
    refusal,
    print,
    probes: probes::ALL,
    print_probe,
};

/// The word is reserved.
const MISSING: &str = "['missing']";

/// Where a query reads the clock or a watchlist.
static SOURCES: LazyLock<Marks> = LazyLock::new(|| {
    let literals = r#"//.*|@"[^"]*"|@'[^']*'|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'"#;
    Marks::new(literals, r"\bnow\(\)|\bago\(|\b_GetWatchlist\(")
});

fn refusal(trial: &Trial) -> Option<&'static str> {
    if SOURCES.find(&trial.text).any(|code| code == "_GetWatchlist(") {
        return Some("the query reads a watchlist, whose content is the site's");
    }
    tables::refusal(trial).or_else(|| nesting_refusal(trial))
}

fn print(Heading { title, .. }: &Heading, trials: &[Trial]) -> String {
    let (mut lines, mut calls) = (vec![EMITTER.comment(title)], Vec::new());
    for (number, trial) in (1..).zip(trials) {
        lines.push(format!("let sigc_case_{number} = () {{\n{}\n}};", body(title, trial)));
        calls.push(format!("(sigc_case_{number}())"));
    }
    lines.push(format!("union {}", calls.join(", ")));
    lines.join("\n")
}

fn body(title: &str, trial: &Trial) -> String {
    let now = format!("datetime({})", time::show(trial.now));
    let query = SOURCES.replace(&trial.text, |code| match code {
        "ago(" => format!("({now} - "),
        _ => now.clone(),
    });
    let key = |(position, key): (usize, &String)| {
        // `tostring` spells a Boolean with a capital.
        let is_boolean = |keys: &Vec<String>| matches!(keys[position].as_str(), "true" | "false");
        match !trial.expected.is_empty() && trial.expected.iter().all(is_boolean) {
            true => format!(", tolower(tostring({}))", name(key)),
            false => format!(", tostring({})", name(key)),
        }
    };
    let keys: Vec<_> = trial.keys.iter().enumerate().map(key).collect();
    let separator = string(SEPARATOR);
    let expected: Vec<_> = trial.expected_texts().iter().map(|text| string(text)).collect();
    let is_expected = match expected.len() {
        0 => "false".into(),
        _ => format!("sigc_alert in ({})", expected.join(", ")),
    };
    let alert = match keys.len() {
        0 => separator,
        _ => format!("strcat({separator}{})", keys.join(&format!(", {separator}"))),
    };
    let query = pipeline(&[
        query,
        format!("project sigc_alert = {alert}"),
        "distinct sigc_alert".into(),
        format!("summarize alerts = count(), found = countif({is_expected})"),
        format!("extend {MISSING} = {} - found, extra = alerts - found", expected.len()),
        format!(
            "project rule = {}, ['case'] = {}, passed = {MISSING} == 0 and extra == 0, {MISSING}, extra, noted = {}",
            string(title),
            string(&trial.name),
            trial.excuse(MISSING, "==", "and").unwrap_or("false".into()),
        ),
    ]);
    format!("{}\n{query}", tables::inline(trial).join("\n"))
}

fn print_probe(probe: &Probe, rules: &str) -> String {
    let Probe { fact, query, holds, .. } = probe;
    let (heading, rules, fact) = (EMITTER.comment(fact), string(rules), string(fact));
    format!("{heading}\n{query}\n| project rule = {rules}, ['case'] = {fact}, passed = {holds}")
}
