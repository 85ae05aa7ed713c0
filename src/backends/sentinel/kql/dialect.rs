//! Tests in KQL.

use std::sync::Arc;

use ipnet::IpNet;

use super::blank::{self, Blanks};
use super::operators::{
    EQUALS, EQUALS_ANY_CASE, IN, IN_ANY_CASE, IS_EMPTY, IS_NOT_EMPTY, IS_NOT_NULL, IS_NULL,
    UNEQUAL, call, operator,
};
use super::{arrays, string, value};
use crate::emit::condition::epoch::Milliseconds;
use crate::emit::condition::{
    Dialect, Expr, NullToFalse, Reference, Shape, Syntax, Typed, covers_ipv4, has_case,
    has_case_beyond_ascii, raw,
};
use crate::emit::text::lower;
use crate::emit::{Notes, regex};
use crate::ir::regex::{Anchor, Flavour, Group, Node, Printer};
use crate::ir::{
    Comparison, Derivation, Derived, Effect, Field, FieldType, Lookup, Number, Pattern, Predicate,
    Regex, Relation, Test, TimePart,
};

pub const SYNTAX: Syntax = Syntax {
    and: "and ",
    or: "or ",
    not: "not",
    brackets_not: true,
    always: "true",
    never: "false",
};

const MOST_GROUPS: usize = 16;
const MOST_RANGES: usize = 60;
/// A scheduled rule has 10,000 characters, so a longer chain is packed into regexes.
const LONGEST_CHAIN: usize = 40;
const PATTERNS_PER_REGEX: usize = 10;
const BLANK: &str = "a KQL string column holds a missing value as an empty one";

pub struct Kusto<'a> {
    blanks: Blanks<'a>,
    derived: &'a [Derived],
}

fn stored(field: &Field, kind: FieldType) -> FieldType {
    match kind {
        _ if field.is_array() || field.name.contains('.') => FieldType::Dynamic,
        FieldType::Ip | FieldType::Text => FieldType::String,
        kind => kind,
    }
}

pub fn typed(field: &Field, default: FieldType) -> Typed<'_> {
    let kind = stored(field, field.kind.unwrap_or(default));
    Typed { field, kind }
}

fn cast(field: Typed, kind: FieldType, function: &str) -> String {
    let value = value(field.field);
    if field.kind == kind { value } else { format!("{function}({value})") }
}

pub fn text(field: Typed) -> String {
    cast(field, FieldType::String, "tostring")
}

pub fn number(field: Typed) -> String {
    cast(field, FieldType::Number, "todouble")
}

pub fn matches(subject: &str, search: &Node) -> Expr {
    Expr::infix(subject, " matches regex ", string(&Printer::new(Flavour::Rust).print(search)))
}

fn matches_patterns<'a>(
    subject: &str,
    patterns: impl IntoIterator<Item = &'a Pattern>,
    cased: bool,
) -> Expr {
    matches(subject, &regex::anchored(regex::of_patterns(patterns, cased)))
}

pub fn texts<'a>(
    subject: &str,
    patterns: impl IntoIterator<Item = &'a Pattern>,
    cased: bool,
) -> Expr {
    let (mut equal, mut others, mut has_letters) = (Vec::new(), Vec::new(), false);
    for pattern in patterns {
        // The operators fold ASCII letters only.
        let is_foreign = !cased && has_case_beyond_ascii(pattern);
        let (relation, text) = match Shape::of(pattern) {
            Shape::Anything => {
                others.push(call(IS_NOT_EMPTY, subject));
                continue;
            }
            Shape::Equals(text) if !is_foreign => {
                has_letters |= has_case(pattern);
                equal.push(string(text));
                continue;
            }
            Shape::Equals(text) => (Relation::Equals, text),
            Shape::Prefix(text) => (Relation::StartsWith, text),
            Shape::Suffix(text) => (Relation::EndsWith, text),
            Shape::Contains(text) => (Relation::Contains, text),
            Shape::Glob => {
                others.push(matches_patterns(subject, [pattern], cased));
                continue;
            }
        };
        others.push(if is_foreign {
            Expr::infix(
                &format!("tolower({subject})"),
                operator(relation, true),
                string(&lower(text)),
            )
        } else {
            Expr::infix(subject, operator(relation, cased), string(text))
        });
    }
    let operators =
        if has_letters && !cased { [EQUALS_ANY_CASE, IN_ANY_CASE] } else { [EQUALS, IN] };
    Expr::any([Expr::one_of(subject, operators, equal)].into_iter().chain(others))
}

fn packed(subject: &str, patterns: &[Pattern], cased: bool) -> Expr {
    if patterns.len() <= LONGEST_CHAIN {
        return texts(subject, patterns, cased);
    }
    let (chained, listed): (Vec<_>, Vec<_>) = patterns
        .iter()
        .partition(|pattern| !matches!(Shape::of(pattern), Shape::Equals(_) | Shape::Anything));
    if chained.len() <= LONGEST_CHAIN {
        return texts(subject, patterns, cased);
    }
    let chunks = chained.chunks(PATTERNS_PER_REGEX);
    let regexes = chunks.map(|chunk| matches_patterns(subject, chunk.iter().copied(), cased));
    Expr::any([texts(subject, listed, cased)].into_iter().chain(regexes))
}

