//! Lowers a correlation, and hands the fields that it reads down to its rules.

use super::fields::Wanted;
use super::inputs::Inputs;
use super::{Lowering, aggregate, gaps, temporal};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{self, Duration, Feed, Field, Input, Kind, Predicate, Rule};
use crate::link::RuleId;
use crate::sigma::{Correlation, Extension, History, Novelty};
use crate::values::Scope;

const USUAL_PERCENT: u8 = 90;

/// A correlation as written, with its values.
pub struct Written<'s, 'a> {
    pub scope: &'s Scope<'a>,
    pub correlation: &'a Correlation,
    pub extension: &'a Extension,
    pub timespan: Duration,
}

/// An alias, the rule that it is for, and that rule's field.
type Alias<'a> = (&'a str, RuleId, &'a str);

impl<'a> Lowering<'a> {
    pub(super) fn correlation(
        &mut self,
        scope: &Scope<'a>,
        correlation: &'a Correlation,
        mut wanted: Wanted,
    ) -> Option<ir::Correlation> {
        if scope.is_unbounded(correlation) && scope.id() != self.output {
            let message = "an aggregation beneath a correlation needs a `timeframe`";
            let problem = Diagnostic::new(Code::InvalidCorrelation, message);
            let help = "add one under `detection`, such as `timeframe: 10m`";
            self.problems.push(problem.at(&correlation.kind.span).help(help));
        }
        let timespan = self.check(scope.period(scope.timespan(correlation)));
        let extension = &self.rules[scope.id()].document.extension;
        let written =
            Written { scope, correlation, extension, timespan: timespan.unwrap_or(Duration::HOUR) };
        let mut inputs = Inputs::new(self.rules, scope.id(), correlation);
        let aliases = self.check(aliases(correlation, &inputs)).unwrap_or_default();
        let own = self.derived(scope);
        wanted.derived.extend(own);
        let Some((kind, outer)) = self.check(written.kinds(&mut inputs)) else {
            self.check_each(scope, &inputs.all());
            return None;
        };
        let mut keys: Vec<_> = correlation.group_by.iter().map(|key| key.value.clone()).collect();
        ir::drop_repeats(&mut keys);
        let over = |kind| ir::Correlation {
            inputs: Vec::new(),
            keys: keys.clone(),
            timespan: written.timespan,
            kind,
        };
        let (mut lowered, outer) = (over(kind), outer.map(over));
        wanted.required.extend(outer.iter().flat_map(|outer| outer.reads(0)).cloned());
        wanted.vital = lowered.required().into_iter().cloned().collect();
        for (position, (name, rules)) in inputs.planned.into_iter().enumerate() {
            let mut wanted = wanted.clone();
            if !lowered.kind.can_pick(position) {
                // These events go no further, so nothing above reads them.
                wanted.required.clear();
                wanted.listed.clear();
                wanted.measured.clear();
            }
            wanted.required.extend(lowered.reads(position).into_iter().cloned());
            let measured = lowered.reads(position).into_iter().filter(|it| !keys.contains(it));
            wanted.measured.extend(measured.cloned());
            let mut alternatives = Vec::new();
            for id in rules {
                let first_gap = self.gaps.len();
                let feed = self.feed(&scope.enter(id), &aliases, &wanted);
                alternatives.extend(feed.map(|feed| (feed, self.gaps.split_off(first_gap))));
            }
            let mut feeds = Vec::new();
            for feed in gaps::logged(alternatives, &lowered.kind, &mut self.gaps) {
                merge(&mut feeds, feed, &wanted);
            }
            lowered.inputs.push(Input { name, feeds });
        }
        let Some(mut outer) = outer else {
            return Some(lowered);
        };
        let name = lowered.inputs[0].name.clone();
        let feed = Feed { rule: Rule::Correlation(Box::new(lowered)), aliases: Vec::new() };
        outer.inputs.push(Input { name, feeds: vec![feed] });
        Some(outer)
    }

    fn feed(&mut self, scope: &Scope<'a>, aliases: &[Alias], wanted: &Wanted) -> Option<Feed> {
        let own = || aliases.iter().filter(|(_, id, _)| *id == scope.id());
        let resolve = |name: &String| {
            own()
                .find(|(alias, ..)| alias == name)
                .map_or(name.clone(), |(.., field)| (*field).to_owned())
        };
        let mut derived = wanted.derived.clone();
        for derived in &mut derived {
            if let Some((.., field)) = own().find(|(alias, ..)| *alias == derived.from.name) {
                derived.from = Field::named(field);
            }
        }
        let beneath = Wanted {
            shown: Vec::new(),
            required: wanted.required.iter().map(resolve).collect(),
            vital: wanted.vital.iter().map(resolve).collect(),
            measured: wanted.measured.iter().map(resolve).collect(),
            listed: wanted.listed.iter().map(resolve).collect(),
            derived,
        };
        let used = own().filter(|(alias, ..)| wanted.names().any(|name| name == alias));
        let aliases = used.map(|&(alias, _, field)| (alias.to_owned(), field.to_owned())).collect();
        Some(Feed { rule: self.rule(scope, beneath)?, aliases })
    }
}

