//! How Sentinel schedules a rule, and how many it takes.

use crate::ir::Duration;
use crate::pack::load::{Limit, Measure};
use crate::pack::schedule::{
    LongestLookback, OLDEST_ARRIVAL, Scheduler, Timing, in_minutes, minutes,
};

const SHORTEST_INTERVAL: Duration = minutes(5);
const LONGEST_LOOKBACK: Duration = minutes(14 * 1440);
/// A rule that reads this far back may run only once an hour.
const HOURLY_LOOKBACK: Duration = minutes(2 * 1440);

pub const SCHEDULER: Scheduler = Scheduler {
    sees_arrival: |_| true,
    // `now()` is the end of the run's period, and the run starts five minutes after it.
    overlap: |_| Duration::ZERO,
    settling: Duration::ZERO,
    plain_lookback,
    nearest_interval,
    longest_lookback: Some(LongestLookback {
        span: LONGEST_LOOKBACK,
        reason: "a Sentinel rule reads at most 14 days back, and this one needs more",
    }),
    limits: &[
        Limit {
            measure: Measure::Rules,
            most: 1_024,
            reason: "a Sentinel workspace holds at most 1,024 scheduled rules, disabled ones included",
        },
        Limit {
            measure: Measure::Rules,
            most: 512,
            reason: "Sentinel lets at most 512 scheduled rules be enabled",
        },
    ],
};

fn nearest_interval(wanted: Duration, rest_of_lookback: Duration) -> Duration {
    let interval = wanted.clamp(SHORTEST_INTERVAL, LONGEST_LOOKBACK);
    if interval + rest_of_lookback < HOURLY_LOOKBACK {
        interval
    } else {
        interval.max(Duration::HOUR)
    }
}

/// The period filters on `TimeGenerated` before the query runs, so it is as wide as it may be.
fn plain_lookback(timing: &Timing) -> Duration {
    if timing.interval < Duration::HOUR {
        minutes(in_minutes(HOURLY_LOOKBACK) - 1)
    } else {
        timing.oldest_expected().clamp(OLDEST_ARRIVAL, LONGEST_LOOKBACK)
    }
}
