//! Whether a log source's events arrive too late for a rule's schedule.

use super::counts::Row;
use super::late_columns;
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Duration, Rule};
use crate::link::RuleId;
use crate::pack::schedule::{Timing, minutes};
use crate::workspace::Job;

/// Every site has a few stragglers, which no schedule should wait for.
const NEGLIGIBLE_SHARE: f64 = 0.01;

/// How late an event may be for the rule as a pack schedules it. `None` if any lateness will do.
pub fn allowed(job: Job, id: RuleId, rule: &Rule) -> Option<Duration> {
    let timing = Timing::of(job, id, rule, &mut Vec::new()).ok()?;
    if !timing.by_arrival {
        return Some(timing.delay);
    }
    let spare = timing.lookback.seconds() - (timing.interval + timing.delay).seconds();
    job.target.backend().commands.survey.limits_age.then_some(Duration::from_seconds(spare))
}

/// A finding if the events that `row` counts are later than `allowed`.
pub fn check(source: &str, row: &Row, allowed: Duration, rule: &Rule) -> Option<Diagnostic> {
    let is_negligible = |(column, _): &(String, Duration)| {
        row.counts.get(column).is_some_and(|late| *late < row.events * NEGLIGIBLE_SHARE)
    };
    let usual = late_columns().find(is_negligible).map_or(f64::MAX, |it| it.1.seconds() as f64);
    let lag = minutes((usual.min(row.longest_lag).min(1e9) / 60.0).ceil() as i64);
    let message =
        format!("events of `{source}` arrive up to {lag} late, and the schedule allows {allowed}");
    let help = match rule {
        Rule::Correlation(_) => format!("set `schedule: {{delay: {lag}}}` for the rule"),
        Rule::Events(_) => "check the source's clock, and how often its connector polls".into(),
    };
    (lag > allowed).then(|| Diagnostic::new(Code::LateEvents, message).help(help))
}
