//! Judges one event against one plain rule. This is the reference for what a predicate means.

use std::cell::Cell;
use std::sync::OnceLock;

use super::derive::{Recipe, recipe};
use super::index::{Candidate, Index};
use super::networks::NetworkSet;
use super::numbers::{NumberSet, Quantity};
use super::patterns::{FEW, PatternSet};
use super::reference::any_related;
use crate::events::{Fields, Member, Scalar, Slot, time};
use crate::ir::regex::GaveUp;
use crate::ir::{
    Derivation, Derived, Events, Field, Pattern, Place, Predicate, Test, TimePart, wildcard,
};

pub type Check<'r> = Box<dyn Fn(&View) -> bool + Send + Sync + 'r>;
type Picker<'r> = Box<dyn Fn(&View) -> Option<String> + Send + Sync + 'r>;

pub struct Plain<'r> {
    rule: &'r Events,
    scope: Check<'r>,
    /// One for each derived field.
    recipes: Vec<(Recipe, Option<Picker<'r>>)>,
    predicate: Check<'r>,
}

/// An event with the fields that a rule has derived from it.
pub struct View<'v> {
    pub fields: &'v Fields<'v>,
    derived: Vec<(&'v str, Slot<'v>)>,
    gave_up: &'v Cell<bool>,
}

impl<'r> Plain<'r> {
    pub fn new(rule: &'r Events) -> Self {
        Self {
            rule,
            scope: check(&rule.source.scope),
            recipes: rule.derived.iter().map(|field| (recipe(&field.how), picker(field))).collect(),
            predicate: check(&rule.predicate),
        }
    }

    /// If the rule picks the event, the values of each of `Events::fields`. `gave_up` is set if a
    /// regex reached its limit, which counts as no match.
    pub fn pick(&self, fields: &Fields, gave_up: &Cell<bool>) -> Option<Vec<Vec<Scalar<'static>>>> {
        let view = self.view(fields, gave_up)?;
        let cell = |field| view.members(field).iter().map(|m| m.scalar.detached()).collect();
        (self.predicate)(&view).then(|| self.rule.fields.values().map(cell).collect())
    }

    /// The event as the rule's tests see it, if it is in the rule's scope.
    pub fn view<'v>(&'v self, fields: &'v Fields<'v>, gave_up: &'v Cell<bool>) -> Option<View<'v>> {
        let mut view = View::bare(fields, gave_up);
        if !(self.scope)(&view) {
            return None;
        }
        for (field, (recipe, picker)) in self.rule.derived.iter().zip(&self.recipes) {
            if let Some(picker) = picker {
                let value = view.settle(recipe(picker(&view).as_deref(), &[]));
                view.derived.push((&field.name, value.into_iter().map(Scalar::string).collect()));
                continue;
            }
            let first_text = |other| view.members(other).first().map(|member| member.text(true));
            let others: Vec<_> = field.others.iter().map(first_text).collect();
            let members = view.members(&field.from);
            let inputs =
                (0..members.len().max(1)).map(|at| members.get(at).map(|it| it.text(true)));
            let values = inputs.filter_map(|input| view.settle(recipe(input, &others)));
            let slot = values.map(Scalar::string).collect();
            view.derived.push((&field.name, slot));
        }
        Some(view)
    }
}

impl<'v> View<'v> {
    pub fn bare(fields: &'v Fields<'v>, gave_up: &'v Cell<bool>) -> Self {
        Self { fields, derived: Vec::new(), gave_up }
    }

    fn settle<T: Default>(&self, outcome: Result<T, GaveUp>) -> T {
        outcome.inspect_err(|_| self.gave_up.set(true)).unwrap_or_default()
    }

    /// The first answer that `ask` has for a member, or for the event if no array holds the fields.
    fn find_in<T>(&self, place: &Place, ask: impl Fn(&View) -> Option<T>) -> Option<T> {
        let Place::Array(array) = place else {
            return ask(self);
        };
        let members = self.fields.members_of(&array.name);
        members
            .iter()
            .find_map(|fields| ask(&View { fields, derived: Vec::new(), gave_up: self.gave_up }))
    }

    pub fn slot(&self, field: &Field) -> Option<&Slot<'v>> {
        if !field.is_derived() {
            return self.fields.get(&field.name);
        }
        let (_, slot) = self.derived.iter().rfind(|(name, _)| *name == field.name)?;
        (!slot.is_null()).then_some(slot)
    }

    pub fn members(&self, field: &Field) -> &[Member<'v>] {
        self.slot(field).map_or(&[], |slot| &slot.members)
    }
}

/// For a pick, what finds the value in the first member that fits.
fn picker(derived: &Derived) -> Option<Picker<'_>> {
    let Derivation::Pick(pick) = &derived.how else {
        return None;
    };
    let fits = |(_, texts): &(String, Vec<String>)| {
        fits_any(&Vec::from_iter(texts.iter().map(Pattern::literal)), false)
    };
    let (place, tests) = (pick.place(derived), Vec::from_iter(pick.0.iter().map(fits)));
    let inputs: Vec<_> = derived.inputs().collect();
    Some(Box::new(move |view| {
        let first = view.find_in(&place, |member| {
            let passes = |inputs: &&[&Field]| {
                inputs[1..]
                    .iter()
                    .zip(&tests)
                    .all(|(key, fits)| member.members(key).iter().any(fits))
            };
            let taken = inputs.chunks(1 + tests.len()).find(passes)?[0];
            Some(member.members(taken).first().map(|it| it.text(true).to_owned()))
        });
        first.flatten()
    }))
}

