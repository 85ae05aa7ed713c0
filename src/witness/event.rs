//! Gives each field a value that meets what a branch asks of it.

use ipnet::IpNet;
use jiff::ToSpan;
use jiff::civil::{DateTime, date};
use serde_json::Value;

use super::branch::{Branch, Want, Wants};
use super::text::{self, Fill, Style};
use super::{KEYWORDS, Witness, regex};
use crate::events::{Body, Scalar};
use crate::ir::{Comparison, Derivation, Events, Field, Number, Pattern, Relation, Test, TimePart};

/// A number that rules seldom name.
const UNUSUAL: i64 = 4_321;

pub fn build<'r>(rule: &'r Events, branch: &Branch<'r>, style: Style) -> Witness {
    let wants = on_stored_fields(rule, branch.wants.clone(), style);
    let mut fields: Vec<(&str, Vec<Want>)> = Vec::new();
    for (field, want) in &wants {
        match fields.iter_mut().find(|(name, _)| *name == field.name) {
            Some((_, own)) => own.push(want.clone()),
            None => fields.push((&field.name, vec![want.clone()])),
        }
    }
    let mut witness = Witness { event: Body::new(), spare: Vec::new(), near_miss: None };
    for (name, wants) in &fields {
        witness.event.extend(value(name, wants, style).map(|value| (name.to_string(), value)));
        if wants.iter().all(|want| matches!(want, Want::Avoid(_))) {
            witness.spare.push(name.to_string());
        }
    }
    for (field, want) in &wants {
        match want {
            Want::Related(relation, other) => {
                let has_own = |(own, want): &(&Field, Want)| {
                    own.name == field.name && matches!(want, Want::Text(_) | Want::Number(..))
                };
                relate(&mut witness, field, *relation, other, wants.iter().any(has_own));
            }
            Want::Avoid(Test::Reference { other, .. })
                if !witness.event.contains_key(&other.name) =>
            {
                let value = text::stand_in(&other.name, "other", style);
                witness.event.insert(other.name.clone(), value.into());
                witness.spare.push(other.name.clone());
            }
            _ => {}
        }
    }
    if !branch.keywords.is_empty() {
        let texts = branch.keywords.iter().map(|keyword| text::compose("", &[keyword], style));
        witness.event.insert(KEYWORDS.into(), texts.collect());
    }
    witness
}

/// Turns what is wanted of each derived field into what is wanted of the fields that it comes from.
fn on_stored_fields<'r>(rule: &'r Events, mut wants: Wants<'r>, style: Style) -> Wants<'r> {
    for derived in rule.derived.iter().rev() {
        let own =
            wants.extract_if(.., |(field, _)| field.is_derived() && field.name == derived.name);
        let mut own: Vec<_> = own.map(|(_, want)| want).collect();
        let text = value(&derived.name, &own, style);
        let text = text.as_ref().and_then(Scalar::of).map(|scalar| scalar.text);
        match (&derived.how, text) {
            (Derivation::Extract(regex), Some(part)) => {
                own = vec![Want::Text(regex::around(regex, &part))];
            }
            (Derivation::Replace(pairs), Some(text)) => {
                let undone = pairs.iter().rev().filter(|(_, new)| !new.is_empty());
                let before = undone.fold(text.to_string(), |it, (old, new)| it.replace(new, old));
                if before != text {
                    own = vec![Want::Text(Pattern::literal(before))];
                }
            }
            // The input may hold other parts too, so it stays when this one is missing.
            (Derivation::Extract(_), None) => own.clear(),
            (Derivation::Constant(_), Some(_)) => own = vec![Want::Present],
            _ => {}
        }
        if let Derivation::Pick(pick) = &derived.how
            && !own.is_empty()
        {
            let texts = pick.0.iter().map(|(_, texts)| Want::Text(Pattern::literal(&texts[0])));
            wants.extend(derived.others.iter().zip(texts));
        }
        wants.extend(own.into_iter().map(|want| (&derived.from, want)));
    }
    wants
}

/// Copies one side of a reference to the other. `is_fixed` says that the rule also tests `field`.
fn relate(witness: &mut Witness, field: &Field, relation: Relation, other: &Field, is_fixed: bool) {
    let is_forward = is_fixed || !witness.event.contains_key(&other.name);
    let (from, to) = if is_forward { (field, other) } else { (other, field) };
    let mut value = witness.event.get(&from.name).cloned().unwrap_or_default();
    if let Relation::Compares(comparison) = relation {
        let number = value.as_i64().unwrap_or(UNUSUAL);
        witness.event.insert(from.name.clone(), number.into());
        let step = if is_forward { -step(comparison) } else { step(comparison) };
        value = number.saturating_add(step).into();
    }
    witness.event.insert(to.name.clone(), value);
    witness.spare.retain(|name| *name != field.name && *name != other.name);
}

