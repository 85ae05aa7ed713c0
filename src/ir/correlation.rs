//! Rules over groups of events in time.
//!
//! Below, `t` is the time of the event being judged, `T` the timespan, and `now` the end of the
//! search. An event that two feeds pick takes part twice, and so does one with two members in an
//! array that is a key or is measured.

use super::{Condition, Duration, Rule, drop_repeats};

/// The measure of a correlation that has no other: how many events it picks.
pub const MATCH_COUNT: &str = "match_count";

#[derive(Clone, Debug, PartialEq)]
pub struct Correlation {
    pub inputs: Vec<Input>,
    /// An event that lacks one of these belongs to no group.
    pub keys: Vec<String>,
    pub timespan: Duration,
    pub kind: Kind,
}

/// The events of any of several rules.
#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    /// A plain identifier, unique in its correlation.
    pub name: String,
    pub feeds: Vec<Feed>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Feed {
    pub rule: Rule,
    /// Pairs of a name that the correlation reads and the name that it has in this rule.
    pub aliases: Vec<(String, String)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Aggregate(Aggregate),
    Sequence(Sequence),
    /// Picks an event of the one input when its group has no event with the same value of `field`
    /// in `[t - T - lookback, t - T)`, whatever the window mode.
    NewValue {
        field: String,
        lookback: Duration,
    },
    /// Picks a recent event of the one input when the commonest value of `field` holds `percent`
    /// or more of its group's history, and the event's own value holds less than that one.
    UnusualValue {
        field: String,
        percent: u8,
        history: History,
    },
}

/// Picks each event whose window passes the condition.
///
/// The window is `[t - T, t]`. In the fixed and range modes it is the event's whole bucket or
/// range when the correlation alerts, and the part of that up to `t` when it feeds another.
#[derive(Clone, Debug, PartialEq)]
pub struct Aggregate {
    pub measures: Vec<Measure>,
    pub condition: Condition,
    /// Whether the one measure's peak over all the group's windows has to pass as well.
    pub peak: bool,
    pub history: Option<History>,
    /// Inputs that the condition wants absent. Their events are not judged, and count on either
    /// side of `t` (in `[t - T, t + T]`, or the whole bucket or range). With any, an event is
    /// picked only once `t + T < now`.
    pub awaited: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Measure {
    /// A plain identifier.
    pub name: String,
    pub function: Function,
    /// The input that it counts. `Function::Inputs` reads them all.
    pub input: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Function {
    Count,
    /// Different combinations, among the events that have all of these fields.
    Distinct(Vec<String>),
    /// Zero when no event has a number in the field.
    Sum(String),
    Average(String),
    /// By nearest rank. It is the only measure, and is only compared with numbers.
    Percentile(String, f64),
    /// How many of the inputs have an event in the window.
    Inputs,
}

/// One baseline for all the events in `(now - recent, ..)`, which alone are judged.
///
/// It is the `periods` clock buckets of length `T` that end at `floor((now - recent - T) / T) * T`,
/// so it overlaps no judged window. The range mode acts as the fixed mode. There, a bucket is
/// judged if it has a recent event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct History {
    /// At least two.
    pub periods: i64,
    pub recent: Duration,
}

/// Picks each event of the last step that ends a run of all the steps, at most `T` long (in the
/// fixed mode: inside one bucket; in the range mode: of any length).
#[derive(Clone, Debug, PartialEq)]
pub struct Sequence {
    /// One for each step, which is the input at the same position: the step comes more than this
    /// long after the one before. The first is zero.
    pub gaps: Vec<Duration>,
    /// With this, the input after the steps must have no event in `(t, t + T]` (the rest of the
    /// bucket or range), and an event is picked only once `t + wait < now`.
    pub wait: Option<Duration>,
}

impl Correlation {
    pub fn feeds(&self) -> impl Iterator<Item = &Feed> {
        self.inputs.iter().flat_map(|input| &input.feeds)
    }

