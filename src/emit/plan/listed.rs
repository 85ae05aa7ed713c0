//! Picks events in a language that cannot show a row its group.
//!
//! A grouping lists the times of a group's events beside its aggregates, and taking that list apart
//! gives a row for each time again. The other columns come back as the values of the whole group.
//! The rows of other rules pass through as groups of their own.

use super::Planner;
use super::expr::{Expr, Type, all, any, choose, column, integer};
use super::layout::{Child, Node};
use super::measures::WindowRows;
use super::mode::Purpose;
use super::rows::Rows;
use super::stage::{Aggregation, Cells, Reducer};
use super::values::ignores_repeats;
use crate::ir::{Aggregate, Comparison, Effect, Kind, Sequence, WindowMode};

/// What has to survive the groupings of one correlation.
struct Carried {
    /// The correlation's keys, and what keeps the rows of other rules apart.
    keys: Vec<String>,
    /// The columns that are read later, as lists.
    lists: Vec<Aggregation>,
    /// The column that holds each group's label, if other rules have rows.
    label: Option<String>,
}

fn list_of(name: &str) -> Reducer {
    Reducer::Set { column: name.to_owned(), cells: Cells::Lists, limit: None }
}

/// A correlation, and all those beneath it.
fn chain<'n, 'a>(node: &'n Node<'a>) -> Vec<&'n Node<'a>> {
    let inner = node.inputs.iter().flatten().flat_map(|child| match child {
        Child::Node(inner) => chain(inner),
        Child::Scan(_) => Vec::new(),
    });
    [node].into_iter().chain(inner).collect()
}

/// Whether it matters to a correlation how many events are alike.
fn counts_events(node: &Node) -> bool {
    matches!(&node.correlation.kind, Kind::Aggregate(it) if !ignores_repeats(it))
}

