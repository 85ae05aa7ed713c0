//! Parses an evtx log with the `evtx` crate alone, as the yardstick for `sigc run`.
//!
//! Each record is parsed into a `serde_json::Value`, the crate's form for a program that reads
//! fields. With `--text`, the crate only renders each record as JSON text.

use std::env;

use anyhow::{Context, Result};
use evtx::{EvtxParser, ParserSettings};

/// The same as sigc's, which makes building values quicker.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> Result<()> {
    let path = env::args().nth(1).context("usage: evtx_alone FILE [--text]")?;
    let settings = ParserSettings::new().indent(false);
    let mut parser = EvtxParser::from_path(path)?.with_configuration(settings);
    let count = if env::args().any(|argument| argument == "--text") {
        parser.records_json().try_fold(0, |count, record| record.map(|_| count + 1))?
    } else {
        parser.records_json_value().try_fold(0, |count, record| record.map(|_| count + 1))?
    };
    println!("parsed {count} records");
    Ok(())
}
