//! From a predicate to a Boolean tree of tests: the part that is the same in every language.

pub mod epoch;
mod expr;
mod layout;
pub mod members;
pub mod raw;
mod shape;
mod types;
pub mod within;

pub use expr::{Expr, NullToFalse, Operator};
pub use layout::Syntax;
pub use shape::{Shape, has_case, has_case_beyond_ascii, spell, spell_quoted};

use std::sync::Arc;

use super::{Notes, lookup, regex};
use crate::ir::{Effect, Events, Field, FieldType, Lookup, Pattern, Place, Predicate, Test};
pub use types::Kinds;

/// What a language supplies: its tests, and its way with `not`.
pub trait Dialect {
    const HAS_LOOKAROUND: bool = false;

    /// The type in which the language holds a field whose type is declared or inferred.
    fn stored(&self, _field: &Field, kind: FieldType) -> FieldType {
        kind
    }

    /// The test already suits the type.
    fn test(&self, field: Typed, test: &Test, notes: &mut Notes) -> Expr;

    /// The value of the field stands in a relation to that of `other`.
    fn reference(&self, field: Typed, reference: Reference, notes: &mut Notes) -> Expr;

    /// The value is in a list that the SIEM holds. The error says why the language cannot ask that.
    fn lookup(&self, _: Typed, _: &Arc<Lookup>, _: &mut Notes) -> Result<Expr, &'static str> {
        Err("the language cannot read a list here")
    }

    fn keywords(&self, patterns: &[&Pattern], cased: bool, notes: &mut Notes) -> Expr;

    fn native(&self, text: &str) -> Expr {
        Expr::atom(format!("({text})"))
    }

    fn negate(&self, inner: Expr) -> Expr {
        inner.opposite()
    }
}

/// A field with the type that the language holds it in.
#[derive(Clone, Copy)]
pub struct Typed<'a> {
    pub field: &'a Field,
    pub kind: FieldType,
}

#[derive(Clone, Copy)]
pub struct Reference<'a> {
    pub relation: crate::ir::Relation,
    pub other: Typed<'a>,
    pub cased: bool,
}

impl<'a> Typed<'a> {
    /// For a field that nothing is compared with.
    pub fn or(field: &'a Field, kind: FieldType) -> Self {
        let kind = field.kind.unwrap_or(kind);
        Self { field, kind }
    }

    pub fn is_text(self) -> bool {
        matches!(self.kind, FieldType::String | FieldType::Text)
    }

    /// Notes that the language cannot make this test.
    pub fn refuse(self, reason: &str, notes: &mut Notes) -> Expr {
        notes.add(Effect::Unsupported, reason, &self.field.name);
        Expr::FALSE
    }
}

/// True exactly when the predicate holds. Otherwise it is false or null.
pub fn translate(dialect: &impl Dialect, predicate: &Predicate, notes: &mut Notes) -> Expr {
    let kinds = Kinds::infer(predicate);
    let translated = Walk { dialect, kinds }.predicate(predicate, notes);
    let is_constant = translated.is_false() || translated.is_true();
    if is_constant && let Some(name) = lookup::empty_in(predicate) {
        let effect = if translated.is_false() { Effect::MayMiss } else { Effect::MayOverReport };
        notes.add(
            effect,
            "the list's file is empty, so the test is the same for every event",
            name,
        );
    } else if translated.is_false() && *predicate != Predicate::FALSE {
        let reason =
            "no event can match, since a value that the rule needs does not fit its field's type";
        notes.add(Effect::MayMiss, reason, "");
    }
    translated
}

struct Walk<'a, D> {
    dialect: &'a D,
    kinds: Kinds<'a>,
}

