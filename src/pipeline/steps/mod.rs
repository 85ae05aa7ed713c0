//! Every transformation that a pipeline may name, and its keys.

mod data_model;
pub mod definitions;
pub mod escapes;
pub mod events;
mod extract;
pub mod formula;
mod hashes;
pub mod known;
mod list_file;
pub mod meanings;
pub mod placeholders;
pub mod registry;
pub mod rename;
pub mod values;

use std::sync::Arc;

use serde_json::Value;

use self::definitions::Definer;
use self::escapes::Escapes;
use self::events::Vocabulary;
use self::extract::Extract;
use self::formula::Formula;
use self::hashes::Hashes;
use self::known::KnownFields;
use self::meanings::Meanings;
use self::placeholders::{Fill, Placeholders};
use self::registry::RegistryData;
use self::rename::Rename;
use self::values::Change;
use super::conditions::Conditions;
use super::read::{Typed, flag, logsource, string, strings, typed};
use super::state::schema::Declarations;
use crate::diagnostic::{Code, Result, Span};
use crate::ir::{Connector, DataModel, Duration, Effect, Entity, Note, Pick};
use crate::parse;
use crate::sigma::{Item, LogSource};
use crate::yaml::{Map, Node};

/// A transformation with its conditions. pySigma calls it a processing item.
pub struct Step {
    pub id: Option<String>,
    pub span: Span,
    pub transformation: Transformation,
    pub when: Conditions,
}

impl Step {
    pub fn parse(node: &Node) -> Result<Self> {
        let [rules, items, fields] = Conditions::KEYS;
        let common = [&["id"], rules, items, fields];
        let transformation = typed(node, "transformation", Transformation::TYPES, &common)?;
        let map = node.map()?;
        Ok(Self {
            id: map.optional("id", Node::text)?.map(String::from),
            span: map.require("type")?.span(),
            transformation,
            when: Conditions::parse(map)?,
        })
    }
}

pub enum Transformation {
    Rename(Rename),
    Change(Change),
    Hashes(Hashes),
    RegistryData(RegistryData),
    Placeholders(Placeholders),
    Extract(Extract),
    /// Whether text is compared with its case.
    Cased(bool),
    SetAttribute(String, Value),
    DropItem,
    AddCondition {
        items: Vec<Item>,
        template: bool,
        negated: bool,
    },
    ChangeLogSource {
        to: LogSource,
        template: bool,
    },
    SetState(String, Value),
    /// Edits the fields that an alert lists. `None` removes them all.
    ListFields {
        remove: Option<Vec<String>>,
        add: Vec<String>,
    },
    Nest(Vec<Step>),
    RuleFailure(String),
    ItemFailure(String),
    StrictMapping,
    Types(Declarations),
    Note(Note),
    Connector(Arc<Connector>),
    DataModel(Arc<DataModel>),
    /// The fields that name each entity.
    Entities(Vec<(Entity, Vec<String>)>),
    /// How long after their own time events may still arrive.
    LateEvents(Duration),
    KnownFields(KnownFields),
    Derive {
        value: Formula,
        /// It has a value whenever the event has the field, even an empty one.
        present_if: Option<Formula>,
    },
    /// The fields are values in a list, in the members that this pick looks for.
    InMembers {
        taken: String,
        pick: Pick,
    },
    /// The connector stores in `field` what this pick would take.
    Picked {
        taken: String,
        pick: Pick,
        field: String,
    },
    Define(Definer),
    Escapes(Box<Escapes>),
    Meanings(Meanings),
    Events(Vocabulary),
    Missing(Vec<String>),
    Hex,
    Blanks {
        drops_empty: bool,
        null_text: Option<String>,
    },
}

const EFFECTS: [(&str, Effect); 5] = [
    ("may_miss", Effect::MayMiss),
    ("may_over_report", Effect::MayOverReport),
    ("may_differ", Effect::MayDiffer),
    ("remark", Effect::Remark),
    ("unsupported", Effect::Unsupported),
];

/// pySigma's `regex` step is there to settle case, which each target has its own best way to do.
const REGEX_METHODS: [(&str, bool); 3] =
    [("plain", true), ("ignore_case_flag", false), ("ignore_case_brackets", false)];

