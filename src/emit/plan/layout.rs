//! Gives each plain rule under a correlation a scan, and each field that is read a column.

use std::collections::BTreeMap;

use super::mode::Mode;
use super::names::{Names, column_for_alias, column_for_field};
use super::scan::{Binding, Scan, Usage};
use crate::ir::{Correlation, Field, Function, Kind, Rule};

/// A correlation with its place in the plan.
pub struct Node<'a> {
    pub correlation: &'a Correlation,
    pub mode: Mode,
    /// The feeds of each input.
    pub inputs: Vec<Vec<Child<'a>>>,
    pub keys: Vec<String>,
    /// The columns that hold arrays, whose members take part one by one.
    pub arrays: Vec<String>,
    columns: Vec<(&'a str, Usage, String)>,
}

pub enum Child<'a> {
    Scan(usize),
    Node(Node<'a>),
}

/// The field that each scan has for one name, if it has one.
type Fields<'a> = BTreeMap<usize, Option<&'a Field>>;

#[derive(Default)]
pub struct Layout<'a> {
    pub scans: Vec<Scan<'a>>,
    pub names: Names,
    columns: Vec<Slot<'a>>,
}

struct Slot<'a> {
    name: String,
    wanted: String,
    sharing: Sharing,
    usage: Usage,
    fields: Fields<'a>,
}

/// Whether other reads of the same fields may use a column.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sharing {
    Shared,
    Private,
}

impl<'a> Node<'a> {
    pub fn column(&self, field: &str, usage: Usage) -> String {
        let found = self.columns.iter().find(|(name, used, _)| *name == field && *used == usage);
        found.expect("the layout binds every field that a correlation reads").2.clone()
    }

    pub fn columns(&self) -> impl Iterator<Item = &String> {
        self.columns.iter().map(|(.., column)| column)
    }

    /// The columns without which an event takes no part.
    pub fn required(&self) -> Vec<String> {
        let fields = self.correlation.required().into_iter();
        fields.map(|field| self.column(field, Usage::Value)).collect()
    }

    pub fn every_input(&self) -> Vec<usize> {
        (0..self.inputs.len()).collect()
    }

    pub fn scans_of(&self, inputs: &[usize]) -> Vec<usize> {
        inputs.iter().flat_map(|&input| &self.inputs[input]).flat_map(Child::scans).collect()
    }

    pub fn scans(&self) -> Vec<usize> {
        self.inputs.iter().flatten().flat_map(Child::scans).collect()
    }

