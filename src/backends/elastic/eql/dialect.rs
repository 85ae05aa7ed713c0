//! Tests in EQL.

use std::net::IpAddr;
use std::sync::Arc;

use ipnet::IpNet;

use super::{string, value};
use crate::backends::elastic::networks;
use crate::backends::elastic::regex::{affordable, lucene};
use crate::emit::condition::{
    Dialect, Expr, Operator, Reference, Syntax, Typed, covers_ipv4, has_case, has_case_beyond_ascii,
};
use crate::emit::{Notes, regex};
use crate::ir::regex::Node;
use crate::ir::{Comparison, Effect, FieldType, Lookup, Pattern, Relation, Test};

pub const SYNTAX: Syntax = Syntax {
    and: "and ",
    or: "or ",
    not: "not ",
    brackets_not: false,
    always: "true",
    never: "false",
};

/// The default of `index.max_regex_length`.
const LONGEST_REGEX: usize = 1000;

pub struct Eql;

/// An unmapped field fails the query unless it is marked optional.
fn subject(field: Typed, notes: &mut Notes) -> String {
    let name = value(field.field, notes);
    if field.field.may_be_unmapped() { format!("?{name}") } else { name }
}

fn as_text(field: Typed, subject: &str, notes: &mut Notes) -> String {
    if field.is_text() {
        return subject.to_owned();
    }
    scalar(field, notes);
    format!("string({subject})")
}

fn scalar(field: Typed, notes: &mut Notes) {
    if field.field.is_array() {
        field.refuse("an EQL function reads only one member of an array", notes);
    }
}

fn matches(field: Typed, subject: &str, whole: Node, notes: &mut Notes) -> Expr {
    let (pattern, fold) = lucene(affordable(whole, &field.field.name, notes));
    if pattern.chars().count() > LONGEST_REGEX {
        notes.add(
            Effect::Unsupported,
            "EQL takes a regex of at most 1,000 characters",
            &field.field.name,
        );
    }
    Expr::infix(subject, if fold { " regex~ " } else { " regex " }, string(&pattern))
}

fn texts(
    field: Typed,
    subject: &str,
    patterns: &[Pattern],
    cased: bool,
    notes: &mut Notes,
) -> Expr {
    let (mut equal, mut wild, mut others) = (Vec::new(), Vec::new(), Vec::new());
    // A wildcard pattern has no escape for its signs, and may fold ASCII letters only.
    let needs_regex = |pattern: &Pattern| {
        pattern.has_char(|c| c == '*' || c == '?') || !cased && has_case_beyond_ascii(pattern)
    };
    let is_exact = cased || patterns.iter().all(|pattern| !has_case(pattern));
    for pattern in patterns {
        match pattern.as_literal() {
            Some(text) if is_exact => equal.push(string(text)),
            _ if needs_regex(pattern) => {
                others.push(matches(field, subject, regex::of_patterns([pattern], cased), notes));
            }
            _ => wild.push(string(&pattern.with_signs())),
        }
    }
    let like = if cased { " like " } else { " : " };
    let lists =
        [Expr::one_of(subject, [" == ", " in "], equal), Expr::one_of(subject, [like; 2], wild)];
    Expr::any(lists.into_iter().chain(others))
}

fn networks(subject: &str, networks: &[IpNet]) -> Expr {
    let within = |networks: &[&IpNet]| networks::within("cidrMatch", subject, networks);
    if networks.iter().all(is_host) {
        let hosts = networks.iter().map(|network| format!("\"{}\"", network.addr()));
        return Expr::one_of(subject, [" == ", " in "], hosts.collect());
    }
    let (wide, narrow): (Vec<_>, Vec<_>) =
        networks.iter().partition(|network| covers_ipv4(network));
    let ipv4 = IpNet::new_assert(IpAddr::from([0; 4]), 0);
    Expr::any([within(&narrow), Expr::all([within(&wide), within(&[&ipv4]).negated()])])
}

