//! Writes alerts and baselines.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::{Map, Value, json};

use super::escaping::Escaping;
use super::files::Places;
use crate::cli::args::Format;
use crate::cli::output;
use crate::eval::{Alert, GroupAlert, Spread};
use crate::events::json::{self, AsWritten};
use crate::events::time;

/// The rule behind some results.
#[derive(Clone, Copy, Serialize)]
pub struct Heading<'a> {
    pub id: &'a str,
    pub title: &'a str,
    pub path: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub risk_score: Option<u8>,
}

#[derive(Serialize)]
struct Entry<'a, T> {
    #[serde(flatten)]
    heading: &'a Heading<'a>,
    #[serde(flatten)]
    result: T,
}

pub fn alerts(
    out: &mut dyn Write,
    rules: &[(Heading, Vec<Alert>)],
    places: &Places,
    format: Format,
) -> io::Result<()> {
    if format == Format::Json {
        return json_array(out, entries(rules, |alert| AlertJson(alert_json(alert))));
    }
    for Entry { heading: Heading { title, .. }, result } in entries(rules, |alert| alert) {
        let mut line = Escaping { out, is_one_line: true };
        match result {
            Alert::Event { position, json } => {
                write!(line, "{title}: {}: {json}", places.show(*position))?;
            }
            Alert::Group(alert) => write!(line, "{title}: {}", group_text(alert))?,
        }
        writeln!(out)?;
    }
    Ok(())
}

pub fn baselines(
    out: &mut dyn Write,
    rules: &[(Heading, Vec<Spread>)],
    format: Format,
) -> io::Result<()> {
    let entries = entries(rules, |spread| spread);
    if format == Format::Json {
        return json_array(out, entries);
    }
    let rows = entries.map(|Entry { heading, result }| {
        [
            heading.title.to_owned(),
            result.measure.clone(),
            result.groups.to_string(),
            result.median.to_string(),
            result.p95.to_string(),
            result.p99.to_string(),
            result.max.to_string(),
        ]
    });
    output::table(out, ["RULE", "MEASURE", "GROUPS", "MEDIAN", "P95", "P99", "MAX"], rows)
}

fn entries<'a, R, T>(
    rules: &'a [(Heading, Vec<R>)],
    show: impl Fn(&'a R) -> T + Copy,
) -> impl Iterator<Item = Entry<'a, T>> {
    rules.iter().flat_map(move |(heading, results)| {
        results.iter().map(show).map(move |result| Entry { heading, result })
    })
}

/// Builds one member at a time, however many there are.
fn json_array(out: &mut dyn Write, members: impl Iterator<Item: Serialize>) -> io::Result<()> {
    serde_json::Serializer::pretty(Escaping { out, is_one_line: false }).collect_seq(members)?;
    writeln!(out)
}

struct AlertJson(Value);

impl Serialize for AlertJson {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        AsWritten(&self.0).serialize(serializer)
    }
}

fn alert_json(alert: &Alert) -> Value {
    match alert {
        Alert::Event { json, .. } => json!({"event": json::parse(json).ok()}),
        Alert::Group(alert) => {
            let mut object = json!({
                "group": alert.group,
                "measures": alert.measures,
                "first": time::show(alert.first),
                "last": time::show(alert.last),
            });
            if !alert.context.is_empty() {
                object["context"] = alert.context.clone().into();
            }
            object
        }
    }
}

fn group_text(alert: &GroupAlert) -> String {
    let pairs = |map: &Map<String, Value>| {
        let pairs =
            map.iter().map(|(name, value)| format!("{name}={}", AsWritten(value).to_text()));
        pairs.collect::<Vec<_>>()
    };
    let times = format!("from {} to {}", time::show(alert.first), time::show(alert.last));
    [pairs(&alert.group), pairs(&alert.measures), vec![times], pairs(&alert.context)]
        .concat()
        .join(" ")
}
