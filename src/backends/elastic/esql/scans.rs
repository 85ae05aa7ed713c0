//! The first stages of a correlation in ES|QL: one `FROM` for all its rules, and a row for each
//! rule that picks an event.

use std::collections::HashSet;

use super::indices::index_test;
use super::{condition, derive, filter, is_flattened, name, source, string, text, typed, value};
use crate::emit::Notes;
use crate::emit::condition::around_derived;
use crate::emit::plan::print::listing;
use crate::emit::plan::{Binding, Plan, Usage};
use crate::ir::{Derived, Effect, Events, FieldType, Predicate};

pub fn scans(plan: &Plan, notes: &mut Notes) -> Vec<String> {
    let rules: Vec<_> = plan.scans.iter().map(|scan| scan.events).collect();
    let index_tests: Vec<_> = rules.iter().map(|rule| index_test(rule, &rules, notes)).collect();
    let tests_index = index_tests.iter().any(Option::is_some);
    let metadata: &[&str] = if tests_index { &["_index"] } else { &[] };
    let mut lines = vec![source(&rules, metadata)];
    let parts: Vec<_> = rules.iter().map(|rule| around_derived(rule, &rule.source.scope)).collect();
    lines.extend(filter(&common(parts.iter().map(|[before, _]| before)), notes));
    let mut derived: Vec<&Derived> = Vec::new();
    for each in rules.iter().flat_map(|rule| &rule.derived) {
        if !derived.contains(&each) {
            derived.push(each);
        }
    }
    lines.extend(derived.into_iter().flat_map(|each| derive(each, notes)));

    let tests: Vec<Predicate> = parts.into_iter().map(Predicate::all).collect();
    if let [only] = &rules[..] {
        lines.extend(filter(&around_derived(only, &only.source.scope)[1], notes));
    } else {
        let shared = shared(&tests.iter().collect::<Vec<_>>());
        let tests = index_tests.into_iter().zip(&tests).map(|(index, test)| {
            let own = without(test, &shared);
            if own.has_keyword() {
                notes.add(Effect::Unsupported, "ES|QL cannot tell rules apart by a keyword", "");
            }
            index.into_iter().chain([condition(&own, notes)]).collect::<Vec<_>>().join(" AND ")
        });
        let tests: Vec<_> = tests.collect();
        if plan.scans_are_disjoint() {
            lines.push(one_label(plan, &tests));
            // The first `WHERE` could not test indices or derived fields, so a row may fit no rule.
            let tests_derived =
                |rule: &&Events| rule.predicate.fields().iter().any(|f| f.is_derived());
            if tests_index || rules.iter().any(tests_derived) {
                lines.push(format!("WHERE {} IS NOT NULL", name(&plan.label)));
            }
        } else {
            lines.extend(row_for_each_label(plan, &tests));
        }
    }
    lines.extend(columns(plan));
    lines.extend(required(plan));
    lines
}

/// What any of the predicates picks, with what they all ask said once.
fn common<'a>(predicates: impl Iterator<Item = &'a Predicate>) -> Predicate {
    let predicates: Vec<_> = predicates.collect();
    let shared = shared(&predicates);
    let rest = Predicate::any(predicates.iter().map(|each| without(each, &shared)));
    Predicate::all(shared.into_iter().chain([rest]))
}

/// The conjuncts that all the predicates have, and that read no derived field.
fn shared(predicates: &[&Predicate]) -> Vec<Predicate> {
    let everywhere =
        |part: &&Predicate| predicates.iter().all(|each| each.conjuncts().contains(part));
    let stored = |part: &&Predicate| part.fields().iter().all(|field| !field.is_derived());
    predicates[0].conjuncts().iter().filter(everywhere).filter(stored).cloned().collect()
}

fn without(predicate: &Predicate, parts: &[Predicate]) -> Predicate {
    Predicate::all(predicate.conjuncts().iter().filter(|part| !parts.contains(part)).cloned())
}

/// Labels each row with the one rule whose test it passes.
fn one_label(plan: &Plan, tests: &[String]) -> String {
    let labelled = plan.scans.iter().zip(tests);
    let cases: Vec<_> =
        labelled.map(|(scan, test)| format!("{test}, {}", string(&scan.label))).collect();
    format!("EVAL {} = CASE(\n    {})", name(&plan.label), cases.join(",\n    "))
}

