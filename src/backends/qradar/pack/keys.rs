//! The properties by which the rule engine groups and counts events.

use crate::backends::qradar::aql;
use crate::emit::Notes;
use crate::ir::{self, Correlation, Events, Fidelity, Field};
use crate::pack::names::short_digest;
use crate::pack::text::{shortened, slug};

/// A result, or why the rule engine cannot give it.
pub type OrObstacle<T> = Result<T, &'static str>;

#[derive(Clone, PartialEq)]
pub struct Key {
    pub name: String,
    /// Set if it is an AQL property, which the site has to create.
    pub formula: Option<String>,
}

impl Key {
    /// The one property that holds a field in all the events of some inputs.
    pub fn find(of: &Correlation, inputs: &[usize], name: &str) -> OrObstacle<Self> {
        let mut found = Vec::new();
        for feed in inputs.iter().flat_map(|&input| &of.inputs[input].feeds) {
            let name = feed.resolve(name);
            found.push(match &feed.rule {
                ir::Rule::Correlation(inner) => Some(Self::find(inner, &inner.judged(), name)?),
                ir::Rule::Events(events) => {
                    events.fields.get(name).map(|field| Self::of(events, field)).transpose()?
                }
            });
        }
        found.dedup();
        let only = found.pop().flatten().filter(|_| found.is_empty());
        only.ok_or("a function test needs the same property in all of its events")
    }

    fn of(events: &Events, field: &Field) -> OrObstacle<Self> {
        let mut notes = Notes::default();
        let formula = aql::scalar(events, field, &mut notes).value;
        if field.is_array() || notes.fidelity() == Fidelity::Unsupported {
            Err("no property can hold one of its keys")
        } else if field.is_derived() {
            Ok(Self::computed(&field.name, formula))
        } else {
            Ok(Self { name: field.name.clone(), formula: None })
        }
    }

    /// All rules on a console share its properties, so the name holds a digest of the formula.
    pub fn computed(label: &str, formula: String) -> Self {
        let name = format!("sigc {} {}", shortened(&slug(label), 40), short_digest(&formula));
        Self { name, formula: Some(formula) }
    }
}
