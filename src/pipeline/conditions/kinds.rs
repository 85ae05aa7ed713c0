//! Each kind of condition on rules, on detection items and on field names.

use serde_json::Value;

use super::attribute::Attribute;
use super::compare::{COMPARISONS, order};
use super::digest::Digest;
use crate::diagnostic::Result;
use crate::ir::{Comparison, Pattern};
use crate::pipeline::read::{Typed, logsource, operand, typed};
use crate::pipeline::regex::LazyRegex;
use crate::pipeline::state::progress::Progress;
use crate::pipeline::state::tree::{Item, Tree};
use crate::pipeline::text::{Flat, spelling};
use crate::sigma::{self, LogSource, Metadata, Operand};
use crate::yaml::{Map, Node};

pub enum RuleCondition {
    LogSource(LogSource),
    Contains {
        field: String,
        value: Option<Operand>,
    },
    /// Every match has to pass a test on the field, for one of the values if any are given.
    Requires {
        field: String,
        values: Vec<Pattern>,
    },
    IsCorrelation(bool),
    Attribute(Attribute),
    Tag(String),
    History(History),
}

pub enum ItemCondition {
    Values { all: bool, test: ValueTest },
    IsObject,
    History(History),
}

pub enum ValueTest {
    Matches { regex: LazyRegex, negate: bool },
    Equals(Operand),
    HasWildcard,
    IsNull,
}

pub enum FieldCondition {
    /// No step has defined the field, and the user has neither mapped nor declared it.
    IsUndefined,
    Listed {
        include: bool,
        names: Vec<String>,
        regexes: Vec<LazyRegex>,
    },
    History(History),
}

/// What earlier steps did. All three kinds of condition can ask.
pub enum History {
    Applied(String),
    State { key: String, comparison: Comparison, value: Value },
}

const APPLIED: &[&str] = &["processing_item_id"];
const STATE: &[&str] = &["key", "val", "op"];

impl History {
    fn applied(map: Map) -> Result<Self> {
        Ok(Self::Applied(map.require("processing_item_id")?.text()?.into()))
    }

    fn state(map: Map) -> Result<Self> {
        let comparison = map.optional("op", |op| op.choice("operator", &COMPARISONS))?;
        Ok(Self::State {
            key: map.require("key")?.text()?.into(),
            comparison: comparison.unwrap_or(Comparison::Equal),
            value: map.require("val")?.to_json(),
        })
    }

    fn holds(&self, progress: &Progress, was_applied: impl Fn(&str) -> bool) -> bool {
        match self {
            History::Applied(id) => was_applied(id),
            History::State { key, comparison, value } => progress.state(key).is_some_and(|state| {
                order(state, value)
                    .map_or(*comparison == Comparison::Unequal, |order| comparison.holds(order))
            }),
        }
    }
}

/// Whether a rule's log source has each part that `wanted` names. `*` stands for any name.
pub fn fits(wanted: &LogSource, actual: &LogSource) -> bool {
    let mut parts = wanted.parts().into_iter().zip(actual.parts());
    parts.all(|parts| match parts {
        (None, _) | (Some("*"), Some(_)) => true,
        (wanted, actual) => wanted == actual,
    })
}

/// The document that rule conditions are asked about.
#[derive(Clone, Copy)]
pub struct Asked<'a> {
    pub meta: &'a Metadata,
    pub is_correlation: bool,
}

impl RuleCondition {
    const TYPES: &[Typed<Self>] = &[
        ("logsource", &["category", "product", "service"], |map| {
            logsource(map).map(Self::LogSource)
        }),
        ("contains_field", &["field"], |map| Self::contains(map, None)),
        ("contains_detection_item", &["field", "value"], |map| {
            Self::contains(map, Some(operand(map.require("value")?)?))
        }),
        ("requires_field", &["field", "values"], |map| {
            let values = map.each("values", |value| Ok(sigma::pattern(value.text()?)))?;
            Ok(Self::Requires { field: map.require("field")?.text()?.into(), values })
        }),
        ("is_sigma_rule", &[], |_| Ok(Self::IsCorrelation(false))),
        ("is_sigma_correlation_rule", &[], |_| Ok(Self::IsCorrelation(true))),
        ("rule_attribute", &["attribute", "value", "op"], |map| {
            Attribute::parse(map).map(Self::Attribute)
        }),
        ("tag", &["tag"], |map| Ok(Self::Tag(map.require("tag")?.text()?.into()))),
        ("processing_item_applied", APPLIED, |map| History::applied(map).map(Self::History)),
        ("processing_state", STATE, |map| History::state(map).map(Self::History)),
    ];

    pub fn parse(node: &Node) -> Result<Self> {
        typed(node, "rule condition", Self::TYPES, &[])
    }

    /// What a log source has to have for the condition to hold.
    pub fn digest(&self) -> Digest {
        match self {
            Self::LogSource(wanted) => Digest::of(wanted),
            _ => Digest::default(),
        }
    }

    fn contains(map: Map, value: Option<Operand>) -> Result<Self> {
        let field = map.require("field")?.text()?.into();
        Ok(Self::Contains { field, value })
    }

