//! Correlations for a language that can only group. Each is planned as the grouping that comes
//! closest, with a note on the difference.

use super::Planner;
use super::aggregate::only_caps_counts;
use super::expr::{Expr, Type, all, column};
use super::history::Statistics;
use super::layout::{Child, Node};
use super::measures::Measures;
use super::report::MeasureColumns;
use super::rows::Rows;
use super::stage::{Reducer, Stage};
use super::windows::with_key;
use crate::ir::{Aggregate, Comparison, Duration, Effect, Kind, Sequence, Statistic, WindowMode};

impl Planner<'_> {
    /// Leaves a row for each alerting group, split further by the columns that are `wanted`.
    pub(super) fn approximate(&mut self, node: &Node, wanted: &[String]) -> (Rows, MeasureColumns) {
        let keys = wanted.iter().fold(node.keys.clone(), |keys, key| with_key(&keys, key));
        let mut rows = self.grouped_input(node, &keys);
        let measured = match &node.correlation.kind {
            Kind::Aggregate(aggregate) => {
                if node.mode.replaces_sliding {
                    self.note_replaced_window(node, aggregate);
                }
                self.keep_alerting_groups(node, aggregate, &mut rows, &keys)
            }
            Kind::Sequence(sequence) => self.compare_step_times(node, sequence, &mut rows, &keys),
            Kind::NewValue { .. } | Kind::UnusualValue { .. } => {
                self.refuse("cannot compare an event with its group's earlier events");
                MeasureColumns::default()
            }
        };
        (rows, measured)
    }

    /// The events of the plain rules, or the groups of one inner correlation as events.
    fn grouped_input(&mut self, node: &Node, keys: &[String]) -> Rows {
        if let Some(reason) = self.abilities.array_refusal.filter(|_| !node.arrays.is_empty()) {
            self.notes.add(Effect::Unsupported, reason, "");
        }
        let children: Vec<&Child> = node.inputs.iter().flatten().collect();
        let [Child::Node(inner)] = children[..] else {
            if children.iter().any(|child| matches!(child, Child::Node(_))) {
                self.refuse("has no join, so it cannot set a correlation beside another rule");
            }
            return self.all_rows();
        };
        let what = "an inner correlation yields one event for each group, at its last match";
        self.note_in_language(inner, Effect::MayDiffer, what);
        let sources = self.context.iter().map(|context| &context.source);
        let read_above = keys.iter().chain(node.columns()).chain(sources);
        let wanted = read_above.fold(Vec::new(), |wanted, name| with_key(&wanted, name));
        let (mut rows, _) = self.approximate(inner, &wanted);
        let last = column(&self.last_seen());
        let mut kept: Vec<_> = wanted.iter().map(|name| (name.clone(), column(name))).collect();
        kept.push((self.time.clone(), last));
        rows.table.push(Stage::Keep(kept));
        rows.table.filter(all(node.required().into_iter().map(Expr::Present)));
        rows.summarized = false;
        rows
    }

    /// Says what comes of clock buckets, or of a run's range, in place of a sliding window.
    fn note_replaced_window(&mut self, node: &Node, aggregate: &Aggregate) {
        let counts = aggregate.measures.iter().all(|measure| measure.function.is_count());
        // The effect of a window that holds fewer events than it should.
        let effect = match counts && aggregate.condition.only_sets_floors() {
            true => Effect::MayMiss,
            false if only_caps_counts(aggregate) => Effect::MayOverReport,
            false => Effect::MayDiffer,
        };
        let (effect, instead) = match node.mode.window {
            WindowMode::Range => (effect.negated(), "the window is each run's whole range"),
            _ => (effect, "events are counted in clock buckets"),
        };
        let reason = format!("{} has no sliding window, so {instead}", self.abilities.name);
        self.note(node, effect, &reason);
    }

    /// Sets the highest of each measure since the history against that history.
    pub(super) fn compare_highest_with_history(
        &mut self,
        node: &Node,
        measures: &Measures,
        rows: &mut Rows,
        keys: &[String],
    ) -> MeasureColumns {
        if measures.statistics.iter().any(|it| matches!(it.0, Statistic::Percentile(_))) {
            self.refuse(match self.abilities.has_percentiles {
                true => "cannot rank the periods of a history, for a median or a percentile",
                false => "has no median or percentile",
            });
            return MeasureColumns::default();
        }
        let shortcut = "judges each measure's highest recent bucket, not each bucket";
        self.note(node, Effect::MayDiffer, &format!("{} {shortcut}", self.abilities.name));
        let Statistics { mut aggregates, finish } = self.statistics(node, measures, rows, None);
        let (first, last, after) = (self.first_seen(), self.last_seen(), self.after_history());
        let measured = &measures.shown[..measures.shown.len() - measures.statistics.len()];
        aggregates.extend(measured.iter().map(|(name, kind)| {
            Reducer::Max(column(name), *kind).named(name).only(Expr::Present(last.clone()))
        }));
        aggregates.push(Reducer::Min(column(&first), Type::Time).named(&first).only(after.clone()));
        aggregates.push(Reducer::Max(column(&last), Type::Time).named(&last));
        aggregates.extend(self.final_context(node, rows, &after));
        rows.summarize(keys, aggregates);
        rows.extend_all(&finish);
        rows.table.filter(all([measures.condition(), Expr::Present(last)]));
        MeasureColumns::of(measures)
    }

    /// Judges a sequence by each step's first and last time in the group.
    fn compare_step_times(
        &mut self,
        node: &Node,
        sequence: &Sequence,
        rows: &mut Rows,
        keys: &[String],
    ) -> MeasureColumns {
        let (steps, span) = (sequence.gaps.len(), node.correlation.timespan);
        let sliding = node.mode.window == WindowMode::Sliding;
        let difference = match (steps, sequence.wait) {
            (1, Some(_)) => {
                Some((Effect::MayMiss, "only a group's last event, and any later event excuses it"))
            }
            (_, Some(_)) => Some((
                Effect::MayDiffer,
                "a sequence and an absence by each step's first and last time",
            )),
            (1, None) => None,
            (2, None) if !sliding => None,
            _ => Some((Effect::MayOverReport, "a sequence by each step's first and last time")),
        };
        if let Some((effect, what)) = difference {
            self.note(node, effect, &format!("{} judges {what}", self.abilities.name));
        }
        let mut partition = keys.to_vec();
        if node.mode.window == WindowMode::Fixed {
            partition.push(self.names.helper("window_start"));
            rows.table.extend(&partition[keys.len()], self.time().bucket(span));
        }
        let (mut aggregates, mut times) = (Vec::new(), Vec::new());
        for input in node.every_input() {
            let name = &node.correlation.inputs[input].name;
            let [first, last] =
                ["first", "last"].map(|end| self.names.fresh(&format!("{end}_{name}")));
            let mut when = rows.from(node, &[input]);
            if input + 1 == steps {
                when = all([when, node.may_alert_at(self.time())]);
            }
            if input < steps {
                let earliest = Reducer::Min(self.time(), Type::Time).named(&first);
                aggregates.push(earliest.only(when.clone()));
            }
            aggregates.push(Reducer::Max(self.time(), Type::Time).named(&last).only(when));
            times.push((first, last));
        }
        aggregates.extend(self.partial_context(node, rows, &rows.pickable(node)));
        rows.summarize(&partition, aggregates);

        let (first, last) = (|at: usize| column(&times[at].0), |at: usize| column(&times[at].1));
        let mut tests = vec![Expr::Present(times[steps - 1].1.clone())];
        for later in 1..steps {
            let mut gap = Duration::ZERO;
            for earlier in (0..later).rev() {
                gap = gap + sequence.gaps[earlier + 1];
                tests.push(first(earlier).later(gap).is(Comparison::Less, last(later)));
                tests.extend(sliding.then(|| node.in_one_window(last(earlier), first(later))));
            }
        }
        // The input after the steps, if there is one, has to be absent.
        if times.len() > steps {
            tests.push(last(steps).is(Comparison::AtMost, last(steps - 1)));
        }
        rows.table.filter(all(tests));
        self.sum_up(node, rows, keys, Vec::new(), [first(0), last(steps - 1)]);
        MeasureColumns::default()
    }
}
