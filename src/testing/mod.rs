//! A rule with its settings, to be tried on events and compiled for comparison. `sigc test` and
//! this crate's own tests use it. It is no part of the stable interface.

mod case;
mod events;
mod outcome;
mod read;
mod trial;

use std::collections::BTreeMap;
use std::path::Path;

pub use case::Case;
pub(crate) use events::ORIGIN;
pub use outcome::Outcome;
pub(crate) use read::CaseReader;
pub use trial::Trial;

use crate::diagnostic::{Code, Diagnostic};
use crate::emit::{self, Options, Schedule};
pub use crate::emit::{Column, Query, Role};
use crate::eval::Run;
pub use crate::eval::{Alert, GroupAlert};
pub use crate::events::Event;
use crate::events::{records, usual_time};
use crate::ir::{Detection, Duration, Function, Kind, Measure, Rule, WindowMode};
pub use crate::ir::{Effect, FieldType, Note};
use crate::link::{RuleId, RuleSet};
use crate::lower::{Settings, lower_for};
use crate::pipeline::Pipelines;
use crate::source::SourceFile;
use crate::target::Target;
pub use crate::witness::Witness;
use crate::witness::witnesses;
use crate::workspace::{self, runnable};

type Result<T> = std::result::Result<T, Vec<Diagnostic>>;

/// What one rule means.
#[derive(Clone, Debug)]
pub struct Subject(Detection);

impl Subject {
    /// The last rule in `yaml` that alerts, with no pipeline but the one given.
    pub fn from_text(yaml: &str, pipeline: Option<&str>, window: WindowMode) -> Result<Self> {
        Self::lowered(yaml, pipeline, window, runnable)
    }

    /// The same for one target, whose locations the pipeline can then set.
    pub fn for_target(
        target: Target,
        yaml: &str,
        pipeline: Option<&str>,
        window: WindowMode,
    ) -> Result<Self> {
        let storage = Some(&target.backend().storage);
        Self::lowered(yaml, pipeline, window, |rules, id, settings| {
            lower_for(storage, rules, id, settings)
        })
    }

    /// The last rule in `yaml` with the text of a values file, for a target or to be run.
    pub fn with_values(target: Option<Target>, yaml: &str, values: &str) -> Result<Self> {
        Self::lowered(yaml, None, WindowMode::Sliding, |rules, id, settings| {
            let mut settings = settings.clone();
            settings.values.read(&SourceFile::new("<values>", values)).map_err(|it| vec![it])?;
            match target {
                Some(target) => lower_for(Some(&target.backend().storage), rules, id, &settings),
                None => runnable(rules, id, &settings),
            }
        })
    }

    fn lowered(
        yaml: &str,
        pipeline: Option<&str>,
        window: WindowMode,
        lower: impl Fn(&RuleSet, RuleId, &Settings) -> Result<Detection>,
    ) -> Result<Self> {
        let rules = workspace::load_sources(&[SourceFile::new("<text>", yaml)]);
        let mut settings = Settings { window, ..Settings::default() };
        if let Some(text) = pipeline {
            let pipelines = Pipelines::of_sources(&[SourceFile::new("<pipeline>", text)], &[]);
            settings.use_pipelines(pipelines.map_err(|problem| vec![problem])?);
        }
        let none = || vec![Diagnostic::new(Code::NotARule, "no rule here alerts")];
        lower(&rules, rules.outputs().last().ok_or_else(none)?, &settings).map(Self)
    }

    /// The same rule, to be written for this release of its target.
    #[must_use]
    pub fn for_version(&self, version: &'static str) -> Self {
        Self(Detection { version: Some(version), ..self.0.clone() })
    }

    /// A correlation's group keys. `None` for a plain rule.
    pub fn keys(&self) -> Option<&[String]> {
        match &self.0.rule {
            Rule::Events(_) => None,
            Rule::Correlation(correlation) => Some(&correlation.keys),
        }
    }

