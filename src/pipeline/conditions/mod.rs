//! The conditions that choose the rules, detection items and field names of a step.

mod attribute;
mod compare;
mod digest;
mod gate;
mod kinds;

pub use digest::Digest;
pub use kinds::{Asked, fits};

use self::gate::{Gate, Keys};
use self::kinds::{FieldCondition, ItemCondition, RuleCondition};
use super::state::progress::Progress;
use super::state::tree::Item;
use crate::diagnostic::Result;
use crate::yaml::Map;

pub struct Conditions {
    /// What `rules` asks of a log source, at the least.
    pub logsource: Digest,
    pub rules: Gate<RuleCondition>,
    pub items: Gate<ItemCondition>,
    pub fields: Gate<FieldCondition>,
}

const RULE_KEYS: Keys = ["rule_conditions", "rule_cond_op", "rule_cond_expr", "rule_cond_not"];
const ITEM_KEYS: Keys = [
    "detection_item_conditions",
    "detection_item_cond_op",
    "detection_item_cond_expr",
    "detection_item_cond_not",
];
const FIELD_KEYS: Keys =
    ["field_name_conditions", "field_name_cond_op", "field_name_cond_expr", "field_name_cond_not"];

impl Conditions {
    pub const KEYS: [&[&str]; 3] = [&RULE_KEYS, &ITEM_KEYS, &FIELD_KEYS];

    pub fn parse(step: Map) -> Result<Self> {
        let rules = Gate::parse(step, RULE_KEYS, RuleCondition::parse)?;
        Ok(Self {
            logsource: rules.digest(RuleCondition::digest),
            rules,
            items: Gate::parse(step, ITEM_KEYS, ItemCondition::parse)?,
            fields: Gate::parse(step, FIELD_KEYS, FieldCondition::parse)?,
        })
    }

    /// Whether an item passes. A field condition may hold for the item's own field or for one that
    /// it refers to.
    pub fn select(&self, item: &Item, progress: &Progress) -> Result<bool> {
        let field_passes = self.fields.passes(|condition| {
            let mut holds = condition.holds(item.term.field.as_deref(), &item.applied, progress)?;
            for other in item.references() {
                holds |= condition.holds(Some(other), &[], progress)?;
            }
            Ok(holds)
        });
        Ok(field_passes? && self.items.passes(|condition| condition.holds(item, progress))?)
    }
}
