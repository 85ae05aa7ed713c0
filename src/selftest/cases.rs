//! Makes a trial of a case in a test file.

use super::row::outcome;
use super::stored::Connector;
use super::trial::Trial;
use crate::diagnostic::Diagnostic;
use crate::eval::{Run, native_text};
use crate::ir::Detection;
use crate::lower::Settings;
use crate::pipeline::Pipelines;
use crate::testing::{Case, ORIGIN, Outcome};
use crate::workspace::{Job, runnable};

/// The error says why the case is left out.
pub fn trial(job: Job, case: &Case) -> Result<Trial, String> {
    let job = Job { settings: &case.settings, ..job };
    let (stored, _) = job.lower(case.rule).map_err(first)?;
    if native_text(&stored.rule).is_some() {
        return Err("a pipeline put text into the rule that only a SIEM can run".into());
    }
    let latest = case.events.iter().filter_map(|event| event.time).max();
    let now = case.now.or(latest).unwrap_or(ORIGIN);

    let written = as_written(job, case)?;
    let mut connector = Connector::new(job, case.rule, &written);
    let (mut rows, mut positions) = (Vec::new(), Vec::new());
    for (position, event) in (1..).zip(&case.events).filter(|(_, it)| it.time <= Some(now)) {
        let made = connector.store(&event.body, event.time.unwrap_or(now));
        rows.extend(
            made.ok_or(format!("event {position} has no stored form under this connector"))?,
        );
        positions.resize(rows.len(), position);
    }
    let matching = (1..).zip(positions).filter(|(_, it)| case.expected.matches.contains(it));
    let expected = Outcome {
        matches: matching.map(|(row, _)| row).collect(),
        groups: case.expected.groups.clone(),
    };
    if outcome(&stored, &rows, now) != expected {
        return Err("its events give another result once this connector has stored them".into());
    }
    Trial::new(&case.name, job.target, &stored, rows, now, &expected)
}

/// The rule in the field names that the case's events have. Those are the rule's own, unless the
/// case passes only under the pipelines that were named.
fn as_written(job: Job, case: &Case) -> Result<Detection, String> {
    let bare = Settings { pipelines: Pipelines::default(), ..job.settings.clone() };
    let passes = |rule: &Detection| {
        Outcome::of(&Run::new([rule], case.now).over(&case.events).alerts(0)) == case.expected
    };
    let rules = [&bare, job.settings].into_iter().flat_map(|it| runnable(job.rules, case.rule, it));
    let mut passing = rules.filter(passes);
    passing.next().ok_or_else(|| "it fails in `sigc test` with these values".into())
}

fn first(problems: Vec<Diagnostic>) -> String {
    problems.first().map(Diagnostic::summary).unwrap_or_default()
}
