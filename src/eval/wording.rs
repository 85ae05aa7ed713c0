//! Puts tests, conditions and values into words, for explanations.

use super::plain::View;
use crate::diagnostic::{nearest, one_of, printable};
use crate::ir::{Aggregate, Condition, Formula, Operator, Pattern, Piece, Predicate, Test};

const SHOWN_CHARACTERS: usize = 120;
const SHOWN_VALUES: usize = 3;

/// Text from an event or a rule, short and safe for a terminal.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => format!("`{}…`", printable(&text[..end])),
        None => format!("`{}`", printable(text)),
    }
}

fn some_of(values: impl ExactSizeIterator<Item = String>, separator: &str) -> String {
    let more = values.len().saturating_sub(SHOWN_VALUES);
    let shown = values.take(SHOWN_VALUES).map(|value| quoted(&value));
    let rest = (more > 0).then(|| format!("{more} more"));
    shown.chain(rest).collect::<Vec<_>>().join(separator)
}

/// The name that was most likely meant: a misspelling, or the same field at another depth.
pub fn nearest_field<'a>(
    name: &str,
    known: impl Iterator<Item = &'a str> + Clone,
) -> Option<&'a str> {
    let last = |name: &str| name.rsplit('.').next().unwrap_or_default().to_lowercase();
    let (known, own) = (known.filter(|known| *known != name), last(name));
    let moved = known.clone().filter(|known| last(known) == own);
    moved.min_by_key(|known| (known.len(), *known)).or_else(|| nearest(name, known))
}

/// What an event holds of all that a test reads.
pub fn found(predicate: &Predicate, view: &View, holds: bool) -> String {
    let field = match predicate {
        Predicate::Test(field, _) => field,
        Predicate::Member(_) if holds => return "a member of the array fits".into(),
        Predicate::Member(_) => return "no member of the array fits".into(),
        _ if holds => return "a value fits".into(),
        _ => return "no value fits".into(),
    };
    let name = quoted(&field.name);
    let Some(slot) = view.slot(field) else {
        let names = Vec::from_iter(view.fields.iter().map(|(name, _)| name));
        return match nearest_field(&field.name, names.into_iter()) {
            Some(near) => format!("{name} is missing (the event has {})", quoted(near)),
            None => format!("{name} is missing"),
        };
    };
    match &slot.members[..] {
        [] if slot.is_null() => format!("{name} is null"),
        [] => format!("{name} is an object"),
        members => {
            let texts = members.iter().map(|member| member.text(true).to_owned());
            format!("{name} is {}", some_of(texts, " and "))
        }
    }
}

pub fn wanted(predicate: &Predicate) -> String {
    let case = |cased: &bool| if *cased { " in this case" } else { "" };
    let test = match predicate {
        Predicate::Test(_, test) => test,
        Predicate::Keyword { pattern, cased } => {
            return format!("the keyword {}{}", quoted(&spelling(pattern)), case(cased));
        }
        block => {
            let names = block.fields().into_iter().map(|field| field.name.as_str());
            return format!("one that passes every test on {}", printable(&one_of(names)));
        }
    };
    match test {
        Test::Text { patterns, cased } => {
            some_of(patterns.iter().map(spelling), " or ") + case(cased)
        }
        Test::Regex(_) => "a match of its regex".into(),
        Test::Numbers(numbers) => some_of(numbers.iter().map(ToString::to_string), " or "),
        Test::Compare(comparison, limit) => format!("a number {} {limit}", comparison.symbol("=")),
        Test::Boolean(value) => format!("`{value}`"),
        Test::Cidr(networks) => {
            format!("an address in {}", some_of(networks.iter().map(ToString::to_string), " or "))
        }
        Test::Lookup(_) => "a member of its list".into(),
        Test::Null => "no value".into(),
        Test::Exists => "any value".into(),
        Test::Reference { other, .. } => format!("a value that fits {}", quoted(&other.name)),
        Test::TimePart(part, comparison, limit) => {
            format!("a time with {part:?} {} {limit}", comparison.symbol("=")).to_lowercase()
        }
    }
}

fn spelling(pattern: &Pattern) -> String {
    let pieces = pattern.pieces().iter().map(|piece| match piece {
        Piece::Text(text) => text.as_str(),
        Piece::Any => "*",
        Piece::One => "?",
    });
    pieces.collect()
}

pub fn condition(part: &Condition, rule: &Aggregate) -> String {
    let inner = |part: &Condition| match part {
        Condition::Compare(..) => condition(part, rule),
        _ => format!("({})", condition(part, rule)),
    };
    match part {
        Condition::All(parts) => parts.iter().map(inner).collect::<Vec<_>>().join(" and "),
        Condition::Any(parts) => parts.iter().map(inner).collect::<Vec<_>>().join(" or "),
        Condition::Compare(left, comparison, right) => {
            format!("{} {} {}", formula(left, rule), comparison.symbol("=="), formula(right, rule))
        }
    }
}

fn formula(part: &Formula, rule: &Aggregate) -> String {
    match part {
        Formula::Number(number) => number.to_string(),
        Formula::Measure(measure) => rule.measures[*measure].name.clone(),
        Formula::Past(statistic, measure) => statistic.column(&rule.measures[*measure].name),
        Formula::Binary(left, operator, right) => {
            let sign = match operator {
                Operator::Add => '+',
                Operator::Subtract => '-',
                Operator::Multiply => '*',
                Operator::Divide => '/',
            };
            format!("({} {sign} {})", formula(left, rule), formula(right, rule))
        }
    }
}
