//! Tests in AQL. Its logic of null is not documented, so under a `NOT` each test has a guard.

use std::cell::Cell;
use std::sync::Arc;

use super::{PAYLOAD, Scalar, arrays, built_in, fields, resolve, stored_in, string};
use crate::emit::condition::epoch::Milliseconds;
use crate::emit::condition::{
    Dialect, Expr, Reference, Syntax, Typed, covers_ipv4, has_case, has_case_beyond_ascii, raw,
    spell_quoted,
};
use crate::emit::text::{lower, push_doubled};
use crate::emit::{Notes, regex};
use crate::ir::regex::{Flavour, Node, Printer};
use crate::ir::{
    Comparison, Definition, Effect, Events, Extraction, Field, FieldType, Lookup, Pattern, Piece,
    Relation, Test, TimePart,
};

pub const SYNTAX: Syntax = Syntax {
    and: "AND ",
    or: "OR ",
    not: "NOT ",
    brackets_not: true,
    always: "1 = 1",
    never: "1 = 0",
};

/// The most bytes of derived fields' formulas in one condition.
const FORMULA_BYTES: usize = 4 << 20;

pub struct Ariel<'a> {
    rule: &'a Events,
    /// The bytes of formulas that the condition holds so far.
    spent: Cell<usize>,
}

pub fn text(field: Typed, value: &str) -> String {
    if field.is_text() { value.to_owned() } else { format!("STR({value})") }
}

pub fn number(field: Typed, value: &str) -> String {
    if field.is_text() { format!("DOUBLE({value})") } else { value.to_owned() }
}

/// Text that spells no number converts to null, which needs a guard of its own.
fn is_number(field: Typed, value: &str, comparison: Comparison, notes: &Notes) -> Expr {
    if field.is_text() && (notes.is_under_not() || comparison == Comparison::Unequal) {
        Expr::atom(format!("{} IS NOT NULL", number(field, value)))
    } else {
        Expr::TRUE
    }
}

pub fn java(node: &Node) -> String {
    string(&Printer::new(Flavour::Java).print(node))
}

/// `MATCHES` takes the whole value.
pub fn matches(subject: &str, search: Node) -> Expr {
    Expr::infix(subject, " MATCHES ", java(&regex::padded(search)))
}

pub fn one_member(field: Typed, notes: &mut Notes) {
    if field.field.is_array() {
        notes.add(
            Effect::MayDiffer,
            "a QRadar property holds one member of an array, or the array as text",
            &field.field.name,
        );
    }
}

/// Whether a pattern can stand in an `IN` list. Any other needs a test of its own.
fn is_listed(pattern: &Pattern) -> bool {
    pattern.as_literal().is_some() && !pattern.has_char(char::is_control)
}

fn texts(subject: &str, patterns: &[Pattern], cased: bool) -> Expr {
    let (mut equal, mut others) = (Vec::new(), Vec::new());
    // `LIKE` has no escape for its wildcards, a literal none for a line break, and `ILIKE` may
    // fold ASCII letters only.
    let needs_regex = |pattern: &Pattern| {
        pattern.has_char(|c| matches!(c, '%' | '_') || c.is_control())
            || !cased && has_case_beyond_ascii(pattern)
    };
    for pattern in patterns {
        match pattern {
            _ if is_listed(pattern) => equal.push(pattern),
            _ if needs_regex(pattern) => {
                others.push(matches(subject, regex::anchored(regex::of_patterns([pattern], cased))))
            }
            _ => {
                let like = if cased { " LIKE " } else { " ILIKE " };
                let escape = |text: &str, out: &mut String| push_doubled(out, '\'', text);
                others.push(Expr::infix(
                    subject,
                    like,
                    spell_quoted(pattern, '\'', ['%', '_'], escape),
                ));
            }
        }
    }
    let fold = !cased && equal.iter().any(|pattern| has_case(pattern));
    let values = equal.into_iter().filter_map(Pattern::as_literal);
    let values = values.map(|value| if fold { string(&lower(value)) } else { string(value) });
    let equal = Expr::one_of(&folded(subject, fold), [" = ", " IN "], values.collect());
    Expr::any([equal].into_iter().chain(others))
}

