//! Splunk Enterprise and Splunk Cloud.

mod native;
pub mod spl;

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
        name: "splunk",
        location_key: "index",
        pysigma_names: &["splunk", "spl"],
        implicit_fields: &["_time", "_raw", "index"],
        scope_fields: &["index", "sourcetype", "source", "eventtype", "tag"],
        unscoped: (
            Effect::MayOverReport,
            "nothing selects this log source, so the query reads every event; set `index` in a pipeline, or add a condition on `sourcetype`",
        ),
        built_in_fields: None,
        tables: Tables::new(""),
        presets: Presets::new(),
    },
    native: Some(native::NATIVE),
    versions: None,
    #[cfg(feature = "cli")]
    commands: super::Commands {
        pack: pack::FORMAT,
        survey: survey::SURVEYOR,
        selftest: selftest::FORMAT,
        export: Some(export::EXPORT),
    },
};
