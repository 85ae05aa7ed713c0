//! Queries that carry their own events and compare the result with what the rule means, so that a
//! user can try a rule on a SIEM without sending it any data.

mod cases;
mod derived;
mod engine;
mod print;
mod schema;
mod stored;
mod trial;

use serde::Serialize;

pub use engine::{Probe, probes};
pub use print::{SEPARATOR, outside_literals};
pub use schema::{KEYWORDS, Schema};
pub use trial::{Row, Trial};

use crate::emit::Options;
use crate::link::RuleId;
use crate::testing::Case;
use crate::workspace::{Compiled, Job};

/// A case has to stay below the number of rows at which a SIEM cuts a result short.
const MOST_EVENTS: usize = 5_000;

/// How one backend writes self-tests.
pub struct Format {
    /// What its self-tests do not show, for the user to read.
    pub limits: &'static str,
    /// Whether the language can be given events. If not, a trial has none.
    pub takes_events: bool,
    /// The longest text to paste. A rule's cases are spread over several texts to stay within it.
    pub most_bytes: usize,
    /// Why a trial cannot be written, if it cannot.
    pub refusal: fn(&Trial) -> Option<&'static str>,
    /// The text that runs these trials of one rule.
    pub print: fn(&Compiled, &[Trial]) -> String,
    /// The facts about the engine that queries rely on.
    pub probes: &'static [Probe],
    /// The text that tests one of them, given the names of the rules that rely on it.
    pub print_probe: fn(&Probe, &str) -> String,
}

/// One text to paste, or the reasons why a rule has none.
#[derive(Serialize)]
pub struct SelfTest {
    /// Its `query` is the self-test.
    #[serde(flatten)]
    pub rule: Compiled,
    pub cases: Vec<String>,
    pub left_out: Vec<LeftOut>,
}

#[derive(Serialize)]
pub struct LeftOut {
    pub case: String,
    pub reason: String,
}

/// A rule as `compile` gives it, and its self-tests, of which there is at least one entry.
pub fn of_rule(job: Job, id: RuleId, cases: &[&Case]) -> (Compiled, Vec<SelfTest>) {
    let format = &job.target.backend().commands.selftest;
    let compiled = job.describe(id, job.query(id, Options::default()));
    let (mut trials, mut left_out) = (Vec::new(), Vec::new());
    let mut admit = |trials: &mut Vec<Trial>, case: &str, trial: Result<Trial, String>| match trial
        .and_then(|trial| printable(format, &compiled, trial))
    {
        Ok(trial) => trials.push(trial),
        Err(reason) => left_out.push(LeftOut { case: case.into(), reason }),
    };
    for case in cases.iter().filter(|_| format.takes_events) {
        admit(&mut trials, &case.name, cases::trial(job, case));
    }
    // Cases that all set values of their own leave the query that gets installed untried.
    let alerts = |trial: &Trial| !trial.expected.is_empty();
    let is_tried = trials.iter().any(|it| Some(&it.text) == compiled.query.as_ref() && alerts(it));
    if compiled.query.is_some() && !is_tried {
        for (case, trial) in derived::trials(job, id, format.takes_events) {
            admit(&mut trials, case, trial);
        }
    }
    // A query that finds nothing would pass every one of the cases that remain.
    if format.takes_events && !trials.iter().any(alerts) {
        let reason = "no case that alerts is left to go with it";
        left_out
            .extend(trials.drain(..).map(|it| LeftOut { case: it.name, reason: reason.into() }));
    }

    let entry = |query, trials: &[Trial]| SelfTest {
        rule: Compiled { query, ..compiled.clone() },
        cases: trials.iter().map(|trial| trial.name.clone()).collect(),
        left_out: Vec::new(),
    };
    let (mut tests, mut rest) = (Vec::new(), &trials[..]);
    while !rest.is_empty() {
        let texts = (1..=rest.len()).rev().map(|n| (n, (format.print)(&compiled, &rest[..n])));
        let mut fitting = texts.filter(|(n, text)| *n == 1 || text.len() <= format.most_bytes);
        let Some((count, text)) = fitting.next() else { break };
        tests.push(entry(Some(text), &rest[..count]));
        rest = &rest[count..];
    }
    if tests.is_empty() {
        tests.push(entry(None, &[]));
    }
    tests[0].left_out = left_out;
    (compiled, tests)
}

fn printable(format: &Format, rule: &Compiled, trial: Trial) -> Result<Trial, String> {
    if trial.rows.len() > MOST_EVENTS {
        return Err(format!("it has more than {MOST_EVENTS} events"));
    }
    if let Some(reason) = (format.refusal)(&trial) {
        return Err(reason.into());
    }
    if (format.print)(rule, std::slice::from_ref(&trial)).len() > format.most_bytes {
        return Err(format!("its text would be longer than {} bytes", format.most_bytes));
    }
    Ok(trial)
}
