//! Lowers derived fields, and picks those that a rule needs.

use super::{Lowering, predicate};
use crate::diagnostic::{Code, Diagnostic, Name, Result};
use crate::ir::regex::Flags;
use crate::ir::{self, Derived, Field, FieldType, Origin};
use crate::pipeline::one_group;
use crate::sigma::{Derivation, Segment, Value};
use crate::values::Scope;

impl<'a> Lowering<'a> {
    /// The fields that the scope's own document derives.
    pub(super) fn derived(&mut self, scope: &Scope<'a>) -> Vec<Derived> {
        let written = self.rules[scope.id()].document.extension.derive.iter();
        let derived = written.filter_map(|derive| {
            let how = self.check(derivation(scope, &derive.how))?;
            Some(Derived {
                name: derive.name.to_string(),
                from: Field::named(&derive.from),
                others: Vec::new(),
                how,
            })
        });
        derived.collect()
    }
}

fn derivation(scope: &Scope, how: &Derivation) -> Result<ir::Derivation> {
    let bits = |value: &Option<Value>, most| {
        value.as_ref().map(|value| scope.integer(value, 1..=most)).transpose()
    };
    Ok(match how {
        Derivation::Subnet { ipv4, ipv6 } => {
            ir::Derivation::Subnet { ipv4: bits(ipv4, 32)?.unwrap_or(24), ipv6: bits(ipv6, 128)? }
        }
        Derivation::Extract { regex } => ir::Derivation::Extract(extractor(scope, regex)?),
        Derivation::Lower => ir::Derivation::Lower,
        Derivation::Pick(pick) => ir::Derivation::Pick(pick.clone()),
    })
}

fn extractor(scope: &Scope, value: &Value) -> Result<ir::Regex> {
    let part = |segment: &Segment| match segment {
        Segment::Text(text) => Ok(text.clone()),
        Segment::Placeholder(name) => Ok(regex_syntax::escape(scope.only_member(name)?.text)),
    };
    let source = match &value.segments[..] {
        [] => value.text.clone(),
        segments => segments.iter().map(part).collect::<Result<_>>()?,
    };
    let source = Name::new(source, value.span.clone());
    one_group(predicate::regex(&source, Flags::default())?, &source.span)
}

/// The derived fields behind some names, each after the one that it reads. Of two with one name,
/// the later counts.
pub fn needed<'n>(
    available: &[Derived],
    names: impl Iterator<Item = &'n String>,
) -> Result<Vec<Derived>> {
    let find = |name: &str| available.iter().rev().find(|derived| derived.name == name);
    let mut needed: Vec<Derived> = Vec::new();
    for name in names {
        let chain = std::iter::successors(find(name), |derived| find(&derived.from.name));
        let chain: Vec<_> = chain.take(available.len() + 1).collect();
        if chain.len() > available.len() {
            let problem = Diagnostic::new(
                Code::CircularReference,
                format!("`{name}` is derived from itself"),
            );
            return Err(problem.help("give the derived field a name of its own"));
        }
        for (depth, derived) in chain.into_iter().rev().enumerate() {
            if needed.iter().all(|known| known.name != derived.name) {
                let mut derived = derived.clone();
                if depth > 0 {
                    derived.from.origin = Origin::Derived;
                    derived.from.kind = Some(FieldType::String);
                }
                needed.push(derived);
            }
        }
    }
    Ok(needed)
}

/// Gives a rule's own derived fields the inputs that came back from the pipelines, one for each, and
/// puts them after the fields that the pipelines derive.
pub fn after_pipelines(
    mut derived: Vec<Derived>,
    own: Vec<Derived>,
    inputs: impl Iterator<Item = Field>,
) -> Vec<Derived> {
    for (mut own, input) in own.into_iter().zip(inputs) {
        if !own.from.is_derived() {
            own.from = input;
        }
        // The pipelines have made the pick, or have put a stored field in its place.
        if matches!(own.how, ir::Derivation::Pick(_)) {
            let made =
                derived.iter().position(|it| own.from.is_derived() && it.name == own.from.name);
            own = match made {
                Some(position) => Derived { name: own.name, ..derived.remove(position) },
                None => Derived { how: ir::Derivation::FirstOf, ..own },
            };
        }
        derived.push(own);
    }
    derived
}
