//! Windows for a language that can repeat a row and group rows, but cannot show a row its group.
//!
//! Time is cut into *hops*, and a window ends with each. An event is repeated for each window that
//! holds it, and the copies in one window are a group. A window judges the events of its last hop.

use super::Planner;
use super::aggregate::only_caps_counts;
use super::expr::{Expr, Type, all, any, column, integer};
use super::layout::Node;
use super::measures::Measures;
use super::rows::Rows;
use super::stage::{Hop, Reducer, Stage};
use super::windows::Windows;
use crate::ir::{Aggregate, Comparison, Effect};

/// How many hops make a timespan.
pub const HOPS: i64 = 10;

impl Planner<'_> {
    /// Repeats each row for its windows. Returns the column that names a copy's window, and the
    /// one that counts the hops from its event to that window's end.
    pub(super) fn hop(
        &mut self,
        node: &Node,
        aggregate: &Aggregate,
        rows: &mut Rows,
    ) -> (String, String) {
        let [window, ahead] = ["window_number", "hop"].map(|name| self.names.helper(name));
        // With one more hop, a window holds the whole sliding window of each event that it judges.
        // That suits floors alone: it would skew a ratio, or a comparison with a history.
        let is_widened = node.correlation.kind.is_monotone();
        let (effect, length) = match is_widened {
            true => (Effect::MayOverReport, "are a tenth longer than the timespan, and "),
            false if only_caps_counts(aggregate) && aggregate.awaited.is_empty() => {
                (Effect::MayOverReport, "")
            }
            false => (Effect::MayDiffer, ""),
        };
        let reason = format!(
            "{} has no sliding window, so windows {length}hop by a tenth of the timespan",
            self.abilities.name
        );
        self.note(node, effect, &reason);

        // An event that has to be absent also counts in the windows that end before it.
        let first = if aggregate.awaited.is_empty() { 0 } else { -HOPS };
        rows.table.push(Stage::Hop(Hop {
            window: window.clone(),
            ahead: ahead.clone(),
            offsets: first..=HOPS - i64::from(!is_widened),
            millis: node.correlation.timespan.millis() / HOPS,
        }));
        if first < 0 {
            let is_ahead = column(&ahead).is(Comparison::AtLeast, integer(0));
            rows.table.filter(any([rows.from(node, &aggregate.awaited), is_ahead]));
        }
        (window, ahead)
    }

    /// Makes a row of each window that has an event to judge.
    pub(super) fn hop_windows(
        &mut self,
        node: &Node,
        aggregate: &Aggregate,
        measures: &Measures,
        rows: &mut Rows,
        partition: &[String],
    ) -> Windows {
        let (window, ahead) = self.hop(node, aggregate, rows);
        let in_last_hop = column(&ahead).equals(integer(0));
        if aggregate.history.is_some() && !node.mode.is_baseline() {
            // A period of the history is one window.
            rows.table.filter(any([self.after_history(), in_last_hop.clone()]));
        }
        let (first, last, pickable) = (self.first_seen(), self.last_seen(), rows.pickable(node));
        let mut details = Vec::new();
        if !node.mode.is_baseline() {
            let due = all([pickable.clone(), in_last_hop.clone(), node.may_alert_at(self.time())]);
            let earliest = Reducer::Min(self.time(), Type::Time).named(&first);
            details.push(earliest.only(pickable.clone()));
            details.push(Reducer::Max(self.time(), Type::Time).named(&last).only(due));
            details.extend(self.partial_context(node, rows, &pickable));
        }
        // A window whose last hop is empty holds less than an earlier one, so it reaches no new floor.
        let drops_idle = !node.correlation.kind.is_monotone();
        if drops_idle {
            details.push(Reducer::Min(column(&ahead), Type::Integer).named(&ahead).only(pickable));
        }
        self.summarize_windows(rows, &[partition, &[window]].concat(), measures, details);
        if drops_idle {
            let is_past = aggregate.history.is_some() && !node.mode.is_baseline();
            let past = is_past.then(|| self.in_history());
            rows.table.filter(any([in_last_hop].into_iter().chain(past)));
        }
        rows.extend_all(&measures.finish);
        Windows::grouped(&first, column(&last), Expr::Present(last))
    }
}
