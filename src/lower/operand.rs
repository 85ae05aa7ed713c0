//! Turns one bound value into operands, as its item's modifiers say.

use std::net::IpAddr;

use ipnet::IpNet;

use super::{Budget, encode};
use crate::diagnostic::{Code, Diagnostic, Name, Result};
use crate::ir::regex::Flags;
use crate::ir::{Comparison, Number, Pattern, Piece, Relation, TimePart};
use crate::sigma::{self, Item, Modifier, Operand, Part, Value};
use crate::values::{Member, Scope, mistyped};
use crate::yaml::{self, Scalar};

/// A value with one member in the place of each placeholder that has any.
#[derive(Clone, Copy)]
pub struct Bound<'a> {
    pub value: &'a Value,
    pub chunks: &'a [Chunk<'a>],
}

#[derive(Clone, Copy)]
pub enum Chunk<'a> {
    Written(&'a str),
    Given(&'a Name, Member<'a>),
    Unbound(&'a Name),
}

impl<'a> Chunk<'a> {
    fn text(self) -> &'a str {
        match self {
            Chunk::Written(text) | Chunk::Given(_, Member { text, .. }) => text,
            Chunk::Unbound(name) => name,
        }
    }
}

impl Bound<'_> {
    fn scalar(self) -> Scalar {
        match self.chunks {
            [Chunk::Written(_)] => self.value.scalar,
            [Chunk::Given(_, member)] => member.scalar,
            _ => Scalar::Quoted,
        }
    }

    fn parse<T>(self, code: Code, what: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T> {
        let text: String = self.chunks.iter().map(|chunk| chunk.text()).collect();
        parse(text.trim()).ok_or_else(|| {
            let given = self.chunks.iter().find_map(|chunk| match *chunk {
                Chunk::Given(name, member) => {
                    Some(mistyped(name, what, Member { text: &text, ..member }))
                }
                _ => None,
            });
            let found = if text.is_empty() { "nothing".into() } else { format!("`{text}`") };
            given.unwrap_or_else(|| {
                Diagnostic::new(code, format!("expected {what}, found {found}"))
                    .at(&self.value.span)
            })
        })
    }

    /// Each chunk has its own escapes, so a final backslash never swallows what follows.
    fn parts(self) -> Vec<Part> {
        let mut parts = Vec::with_capacity(3);
        for chunk in self.chunks {
            match chunk {
                Chunk::Unbound(name) => parts.push(Part::Placeholder((*name).clone())),
                chunk => sigma::wildcards(chunk.text(), |piece| match (parts.last_mut(), piece) {
                    (Some(Part::Piece(Piece::Text(last))), Piece::Text(text)) => {
                        last.push_str(&text)
                    }
                    (_, Piece::Text(text)) if text.is_empty() => {}
                    (_, piece) => parts.push(Part::Piece(piece)),
                }),
            }
        }
        parts
    }
}

pub fn resolve(
    item: &Item,
    bound: Bound,
    scope: &Scope,
    budget: &mut Budget,
    operands: &mut Vec<Operand>,
) -> Result<()> {
    use Modifier::{Base64, Base64Offset, Cidr, Compare, Exists, FieldRef, Regex, Time};
    let (modifiers, span) = (&item.modifiers[..], &bound.value.span);
    let length = bound.chunks.iter().map(|chunk| chunk.text().len()).sum();
    budget.spend(1, length, span)?;
    let is_type =
        |modifier: &&Modifier| matches!(modifier, Regex | Cidr | Exists | FieldRef | Time(_));
    let comparison = modifiers.iter().find_map(|modifier| match modifier {
        Compare(comparison) => Some(*comparison),
        _ => None,
    });
    let kind = modifiers.iter().find(is_type).copied().or(comparison.map(Compare));
    let unbound = bound.chunks.iter().find_map(|chunk| match chunk {
        Chunk::Unbound(name) => Some(*name),
        _ => None,
    });
    // A pipeline may yet replace a placeholder, but not inside a regex, a number or an encoding.
    if let Some(name) = unbound
        && (kind.is_some()
            || modifiers.iter().any(|modifier| matches!(modifier, Base64 | Base64Offset)))
    {
        if bound.chunks.len() > 1 {
            return Err(scope.unbound(name));
        }
        operands.push(Operand::Unbound(bound.parts()));
        return Ok(());
    }
    let is_plain = kind.is_none()
        && item.field.is_some()
        && !modifiers.iter().any(|modifier| modifier.changes_text());
    let operand = match (bound.scalar(), kind) {
        (Scalar::Null, None) if is_plain => Operand::Null,
        (Scalar::Null, _) => {
            let problem = Diagnostic::new(Code::MisusedModifier, "a value is missing").at(span);
            return Err(problem
                .help("null is tested without modifiers, as `field: null`; `''` is empty text"));
        }
        (Scalar::Number(number), None) if is_plain => {
            // A field that holds text may spell it as the rule does, such as `00123` or `1.10`.
            let written = bound.chunks[0].text().trim();
            if written != number.to_string() {
                operands.push(Operand::Text(Pattern::literal(written)));
            }
            Operand::Number(number)
        }
        (Scalar::Boolean(value), None) if is_plain => Operand::Boolean(value),
        (_, Some(Regex)) => regex(bound, modifiers),
        (_, Some(Cidr)) => Operand::Cidr(bound.parse(
            Code::InvalidCidr,
            "a network such as `10.0.0.0/8`",
            network,
        )?),
        (_, Some(Exists)) => {
            Operand::Exists(bound.parse(Code::WrongType, "`true` or `false`", boolean)?)
        }
        (_, Some(Compare(comparison))) => {
            Operand::Compare(comparison, bound.parse(Code::WrongType, "a number", yaml::number)?)
        }
        (_, Some(Time(part))) => time(bound, part, comparison.unwrap_or(Comparison::Equal))?,
        (_, Some(FieldRef)) => reference(bound, modifiers, comparison)?,
        _ if let [Chunk::Written(text)] = bound.chunks
            && let Some(pattern) = encode::framed(modifiers, text) =>
        {
            Operand::Text(pattern)
        }
        _ => return encode::apply(modifiers, bound.parts(), span, budget, operands),
    };
    operands.push(operand);
    Ok(())
}