impl Transformation {
    pub const TYPES: &[Typed<Self>] = &[
        ("field_name_mapping", &["mapping"], |map| Rename::mapping(map).map(Self::Rename)),
        ("field_name_prefix_mapping", &["mapping"], |map| {
            Rename::prefix_mapping(map).map(Self::Rename)
        }),
        ("field_name_prefix", &["prefix"], |map| {
            Ok(Self::Rename(Rename::Prefix(string(map.require("prefix")?)?)))
        }),
        ("field_name_suffix", &["suffix"], |map| {
            Ok(Self::Rename(Rename::Suffix(string(map.require("suffix")?)?)))
        }),
        ("field_name_case", &["method"], |map| Rename::case(map).map(Self::Rename)),
        ("field_name_replace", &["regex", "replacement"], |map| {
            Rename::replace(map).map(Self::Rename)
        }),
        ("replace_string", &["regex", "replacement", "skip_special", "interpret_special"], |map| {
            Change::replace(map).map(Self::Change)
        }),
        ("map_string", &["mapping"], |map| Change::map(map).map(Self::Change)),
        ("set_value", &["value", "force_type"], |map| Change::set(map).map(Self::Change)),
        ("convert_type", &["target_type"], |map| Change::convert(map).map(Self::Change)),
        ("case", &["method"], |map| Change::case(map).map(Self::Change)),
        (
            "hashes_fields",
            &["valid_hash_algos", "field_prefix", "drop_algo_prefix", "field_to_parse"],
            |map| Hashes::parse(map).map(Self::Hashes),
        ),
        ("registry_data", &["field", "type_field", "dword", "qword"], |map| {
            RegistryData::parse(map).map(Self::RegistryData)
        }),
        ("value_placeholders", &["include", "exclude"], |map| {
            Placeholders::values(map).map(Self::Placeholders)
        }),
        ("wildcard_placeholders", &["include", "exclude"], |map| {
            Placeholders::wildcards(map).map(Self::Placeholders)
        }),
        (
            "query_expression_placeholders",
            &["include", "exclude", "expression", "mapping"],
            |map| Placeholders::expression(map).map(Self::Placeholders),
        ),
        ("file_placeholders", list_file::KEYS, |map| {
            Placeholders::new(map, Fill::Members(list_file::values(map)?)).map(Self::Placeholders)
        }),
        ("field_name_transform", &["transform_func", "mapping", "apply_keyword"], |map| {
            Rename::transform(map).map(Self::Rename)
        }),
        ("extract_fields", &["regex", "field_prefix", "preserve_unmatched"], |map| {
            Extract::parse(map).map(Self::Extract)
        }),
        ("regex", &["method"], |map| {
            let cased = map.optional("method", |method| method.choice("method", &REGEX_METHODS))?;
            Ok(Self::Cased(cased.unwrap_or_default()))
        }),
        ("set_custom_attribute", &["attribute", "value"], |map| {
            let value =
                map.entry("value").map_or_else(|| map.require("value"), |it| Ok(&it.value))?;
            Ok(Self::SetAttribute(string(map.require("attribute")?)?, value.to_json()))
        }),
        ("drop_detection_item", &[], |_| Ok(Self::DropItem)),
        ("add_condition", &["conditions", "name", "template", "negated"], Self::add_condition),
        (
            "change_logsource",
            &["category", "product", "service", "template"],
            Self::change_logsource,
        ),
        ("set_state", &["key", "val"], Self::set_state),
        ("add_field", &["field"], |map| Ok(Self::list(Some(Vec::new()), strings(map, "field")?))),
        ("remove_field", &["field"], |map| {
            Ok(Self::list(Some(strings(map, "field")?), Vec::new()))
        }),
        ("set_field", &["fields"], |map| Ok(Self::list(None, strings(map, "fields")?))),
        ("nest", &["items"], Self::nest),
        ("rule_failure", &["message"], |map| {
            string(map.require("message")?).map(Self::RuleFailure)
        }),
        ("detection_item_failure", &["message"], |map| {
            string(map.require("message")?).map(Self::ItemFailure)
        }),
        ("strict_field_mapping_failure", &[], |_| Ok(Self::StrictMapping)),
        ("field_types", &["mapping"], |map| Declarations::parse(map).map(Self::Types)),
        ("note", &["effect", "reason"], Self::note),
        ("connector", &["name", "sources", "alternatives"], Self::connector),
        ("data_model", data_model::KEYS, |map| Ok(Self::DataModel(data_model::parse(map)?.into()))),
        ("entities", &Entity::KEYS, Self::entities),
        ("late_events", &["up_to"], Self::late_events),
        ("known_fields", &["fields", "table", "under", "complete_for"], |map| {
            KnownFields::parse(map).map(Self::KnownFields)
        }),
        ("derive_field", &["value", "present_if"], |map| {
            let value = Formula::parse(map.require("value")?)?;
            Ok(Self::Derive { value, present_if: map.optional("present_if", Formula::parse)? })
        }),
        ("member_field", &["pick", "where"], |map| {
            parse::pick(map).map(|(taken, pick)| Self::InMembers { taken: taken.value, pick })
        }),
        ("picked_field", &["pick", "where", "field"], |map| {
            let (taken, pick) = parse::pick(map)?;
            Ok(Self::Picked { taken: taken.value, pick, field: string(map.require("field")?)? })
        }),
        ("define_field", &["regex", "json", "whole_arrays", "parts", "supplier"], |map| {
            Definer::parse(map).map(Self::Define)
        }),
        ("escaped_values", &["spellings", "also_plain"], |map| {
            Ok(Self::Escapes(Escapes::parse(map)?.into()))
        }),
        ("hex_values", &[], |_| Ok(Self::Hex)),
        ("blank_values", &["drops_empty", "null_text"], |map| {
            let null_text = map.optional("null_text", string)?;
            Ok(Self::Blanks { drops_empty: flag(map, "drops_empty")?, null_text })
        }),
        ("map_condition", &["field", "mapping"], |map| Meanings::parse(map).map(Self::Meanings)),
        ("map_events", &["field", "from", "log", "fields", "events"], |map| {
            Vocabulary::parse(map).map(Self::Events)
        }),
        ("missing_values", &["values"], |map| strings(map, "values").map(Self::Missing)),
    ];

