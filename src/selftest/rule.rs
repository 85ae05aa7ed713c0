//! Chooses the trials of one rule, and spreads them over texts to paste.

use serde::Serialize;

use super::{Format, Heading, Trial, cases, derived};
use crate::diagnostic::is_unprintable;
use crate::emit::text::one_line;
use crate::emit::{Options, emit};
use crate::ir::{Detection, Effect, Note};
use crate::link::RuleId;
use crate::testing::Case;
use crate::workspace::{Compiled, Job};

/// A case has to stay below the number of rows at which a SIEM cuts a result short.
const MOST_EVENTS: usize = 5_000;

/// What postprocessing adds may select an index or make a file, which inline events cannot follow.
const BEFORE_POSTPROCESSING: &str =
    "the self-test runs the query as it is before postprocessing, and does not try what that adds";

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

/// The trials of one rule, as they are chosen.
struct Trials<'a> {
    format: &'static Format,
    heading: Heading<'a>,
    kept: Vec<Trial>,
    left_out: Vec<LeftOut>,
}

/// A rule as `compile` gives it, and its self-tests, of which there is at least one entry.
pub fn of_rule(job: Job, id: RuleId, cases: &[Case]) -> (Compiled, Vec<SelfTest>) {
    let (compiled, tried) = compile(job, id);
    let format = &job.target.backend().commands.selftest;
    let title = one_line(&job.rules[id].document.meta.title.replace(is_unprintable, " "));
    let heading = Heading { title, path: &compiled.path };
    let mut trials = Trials { format, heading, kept: Vec::new(), left_out: Vec::new() };
    for case in cases.iter().filter(|_| format.takes_events) {
        trials.add(&case.name, cases::trial(job, case));
    }
    // Cases that all set values of their own leave the query that gets installed untried.
    let alerts = |trial: &Trial| !trial.expected.is_empty();
    if let Some((detection, text)) = tried
        && !trials.kept.iter().any(|trial| trial.text == text && alerts(trial))
    {
        for (name, trial) in derived::trials(&detection, job.target) {
            trials.add(name, trial);
        }
    }
    // A query that finds nothing would pass every one of the cases that remain.
    if format.takes_events && !trials.kept.iter().any(alerts) {
        for trial in std::mem::take(&mut trials.kept) {
            trials.add(&trial.name, Err("no case that alerts is left to go with it".into()));
        }
    }
    let tests = trials.into_tests(&compiled);
    (compiled, tests)
}

/// The rule as `compile` gives it. If it has a query, its meaning comes with it, and that query's
/// text before postprocessing.
fn compile(job: Job, id: RuleId) -> (Compiled, Option<(Detection, String)>) {
    let mut tried = None;
    let query = job.lower(id).and_then(|(detection, pending)| {
        let mut query = emit(&detection, job.target, Options::default());
        let text = query.text.clone();
        job.postprocess(id, &pending, &mut query).map_err(|problem| vec![problem])?;
        if query.is_postprocessed() {
            query.notes.push(Note::new(Effect::Remark, BEFORE_POSTPROCESSING));
        }
        tried = query.text.as_ref().and(text).map(|text| (detection, text));
        Ok(query)
    });
    (job.describe(id, query), tried)
}

impl Trials<'_> {
    fn add(&mut self, name: &str, trial: Result<Trial, String>) {
        match trial.and_then(|trial| self.printable(trial)) {
            Ok(trial) => self.kept.push(trial),
            Err(reason) => self.left_out.push(LeftOut { case: name.into(), reason }),
        }
    }

    fn printable(&self, trial: Trial) -> Result<Trial, String> {
        if trial.rows.len() > MOST_EVENTS {
            return Err(format!("it has more than {MOST_EVENTS} events"));
        }
        if let Some(reason) = (self.format.refusal)(&trial) {
            return Err(reason.into());
        }
        if self.text(std::slice::from_ref(&trial)).is_none() {
            return Err(format!("its text would be longer than {} bytes", self.format.most_bytes));
        }
        Ok(trial)
    }

    /// `None` if it is too long to paste.
    fn text(&self, trials: &[Trial]) -> Option<String> {
        let text = (self.format.print)(&self.heading, trials);
        (text.len() <= self.format.most_bytes).then_some(text)
    }

    /// Each text takes as many trials as fit. One alone always does, or it would not be kept.
    fn into_tests(self, compiled: &Compiled) -> Vec<SelfTest> {
        let entry = |query, trials: &[Trial]| SelfTest {
            rule: Compiled { query, ..compiled.clone() },
            cases: trials.iter().map(|trial| trial.name.clone()).collect(),
            left_out: Vec::new(),
        };
        let (mut tests, mut rest) = (Vec::new(), &self.kept[..]);
        while !rest.is_empty() {
            let counts: Vec<_> = (2..=rest.len()).collect();
            let count = 1 + counts.partition_point(|&count| self.text(&rest[..count]).is_some());
            tests.push(entry(self.text(&rest[..count]), &rest[..count]));
            rest = &rest[count..];
        }
        if tests.is_empty() {
            tests.push(entry(None, &[]));
        }
        tests[0].left_out = self.left_out;
        tests
    }
}
