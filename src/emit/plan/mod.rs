//! Turns a correlation into relational stages, which each language then prints.
//!
//! A chain of correlations is a tree with plain rules as its leaves. `layout` gives each leaf a
//! *scan* that reads its events as rows, and `mode` settles the window of each correlation. Then,
//! from the leaves up, each correlation adds stages that leave just the events which it picks.
//! The outermost one goes on to reduce them to a row for each alerting group.
//!
//! Each algorithm is written here once, and a language's `Abilities` say which it can run.
//!
//! A correlation *judges* an event by testing its condition at that event's time. On a schedule, an
//! event is *due* if this run, and not an earlier or a later one, has to judge it.

mod abilities;
mod aggregate;
mod expr;
mod grouped;
mod history;
mod hopping;
mod inputs;
mod joins;
mod layout;
mod listed;
mod liveness;
mod measures;
mod mode;
mod names;
mod novelty;
mod pairs;
mod percentile;
pub mod print;
mod report;
mod rows;
mod scan;
mod screen;
mod sequence;
mod stage;
mod sweep;
mod time;
mod values;
mod windows;

pub use abilities::{Abilities, Windowing};
pub use expr::{Call, Expr, Type, all, any, choose, integer};
pub use hopping::HOPS;
pub use names::Names;
pub use scan::{Binding, Scan, Usage};
pub use stage::*;

use self::expr::column;
use self::layout::{Layout, Node};
use self::mode::{Mode, Purpose};
use self::names::stem;
use self::report::{Context, MeasureColumns};
use self::rows::Rows;
use super::{Column, Notes, Options, summary};
use crate::ir::{Correlation, Detection, Effect, Fidelity, Kind};

/// The plan under way.
struct Planner<'a> {
    abilities: &'static Abilities,
    /// The column that holds an event's time.
    time: String,
    scans: &'a [Scan<'a>],
    context: Vec<Context>,
    collect_limit: usize,
    names: Names,
    tables: Vec<(String, Table)>,
    notes: &'a mut Notes,
}

/// Plans a correlation for a language, and has `print` write it unless the language cannot run it.
pub fn translate(
    detection: &Detection,
    correlation: &Correlation,
    abilities: &'static Abilities,
    options: Options,
    notes: &mut Notes,
    print: impl FnOnce(&mut Plan, &mut Notes) -> String,
) -> (String, Vec<Column>) {
    let mut plan = plan(detection, correlation, abilities, options, notes);
    let is_refused = notes.fidelity() == Fidelity::Unsupported;
    let text = if is_refused { String::new() } else { print(&mut plan, notes) };
    (text, plan.columns)
}

fn plan<'a>(
    detection: &'a Detection,
    correlation: &'a Correlation,
    abilities: &'static Abilities,
    options: Options,
    notes: &mut Notes,
) -> Plan<'a> {
    let purpose = if options.baseline { Purpose::Baseline } else { Purpose::Alerts };
    let mode = Mode::new(purpose, detection.window, options.schedule);
    let mut layout = Layout::default();
    layout.names.reserve(abilities.time);
    let mut node = layout.place(correlation, mode);
    mode.assign(&mut node, abilities.windowing);

    let collected = if options.baseline { &[][..] } else { &detection.collect };
    let sources: Vec<_> =
        collected.iter().filter_map(|field| Some((field, layout.context(&node, field)?))).collect();
    let Layout { scans, mut names, .. } = layout;
    scans.iter().for_each(|scan| names.reserve_all_of(scan.events));
    let context = sources.into_iter().map(|(field, source)| Context {
        name: names.fresh(&format!("{}_values", stem(field))),
        field: field.clone(),
        source,
    });
    let mut planner = Planner {
        abilities,
        time: abilities.time.to_owned(),
        scans: &scans,
        context: context.collect(),
        collect_limit: detection.collect_limit,
        names,
        tables: Vec::new(),
        notes,
    };
    planner.refuse_unwritable_names();
    let (mut rows, measured) = planner.outermost(&node);
    let columns = planner.report(&node, &mut rows, measured, detection.risk_score);
    let Planner { mut names, tables, .. } = planner;
    let [label, constant] = ["rule", "everyone"].map(|name| names.helper(name));
    liveness::complete_merges(&mut rows.table, &label);
    let summary = summary::sentences(correlation, node.mode.window, options.baseline);
    Plan { summary, scans, tables, result: rows.table, label, constant, columns, names }
}