fn network(text: &str) -> Option<IpNet> {
    let address = || text.parse::<IpAddr>().ok().map(IpNet::from);
    text.parse::<IpNet>().ok().or_else(address).map(|network| network.trunc())
}

fn boolean(text: &str) -> Option<bool> {
    text.to_ascii_lowercase().parse().ok()
}

fn time(bound: Bound, part: TimePart, comparison: Comparison) -> Result<Operand> {
    let (least, most) = match part {
        TimePart::Minute => (0, 59),
        TimePart::Hour => (0, 23),
        TimePart::Day => (1, 31),
        TimePart::Week => (1, 53),
        TimePart::Month => (1, 12),
        TimePart::Year => (0, 9999),
    };
    // `hour|lt: 24` is a fair way to write the end of the day.
    let slack = i64::from(comparison != Comparison::Equal);
    let what = format!("a whole number from {least} to {most}");
    let number = bound.parse(Code::WrongType, &what, |text| match yaml::number(text)? {
        Number::Integer(number) => {
            (least - slack..=most + slack).contains(&number).then_some(number)
        }
        Number::Real(_) => None,
    })?;
    Ok(Operand::Time(part, comparison, number))
}

fn reference(
    bound: Bound,
    modifiers: &[Modifier],
    comparison: Option<Comparison>,
) -> Result<Operand> {
    let is_name = |text: &str| !text.is_empty() && !text.contains(['*', '?']);
    let field = bound.parse(Code::WrongType, "the name of a field", |text| {
        is_name(text).then(|| text.to_owned())
    })?;
    let relation = modifiers.iter().find_map(|modifier| match modifier {
        Modifier::Contains => Some(Relation::Contains),
        Modifier::StartsWith => Some(Relation::StartsWith),
        Modifier::EndsWith => Some(Relation::EndsWith),
        _ => None,
    });
    Ok(Operand::Reference(
        relation.or(comparison.map(Relation::Compares)).unwrap_or(Relation::Equals),
        field,
    ))
}

fn regex(bound: Bound, modifiers: &[Modifier]) -> Operand {
    let mut source = String::new();
    for (index, chunk) in bound.chunks.iter().enumerate() {
        let is_repeated = |next: &Chunk| matches!(next, Chunk::Written(text) if text.starts_with(['*', '+', '?', '{']));
        match chunk {
            Chunk::Written(text) => source.push_str(text),
            given if bound.chunks.get(index + 1).is_some_and(is_repeated) => {
                source.push_str(&format!("(?:{})", regex_syntax::escape(given.text())));
            }
            given => regex_syntax::escape_into(given.text(), &mut source),
        }
    }
    let mut flags = Flags::default();
    for modifier in modifiers {
        match modifier {
            Modifier::StartsWith => source = format!("^(?:{source})"),
            Modifier::EndsWith => source = format!("(?:{source})$"),
            Modifier::IgnoreCase => flags.ignore_case = true,
            Modifier::Multiline => flags.multiline = true,
            Modifier::DotAll => flags.dot_all = true,
            _ => {}
        }
    }
    Operand::Regex { source: Box::new(Name::new(source, bound.value.span.clone())), flags }
}
