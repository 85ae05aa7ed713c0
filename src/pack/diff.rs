//! Compares two packs rule by rule. It reads only their files, so either may be an older release's.

use std::collections::HashMap;

use serde_json::Value;
use similar::TextDiff;

use super::Files;
use super::manifest::LeftOut;
use super::text::slug;
use crate::target::Target;

/// The keys of a manifest's rule that a reviewer is shown.
const FACTS: [&str; 12] = [
    "title",
    "level",
    "status",
    "mode",
    "language",
    "fidelity",
    "schedule",
    "filters",
    "values",
    "tuning",
    "techniques",
    "notes",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Added,
    Removed,
    Changed,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Added, Self::Removed, Self::Changed];

    pub fn name(self) -> &'static str {
        match self {
            Self::Added => "added",
            Self::Removed => "removed",
            Self::Changed => "changed",
        }
    }
}

pub struct Change {
    pub kind: Kind,
    pub title: String,
    pub path: String,
    /// A line for each fact that differs, or that a new rule has.
    pub facts: Vec<String>,
    /// The hunks of a unified diff, which are none if the query is the same.
    pub query: String,
}

/// The rules of a manifest, and the queries in the files beside it.
pub(super) struct Side<'a> {
    rules: &'a [Value],
    queries: HashMap<String, String>,
}

impl<'a> Side<'a> {
    pub fn new(target: Option<Target>, rules: &'a [Value], files: &Files) -> Self {
        let queries = target.map(|target| (target.backend().commands.pack.queries)(files));
        Self { rules, queries: queries.unwrap_or_default() }
    }

    fn by_id(&self) -> HashMap<&'a str, &'a Value> {
        self.rules.iter().map(|rule| (id(rule), rule)).collect()
    }

    /// Each backend files a query under one of these keys, which `names` gave out.
    fn query(&self, rule: &Value) -> Option<String> {
        let (slug, mark) = (slug(text(&rule["title"])), id(rule).replace('-', ""));
        let marked = |mark: &str| format!("{slug}_{mark}");
        let (long, short) = (marked(&mark), marked(mark.get(..8).unwrap_or_default()));
        let keys = [id(rule), text(&rule["installed_name"]), &long, &short, &slug];
        let query = keys.into_iter().find_map(|key| self.queries.get(key))?;
        Some(query.lines().flat_map(|line| [line, "\n"]).collect())
    }
}

pub(super) fn changes(old: &Side, new: &Side, left_out: &[LeftOut]) -> Vec<Change> {
    let change = |kind, rule: &Value, facts, query| Change {
        kind,
        title: text(&rule["title"]).to_owned(),
        path: text(&rule["path"]).to_owned(),
        facts,
        query,
    };
    let (olds, news, mut changes) = (old.by_id(), new.by_id(), Vec::new());
    for rule in new.rules {
        let Some(before) = olds.get(id(rule)) else {
            let facts = ["level", "fidelity", "schedule", "filters"].into_iter();
            let facts = facts.filter(|&key| rule[key].as_array().is_none_or(|it| !it.is_empty()));
            let facts = facts.map(|key| format!("{key}: {}", shown(&rule[key]))).collect();
            let query = hunks("", &new.query(rule).unwrap_or_default());
            changes.push(change(Kind::Added, rule, facts, query));
            continue;
        };
        let mut facts: Vec<_> =
            FACTS.iter().flat_map(|key| differences(key, before.get(key), rule.get(key))).collect();
        let query = match (old.query(before), new.query(rule)) {
            (Some(before), Some(after)) => hunks(&before, &after),
            (None, Some(after)) => {
                facts.push("query: the earlier one could not be read".into());
                hunks("", &after)
            }
            (_, None) => String::new(),
        };
        if !facts.is_empty() || !query.is_empty() {
            changes.push(change(Kind::Changed, rule, facts, query));
        }
    }
    let mut reasons = HashMap::<&str, Vec<_>>::new();
    for LeftOut { path, notes, .. } in left_out {
        reasons.entry(path).or_default().push(format!("left out: {}", notes.join("; ")));
    }
    for rule in old.rules.iter().filter(|rule| !news.contains_key(id(rule))) {
        let facts = reasons.get(text(&rule["path"])).cloned().unwrap_or_default();
        changes.push(change(Kind::Removed, rule, facts, String::new()));
    }
    changes
}

/// A fact that one side does not record is no difference.
fn differences(key: &str, old: Option<&Value>, new: Option<&Value>) -> Vec<String> {
    match (old, new) {
        (Some(Value::Object(old)), Some(Value::Object(new))) if key == "schedule" => {
            let of =
                |part: &String| differences(&format!("{key} {part}"), old.get(part), new.get(part));
            new.keys().flat_map(of).collect()
        }
        (Some(Value::Object(old)), Some(Value::Object(new))) => {
            let names = new.keys().chain(old.keys().filter(|name| !new.contains_key(*name)));
            let differs = names.filter(|name| old.get(*name) != new.get(*name));
            let side = |value: Option<&Value>| value.map_or("none".into(), shown);
            differs
                .map(|name| format!("{name}: {} → {}", side(old.get(name)), side(new.get(name))))
                .collect()
        }
        (Some(old), Some(new)) if shown(old) != shown(new) => {
            vec![format!("{key}: {} → {}", shown(old), shown(new))]
        }
        _ => Vec::new(),
    }
}

/// A filter goes by its title and its file.
fn shown(value: &Value) -> String {
    let parts: Vec<_> = match value {
        Value::Null => Vec::new(),
        Value::String(text) => vec![text.clone()],
        Value::Array(members) => members.iter().map(shown).collect(),
        Value::Object(map) if map.contains_key("title") => {
            vec![format!("{} ({})", text(&value["title"]), text(&value["path"]))]
        }
        Value::Object(map) => map.iter().map(|(key, it)| format!("{key} {}", shown(it))).collect(),
        other => vec![other.to_string()],
    };
    if parts.is_empty() { "none".into() } else { parts.join(", ") }
}

fn hunks(old: &str, new: &str) -> String {
    TextDiff::from_lines(old, new).unified_diff().to_string()
}

fn id(rule: &Value) -> &str {
    text(&rule["installed_id"])
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}