fn aliases<'a>(correlation: &'a Correlation, inputs: &Inputs) -> Result<Vec<Alias<'a>>> {
    let mut aliases = Vec::new();
    for alias in &correlation.aliases {
        for (rule, field) in &alias.fields {
            aliases.push((alias.name.as_str(), inputs.find(rule)?, field.as_str()));
        }
    }
    Ok(aliases)
}

/// Joins plain rules that differ only in their predicate, so an event that matches two counts once.
fn merge(feeds: &mut Vec<Feed>, feed: Feed, wanted: &Wanted) {
    let is_alike = |other: &Feed| match (&feed.rule, &other.rule) {
        (Rule::Events(ours), Rule::Events(theirs)) => {
            ours.source == theirs.source
                && ours.derived == theirs.derived
                && wanted.names().all(|name| {
                    ours.fields.get(feed.resolve(name)) == theirs.fields.get(other.resolve(name))
                })
        }
        _ => false,
    };
    let alike = feeds.iter().position(is_alike).map(|position| &mut feeds[position].rule);
    match (alike, feed) {
        (Some(Rule::Events(known)), Feed { rule: Rule::Events(new), .. }) => {
            let predicate = std::mem::replace(&mut known.predicate, Predicate::FALSE);
            known.predicate = Predicate::any([predicate, new.predicate]);
        }
        (_, feed) => feeds.push(feed),
    }
}

impl Written<'_, '_> {
    /// What the correlation does with its inputs, and the count on top of that for a novelty.
    fn kinds(&self, inputs: &mut Inputs) -> Result<(Kind, Option<Kind>)> {
        if self.correlation.kind.is_temporal() {
            return Ok((temporal::kind(self, inputs)?, None));
        }
        let history = self.extension.history.as_deref();
        let Some((history, novelty)) =
            history.and_then(|history| Some((history, history.novelty.as_ref()?)))
        else {
            return Ok((Kind::Aggregate(aggregate::counting(self, inputs)?), None));
        };
        let kind = match novelty {
            Novelty::New(field) => Kind::NewValue {
                field: field.to_string(),
                lookback: self.scope.period(&history.lookback)?,
            },
            Novelty::Unusual { field, usual_percent } => Kind::UnusualValue {
                field: field.to_string(),
                percent: usual_percent
                    .as_ref()
                    .map_or(Ok(USUAL_PERCENT), |value| self.scope.integer(value, 1..=100))?,
                history: self.history(history)?,
            },
        };
        inputs.add(inputs.all());
        if self.scope.thresholds(self.correlation).is_empty() && self.extension.condition.is_none()
        {
            return Ok((kind, None));
        }
        let count = aggregate::counting(self, inputs)?;
        if inputs.planned.len() > 1 || count.history.is_some() {
            let problem = Diagnostic::new(
                Code::InvalidCorrelation,
                "new or unusual values can only be counted all together",
            );
            return Err(problem
                .at(&history.span)
                .help("chain a second correlation on this one for `of` or a statistic"));
        }
        Ok((kind, Some(Kind::Aggregate(count))))
    }

    pub fn history(&self, history: &History) -> Result<ir::History> {
        let (lookback, period) =
            (self.scope.period(&history.lookback)?.seconds(), self.timespan.seconds());
        let periods = (lookback + period - 1) / period;
        if periods < 2 {
            let message =
                format!("the history has to be longer than the timespan, {}", self.timespan);
            return Err(
                Diagnostic::new(Code::InvalidCorrelation, message).at(&history.lookback.span)
            );
        }
        let recent = history.recent.as_ref().map(|recent| self.scope.period(recent)).transpose()?;
        Ok(ir::History { periods, recent: recent.unwrap_or(self.timespan.max(Duration::HOUR)) })
    }

    /// The numeric condition, as tests of one measure.
    pub fn thresholds(&self, measure: usize) -> Result<Vec<ir::Condition>> {
        let thresholds = self.scope.thresholds(self.correlation).iter();
        thresholds
            .map(|threshold| {
                Ok(compare(measure, threshold.comparison, self.scope.threshold(&threshold.value)?))
            })
            .collect()
    }
}

pub fn compare(measure: usize, comparison: ir::Comparison, number: ir::Number) -> ir::Condition {
    ir::Condition::Compare(ir::Formula::Measure(measure), comparison, ir::Formula::Number(number))
}
