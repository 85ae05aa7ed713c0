//! One case of a test file, and whether it passes.

use std::cell::LazyCell;

use super::{Outcome, Subject};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::eval::{self, Run};
use crate::events::Event;
use crate::link::RuleId;
use crate::lower::Settings;

/// A failure explains this many of the alerts that differ.
const EXPLAINED: usize = 3;

pub struct Case {
    pub name: String,
    /// The test file.
    pub path: String,
    pub subject: Subject,
    pub events: Vec<Event>,
    pub now: Option<i64>,
    pub expected: Outcome,
    /// Where `expected` is written.
    pub(super) expectation: Span,
    pub(crate) rule: RuleId,
    /// With the case's own values and window.
    pub(crate) settings: Settings,
}

impl Case {
    /// Runs the case. The error shows what was expected beside what was found.
    pub fn check(&self) -> Result<()> {
        let run = Run::new([&self.subject.0], self.now).over(&self.events);
        let fail = |why: String| {
            let message = format!("`{}` failed{why}", self.name);
            Diagnostic::new(Code::FailedTest, message).at(&self.expectation)
        };
        if let Some(position) = run.untimed(0).first() {
            let problem = fail(format!(": event {position} has no time"));
            return Err(problem.help("a correlation needs one, such as `at: 5m`"));
        }
        if let Some(position) = run.undecided(0) {
            let problem = fail(format!(": a regex gave up at its limit on event {position}"));
            return Err(problem.help("anchor or simplify the regex"));
        }
        if let Some(position) = run.oversized(0).first() {
            let problem =
                fail(format!(": the arrays of event {position} give too many combinations"));
            return Err(problem.help(eval::combinations_help()));
        }
        let actual = Outcome::of(&run.alerts(0));
        if actual == self.expected {
            return Ok(());
        }
        let (expected, found) = (self.expected.beside(&actual), actual.beside(&self.expected));
        let comparison = format!("expected: {expected}\nactual:   {found}");
        let mut problem = fail(String::new()).help(comparison);
        for lines in self.explanations(&actual).into_iter().filter(|lines| !lines.is_empty()) {
            problem = problem.help(lines.join("\n"));
        }
        Err(match run.late() {
            0 => problem,
            late => problem.help(format!("{late} of the events are later than `now`")),
        })
    }

    /// Why the first few events or groups that are in only one of the outcomes did what they did.
    fn explanations(&self, actual: &Outcome) -> Vec<Vec<String>> {
        let run = |events| Run::new([&self.subject.0], self.now).explaining().over(events);
        let event = |&position: &usize| match self.events.get(position - 1..position) {
            Some(event) => {
                let mut lines = run(event).explain(0, &|_| format!("event {position}"), None);
                if let [verdict, _, ..] = &mut lines[..]
                    && !actual.matches.contains(&position)
                {
                    *verdict = format!("event {position} does not match");
                }
                lines
            }
            None => vec![format!("there is no event {position}")],
        };
        let whole = LazyCell::new(|| run(&self.events));
        let group = |keys: &Vec<_>| whole.explain(0, &|at| format!("event {at}"), Some(keys));
        let events = self.expected.matches.symmetric_difference(&actual.matches).map(event);
        let groups = self.expected.groups.symmetric_difference(&actual.groups).map(group);
        events.chain(groups).take(EXPLAINED).collect()
    }
}
