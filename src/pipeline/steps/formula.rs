//! `derive_field`: how a query computes a field that the events do not store as such.

use crate::diagnostic::{Code, Diagnostic, Name, Result, Span};
use crate::ir::regex::Flags;
use crate::ir::{Derivation, Pick, Regex};
use crate::parse;
use crate::pipeline::memo::Memo;
use crate::pipeline::read::string;
use crate::yaml::{Entry, Kind, Map, Node};

/// Stands for the name of the field that is being derived.
const FIELD: &str = "$field";

pub enum Formula {
    Field(String),
    Extract {
        from: Box<Formula>,
        regex: Name,
        /// The regex with each field's name in it.
        filled: Memo<Regex>,
    },
    /// Any other derivation, with the word that names it.
    Fixed {
        word: &'static str,
        how: Derivation,
        inputs: Vec<Formula>,
    },
}

impl Formula {
    pub fn parse(node: &Node) -> Result<Self> {
        let Kind::Map(_) = node.kind else {
            return string(node).map(Self::Field);
        };
        let words = ["extract", "replace", "join", "first_of", "lower", "pick"];
        let map = node.map()?;
        let Some(word) = words.into_iter().find(|word| map.get(word).is_some()) else {
            return Err(node.expected(
                "a field, or `extract`, `replace`, `join`, `first_of`, `lower` or `pick`",
            ));
        };
        let (how, option) = match word {
            "extract" => return Self::extract(node.record(&["extract", "regex"])?),
            "pick" => {
                let (taken, pick) = parse::pick(node.record(&["pick", "where"])?)?;
                return Ok(Self::picking(&taken, &pick));
            }
            "replace" => (Derivation::Replace(pairs(map.require("with")?)?), Some("with")),
            "join" => (Derivation::Join(string(map.require("separator")?)?), Some("separator")),
            "first_of" => (Derivation::FirstOf, None),
            _ => (Derivation::Lower, None),
        };
        node.record(&[word].into_iter().chain(option).collect::<Vec<_>>())?;
        let inputs = map.each(word, Self::parse)?;
        let takes_several = matches!(how, Derivation::Join(_) | Derivation::FirstOf);
        match (takes_several, inputs.len()) {
            (true, 2..) | (false, 1) => Ok(Self::Fixed { word, how, inputs }),
            (true, _) => Err(map.require(word)?.expected("two or more inputs")),
            (false, _) => Err(map.require(word)?.expected("one input")),
        }
    }

    pub fn picking(taken: &str, pick: &Pick) -> Self {
        let inputs = pick.inputs(taken).into_iter().map(Self::Field).collect();
        Self::Fixed { word: "pick", how: Derivation::Pick(pick.clone()), inputs }
    }

    fn extract(map: Map) -> Result<Self> {
        let regex = map.require("regex")?.name()?;
        extractor(&regex, "field")?;
        let from = Box::new(Self::parse(map.require("extract")?)?);
        Ok(Self::Extract { from, regex, filled: Memo::new() })
    }
}

/// A map from texts to texts, in written order.
pub fn pairs(node: &Node) -> Result<Vec<(String, String)>> {
    let pair = |entry: &Entry| match entry.key() {
        "" => Err(entry.key.expected("some text to replace")),
        text => Ok((text.to_owned(), string(&entry.value)?)),
    };
    node.map()?.entries.iter().map(pair).collect()
}

pub fn input_name(template: &str, field: &str) -> String {
    template.replace(FIELD, field)
}

pub fn pick_for(template: &Pick, field: &str) -> Pick {
    let mut pick = template.clone();
    let texts = pick.0.iter_mut().flat_map(|(_, texts)| texts);
    texts.for_each(|text| *text = input_name(text, field));
    pick
}

pub fn extractor(template: &Name, field: &str) -> Result<Regex> {
    let source = template.replace(FIELD, &regex_syntax::escape(field));
    let regex = Regex::parse(&source, Flags::default()).map_err(|error| {
        let message = format!("invalid regular expression: {error}");
        Diagnostic::new(Code::InvalidRegex, message).at(&template.span)
    })?;
    one_group(regex, &template.span)
}

/// The regex, if it is clear what it extracts.
pub fn one_group(regex: Regex, span: &Span) -> Result<Regex> {
    if regex.groups() == 1 {
        return Ok(regex);
    }
    let message = format!("`extract` needs exactly one capturing group, not {}", regex.groups());
    let help = "put `(…)` around the part to keep, and write other groups as `(?:…)`";
    Err(Diagnostic::new(Code::InvalidRegex, message).at(span).help(help))
}
