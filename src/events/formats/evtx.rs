//! Windows' binary event log. Each of its chunks stands alone, so damage spoils one at most.

use std::io::{self, Read};
use std::sync::Arc;

use evtx::{EvtxChunkData, ParserSettings};

use super::{Content, Format, Record, bounded, decoded};
use crate::events::input::{Input, refusal};
use crate::events::tree::Tree;
use crate::events::{Body, windows};

pub const MAGIC: &[u8] = b"ElfFile\0";
const HEADER_BYTES: usize = 4096;
const CHUNK_BYTES: usize = 1 << 16;

pub struct Chunks<'a> {
    input: Input<'a>,
    count: usize,
}

impl<'a> Chunks<'a> {
    pub fn new(mut input: Input<'a>) -> io::Result<Self> {
        let header = input.read_exact(&mut [0; HEADER_BYTES]);
        header.map_err(|_| refusal("it is an evtx log that ends inside its header"))?;
        Ok(Self { input, count: 0 })
    }
}

impl Format for Chunks<'_> {
    fn read(&mut self) -> io::Result<Option<Record>> {
        loop {
            let mut bytes = Vec::with_capacity(CHUNK_BYTES);
            if self.input.by_ref().take(CHUNK_BYTES as u64).read_to_end(&mut bytes)? == 0 {
                return Ok(None);
            }
            self.count += 1;
            // Windows sets aside chunks of zeros for later.
            if bytes.iter().any(|byte| *byte != 0) {
                return Ok(Some(Record::new(self.count, Content::Chunk, bytes)));
            }
        }
    }
}

/// The events of one chunk, under their record numbers.
pub fn parse(bytes: &[u8], number: usize) -> Vec<(usize, Result<Body, String>)> {
    let damaged = |cause: &dyn std::fmt::Display| {
        let cause = cause.to_string();
        format!(
            "chunk {number} of this log is damaged: {}",
            cause.lines().next().unwrap_or_default()
        )
    };
    let mut data = match EvtxChunkData::new(bytes.to_vec(), false) {
        Ok(data) => data,
        Err(error) => return vec![(0, Err(damaged(&error)))],
    };
    // A damaged number may be of any size.
    let position = |id: u64| u32::try_from(id).unwrap_or_default() as usize;
    let mut last = position(data.header.first_event_record_id);
    let mut chunk = match data.parse(Arc::new(ParserSettings::new().indent(false))) {
        Ok(chunk) => chunk,
        Err(error) => return vec![(last, Err(damaged(&error)))],
    };
    let mut events = Vec::new();
    for record in chunk.iter() {
        let event = record.and_then(|record| record.into_json_bytes());
        let event = event.map_err(|error| damaged(&error)).and_then(|record| {
            last = position(record.event_record_id);
            let text = decoded(&record.data);
            let event = Tree::parse(&text).map_err(|error| damaged(&error))?.take("Event");
            event.and_then(windows::flattened).ok_or_else(|| damaged(&"a record has no `System`"))
        });
        events.push((last, event.and_then(bounded)));
    }
    if bytes.len() < CHUNK_BYTES {
        events.push((last, Err(damaged(&"the file is cut short"))));
    }
    events
}
