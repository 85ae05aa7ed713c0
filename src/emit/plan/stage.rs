//! A plan: tables of rows, each passed through a list of stages.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::expr::{Expr, Type, all, choose, column, integer};
use super::names::Names;
use super::scan::Scan;
use crate::emit::Column;

pub struct Plan<'a> {
    /// What the query finds, in sentences.
    pub summary: Vec<String>,
    pub scans: Vec<Scan<'a>>,
    /// Tables that the result refers to, in the order in which they are needed.
    pub tables: Vec<(String, Table)>,
    pub result: Table,
    /// The column that tells which rule a row came from.
    pub label: String,
    /// A spare column, for a join that would have no key.
    pub constant: String,
    pub columns: Vec<Column>,
    /// The names in use, from which a printer takes any scratch names that it needs.
    pub names: Names,
}

#[derive(Clone, Debug)]
pub struct Table {
    pub origin: Origin,
    pub stages: Vec<Stage>,
}

#[derive(Clone, Debug)]
pub enum Origin {
    /// A row for each scan that picks an event, labelled if there are several scans.
    Scans(Vec<usize>),
    /// The rows of named tables, each with the label to give them, if any.
    Tables(Vec<(String, Option<String>)>),
}

#[derive(Clone, Debug)]
pub enum Stage {
    /// Tells a reader what the next stage is for.
    Comment(String),
    Filter(Expr),
    /// No assignment reads another of the same stage.
    Extend(Vec<(String, Expr)>),
    Keep(Vec<(String, Expr)>),
    Expand(Expand),
    Hop(Hop),
    Summarize {
        keys: Vec<String>,
        aggregates: Vec<Aggregation>,
    },
    /// Gives each row the aggregates of its group. In `order`, the rows that read the result come
    /// after all that change it, so running aggregates will do as well.
    Attach {
        keys: Vec<String>,
        order: Vec<Order>,
        aggregates: Vec<Aggregation>,
    },
    /// Gives each row the aggregates of its group's rows so far. With `balanced`, every group
    /// sums to zero, so one running sum serves them all.
    Running {
        keys: Vec<String>,
        order: Vec<Order>,
        aggregates: Vec<Aggregation>,
        balanced: bool,
    },
    /// Drops the rows for which the aggregates of their group fail a test. It only saves work, so a
    /// target that runs short of memory has to keep the rows that it cannot judge.
    Screen {
        keys: Vec<String>,
        aggregates: Vec<Aggregation>,
        passes: Expr,
    },
    Join {
        right: Table,
        keys: Vec<String>,
        kind: JoinKind,
    },
    /// Cuts lists down to a length.
    Cap(Vec<String>, usize),
}

#[derive(Clone, Copy, Debug)]
pub enum JoinKind {
    /// Makes a row of each pair.
    Inner,
    /// Keeps the rows that have a partner.
    Semi,
    /// Keeps the rows that have none.
    Anti,
}

/// Repeats each row for each member of a column's list.
#[derive(Clone, Debug)]
pub struct Expand {
    pub column: String,
    /// The list, unless the column holds one already.
    pub members: Vec<&'static str>,
    /// Set where the language expands by grouping, which merges equal rows.
    pub merge: Option<Merge>,
}

/// Repeats each row for each of the `offsets`, which go into `ahead`. The column `window` gets that
/// offset plus the number of whole hops from the epoch to the row's time.
#[derive(Clone, Debug)]
pub struct Hop {
    pub window: String,
    pub ahead: String,
    pub offsets: RangeInclusive<i64>,
    /// The length of a hop.
    pub millis: i64,
}

