//! A plain rule beside its query, for tests that follow an event from its source into a SIEM.

use std::path::Path;

use super::{Result, Subject};
use crate::compiler::Compiler;
use crate::emit::{self, Options};
use crate::ir::Rule;
use crate::link::RuleId;
use crate::pipeline::Pipelines;
use crate::sigma::{Body, LogSource};
use crate::workspace::{self, Compiled, Job, runnable};

#[derive(Debug)]
pub struct Trial {
    pub log_source: LogSource,
    /// What the rule means with no pipeline. `None` if it has errors.
    pub subject: Option<Subject>,
    pub compiled: Compiled,
    /// The indices, tables or types of log source that the pipelines name.
    pub locations: Vec<String>,
    /// Whether the pipelines select the rule's log source.
    pub is_scoped: bool,
}

impl Trial {
    /// One for each plain rule that alerts, in path order.
    pub fn all(compiler: &Compiler, paths: &[impl AsRef<Path>]) -> Result<Vec<Self>> {
        let one = |problem| vec![problem];
        let rules = workspace::load(&workspace::find(paths).map_err(one)?);
        let job = Job { rules: &rules, settings: &compiler.settings, target: compiler.target };
        let mut bare = compiler.settings.clone();
        bare.use_pipelines(Pipelines::load(&[""; 0]).map_err(one)?);
        let trial = |&id: &RuleId| {
            let Body::Rule(rule) = &rules[id].document.body else {
                return None;
            };
            let lowered = job.lower(id).map(|(detection, _)| detection);
            let source = lowered.as_ref().ok().and_then(|detection| match &detection.rule {
                Rule::Events(events) => Some(events.source.clone()),
                Rule::Correlation(_) => None,
            });
            let query = lowered.map(|it| emit::emit(&it, job.target, Options::default()));
            Some(Self {
                log_source: rule.logsource.clone(),
                subject: runnable(&rules, id, &bare).ok().map(Subject),
                compiled: job.describe(id, query),
                is_scoped: source.as_ref().is_some_and(|source| !source.is_unscoped),
                locations: source.map(|source| source.locations).unwrap_or_default(),
            })
        };
        let outputs: Vec<_> = rules.outputs().collect();
        Ok(workspace::parallel(&outputs, trial).into_iter().flatten().collect())
    }
}
