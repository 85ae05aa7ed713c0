//! Binds placeholders to lists that the SIEM holds.
//!
//! A term carries the members of the list's file through the pipelines, like any other values. If
//! they come back as they went in, the query can name the list. Otherwise it has to hold them.

use std::sync::Arc;

use super::{Lowering, operand};
use crate::ir::{Events, Fit, List, Lookup, Note, Pattern, Predicate, Test};
use crate::sigma::{Item, Modifier, Operand, Segment, Term, Value};
use crate::values::Scope;

const CHANGED: &str = "a pipeline changes the members";

impl<'a> Lowering<'a> {
    /// The term for a value that is one placeholder, if its list can be left to the SIEM.
    pub(super) fn lookup_term(
        &mut self,
        scope: &Scope<'a>,
        item: &Item,
        value: &Value,
    ) -> Option<Term> {
        let mut lists = value.placeholders().filter_map(|name| scope.given(name)?.lookup.as_ref());
        let list = lists.next()?;
        // The evaluator reads the file.
        if self.storage.is_none() && list.members.is_some() {
            return None;
        }
        let fit = match fit(item, value, list) {
            Ok(fit) => fit,
            Err(cause) => {
                [list].into_iter().chain(lists).for_each(|it| self.note(it.written_note(cause)));
                return None;
            }
        };
        let mut term = Term {
            field: item.field.clone(),
            any_of: Vec::new(),
            cased: fit == Fit::Cased,
            lookup: None,
            span: item.span.clone(),
        };
        let written = list.members.is_some().then(|| {
            let outcome = self.bind(scope, value, |lowering, bound| {
                operand::resolve(item, bound, scope, &mut lowering.budget, &mut term.any_of)
            });
            self.check(outcome);
            tests(&self.term(scope, term.clone()))
        });
        if term.any_of.is_empty() {
            term.any_of.push(Operand::UnknownMembers);
        }
        let lookup = Arc::new(Lookup { list: list.clone(), fit, written });
        self.lookups.push(lookup.clone());
        Some(Term { lookup: Some(lookup), ..term })
    }

    /// The predicate for a term of `lookup_term` that the pipelines are done with.
    pub(super) fn lookup_test(
        &mut self,
        scope: &Scope<'a>,
        mut term: Term,
        lookup: Arc<Lookup>,
    ) -> Predicate {
        let Some(field) = term.field.as_deref().map(crate::ir::Field::named) else {
            if lookup.written.is_some() {
                term.any_of.retain(|operand| !matches!(operand, Operand::UnknownMembers));
            }
            return self.term(scope, term);
        };
        let count = term.any_of.len();
        term.any_of.retain(|operand| !matches!(operand, Operand::UnknownMembers));
        let has_unknown = term.any_of.len() < count;
        let values = self.term(scope, term);
        let listed = Predicate::Test(field, Test::Lookup(lookup.clone()));
        if has_unknown {
            return Predicate::any([listed, values]);
        }
        if lookup.written.as_ref().is_some_and(|written| *written == tests(&values)) {
            return listed;
        }
        if lookup.written.is_some() {
            self.note(lookup.list.written_note(CHANGED));
        }
        values
    }

    /// Notes each list whose term a pipeline has replaced with other conditions.
    pub(super) fn note_replaced_lookups(&mut self, events: &Events) {
        for lookup in std::mem::take(&mut self.lookups) {
            if !lookup.members().is_empty() && !events.lookups().contains(&&lookup) {
                self.note(lookup.list.written_note(CHANGED));
            }
        }
    }

    fn note(&mut self, note: Note) {
        if self.storage.is_some() {
            self.notes.push(note);
        }
    }
}

/// How the item compares a value with the list's members, or why no SIEM's list can do so.
fn fit(item: &Item, value: &Value, list: &List) -> Result<Fit, &'static str> {
    use Modifier::{Cased, Cidr, Expand, Neq};
    let is_text = |segment: &&Segment| matches!(segment, Segment::Text(text) if !text.is_empty());
    if item.field.is_none()
        || value.placeholders().count() > 1
        || value.segments.iter().any(|segment| is_text(&segment))
    {
        return Err("the list is not all that a field is compared with");
    }
    if !item.modifiers.iter().all(|modifier| matches!(modifier, Cased | Cidr | Expand | Neq)) {
        return Err("a lookup compares whole values, and the item's modifiers ask for more");
    }
    let is_odd = |member: &Pattern| member.pieces().is_empty() || member.has_char(char::is_control);
    if list.members.iter().flatten().any(is_odd) {
        return Err("a member is empty or holds a control character");
    }
    Ok(match (item.modifiers.contains(&Cidr), item.modifiers.contains(&Cased)) {
        (true, _) => Fit::Network,
        (false, true) => Fit::Cased,
        (false, false) => Fit::AnyCase,
    })
}

fn tests(alternatives: &Predicate) -> Vec<Test> {
    let mut tests = Vec::new();
    alternatives.for_each_leaf(&mut |leaf| {
        if let Predicate::Test(_, test) = leaf {
            tests.push(test.clone());
        }
    });
    tests
}
