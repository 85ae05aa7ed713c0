//! Holds a query to what its release of Elasticsearch has.

use super::stages::ABILITIES;
use super::{is_flattened, needs_source, reads};
use crate::backends::elastic::release::{Feature, has, version};
use crate::emit::Notes;
use crate::emit::plan::{Abilities, Windowing};
use crate::ir::{Detection, Effect};

/// Has a field that no index maps read as null.
pub const NULLIFY: &str = "SET unmapped_fields = \"nullify\";\n";

static WITHOUT_INLINE_STATS: Abilities =
    Abilities { name: "ES|QL before 9.3", windowing: Windowing::Hopping, ..ABILITIES };

pub fn abilities(detection: &Detection) -> &'static Abilities {
    if has(detection, Feature::InlineStats) { &ABILITIES } else { &WITHOUT_INLINE_STATS }
}

/// Notes what the release lacks for a rule's fields and tests, and returns the settings that have
/// to precede its query.
pub fn preamble(detection: &Detection, notes: &mut Notes) -> &'static str {
    let leaves = detection.rule.leaves();
    let mut require = |feature, what: &str| {
        if !has(detection, feature) {
            let reason = format!("ES|QL {} has no {what}", version(detection));
            notes.add(Effect::Unsupported, &reason, "");
        }
    };
    for leaf in &leaves {
        if needs_source(leaf) {
            require(
                Feature::JsonExtract,
                "`JSON_EXTRACT` to read a `flattened` field or a member of an array",
            );
        }
        if leaf.predicate.has_keyword() {
            require(Feature::QueryString, "`QSTR` to search for a keyword");
        }
    }
    let mut fields = leaves.iter().flat_map(|leaf| reads(leaf));
    if !fields.any(|field| field.may_be_unmapped() && !is_flattened(field)) {
        return "";
    }
    // An unmapped field would fail the query.
    if has(detection, Feature::UnmappedFields) {
        return NULLIFY;
    }
    let reason = "ES|QL before 9.3 fails on a field that no index maps, and the query reads one \
                  that is undeclared or optional";
    notes.add_on_alerts(Effect::MayMiss, reason);
    ""
}
