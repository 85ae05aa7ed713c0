//! IBM QRadar.

pub mod aql;
mod fields;
mod log_source_types;

#[cfg(feature = "cli")]
mod pack;
#[cfg(feature = "cli")]
mod selftest;
#[cfg(feature = "cli")]
mod survey;

use super::Backend;
use crate::ir::Effect;
use crate::pipeline::{BuiltInFields, Presets, Storage, Tables};

pub static BACKEND: Backend = Backend {
    storage: Storage {
        name: "qradar",
        location_key: "log_source_type",
        pysigma_names: &["radar", "aql"],
        implicit_fields: &["devicetime", "devicetype", "eventcount", "payload"],
        scope_fields: &["devicetype", "logsourceid"],
        unscoped: (
            Effect::MayOverReport,
            "nothing selects this log source, so the query reads every event; set `log_source_type` in a pipeline",
        ),
        built_in_fields: Some(BuiltInFields {
            find: fields::find,
            common_words: fields::COMMON_WORDS,
        }),
        tables: Tables::new(""),
        presets: Presets::new(),
    },
    native: None,
    versions: None,
    #[cfg(feature = "cli")]
    commands: super::Commands {
        pack: pack::FORMAT,
        survey: survey::SURVEYOR,
        selftest: selftest::FORMAT,
        export: None,
    },
};
