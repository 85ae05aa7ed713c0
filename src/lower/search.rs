//! Puts a detection's selections in the places where its condition names them.

use foldhash::HashMap;

use super::Lowering;
use super::item::Sign;
use crate::sigma::{Condition, Detection, Search, Selection};
use crate::values::Scope;

impl<'a> Lowering<'a> {
    pub(super) fn search(&mut self, scope: &Scope<'a>, detection: &Detection) -> Search {
        let by_name =
            detection.selections.iter().map(|selection| (selection.name.as_str(), selection));
        self.condition(scope, &detection.condition, Sign::Plain, detection, &by_name.collect())
    }

    fn condition(
        &mut self,
        scope: &Scope<'a>,
        condition: &Condition,
        sign: Sign,
        detection: &Detection,
        by_name: &HashMap<&str, &Selection>,
    ) -> Search {
        let mut lower = |part, sign| self.condition(scope, part, sign, detection, by_name);
        match condition {
            Condition::All(parts) => {
                Search::joining(Search::All, parts.iter().map(|part| lower(part, sign)))
            }
            Condition::Any(parts) => {
                Search::joining(Search::Any, parts.iter().map(|part| lower(part, sign)))
            }
            Condition::Not(inner) => Search::Not(Box::new(lower(inner, sign.flipped()))),
            Condition::Name(name) => self.selection(scope, by_name[name.as_str()], sign),
            Condition::Of { all, pattern } => {
                let parts = detection
                    .matching(pattern)
                    .map(|selection| self.selection(scope, selection, sign));
                Search::joining(if *all { Search::All } else { Search::Any }, parts)
            }
        }
    }

    pub(super) fn selection(
        &mut self,
        scope: &Scope<'a>,
        selection: &Selection,
        sign: Sign,
    ) -> Search {
        if self.budget.is_spent() {
            return Search::All(Vec::new());
        }
        let alternatives = selection.alternatives.iter().map(|items| {
            Search::joining(Search::All, items.iter().map(|item| self.item(scope, item, sign)))
        });
        Search::joining(Search::Any, alternatives)
    }
}
