//! Finds the value of a placeholder for one rule, and checks it against its type.

use std::collections::HashMap;
use std::fmt;
use std::ops::RangeInclusive;

use super::{Tuning, Values};
use crate::diagnostic::{Code, Diagnostic, Name, Result, Span};
use crate::ir::{Duration, Number};
use crate::link::{RuleId, RuleSet};
use crate::parse;
use crate::sigma::{Correlation, Given, Param, ParamType, Segment, Threshold, Value};
use crate::yaml::{self, Scalar};

/// The `vars` of pipelines.
pub type Variables = HashMap<String, Given>;

/// The values that one document sees.
#[derive(Clone)]
pub struct Scope<'a> {
    values: &'a Values,
    rules: &'a RuleSet,
    id: RuleId,
    /// The entries of the correlations above it, outermost first, and then its own.
    tunings: Vec<&'a Tuning>,
    own: Vec<&'a Tuning>,
    /// The rule that alerts.
    outermost: RuleId,
}

/// A given scalar, or a member of a given list.
#[derive(Clone, Copy)]
pub struct Member<'a> {
    pub text: &'a str,
    pub scalar: Scalar,
    pub span: &'a Span,
}

impl<'a> Scope<'a> {
    pub fn new(values: &'a Values, rules: &'a RuleSet, id: RuleId) -> Self {
        let (tunings, own) = Default::default();
        Self { values, rules, id, tunings, own, outermost: id }.enter(id)
    }

    /// The scope of a rule or filter beneath this one.
    pub fn enter(&self, id: RuleId) -> Self {
        let found = self.values.tunings(self.rules, id);
        let mut scope = Self { id, ..self.clone() };
        scope.tunings.extend(found.iter().map(|(tuning, _)| tuning));
        scope.own = found.into_iter().filter_map(|(tuning, own)| own.then_some(tuning)).collect();
        scope
    }

    pub fn id(&self) -> RuleId {
        self.id
    }

