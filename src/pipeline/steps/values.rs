//! The transformations that change values. Each leaves alone the kinds that it does not handle.

use foldhash::HashMap;

use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::ir::Pattern;
use crate::pipeline::memo::Memo;
use crate::pipeline::read::{flag, operand};
use crate::pipeline::regex::{Fragment, LazyRegex};
use crate::pipeline::text::{Flat, spelling};
use crate::sigma::{self, Operand};
use crate::yaml::{self, Entry, Map};

pub enum Change {
    Replace {
        regex: LazyRegex,
        template: Vec<Fragment>,
        skip_special: bool,
        interpret_special: bool,
        /// Many rules have the same value where an earlier step has added it.
        replaced: Memo<String>,
    },
    Map {
        mapping: HashMap<String, Vec<Operand>>,
        /// No value with more bytes is in the mapping.
        longest: usize,
    },
    Set(Operand),
    ToText,
    ToNumber,
    Case(fn(&str) -> String),
}

const TYPES: [(&str, bool); 2] = [("str", false), ("num", true)];

impl Change {
    pub fn replace(map: Map) -> Result<Self> {
        let regex = LazyRegex::parse(map.require("regex")?)?;
        Ok(Self::Replace {
            template: regex.replacement(map.require("replacement")?)?,
            regex,
            skip_special: flag(map, "skip_special")?,
            interpret_special: flag(map, "interpret_special")?,
            replaced: Memo::new(),
        })
    }

    pub fn map(map: Map) -> Result<Self> {
        let pair = |entry: &Entry| {
            let values = entry.value.items().iter().map(operand);
            Ok((entry.key().to_owned(), values.collect::<Result<_>>()?))
        };
        let entries = map.require("mapping")?.map()?.entries.iter();
        let mapping: HashMap<_, _> =
            entries.filter(|entry| !entry.value.is_null()).map(pair).collect::<Result<_>>()?;
        Ok(Self::Map { longest: mapping.keys().map(String::len).max().unwrap_or(0), mapping })
    }

    pub fn set(map: Map) -> Result<Self> {
        let value =
            map.entry("value").map_or_else(|| map.require("value"), |entry| Ok(&entry.value))?;
        Ok(Self::Set(match map.optional("force_type", |kind| kind.choice("type", &TYPES))? {
            None => operand(value)?,
            Some(true) => Operand::Number(value.number()?),
            Some(false) => Operand::Text(sigma::pattern(value.text()?)),
        }))
    }

    pub fn convert(map: Map) -> Result<Self> {
        let to_number = map.require("target_type")?.choice("type", &TYPES)?;
        Ok(if to_number { Self::ToNumber } else { Self::ToText })
    }

    pub fn case(map: Map) -> Result<Self> {
        let methods = [
            ("lower", str::to_lowercase as fn(&str) -> String),
            ("upper", str::to_uppercase),
            ("snake_case", snake_case),
        ];
        let method = map.optional("method", |method| method.choice("method", &methods))?;
        Ok(Self::Case(method.unwrap_or(str::to_lowercase)))
    }

    /// The values that take the place of one at `span`, unless it is of another kind.
    pub fn of(&self, value: &Operand, span: &Span) -> Result<Option<Vec<Operand>>> {
        let as_text = |number: &dyn ToString| Operand::Text(Pattern::literal(number.to_string()));
        if let Self::Map { mapping, longest } = self {
            let may_fit = !matches!(value, Operand::Text(pattern) if pattern.text_len() > *longest);
            return Ok(may_fit.then(|| mapping.get(&*spelling(value)?).cloned()).flatten());
        }
        let changed = match (self, value, Flat::of(value)) {
            (Self::Set(new), ..) => new.clone(),
            (Self::ToText, Operand::Number(number), _) => as_text(number),
            (Self::Replace { .. }, Operand::Number(number), _) => {
                return self.of(&as_text(number), span);
            }
            (Self::ToText | Self::Map { .. }, ..) | (_, _, None) => return Ok(None),
            (Self::Case(method), _, Some(flat)) => {
                flat.map_literals(false, |text| Ok(method(text)))?
            }
            (Self::ToNumber, _, Some(flat)) => {
                Operand::Number(yaml::number(flat.text.trim()).ok_or_else(|| {
                    let message = format!(
                        "a pipeline needs a number here, and `{}` is not one",
                        spelling(value).unwrap_or_default()
                    );
                    Diagnostic::new(Code::RefusedByPipeline, message).at(span)
                })?)
            }
            (
                Self::Replace { regex, template, skip_special, interpret_special, replaced },
                _,
                Some(flat),
            ) => {
                let replace = |text: &str| replaced.of(text, || regex.replace(text, template));
                match skip_special {
                    true => flat.map_literals(*interpret_special, replace)?,
                    false => flat.with_text(&replace(&flat.text)?),
                }
            }
        };
        Ok(Some(vec![changed]))
    }
}

fn snake_case(text: &str) -> String {
    let mut snake = String::new();
    for c in text.chars() {
        if c.is_ascii_uppercase() && !snake.is_empty() {
            snake.push('_');
        }
        snake.extend(c.to_lowercase());
    }
    snake
}