    /// The fields without which an event takes no part: the keys, a field judged for novelty,
    /// and the fields of a lone distinct count that cannot pass at zero.
    pub fn required(&self) -> Vec<&String> {
        let values = match &self.kind {
            Kind::NewValue { field, .. } | Kind::UnusualValue { field, .. } => {
                std::slice::from_ref(field)
            }
            Kind::Aggregate(Aggregate { measures, condition, peak: true, .. }) => {
                match &measures[0].function {
                    Function::Distinct(fields) if !condition.holds(&|_| Some(0.0)) => fields,
                    _ => &[][..],
                }
            }
            _ => &[],
        };
        let values = values.iter().filter(|value| !self.keys.contains(value));
        self.keys.iter().chain(values).collect()
    }

    /// Every field that it reads from one input.
    pub fn reads(&self, input: usize) -> Vec<&String> {
        let mut names = self.required();
        if let Kind::Aggregate(aggregate) = &self.kind {
            let measures = aggregate.measures.iter().filter(|measure| measure.input == input);
            names.extend(measures.flat_map(|measure| measure.function.fields()));
        }
        drop_repeats(&mut names);
        names
    }

    pub fn history(&self) -> Option<History> {
        match &self.kind {
            Kind::Aggregate(aggregate) => aggregate.history,
            Kind::UnusualValue { history, .. } => Some(*history),
            _ => None,
        }
    }

    /// How long after an event the correlation can pick it.
    pub fn wait(&self) -> Option<Duration> {
        match &self.kind {
            Kind::Aggregate(aggregate) if !aggregate.awaited.is_empty() => Some(self.timespan),
            Kind::Sequence(sequence) => sequence.wait,
            _ => None,
        }
    }

    /// The most that it and the correlations beneath it, in turn, wait.
    pub fn longest_wait(&self) -> Duration {
        let inner = self.feeds().filter_map(|feed| match &feed.rule {
            Rule::Correlation(inner) => Some(inner.longest_wait()),
            Rule::Events(_) => None,
        });
        self.wait().unwrap_or_default() + inner.max().unwrap_or_default()
    }

    /// Whether more events can only raise more alerts.
    pub fn is_monotone(&self) -> bool {
        self.kind.is_monotone()
            && self.feeds().all(|feed| match &feed.rule {
                Rule::Correlation(inner) => inner.is_monotone(),
                Rule::Events(_) => true,
            })
    }

    /// The inputs whose events it can pick.
    pub fn judged(&self) -> Vec<usize> {
        (0..self.inputs.len()).filter(|&input| self.kind.can_pick(input)).collect()
    }

    pub(super) fn reach(&self) -> Duration {
        match (&self.kind, self.history()) {
            // The history ends on a clock edge, up to one more period back.
            (_, Some(history)) => history.recent + self.timespan * (history.periods + 2),
            (Kind::NewValue { lookback, .. }, _) => *lookback + self.timespan,
            _ => self.timespan + self.wait().unwrap_or_default(),
        }
    }
}

impl Kind {
    /// Whether more events in its inputs can only make it pick more.
    pub fn is_monotone(&self) -> bool {
        match self {
            Kind::Aggregate(aggregate) => {
                aggregate.condition.only_sets_floors()
                    && aggregate.measures.iter().all(|m| m.function.is_count())
            }
            Kind::Sequence(sequence) => sequence.wait.is_none(),
            Kind::NewValue { .. } | Kind::UnusualValue { .. } => false,
        }
    }

    pub fn can_pick(&self, input: usize) -> bool {
        match self {
            Kind::Sequence(sequence) => input + 1 == sequence.gaps.len(),
            Kind::Aggregate(aggregate) => !aggregate.awaited.contains(&input),
            Kind::NewValue { .. } | Kind::UnusualValue { .. } => true,
        }
    }
}

impl Feed {
    /// The name in this feed's rule of a field that the correlation reads.
    pub fn resolve<'a>(&'a self, name: &'a str) -> &'a str {
        let alias = self.aliases.iter().find(|(alias, _)| alias == name);
        alias.map_or(name, |(_, field)| field)
    }
}

impl Function {
    /// Whether it is a whole number that never falls when an event is added.
    pub fn is_count(&self) -> bool {
        matches!(self, Function::Count | Function::Distinct(_) | Function::Inputs)
    }

    pub fn fields(&self) -> &[String] {
        match self {
            Function::Count | Function::Inputs => &[],
            Function::Distinct(fields) => fields,
            Function::Sum(field) | Function::Average(field) | Function::Percentile(field, _) => {
                std::slice::from_ref(field)
            }
        }
    }
}
