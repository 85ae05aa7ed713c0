//! Tests a percentile by counting the values on one side of each threshold. That is exact, where
//! the targets' own percentiles are estimates, and a sliding window can keep it.

use super::expr::{Expr, Type, all, any, column, integer};
use super::measures::Measures;
use super::names::{Names, stem};
use super::stage::Reducer;
use crate::ir::{Comparison, Condition, Formula, Number};

pub struct Tally<'a> {
    pub names: &'a mut Names,
    /// They get the counts that the test reads.
    pub measures: &'a mut Measures,
    pub field: &'a str,
    /// The column that holds the field.
    pub value: String,
    /// The rows that are measured.
    pub when: Expr,
    pub rank: f64,
}

impl Tally<'_> {
    pub fn translate(&mut self, condition: &Condition) -> Expr {
        use Comparison::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
        let (comparison, threshold) = match condition {
            Condition::All(parts) => return all(parts.iter().map(|part| self.translate(part))),
            Condition::Any(parts) => return any(parts.iter().map(|part| self.translate(part))),
            Condition::Compare(_, comparison, Formula::Number(number)) => (*comparison, *number),
            Condition::Compare(..) => unreachable!("a percentile is only compared with numbers"),
        };
        let mut side = |below, reached| self.reaches(below, threshold, reached);
        match comparison {
            Less | AtMost => side(comparison, true),
            Greater => side(AtMost, false),
            AtLeast => side(Less, false),
            Equal => all([side(AtMost, true), side(Less, false)]),
            Unequal => any([side(Less, true), side(AtMost, false)]),
        }
    }

    /// Whether the values that are `below` the threshold reach the rank, or fall short of it.
    fn reaches(&mut self, below: Comparison, threshold: Number, reached: bool) -> Expr {
        let total = self.count("count", Expr::Present(self.value.clone()));
        let word = if below == Comparison::Less { "below" } else { "up_to" };
        let suffix = format!("{word}_{threshold}").replace('-', "minus_").replace('.', "_");
        let part = self.count(&suffix, column(&self.value).is(below, Expr::Number(threshold)));
        let whole = self.rank.fract() == 0.0;
        let rank = if whole { Number::Integer(self.rank as i64) } else { Number::Real(self.rank) };
        let (share, needed) = (integer(100) * part.clone(), Expr::Number(rank) * total.clone());
        match (reached, self.rank > 0.0) {
            (true, true) => all([total.above_zero(), share.is(Comparison::AtLeast, needed)]),
            (true, false) => part.above_zero(),
            (false, true) => share.is(Comparison::Less, needed),
            (false, false) => all([total.above_zero(), part.equals(integer(0))]),
        }
    }

    fn count(&mut self, suffix: &str, test: Expr) -> Expr {
        let when = all([self.when.clone(), test]);
        if let Some(known) = self.measures.aggregates.iter().find(|known| known.when == when) {
            return column(&known.name);
        }
        let name = self.names.fresh(&format!("{}_{suffix}", stem(self.field)));
        self.measures.keep(Reducer::Count.named(&name).only(when), Type::Integer)
    }
}
