//! Elastic Security.

pub mod eql;
pub mod esql;
mod networks;
mod regex;
mod release;

#[cfg(feature = "cli")]
mod export;
#[cfg(feature = "cli")]
mod pack;
#[cfg(feature = "cli")]
mod selftest;
#[cfg(feature = "cli")]
mod survey;

use super::Backend;
use crate::ir::Effect;
use crate::pipeline::{Presets, Storage, Tables};

pub static BACKEND: Backend = Backend {
    storage: Storage {
        name: "elastic",
        location_key: "index",
        pysigma_names: &["elastic", "eql", "esql", "lucene"],
        implicit_fields: &["_id", "_index", "_source", "_version"],
        scope_fields: &["_index", "data_stream.dataset", "event.dataset", "event.module"],
        unscoped: (
            Effect::MayDiffer,
            "nothing selects this log source, so the query reads all of `logs-*`; set `index` in a pipeline",
        ),
        built_in_fields: None,
        tables: Tables::new(""),
        presets: Presets::new(),
    },
    native: None,
    versions: Some(release::VERSIONS),
    #[cfg(feature = "cli")]
    commands: super::Commands {
        pack: pack::FORMAT,
        survey: survey::SURVEYOR,
        selftest: selftest::FORMAT,
        export: Some(export::EXPORT),
    },
};
