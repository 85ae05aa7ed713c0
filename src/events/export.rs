//! Takes events out of what a SIEM or a provider puts around them.

use std::mem;

use serde_json::Value;

use super::formats::bounded;
use super::{Body, json, providers};
use crate::backends;

/// The shapes in which one product exports events. Each function leaves any other object alone.
pub struct Export {
    /// The items of a saved response. Each may still be a wrapper.
    pub response_items: fn(&mut Body) -> Option<Vec<Body>>,
    /// Turns an item into the source's own event.
    pub restore_event: fn(&mut Body),
    /// Undoes what was done to fit an event into a row of text.
    pub restore_row: fn(&mut Body),
}

/// Rules search these as text, even when they happen to hold JSON.
const TEXT_COLUMNS: [&str; 6] =
    ["raw", "message", "original", "commandline", "command_line", "text"];

fn exports() -> impl Iterator<Item = &'static Export> {
    backends::ALL
        .iter()
        .filter_map(|backend| backend.commands.export.as_ref())
        .chain([&providers::EXPORT])
}

/// The events of a saved response, or else the one event that `body` is or wraps.
pub fn events(mut body: Body) -> Vec<Result<Body, String>> {
    let items = exports().find_map(|export| (export.response_items)(&mut body));
    let restored = |mut item| {
        exports().for_each(|export| (export.restore_event)(&mut item));
        bounded(item)
    };
    items.unwrap_or_else(|| vec![body]).into_iter().map(restored).collect()
}

/// A row of text, with the JSON in its cells parsed.
pub fn row(mut row: Body) -> Body {
    exports().for_each(|export| (export.restore_row)(&mut row));
    for (name, cell) in &mut row {
        if let Some(text) = cell.as_str().filter(|text| text.starts_with(['{', '[']))
            && !TEXT_COLUMNS.iter().any(|end| name.to_ascii_lowercase().ends_with(end))
            && let Ok(value) = json::parse(text)
        {
            *cell = value;
        }
    }
    row
}

/// The object, if it has no other keys than these.
pub fn only_among<'b>(body: &'b mut Body, keys: &[&str]) -> Option<&'b mut Body> {
    body.keys().all(|key| keys.contains(&key.as_str())).then_some(body)
}

/// Takes the members of an array that holds only objects.
pub fn take_objects(array: &mut Value) -> Option<Vec<Body>> {
    let items = array.as_array_mut().filter(|items| items.iter().all(Value::is_object))?;
    Some(items.iter_mut().filter_map(Value::as_object_mut).map(mem::take).collect())
}