    pub fn holds(
        &self,
        asked: Asked,
        progress: &Progress,
        search: &Tree,
        any_item: impl Fn(&dyn Fn(&Item) -> bool) -> bool,
    ) -> Result<bool> {
        Ok(match self {
            Self::LogSource(wanted) => fits(wanted, &progress.logsource),
            Self::Contains { field, value } => any_item(&|item| {
                let has = |value| item.term.any_of.iter().any(|operand| same(operand, value));
                item.term.field.as_ref() == Some(field) && value.as_ref().is_none_or(has)
            }),
            Self::Requires { field, values } => search.requires(&|item| {
                let is_among = |operand: &Operand| {
                    let text = match operand {
                        Operand::Text(pattern) => pattern.as_literal().map(String::from),
                        Operand::Number(number) => Some(number.to_string()),
                        _ => None,
                    };
                    text.is_some_and(|text| {
                        values.is_empty() || values.iter().any(|it| it.matches(&text, false))
                    })
                };
                item.term.field.as_ref() == Some(field) && item.term.any_of.iter().all(is_among)
            }),
            Self::IsCorrelation(wanted) => asked.is_correlation == *wanted,
            Self::Attribute(attribute) => attribute.holds(asked.meta, &progress.attributes)?,
            Self::Tag(tag) => asked.meta.tags.iter().any(|own| own.value == *tag),
            Self::History(history) => history.holds(progress, |id| progress.applied.contains(&id)),
        })
    }
}

fn same(left: &Operand, right: &Operand) -> bool {
    match (left, right) {
        (Operand::Text(left), Operand::Text(right)) => left == right,
        (Operand::Number(left), Operand::Number(right)) => left == right,
        (Operand::Boolean(left), Operand::Boolean(right)) => left == right,
        _ => false,
    }
}

impl ItemCondition {
    const TYPES: &[Typed<Self>] = &[
        ("match_string", &["cond", "pattern", "negate"], |map| {
            let regex = LazyRegex::parse(map.require("pattern")?)?;
            let negate = map.optional("negate", Node::boolean)?.unwrap_or_default();
            Self::values(map, ValueTest::Matches { regex, negate })
        }),
        ("match_value", &["cond", "value"], |map| {
            Self::values(map, ValueTest::Equals(operand(map.require("value")?)?))
        }),
        ("contains_wildcard", &["cond"], |map| Self::values(map, ValueTest::HasWildcard)),
        ("is_object", &[], |_| Ok(Self::IsObject)),
        ("is_null", &["cond"], |map| Self::values(map, ValueTest::IsNull)),
        ("processing_item_applied", APPLIED, |map| History::applied(map).map(Self::History)),
        ("processing_state", STATE, |map| History::state(map).map(Self::History)),
    ];

    pub fn parse(node: &Node) -> Result<Self> {
        typed(node, "detection item condition", Self::TYPES, &[])
    }

    fn values(map: Map, test: ValueTest) -> Result<Self> {
        let all = map.require("cond")?.choice("`cond`", &[("any", false), ("all", true)])?;
        Ok(Self::Values { all, test })
    }

    /// A field that a correlation reads has no values, and passes every test on them.
    pub fn holds(&self, item: &Item, progress: &Progress) -> Result<bool> {
        match self {
            Self::History(history) => Ok(history.holds(progress, |id| item.applied.contains(&id))),
            Self::IsObject => Ok(item.is_object),
            Self::Values { all, test } => {
                for operand in &item.term.any_of {
                    if test.holds(operand)? != *all {
                        return Ok(!all);
                    }
                }
                Ok(*all || item.term.any_of.is_empty())
            }
        }
    }
}

impl ValueTest {
    fn holds(&self, operand: &Operand) -> Result<bool> {
        Ok(match self {
            ValueTest::Matches { regex, negate } => match spelling(operand) {
                Some(text) => regex.matches_start(&text)? != *negate,
                None => *negate,
            },
            ValueTest::Equals(value) => same(operand, value),
            ValueTest::HasWildcard => {
                Flat::of(operand).is_some_and(|flat| flat.text.contains(['*', '?']))
            }
            ValueTest::IsNull => matches!(operand, Operand::Null),
        })
    }
}

impl FieldCondition {
    const TYPES: &[Typed<Self>] = &[
        ("include_fields", &["fields", "mode"], |map| Self::listed(map, true)),
        ("exclude_fields", &["fields", "mode"], |map| Self::listed(map, false)),
        ("is_undefined", &[], |_| Ok(Self::IsUndefined)),
        ("processing_item_applied", APPLIED, |map| History::applied(map).map(Self::History)),
        ("processing_state", STATE, |map| History::state(map).map(Self::History)),
    ];

    pub fn parse(node: &Node) -> Result<Self> {
        typed(node, "field name condition", Self::TYPES, &[])
    }

    fn listed(map: Map, include: bool) -> Result<Self> {
        map.require("fields")?;
        let mode =
            map.optional("mode", |mode| mode.choice("mode", &[("plain", false), ("re", true)]))?;
        let (names, regexes) = match mode {
            Some(true) => (Vec::new(), map.each("fields", LazyRegex::parse)?),
            _ => (map.each("fields", |name| Ok(name.text()?.into()))?, Vec::new()),
        };
        Ok(Self::Listed { include, names, regexes })
    }

    /// `applied` holds the ids of the steps that changed the item which has this field.
    pub fn holds(
        &self,
        field: Option<&str>,
        applied: &[&str],
        progress: &Progress,
    ) -> Result<bool> {
        match (self, field) {
            (Self::History(history), _) => Ok(history.holds(progress, |id| {
                applied.contains(&id)
                    || field.is_some_and(|field| progress.was_renamed_by(field, id))
            })),
            (Self::IsUndefined, _) => Ok(field.is_some_and(|field| {
                !progress.definitions.contains_key(field) && !progress.is_users(field)
            })),
            (Self::Listed { include, .. }, None) => Ok(!include),
            (Self::Listed { include, names, regexes }, Some(field)) => {
                let field = progress.pending.label(field);
                for regex in regexes {
                    if regex.matches_start(field)? {
                        return Ok(*include);
                    }
                }
                Ok(names.iter().any(|name| name == field) == *include)
            }
        }
    }
}
