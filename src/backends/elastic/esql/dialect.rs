//! Tests in ES|QL, where a missing value or an array makes a comparison null.

use std::sync::Arc;

use ipnet::IpNet;

use super::{is_flattened, string, value};
use crate::backends::elastic::networks;
use crate::backends::elastic::regex::{affordable, lucene};
use crate::emit::condition::epoch::Milliseconds;
use crate::emit::condition::members::{self, SEPARATOR};
use crate::emit::condition::{
    Dialect, Expr, NullToFalse, Operator, Reference, Syntax, Typed, covers_ipv4, has_case, spell,
};
use crate::emit::text::{is_unprintable, lower, quoted};
use crate::emit::{Notes, regex};
use crate::ir::regex::{Flavour, Node, Printer};
use crate::ir::{Comparison, Effect, Field, FieldType, Lookup, Pattern, Relation, Test, TimePart};

pub const SYNTAX: Syntax = Syntax {
    and: "AND ",
    or: "OR ",
    not: "NOT ",
    brackets_not: false,
    always: "true",
    never: "false",
};

/// Each test of an `OR` is a clause of the Lucene query, and those are limited.
const LONGEST_INDEXED_LIST: usize = 100;

pub struct Esql;

pub fn cast(field: Typed, kind: FieldType) -> String {
    let value = value(field.field);
    let function = match kind {
        FieldType::String if field.is_text() => return value,
        // An undeclared address is as likely to be mapped as a keyword.
        FieldType::Ip if field.field.kind.is_none() => "TO_IP",
        _ if field.kind == kind => return value,
        FieldType::Number => "TO_DOUBLE",
        FieldType::Ip => "TO_IP",
        FieldType::Datetime => "TO_DATETIME",
        _ => "TO_STRING",
    };
    format!("{function}({value})")
}

fn folded(subject: &str, fold: bool) -> String {
    if fold { format!("TO_LOWER({subject})") } else { subject.to_owned() }
}

/// `is_indexed` says that the index can answer a test on the subject.
fn texts(subject: &str, patterns: &[Pattern], cased: bool, is_indexed: bool) -> Expr {
    let fold = !cased && patterns.iter().any(has_case);
    let literal = |text: &str| {
        if fold { string(&lower(text)) } else { string(text) }
    };
    let escape = |text: &str, out: &mut String| {
        for c in text.chars() {
            out.extend(matches!(c, '*' | '?' | '\\').then_some('\\'));
            out.push(c);
        }
    };
    let (mut equal, mut wild, mut others) = (Vec::new(), Vec::new(), Vec::new());
    for pattern in patterns {
        match pattern.as_literal() {
            _ if pattern.has_char(is_unprintable) => {
                others.push(matches_in_java(subject, regex::of_patterns([pattern], cased)));
            }
            Some(text) => equal.push(literal(text)),
            None => wild.push(literal(&spell(pattern, ['*', '?'], escape))),
        }
    }
    let subject = folded(subject, fold);
    // Lucene makes one automaton of a `LIKE` list, and refuses that from about five patterns.
    let wild = wild.into_iter().map(|pattern| Expr::infix(&subject, " LIKE ", pattern));
    // Elasticsearch looks `TO_LOWER(f) == x` up in the index, but computes `TO_LOWER(f) IN (x, y)`.
    let equal = if fold && is_indexed && equal.len() <= LONGEST_INDEXED_LIST {
        Expr::any(equal.into_iter().map(|text| Expr::infix(&subject, " == ", text)))
    } else {
        Expr::one_of(&subject, [" == ", " IN "], equal)
    };
    Expr::any([equal].into_iter().chain(wild).chain(others))
}

fn matches(field: Typed, subject: &str, whole: Node, notes: &mut Notes) -> Expr {
    let whole = affordable(whole, &field.field.name, notes);
    let (pattern, fold) = lucene(whole.clone());
    if pattern.contains(is_unprintable) {
        return matches_in_java(subject, whole);
    }
    Expr::infix(&folded(subject, fold), " RLIKE ", string(&pattern))
}

/// Neither a string nor `RLIKE` has an escape for an unprintable character, but the Java regex of
/// `REPLACE` does. A value grows if the regex finds a match in it.
fn matches_in_java(subject: &str, whole: Node) -> Expr {
    let search = string(&Printer::new(Flavour::Java).print(&regex::anchored(whole)));
    Expr::infix(&format!("REPLACE({subject}, {search}, \"$0+\")"), " != ", subject)
}