/// The regex as Kusto's engine can search for it.
fn searchable(found: &Regex, subject: &str, notes: &mut Notes) -> Node {
    let root = regex::before_last_break(found.root().clone());
    let is_lacking = |node: &Node| {
        regex::needs_backtracking(node)
            || matches!(
                node,
                Node::Anchor(Anchor::LastLineEnd | Anchor::WordEdge | Anchor::NotWordEdge)
            )
    };
    if root.contains(&is_lacking) {
        let mut attempt = Notes::default();
        let whole = regex::whole(found, subject, &mut attempt);
        let has_own_form = !root.contains(&|node| {
            regex::needs_backtracking(node) || *node == Node::Anchor(Anchor::LastLineEnd)
        });
        if attempt.into_vec().is_empty() {
            return regex::anchored(whole);
        } else if !has_own_form {
            return regex::anchored(regex::whole(found, subject, notes));
        }
    }
    root.rewrite(&mut |node| match node {
        Node::Group(Group::Capture, body) if found.groups() > MOST_GROUPS => *body,
        node => node,
    })
}

pub fn compare(left: &str, comparison: Comparison, right: &str, notes: &Notes) -> Expr {
    match comparison {
        Comparison::Equal => Expr::infix(left, EQUALS, right),
        // Null is unequal to every value.
        Comparison::Unequal => {
            Expr::all([call(IS_NOT_NULL, left), Expr::infix(left, UNEQUAL, right)])
        }
        _ => two_valued(Expr::atom(format!("{left} {} {right}", comparison.symbol("=="))), notes),
    }
}

fn two_valued(test: Expr, notes: &Notes) -> Expr {
    if notes.is_under_not() {
        test.or_false(NullToFalse::new("coalesce(", ", false)"))
    } else {
        test
    }
}

fn networks(subject: &str, networks: &[IpNet], notes: &Notes) -> Expr {
    let (ipv4, ipv6): (Vec<&IpNet>, Vec<_>) =
        networks.iter().partition(|network| matches!(network, IpNet::V4(_)));
    let test = |function: &str, networks: &[&IpNet]| {
        let ranges: Vec<_> = networks.iter().map(|network| format!("\"{network}\"")).collect();
        two_valued(Expr::atom(format!("{function}({subject}, {})", ranges.join(", "))), notes)
    };
    let ipv4 = ipv4.chunks(MOST_RANGES).map(|chunk| {
        test(if chunk.len() == 1 { "ipv4_is_in_range" } else { "ipv4_is_in_any_range" }, chunk)
    });
    let ipv6 = ipv6.iter().map(|network| {
        let is_ipv6 = covers_ipv4(network).then(|| Expr::infix(subject, " contains ", "\":\""));
        Expr::all(is_ipv6.into_iter().chain([test("ipv6_is_in_range", &[network])]))
    });
    Expr::any(ipv4.chain(ipv6))
}

fn numbers(field: Typed, numbers: &[Number]) -> Expr {
    // A real cannot tell large identifiers apart.
    let is_large = |number: &Number| number.as_f64().abs() >= 2f64.powi(53);
    let as_text = field.kind != FieldType::Number && numbers.iter().any(is_large);
    let literal = |number: &Number| {
        if as_text { format!("\"{number}\"") } else { number.to_string() }
    };
    let subject = if as_text { text(field) } else { number(field) };
    Expr::one_of(&subject, [EQUALS, IN], numbers.iter().map(literal).collect())
}

fn time_part(field: Typed, part: TimePart) -> String {
    let time = if field.field.kind == Some(FieldType::Number) {
        // `todatetime` would take a number for ticks since the year 1.
        let count = Milliseconds::of(&format!("todouble({})", value(field.field)));
        format!(
            "unixtime_milliseconds_todatetime(case({}, {}))",
            count.arguments(),
            count.otherwise
        )
    } else {
        cast(field, FieldType::Datetime, "todatetime")
    };
    let function = match part {
        TimePart::Minute => return format!("datetime_part(\"minute\", {time})"),
        TimePart::Hour => "hourofday",
        TimePart::Day => "dayofmonth",
        TimePart::Week => "week_of_year",
        TimePart::Month => "monthofyear",
        TimePart::Year => "getyear",
    };
    format!("{function}({time})")
}

impl<'a> Kusto<'a> {
    /// The dialect for one predicate, which may read these derived fields.
    pub fn new(whole: &'a Predicate, derived: &'a [Derived]) -> Self {
        Self { blanks: Blanks::new(whole), derived }
    }

    /// Whether a string column is empty only when its value is missing.
    fn is_never_empty(&self, field: &Field) -> bool {
        let fills = |derived: &Derived| match &derived.how {
            Derivation::Lower => false,
            Derivation::Replace(pairs) => {
                pairs.iter().all(|(_, new)| !new.is_empty()) && self.is_never_empty(&derived.from)
            }
            _ => true,
        };
        field.is_derived() && self.derived.iter().any(|it| it.name == field.name && fills(it))
    }

