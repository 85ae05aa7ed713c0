//! `sigc params`.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, Write};

use anyhow::Result;
use serde::Serialize;

use super::args::{Format, RuleArgs, load};
use super::examples;
use super::output;
use super::report::Reporter;
use crate::link::RuleSet;
use crate::sigma::Given;
use crate::values::{Scope, Usage, usages};

/// Longer lists are cut short in the table.
const SHOWN_MEMBERS: usize = 3;

/// List the placeholders of rules: type, default, value and where each is used
#[derive(clap::Args)]
#[command(after_help = examples::PARAMS)]
pub struct Args {
    /// A table, or an object for each placeholder
    #[arg(short, long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    rules: RuleArgs,
}

/// A placeholder, for all the rules in which it has the same type, default and value.
#[derive(Serialize)]
struct Row {
    name: String,
    r#type: &'static str,
    default: serde_json::Value,
    value: serde_json::Value,
    description: Option<String>,
    used: Vec<Place>,
}

#[derive(Clone, Serialize, PartialEq, Eq, Hash)]
struct Place {
    path: String,
    line: usize,
    native: bool,
    required: bool,
}

pub fn run(args: &Args, reporter: &mut Reporter) -> Result<()> {
    let project = args.rules.project(reporter)?;
    let (settings, loaded) = load(&project, true, reporter)?;
    reporter.extend(loaded.problems());
    let rules = &loaded.rules;
    let rows = rows(rules, rules.outputs().map(|id| Scope::new(&settings.values, rules, id)));
    if rows.is_empty() {
        reporter.note("these rules have no placeholders");
    }
    output::to_stdout(|out| match args.format {
        Format::Json => output::json(out, &rows),
        Format::Text if rows.is_empty() => Ok(()),
        Format::Text => table(out, &rows),
    })
}

fn rows<'a>(rules: &'a RuleSet, scopes: impl Iterator<Item = Scope<'a>>) -> Vec<Row> {
    let (mut rows, mut seen) = (BTreeMap::new(), HashSet::new());
    for Usage { name, param, kind, given, is_native, is_required } in
        scopes.flat_map(|scope| usages(rules, &scope))
    {
        let (default, value) = (json(param.and_then(|param| param.default.as_ref())), json(given));
        let key = (name.value.clone(), kind.name(), default.to_string(), value.to_string());
        let (path, line) = (name.span.file.name().to_owned(), name.span.line());
        let place = Place { path, line, native: is_native, required: is_required };
        if seen.insert((key.clone(), place.clone())) {
            let description = param.and_then(|param| param.description.clone());
            let row = Row {
                name: name.value,
                r#type: kind.name(),
                default,
                value,
                description,
                used: Vec::new(),
            };
            rows.entry(key).or_insert(row).used.push(place);
        }
    }
    rows.into_values().collect()
}

fn json(given: Option<&Given>) -> serde_json::Value {
    given.map(Given::to_json).unwrap_or_default()
}

fn table(out: &mut dyn Write, rows: &[Row]) -> io::Result<()> {
    let cells = |row: &Row| {
        let first = row.used.iter().find(|place| !place.native).unwrap_or(&row.used[0]);
        let mut place = format!("{}:{}", first.path, first.line);
        if row.used.len() > 1 {
            place += &format!(" and {} more", row.used.len() - 1);
        }
        if first.native {
            place += " (--native only)";
        }
        let is_missing = row.value.is_null() && row.used.iter().any(|place| place.required);
        let value = if is_missing { "(needed)".into() } else { cell(&row.value) };
        [
            row.name.clone(),
            row.r#type.into(),
            cell(&row.default),
            value,
            place,
            row.description.clone().unwrap_or_default(),
        ]
    };
    output::table(
        out,
        ["NAME", "TYPE", "DEFAULT", "VALUE", "USED IN", "DESCRIPTION"],
        rows.iter().map(cells),
    )
}

fn cell(value: &serde_json::Value) -> String {
    match value {
        serde_json::Value::Null => "-".into(),
        serde_json::Value::String(text) if !text.is_empty() => text.clone(),
        serde_json::Value::Array(members) => {
            let mut shown: Vec<_> = members.iter().take(SHOWN_MEMBERS).map(cell).collect();
            if members.len() > SHOWN_MEMBERS {
                shown.push(format!("{} more", members.len() - SHOWN_MEMBERS));
            }
            format!("[{}]", shown.join(", "))
        }
        serde_json::Value::Object(list) => match &list["members"] {
            serde_json::Value::Null => format!("lookup {}", cell(&list["lookup"])),
            count => format!("lookup {} ({count} in its file)", cell(&list["lookup"])),
        },
        other => other.to_string(),
    }
}
