//! What a survey's counts mean for each rule.

use std::collections::BTreeSet;

use super::counts::{Counts, Row};
use super::needs::{Lack, Site};
use super::plan::{POSTPROCESSING_HELP, alternatives, is_postprocessed};
use super::probe::column_of;
use super::{Probe, lag};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Events, Rule};
use crate::link::RuleId;
use crate::lower::Settings;
use crate::pipeline::DEFAULT;
use crate::workspace::Job;

pub struct Review<'a> {
    job: Job<'a>,
    counts: &'a Counts,
    alternatives: Vec<(&'static str, Settings)>,
}

impl<'a> Review<'a> {
    pub fn new(job: Job<'a>, counts: &'a Counts) -> Self {
        Self { job, counts, alternatives: alternatives(job) }
    }

    /// A rule that cannot fire has that one finding. One with errors has none.
    pub fn findings(&self, id: RuleId) -> Vec<Diagnostic> {
        let Ok((detection, pending)) = self.job.lower(id) else { return Vec::new() };
        let rule = &detection.rule;
        let findings = match self.cannot_fire(id, rule) {
            // Other products may fill the model, so the source's own events prove nothing.
            _ if matches!(rule, Rule::Events(it) if it.source.data_model.is_some()) => {
                vec![unknown("a survey does not count data models")]
            }
            // Postprocessing often names the index, without which the survey looks elsewhere.
            Some(_) if is_postprocessed(&pending) => {
                let reason = "the survey lacks its events, but counted without its postprocessing";
                vec![unknown(reason).help(POSTPROCESSING_HELP)]
            }
            Some(finding) => vec![finding],
            None => self.uncounted(rule).into_iter().chain(self.late(id, rule)).collect(),
        };
        findings.into_iter().map(|it| it.at(self.job.rules[id].document.span())).collect()
    }

    fn row(&self, leaf: &Events) -> Option<&Row> {
        self.counts.row(&Probe::of(leaf, self.job.target.backend()).column)
    }

    /// How many events there are, or how many fill the field, if the survey says.
    fn count(&self, Lack { leaf, field }: Lack) -> Option<f64> {
        let row = self.row(leaf)?;
        field.map_or(Some(row.events), |it| row.counts.get(&column_of(it, leaf)).copied())
    }

    /// What would keep the rule from firing if all that was not counted were missing.
    fn doubts<'r>(&self, rule: &'r Rule) -> Vec<Lack<'r>> {
        Site(&|lack| self.count(lack).is_none_or(|count| count == 0.0)).fatal(rule)
    }

    fn cannot_fire(&self, id: RuleId, rule: &Rule) -> Option<Diagnostic> {
        let lacks = Site(&|lack| self.count(lack) == Some(0.0)).fatal(rule);
        let reasons = listed(&lacks, |source, field| match field {
            Some(field) => format!("no event of `{source}` in the surveyed day fills `{field}`"),
            None => format!("`{source}` had no events in the surveyed day"),
        })?;
        let finding = Diagnostic::new(Code::CannotFire, format!("the rule cannot fire: {reasons}"));
        let serves = |(_, settings): &&(&str, Settings)| {
            let lowered = Job { settings, ..self.job }.lower(id);
            lowered.is_ok_and(|(detection, _)| self.doubts(&detection.rule).is_empty())
        };
        Some(self.alternatives.iter().filter(serves).fold(finding, |finding, (name, _)| {
            let more = if *name == DEFAULT { String::new() } else { format!(" -p {name}") };
            finding.help(format!("another connector has its events: choose `-p {DEFAULT}{more}`"))
        }))
    }

    /// A finding if it depends on what the survey does not count whether the rule can fire.
    fn uncounted(&self, rule: &Rule) -> Option<Diagnostic> {
        let mut lacks = self.doubts(rule);
        lacks.retain(|&lack| self.count(lack).is_none());
        let reasons = listed(&lacks, |source, field| match field {
            Some(field) => format!("the survey does not count `{field}` in `{source}`"),
            None => format!("the survey does not cover `{source}`"),
        })?;
        let help = "run `sigc survey` with the same rules and pipelines, and add its results";
        Some(unknown(&reasons).help(help))
    }

    fn late(&self, id: RuleId, rule: &Rule) -> Vec<Diagnostic> {
        let Some(allowed) = lag::allowed(self.job, id, rule) else { return Vec::new() };
        let check = |leaf: &Events| lag::check(&leaf.source.name, self.row(leaf)?, allowed, rule);
        let mut findings: Vec<_> = rule.leaves().into_iter().filter_map(check).collect();
        findings.sort_by(|one, other| one.message.cmp(&other.message));
        findings.dedup();
        findings
    }
}

fn unknown(reason: &str) -> Diagnostic {
    Diagnostic::new(Code::NotSurveyed, format!("it is unknown whether the rule can fire: {reason}"))
}

/// Each lack once, in words. `None` if there is none.
fn listed(lacks: &[Lack], word: impl Fn(&str, Option<String>) -> String) -> Option<String> {
    let word = |lack: &Lack| word(&lack.leaf.source.name, lack.field.map(|it| it.spelling()));
    let reasons: BTreeSet<_> = lacks.iter().map(word).collect();
    reasons.into_iter().reduce(|all, reason| format!("{all}; {reason}"))
}