/// `None` leaves the field out.
fn value(name: &str, wants: &[Want], style: Style) -> Option<Value> {
    let asked: Vec<_> = wants.iter().filter(|want| !matches!(want, Want::Avoid(_))).collect();
    if style.fill == Fill::Apart && asked.len() > 1 {
        let members = asked.into_iter().map(|want| value(name, std::slice::from_ref(want), style));
        return Some(members.flatten().collect());
    }
    let (mut patterns, mut bounds, mut time) = (Vec::<&Pattern>::new(), Vec::new(), None);
    for want in asked {
        match want {
            Want::Absent => return None,
            Want::Null => return Some(Value::Null),
            Want::Boolean(value) => return Some((*value).into()),
            Want::Address(network) => return Some(host(network).into()),
            Want::Text(pattern) => patterns.push(pattern),
            Want::Number(comparison, limit) => bounds.push((*comparison, *limit)),
            Want::Time(part, comparison, limit) => {
                let usual = time.unwrap_or(date(2026, 1, 15).at(12, 30, 0, 0));
                time = with_part(usual, *part, limit.saturating_add(step(*comparison)));
            }
            Want::Related(..) | Want::Present | Want::Avoid(_) => {}
        }
    }
    Some(match (time, number(&bounds), wants.first()?) {
        (Some(time), ..) => format!("{time}Z").into(),
        (_, Some(number), _) => number,
        _ if !patterns.is_empty() => text::compose(name, &patterns, style).into(),
        (.., Want::Avoid(test)) => failing(name, test, style),
        _ => text::stand_in(name, "sample", style).into(),
    })
}

/// A value of the type that the test expects, which is likely to fail it.
fn failing(name: &str, test: &Test, style: Style) -> Value {
    match test {
        // Every test but the one for null fails on a field that is missing.
        _ if style.fill == Fill::Bare && *test != Test::Null => Value::Null,
        Test::Boolean(value) => (!value).into(),
        Test::Numbers(_) => UNUSUAL.into(),
        Test::Compare(comparison, limit) => {
            let step = if step(*comparison) == 0 { 1 } else { 0 };
            let is_floor = *comparison == Comparison::AtLeast;
            (limit.as_f64() as i64).saturating_add(if is_floor { -step } else { step }).into()
        }
        Test::Cidr(_) => text::stand_in("ip", "sample", style).into(),
        Test::Lookup(lookup) if let Some([first, ..]) = lookup.written.as_deref() => {
            failing(name, first, style)
        }
        _ => text::stand_in(name, "sample", style).into(),
    }
}

/// What has to be added to a limit to pass the comparison with it.
fn step(comparison: Comparison) -> i64 {
    match comparison {
        Comparison::Less => -1,
        Comparison::Greater | Comparison::Unequal => 1,
        Comparison::AtMost | Comparison::Equal | Comparison::AtLeast => 0,
    }
}

fn number(bounds: &[(Comparison, Number)]) -> Option<Value> {
    let nearest = bounds.iter().map(|&(comparison, limit)| match limit {
        Number::Integer(limit) => Number::Integer(limit.saturating_add(step(comparison))),
        Number::Real(limit) => Number::Real(limit + step(comparison) as f64),
    });
    let between = bounds.windows(2).map(|two| two[0].1.as_f64().midpoint(two[1].1.as_f64()));
    let passes = |number: &Number| {
        bounds.iter().all(|(comparison, limit)| {
            comparison.holds(match (number, limit) {
                (Number::Integer(number), Number::Integer(limit)) => number.cmp(limit),
                _ => number.as_f64().total_cmp(&limit.as_f64()),
            })
        })
    };
    nearest.chain(between.map(Number::Real)).find(passes).map(Value::from)
}

/// The first address of a network is seldom a host's.
fn host(network: &IpNet) -> String {
    network.hosts().take(2).last().unwrap_or(network.addr()).to_string()
}

fn with_part(time: DateTime, part: TimePart, value: i64) -> Option<DateTime> {
    let small = i8::try_from(value).ok();
    match part {
        TimePart::Minute => time.with().minute(small?).build(),
        TimePart::Hour => time.with().hour(small?).build(),
        TimePart::Day => time.with().day(small?).build(),
        TimePart::Month => time.with().month(small?).build(),
        TimePart::Year => time.with().year(value.try_into().ok()?).build(),
        TimePart::Week => {
            time.checked_add((i64::from(small?) - i64::from(time.iso_week_date().week())).weeks())
        }
    }
    .ok()
}
