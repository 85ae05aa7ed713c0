//! The transformations for placeholders that have no value. Those in `vars` have one by now.

use crate::diagnostic::{Code, Diagnostic, Name, Result};
use crate::ir::{Pattern, Piece};
use crate::pipeline::read::string;
use crate::sigma::{Operand, Part, Term};
use crate::yaml::{Entry, Map};

pub struct Placeholders {
    /// Whether `names` are those that it handles, or those that it leaves.
    include: bool,
    names: Vec<String>,
    pub fill: Fill,
}

pub enum Fill {
    Value,
    Wildcard,
    Members(Vec<Pattern>),
    Expression { template: String, ids: Vec<(String, String)> },
}

impl Placeholders {
    pub fn values(map: Map) -> Result<Self> {
        Self::new(map, Fill::Value)
    }

    pub fn wildcards(map: Map) -> Result<Self> {
        Self::new(map, Fill::Wildcard)
    }

    pub fn expression(map: Map) -> Result<Self> {
        let pair = |entry: &Entry| Ok((entry.key().to_owned(), string(&entry.value)?));
        let ids = map.optional("mapping", |ids| ids.map()?.entries.iter().map(pair).collect())?;
        let template = string(map.require("expression")?)?;
        Self::new(map, Fill::Expression { template, ids: ids.unwrap_or_default() })
    }

    pub fn new(map: Map, fill: Fill) -> Result<Self> {
        let include = map.get("include").is_some();
        if let Some(both) = map.get("exclude").filter(|_| include) {
            return Err(both.error(Code::InvalidValue, "give `include` or `exclude`, not both"));
        }
        let names = map.each(if include { "include" } else { "exclude" }, string)?;
        Ok(Self { include, names, fill })
    }

    fn handled<'a>(&self, part: &'a Part) -> Option<&'a Name> {
        match part {
            Part::Placeholder(name) if self.names.contains(name) == self.include => Some(name),
            _ => None,
        }
    }

    /// The values that one becomes when a list's members stand for its first placeholder.
    pub fn expand(&self, value: &Operand) -> Option<impl Iterator<Item = Operand>> {
        let (Operand::Unbound(parts), Fill::Members(members)) = (value, &self.fill) else {
            return None;
        };
        let at = parts.iter().position(|part| self.handled(part).is_some())?;
        Some(members.iter().map(move |member| {
            let member: Vec<_> = member.pieces().iter().cloned().map(Part::Piece).collect();
            Operand::of_parts([&parts[..at], &member, &parts[at + 1..]].concat())
        }))
    }

    /// Fills a value's placeholders, and returns the first that it filled.
    pub fn fill(&self, value: &mut Operand) -> Result<Option<Name>> {
        let Operand::Unbound(parts) = value else {
            return Ok(None);
        };
        let Some(name) = parts.iter().find_map(|part| self.handled(part)).cloned() else {
            return Ok(None);
        };
        let problem = |code, message: String| Diagnostic::new(code, message).at(&name.span);
        *value = match &self.fill {
            Fill::Value => {
                let unbound = problem(
                    Code::UnboundPlaceholder,
                    format!("the placeholder `{name}` has no value"),
                );
                return Err(unbound.help(format!(
                    "add it to the pipeline's `vars`, or pass `--set {name}=VALUE`"
                )));
            }
            Fill::Members(_) => return Ok(None),
            Fill::Wildcard => {
                let widen = |part: &Part| {
                    self.handled(part).map_or(part.clone(), |_| Part::Piece(Piece::Any))
                };
                Operand::of_parts(parts.iter().map(widen).collect())
            }
            Fill::Expression { .. } if parts.len() > 1 => {
                let message =
                    format!("`{name}` becomes a query expression, so it must be the whole value");
                return Err(problem(Code::RefusedByPipeline, message));
            }
            Fill::Expression { template, ids } => {
                let id = match ids.iter().find(|(known, _)| *known == name.value) {
                    Some((_, id)) => id,
                    None => plain(&name)
                        .ok_or_else(|| problem(Code::RefusedByPipeline, not_plain(&name)))?,
                };
                Operand::Native(template.replace("{id}", id))
            }
        };
        Ok(Some(name))
    }
}

/// Writes a term's field into its query expressions. That waits until every mapping is done.
pub fn name_field(term: &mut Term) -> Result<()> {
    for operand in &mut term.any_of {
        let Operand::Native(text) = operand else {
            continue;
        };
        if text.contains("{field}") {
            let field = term.field.as_deref().unwrap_or_default();
            let problem =
                || Diagnostic::new(Code::RefusedByPipeline, not_plain(field)).at(&term.span);
            *text = text.replace("{field}", plain(field).ok_or_else(problem)?);
        }
        *text = text.replace("{{", "{").replace("}}", "}");
    }
    Ok(())
}

/// A name from a rule goes into an expression unquoted, so it must not be able to end it.
fn plain(name: &str) -> Option<&str> {
    let is_plain = name.chars().all(|c| c.is_alphanumeric() || "_.-@".contains(c));
    Some(name).filter(|name| is_plain && !name.is_empty() && !name.contains("--"))
}

fn not_plain(name: &str) -> String {
    format!(
        "`{name}` cannot go into a query expression, which takes names of letters, digits and `_.-@`"
    )
}