fn present(value: &str) -> Expr {
    Expr::infix(value, Operator::pair(" IS NOT NULL", " IS NULL"), "").never_null()
}

fn compare(left: &str, comparison: Comparison, right: &impl ToString) -> Expr {
    Expr::atom(format!("{left} {} {}", comparison.symbol("=="), right.to_string()))
}

fn networks(address: &str, networks: &[IpNet]) -> Expr {
    let within = |networks: Vec<_>| networks::within("CIDR_MATCH", address, &networks);
    let (wide, narrow) = networks.iter().partition(|network| covers_ipv4(network));
    let is_ipv6 = Expr::atom(format!("NOT CIDR_MATCH({address}, \"0.0.0.0/0\")"));
    Expr::any([within(narrow), Expr::all([within(wide), is_ipv6])])
}

fn time_part(field: Typed, part: TimePart) -> String {
    let time = if field.field.kind == Some(FieldType::Number) {
        let count = Milliseconds::of(&format!("TO_DOUBLE({})", value(field.field)));
        format!("TO_DATETIME(CASE({}, {}))", count.arguments(), count.otherwise)
    } else {
        cast(field, FieldType::Datetime)
    };
    let unit = match part {
        TimePart::Minute => "minute_of_hour",
        TimePart::Hour => "hour_of_day",
        TimePart::Day => "day_of_month",
        TimePart::Month => "month_of_year",
        TimePart::Year => "year",
        // An ISO week is numbered by its Thursday, and `DATE_TRUNC` gives its Monday.
        TimePart::Week => {
            return format!(
                "(DATE_EXTRACT(\"day_of_year\", DATE_TRUNC(1 week, {time}) + 3 days) + 6) / 7"
            );
        }
    };
    format!("DATE_EXTRACT(\"{unit}\", {time})")
}

