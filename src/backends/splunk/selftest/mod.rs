//! Self-tests in SPL. `makeresults` stands in for the index, and `eval` fills in the fields.

mod events;
mod probes;

use std::sync::LazyLock;

use super::spl::{EMITTER, string, variable};
use crate::emit::text::{is_unprintable, pipeline};
use crate::selftest::{Format, Heading, Marks, Probe, SEPARATOR, Trial};

pub const FORMAT: Format = Format {
    limits: "paste one search at a time; it reads no index, so it does not try the add-ons' \
             extractions, look-ups by token or the time range",
    takes_events: true,
    most_bytes: 100_000,
    refusal,
    print,
    probes: probes::ALL,
    print_probe,
};

/// Where a query starts a search of the index, reads the clock, or reads other data of the site.
static SOURCES: LazyLock<Marks> = LazyLock::new(|| {
    let code = r"^\| multisearch|\[search |\bnow\(\)|\| (?:tstats|lookup|inputlookup) ";
    Marks::new(r#"(?s)```.*?```|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'"#, code)
});

fn refusal(trial: &Trial) -> Option<&'static str> {
    if SOURCES.find(&trial.text).any(|code| code.starts_with("| ") && code != "| multisearch") {
        return Some("the query reads a data model or a lookup, which no search can stand in for");
    }
    let mut texts = trial.rows.iter().flat_map(|row| row.body.keys().flat_map(|it| row.texts(it)));
    let is_raw = |c| c == '\r' || is_unprintable(c);
    texts.any(|text| text.contains(is_raw)).then_some("SPL has no escape for a control character")
}

fn print(Heading { title, .. }: &Heading, trials: &[Trial]) -> String {
    let mut searches = trials.iter().map(|trial| search(title, trial));
    let first = searches.next().unwrap_or_default();
    let others: String = searches.map(|search| format!("\n| append [{search}]")).collect();
    format!("{first}{others}\n{}", EMITTER.comment(title))
}

fn search(title: &str, trial: &Trial) -> String {
    let events = events::inline(trial);
    let query = SOURCES.replace(&trial.text, |code| match code {
        // `multisearch` takes only streaming searches, and `makeresults` is not one.
        "| multisearch" => "| union".into(),
        "[search " => format!("[{events}\n| search "),
        _ => (trial.now as f64 / 1000.0).to_string(),
    });
    let query = if query.starts_with('|') { query } else { format!("{events}\n| search {query}") };

    let keys: Vec<_> = trial.keys.iter().map(|key| format!(" . {}", variable(key))).collect();
    let key = string(SEPARATOR) + &keys.join(&format!(" . {}", string(SEPARATOR)));
    let expected: Vec<_> = trial.expected_texts().iter().map(|text| string(text)).collect();
    let is_expected = match expected.len() {
        0 => "false()".into(),
        _ => format!("in(sigc_alert, {})", expected.join(", ")),
    };
    let verdict = |holds: &str| format!(r#"if({holds}, "true", "false")"#);
    pipeline(&[
        query,
        format!(r#"eval sigc_alert=coalesce({key}, "no key")"#),
        format!("eval sigc_found=if({is_expected}, sigc_alert, null())"),
        "stats count dc(sigc_alert) as alerts dc(sigc_found) as found".into(),
        "fillnull alerts found".into(),
        format!("eval missing={} - found, extra=alerts - found", expected.len()),
        format!("eval rule={}, case={}", string(title), string(&trial.name)),
        format!(
            "eval passed={}, noted={}",
            verdict("missing=0 AND extra=0"),
            trial.excuse("missing", "=", "AND").map_or(string("false"), |it| verdict(&it))
        ),
        "table rule case passed missing extra noted".into(),
    ])
}

fn print_probe(probe: &Probe, rules: &str) -> String {
    let search = pipeline(&[
        probe.query.into(),
        format!(r#"eval passed=if({}, "true", "false")"#, probe.holds),
        format!("eval rule={}, case={}", string(rules), string(probe.fact)),
        "table rule case passed".into(),
    ]);
    format!("{search}\n{}", EMITTER.comment(probe.fact))
}
