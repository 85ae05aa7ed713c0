//! The columns of a SIEM's standard tables, read as they are needed.

use std::sync::OnceLock;

use foldhash::HashMap;

use crate::ir::FieldType;

pub struct Table {
    pub name: &'static str,
    /// A type's name, and the columns that have it.
    rows: Vec<(&'static str, &'static str)>,
    columns: OnceLock<HashMap<&'static str, FieldType>>,
}

/// The tables whose columns are all known.
pub struct Tables {
    /// Each line has the names of tables, a type, and the columns of that type, between tabs.
    listing: &'static str,
    by_name: OnceLock<HashMap<&'static str, Table>>,
}

impl Tables {
    pub const fn new(listing: &'static str) -> Self {
        Self { listing, by_name: OnceLock::new() }
    }

    pub fn named(&self, name: &str) -> Option<&Table> {
        self.by_name.get_or_init(|| self.read()).get(name)
    }

    fn read(&self) -> HashMap<&'static str, Table> {
        let mut tables = HashMap::default();
        for (names, rest) in self.listing.lines().filter_map(|line| line.split_once('\t')) {
            for name in names.split(' ') {
                let new = || Table { name, rows: Vec::new(), columns: OnceLock::new() };
                tables.entry(name).or_insert_with(new).rows.extend(rest.split_once('\t'));
            }
        }
        tables
    }
}

impl Table {
    pub fn column(&self, name: &str) -> Option<FieldType> {
        self.types().get(name).copied()
    }

    /// Whether a string column holds JSON, so that a path can lead into it.
    pub fn holds_json(&self, name: &str) -> bool {
        let mut rows = self.rows.iter().filter(|(kind, _)| *kind == "json");
        rows.any(|(_, columns)| columns.split(' ').any(|column| column == name))
    }

    pub fn columns(&self) -> impl Iterator<Item = &'static str> {
        let mut names: Vec<_> = self.types().keys().copied().collect();
        names.sort_unstable();
        names.into_iter()
    }

    fn types(&self) -> &HashMap<&'static str, FieldType> {
        self.columns.get_or_init(|| {
            let typed = |&(kind, columns): &(&str, &'static str)| {
                let kind = match kind {
                    "number" => FieldType::Number,
                    "boolean" => FieldType::Boolean,
                    "datetime" => FieldType::Datetime,
                    "dynamic" => FieldType::Dynamic,
                    _ => FieldType::String,
                };
                columns.split(' ').map(move |column| (column, kind))
            };
            self.rows.iter().flat_map(typed).collect()
        })
    }
}