fn is_host(network: &IpNet) -> bool {
    network.prefix_len() == network.max_prefix_len()
}

fn present(subject: &str) -> Expr {
    Expr::infix(subject, Operator::pair(" != null", " == null"), "")
}

impl Dialect for Eql {
    fn test(&self, field: Typed, test: &Test, notes: &mut Notes) -> Expr {
        let subject = subject(field, notes);
        // A function or an unmapped field gives null, which `not` leaves null.
        let mut may_be_null = field.field.may_be_unmapped();
        let test = match test {
            Test::Null => return present(&subject).opposite(),
            Test::Exists => return present(&subject),
            Test::Text { patterns, cased } => {
                may_be_null |= !field.is_text();
                texts(field, &as_text(field, &subject, notes), patterns, *cased, notes)
            }
            Test::Regex(found) => {
                may_be_null |= !field.is_text();
                let whole = regex::whole(found, &field.field.name, notes);
                matches(field, &as_text(field, &subject, notes), whole, notes)
            }
            Test::Numbers(numbers) => Expr::one_of(
                &subject,
                [" == ", " in "],
                numbers.iter().map(ToString::to_string).collect(),
            ),
            Test::Boolean(wanted) => Expr::infix(&subject, " == ", wanted.to_string()),
            Test::Compare(comparison, limit) if field.kind == FieldType::Number => {
                let compared = |comparison: Comparison| {
                    Expr::atom(format!("{subject} {} {limit}", comparison.symbol("==")))
                };
                match comparison {
                    // `!=` also passes a missing field.
                    Comparison::Unequal => {
                        Expr::any([Comparison::Less, Comparison::Greater].map(compared))
                    }
                    _ => compared(*comparison),
                }
            }
            Test::Cidr(wanted) if field.kind == FieldType::Ip => {
                may_be_null |= !wanted.iter().all(is_host);
                networks(&subject, wanted)
            }
            Test::Compare(..) => {
                field.refuse("EQL compares only a numeric field with a number", notes)
            }
            Test::Cidr(_) => field.refuse("EQL tests only an `ip` field against a network", notes),
            Test::TimePart(..) | Test::Lookup(_) | Test::Reference { .. } => {
                field.refuse("EQL cannot take a date apart", notes)
            }
        };
        if may_be_null && notes.is_under_not() {
            Expr::all([present(&subject), test])
        } else {
            test
        }
    }

    fn reference(&self, field: Typed, reference: Reference, notes: &mut Notes) -> Expr {
        let fields = [field, reference.other];
        let subjects = fields.map(|field| subject(field, notes));
        fields.iter().for_each(|field| scalar(*field, notes));
        let [left, right] = [0, 1].map(|side| as_text(fields[side], &subjects[side], notes));
        let case = if reference.cased { "" } else { "~" };
        let call = |function, left, right| Expr::atom(format!("{function}{case}({left}, {right})"));
        let test = match reference.relation {
            // No operator takes a field on both sides.
            Relation::Equals => {
                Expr::all([call("endsWith", &left, &right), call("endsWith", &right, &left)])
            }
            Relation::Contains => call("stringContains", &left, &right),
            Relation::StartsWith => call("startsWith", &left, &right),
            Relation::EndsWith => call("endsWith", &left, &right),
            Relation::Compares(_) => {
                field.refuse("EQL cannot compare two fields as numbers", notes)
            }
        };
        let guards =
            subjects.iter().filter(|_| notes.is_under_not()).map(|subject| present(subject));
        Expr::all(guards.chain([test]))
    }

    fn lookup(&self, _: Typed, _: &Arc<Lookup>, _: &mut Notes) -> Result<Expr, &'static str> {
        Err("EQL cannot read a lookup index")
    }

    fn keywords(&self, _: &[&Pattern], _: bool, notes: &mut Notes) -> Expr {
        notes.add(Effect::Unsupported, "EQL has no keyword search", "");
        Expr::FALSE
    }
}
