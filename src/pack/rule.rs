//! A rule as every kind of pack sees it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::names::Names;
use super::schedule::Timing;
use super::text::{one_line, prose};
use super::{Mode, RuleType};
use crate::attack::{self, Entry};
use crate::diagnostic::Diagnostic;
use crate::emit::{Column, Query, Role};
use crate::ir::{self, Detection, Duration, Events};
use crate::link::RuleId;
use crate::sigma::{Level, Metadata};
use crate::workspace::Job;

pub struct Rule<'a> {
    pub job: Job<'a>,
    pub id: RuleId,
    pub names: Names,
    pub detection: Arc<Detection>,
    pub timing: Timing,
    /// The pack's mode, unless the rule is held back.
    pub mode: Mode,
    /// It has no text if the rule is left out.
    pub query: Query,
    /// What the SIEM runs in place of a query, if anything.
    pub rule_type: Option<RuleType>,
    /// The lints that say it is dead, or fires for every group.
    pub findings: Vec<Diagnostic>,
}

/// Techniques and sub-techniques, under their tactics.
pub type Coverage = BTreeMap<&'static Entry, BTreeSet<&'static Entry>>;

/// A rule that has no level is packed as a medium one.
pub fn level(meta: &Metadata) -> Level {
    meta.level.unwrap_or(Level::Medium)
}

impl Rule<'_> {
    pub fn meta(&self) -> &Metadata {
        &self.job.rules[self.id].document.meta
    }

    pub fn text(&self) -> &str {
        self.query.text.as_deref().unwrap_or_default()
    }

    /// The plain rules that it reads.
    pub fn leaves(&self) -> Vec<&Events> {
        self.detection.rule.leaves()
    }

    pub fn level(&self) -> Level {
        level(self.meta())
    }

    /// Its own, or else the customary score for its level.
    pub fn risk_score(&self) -> u8 {
        self.detection.risk_score.unwrap_or(match self.level() {
            Level::Informational => 1,
            Level::Low => 21,
            Level::Medium => 47,
            Level::High => 73,
            Level::Critical => 99,
        })
    }

    /// Never empty.
    pub fn description(&self) -> String {
        let written = self.meta().description.as_deref().map(prose);
        let written = written.filter(|text| !text.is_empty());
        written.unwrap_or_else(|| one_line(&self.meta().title))
    }

    /// The response steps, numbered.
    pub fn response(&self) -> Option<String> {
        let steps = self.job.rules[self.id].document.extension.response.iter().zip(1..);
        let steps = steps.map(|(step, number)| format!("{number}. {}", one_line(step)));
        Some(steps.collect::<Vec<_>>().join("\n")).filter(|steps| !steps.is_empty())
    }

    /// Licences such as SigmaHQ's ask that an alert names the rule's author.
    pub fn credit(&self) -> Option<String> {
        let parts = [("Author", &self.meta().author), ("Licence", &self.meta().license)];
        let line = |(label, text): (&str, &Option<String>)| {
            Some(format!("{label}: {}", one_line(text.as_ref()?)))
        };
        let lines: Vec<_> = parts.into_iter().filter_map(line).collect();
        Some(lines.join("\n")).filter(|lines| !lines.is_empty())
    }

    pub fn keys(&self) -> impl Iterator<Item = &Column> {
        let columns = self.query.columns.iter();
        columns.filter(|column| matches!(column.role, Role::Key(_)))
    }

    /// How long a correlation's further alerts on one group count as the same attack.
    pub fn quiet_time(&self) -> Option<Duration> {
        match &self.detection.rule {
            ir::Rule::Events(_) => None,
            ir::Rule::Correlation(rule) => Some(rule.timespan.clamp(Duration::HOUR, Duration::DAY)),
        }
    }

    pub fn techniques(&self) -> BTreeSet<&'static Entry> {
        self.tagged().filter(|entry| !entry.is_tactic()).collect()
    }

    /// The techniques' ids, and beside them those that are newer than sigc's table.
    pub fn technique_ids(&self) -> BTreeSet<String> {
        let written = self.meta().tags.iter().filter_map(|tag| attack::technique_id(tag));
        written.chain(self.techniques().iter().map(|it| it.id.to_owned())).collect()
    }

    /// A technique goes under the tagged tactics that it serves, or with none, under all of its own.
    pub fn coverage(&self) -> Coverage {
        let tagged: BTreeSet<_> = self.tagged().filter(|entry| entry.is_tactic()).collect();
        let mut coverage: Coverage = tagged.iter().map(|&t| (t, BTreeSet::new())).collect();
        for technique in self.techniques() {
            let is_placed = technique.tactics().any(|tactic| tagged.contains(tactic));
            let tactics = technique.tactics();
            for tactic in tactics.filter(|tactic| !is_placed || tagged.contains(tactic)) {
                coverage.entry(tactic).or_default().insert(technique);
            }
        }
        coverage
    }

    fn tagged(&self) -> impl Iterator<Item = &'static Entry> {
        self.meta().tags.iter().filter_map(|tag| attack::from_tag(tag))
    }
}