/// The members of an array, each between two separators.
fn joined(field: Typed, notes: &mut Notes) -> String {
    let text = cast(field, FieldType::String);
    if !is_flattened(field.field) {
        return format!(
            "CONCAT(\"{SEPARATOR}\", MV_CONCAT({text}, \"{SEPARATOR}\"), \"{SEPARATOR}\")"
        );
    }
    if field.field.arrays != [field.field.name.len()] {
        field.refuse("ES|QL cannot read an array of objects in a `flattened` field", notes);
    }
    let reason =
        "an array in a `flattened` field is read as JSON, where quotes and backslashes are escaped";
    notes.add(Effect::MayDiffer, reason, &field.field.name);
    format!("REPLACE({text}, {}, \"{SEPARATOR}\")", string(r#"^\["?|"?\]$|",""#))
}

fn array(field: Typed, test: &Test, notes: &mut Notes) -> Expr {
    if let (Test::Compare(comparison, limit), false) = (test, is_flattened(field.field)) {
        let numbers = cast(field, FieldType::Number);
        let extreme =
            |function, comparison| compare(&format!("{function}({numbers})"), comparison, limit);
        return match comparison {
            Comparison::Less | Comparison::AtMost => extreme("MV_MIN", *comparison),
            Comparison::Greater | Comparison::AtLeast => extreme("MV_MAX", *comparison),
            Comparison::Unequal => {
                Expr::any([extreme("MV_MIN", *comparison), extreme("MV_MAX", *comparison)])
            }
            Comparison::Equal => array(field, &Test::Numbers(vec![*limit]), notes),
        };
    }
    if let Test::Boolean(wanted) = test {
        let function = if *wanted { "MV_MAX" } else { "MV_MIN" };
        return Expr::atom(format!("{function}({}) == {wanted}", value(field.field)));
    }
    let Some(search) = members::search(field, test, notes) else {
        return field.refuse("ES|QL cannot make this test on each member of an array", notes);
    };
    let subject = joined(field, notes);
    let found = search.regex.map(|node| matches(field, &subject, regex::padded(node), notes));
    Expr::any([texts(&subject, &search.patterns, search.cased, false)].into_iter().chain(found))
}

/// The keyword's texts as phrases of a query string.
fn phrases(pattern: &Pattern) -> String {
    let phrase = |text: &str| quoted(&text.replace(char::is_control, " "), String::from);
    let phrases = pattern.texts().map(phrase);
    match &phrases.collect::<Vec<_>>()[..] {
        [] => "*".to_owned(),
        [only] => only.clone(),
        all => format!("({})", all.join(" AND ")),
    }
}

impl Dialect for Esql {
    fn stored(&self, field: &Field, kind: FieldType) -> FieldType {
        if is_flattened(field) { FieldType::String } else { kind }
    }

    fn test(&self, field: Typed, test: &Test, notes: &mut Notes) -> Expr {
        let value = value(field.field);
        let Field { name, arrays, .. } = field.field;
        if is_flattened(field.field) && arrays.iter().any(|&end| end < name.len()) {
            return field
                .refuse("ES|QL cannot read an array of objects in a `flattened` field", notes);
        }
        match test {
            Test::Null => present(&value).opposite(),
            Test::Exists => present(&value),
            _ if field.field.is_array() => array(field, test, notes),
            Test::Text { patterns, cased } => {
                let is_computed = field.field.is_derived() || is_flattened(field.field);
                let is_indexed = field.is_text() && !is_computed && !notes.is_under_not();
                texts(&cast(field, FieldType::String), patterns, *cased, is_indexed)
            }
            Test::Regex(found) => matches(
                field,
                &cast(field, FieldType::String),
                regex::whole(found, &field.field.name, notes),
                notes,
            ),
            Test::Numbers(numbers) => Expr::one_of(
                &value,
                [" == ", " IN "],
                numbers.iter().map(ToString::to_string).collect(),
            ),
            Test::Boolean(wanted) => compare(&value, Comparison::Equal, wanted),
            Test::Compare(comparison, limit) => {
                compare(&cast(field, FieldType::Number), *comparison, limit)
            }
            Test::Cidr(wanted) => networks(&cast(field, FieldType::Ip), wanted),
            Test::TimePart(part, comparison, limit) => {
                compare(&time_part(field, *part), *comparison, limit)
            }
            Test::Lookup(_) | Test::Reference { .. } => Expr::FALSE,
        }
    }

    fn reference(&self, field: Typed, reference: Reference, notes: &mut Notes) -> Expr {
        let Reference { relation, other, cased } = reference;
        let text = |field| folded(&cast(field, FieldType::String), !cased);
        let mut member = |array, part: String| {
            Expr::atom(format!("LOCATE({}, {part}) > 0", folded(&joined(array, notes), !cased)))
        };
        let (left, right, mark) = (text(field), text(other), format!("\"{SEPARATOR}\""));
        match (field.field.is_array(), other.field.is_array(), relation) {
            (false, false, Relation::Equals) => Expr::infix(&left, " == ", right),
            (false, false, Relation::Contains) => {
                Expr::atom(format!("LOCATE({left}, {right}) > 0"))
            }
            (false, false, Relation::StartsWith) => {
                Expr::atom(format!("STARTS_WITH({left}, {right})"))
            }
            (false, false, Relation::EndsWith) => Expr::atom(format!("ENDS_WITH({left}, {right})")),
            (false, false, Relation::Compares(comparison)) => compare(
                &cast(field, FieldType::Number),
                comparison,
                &cast(other, FieldType::Number),
            ),
            (true, false, Relation::Equals) => {
                member(field, format!("CONCAT({mark}, {right}, {mark})"))
            }
            (false, true, Relation::Equals) => {
                member(other, format!("CONCAT({mark}, {left}, {mark})"))
            }
            (true, false, Relation::Contains) => member(field, right),
            (true, false, Relation::StartsWith) => {
                member(field, format!("CONCAT({mark}, {right})"))
            }
            (true, false, Relation::EndsWith) => member(field, format!("CONCAT({right}, {mark})")),
            _ => field.refuse("ES|QL cannot compare a field with each member of an array", notes),
        }
    }

    fn lookup(
        &self,
        field: Typed,
        list: &Arc<Lookup>,
        _: &mut Notes,
    ) -> Result<Expr, &'static str> {
        Err(super::lookup::obstacle(field.field, list)
            .unwrap_or("ES|QL cannot join a list here, or not in this release"))
    }

    fn keywords(&self, patterns: &[&Pattern], _: bool, notes: &mut Notes) -> Expr {
        let reason = "full-text search matches whole words and ignores punctuation, where a keyword is any substring";
        notes.add(Effect::MayDiffer, reason, "");
        let phrases: Vec<_> = patterns.iter().map(|pattern| phrases(pattern)).collect();
        Expr::atom(format!("QSTR({})", string(&phrases.join(" OR ")))).never_null()
    }

    fn negate(&self, inner: Expr) -> Expr {
        inner.or_false(NullToFalse::new("COALESCE(", ", false)")).opposite()
    }
}