fn folded(subject: &str, fold: bool) -> String {
    if fold { format!("LOWER({subject})") } else { subject.to_owned() }
}

fn compare(left: &str, comparison: Comparison, right: &impl ToString) -> Expr {
    Expr::atom(format!("{left} {} {}", comparison.symbol("="), right.to_string()))
}

fn is_break(node: &Node) -> bool {
    matches!(node, Node::Char { value: '\n' | '\r' | '\t', .. })
}

fn names_ipv6(test: &Test) -> bool {
    match test {
        Test::Cidr(networks) => networks.iter().any(|network| network.addr().is_ipv6()),
        Test::Text { patterns, .. } => patterns.iter().any(|it| it.has_char(|c| c == ':')),
        _ => false,
    }
}

fn milliseconds(count: &str) -> String {
    let Milliseconds { cases, otherwise } = Milliseconds::of(count);
    let cases = cases.map(|case| format!("IF {} THEN {} ELSE ", case.test, case.value));
    format!("LONG({}{otherwise})", cases.concat())
}

fn time_part(field: Typed, value: &str, part: TimePart, notes: &mut Notes) -> String {
    if field.is_text() {
        field.refuse("AQL takes apart only a property of type time", notes);
    }
    let value = if field.kind == FieldType::Number { &milliseconds(value) } else { value };
    let format = match part {
        TimePart::Minute => return format!("LONG({value} / 60000) % 60"),
        TimePart::Hour => return format!("LONG({value} / 3600000) % 24"),
        TimePart::Day => "d",
        TimePart::Week => "w",
        TimePart::Month => "M",
        TimePart::Year => "yyyy",
    };
    notes.add(
        Effect::MayDiffer,
        "QRadar reads a date in the console's time zone and locale",
        &field.field.name,
    );
    format!("LONG(DATEFORMAT({value}, '{format}'))")
}

impl<'a> Ariel<'a> {
    pub fn new(rule: &'a Events) -> Self {
        Self { rule, spent: Cell::new(0) }
    }

    fn extraction(&self, field: &Field) -> Option<&Extraction> {
        self.rule.source.definitions.get(&field.name)?.extraction.as_ref()
    }

    /// A test for texts, as the property's definition makes it necessary.
    fn defined_texts(&self, field: Typed, value: &str, patterns: &[Pattern], cased: bool) -> Expr {
        let subject = text(field, value);
        match self.extraction(field.field) {
            Some(Extraction::JsonArray(path)) => arrays::member(path, patterns, cased)
                .map(|member| matches(&subject, member.root().clone())),
            _ => None,
        }
        .unwrap_or_else(|| texts(&subject, patterns, cased))
    }

    /// An expression that finds the empty text may leave its property null, so null has to pass
    /// for it. A message has each of its labels every time, but other events leave fields out.
    fn takes_null_for_empty(&self, field: &Field, test: &Test, notes: &mut Notes) -> bool {
        let definition = self.rule.source.definitions.get(&field.name);
        let is_empty = |pattern: &Pattern| pattern.as_literal() == Some("");
        let takes = definition.is_some_and(|it| *it != Definition::default())
            && matches!(test, Test::Text { patterns, .. } if patterns.iter().any(is_empty));
        if takes && !matches!(self.extraction(field), Some(Extraction::Regex(_))) {
            let reason =
                "QRadar may store empty text as null, so a missing field passes for an empty one";
            notes.add(Effect::MayOverReport, reason, &field.name);
        }
        takes
    }

