//! How Splunk schedules a search, and the time range that it gives each run.

use serde_json::{Value, json};

use super::super::spl::tstats;
use crate::ir::{Duration, Rule};
use crate::pack::load::{Limit, Measure};
use crate::pack::schedule::{OLDEST_ARRIVAL, Scheduler, Timing, in_minutes, minutes};

pub const SCHEDULER: Scheduler = Scheduler {
    // With `realtime_schedule = 0`, a run that starts late keeps its range.
    overlap: |_| Duration::ZERO,
    // A data model keeps no index time.
    sees_arrival: |events| tstats::model(events).is_none(),
    settling: minutes(1),
    plain_lookback: |timing| timing.oldest_expected().max(OLDEST_ARRIVAL),
    nearest_interval,
    longest_lookback: None,
    limits: &[Limit {
        measure: Measure::RunsPerMinute,
        most: 66,
        reason: "a Splunk search head with 16 cores has 11 slots for scheduled searches, which at \
                 10 seconds each is 66 runs a minute",
    }],
};

/// A day ahead covers every wrong time zone.
const FURTHEST_AHEAD: &str = "+1d";

/// Cron's steps are even only where they divide the hour or the day.
fn nearest_interval(wanted: Duration, _: Duration) -> Duration {
    let is_even = |count: &i64| 60 % count == 0 || count % 60 == 0 && 1440 % count == 0;
    minutes((1..=in_minutes(wanted).min(1440)).rev().find(is_even).unwrap_or(1))
}

/// A cron line. `seed` picks the minute, so that a pack's searches do not all start at once.
pub fn cron(interval: Duration, seed: u8) -> String {
    let every = in_minutes(interval);
    let minute = i64::from(seed) % every.min(60);
    match every {
        1 => "* * * * *".into(),
        2..60 => format!("{minute}-59/{every} * * * *"),
        60 => format!("{minute} * * * *"),
        61..1440 => format!("{minute} */{} * * *", every / 60),
        _ => format!("{minute} 0 * * *"),
    }
}

/// The earliest and the latest event time of a run that goes by those alone.
pub fn event_range(rule: &Rule, timing: &Timing) -> [String; 2] {
    if timing.by_arrival {
        // A site's own template may not know `arrival`, and must still report each event once.
        let delay = timing.delay.max(timing.lateness);
        [ago(timing.interval + delay), ago(delay)]
    } else if let Rule::Events(_) = rule {
        [ago(timing.lookback), ago(timing.delay)]
    } else {
        // A correlation's query picks its own stretch of time, and may need what came after it.
        [ago(timing.lookback), "now".into()]
    }
}

/// A plain rule's bounds on index time, and the wide range of event time around them.
pub fn arrival(timing: &Timing) -> Option<Value> {
    timing.by_arrival.then(|| {
        json!({
            "index_earliest": ago(timing.interval + timing.delay),
            "index_latest": ago(timing.delay),
            "earliest": ago(timing.lookback),
            "latest": FURTHEST_AHEAD,
        })
    })
}

fn ago(span: Duration) -> String {
    match in_minutes(span) {
        0 => "@m".into(),
        count => format!("-{count}m@m"),
    }
}
