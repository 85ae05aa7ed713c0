//! How the searches are run. QRadar has no scheduler for them, so a site's script posts each.

use crate::pack::load::{Limit, Measure};
use crate::pack::schedule::{Scheduler, minutes};

pub const SCHEDULER: Scheduler = Scheduler {
    sees_arrival: |_| true,
    // `NOW()` is the wall clock, and nothing drops a repeated row, so the overlap is small.
    overlap: |_| minutes(1),
    settling: minutes(2),
    // `LAST` selects by arrival already.
    plain_lookback: |timing| timing.lookback,
    nearest_interval: |wanted, _| wanted,
    longest_lookback: None,
    limits: &[Limit {
        measure: Measure::RunsPerMinute,
        most: 60,
        reason: "more than one search a second is likely to crowd out QRadar's analysts, though \
                 the extension's rules need no search",
    }],
};
