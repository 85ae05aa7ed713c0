//! Two-valued conditions on one event.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use ipnet::IpNet;

use super::{Field, Lookup, OneMember, Pattern, Regex};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Predicate {
    /// True when empty.
    All(Vec<Predicate>),
    /// False when empty.
    Any(Vec<Predicate>),
    Not(Box<Predicate>),
    /// False on a missing field, `Test::Null` aside. On an array, true if any member passes.
    Test(Field, Test),
    Member(Box<OneMember>),
    /// Some value of the event matches. The pattern begins and ends with a wildcard.
    Keyword {
        pattern: Pattern,
        cased: bool,
    },
    /// Query text that a pipeline supplied for a placeholder.
    Native(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// The value as text matches one of the patterns.
    Text {
        patterns: Vec<Pattern>,
        cased: bool,
    },
    /// The value as text has a match somewhere.
    Regex(Regex),
    /// The value, or the number that its text spells, is one of these.
    Numbers(Vec<Number>),
    Compare(Comparison, Number),
    /// The value is this Boolean, or spells it.
    Boolean(bool),
    /// The value is an address in one of the networks.
    Cidr(Vec<IpNet>),
    /// The value is in a list that the SIEM holds.
    Lookup(Arc<Lookup>),
    /// The field is missing or null.
    Null,
    /// The field is there, even if empty or null.
    Exists,
    /// The value stands in this relation to another field's.
    Reference {
        relation: Relation,
        other: Field,
        cased: bool,
    },
    /// A part of a date, in UTC.
    TimePart(TimePart, Comparison, i64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equals,
    Contains,
    StartsWith,
    EndsWith,
    /// As numbers.
    Compares(Comparison),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TimePart {
    Minute,
    Hour,
    Day,
    /// The ISO 8601 week.
    Week,
    Month,
    Year,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

impl Comparison {
    pub fn holds(self, ordering: Ordering) -> bool {
        match self {
            Comparison::Less => ordering.is_lt(),
            Comparison::AtMost => ordering.is_le(),
            Comparison::Equal => ordering.is_eq(),
            Comparison::Unequal => ordering.is_ne(),
            Comparison::AtLeast => ordering.is_ge(),
            Comparison::Greater => ordering.is_gt(),
        }
    }

    /// The operator, given the language's sign for equality.
    pub fn symbol(self, equal: &'static str) -> &'static str {
        match self {
            Comparison::Less => "<",
            Comparison::AtMost => "<=",
            Comparison::Equal => equal,
            Comparison::Unequal => "!=",
            Comparison::AtLeast => ">=",
            Comparison::Greater => ">",
        }
    }
}

/// A finite number. Integers stay exact beyond 2^53, where identifiers live.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Integer(i64),
    Real(f64),
}

impl Number {
    pub fn as_f64(self) -> f64 {
        match self {
            Number::Integer(value) => value as f64,
            Number::Real(value) => value,
        }
    }
}

impl From<Number> for serde_json::Value {
    fn from(number: Number) -> Self {
        match number {
            Number::Integer(value) => value.into(),
            Number::Real(value) => value.into(),
        }
    }
}

impl Eq for Number {}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Adding zero makes -0 and 0, which are equal, hash alike.
        (self.as_f64() + 0.0).to_bits().hash(state);
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Number::Integer(value) => value.fmt(f),
            Number::Real(value) => value.fmt(f),
        }
    }
}

impl Predicate {
    pub const TRUE: Self = Predicate::All(Vec::new());
    pub const FALSE: Self = Predicate::Any(Vec::new());

    /// Whether it searches the whole event for a text.
    pub fn has_keyword(&self) -> bool {
        let mut found = false;
        self.for_each_leaf(&mut |leaf| found |= matches!(leaf, Predicate::Keyword { .. }));
        found
    }
}