    /// The value of a field that a test may print `copies` times.
    fn read(&self, field: &Field, copies: usize, notes: &mut Notes) -> Scalar {
        if !field.is_derived() {
            return resolve(&self.rule.derived, field, notes);
        }
        if self.spent.get() <= FORMULA_BYTES {
            let scalar = resolve(&self.rule.derived, field, notes);
            self.spent.update(|spent| spent + scalar.width() * copies);
            if self.spent.get() <= FORMULA_BYTES {
                return scalar;
            }
        }
        Scalar::too_long(&field.name, notes)
    }

    /// The field's value, and the guard that a test on it needs here.
    fn guarded(
        &self,
        field: Typed,
        copies: usize,
        is_unequal: bool,
        notes: &mut Notes,
    ) -> (String, Expr) {
        let Scalar { value, present } = self.read(field.field, copies, notes);
        one_member(field, notes);
        if field.field.name == PAYLOAD {
            return (value, Expr::TRUE);
        }
        let is_derived = field.field.is_derived();
        (value, if notes.is_under_not() || is_derived || is_unequal { present } else { Expr::TRUE })
    }
}

impl Dialect for Ariel<'_> {
    const HAS_LOOKAROUND: bool = true;

    fn stored(&self, field: &Field, kind: FieldType) -> FieldType {
        stored_in(self.rule, field, kind)
    }

    fn test(&self, field: Typed, test: &Test, notes: &mut Notes) -> Expr {
        if matches!(test, Test::Exists | Test::Null) && fields::is_always_filled(&field.field.name)
        {
            let effect = if *test == Test::Null { Effect::MayMiss } else { Effect::MayOverReport };
            let reason = "QRadar puts the sender's address here when an event has none";
            notes.add(effect, reason, &field.field.name);
        }
        let any_member =
            || Test::Text { patterns: vec![Pattern::from_iter([Piece::Any])], cased: true };
        match (self.extraction(field.field), test) {
            (Some(Extraction::JsonArray(_)), Test::Exists) => {
                return self.test(field, &any_member(), notes);
            }
            (Some(Extraction::JsonArray(_)), Test::Null) => {
                return self.negate(notes.negating(|notes| self.test(field, &any_member(), notes)));
            }
            (Some(Extraction::Regex(_)), Test::Regex(found))
                if found.root().contains(&is_break) =>
            {
                let reason = "the payload has no line breaks or tabs inside a value, and the regex looks for one";
                notes.add(Effect::MayMiss, reason, &field.field.name);
            }
            _ => {}
        }
        match test {
            Test::Exists => return self.read(field.field, 1, notes).present,
            Test::Null => {
                return self
                    .negate(notes.negating(|notes| self.read(field.field, 1, notes).present));
            }
            _ => {}
        }
        let is_unequal = matches!(
            test,
            Test::Compare(Comparison::Unequal, _) | Test::TimePart(_, Comparison::Unequal, _)
        );
        let copies = match test {
            Test::Text { patterns, .. } => {
                1 + patterns.iter().filter(|pattern| !is_listed(pattern)).count()
            }
            Test::Cidr(networks) => networks.len(),
            _ => 1,
        };
        let (value, guard) = self.guarded(field, copies, is_unequal, notes);
        let or_null = self
            .takes_null_for_empty(field.field, test, notes)
            .then(|| Expr::infix(&value, " IS NULL", ""));
        let value = match fields::of_either_version(&value) {
            Some(wider) if names_ipv6(test) => wider.to_owned(),
            _ => value,
        };
        let test = match test {
            Test::Text { patterns, cased } => self.defined_texts(field, &value, patterns, *cased),
            Test::Regex(found) => matches(&text(field, &value), found.root().clone()),
            Test::Numbers(numbers) => {
                // A list in quotes suits a property of either type, where the type is only a guess.
                let is_guess = field.field.kind.is_none() && built_in(&field.field.name).is_none();
                let numbers = numbers.iter().map(ToString::to_string);
                let quote = is_guess && numbers.len() > 1;
                let numbers = numbers.map(|it| if quote { string(&it) } else { it });
                Expr::one_of(&value, [" = ", " IN "], numbers.collect())
            }
            Test::Compare(comparison, limit) => Expr::all([
                is_number(field, &value, *comparison, notes),
                compare(&number(field, &value), *comparison, limit),
            ]),
            Test::Cidr(networks) => Expr::any(networks.iter().map(|network| {
                let within = |block: &dyn ToString| {
                    let test = format!("INCIDR('{}', {value})", block.to_string());
                    // Text that is no address may give null, which `IF` takes for false.
                    let unsure =
                        field.is_text() && field.field.kind.is_some() && notes.is_under_not();
                    Expr::atom(if unsure { format!("(IF {test} THEN 1 ELSE 0) = 1") } else { test })
                };
                let not_ipv4 = covers_ipv4(network).then(|| within(&"0.0.0.0/0").negated());
                Expr::all([within(network)].into_iter().chain(not_ipv4))
            })),
            Test::TimePart(part, comparison, limit) => {
                compare(&time_part(field, &value, *part, notes), *comparison, limit)
            }
            Test::Boolean(_)
            | Test::Null
            | Test::Exists
            | Test::Lookup(_)
            | Test::Reference { .. } => Expr::FALSE,
        };
        let test = if guard.is_true() { test } else { Expr::all([guard, test]) };
        match or_null {
            Some(or_null) => Expr::any([or_null, test]),
            None => test,
        }
    }

    fn reference(&self, field: Typed, reference: Reference, notes: &mut Notes) -> Expr {
        let Reference { relation, other, cased } = reference;
        // Two nulls may be equal.
        let [(first, first_guard), (second, second_guard)] =
            [field, other].map(|field| self.guarded(field, 1, true, notes));
        let (left, right) =
            (folded(&text(field, &first), !cased), folded(&text(other, &second), !cased));
        let test = match relation {
            Relation::Equals => Expr::infix(&left, " = ", right),
            Relation::Contains => Expr::atom(format!("STRPOS({left}, {right}) >= 0")),
            Relation::StartsWith => Expr::atom(format!("STRPOS({left}, {right}) = 0")),
            Relation::EndsWith => {
                let (long, short) = (format!("STRLEN({left})"), format!("STRLEN({right})"));
                let tail = format!("SUBSTRING({left}, {long} - {short}, {long})");
                Expr::all([Expr::infix(&long, " >= ", short), Expr::infix(&tail, " = ", right)])
            }
            Relation::Compares(comparison) => Expr::all([
                is_number(field, &first, comparison, notes),
                is_number(other, &second, comparison, notes),
                compare(&number(field, &first), comparison, &number(other, &second)),
            ]),
        };
        Expr::all([first_guard, second_guard, test])
    }

    fn lookup(
        &self,
        field: Typed,
        list: &Arc<Lookup>,
        notes: &mut Notes,
    ) -> Result<Expr, &'static str> {
        if matches!(self.extraction(field.field), Some(Extraction::JsonArray(_))) {
            return Err("AQL cannot look up each member of an array in a reference set");
        }
        super::lookup::obstacle(list).map_or(Ok(()), Err)?;
        let (value, guard) = self.guarded(field, 1, true, notes);
        let has_colon = |member: &Pattern| member.has_char(|c| c == ':');
        let may_name_ipv6 = list.written.is_none() || list.members().iter().any(has_colon);
        let value = fields::of_either_version(&value).filter(|_| may_name_ipv6).unwrap_or(&value);
        Ok(Expr::all([guard, super::lookup::test(&text(field, value), list, notes)]))
    }

    fn keywords(&self, patterns: &[&Pattern], cased: bool, notes: &mut Notes) -> Expr {
        texts(PAYLOAD, &raw::keywords(patterns, notes), cased)
    }
}