#[derive(Clone, Debug)]
pub struct Merge {
    /// Counts the events that a row stands for.
    pub copies: Aggregation,
    /// The columns that later stages read.
    pub kept: Vec<String>,
    /// The columns that later stages only collect.
    pub listed: Vec<String>,
    /// The columns that no row lacks.
    pub present: BTreeSet<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Order {
    Ascending(String),
    Descending(String),
}

#[derive(Clone, Debug)]
pub struct Aggregation {
    pub name: String,
    pub reducer: Reducer,
    /// The rows that it reads.
    pub when: Expr,
}

/// Each skips missing values.
#[derive(Clone, Debug)]
pub enum Reducer {
    Count,
    /// Exact. `sparse` says that some rows may lack a value.
    Distinct {
        column: String,
        sparse: bool,
    },
    /// Null or zero over no rows, as the target has it.
    Sum(Expr, Type),
    Average(String),
    Min(Expr, Type),
    Max(Expr, Type),
    /// The target's own, which may be an estimate.
    Percentile(String, f64),
    /// The different values, or the members of lists. A target may stop at `limit`.
    Set {
        column: String,
        cells: Cells,
        limit: Option<usize>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cells {
    Filled,
    Sparse,
    Lists,
}

impl Reducer {
    pub fn named(self, name: &str) -> Aggregation {
        Aggregation { name: name.to_owned(), reducer: self, when: Expr::TRUE }
    }
}

impl Aggregation {
    /// The same extreme or set, taken over rows that already hold it for parts of a group.
    pub fn again(self) -> Self {
        let own = column(&self.name);
        let reducer = match self.reducer {
            Reducer::Min(_, kind) => Reducer::Min(own, kind),
            Reducer::Max(_, kind) => Reducer::Max(own, kind),
            Reducer::Set { limit, .. } => {
                Reducer::Set { column: self.name.clone(), cells: Cells::Lists, limit }
            }
            other => unreachable!("{other:?} cannot be taken in parts"),
        };
        reducer.named(&self.name)
    }

    /// The value that it is given for each row, which is null for those that it does not read.
    pub fn operand(&self) -> Expr {
        let (value, kind) = match &self.reducer {
            Reducer::Count => (integer(1), Type::Integer),
            Reducer::Sum(value, kind) | Reducer::Min(value, kind) | Reducer::Max(value, kind) => {
                (value.clone(), *kind)
            }
            Reducer::Average(name) | Reducer::Percentile(name, _) => (column(name), Type::Real),
            Reducer::Distinct { column: name, .. } | Reducer::Set { column: name, .. } => {
                (column(name), Type::Text)
            }
        };
        choose(self.when.clone(), value, Expr::Null(kind))
    }

    /// Narrows the rows that it reads.
    pub fn only(self, when: Expr) -> Self {
        Self { when: all([self.when, when]), ..self }
    }
}

impl Order {
    pub fn column(&self) -> &str {
        let (Order::Ascending(name) | Order::Descending(name)) = self;
        name
    }
}

impl Table {
    pub fn new(origin: Origin) -> Self {
        Self { origin, stages: Vec::new() }
    }

    pub fn named(name: &str) -> Self {
        Self::new(Origin::Tables(vec![(name.to_owned(), None)]))
    }

    pub fn push(&mut self, stage: Stage) {
        self.stages.push(stage);
    }

    pub fn explain(&mut self, text: &str) {
        self.push(Stage::Comment(text.to_owned()));
    }

    pub fn filter(&mut self, condition: Expr) {
        match self.stages.last_mut() {
            _ if condition == Expr::TRUE => {}
            Some(Stage::Filter(last)) => *last = all([last.clone(), condition]),
            _ => self.push(Stage::Filter(condition)),
        }
    }

    /// Adds a column, in the previous stage if that is possible.
    pub fn extend(&mut self, name: &str, value: Expr) {
        let clashes = |(earlier, its_value): &(String, Expr)| {
            earlier == name || value.reads(earlier) || its_value.reads(name)
        };
        match self.stages.last_mut() {
            Some(Stage::Extend(last)) if !last.iter().any(clashes) => {
                last.push((name.into(), value))
            }
            _ => self.push(Stage::Extend(vec![(name.into(), value)])),
        }
    }
}
