//! Reads the plain rules' events as the rows of a plan.

use super::TIME;
use crate::backends::splunk::spl::{self, name, string, value, variable};
use crate::emit::plan::{Plan, Scan, Usage};
use crate::emit::{Notes, Options};
use crate::ir::{Predicate, Test};

pub fn read(plan: &Plan, options: Options, notes: &mut Notes) -> Vec<String> {
    if let [only] = &plan.scans[..] {
        return scan(plan, only, options, notes);
    }
    let searches = plan.scans.iter().map(|each| {
        let stages = scan(plan, each, options, notes).join("\n| ").replace('\n', "\n     ");
        format!("\n    [search {stages}]")
    });
    vec![format!("| multisearch{}", searches.collect::<String>())]
}

fn scan(plan: &Plan, scan: &Scan, options: Options, notes: &mut Notes) -> Vec<String> {
    let mut events = scan.events.clone();
    let required = scan.bindings.iter().filter(|binding| binding.required);
    let required = required.map(|binding| Predicate::Test(binding.field.clone(), Test::Exists));
    events.predicate = Predicate::all([events.predicate].into_iter().chain(required));
    let mut stages = spl::events(&events, options, notes);

    let copies = scan.bindings.iter().filter_map(|binding| {
        let source = match binding.usage {
            Usage::Number if !binding.is_numeric() => spl::number(binding.field),
            _ if binding.field.spelling() == binding.column => return None,
            _ => value(binding.field),
        };
        Some((binding.column.as_str(), source))
    });
    let mut copies = plan.in_safe_order(copies.collect(), variable);
    if plan.scans.len() > 1 {
        copies.push((plan.label.clone(), string(&scan.label)));
    }
    let copies: Vec<_> =
        copies.iter().map(|(column, source)| format!("{}={source}", name(column))).collect();
    if !copies.is_empty() {
        stages.push(format!("eval {}", copies.join(", ")));
    }
    // A field of these events could pass for a column that only other rules fill.
    let mut columns = plan.scans.iter().flat_map(|other| &other.bindings);
    if columns.any(|other| scan.binding(&other.column).is_none()) {
        let kept: Vec<_> = scan.bindings.iter().map(|binding| name(&binding.column)).collect();
        stages
            .push(format!("fields {TIME} {} {}", plan.label, kept.join(" ")).trim_end().to_owned());
    }
    stages
}
