//! A detection with its condition, filters, known values and modifiers resolved. Pipelines
//! transform this form, and then it becomes an IR predicate.

use std::sync::Arc;

use ipnet::IpNet;

use crate::diagnostic::{Name, Span};
use crate::ir::regex::Flags;
use crate::ir::{Comparison, Lookup, Number, Pattern, Piece, Relation, TimePart, joined};

#[derive(Clone, Debug)]
pub enum Search {
    /// True when empty.
    All(Vec<Search>),
    /// False when empty.
    Any(Vec<Search>),
    Not(Box<Search>),
    /// One member of an array meets it. The number is `OneMember::depth`.
    Member(Box<Search>, usize),
    Term(Term),
}

impl Search {
    /// The only part, or else all of them under `join`. Pipelines walk a flat search sooner.
    pub fn joining(
        join: fn(Vec<Search>) -> Search,
        mut parts: impl Iterator<Item = Search>,
    ) -> Self {
        match (parts.size_hint(), parts.next()) {
            ((_, Some(1)), Some(only)) => only,
            (_, first) => joined(first.into_iter().chain(parts).collect(), join),
        }
    }

    /// The fields that it tests or refers to.
    pub fn fields(&self) -> Vec<&String> {
        let mut fields = Vec::new();
        self.add_fields(&mut fields);
        fields
    }

    fn add_fields<'a>(&'a self, fields: &mut Vec<&'a String>) {
        match self {
            Search::All(parts) | Search::Any(parts) => {
                parts.iter().for_each(|part| part.add_fields(fields))
            }
            Search::Not(inner) | Search::Member(inner, _) => inner.add_fields(fields),
            Search::Term(term) => {
                let others = term.any_of.iter().filter_map(|operand| match operand {
                    Operand::Reference(_, other) => Some(other),
                    _ => None,
                });
                fields.extend(term.field.iter().chain(others))
            }
        }
    }

    pub fn for_each_field_mut(&mut self, visit: &mut impl FnMut(&mut String)) {
        self.for_each_term_mut(&mut |term| term.for_each_field_mut(visit));
    }

    pub fn for_each_term_mut(&mut self, visit: &mut impl FnMut(&mut Term)) {
        match self {
            Search::All(parts) | Search::Any(parts) => {
                parts.iter_mut().for_each(|part| part.for_each_term_mut(visit))
            }
            Search::Not(inner) | Search::Member(inner, _) => inner.for_each_term_mut(visit),
            Search::Term(term) => visit(term),
        }
    }
}

/// One detection item. `neq` has become a `Not` around it.
#[derive(Clone, Debug)]
pub struct Term {
    /// `None` for keywords, whose patterns get their outer wildcards only when they are lowered.
    pub field: Option<String>,
    /// A bound list, `windash` and `base64offset` give several operands for one written value.
    /// Under `all`, each written value or member of a list is a term of its own.
    pub any_of: Vec<Operand>,
    pub cased: bool,
    /// The list in the SIEM that the operands are the members of.
    pub lookup: Option<Arc<Lookup>>,
    pub span: Span,
}

impl Term {
    /// Visits the fields that it refers to, and then its own.
    pub fn for_each_field_mut(&mut self, visit: &mut impl FnMut(&mut String)) {
        for operand in &mut self.any_of {
            if let Operand::Reference(_, other) = operand {
                visit(other);
            }
        }
        self.field.iter_mut().for_each(visit);
    }
}

#[derive(Clone, Debug)]
pub enum Operand {
    Text(Pattern),
    /// Text with placeholders that have no value. Any that a pipeline leaves is an error.
    Unbound(Vec<Part>),
    Number(Number),
    Boolean(bool),
    Null,
    Exists(bool),
    /// Not parsed yet.
    Regex {
        source: Box<Name>,
        flags: Flags,
    },
    Cidr(IpNet),
    Compare(Comparison, Number),
    Time(TimePart, Comparison, i64),
    /// Another field.
    Reference(Relation, String),
    /// What the term's lookup holds, where no file names a member.
    UnknownMembers,
    /// Query text from a pipeline, which stands for the whole test.
    Native(String),
}

impl Operand {
    /// Text, once no placeholder is left in it.
    pub fn of_parts(parts: Vec<Part>) -> Self {
        if parts.iter().any(|part| matches!(part, Part::Placeholder(_))) {
            return Operand::Unbound(parts);
        }
        let pieces = parts.into_iter().filter_map(|part| match part {
            Part::Piece(piece) => Some(piece),
            Part::Placeholder(_) => None,
        });
        Operand::Text(pieces.collect())
    }

    /// Whether it asks that the field is missing.
    pub fn is_absence(&self) -> bool {
        matches!(self, Operand::Null | Operand::Exists(false))
    }

    /// Whether it asks that the field is there, with any value.
    pub fn is_presence(&self) -> bool {
        matches!(self, Operand::Exists(true))
            || matches!(self, Operand::Text(pattern) if pattern.is_anything())
    }

    pub fn is_empty_text(&self) -> bool {
        matches!(self, Operand::Text(pattern) if pattern.pieces().is_empty())
    }
}

#[derive(Clone, Debug)]
pub enum Part {
    Piece(Piece),
    Placeholder(Name),
}

/// Reads Sigma's wildcards: `*` and `?`, and a backslash that escapes those and itself.
pub fn wildcards(text: &str, mut push: impl FnMut(Piece)) {
    let (mut literal, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(at) = memchr::memchr3(b'*', b'?', b'\\', rest.as_bytes()) {
        literal.push_str(&rest[..at]);
        let length = match rest.as_bytes()[at..] {
            [b'\\', escaped @ (b'*' | b'?' | b'\\'), ..] => {
                literal.push(escaped.into());
                2
            }
            [b'\\', ..] => {
                literal.push('\\');
                1
            }
            _ => {
                push(Piece::Text(std::mem::take(&mut literal)));
                push(if rest[at..].starts_with('*') { Piece::Any } else { Piece::One });
                1
            }
        };
        rest = &rest[at + length..];
    }
    literal.push_str(rest);
    push(Piece::Text(literal));
}

/// The pattern that a Sigma string spells.
pub fn pattern(text: &str) -> Pattern {
    let mut pieces = Vec::new();
    wildcards(text, |piece| pieces.push(piece));
    Pattern::from_iter(pieces)
}
