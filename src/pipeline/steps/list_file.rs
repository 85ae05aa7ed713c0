//! The values that `file_placeholders` reads from a file in its pipeline's folder.

use std::sync::{Arc, LazyLock};

use regex::Regex;
use serde_json::Value;

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Pattern;
use crate::limits;
use crate::pipeline::read::{nearby_file, string};
use crate::pipeline::regex::LazyRegex;
use crate::sigma;
use crate::source::{self, SourceFile};
use crate::yaml::{self, Map, Node};

pub const KEYS: &[&str] = &[
    "include",
    "exclude",
    "path",
    "format",
    "filter",
    "csv_column",
    "csv_has_header",
    "jq_expression",
];

type Reader = fn(Map, &Arc<SourceFile>) -> Result<Vec<String>>;

const FORMATS: [(&str, Reader); 4] = [
    ("plaintext", lines),
    ("csv", column),
    ("json", |map, file| {
        let json = serde_json::from_str(file.text());
        select(map, &json.map_err(|error| source::unreadable(file.path(), &error))?)
    }),
    ("yaml", |map, file| select(map, &yaml::document(file)?.to_json())),
];

pub fn values(map: Map) -> Result<Vec<Pattern>> {
    let path = map.require("path")?;
    let read = map.optional("format", |format| format.choice("format", &FORMATS))?;
    let filter = map.optional("filter", LazyRegex::parse)?;
    let texts = read.unwrap_or(lines)(map, &nearby_file(&path.name()?)?);
    let mut values = Vec::new();
    for text in texts.map_err(|it| if it.span().is_some() { it } else { it.at(&path.span()) })? {
        if filter.as_ref().map_or(Ok(true), |filter| filter.is_found_in(&text))? {
            values.push(sigma::pattern(&text));
        }
    }
    match values.len() {
        0 => Err(path
            .error(Code::InvalidValue, "this file gives no value")
            .help("for an empty list, put `[]` under `vars`")),
        1..=limits::VALUES => Ok(values),
        _ => Err(Diagnostic::too_many("values in a list", limits::VALUES).at(&path.span())),
    }
}

fn lines(_: Map, file: &Arc<SourceFile>) -> Result<Vec<String>> {
    Ok(file.text().lines().map(str::trim).filter(|it| !it.is_empty()).map(String::from).collect())
}

fn column(map: Map, file: &Arc<SourceFile>) -> Result<Vec<String>> {
    let wanted = map.require("csv_column")?;
    let has_header = map.optional("csv_has_header", Node::boolean)?.unwrap_or(true);
    let mut builder = csv::ReaderBuilder::new();
    let mut reader =
        builder.has_headers(has_header).flexible(true).from_reader(file.text().as_bytes());
    let unreadable = |error: csv::Error| source::unreadable(file.path(), &error);
    let position = match wanted.to_json().as_u64() {
        Some(position) => position as usize,
        None => {
            let (name, header) = (string(wanted)?, reader.headers().map_err(unreadable)?);
            header.iter().position(|it| has_header && it == name).ok_or_else(|| {
                let message = format!("`{}` has no column `{name}`", file.name());
                wanted.error(Code::InvalidValue, message).suggest(&name, header)
            })?
        }
    };
    let cells = reader.records().map(|row| Ok(row?.get(position).map(String::from)));
    cells.filter_map(csv::Result::transpose).collect::<csv::Result<_>>().map_err(unreadable)
}

/// One step of a jq path: a key, a position, every member, or nothing.
static STEP: LazyLock<Regex> = LazyLock::new(|| {
    let key = r#"\.(?<key>[A-Za-z_]\w*)|\.?\["(?<bracketed>[^"\\]*)"\]|\."(?<quoted>[^"\\]*)""#;
    Regex::new(&format!(r"^(?:{key}|\.?\[(?<position>\d*)\]|\s*\|\s*|\.)\??"))
        .expect("the regex is valid")
});

fn select(map: Map, root: &Value) -> Result<Vec<String>> {
    let node = map.require("jq_expression")?;
    let (mut rest, mut found) = (node.text()?.trim(), vec![root]);
    while !rest.is_empty() {
        let step = STEP.captures(rest).filter(|_| !rest.starts_with("..")).ok_or_else(|| {
            node.error(Code::UnsupportedStep, format!("cannot read `{rest}` in this expression"))
                .help("only paths work here, such as `.hosts[].name`; `filter` can choose values")
        })?;
        let key = ["key", "bracketed", "quoted"].iter().find_map(|name| step.name(name));
        let position = step.name("position").map(|it| it.as_str().parse::<usize>());
        let inner = found.into_iter().flat_map(|value| match (key, &position, value) {
            (Some(key), ..) => Vec::from_iter(value.get(key.as_str())),
            (_, Some(Ok(position)), _) => Vec::from_iter(value.get(position)),
            (_, Some(_), Value::Array(items)) => items.iter().collect(),
            (_, Some(_), Value::Object(map)) => map.values().collect(),
            (_, Some(_), _) => Vec::new(),
            (None, None, _) => vec![value],
        });
        found = inner.collect();
        rest = &rest[step[0].len()..];
    }
    let text = |value: &Value| match value {
        Value::String(text) => Ok(text.clone()),
        Value::Array(_) | Value::Object(_) => Err(node
            .error(Code::WrongType, "this selects a list or a map, and not single values")
            .help("`[]` after a list selects its members")),
        other => Ok(other.to_string()),
    };
    found.into_iter().filter(|value| !value.is_null()).map(text).collect()
}