    /// What keeps a missing value from passing for an empty one, as far as anything can.
    fn presence(&self, typed: Typed, test: &Test, notes: &mut Notes) -> Expr {
        let field = typed.field;
        if self.is_never_empty(field) || !typed.is_text() {
            let function = if typed.is_text() { IS_NOT_EMPTY } else { IS_NOT_NULL };
            return if blank::passes_only_empty(test) {
                call(function, &value(field))
            } else {
                Expr::TRUE
            };
        }
        if let Some(effect) = self.blanks.effect(field, test) {
            notes.add(effect, BLANK, &field.name);
        }
        Expr::TRUE
    }
}

impl Dialect for Kusto<'_> {
    fn stored(&self, field: &Field, kind: FieldType) -> FieldType {
        stored(field, kind)
    }

    fn test(&self, field: Typed, test: &Test, notes: &mut Notes) -> Expr {
        if field.field.is_array() {
            return arrays::test(field, test, notes);
        }
        let value = value(field.field);
        let presence = self.presence(field, test, notes);
        let test = match test {
            Test::Null if field.is_text() => call(IS_EMPTY, &value),
            Test::Exists if field.is_text() => call(IS_NOT_EMPTY, &value),
            Test::Null => call(IS_NULL, &value),
            Test::Exists => call(IS_NOT_NULL, &value),
            Test::Text { patterns, .. }
                if !field.is_text() && patterns.iter().any(Pattern::is_anything) =>
            {
                call(IS_NOT_NULL, &value)
            }
            Test::Text { patterns, cased } => packed(&text(field), patterns, *cased),
            Test::Regex(found) => {
                matches(&text(field), &searchable(found, &field.field.name, notes))
            }
            Test::Numbers(wanted) => numbers(field, wanted),
            Test::Compare(comparison, limit) => {
                compare(&number(field), *comparison, &limit.to_string(), notes)
            }
            Test::Boolean(wanted) => Expr::infix(&value, EQUALS, wanted.to_string()),
            Test::Cidr(wanted) => networks(&text(field), wanted, notes),
            Test::TimePart(part, comparison, limit) => {
                compare(&time_part(field, *part), *comparison, &limit.to_string(), notes)
            }
            Test::Lookup(_) | Test::Reference { .. } => Expr::FALSE,
        };
        if presence.is_true() { test } else { Expr::all([presence, test]) }
    }

    fn reference(&self, field: Typed, reference: Reference, notes: &mut Notes) -> Expr {
        let Reference { relation, other, cased } = reference;
        if let Relation::Compares(comparison) = relation {
            if field.field.is_array() || other.field.is_array() {
                return field
                    .refuse("KQL cannot compare the members of an array with a field", notes);
            }
            let (left, right) = (number(field), number(other));
            let is_equality = matches!(comparison, Comparison::Equal | Comparison::Unequal);
            let present = is_equality.then(|| call(IS_NOT_NULL, &right));
            return Expr::all(
                present.into_iter().chain([compare(&left, comparison, &right, notes)]),
            );
        }
        if other.is_text() || field.is_text() {
            notes.add(Effect::MayMiss, BLANK, &other.field.name);
        }
        let present = |field: Typed| {
            call(if field.is_text() { IS_NOT_EMPTY } else { IS_NOT_NULL }, &value(field.field))
        };
        let test = match (field.field.is_array(), other.field.is_array(), relation) {
            (false, false, _) => Expr::infix(&text(field), operator(relation, cased), text(other)),
            (true, false, _) => arrays::related(field, relation, &text(other), cased, notes),
            (false, true, Relation::Equals) => {
                arrays::related(other, relation, &text(field), cased, notes)
            }
            _ => field.refuse("KQL cannot compare a field with each member of an array", notes),
        };
        // A string that holds one that is not empty is not empty either.
        let is_implied = other.is_text() && !other.field.is_array();
        Expr::all((!is_implied).then(|| present(field)).into_iter().chain([present(other), test]))
    }

    fn lookup(
        &self,
        field: Typed,
        list: &Arc<Lookup>,
        notes: &mut Notes,
    ) -> Result<Expr, &'static str> {
        super::lookup::test(field, list, notes)
    }

    fn keywords(&self, patterns: &[&Pattern], cased: bool, _: &mut Notes) -> Expr {
        let keyword = |pattern: &Pattern| match Shape::of(pattern) {
            Shape::Anything => Expr::TRUE,
            // `tolower` takes no `*`.
            _ if !cased && has_case_beyond_ascii(pattern) => {
                matches_patterns("*", [pattern], cased)
            }
            // The test loses its opposite, since `* !contains` holds if any one column lacks the text.
            _ => Expr::atom(texts("*", [pattern], cased).operand(&SYNTAX)),
        };
        // A dynamic column is searched as JSON, where some characters are escaped.
        let in_dynamic = patterns.iter().filter_map(|pattern| raw::quoted(pattern));
        let plain = patterns.iter().copied().map(keyword);
        Expr::any(plain.chain(in_dynamic.map(|pattern| keyword(&pattern))))
    }
}