    pub fn param(&self, name: &str) -> Option<&'a Param> {
        self.rules.param(self.id, name)
    }

    pub fn given(&self, name: &str) -> Option<&'a Given> {
        let tuned = self.tunings.iter().map(|tuning| &tuning.values);
        let mut tables = [&self.values.set].into_iter().chain(tuned).chain([&self.values.shared]);
        (tables.find_map(|table| table.get(name)).map(|assignment| &assignment.given))
            .or_else(|| self.values.variables.get(name))
            .or_else(|| self.param(name)?.default.as_ref())
    }

    pub fn thresholds(&self, correlation: &'a Correlation) -> &'a [Threshold] {
        self.tuned_thresholds().unwrap_or(&correlation.thresholds)
    }

    /// The thresholds that a values file puts in place of the rule's.
    pub fn tuned_thresholds(&self) -> Option<&'a [Threshold]> {
        self.own.iter().find_map(|tuning| tuning.thresholds.as_deref()).map(Vec::as_slice)
    }

    pub fn timespan(&self, correlation: &'a Correlation) -> &'a Value {
        self.tuned_timespan().unwrap_or(&correlation.timespan)
    }

    /// Whether neither the rule nor a values file says how long its window is.
    pub fn is_unbounded(&self, correlation: &Correlation) -> bool {
        correlation.is_unbounded() && self.tuned_timespan().is_none()
    }

    /// The timespan that a values file puts in place of the rule's.
    pub fn tuned_timespan(&self) -> Option<&'a Value> {
        self.own.iter().find_map(|tuning| tuning.timespan.as_ref())
    }

    /// The interval and the delay that the rule or its entry asks for.
    pub fn schedule(&self) -> Result<(Option<Duration>, Option<Duration>)> {
        let written = &self.rules[self.id].document.extension.schedule;
        let schedules = || self.own.iter().map(|tuning| &tuning.schedule).chain([written]);
        let interval = schedules().find_map(|schedule| schedule.interval.as_ref());
        let delay = schedules().find_map(|schedule| schedule.delay.as_ref());
        Ok((
            interval.map(|value| self.period(value)).transpose()?,
            delay.map(|value| self.duration(value)).transpose()?,
        ))
    }

    /// What a placeholder stands for, as its declared type. `None` if it has no value.
    pub fn members(&self, name: &Name) -> Result<Option<Vec<Member<'a>>>> {
        let Some(given) = self.given(name) else {
            return Ok(None);
        };
        if let Some(list) = given.lookup.as_ref().filter(|list| list.members.is_none()) {
            let message = format!("only the SIEM knows the members of the lookup `{}`", list.name);
            let problem = Diagnostic::new(Code::MistypedPlaceholder, message).at(&given.span);
            return Err(problem.label(&name.span, "needs them").help(
                "add `file: PATH` beside `lookup`; without it, a lookup has to be a field's whole \
                 value, with no modifier but `cased`, `cidr` and `neq`",
            ));
        }
        let member = |value: &'a Value| Member {
            text: &value.text,
            scalar: value.scalar,
            span: &value.span,
        };
        let members = given.values.iter().map(member);
        let Some((param, kind)) = self.param(name).and_then(|param| Some((param, param.kind?)))
        else {
            return Ok(Some(members.collect()));
        };
        let members = match (kind, given.is_list) {
            (ParamType::List, true) => members.collect(),
            (ParamType::List, false) => {
                members.flat_map(|whole| whole.split(&param.separator)).collect()
            }
            (ParamType::String, _) | (_, false) => {
                let typed = members.map(|member| {
                    let scalar = convert(member.text, kind);
                    let scalar = scalar.ok_or_else(|| mistyped(name, description(kind), member))?;
                    Ok(Member { scalar, ..member })
                });
                typed.collect::<Result<_>>()?
            }
            (_, true) => return Err(not_one(name, given)),
        };
        Ok(Some(members))
    }

    /// The error for a placeholder that has no value.
    pub fn unbound(&self, name: &Name) -> Diagnostic {
        let purpose = self.param(name).and_then(|param| param.description.as_deref());
        let problem = Diagnostic::new(Code::UnboundPlaceholder, format!("the placeholder `{name}` has no value"))
            .label(&name.span, purpose.unwrap_or_default())
            .help(format!("give it one with `--set {name}=VALUE`, or in a `--values` file:\nvalues:\n  {name}: VALUE"));
        if self.param(name).is_some() || !self.rules[self.id].document.may_mean_text(name) {
            return problem;
        }
        problem.help(format!(
            "if `{{{name}}}` is text, add `sigc: {{literal: [{name}]}}` to the rule, or use `--literal-braces` for all rules"
        ))
    }

    pub fn number(&self, value: &Value) -> Result<Number> {
        self.read(value, "a number", yaml::number)
    }

    /// Whether each placeholder in it has a value.
    pub fn is_bound(&self, value: &Value) -> bool {
        value.placeholders().all(|name| self.given(name).is_some())
    }

    /// A number in a correlation's condition. One that has yet to be chosen counts as 1. That is
    /// never so beneath another correlation, whose measures depend on it.
    pub fn threshold(&self, value: &Value) -> Result<Number> {
        let may_be_open = self.values.has_open_thresholds && self.id == self.outermost;
        if may_be_open && !self.is_bound(value) {
            Ok(Number::Integer(1))
        } else {
            self.number(value)
        }
    }

    pub fn integer<T>(&self, value: &Value, range: RangeInclusive<T>) -> Result<T>
    where
        T: std::str::FromStr + PartialOrd + fmt::Display,
    {
        let what = format!("a whole number from {} to {}", range.start(), range.end());
        self.read(value, &what, |text| text.parse().ok().filter(|number| range.contains(number)))
    }

    pub fn duration(&self, value: &Value) -> Result<Duration> {
        self.read(value, description(ParamType::Duration), |text| text.parse().ok())
    }

    /// A duration that is not zero.
    pub fn period(&self, value: &Value) -> Result<Duration> {
        self.duration(value)?;
        self.read(value, "at least `1s`", |text| {
            text.parse().ok().filter(|&length| length != Duration::ZERO)
        })
    }

    /// Fills in a value whose placeholders stand for one scalar each, and parses it as `what`.
    pub fn read<T>(
        &self,
        value: &Value,
        what: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<T> {
        let mut text = if value.segments.is_empty() { value.text.clone() } else { String::new() };
        let mut last = None;
        for segment in &value.segments {
            match segment {
                Segment::Text(part) => text.push_str(part),
                Segment::Placeholder(name) => {
                    let member = self.only_member(name)?;
                    text.push_str(member.text);
                    last = Some((name, member));
                }
            }
        }
        parse(text.trim()).ok_or_else(|| match last {
            Some((name, member)) => mistyped(name, what, Member { text: &text, ..member }),
            None => {
                let found = if text.is_empty() { "nothing".into() } else { format!("`{text}`") };
                Diagnostic::new(Code::WrongType, format!("expected {what}, found {found}"))
                    .at(&value.span)
            }
        })
    }

    pub fn only_member(&self, name: &Name) -> Result<Member<'a>> {
        let given = self.given(name).ok_or_else(|| self.unbound(name))?;
        match self.members(name)?.as_deref() {
            Some(&[only]) => Ok(only),
            _ => Err(not_one(name, given)),
        }
    }
}

impl<'a> Member<'a> {
    pub fn split(self, separator: &str) -> impl Iterator<Item = Member<'a>> {
        let parts = self.text.split(separator).map(str::trim).filter(|part| !part.is_empty());
        parts.map(move |text| Member { text, scalar: parse::infer(text), span: self.span })
    }
}

fn convert(text: &str, kind: ParamType) -> Option<Scalar> {
    match (kind, Scalar::of(text.trim())) {
        (ParamType::Integer, scalar @ Scalar::Number(Number::Integer(_)))
        | (ParamType::Number, scalar @ Scalar::Number(_))
        | (ParamType::Boolean, scalar @ Scalar::Boolean(_)) => Some(scalar),
        (ParamType::Duration, _) => text.parse::<Duration>().ok().map(|_| Scalar::Quoted),
        (ParamType::String, _) => Some(Scalar::Quoted),
        _ => None,
    }
}

fn description(kind: ParamType) -> &'static str {
    match kind {
        ParamType::Integer => "a whole number",
        ParamType::Number => "a number",
        ParamType::Duration => "a duration such as `30s`, `10m`, `1h` or `7d`",
        ParamType::Boolean => "`true` or `false`",
        ParamType::String | ParamType::List => "text",
    }
}

pub fn mistyped(name: &Name, what: &str, member: Member) -> Diagnostic {
    let message = format!("`{name}` has to give {what}, not `{}`", member.text);
    Diagnostic::new(Code::MistypedPlaceholder, message)
        .at(member.span)
        .label(&name.span, "used here")
}

fn not_one(name: &Name, given: &Given) -> Diagnostic {
    let message = format!("`{name}` has to be one value, not a list");
    Diagnostic::new(Code::MistypedPlaceholder, message)
        .at(&given.span)
        .label(&name.span, "used here")
}