    /// The field that a name stands for in each scan whose events these inputs pass on.
    fn fields(&self, name: &str, inputs: &[usize], scans: &[Scan<'a>]) -> Fields<'a> {
        let mut fields = Fields::new();
        for &input in inputs {
            let feeds = &self.correlation.inputs[input].feeds;
            for (child, feed) in self.inputs[input].iter().zip(feeds) {
                let name = feed.resolve(name);
                match child {
                    Child::Scan(scan) => {
                        fields.insert(*scan, scans[*scan].events.fields.get(name));
                    }
                    Child::Node(inner) => {
                        fields.extend(inner.fields(name, &inner.correlation.judged(), scans));
                    }
                }
            }
        }
        fields
    }
}

impl Child<'_> {
    pub fn scans(&self) -> Vec<usize> {
        match self {
            Child::Scan(scan) => vec![*scan],
            Child::Node(node) => node.scans(),
        }
    }

    /// The scans whose events can come out of it.
    pub fn picked_scans(&self) -> Vec<usize> {
        let Child::Node(node) = self else {
            return self.scans();
        };
        let feeds = node.correlation.judged().into_iter().flat_map(|input| &node.inputs[input]);
        feeds.flat_map(Child::picked_scans).collect()
    }
}

impl<'a> Layout<'a> {
    /// Lays out the whole chain. The outermost correlation chooses its column names first.
    pub fn place(&mut self, correlation: &'a Correlation, mode: Mode) -> Node<'a> {
        let leaves: usize = correlation.feeds().map(|feed| feed.rule.leaves().len()).sum();
        let mut node = self.node(correlation, mode, leaves.to_string().len());
        self.bind(&mut node);
        node
    }

    /// Labels begin with a number of so many `digits`, so that they sort as text.
    fn node(&mut self, correlation: &'a Correlation, mode: Mode, digits: usize) -> Node<'a> {
        let mut inputs = Vec::new();
        for input in &correlation.inputs {
            let mut children = Vec::new();
            for feed in &input.feeds {
                children.push(match &feed.rule {
                    Rule::Correlation(inner) => Child::Node(self.node(inner, mode, digits)),
                    Rule::Events(events) => {
                        let label = format!("{:0digits$}_{}", self.scans.len() + 1, input.name);
                        self.scans.push(Scan { events, label, bindings: Vec::new() });
                        Child::Scan(self.scans.len() - 1)
                    }
                });
            }
            inputs.push(children);
        }
        let (keys, arrays, columns) = Default::default();
        Node { correlation, mode, inputs, keys, arrays, columns }
    }

    /// Gives each field that a correlation reads a column, and then does so for those beneath it.
    fn bind(&mut self, node: &mut Node<'a>) {
        let required = node.correlation.required();
        for (name, usage, inputs) in reads(node.correlation) {
            let fields = node.fields(name, &inputs, &self.scans);
            let array = fields.values().flatten().any(|field| field.is_array());
            // Expanding a column repeats every row that fills it, so an array's is not shared.
            let sharing = if array { Sharing::Private } else { Sharing::Shared };
            let column = self.column(name, usage, fields, sharing);
            if array {
                node.arrays.push(column.clone());
            }
            if required.contains(&name) && usage == Usage::Value {
                for child in node.inputs.iter().flatten() {
                    let Child::Scan(scan) = child else { continue };
                    let bindings = self.scans[*scan].bindings.iter_mut();
                    bindings.filter(|b| b.column == column).for_each(|b| b.required = true);
                }
            }
            node.columns.push((name, usage, column));
        }
        let keys = node.correlation.keys.iter();
        node.keys = keys.map(|key| node.column(key, Usage::Value)).collect();
        for child in node.inputs.iter_mut().flatten() {
            if let Child::Node(inner) = child {
                self.bind(inner);
            }
        }
    }

    /// The column from which an alert lists a field, unless no event can have it.
    pub fn context(&mut self, node: &Node<'a>, name: &str) -> Option<String> {
        let fields = node.fields(name, &node.correlation.judged(), &self.scans);
        let known = fields.values().any(Option::is_some);
        known.then(|| self.column(name, Usage::Value, fields, Sharing::Shared))
    }

    /// Finds or makes a column, named after its field if that is the same in every scan.
    fn column(&mut self, name: &str, usage: Usage, fields: Fields<'a>, sharing: Sharing) -> String {
        let mut spellings = fields.values().flatten().map(|field| &field.name);
        let common = spellings.next().filter(|&first| spellings.all(|other| other == first));
        let wanted = match common {
            Some(field) => column_for_field(field),
            None => column_for_alias(name),
        };
        let fits = |slot: &Slot| {
            let agrees = |(scan, field)| slot.fields.get(scan).is_none_or(|bound| bound == field);
            [sharing, slot.sharing] == [Sharing::Shared; 2]
                && slot.wanted == wanted
                && slot.usage == usage
                && fields.iter().all(agrees)
        };
        let position = self.columns.iter().position(fits).unwrap_or_else(|| {
            let name = self.names.fresh(&wanted);
            self.columns.push(Slot { name, wanted, sharing, usage, fields: Fields::new() });
            self.columns.len() - 1
        });
        let slot = &mut self.columns[position];
        for (scan, field) in fields {
            if let (None, Some(field)) = (slot.fields.insert(scan, field), field) {
                let column = slot.name.clone();
                let binding = Binding { column, field, usage, required: false, mixed: false };
                self.scans[scan].bindings.push(binding);
            }
        }
        let bound: Vec<&Field> = slot.fields.values().flatten().copied().collect();
        let alike =
            |a: &Field, b: &Field| a.kind == b.kind && (a.kind.is_some() || a.name == b.name);
        let mixed = bound.iter().any(|field| !alike(field, bound[0]));
        let bindings = self.scans.iter_mut().flat_map(|scan| &mut scan.bindings);
        bindings.filter(|b| b.column == slot.name).for_each(|b| b.mixed = mixed);
        slot.name.clone()
    }
}

/// Each field that a correlation reads, with the inputs that it reads it from.
fn reads(correlation: &Correlation) -> Vec<(&String, Usage, Vec<usize>)> {
    let every: Vec<usize> = (0..correlation.inputs.len()).collect();
    let required = correlation.required().into_iter();
    let mut wanted: Vec<_> = required.map(|name| (name, Usage::Value, every.clone())).collect();
    if let Kind::Aggregate(aggregate) = &correlation.kind {
        for measure in &aggregate.measures {
            let distinct = matches!(measure.function, Function::Distinct(_));
            let usage = if distinct { Usage::Value } else { Usage::Number };
            let fields = measure.function.fields().iter();
            wanted.extend(fields.map(|name| (name, usage, vec![measure.input])));
        }
    }
    let mut merged: Vec<(&String, Usage, Vec<usize>)> = Vec::new();
    for (name, usage, inputs) in wanted {
        match merged.iter_mut().find(|read| read.0 == name && read.1 == usage) {
            Some(read) => read.2.extend(inputs),
            None => merged.push((name, usage, inputs)),
        }
    }
    merged
}