pub fn check(predicate: &Predicate) -> Check<'_> {
    match predicate {
        Predicate::All(parts) => {
            let parts: Vec<_> = parts.iter().map(check).collect();
            Box::new(move |view| parts.iter().all(|part| part(view)))
        }
        Predicate::Any(parts) if parts.len() > FEW => any_of_many(parts),
        Predicate::Any(parts) => {
            let parts: Vec<_> = parts.iter().map(check).collect();
            Box::new(move |view| parts.iter().any(|part| part(view)))
        }
        Predicate::Not(inner) => {
            let inner = check(inner);
            Box::new(move |view| !inner(view))
        }
        Predicate::Member(member) => {
            let (place, passes) = (member.place(), check(&member.condition));
            Box::new(move |view| view.find_in(&place, |it| passes(it).then_some(())).is_some())
        }
        Predicate::Test(field, test) => check_field(field, test),
        Predicate::Keyword { pattern, cased } => {
            let fits = fits_any(std::slice::from_ref(pattern), *cased);
            Box::new(move |view| view.fields.iter().flat_map(|(_, slot)| &slot.members).any(&fits))
        }
        Predicate::Native(_) => Box::new(|_| false),
    }
}

/// Tries only the parts of a long list, such as one of regexes or keywords, that an index leaves open.
fn any_of_many(parts: &[Predicate]) -> Check<'_> {
    let (index, checks) = (OnceLock::new(), Vec::from_iter(parts.iter().map(|_| OnceLock::new())));
    Box::new(move |view| {
        let holds = |Candidate { position, is_certain }| {
            is_certain || checks[position].get_or_init(|| check(&parts[position]))(view)
        };
        index.get_or_init(|| Index::new(parts, true)).candidates(view).any(holds)
    })
}

fn check_field<'r>(field: &'r Field, test: &'r Test) -> Check<'r> {
    match test {
        Test::Null => Box::new(|view| view.slot(field).is_none_or(Slot::is_null)),
        Test::Exists => Box::new(|view| view.slot(field).is_some()),
        Test::Text { patterns, cased } => any_member(field, fits_any(patterns, *cased)),
        Test::Regex(regex) => {
            let matcher = regex.matcher();
            Box::new(move |view| {
                let mut members = view.members(field).iter();
                members.any(|member| view.settle(matcher.is_match(member.text(true))))
            })
        }
        Test::Numbers(wanted) => {
            let wanted = NumberSet::new(wanted);
            any_number(field, move |number| wanted.contains(number))
        }
        Test::Compare(comparison, limit) => {
            any_number(field, |number| comparison.holds(number.compare(&Quantity::from(*limit))))
        }
        Test::Boolean(wanted) => {
            any_member(field, |member| member.text(false).parse() == Ok(*wanted))
        }
        Test::Cidr(networks) => {
            let networks = NetworkSet::new(networks);
            any_member(field, move |member| {
                member.text(true).parse().is_ok_and(|address| networks.contains(address))
            })
        }
        Test::Lookup(lookup) => {
            let tests = lookup.written.iter().flatten();
            let checks: Vec<_> = tests.map(|test| check_field(field, test)).collect();
            Box::new(move |view| checks.iter().any(|check| check(view)))
        }
        Test::TimePart(part, comparison, limit) => any_member(field, |member| {
            time_part(*part, member.text(true))
                .is_some_and(|found| comparison.holds(found.cmp(limit)))
        }),
        Test::Reference { relation, other, cased } => Box::new(|view| {
            any_related(view.members(field), *relation, view.members(other), *cased)
        }),
    }
}

fn any_member<'r>(
    field: &'r Field,
    passes: impl Fn(&Member) -> bool + Send + Sync + 'r,
) -> Check<'r> {
    Box::new(move |view| view.members(field).iter().any(&passes))
}

fn any_number<'r>(
    field: &'r Field,
    passes: impl Fn(Quantity) -> bool + Send + Sync + 'r,
) -> Check<'r> {
    any_member(field, move |member| Quantity::of(&member.scalar).is_some_and(&passes))
}

fn fits_any(patterns: &[Pattern], cased: bool) -> impl Fn(&Member) -> bool + use<> {
    let prepare = if cased { Pattern::clone } else { wildcard::folded };
    let patterns = PatternSet::new(patterns.iter().map(prepare).collect());
    move |member| patterns.matches(member.text(cased))
}

fn time_part(part: TimePart, text: &str) -> Option<i64> {
    let time = time::civil(time::parse(text)?)?;
    Some(match part {
        TimePart::Minute => time.minute().into(),
        TimePart::Hour => time.hour().into(),
        TimePart::Day => time.day().into(),
        TimePart::Week => time.iso_week_date().week().into(),
        TimePart::Month => time.month().into(),
        TimePart::Year => time.year().into(),
    })
}
