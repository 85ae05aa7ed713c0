//! One case of a self-test: a query, stored events, and what has to be found.

use super::row::{NUMBER, Row};
use crate::emit::text::one_line;
use crate::emit::{Options, Role, emit};
use crate::ir::{Detection, Effect, Rule};
use crate::target::{Language, Target};
use crate::testing::Outcome;

/// Comes before each key where an alert is compared as one text.
pub const SEPARATOR: &str = "/ ";

pub struct Trial {
    pub name: String,
    pub detection: Detection,
    pub language: Language,
    /// The query as `compile` prints it, before any postprocessing.
    pub text: String,
    /// The columns that tell alerts apart: a correlation's keys in order, or else `NUMBER`.
    pub keys: Vec<String>,
    /// The events. None is later than `now`.
    pub rows: Vec<Row>,
    pub now: i64,
    /// The keys of each group that alerts. For a plain rule, the number of each row, from one.
    pub expected: Vec<Vec<String>>,
    /// Whether the query's notes say that it may miss an alert, and that it may raise one too many.
    may_miss: bool,
    may_over_report: bool,
}

impl Trial {
    pub fn new(
        name: &str,
        target: Target,
        detection: &Detection,
        rows: Vec<Row>,
        now: i64,
        expected: &Outcome,
    ) -> Result<Self, String> {
        // The rows are as the pipelines describe them, so the pipelines' doubts excuse nothing.
        let own = Detection { notes: Vec::new(), ..detection.clone() };
        let query = emit(&own, target, Options::default());
        let has_query = !detection.notes.iter().any(|note| note.effect == Effect::Unsupported);
        let text = query.text.filter(|_| has_query).ok_or("the target has no query for it")?;
        let allows =
            |effect| query.notes.iter().any(|it| [effect, Effect::MayDiffer].contains(&it.effect));
        let names = match &detection.rule {
            Rule::Events(_) => &[][..],
            Rule::Correlation(correlation) => &correlation.keys,
        };
        let column = |name: &String| {
            let column = query.columns.iter().find(|it| it.role == Role::Key(name.clone()));
            column.map(|column| column.name.clone())
        };
        let values = |group: &Vec<(String, String)>| {
            let value = |name| group.iter().find(|(key, _)| key == name).map(|it| it.1.clone());
            names.iter().filter_map(value).collect()
        };
        let matches = expected.matches.iter().map(|position| vec![position.to_string()]);
        Ok(Self {
            name: one_line(name),
            language: query.language,
            text,
            keys: match &detection.rule {
                Rule::Events(_) => vec![NUMBER.into()],
                Rule::Correlation(_) => names.iter().filter_map(column).collect(),
            },
            rows,
            now,
            expected: matches.chain(expected.groups.iter().map(values)).collect(),
            may_miss: allows(Effect::MayMiss),
            may_over_report: allows(Effect::MayOverReport),
            detection: own,
        })
    }

    pub fn is_plain(&self) -> bool {
        matches!(self.detection.rule, Rule::Events(_))
    }

    /// Each expected alert as one text, in which `SEPARATOR` comes before each key.
    pub fn expected_texts(&self) -> Vec<String> {
        let text = |keys: &Vec<String>| format!("{SEPARATOR}{}", keys.join(SEPARATOR));
        self.expected.iter().map(text).collect()
    }

    /// The condition, on the counts of `missing` and extra alerts, that the query's notes allow for
    /// what went wrong. `None` if they allow for nothing. The language spells the three words.
    pub fn excuse(&self, missing: &str, equal: &str, and: &str) -> Option<String> {
        match (self.may_miss, self.may_over_report) {
            (true, true) => Some(format!("{missing} + extra > 0")),
            (true, false) => Some(format!("{missing} > 0 {and} extra {equal} 0")),
            (false, true) => Some(format!("extra > 0 {and} {missing} {equal} 0")),
            (false, false) => None,
        }
    }
}
