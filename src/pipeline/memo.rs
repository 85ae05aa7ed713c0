//! What a step has worked out for a field's name or a value, kept for the next rule that has it.

use std::sync::{PoisonError, RwLock};

use foldhash::HashMap;

use crate::diagnostic::Result;

/// Bounds the memory of a step whose every input is new.
const MOST_KEPT: usize = 512;

pub struct Memo<T>(RwLock<HashMap<String, T>>);

impl<T: Clone> Memo<T> {
    pub fn new() -> Self {
        Self(RwLock::default())
    }

    /// What `work_out` gave for this input, or gives now. An error is not kept.
    pub fn of(&self, input: &str, work_out: impl FnOnce() -> Result<T>) -> Result<T> {
        let kept = self.0.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = kept.get(input) {
            return Ok(known.clone());
        }
        let has_room = kept.len() < MOST_KEPT;
        drop(kept);
        let new = work_out()?;
        if has_room {
            self.0
                .write()
                .unwrap_or_else(PoisonError::into_inner)
                .insert(input.into(), new.clone());
        }
        Ok(new)
    }
}
