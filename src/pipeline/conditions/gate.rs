//! One of a step's three sets of conditions, joined by an operator or by an expression.

use super::digest::Digest;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::parse;
use crate::sigma::Condition;
use crate::yaml::{Kind, Map, Node};

pub struct Gate<C> {
    conditions: Vec<C>,
    joint: Joint,
    is_negated: bool,
}

enum Joint {
    All,
    Any,
    Expression(Box<Logic>),
}

enum Logic {
    All(Vec<Logic>),
    Any(Vec<Logic>),
    Not(Box<Logic>),
    Condition(usize),
}

/// The keys of a set: its conditions, their operator, their expression and its negation.
pub type Keys = [&'static str; 4];

/// Whether one condition is enough.
const OPERATORS: [(&str, bool); 4] = [("and", false), ("or", true), ("all", false), ("any", true)];

impl<C> Gate<C> {
    pub fn parse(step: Map, keys: Keys, read: fn(&Node) -> Result<C>) -> Result<Self> {
        let [conditions, operator, expression, negation] = keys.map(|key| step.get(key));
        if [conditions, operator, expression, negation].iter().all(Option::is_none) {
            return Ok(Self { conditions: Vec::new(), joint: Joint::All, is_negated: false });
        }
        let (names, nodes): (Vec<&str>, Vec<&Node>) = match conditions.map(|node| &node.kind) {
            None => Default::default(),
            Some(Kind::List(items)) => items.iter().map(|item| ("", item)).unzip(),
            Some(Kind::Map(named)) => named.iter().map(|entry| (entry.key(), &entry.value)).unzip(),
            Some(Kind::Scalar(..)) => {
                return Err(step.require(keys[0])?.expected("a list of conditions"));
            }
        };
        let conditions = nodes.into_iter().map(read).collect::<Result<Vec<_>>>()?;

        let joint = match (expression, operator) {
            (Some(_), Some(operator)) => {
                let message = format!("`{}` and `{}` exclude each other", keys[1], keys[2]);
                return Err(operator.error(Code::InvalidValue, message));
            }
            (Some(expression), None) => Joint::Expression(Logic::parse(expression, &names)?.into()),
            (None, Some(operator)) if operator.choice("operator", &OPERATORS)? => Joint::Any,
            (None, _) => Joint::All,
        };
        let is_negated = negation.map(Node::boolean).transpose()? == Some(true);
        Ok(Self { conditions, joint, is_negated })
    }

    pub fn is_empty(&self) -> bool {
        self.conditions.is_empty()
    }

    /// A gate with no conditions is open.
    #[inline]
    pub fn passes(&self, mut holds: impl FnMut(&C) -> Result<bool>) -> Result<bool> {
        let decisive = match &self.joint {
            _ if self.is_empty() => return Ok(true),
            Joint::All => false,
            Joint::Any => true,
            Joint::Expression(logic) => {
                let holds = logic.holds(&mut |index| holds(&self.conditions[index]))?;
                return Ok(holds != self.is_negated);
            }
        };
        for condition in &self.conditions {
            if holds(condition)? == decisive {
                return Ok(decisive != self.is_negated);
            }
        }
        Ok(decisive == self.is_negated)
    }

    /// What a log source has to have to pass, given the same for each condition.
    pub fn digest(&self, of: fn(&C) -> Digest) -> Digest {
        let each = self.conditions.iter().map(of);
        let all = match (&self.joint, self.is_negated) {
            (Joint::All, false) => each.reduce(Digest::and),
            (Joint::Any, false) => each.reduce(Digest::or),
            _ => None,
        };
        all.unwrap_or_default()
    }
}

impl Logic {
    fn parse(expression: &Node, names: &[&str]) -> Result<Self> {
        let condition = parse::condition(&expression.name()?)?;
        let mut used = vec![false; names.len()];
        let logic = Self::resolve(&condition, names, &mut used)?;
        match used.iter().position(|used| !used) {
            None => Ok(logic),
            Some(unused) => {
                let message = format!("the expression does not use `{}`", names[unused]);
                Err(expression.error(Code::InvalidCondition, message))
            }
        }
    }

    fn resolve(condition: &Condition, names: &[&str], used: &mut [bool]) -> Result<Self> {
        let mut each = |parts: &[Condition]| {
            let parts = parts.iter().map(|part| Self::resolve(part, names, used));
            parts.collect::<Result<Vec<_>>>()
        };
        match condition {
            Condition::All(parts) => each(parts).map(Logic::All),
            Condition::Any(parts) => each(parts).map(Logic::Any),
            Condition::Not(inner) => Ok(Logic::Not(Box::new(Self::resolve(inner, names, used)?))),
            Condition::Of { pattern, .. } => {
                let message = "a pipeline's expression has only `and`, `or` and `not`";
                Err(Diagnostic::new(Code::InvalidCondition, message).at(&pattern.span))
            }
            Condition::Name(name) => {
                let index = names.iter().position(|known| *known == name.value);
                let index = index.ok_or_else(|| {
                    Diagnostic::new(
                        Code::InvalidCondition,
                        format!("no condition is called `{name}`"),
                    )
                    .at(&name.span)
                    .help("give the conditions as a map from a name to a condition")
                })?;
                used[index] = true;
                Ok(Logic::Condition(index))
            }
        }
    }

    fn holds(&self, condition: &mut dyn FnMut(usize) -> Result<bool>) -> Result<bool> {
        let (parts, decisive) = match self {
            Logic::Condition(index) => return condition(*index),
            Logic::Not(inner) => return Ok(!inner.holds(condition)?),
            Logic::All(parts) => (parts, false),
            Logic::Any(parts) => (parts, true),
        };
        for part in parts {
            if part.holds(condition)? == decisive {
                return Ok(decisive);
            }
        }
        Ok(!decisive)
    }
}
