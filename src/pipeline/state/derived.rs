//! The fields that steps have a query compute.
//!
//! While steps run, such a field goes by a token that no stored field can be taken for. It gets its
//! name at the end, when all the stored fields that it must not hide are known.

use crate::ir::Derivation;

/// Begins a token. The position of the field follows.
const MARK: char = '\u{fdd3}';

#[derive(Clone)]
pub struct PendingField {
    /// What conditions see, and what its name is made from.
    pub label: String,
    pub how: Derivation,
}

pub fn token(position: usize) -> String {
    format!("{MARK}{position}")
}

#[derive(Clone, Default)]
pub struct PendingFields(pub Vec<PendingField>);

impl PendingFields {
    pub fn position(&self, field: &str) -> Option<usize> {
        if self.0.is_empty() {
            return None;
        }
        field.strip_prefix(MARK)?.parse().ok().filter(|position| *position < self.0.len())
    }

    /// The name that conditions see.
    pub fn label<'a>(&'a self, field: &'a str) -> &'a str {
        self.position(field).map_or(field, |position| &self.0[position].label)
    }
}
