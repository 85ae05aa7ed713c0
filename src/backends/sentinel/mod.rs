//! Microsoft Sentinel.

pub mod kql;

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
        name: "sentinel",
        location_key: "query_table",
        pysigma_names: &["sentinel", "kusto", "kql", "microsoft", "azure"],
        implicit_fields: &["TimeGenerated"],
        scope_fields: &[],
        unscoped: (
            Effect::MayMiss,
            "no table is known for this log source, so the query reads one of its name; set `query_table` in a pipeline",
        ),
        built_in_fields: None,
        tables: Tables::new(include_str!("../../../backends/sentinel/tables.tsv")),
        presets: Presets::new(),
    },
    native: None,
    versions: None,
    #[cfg(feature = "cli")]
    commands: super::Commands {
        pack: pack::FORMAT,
        survey: survey::SURVEYOR,
        selftest: selftest::FORMAT,
        export: Some(export::EXPORT),
    },
};
