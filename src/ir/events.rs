//! A plain rule: where its events are, which of them it picks, and the fields that it reads.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Connector, DataModel, Definition, Duration, Lookup, Pick, Predicate, Regex};

#[derive(Clone, Debug, PartialEq)]
pub struct Events {
    pub source: Source,
    /// In the order in which they are computed. The predicate may test them.
    pub derived: Vec<Derived>,
    pub predicate: Predicate,
    /// The field behind each name that a correlation above reads. A name that is not here is
    /// missing from all of these events.
    pub fields: BTreeMap<String, Field>,
}

impl Events {
    /// All that an event has to pass: the scope of the log source, and the rule's own predicate.
    pub fn whole_condition(&self) -> Predicate {
        Predicate::all([self.source.scope.clone(), self.predicate.clone()])
    }

    /// Each stored field that it reads, with repeats.
    pub fn stored_fields(&self) -> impl Iterator<Item = &Field> {
        let tested = [&self.source.scope, &self.predicate].into_iter().flat_map(Predicate::fields);
        let inputs = self.derived.iter().flat_map(Derived::inputs);
        tested.chain(inputs).chain(self.fields.values()).filter(|field| !field.is_derived())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    pub rule: Written,
    /// The rule's log source as an identifier, such as `windows_process_creation`.
    pub name: String,
    /// The indices or the table that a pipeline named.
    pub locations: Vec<String>,
    /// Conditions that a pipeline added to select this log source.
    pub scope: Predicate,
    /// The built-in pipelines were asked to select this log source, and nothing does.
    pub is_unscoped: bool,
    pub connector: Option<Arc<Connector>>,
    /// An indexed copy of the events, for the queries that it can serve.
    pub data_model: Option<Arc<DataModel>>,
    /// Whether the connector is a default, which the user neither named nor overrode.
    pub is_assumed: bool,
    /// How long after its own time an event may still arrive, in normal operation.
    pub lateness: Duration,
    /// By name, the stored fields that have to be defined in the SIEM, and are known to be.
    pub definitions: BTreeMap<String, Definition>,
}

/// The position, among all that were loaded, of the rule that some `Events` were lowered from.
#[derive(Clone, Copy, Debug)]
pub struct Written(pub usize);

/// Two rules that mean the same are equal, wherever they are written.
impl PartialEq for Written {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    /// A dotted name is a nested path or a flat key. It has no `{}`.
    pub name: String,
    pub origin: Origin,
    /// With none declared, a field has the type of the value that it is compared with.
    pub kind: Option<FieldType>,
    /// The lengths of the prefixes of `name` that are arrays: `a{}.b` has `[1]`, `a.b{}` has `[3]`.
    pub arrays: Vec<usize>,
    /// The length of the prefix of `name` that is declared `dynamic`, if one is.
    pub container: Option<usize>,
    /// Whether the container is a string column that holds JSON.
    pub is_json_text: bool,
    /// The store learns of the field only from the first event that has it.
    pub is_optional: bool,
}

/// Where a field's value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Stored,
    /// The entry of `Events::derived` with this name computes it. No stored field that the
    /// detection reads has that name, but an event may hold one that it does not read.
    Derived,
    /// The name is a path in the member of an array that a query is looking at. Only an emitter
    /// makes such a field.
    Member,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FieldType {
    String,
    Number,
    Boolean,
    Ip,
    Datetime,
    /// Text that is indexed as words, which some languages cannot read whole.
    Text,
    /// An object whose keys have no declared types.
    Dynamic,
}

impl Field {
    /// A field of undeclared type, where `{}` after a part of the name marks an array.
    pub fn named(spelling: &str) -> Self {
        let (mut name, mut arrays) = (String::with_capacity(spelling.len()), Vec::new());
        let mut rest = spelling;
        while let Some(at) = rest.as_bytes().windows(2).position(|pair| pair == b"{}") {
            name.push_str(&rest[..at]);
            arrays.push(name.len());
            rest = &rest[at + 2..];
        }
        name.push_str(rest);
        Self {
            name,
            origin: Origin::Stored,
            kind: None,
            arrays,
            container: None,
            is_json_text: false,
            is_optional: false,
        }
    }

    /// A column that the query computes.
    pub fn derived(name: &str, kind: FieldType) -> Self {
        Self { origin: Origin::Derived, kind: Some(kind), ..Self::named(name) }
    }

    /// Whether the store may not know the name at all, which some languages take for an error.
    pub fn may_be_unmapped(&self) -> bool {
        !self.is_derived() && (self.is_optional || self.kind.is_none())
    }

    /// What two names share if a column of the one would hide the other. Some languages ignore
    /// case, and a column hides the paths beneath it.
    pub fn column_key(name: &str) -> String {
        name.split(['.', '{']).next().unwrap_or_default().to_lowercase()
    }

    pub fn is_derived(&self) -> bool {
        self.origin == Origin::Derived
    }

    /// The name with its `{}`s, as `named` reads it.
    pub fn spelling(&self) -> String {
        let mut spelling = self.name.clone();
        self.arrays.iter().rev().for_each(|&end| spelling.insert_str(end, "{}"));
        spelling
    }

    /// Whether it is declared with a type, and not as an array or a part of an object.
    pub fn holds_one_value(&self) -> bool {
        let is_scalar = self.kind.is_some_and(|kind| kind != FieldType::Dynamic);
        is_scalar && !self.is_derived() && !self.is_array() && self.container.is_none()
    }

    pub fn is_array(&self) -> bool {
        !self.arrays.is_empty()
    }
}

/// A field computed from another. It is missing when its input is, or does not fit.
#[derive(Clone, Debug, PartialEq)]
pub struct Derived {
    /// A plain identifier.
    pub name: String,
    pub from: Field,
    /// The further inputs of `Join`, `FirstOf` and `Pick`.
    pub others: Vec<Field>,
    pub how: Derivation,
}

impl Derived {
    pub fn inputs(&self) -> impl Iterator<Item = &Field> {
        [&self.from].into_iter().chain(&self.others)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Derivation {
    /// The network address, without its length. With no `ipv6`, such an address has none.
    Subnet {
        ipv4: u8,
        ipv6: Option<u8>,
    },
    Lower,
    /// What the regex's one group captures in the first match. An empty capture is missing.
    Extract(Regex),
    /// The text with each of these texts replaced by its partner, one pair after another.
    Replace(Vec<(String, String)>),
    /// The inputs that are neither missing nor empty, with this text between them.
    Join(String),
    /// The first input that is neither missing nor empty.
    FirstOf,
    /// A key of the first member of an array that fits. An empty one is missing.
    Pick(Pick),
    /// This text, which is not empty. The input is a field that every event has.
    Constant(String),
    /// Some value, if the input is in the list. Only an emitter makes such a field.
    Listed(Arc<Lookup>),
}

/// Words joined by `_`, which every target accepts as a name.
pub fn identifier(text: &str) -> String {
    let mut name = String::with_capacity(text.len());
    for word in text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()) {
        name.extend((!name.is_empty()).then_some('_'));
        name.push_str(word);
    }
    match name.chars().next() {
        Some(first) if first.is_ascii_alphabetic() => name,
        Some(_) => format!("n{name}"),
        None => "events".into(),
    }
}