    fn connector(map: Map) -> Result<Self> {
        Ok(Self::Connector(Arc::new(Connector {
            name: string(map.require("name")?)?,
            sources: map.each("sources", string)?,
            alternatives: map
                .optional("alternatives", Node::text)?
                .map(|text| text.trim().to_owned()),
        })))
    }

    fn entities(map: Map) -> Result<Self> {
        let given = Entity::KEYS.into_iter().zip(Entity::ALL).filter(|it| map.get(it.0).is_some());
        let named = given.map(|(key, entity)| Ok((entity, strings(map, key)?)));
        named.collect::<Result<_>>().map(Self::Entities)
    }

    fn late_events(map: Map) -> Result<Self> {
        let node = map.require("up_to")?;
        let span = node.text()?.parse::<Duration>();
        span.map(Self::LateEvents).map_err(|problem| node.error(Code::InvalidValue, problem))
    }

    fn add_condition(map: Map) -> Result<Self> {
        Ok(Self::AddCondition {
            items: parse::items(map.require("conditions")?)?,
            template: flag(map, "template")?,
            negated: flag(map, "negated")?,
        })
    }

    fn change_logsource(map: Map) -> Result<Self> {
        Ok(Self::ChangeLogSource { to: logsource(map)?, template: flag(map, "template")? })
    }

    fn set_state(map: Map) -> Result<Self> {
        let (key, value) = (string(map.require("key")?)?, map.require("val")?);
        if !crate::backends::ALL.iter().any(|backend| backend.storage.location_key == key) {
            return Ok(Self::SetState(key, value.to_json()));
        }
        let location = |node: &Node| match node.text()? {
            text if text.trim().is_empty() || text.contains(char::is_control) => {
                Err(node.error(Code::InvalidValue, format!("`{key}` needs a name on one line")))
            }
            text => Ok(Value::from(text)),
        };
        let value = match value.items() {
            [only] => location(only)?,
            several => several.iter().map(location).collect::<Result<_>>()?,
        };
        Ok(Self::SetState(key, value))
    }

    fn list(remove: Option<Vec<String>>, add: Vec<String>) -> Self {
        Self::ListFields { remove, add }
    }

    fn nest(map: Map) -> Result<Self> {
        map.require("items")?;
        map.each("items", Step::parse).map(Self::Nest)
    }

    fn note(map: Map) -> Result<Self> {
        let effect = map.require("effect")?.choice("effect", &EFFECTS)?;
        Ok(Self::Note(Note::new(effect, map.require("reason")?.text()?.trim())))
    }
}