impl Planner<'_> {
    /// Makes `rows` hold the events that take part in a correlation, which lies beneath `above`.
    pub(super) fn gather_listed(&mut self, node: &Node, rows: &mut Rows, above: &[&Node]) {
        for child in node.inputs.iter().flatten() {
            if let Child::Node(inner) = child {
                self.pick_listed(inner, rows, &[above, &[node]].concat());
                let whole = chain(above.first().unwrap_or(&node));
                if whole.iter().any(|it| counts_events(it) && !std::ptr::eq(*it, inner)) {
                    let what = "a chain takes a group's events at one instant for one event";
                    self.note_in_language(inner, Effect::MayMiss, what);
                }
            }
        }
        self.admit(node, rows, &node.arrays);
    }

    /// Leaves the events that a correlation picks. Returns when each match began.
    pub(super) fn pick_listed(&mut self, node: &Node, rows: &mut Rows, above: &[&Node]) -> Expr {
        self.gather_listed(node, rows, above);
        let mut started = self.time();
        let carried = match &node.correlation.kind {
            Kind::Aggregate(aggregate) if node.correlation.kind.is_monotone() => {
                self.list_passing_events(node, aggregate, rows, above)
            }
            Kind::Aggregate(_) => {
                self.refuse(
                    "can feed a correlation with another's counts only if those are floors",
                );
                return started;
            }
            Kind::Sequence(sequence) => {
                started = column(&self.names.helper("started"));
                self.list_runs(node, sequence, rows, above)
            }
            Kind::NewValue { .. } => self.list_new_values(node, rows, above),
            Kind::UnusualValue { .. } => {
                self.refuse("cannot compare an event with its group's usual value");
                return started;
            }
        };
        let mut unpicked = node.every_input();
        unpicked.retain(|&input| !node.correlation.kind.can_pick(input));
        rows.forget(node, &unpicked);
        rows.summarized = false;
        if node.mode.purpose == Purpose::Feed {
            self.take_lists_apart(node, rows, &carried, above);
        }
        started
    }

    /// Gives the columns that correlations read one value a row again. Context stays in lists.
    fn take_lists_apart(
        &mut self,
        node: &Node,
        rows: &mut Rows,
        carried: &Carried,
        above: &[&Node],
    ) {
        let chain = chain(above[0]);
        let read: Vec<_> = chain.iter().flat_map(|each| each.columns()).collect();
        if chain.iter().any(|each| !each.arrays.is_empty()) {
            self.refuse("cannot take an array apart in a chain of correlations");
        }
        for list in carried.lists.iter().filter(|list| read.contains(&&list.name)) {
            self.expand(rows, &list.name, &[]);
        }
        let what = "an inner correlation gives each of its events the values of its whole group";
        self.note_in_language(node, Effect::MayOverReport, what);
    }

    /// Prepares the rows for a grouping by `keys`, and says what that has to carry along.
    fn carry(
        &mut self,
        node: &Node,
        rows: &mut Rows,
        above: &[&Node],
        keys: Vec<String>,
    ) -> Carried {
        let (own, foreign) = (node.scans(), rows.foreign(node));
        let mut carried = Carried { keys, lists: Vec::new(), label: None };
        // No later stage reads a column that only this correlation and those beneath it have asked for.
        let scans = self.scans;
        let mut wanted: Vec<&String> = self.context.iter().map(|it| &it.source).collect();
        let is_bound = |name: &&String| own.iter().any(|&scan| scans[scan].binding(name).is_some());
        wanted.extend(above.iter().flat_map(|outer| outer.columns()).filter(is_bound));
        let picked = wanted.len();
        let others = rows.scans().filter(|scan| !own.contains(scan));
        let bound = others.flat_map(|scan| &scans[scan].bindings).map(|it| &it.column);
        wanted.extend(bound.filter(|name| !rows.dropped.contains(*name)));
        for (position, name) in wanted.into_iter().enumerate() {
            if !carried.keys.contains(name) && carried.lists.iter().all(|it| it.name != *name) {
                let pickable = if position < picked { rows.pickable(node) } else { Expr::FALSE };
                let when = any([foreign.clone(), pickable]);
                carried.lists.push(list_of(name).named(name).only(when));
            }
        }
        let is_kept = |name: &&String| {
            carried.keys.contains(name) || carried.lists.iter().any(|it| it.name == **name)
        };
        let columns = scans.iter().flat_map(|scan| &scan.bindings).map(|it| &it.column);
        rows.dropped.extend(columns.filter(|name| !is_kept(name)).cloned());
        if foreign != Expr::FALSE {
            let [rule, label, moment] =
                ["rule", "next_rule", "other_time"].map(|name| self.names.helper(name));
            let picked = node.inputs[node.correlation.judged()[0]][0].picked_scans()[0];
            let own_label = Expr::Text(scans[picked].label.clone());
            rows.table.extend(&label, choose(foreign.clone(), column(&rule), own_label));
            rows.table.extend(&moment, choose(foreign, self.time(), Expr::Null(Type::Time)));
            carried.keys.extend([label.clone(), moment]);
            carried.label = Some(label);
        }
        carried
    }

    /// Groups by the carried keys and `finer` ones.
    fn regroup(
        &mut self,
        rows: &mut Rows,
        carried: &Carried,
        finer: &[String],
        aggregates: Vec<Aggregation>,
    ) {
        rows.summarize(&[&carried.keys, finer].concat(), aggregates);
        if let Some(label) = &carried.label {
            rows.table.extend(&self.names.helper("rule"), column(label));
        }
    }

    /// Lists the times of the rows that pass `when`, and those of other rules.
    fn times(&mut self, node: &Node, rows: &Rows, when: Expr) -> Aggregation {
        let name = self.names.helper("event_time");
        list_of(&self.time).named(&name).only(any([rows.foreign(node), when]))
    }

    /// Makes a row of each listed time, as an event at that time.
    fn restore_times(&mut self, rows: &mut Rows) {
        let times = self.names.helper("event_time");
        rows.table.filter(Expr::Present(times.clone()));
        self.expand(rows, &times, &[]);
        rows.table.extend(&self.time, column(&times));
    }

    fn list_passing_events(
        &mut self,
        node: &Node,
        aggregate: &Aggregate,
        rows: &mut Rows,
        above: &[&Node],
    ) -> Carried {
        let measures = self.measures(node, aggregate, rows, WindowRows::Groups);
        let carried = self.carry(node, rows, above, node.keys.clone());
        let (mut window, mut judged) = (Vec::new(), Expr::TRUE);
        if node.mode.window == WindowMode::Sliding {
            let (number, ahead) = self.hop(node, aggregate, rows);
            (window, judged) = (vec![number], column(&ahead).equals(integer(0)));
            rows.table.filter(any([rows.own(node), judged.clone()]));
        } else {
            let what = "an inner correlation also counts the later events of its window";
            self.note_in_language(node, Effect::MayOverReport, what);
            if node.mode.window == WindowMode::Fixed {
                window.push(self.names.helper("window_start"));
                rows.table.extend(&window[0], self.time().bucket(node.correlation.timespan));
            }
        }
        let times = self.times(node, rows, judged);
        let aggregates = [&measures.aggregates[..], &[times], &carried.lists].concat();
        self.regroup(rows, &carried, &window, aggregates);
        rows.extend_all(&measures.finish);
        rows.table.filter(any([rows.foreign(node), measures.condition()]));
        self.restore_times(rows);
        carried
    }

    /// A value is new for a timespan after its first event in the searched range.
    fn list_new_values(&mut self, node: &Node, rows: &mut Rows, above: &[&Node]) -> Carried {
        let what = "a value is new only once in the searched range, even if it returns after the look-back";
        self.note_in_language(node, Effect::MayMiss, what);
        let carried = self.carry(node, rows, above, node.required());
        let first = self.names.helper("first_sighting");
        let sighting = Reducer::Min(self.time(), Type::Time).named(&first);
        let aggregates = [&[sighting, self.times(node, rows, Expr::TRUE)], &carried.lists[..]];
        self.regroup(rows, &carried, &[], aggregates.concat());
        self.restore_times(rows);
        let end = column(&first).later(node.correlation.timespan);
        rows.table.filter(self.time().is(Comparison::AtMost, end));
        carried
    }

    /// Lists each step's times, and tries their combinations.
    fn list_runs(
        &mut self,
        node: &Node,
        sequence: &Sequence,
        rows: &mut Rows,
        above: &[&Node],
    ) -> Carried {
        if node.mode.purpose != Purpose::Feed {
            let what =
                "a sequence's alert lists the values of all its group's events of the last step";
            self.note_in_language(node, Effect::MayOverReport, what);
        }
        let carried = self.carry(node, rows, above, node.keys.clone());
        let (last, foreign) = (sequence.gaps.len() - 1, rows.foreign(node));
        let mut steps = Vec::new();
        for (input, step) in node.correlation.inputs.iter().enumerate() {
            let when = rows.from(node, &[input]);
            steps.push(if input == last {
                self.times(node, rows, when)
            } else {
                let name = self.names.fresh(&format!("{}_time", step.name));
                list_of(&self.time).named(&name).only(when)
            });
        }
        self.regroup(rows, &carried, &[], [&steps[..], &carried.lists].concat());
        let at = |step: usize| column(&steps[step].name);
        let whole = all(steps[..=last].iter().map(|step| Expr::Present(step.name.clone())));
        rows.table.filter(any([foreign.clone(), whole]));
        self.expand(rows, &steps[0].name, &[]);
        for (step, &gap) in sequence.gaps.iter().enumerate().skip(1) {
            self.expand(rows, &steps[step].name, &[]);
            let follows = at(step - 1).later(gap).is(Comparison::Less, at(step));
            let fits = all([follows, node.in_one_window(at(0), at(step))]);
            rows.table.filter(any([foreign.clone(), fits]));
        }

        let started = self.names.helper("started");
        let mut aggregates = vec![Reducer::Max(at(0), Type::Time).named(&started)];
        let mut passes = Expr::TRUE;
        if let Some(absent) = steps.get(last + 1) {
            self.expand(rows, &absent.name, &[]);
            let followers = self.names.helper("followers");
            let after = at(last + 1).is(Comparison::Greater, at(last));
            let inside = all([after, node.in_one_window(at(last), at(last + 1))]);
            aggregates.push(Reducer::Count.named(&followers).only(inside));
            passes = all([column(&followers).equals(integer(0)), node.may_pick_at(at(last))]);
        }
        aggregates.extend(carried.lists.iter().cloned().map(Aggregation::again));
        self.regroup(rows, &carried, &[steps[last].name.clone()], aggregates);
        rows.table.filter(any([foreign, passes]));
        rows.table.extend(&self.time, at(last));
        carried
    }
}
