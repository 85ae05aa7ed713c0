//! How often a rule runs and how far back it reads, so that nothing falls between two runs.

use super::load::Limit;
use super::rule::level;
use crate::diagnostic::Result;
use crate::emit::Schedule;
use crate::ir::{Duration, Effect, Events, Note, Rule};
use crate::link::RuleId;
use crate::sigma::Level;
use crate::values::Scope;
use crate::workspace::Job;

/// The shortest usual interval of a rule that reads less far back than each bound. Beyond them it
/// is an hour.
const INTERVALS: [(Duration, Duration); 2] =
    [(minutes(120), minutes(5)), (minutes(1440), minutes(15))];

/// How old an event may be on arrival, such as one from a laptop that was offline.
pub const OLDEST_ARRIVAL: Duration = minutes(7 * 1440);

/// What a backend says about the way in which its SIEM runs rules.
pub struct Scheduler {
    /// How much more than a given interval each run reports, which is how late it may start. It is
    /// zero if a query's "now" is the time for which its run was scheduled.
    pub overlap: fn(Duration) -> Duration,
    /// Whether a plain rule's query can tell when its events arrived.
    pub sees_arrival: fn(&Events) -> bool,
    /// How long after its arrival an event is sure to be searchable.
    pub settling: Duration,
    /// The look-back that a plain rule needs, if its stretch of arrivals is not enough.
    pub plain_lookback: fn(&Timing) -> Duration,
    /// The nearest interval that it has, given a wanted one in whole minutes and the rest of the
    /// rule's look-back.
    pub nearest_interval: fn(Duration, Duration) -> Duration,
    pub longest_lookback: Option<LongestLookback>,
    pub limits: &'static [Limit],
}

/// How far back a scheduled rule may read.
pub struct LongestLookback {
    pub span: Duration,
    /// The note on a rule that needs more.
    pub reason: &'static str,
}

/// All in whole minutes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timing {
    /// Whether runs divide events by their arrival, and not by their own time.
    pub by_arrival: bool,
    pub interval: Duration,
    /// Each run reports this much again of what the one before it did.
    pub overlap: Duration,
    pub delay: Duration,
    /// How late the slowest of the rule's log sources is.
    pub lateness: Duration,
    /// Each run searches from this long ago.
    pub lookback: Duration,
}

pub const fn minutes(count: i64) -> Duration {
    Duration::from_seconds(count * 60)
}

/// Rounds up.
pub fn in_minutes(span: Duration) -> i64 {
    (span.seconds() + 59) / 60
}

impl Timing {
    /// The timing of the rule `id`, which means `rule`. It fails if a value for the schedule is wrong.
    pub fn of(job: Job, id: RuleId, rule: &Rule, notes: &mut Vec<Note>) -> Result<Self> {
        let scheduler = &job.target.backend().commands.pack.scheduler;
        let (wanted_interval, wanted_delay) =
            Scope::new(&job.settings.values, job.rules, id).schedule()?;
        let reach = minutes(in_minutes(rule.reach()));
        let by_arrival = matches!(rule, Rule::Events(events) if (scheduler.sees_arrival)(events));
        let lateness = rule.leaves().iter().map(|leaf| leaf.source.lateness).max();
        let lateness = minutes(in_minutes(lateness.unwrap_or(Duration::ZERO)));
        let usual_delay = if by_arrival { scheduler.settling } else { lateness };
        let delay = minutes(in_minutes(wanted_delay.unwrap_or(usual_delay)));
        let recent = shortest_recent(rule);
        let usual = usual_interval(level(&job.rules[id].document.meta), reach);
        // An event at the very start of the recent time is not judged, so runs stay inside it.
        let interval = match (wanted_interval, recent) {
            (Some(interval), Some(recent)) => interval.min(recent),
            (Some(interval), None) => interval,
            (None, Some(recent)) => usual.min(Duration::from_seconds(recent.seconds() / 2)),
            (None, None) => usual,
        };
        let rest_of_lookback = delay + if by_arrival { lateness } else { reach };
        let interval = (scheduler.nearest_interval)(
            minutes((interval.seconds() / 60).max(1)),
            rest_of_lookback,
        );
        if let Some(wanted) = wanted_interval.filter(|&wanted| wanted != interval) {
            let reason =
                format!("the rule cannot run at this interval, so it runs every {interval}");
            notes.push(Note::new(Effect::Remark, reason).about(wanted.to_string()));
        }
        if let Some(effect) = effect_of_gaps(rule, interval) {
            let reason = "the rule judges only its `history.recent`, which is shorter than the \
                          target's shortest interval";
            notes.push(Note::new(effect, reason));
        }
        let overlap = (scheduler.overlap)(interval);
        let lookback = reach + interval + overlap + delay;
        let mut timing = Self { by_arrival, interval, overlap, delay, lateness, lookback };
        if by_arrival {
            timing.lookback = lookback.max((scheduler.plain_lookback)(&timing));
        }
        if let Some(longest) =
            scheduler.longest_lookback.as_ref().filter(|it| timing.lookback > it.span)
        {
            timing.lookback = longest.span;
            notes.push(Note::new(timing.effect_of_cut(rule), longest.reason));
        }
        Ok(timing)
    }

    /// The stretch of time whose matches one run reports.
    pub fn schedule(self) -> Schedule {
        Schedule { interval: self.interval + self.overlap, delay: self.delay }
    }

    /// How long ago the oldest event happened that a plain rule's run reports, if none is later
    /// than its log source says.
    pub fn oldest_expected(&self) -> Duration {
        self.interval + self.overlap + self.delay + self.lateness
    }

    /// What it does to a rule that this look-back is shorter than it needs.
    fn effect_of_cut(self, rule: &Rule) -> Effect {
        let (wait, is_monotone) = match rule {
            Rule::Events(_) => (Duration::ZERO, true),
            Rule::Correlation(rule) => (rule.longest_wait(), rule.is_monotone()),
        };
        match is_monotone {
            _ if wait + self.interval + self.delay > self.lookback => Effect::Unsupported,
            true => Effect::MayMiss,
            false => Effect::MayDiffer,
        }
    }
}

/// A rule runs less often the less urgent it is, and the more it reads.
fn usual_interval(level: Level, reach: Duration) -> Duration {
    let for_level = match level {
        Level::Critical | Level::High => minutes(5),
        Level::Medium => minutes(15),
        Level::Low | Level::Informational => Duration::HOUR,
    };
    let for_reach = INTERVALS.iter().find(|(bound, _)| reach < *bound);
    for_level.max(for_reach.map_or(Duration::HOUR, |(_, interval)| *interval))
}

/// What it does to the alerts if a history in the chain judges less time than lies between runs.
fn effect_of_gaps(rule: &Rule, interval: Duration) -> Option<Effect> {
    let Rule::Correlation(correlation) = rule else {
        return None;
    };
    let inner = correlation.feeds().filter_map(|feed| effect_of_gaps(&feed.rule, interval));
    let inner = inner.map(|it| if correlation.kind.is_monotone() { it } else { Effect::MayDiffer });
    let own = correlation.history().filter(|history| history.recent < interval);
    inner.chain(own.map(|_| Effect::MayMiss)).max_by_key(|&effect| effect == Effect::MayDiffer)
}

fn shortest_recent(rule: &Rule) -> Option<Duration> {
    let Rule::Correlation(correlation) = rule else {
        return None;
    };
    let inner = correlation.feeds().map(|feed| shortest_recent(&feed.rule));
    let own = correlation.history().map(|history| history.recent);
    inner.chain([own]).flatten().min()
}
