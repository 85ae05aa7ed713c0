//! The steps under `postprocessing`, each of which rewrites one query.

use serde_json::Value;

use super::template::Template;
use super::{Subject, bounded, objects, python};
use crate::diagnostic::{Code, Result, Span};
use crate::pipeline::conditions::Conditions;
use crate::pipeline::read::{Typed, string, typed};
use crate::pipeline::regex::{Fragment, LazyRegex};
use crate::yaml::{Map, Node};

pub struct Postprocessor {
    pub id: Option<String>,
    pub when: Conditions,
    pub action: Action,
}

pub enum Action {
    Rewrite(Rewrite),
    Nest(Vec<Postprocessor>),
}

pub struct Rewrite {
    span: Span,
    how: How,
}

enum How {
    Embed { prefix: String, suffix: String },
    Template(Box<Template>),
    Json(Value),
    Replace(Box<LazyRegex>, Vec<Fragment>),
}

const TYPES: &[Typed<Action>] = &[
    ("embed", &["prefix", "suffix"], |map| {
        let text = |key| map.optional(key, string).map(Option::unwrap_or_default);
        How::Embed { prefix: text("prefix")?, suffix: text("suffix")? }.at(map)
    }),
    ("simple_template", &["template"], |map| {
        How::Template(Template::of_format(map.require("template")?)?.into()).at(map)
    }),
    ("template", Template::KEYS, |map| How::Template(Template::parse(map)?.into()).at(map)),
    ("json", &["json_template"], |map| {
        let node = map.require("json_template")?;
        let json = serde_json::from_str(node.text()?)
            .map_err(|error| node.error(Code::InvalidValue, format!("this is not JSON: {error}")));
        How::Json(json?).at(map)
    }),
    ("replace", &["pattern", "replacement"], |map| {
        let regex = LazyRegex::parse(map.require("pattern")?)?;
        let replacement = regex.plain_replacement(map.require("replacement")?)?;
        How::Replace(regex.into(), replacement).at(map)
    }),
    ("nest", &["items"], |map| {
        map.require("items")?;
        map.each("items", Postprocessor::parse).map(Action::Nest)
    }),
];

impl Postprocessor {
    pub fn parse(node: &Node) -> Result<Self> {
        let [rule_keys, ..] = Conditions::KEYS;
        let action = typed(node, "postprocessing step", TYPES, &[&["id"], rule_keys])?;
        let map = node.map()?;
        Ok(Self { id: map.optional("id", string)?, when: Conditions::parse(map)?, action })
    }
}

impl How {
    fn at(self, map: Map) -> Result<Action> {
        Ok(Action::Rewrite(Rewrite { span: map.require("type")?.span(), how: self }))
    }
}

impl Rewrite {
    pub fn apply(&self, query: &str, subject: &Subject) -> Result<String> {
        let text = match &self.how {
            How::Embed { prefix, suffix } => format!("{prefix}{query}{suffix}"),
            How::Template(template) => {
                template.render(objects::for_query(query, subject), query.len())?
            }
            How::Json(json) => {
                let mut room = crate::limits::TEMPLATE_BYTES;
                let filled = with_query(json, query, &mut room);
                python::json(&filled.ok_or_else(|| super::too_long(&self.span))?, None)
            }
            How::Replace(regex, replacement) => regex.replace(query, replacement)?,
        };
        bounded(text, &self.span)
    }
}

/// `None` if the copies of the query take more bytes than there is `room` for.
fn with_query(json: &Value, query: &str, room: &mut usize) -> Option<Value> {
    match json {
        Value::String(text) if text == "%QUERY%" => {
            *room = room.checked_sub(query.len())?;
            Some(query.into())
        }
        Value::Array(items) => items.iter().map(|item| with_query(item, query, room)).collect(),
        Value::Object(map) => {
            map.iter().map(|(key, it)| Some((key.clone(), with_query(it, query, room)?))).collect()
        }
        other => Some(other.clone()),
    }
}
