//! A plain rule as `tstats` over a data model. Its `where` is written like `search`, and what that
//! cannot say is tested afterwards, on the fields that the rows are grouped by.

mod fit;

use std::collections::BTreeSet;

use super::eval::{self, Eval};
use super::search::{self, Search};
use super::split::split;
use super::{derive, indices, lookup, name, narrow, string, variable};
use crate::emit::Notes;
use crate::emit::condition::{Expr, around_derived, translate};
use crate::ir::{DataModel, Events, Field, Pattern, Predicate, Test};
use fit::{INHERITED, UNKNOWN};

const NAMES_PER_LINE: usize = 3;

/// The data model that a plain rule's query reads, if it reads one.
pub fn model(events: &Events) -> Option<&DataModel> {
    events.source.data_model.as_deref().filter(|model| fit::events(model, events).is_ok())
}

/// The column that shows a stored field in the rows of `tstats`.
pub fn column<'a>(model: &'a DataModel, stored: &'a str) -> Option<&'a str> {
    let own = fit::lookup(&model.fields, stored).or_else(|| fit::lookup(&model.shown, stored));
    own.map(String::as_str).or((stored == "host").then_some(stored))
}

fn columns(model: &DataModel) -> BTreeSet<&str> {
    let own = model.fields.iter().chain(&model.shown).map(|(_, own)| own.as_str());
    own.chain(["host"]).collect()
}

/// The whole search, unless the rule has no data model or does not fit it.
pub fn stages(events: &Events, notes: &mut Notes) -> Option<Vec<String>> {
    let model = events.source.data_model.as_deref()?;
    let mut events = fit::events(model, events).map_err(|remark| notes.push(remark)).ok()?;
    events.predicate = narrow::with_exclusions_apart(&events.predicate);
    let [before, after] = around_derived(&events, &events.source.scope);
    let (terms, rest) = split(before);
    let networks = terms.conjuncts().iter().filter(|term| tests_network(term)).cloned();
    let rest = Predicate::all([rest].into_iter().chain(networks));
    let hints = after.conjuncts().iter().map(|part| narrow::terms(part, &events.derived));
    let terms = indexed(model, &Predicate::all(hints.chain([terms.clone()])), true);
    let filter = model.filter.iter().map(|text| Expr::atom(format!("({text})")));
    let origin = [indices(&events.source)].into_iter().chain(filter);
    let terms = Expr::all(origin.chain([translate(&Search, &terms, notes)]));

    let inputs = events.derived.iter().flat_map(|derived| derived.inputs());
    let read = rest.fields().into_iter().chain(after.fields()).chain(inputs);
    let read: BTreeSet<_> = read.filter(|it| !it.is_derived()).map(|it| it.name.as_str()).collect();
    let mut stages = vec![
        command(model, &terms, &(&columns(model) | &read)),
        format!("rename {}.* as *", model.dataset),
    ];
    stages.extend(read.iter().map(|field| {
        let blank = |value, text| format!("nullif({value}, {})", string(text));
        format!("eval {}={}", name(field), fit::blanks(model, field).fold(variable(field), blank))
    }));
    stages.extend(translate(&Eval, &rest, notes).stages("where ", &eval::SYNTAX));
    for derived in &events.derived {
        stages.extend(derive::stages(derived, notes));
    }
    stages.extend(translate(&Eval, &after, notes).stages("where ", &eval::SYNTAX));
    stages.extend(lookup::tidy(&events));
    Some(stages)
}

/// Without `fillnull_value`, an event that lacks one of the `by` fields would give no row.
fn command(model: &DataModel, terms: &Expr, by: &BTreeSet<&str>) -> String {
    let mut lines = vec![format!(
        "| tstats summariesonly=false fillnull_value={} count from datamodel={}.{}",
        string(UNKNOWN),
        model.model,
        model.dataset
    )];
    lines.extend((!terms.is_true()).then(|| terms.block("  where ", &search::SYNTAX)));
    let by: Vec<_> = by.iter().map(|field| prefixed(model, field)).collect();
    let by: Vec<_> = by.chunks(NAMES_PER_LINE).map(|names| names.join(" ")).collect();
    lines.push(format!("  by {} _time span=1s", by.join("\n    ")));
    lines.join("\n")
}

fn prefixed(model: &DataModel, field: &str) -> String {
    if INHERITED.contains(&field) { field.into() } else { format!("{}.{field}", model.dataset) }
}

fn tests_network(predicate: &Predicate) -> bool {
    let mut found = false;
    predicate.for_each_leaf(&mut |leaf| found |= matches!(leaf, Predicate::Test(_, Test::Cidr(_))));
    found
}

/// Search terms as `tstats` takes them, which hold at least (`upper`), or at most, when these do.
fn indexed(model: &DataModel, terms: &Predicate, upper: bool) -> Predicate {
    let each = |part| indexed(model, part, upper);
    match terms {
        Predicate::All(parts) => Predicate::all(parts.iter().map(each)),
        Predicate::Any(parts) => Predicate::any(parts.iter().map(each)),
        Predicate::Not(inner) => Predicate::not(indexed(model, inner, !upper)),
        Predicate::Test(field, test) if !matches!(test, Test::Cidr(_)) => {
            let own = Field { kind: field.kind, ..Field::named(&prefixed(model, &field.name)) };
            let on = |test| Predicate::Test(own.clone(), test);
            let patterns = fit::blanks(model, &field.name).map(Pattern::literal).collect();
            let blank = on(Test::Text { patterns, cased: false });
            match test {
                Test::Null => Predicate::any([on(Test::Null), blank]),
                // `<` and `>` would compare the letters of `unknown`.
                Test::Exists | Test::Compare(..) => {
                    Predicate::all([on(test.clone()), Predicate::not(blank)])
                }
                _ => on(test.clone()),
            }
        }
        // `tstats` matches a network as text, which lets host names through.
        _ if upper => Predicate::TRUE,
        _ => Predicate::FALSE,
    }
}
