//! A Boolean tree over tests that are already written in the target's language.

use foldhash::HashSet;

use crate::ir::{flattened, joined};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Atom(Atom),
    All(Vec<Expr>),
    Any(Vec<Expr>),
    Not(Box<Expr>),
    /// An expression that may be null, inside the call that makes it false instead.
    TwoValued(NullToFalse, Box<Expr>),
}

/// An operator as it is printed, with the spaces around it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Operator {
    pub(super) text: &'static str,
    opposite: Option<&'static str>,
}

impl Operator {
    /// An operator with an opposite, which is true whenever this one is not, even on null.
    pub const fn pair(text: &'static str, opposite: &'static str) -> Self {
        Self { text, opposite: Some(opposite) }
    }

    /// Turns into its opposite, and says whether it has one.
    fn invert(&mut self) -> bool {
        let Some(opposite) = self.opposite else {
            return false;
        };
        *self = Self::pair(opposite, self.text);
        true
    }
}

impl From<&'static str> for Operator {
    fn from(text: &'static str) -> Self {
        Self { text, opposite: None }
    }
}

/// A language's call that gives false for null, as the texts before and after its argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NullToFalse {
    pub(super) open: &'static str,
    pub(super) close: Operator,
}

impl NullToFalse {
    pub fn new(open: &'static str, close: impl Into<Operator>) -> Self {
        Self { open, close: close.into() }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Atom {
    pub(super) left: String,
    pub(super) operator: Operator,
    pub(super) right: String,
    /// The list follows the rest, in brackets.
    pub(super) list: Vec<String>,
    never_null: bool,
}

impl Atom {
    fn is_postfix(&self) -> bool {
        !self.operator.text.is_empty() && self.right.is_empty() && self.list.is_empty()
    }
}

/// Several tests of one field each bring the same guard against null.
fn drop_repeated_guards(parts: &mut Vec<Expr>) {
    let is_guard = |part: &&Expr| matches!(part, Expr::Atom(atom) if atom.is_postfix());
    if parts.iter().filter(is_guard).nth(1).is_none() {
        return;
    }
    let mut guards = HashSet::default();
    parts.retain(|part| match part {
        Expr::Atom(atom) if atom.is_postfix() => {
            guards.insert((atom.left.clone(), atom.operator.text))
        }
        _ => true,
    });
}

impl Expr {
    pub const TRUE: Self = Expr::All(Vec::new());
    pub const FALSE: Self = Expr::Any(Vec::new());

    pub fn atom(text: String) -> Self {
        Expr::Atom(Atom { left: text, ..Atom::default() })
    }

    pub fn infix(left: &str, operator: impl Into<Operator>, right: impl Into<String>) -> Self {
        let operator = operator.into();
        Expr::Atom(Atom { left: left.to_owned(), operator, right: right.into(), ..Atom::default() })
    }

    /// `left` against any of the values, with the operator for one value or that for a list.
    pub fn one_of(left: &str, [one, many]: [impl Into<Operator>; 2], list: Vec<String>) -> Self {
        match <[String; 1]>::try_from(list) {
            Ok([only]) => Self::infix(left, one, only),
            Err(list) if list.is_empty() => Self::FALSE,
            Err(list) => Expr::Atom(Atom {
                left: left.to_owned(),
                operator: many.into(),
                list,
                ..Atom::default()
            }),
        }
    }

    /// Marks an atom that `or_false` can leave alone.
    pub fn never_null(mut self) -> Self {
        if let Expr::Atom(atom) = &mut self {
            atom.never_null = true;
        }
        self
    }

    pub fn all(parts: impl IntoIterator<Item = Expr>) -> Self {
        let mut parts = flattened(parts.into_iter().collect(), |part| match part {
            Expr::All(inner) => Some(inner),
            _ => None,
        });
        if parts.iter().any(Expr::is_false) {
            return Self::FALSE;
        }
        drop_repeated_guards(&mut parts);
        joined(parts, Expr::All)
    }

    pub fn any(parts: impl IntoIterator<Item = Expr>) -> Self {
        let parts = flattened(parts.into_iter().collect(), |part| match part {
            Expr::Any(inner) => Some(inner),
            _ => None,
        });
        if parts.iter().any(Expr::is_true) { Self::TRUE } else { joined(parts, Expr::Any) }
    }

    pub fn negated(self) -> Self {
        match self {
            _ if self.is_true() => Self::FALSE,
            _ if self.is_false() => Self::TRUE,
            Expr::Not(inner) => *inner,
            inner => Expr::Not(Box::new(inner)),
        }
    }

    /// The negation, by the opposite operator if there is one.
    pub fn opposite(mut self) -> Self {
        let is_inverted = match &mut self {
            Expr::Atom(atom) => atom.operator.invert(),
            Expr::TwoValued(call, _) => call.close.invert(),
            _ => false,
        };
        if is_inverted { self } else { self.negated() }
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Expr::All(parts) if parts.is_empty())
    }

    pub fn is_false(&self) -> bool {
        matches!(self, Expr::Any(parts) if parts.is_empty())
    }

    /// The same, but false where it was null. `call` goes around the largest parts in which every
    /// test can be null.
    pub fn or_false(self, call: NullToFalse) -> Self {
        let each = |parts: Vec<Expr>| parts.into_iter().map(|part| part.or_false(call));
        match self {
            _ if self.is_all_nullable() => Expr::TwoValued(call, Box::new(self)),
            Expr::All(parts) => Expr::All(each(parts).collect()),
            Expr::Any(parts) => Expr::Any(each(parts).collect()),
            other => other,
        }
    }

    fn is_all_nullable(&self) -> bool {
        match self {
            Expr::Atom(atom) => !atom.never_null,
            Expr::All(parts) | Expr::Any(parts) => {
                !parts.is_empty() && parts.iter().all(Expr::is_all_nullable)
            }
            Expr::Not(_) | Expr::TwoValued(..) => false,
        }
    }
}
