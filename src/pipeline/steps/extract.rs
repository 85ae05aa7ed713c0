//! `extract_fields`: a value as tests on one field for each named group of a regex.

use crate::diagnostic::{Code, Result};
use crate::pipeline::read::{flag, string};
use crate::pipeline::regex::LazyRegex;
use crate::pipeline::state::tree::{Item, Tree};
use crate::pipeline::text::{Flat, spelling};
use crate::sigma::{Operand, Term};
use crate::yaml::{self, Map};

pub struct Extract {
    regex: LazyRegex,
    prefix: String,
    keeps_unmatched: bool,
}

impl Extract {
    pub fn parse(map: Map) -> Result<Self> {
        let node = map.require("regex")?;
        let regex = LazyRegex::parse(node)?;
        if !regex.has_named_group()? {
            let problem = node.error(Code::InvalidValue, "this regex has no named group");
            return Err(problem.help("`(?P<name>…)` gives the field `name`"));
        }
        let prefix = map.optional("field_prefix", string)?.filter(|prefix| !prefix.is_empty());
        Ok(Self {
            regex,
            prefix: prefix.map(|prefix| prefix + ".").unwrap_or_default(),
            keeps_unmatched: flag(map, "preserve_unmatched")?,
        })
    }

    /// The alternatives that take an item's place, if any of its values fits the regex.
    pub fn split<'p>(&self, item: &Item<'p>, id: Option<&'p str>) -> Result<Option<Tree<'p>>> {
        let text = |value| Flat::of(value).filter(|_| matches!(value, Operand::Text(_)));
        let values = item.term.any_of.iter().map(text).collect::<Option<Vec<_>>>();
        let Some(values) = values.filter(|_| item.term.lookup.is_none()) else { return Ok(None) };
        let test = |field, value| {
            let (cased, span) = (item.term.cased, item.term.span.clone());
            let term = Term { field, any_of: vec![value], cased, lookup: None, span };
            let (written, applied) = (item.written.clone(), item.applied.clone());
            let mut new = Item { written, applied, ..Item::new(term) };
            new.mark(id);
            Tree::Item(new)
        };
        let (mut alternatives, mut any_fits) = (Vec::new(), false);
        for (value, written) in values.iter().zip(&item.term.any_of) {
            let groups = self.regex.groups_at_start(&value.text)?;
            any_fits |= !groups.is_empty();
            let part = |(name, text): &(&str, &str)| {
                test(Some(format!("{}{name}", self.prefix)), typed(text, value))
            };
            alternatives.push(match groups[..] {
                [] if self.keeps_unmatched => {
                    test(item.term.field.clone(), value.with_text(&value.text))
                }
                [] => Tree::Dropped(format!(
                    "{} {}",
                    item.subject(),
                    spelling(written).unwrap_or_default()
                )),
                _ => Tree::All(groups.iter().map(part).collect()),
            });
        }
        Ok(any_fits.then_some(Tree::Any(alternatives)))
    }
}

/// A zero in front keeps digits as text, since a number would lose it.
fn typed(text: &str, whole: &Flat) -> Operand {
    if ["null", "none"].iter().any(|word| word.eq_ignore_ascii_case(text)) {
        return Operand::Null;
    }
    match yaml::number(text).filter(|_| text == "0" || !text.starts_with('0')) {
        Some(number) => Operand::Number(number),
        None => whole.with_text(text),
    }
}