impl<D: Dialect> Walk<'_, D> {
    fn predicate(&self, predicate: &Predicate, notes: &mut Notes) -> Expr {
        match predicate {
            Predicate::All(parts) => Expr::all(parts.iter().map(|p| self.predicate(p, notes))),
            Predicate::Any(parts) => self.alternatives(parts, notes),
            Predicate::Not(inner) => {
                let inner = notes.negating(|notes| self.predicate(inner, notes));
                self.dialect.negate(inner)
            }
            Predicate::Test(field, test) => self.test(self.typed(field), test, notes),
            Predicate::Member(member) if member.place() == Place::Event => {
                self.predicate(&member.condition, notes)
            }
            Predicate::Member(member) => {
                within::note_loosened(member, notes);
                self.predicate(&member.loosened(), notes)
            }
            Predicate::Keyword { pattern, cased } => {
                self.dialect.keywords(&[pattern], *cased, notes)
            }
            Predicate::Native(text) => self.dialect.native(text),
        }
    }

    /// Neighbouring keywords go to the dialect together, as a field's patterns do.
    fn alternatives(&self, parts: &[Predicate], notes: &mut Notes) -> Expr {
        fn keyword(part: &Predicate) -> Option<(&Pattern, bool)> {
            match part {
                Predicate::Keyword { pattern, cased } => Some((pattern, *cased)),
                _ => None,
            }
        }
        let alike = |a: &Predicate, b: &Predicate| {
            keyword(a).zip(keyword(b)).is_some_and(|(a, b)| a.1 == b.1)
        };
        Expr::any(parts.chunk_by(alike).map(|run| match keyword(&run[0]) {
            Some((_, cased)) => {
                let patterns: Vec<_> = run.iter().filter_map(keyword).map(|k| k.0).collect();
                self.dialect.keywords(&patterns, cased, notes)
            }
            None => self.predicate(&run[0], notes),
        }))
    }

    fn typed<'f>(&self, field: &'f Field) -> Typed<'f> {
        let kind = self.dialect.stored(field, self.kinds.of(field));
        Typed { field, kind }
    }

    fn test(&self, field: Typed, test: &Test, notes: &mut Notes) -> Expr {
        if let Test::Reference { relation, other, cased } = test {
            let reference =
                Reference { relation: *relation, other: self.typed(other), cased: *cased };
            return self.dialect.reference(field, reference, notes);
        }
        if let Test::Lookup(list) = test {
            return self.dialect.lookup(field, list, notes).unwrap_or_else(|obstacle| {
                let tests = lookup::written(list, obstacle, notes);
                Expr::any(tests.iter().map(|test| self.test(field, test, notes)))
            });
        }
        if let Test::Regex(found) = test
            && !D::HAS_LOOKAROUND
            && let Some(lifted) = regex::lift_lookaheads(field.field, found)
        {
            return self.predicate(&lifted, notes);
        }
        match types::suit(field, test, notes) {
            Some(tests) => {
                Expr::any(tests.iter().map(|test| self.dialect.test(field, test, notes)))
            }
            None => self.dialect.test(field, test, notes),
        }
    }
}

/// A rule's conditions, as those that come before its derived fields and those that read them.
pub fn around_derived(events: &Events, scope: &Predicate) -> [Predicate; 2] {
    let (mut before, mut after) = (Vec::new(), Vec::new());
    for part in scope.conjuncts().iter().chain(events.predicate.conjuncts()) {
        let reads_derived = !events.derived.is_empty() && part.reads(Field::is_derived);
        if reads_derived { &mut after } else { &mut before }.push(part.clone());
    }
    [Predicate::all(before), Predicate::all(after)]
}

/// The fields that a rule reads to pick its events and to derive its fields.
pub fn inputs(events: &Events) -> impl Iterator<Item = &Field> {
    let tested = [&events.source.scope, &events.predicate].into_iter().flat_map(Predicate::fields);
    tested.chain(events.derived.iter().flat_map(|derived| derived.inputs()))
}

/// Whether an IPv6 network takes in IPv4 addresses, on engines that store those as mapped ones.
pub fn covers_ipv4(network: &ipnet::IpNet) -> bool {
    let mapped = std::net::Ipv4Addr::UNSPECIFIED.to_ipv6_mapped();
    network.prefix_len() < 96 && network.contains(&std::net::IpAddr::V6(mapped))
}
