//! From a search that pipelines are done with to an IR predicate.

use super::Lowering;
use crate::diagnostic::{Code, Diagnostic, Name, Result};
use crate::ir::regex::Flags;
use crate::ir::{Field, Pattern, Predicate, Regex, Test, drop_repeats};
use crate::sigma::{Operand, Part, Search, Term};
use crate::values::Scope;

impl<'a> Lowering<'a> {
    pub(super) fn predicate(&mut self, scope: &Scope<'a>, search: Search) -> Predicate {
        // A lone part is simplified already, and doing so again would hash all its values.
        match search {
            Search::All(parts) | Search::Any(parts) if parts.len() == 1 => parts
                .into_iter()
                .map(|only| self.predicate(scope, only))
                .next()
                .unwrap_or(Predicate::TRUE),
            Search::All(parts) => Predicate::all(self.predicates(scope, parts)),
            Search::Any(parts) => Predicate::any(self.predicates(scope, parts)),
            Search::Not(inner) => Predicate::not(self.predicate(scope, *inner)),
            Search::Member(inner, depth) => Predicate::member(self.predicate(scope, *inner), depth),
            Search::Term(mut term) => match term.lookup.take() {
                Some(lookup) => self.lookup_test(scope, term, lookup),
                None => self.term(scope, term),
            },
        }
    }

    /// All are lowered, also after a constant that settles the result, so that no error is hidden.
    fn predicates(&mut self, scope: &Scope<'a>, parts: Vec<Search>) -> Vec<Predicate> {
        parts.into_iter().map(|part| self.predicate(scope, part)).collect()
    }

    pub(super) fn term(&mut self, scope: &Scope<'a>, term: Term) -> Predicate {
        let Term { field, any_of, cased, span, .. } = term;
        let field = field.as_deref().map(Field::named);
        let (mut parts, mut patterns) = (Vec::new(), Vec::new());
        patterns.reserve_exact(any_of.len());
        for operand in any_of {
            match (operand, &field) {
                (Operand::Native(text), _) => parts.push(Predicate::Native(text)),
                (Operand::Unbound(parts), _) => {
                    self.problems.extend(parts.iter().filter_map(|part| match part {
                        Part::Placeholder(name) => Some(scope.unbound(name)),
                        Part::Piece(_) => None,
                    }))
                }
                (Operand::Text(pattern), Some(_)) => patterns.push(pattern),
                (Operand::Text(pattern), None) => parts.push(keyword(&pattern, cased)),
                (Operand::Number(number), None) => {
                    parts.push(keyword(&Pattern::literal(number.to_string()), cased))
                }
                (Operand::UnknownMembers, Some(_)) => {}
                (operand, Some(field)) => parts.extend(self.check(test(field, operand, cased))),
                (_, None) => self
                    .problems
                    .push(Diagnostic::new(Code::WrongType, "a keyword has to be text").at(&span)),
            }
        }
        if let Some(field) = field.filter(|_| !patterns.is_empty()) {
            drop_repeats(&mut patterns);
            let text = Predicate::Test(field, Test::Text { patterns, cased });
            if parts.is_empty() {
                return text;
            }
            parts.insert(0, text);
        }
        Predicate::any(parts)
    }
}

fn keyword(pattern: &Pattern, cased: bool) -> Predicate {
    Predicate::Keyword { pattern: pattern.anywhere(), cased }
}

fn test(field: &Field, operand: Operand, cased: bool) -> Result<Predicate> {
    let on_field = |test| Predicate::Test(field.clone(), test);
    Ok(on_field(match operand {
        Operand::Number(number) => Test::Numbers(vec![number]),
        Operand::Boolean(value) => Test::Boolean(value),
        Operand::Null => Test::Null,
        Operand::Exists(true) => Test::Exists,
        Operand::Exists(false) => return Ok(Predicate::not(on_field(Test::Exists))),
        Operand::Regex { source, flags } => Test::Regex(regex(&source, flags)?),
        Operand::Cidr(network) => Test::Cidr(vec![network]),
        Operand::Compare(comparison, number) => Test::Compare(comparison, number),
        Operand::Time(part, comparison, number) => Test::TimePart(part, comparison, number),
        Operand::Reference(relation, other) => {
            Test::Reference { relation, other: Field::named(&other), cased }
        }
        Operand::Text(_) | Operand::Unbound(_) | Operand::Native(_) | Operand::UnknownMembers => {
            unreachable!("`term` and `lookup_test` take these")
        }
    }))
}

pub fn regex(source: &Name, flags: Flags) -> Result<Regex> {
    Regex::parse(source, flags).map_err(|error| {
        Diagnostic::new(Code::InvalidRegex, format!("invalid regular expression: {error}"))
            .at(&source.span.part(source, error.offset..error.offset + 1))
            .help("put a backslash before a symbol that stands for itself")
    })
}
