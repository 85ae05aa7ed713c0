//! `map_condition`: values of a field that the events show by a condition on other fields.

use crate::diagnostic::Result;
use crate::ir::Pattern;
use crate::parse;
use crate::pipeline::read::string;
use crate::sigma::{Item, Operand};
use crate::yaml::{Entry, Map};

pub struct Meanings {
    pub field: String,
    entries: Vec<Meaning>,
}

pub struct Meaning {
    /// `None` stands for a missing field.
    value: Option<String>,
    /// It holds if all the items of any alternative do.
    pub alternatives: Vec<Vec<Item>>,
}

/// What takes the place of one of a rule's values.
pub struct Replacement<'m> {
    pub meanings: Vec<&'m Meaning>,
    /// The value asks that none of the meanings holds.
    pub is_negated: bool,
    /// The value also fits texts that have no meaning here, so its own test stays beside them.
    pub is_partial: bool,
}

impl Meanings {
    pub fn parse(map: Map) -> Result<Self> {
        let meaning = |entry: &Entry| {
            Ok(Meaning {
                value: (!entry.key.is_null()).then(|| entry.key().to_owned()),
                alternatives: entry
                    .value
                    .items()
                    .iter()
                    .map(parse::items)
                    .collect::<Result<_>>()?,
            })
        };
        let entries = map.require("mapping")?.map()?.entries.iter().map(meaning);
        Ok(Self { field: string(map.require("field")?)?, entries: entries.collect::<Result<_>>()? })
    }

    pub fn replacement(&self, operand: &Operand, cased: bool) -> Option<Replacement<'_>> {
        let missing = |is_negated| {
            let meaning = self.entries.iter().find(|meaning| meaning.value.is_none())?;
            Some(Replacement { meanings: vec![meaning], is_negated, is_partial: false })
        };
        let fitting = |pattern: &Pattern| {
            let fits = |meaning: &&Meaning| {
                meaning.value.as_ref().is_some_and(|it| pattern.matches(it, cased))
            };
            let meanings: Vec<_> = self.entries.iter().filter(fits).collect();
            let is_partial = pattern.as_literal().is_none();
            (!meanings.is_empty()).then_some(Replacement {
                meanings,
                is_negated: false,
                is_partial,
            })
        };
        match operand {
            _ if operand.is_absence() => missing(false),
            _ if operand.is_presence() => missing(true),
            Operand::Text(pattern) => fitting(pattern),
            Operand::Number(number) => fitting(&Pattern::literal(number.to_string())),
            Operand::Boolean(value) => fitting(&Pattern::literal(value.to_string())),
            _ => None,
        }
    }
}