    pub fn window(&self) -> WindowMode {
        self.0.window
    }

    /// Whether it compares a percentile. A query does so by counting, and shows those counts.
    pub fn is_percentile(&self) -> bool {
        let Rule::Correlation(correlation) = &self.0.rule else {
            return false;
        };
        let is_percentile =
            |measure: &Measure| matches!(measure.function, Function::Percentile(..));
        matches!(&correlation.kind, Kind::Aggregate(rule) if rule.measures.iter().any(is_percentile))
    }

    pub fn collect_limit(&self) -> usize {
        self.0.collect_limit
    }

    pub fn risk_score(&self) -> Option<u8> {
        self.0.risk_score
    }

    /// The stored fields that it reads, each with the type that it is declared or compared as.
    pub fn fields(&self) -> BTreeMap<String, FieldType> {
        let mut fields = BTreeMap::new();
        for leaf in self.0.rule.leaves() {
            let whole = leaf.whole_condition();
            let kinds = emit::Kinds::infer(&whole);
            for field in leaf.stored_fields() {
                fields.entry(field.name.clone()).or_insert(kinds.of(field));
            }
        }
        fields
    }

    pub fn query(&self, target: Target) -> Query {
        emit::emit(&self.0, target, Options::default())
    }

    /// The query for a schedule with this interval and delay, in seconds.
    pub fn scheduled_query(&self, target: Target, interval: i64, delay: i64) -> Query {
        let [interval, delay] = [interval, delay].map(Duration::from_seconds);
        let schedule = Some(Schedule { interval, delay });
        emit::emit(&self.0, target, Options { schedule, ..Options::default() })
    }

    /// How many milliseconds of events one match can depend on.
    pub fn reach(&self) -> i64 {
        self.0.rule.reach().millis()
    }

    /// The indices or tables that it reads.
    pub fn locations(&self) -> Vec<&str> {
        let leaves = self.0.rule.leaves().into_iter();
        leaves.flat_map(|leaf| &leaf.source.locations).map(String::as_str).collect()
    }

    /// The search ends at `now`, or else at the latest event. Events are numbered from one.
    pub fn alerts(&self, events: &[Event], now: Option<i64>) -> Vec<Alert> {
        Run::new([&self.0], now).over(events).alerts(0)
    }

    /// At most `limit` events that fire a plain rule. A correlation has none.
    pub fn witnesses(&self, limit: usize) -> Vec<Witness> {
        match &self.0.rule {
            Rule::Events(events) => witnesses(events, limit),
            Rule::Correlation(_) => Vec::new(),
        }
    }

    /// Each rule's alerts from the plain evaluator, and then through the index that `sigc run` uses.
    pub fn alerts_both_ways(rules: &[Self], events: &[Event]) -> Vec<[Vec<Alert>; 2]> {
        let run = || Run::new(rules.iter().map(|rule| &rule.0), None);
        let runs = [run().over(events), run().indexed().over(events)];
        let alerts = |rule| runs.each_ref().map(|run| run.alerts(rule));
        (0..rules.len()).map(alerts).collect()
    }
}

/// The events of an export, without its bad lines.
pub fn events_in(export: &[u8]) -> Vec<Event> {
    let records = records(export).into_iter().flatten().flatten();
    let bodies = records.flat_map(|record| record.parse()).filter_map(|(_, body)| body.ok());
    bodies.map(|body| Event { time: usual_time(&body), body }).collect()
}

/// Every case of every test file in a folder of rules.
pub fn cases_in(folder: &Path) -> Result<Vec<Case>> {
    let one = |problem| vec![problem];
    let rules = workspace::load(&workspace::find(&[folder]).map_err(one)?);
    let settings = Settings::default();
    let (reader, mut cases) = (CaseReader::new(&rules, &settings), Vec::new());
    for file in workspace::test_files(&[folder]) {
        for case in reader.read(&file.map_err(one)?, Ok) {
            cases.push(case?);
        }
    }
    Ok(cases)
}
