//! Reads the exported results of a survey.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use serde_json::Value;

use super::probe::{EVENTS, FILLED, LONGEST_LAG, late_columns};
use crate::backends;
use crate::diagnostic::{Code, Diagnostic, Result, SourceFile, Span};
use crate::events::{self, Body, json, take_objects};
use crate::target::Target;

/// What a site has, by the column that identifies each row.
pub struct Counts {
    pub target: Target,
    /// The first row, for messages about the whole survey.
    origin: Span,
    rows: BTreeMap<String, Row>,
}

#[derive(Default)]
pub struct Row {
    pub events: f64,
    /// In seconds.
    pub longest_lag: f64,
    /// The other counts, by column.
    pub counts: BTreeMap<String, f64>,
}

impl Counts {
    /// `None` if there are no files. Rows for the same log source add up.
    pub fn read(paths: &[PathBuf]) -> Result<Option<Self>> {
        let mut counts = None;
        for path in paths {
            let file = SourceFile::read(path)?;
            let rows = rows(&file)?;
            if rows.is_empty() {
                return Err(invalid("the survey has no rows", &Span::line_of(&file, 1)));
            }
            for (place, cells) in rows {
                let found = cells.keys().find_map(|name| Some((name, target_of(name)?)));
                let (column, target) =
                    found.ok_or_else(|| invalid("this is not a row of a survey", &place))?;
                let fresh = || Self { target, origin: place.clone(), rows: BTreeMap::new() };
                let counts = counts.get_or_insert_with(fresh);
                if counts.target != target {
                    let message =
                        format!("this row is from {target}, and others from {}", counts.target);
                    return Err(invalid(&message, &place));
                }
                let row = counts.rows.entry(column.clone()).or_default();
                row.add(column, &cells).map_err(|message| invalid(&message, &place))?;
            }
        }
        Ok(counts)
    }

    /// The first of these targets that is the surveyed SIEM, or an error.
    pub fn among(&self, targets: &[Target]) -> Result<Target> {
        let is_surveyed = |it: &Target| std::ptr::eq(it.backend(), self.target.backend());
        targets.iter().copied().find(is_surveyed).ok_or_else(|| {
            let names: Vec<_> = targets.iter().map(Target::to_string).collect();
            let message = format!("the survey is from {}, not {}", self.target, names.join(" or "));
            invalid(&message, &self.origin)
        })
    }

    pub(super) fn row(&self, column: &str) -> Option<&Row> {
        self.rows.get(column)
    }
}

impl Row {
    fn add(&mut self, column: &str, cells: &Body) -> std::result::Result<(), String> {
        let events = count(column, &cells[column])?.ok_or(format!("`{column}` is empty"))?;
        // A row with no events says nothing of their fields.
        if events == 0.0 {
            return Ok(());
        }
        self.events += events;
        for (name, cell) in cells {
            if name == LONGEST_LAG {
                self.longest_lag = self.longest_lag.max(number(name, cell)?.unwrap_or_default());
            } else if (name.starts_with(FILLED) || late_columns().any(|it| it.0 == *name))
                && let Some(count) = count(name, cell)?
            {
                *self.counts.entry(name.clone()).or_default() += count;
            }
        }
        Ok(())
    }
}

fn count(name: &str, cell: &Value) -> std::result::Result<Option<f64>, String> {
    match number(name, cell)? {
        Some(..0.0) => Err(format!("`{name}` is a count, and cannot be negative")),
        count => Ok(count),
    }
}

/// A console may set thousands apart, and write a missing value as a word or a dash.
fn number(name: &str, cell: &Value) -> std::result::Result<Option<f64>, String> {
    let text = json::spelling(cell).or(cell.as_str()).map_or(cell.to_string(), str::to_lowercase);
    let text = text.replace([',', ' ', '\u{a0}', '\u{202f}'], "");
    if ["", "-", "null", "(null)", "none", "n/a", "nan"].contains(&text.as_str()) {
        return Ok(None);
    }
    let number = text.parse().ok().filter(|number: &f64| number.is_finite());
    number.map(Some).ok_or_else(|| format!("`{name}` is not a number"))
}

/// The SIEM whose events a column counts, if it is the one that identifies a row.
fn target_of(column: &str) -> Option<Target> {
    let (name, rest) = column.strip_prefix(EVENTS)?.split_once('_')?;
    let mark = rest.rsplit_once('_')?.1;
    let is_marked = mark.len() == 8 && mark.bytes().all(|byte| byte.is_ascii_hexdigit());
    let is_backend = backends::ALL.iter().any(|backend| backend.storage.name == name);
    Target::named(name).filter(|_| is_marked && is_backend)
}

/// Each row with its place, and with its names in lower case.
fn rows(file: &Arc<SourceFile>) -> Result<Vec<(Span, Body)>> {
    let mut rows = Vec::new();
    for (above, text) in exports(file.text()) {
        let unreadable = |cause: std::io::Error| {
            invalid(&format!("the survey cannot be read: {cause}"), &Span::line_of(file, above + 1))
        };
        for record in events::records(text.as_bytes()).map_err(unreadable)? {
            for (number, body) in record.map_err(unreadable)?.parse() {
                let place = Span::line_of(file, above + number);
                let mut body = body.map_err(|cause| {
                    invalid(&format!("this is not a row of a survey: {cause}"), &place)
                })?;
                // A response may hold its rows under one key.
                let only = (body.len() == 1).then(|| body.values_mut().find_map(take_objects));
                for row in only.flatten().unwrap_or_else(|| vec![body]) {
                    let cells = row.into_iter().map(|(name, cell)| (name.to_lowercase(), cell));
                    rows.push((place.clone(), cells.collect()));
                }
            }
        }
    }
    Ok(rows)
}

/// Cuts joined exports apart, since each table has a header of its own. Each comes with the number
/// of lines above it.
fn exports(text: &str) -> Vec<(usize, String)> {
    let (mut exports, mut in_table) = (vec![(0, String::new())], false);
    for (above, line) in text.lines().enumerate() {
        let line = line.trim_start_matches('\u{feff}');
        let is_json = line.starts_with(['{', '[']);
        let is_header = !line.contains(':') && line.contains(EVENTS) && line.contains("late_");
        if is_header || in_table && is_json {
            exports.push((above, String::new()));
            in_table = is_header;
        }
        if let Some((_, export)) = exports.last_mut() {
            export.extend([line, "\n"]);
        }
    }
    exports.retain(|(_, export)| !export.trim().is_empty());
    exports
}

fn invalid(message: &str, place: &Span) -> Diagnostic {
    Diagnostic::new(Code::InvalidSurvey, message).at(place).help(
        "run the queries that `sigc survey` prints on one SIEM, and export their results as CSV or JSON",
    )
}
