//! What Kibana has to be told, or to have, for a rule: the fields to highlight, and a release.

use crate::backends::elastic::release::{Feature, has, version};
use crate::ir::{self, Derived, Field};
use crate::pack::entity::AlertFields;
use crate::pack::rule::Rule;
use crate::pack::text::distinct;
use crate::target::Language;

/// The fields that an alert's summary shows. One that the query does not derive already is shown
/// by the stored fields that it comes from.
pub fn highlighted(rule: &Rule) -> Vec<String> {
    let alert;
    let mut fields: Vec<&Field> = Vec::new();
    match &rule.detection.rule {
        ir::Rule::Events(_) => {
            alert = AlertFields::of(rule);
            for shown in alert.entities().into_iter().map(|(_, it)| it).chain(alert.listed()) {
                let is_computed = shown.derived.is_empty();
                fields.extend(is_computed.then_some(&shown.field));
                let inputs = shown.derived.iter().flat_map(Derived::inputs);
                fields.extend(inputs.filter(|field| !field.is_derived()));
            }
        }
        // A sequence's alert keeps the fields that its events share.
        ir::Rule::Correlation(_) if rule.query.language == Language::Eql => {
            let leaves = rule.leaves().into_iter();
            fields.extend(leaves.flat_map(|leaf| leaf.fields.values()));
        }
        ir::Rule::Correlation(_) => {
            return rule.query.columns.iter().map(|column| column.name.clone()).collect();
        }
    }
    distinct(fields.into_iter().map(|field| field.name.clone())).collect()
}

/// The oldest release of Elasticsearch that a rule is written for, and what calls for it.
pub fn release(rule: &Rule) -> (&'static str, &'static str) {
    match rule.query.language {
        _ if rule.rule_type.is_some() => {
            (version(&rule.detection), "threshold and new-terms rules")
        }
        Language::Eql => ("8", "EQL"),
        _ if !has(&rule.detection, Feature::InlineStats) => (version(&rule.detection), "ES|QL"),
        _ if rule.text().contains("JSON_EXTRACT(") => ("9.4", "ES|QL with JSON_EXTRACT"),
        _ => ("9.3", "ES|QL"),
    }
}
