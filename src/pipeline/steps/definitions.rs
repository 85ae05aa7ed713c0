//! `define_field`: how the SIEM extracts a field from an event's text when it stores the event.

use foldhash::HashMap;

use super::formula::{extractor, input_name, pairs};
use crate::diagnostic::{Code, Name, Result};
use crate::ir::{Definition, Extraction, Field};
use crate::pipeline::memo::Memo;
use crate::pipeline::read::{flag, string};
use crate::yaml::{Map, Node};

/// Stands for a field's entry in `parts`.
const PART: &str = "$part";

pub struct Definer {
    regex: Option<Name>,
    json: Option<String>,
    whole_arrays: bool,
    /// If there are any, only these fields are defined.
    parts: Option<HashMap<String, String>>,
    supplier: Option<String>,
    extractions: Memo<Option<Extraction>>,
}

impl Definer {
    pub fn parse(map: Map) -> Result<Self> {
        let definer = Self {
            regex: map.optional("regex", Node::name)?,
            json: map.optional("json", string)?,
            whole_arrays: flag(map, "whole_arrays")?,
            parts: map.optional("parts", pairs)?.map(HashMap::from_iter),
            supplier: map.optional("supplier", string)?,
            extractions: Memo::new(),
        };
        match (&definer.regex, &definer.json, &definer.supplier) {
            (Some(_), Some(_), _) => {
                Err(map.require("json")?.expected("`regex` or `json`, not both"))
            }
            (None, None, None) => {
                Err(map.node.error(Code::MissingKey, "expected `regex`, `json` or `supplier`"))
            }
            (Some(regex), ..) if definer.parts.is_none() => {
                extractor(regex, "field").map(|_| definer)
            }
            _ => Ok(definer),
        }
    }

    /// False for a field that `parts` leaves out.
    pub fn covers(&self, field: &str) -> bool {
        self.parts.as_ref().is_none_or(|parts| parts.contains_key(field))
    }

    pub fn of(&self, field: &str) -> Result<Definition> {
        let extraction = self.extractions.of(field, || self.extraction(field))?;
        Ok(Definition { extraction, supplier: self.supplier.clone() })
    }

    fn extraction(&self, field: &str) -> Result<Option<Extraction>> {
        let part = self.parts.as_ref().and_then(|it| it.get(field)).map_or(PART, String::as_str);
        Ok(match (&self.regex, &self.json) {
            (Some(regex), _) => {
                let regex = Name::new(regex.replace(PART, part), regex.span.clone());
                extractor(&regex, field)?;
                Some(Extraction::Regex(input_name(&regex, &regex_syntax::escape(field))))
            }
            (_, Some(path)) => {
                Some(match Field::named(&input_name(&path.replace(PART, part), field)) {
                    path if self.whole_arrays && path.is_array() => Extraction::JsonArray(path),
                    path => Extraction::Json(path),
                })
            }
            _ => None,
        })
    }
}