/// Repeats each row for each rule whose test it passes.
fn row_for_each_label(plan: &Plan, tests: &[String]) -> Vec<String> {
    let label = name(&plan.label);
    let labelled = plan.scans.iter().map(|scan| string(&scan.label)).zip(tests);
    let (texts, cases): (Vec<_>, Vec<_>) = labelled
        .map(|(text, test)| (text.clone(), format!("({label} == {text} AND {test})")))
        .unzip();
    vec![
        format!("EVAL {label} = [{}]", texts.join(", ")),
        format!("MV_EXPAND {label}"),
        format!("WHERE {}", cases.join("\n    OR ")),
    ]
}

/// What a field goes through to fill its column.
#[derive(PartialEq)]
enum Cast {
    None,
    Number,
    Text,
}

fn cast(binding: &Binding) -> Cast {
    let field = binding.field;
    let is_text = field.kind.is_some() && typed(field, FieldType::String).is_text();
    match binding.usage {
        Usage::Number => Cast::Number,
        Usage::Value if binding.mixed && !is_text => Cast::Text,
        Usage::Value => Cast::None,
    }
}

fn filled(binding: &Binding) -> String {
    match cast(binding) {
        Cast::Number => format!("TO_DOUBLE({})", value(binding.field)),
        Cast::Text if binding.field.kind.is_none() => {
            format!("TO_STRING({})", value(binding.field))
        }
        Cast::Text => text(binding.field),
        Cast::None => value(binding.field),
    }
}

fn fill_alike(one: &Binding, other: &Binding) -> bool {
    one.field.name == other.field.name
        && is_flattened(one.field) == is_flattened(other.field)
        && cast(one) == cast(other)
}

/// Whether the rows already have the column, just as the plan wants it.
fn is_in_place(binding: &Binding) -> bool {
    binding.field.name == binding.column
        && !is_flattened(binding.field)
        && cast(binding) == Cast::None
}

/// The stage that fills the plan's columns, by rule where the rules read different fields.
fn columns(plan: &Plan) -> Option<String> {
    let mut copies: Vec<(&str, String)> = Vec::new();
    let mut seen = HashSet::new();
    let bindings = plan.scans.iter().flat_map(|scan| &scan.bindings);
    for first in bindings.filter(|binding| seen.insert(&binding.column)) {
        let cases = plan.scans.iter().filter_map(|scan| Some((scan, scan.binding(&first.column)?)));
        let cases: Vec<_> = cases.collect();
        // Expanding an array must not repeat the rows of rules that do not read it.
        let suits_all_rows = cases.len() == plan.scans.len() || !first.field.is_array();
        if !suits_all_rows || !cases.iter().all(|(_, binding)| fill_alike(binding, first)) {
            let cases = cases.iter().map(|(scan, binding)| {
                format!("{} == {}, {}", name(&plan.label), string(&scan.label), filled(binding))
            });
            copies.push((&first.column, format!("CASE({})", cases.collect::<Vec<_>>().join(", "))));
        } else if !is_in_place(first) {
            copies.push((&first.column, filled(first)));
        }
    }
    let copies = plan.in_safe_order(copies, name);
    let items: Vec<_> =
        copies.iter().map(|(column, source)| format!("{} = {source}", name(column))).collect();
    (!items.is_empty()).then(|| listing("EVAL", &items, ",", None))
}

/// The stage that drops the rows which lack a column that their rule requires.
fn required(plan: &Plan) -> Option<String> {
    let (mut tests, mut seen) = (Vec::new(), HashSet::new());
    let bindings = plan.scans.iter().flat_map(|scan| &scan.bindings);
    for binding in bindings.filter(|binding| binding.required && seen.insert(&binding.column)) {
        let exempt = plan
            .scans
            .iter()
            .filter(|scan| scan.binding(&binding.column).is_none_or(|b| !b.required));
        let exempt: Vec<_> = exempt.map(|scan| string(&scan.label)).collect();
        let mut test = format!("{} IS NOT NULL", name(&binding.column));
        if !exempt.is_empty() {
            test = format!("({test} OR {} IN ({}))", name(&plan.label), exempt.join(", "));
        }
        tests.push(test);
    }
    (!tests.is_empty()).then(|| format!("WHERE {}", tests.join(" AND ")))
}
