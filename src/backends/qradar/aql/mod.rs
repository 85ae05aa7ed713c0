//! IBM QRadar AQL.

mod arrays;
mod derive;
mod dialect;
mod lookup;
mod properties;
mod scans;
mod scope;
mod stages;

use stages::TIME;

use super::fields::{self, PAYLOAD, built_in};
use super::log_source_types;
use std::sync::LazyLock;

use crate::emit::condition::{Expr, Typed, inputs, translate};
use crate::emit::plan;
use crate::emit::text::doubled;
use crate::emit::wrap::{Wrapping, gaps};
use crate::emit::{Column, Emitter, Notes, Options, Schedule};
use crate::ir::{
    Correlation, Definition, Detection, Duration, Effect, Events, Extraction, Field, FieldType,
    Predicate, WindowMode,
};
pub use derive::Scalar;
use derive::{derive, resolve};
use dialect::Ariel;
pub use dialect::SYNTAX;
pub use properties::{custom, note_filled_key, note_needed};

/// Without a time clause, QRadar searches the last minute.
pub const DEFAULT_RANGE: &str = "LAST 24 HOURS";

pub static EMITTER: Emitter = Emitter {
    extension: "aql",
    line_comment: |line| format!("/* {} */", line.replace("*/", "* /").replace("/*", "/ *")),
    wrapping: Wrapping {
        gaps: LazyLock::new(|| gaps(&["'[^']*'", r#""[^"]*""#], "/*")),
        fit: |around| around.as_statement(),
    },
    joins_lists: |_| None,
    plain: |detection, rule, options, notes| plain(rule, detection.risk_score, options, notes),
    correlation,
};

fn correlation(
    detection: &Detection,
    rule: &Correlation,
    options: Options,
    notes: &mut Notes,
) -> (String, Vec<Column>) {
    properties::note_needed(&detection.rule.leaves(), notes);
    plan::translate(detection, rule, &stages::ABILITIES, options, notes, |plan, notes| {
        stages::correlation(plan, search_range(detection, options), notes)
    })
}

/// How far back a correlation searches, since an AQL query has to say.
fn search_range(detection: &Detection, options: Options) -> Duration {
    let reach = detection.rule.reach();
    match options.schedule {
        Some(schedule) => reach + schedule.interval + schedule.delay,
        None if detection.window == WindowMode::Range => reach,
        None => Duration::DAY * (reach.seconds() / Duration::DAY.seconds() + 1),
    }
}

pub fn plain(rule: &Events, risk_score: Option<u8>, options: Options, notes: &mut Notes) -> String {
    properties::note_needed(&[rule], notes);
    let listed = options.fields.iter().filter(|it| !it.field.is_derived());
    let listed: Vec<_> = listed.map(|it| scalar(rule, &it.field, notes).value).collect();
    let mut columns = vec![if listed.is_empty() { evidence(rule) } else { listed }.join(", ")];
    for (at, derived) in rule.derived.iter().enumerate() {
        let mut remarks = Notes::default();
        let Scalar { value, present } = derive(derived, &rule.derived[..at], &mut remarks);
        // An inexact column does not change which events are picked, but there has to be a column.
        for note in remarks.into_vec().into_iter().filter(|note| note.effect == Effect::Unsupported)
        {
            notes.push(note);
        }
        let (present, alias) = (present.operand(&SYNTAX), alias(rule, &derived.name));
        columns.push(format!("IF {present} THEN {value} ELSE '' AS {alias}"));
    }
    columns.extend(risk_score.map(|score| format!("{score} AS risk_score")));
    let separator = if rule.derived.is_empty() { ", " } else { ",\n    " };
    let mut lines = vec![format!("SELECT {} FROM events", columns.join(separator))];
    let filter = Expr::all([events(rule, notes)].into_iter().chain(options.schedule.map(due)));
    lines.extend((!filter.is_true()).then(|| filter.block("WHERE ", &SYNTAX)));
    lines.push(match options.schedule {
        Some(schedule) => stages::last(schedule.interval + schedule.delay),
        None => DEFAULT_RANGE.to_owned(),
    });
    lines.join("\n")
}

/// `*` gives a few built-in fields only, so the event's time, the tested properties and the payload
/// follow it wherever a pipeline has said what the events are.
fn evidence(rule: &Events) -> Vec<String> {
    let mut columns = vec!["*".to_owned()];
    if !rule.source.locations.is_empty() || rule.source.connector.is_some() {
        columns.push(TIME.to_owned());
        let tested = rule.predicate.fields().into_iter().map(|field| field.name.as_str());
        let addresses = ["sourceaddress", "destinationaddress"];
        let addresses = addresses.into_iter().filter(|&it| tested.clone().any(|name| name == it));
        columns.extend(
            addresses.chain(custom(rule).iter().map(|field| field.name.as_str())).map(name),
        );
        columns.push(PAYLOAD.to_owned());
    }
    columns
}

/// The column that shows a derived field. An alias hides a property of its name in any case, so it
/// has a prefix.
fn alias(rule: &Events, derived: &str) -> String {
    let mut alias = format!("derived_{derived}");
    while inputs(rule).any(|field| !field.is_derived() && field.name.eq_ignore_ascii_case(&alias)) {
        alias.push('_');
    }
    name(&alias)
}

/// Whether it falls to this run of a schedule to report an event. QRadar sets `starttime` on
/// arrival, whatever the clock of the log source says.
fn due(Schedule { interval, delay }: Schedule) -> Expr {
    let bounds = [(" >= ", interval + delay), (" < ", delay)];
    Expr::all(bounds.map(|(operator, ago)| {
        Expr::infix("starttime", operator, format!("NOW() - {}", ago.millis()))
    }))
}

/// The condition that picks a rule's events. QRadar tests its parts in order, so the indexed log
/// source type comes first, and a scan of the payload last.
pub fn events(rule: &Events, notes: &mut Notes) -> Expr {
    let (ids, names): (Vec<_>, Vec<_>) = rule
        .source
        .locations
        .iter()
        .cloned()
        .partition(|it| log_source_types::written_id(it).is_some());
    let names = names.iter().map(|name| string(name)).collect();
    let source = (!rule.source.locations.is_empty()).then(|| {
        let types = [("devicetype", ids), ("LOGSOURCETYPENAME(devicetype)", names)];
        Expr::any(types.map(|(field, values)| Expr::one_of(field, [" = ", " IN "], values)))
    });
    let scanned = derived_from_payload(rule);
    let is_scan =
        |part: &&Predicate| part.has_keyword() || part.reads(|it| scanned.contains(&&*it.name));
    let [(own_scans, own), (added_scans, added)] = [&rule.predicate, &rule.source.scope]
        .map(|whole| whole.conjuncts().iter().partition::<Vec<_>, _>(is_scan));
    let whole = Predicate::all([added, own, own_scans, added_scans].concat().into_iter().cloned());
    Expr::all(source.into_iter().chain([translate(&Ariel::new(rule), &whole, notes)]))
}

/// The payload, and the fields that are computed from it.
fn derived_from_payload(rule: &Events) -> Vec<&str> {
    let mut scanned = vec![PAYLOAD];
    for derived in &rule.derived {
        if derived.inputs().any(|input| scanned.contains(&input.name.as_str())) {
            scanned.push(&derived.name);
        }
    }
    scanned
}

/// A built-in property as it is, and a custom one in quotes.
pub fn name(name: &str) -> String {
    if built_in(name).is_some() { name.to_owned() } else { doubled('"', name) }
}

/// Whether a word means something to AQL, and so cannot be a bare alias.
fn is_keyword(word: &str) -> bool {
    const KEYWORDS: &str = "and as asc avg between by case count days desc distinct else end events false \
        first flows from group having hours if ilike imatches in into is last like limit matches max min \
        minutes not null or order payload search select start stop sum text then true when where";
    fields::find(word).is_some()
        || KEYWORDS.split(' ').any(|keyword| keyword.eq_ignore_ascii_case(word))
}

pub fn string(text: &str) -> String {
    doubled('\'', text)
}

/// A property of the rule's events, or the formula of a field that the rule derives.
pub fn scalar(rule: &Events, field: &Field, notes: &mut Notes) -> Scalar {
    resolve(&rule.derived, field, notes)
}

/// A field's value as a number.
pub fn number(rule: &Events, field: &Field, notes: &mut Notes) -> String {
    let value = scalar(rule, field, notes).value;
    let kind = stored_in(rule, field, field.kind.unwrap_or(FieldType::Number));
    dialect::number(Typed { field, kind }, &value)
}

/// A property has one type for all rules. So one that a pipeline defines is text unless it is
/// declared, whatever this rule compares it with.
pub fn stored_in(rule: &Events, field: &Field, kind: FieldType) -> FieldType {
    match rule.source.definitions.get(&field.name) {
        Some(Definition { extraction: Some(Extraction::JsonArray(_)), .. }) => FieldType::String,
        Some(it) if field.kind.is_none() && *it != Definition::default() => FieldType::String,
        _ => stored(field, kind),
    }
}

fn stored(field: &Field, kind: FieldType) -> FieldType {
    match kind {
        _ if field.is_derived() => FieldType::String,
        // A property is text, a number, an address or a time.
        FieldType::Boolean | FieldType::Text | FieldType::Dynamic => {
            built_in(&field.name).unwrap_or(FieldType::String)
        }
        kind => built_in(&field.name).unwrap_or(kind),
    }
}