impl Planner<'_> {
    /// Plans the correlation that alerts, which leaves a row for each alerting group.
    fn outermost(&mut self, node: &Node) -> (Rows, MeasureColumns) {
        if self.abilities.windowing == Windowing::GroupsOnly {
            return self.approximate(node, &[]);
        }
        let lists_events = self.abilities.windowing == Windowing::Hopping;
        let wanted: Vec<String> = self.context.iter().map(|c| c.source.clone()).collect();
        let mut rows = self.all_rows();
        if let Kind::Aggregate(aggregate) = &node.correlation.kind {
            // The measures that an alert shows keep their names, whatever inner ones are called.
            let held: Vec<_> =
                aggregate.measures.iter().map(|measure| self.names.fresh(&measure.name)).collect();
            match lists_events {
                true => self.gather_listed(node, &mut rows, &[]),
                false => self.gather(node, &mut rows, &wanted),
            }
            held.iter().for_each(|name| self.names.release(name));
            let measured = self.keep_alerting_groups(node, aggregate, &mut rows, &node.keys);
            return (rows, measured);
        }
        let started = match lists_events {
            true => self.pick_listed(node, &mut rows, &[]),
            false => self.pick(node, &mut rows, &wanted),
        };
        // Joins have left out the other runs' events already.
        if !(self.abilities.has_joins && matches!(node.correlation.kind, Kind::Sequence(_))) {
            rows.table.filter(node.belongs_to_this_run(self.time()));
        }
        let measured = self.count_matches(node, &mut rows, started);
        (rows, measured)
    }

    /// Leaves, of a correlation's rows, the events that it picks, with the `wanted` columns.
    /// Returns when each match began.
    fn pick(&mut self, node: &Node, rows: &mut Rows, wanted: &[String]) -> Expr {
        match &node.correlation.kind {
            Kind::Sequence(sequence) if self.abilities.has_joins => {
                return self.joined_sequence(node, sequence, rows, wanted);
            }
            _ => self.gather(node, rows, wanted),
        }
        match &node.correlation.kind {
            Kind::Sequence(sequence) => return self.sequence(node, sequence, rows),
            Kind::Aggregate(aggregate) => self.keep_passing_events(node, aggregate, rows),
            Kind::NewValue { lookback, .. } => self.new_value(node, *lookback, rows),
            Kind::UnusualValue { percent, history, .. } => {
                self.unusual_value(node, *percent, *history, rows);
            }
        }
        self.time()
    }

    /// Refuses a key or a measured field whose name would put a raw control character in the query.
    fn refuse_unwritable_names(&mut self) {
        let has_control = |scan: &Scan| {
            let mut stored = scan.bindings.iter().map(|binding| scan.recipe(binding.field).stored);
            stored.any(|field| field.name.contains(char::is_control))
        };
        if !self.abilities.escapes_names && self.scans.iter().any(has_control) {
            self.refuse("cannot name a field that has a control character");
        }
    }

    fn time(&self) -> Expr {
        column(&self.time)
    }

    fn uses_pairs(&self) -> bool {
        self.abilities.windowing == Windowing::Pairs
    }

    /// Notes how the plan for `node` departs from its meaning.
    fn note(&mut self, node: &Node, effect: Effect, reason: &str) {
        match node.mode.purpose {
            Purpose::Feed => self.notes.add_on_feed(effect, reason),
            Purpose::Alerts | Purpose::Baseline => self.notes.add_on_alerts(effect, reason),
        }
    }

    /// The same, for a reason that is worded as "in LANGUAGE" and then `what` happens.
    fn note_in_language(&mut self, node: &Node, effect: Effect, what: &str) {
        self.note(node, effect, &format!("in {} {what}", self.abilities.name));
    }

    /// Notes what the language cannot do. `lack` follows its name.
    fn refuse(&mut self, lack: &str) {
        self.notes.add(Effect::Unsupported, &format!("{} {lack}", self.abilities.name), "");
    }
}
