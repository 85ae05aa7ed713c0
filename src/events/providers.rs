//! What the sources of logs, and their own tools, put around events.

use std::mem;

use serde_json::Value;

use super::{Body, Export, json, only_among, take_objects, windows};

pub const EXPORT: Export = Export { response_items, restore_event, restore_row: |_| {} };

/// The key that holds a response's events, and then the keys that may stand beside it.
const RESPONSES: [&[&str]; 7] = [
    // CloudTrail's files, and its `lookup-events`.
    &["Records"],
    &["Events", "NextToken"],
    // Azure's diagnostic export, and Microsoft Graph.
    &["records"],
    &["value", "nextLink", "@odata.context", "@odata.nextLink", "@odata.count"],
    // Auth0's Management API, with totals.
    &["logs", "start", "limit", "length", "total"],
    // Google Workspace and Google Cloud.
    &["items", "kind", "etag", "nextPageToken"],
    &["entries", "nextPageToken"],
];

/// The names that some shippers give the fields of a Zeek log, and Zeek's own.
const ZEEK_NAMES: [(&str, &str); 5] = [
    ("@stream", "_path"),
    ("id_orig_h", "id.orig_h"),
    ("id_orig_p", "id.orig_p"),
    ("id_resp_h", "id.resp_h"),
    ("id_resp_p", "id.resp_p"),
];

fn response_items(body: &mut Body) -> Option<Vec<Body>> {
    // Okta's event hooks deliver several records at once.
    if body.get("eventType").is_some_and(|kind| kind == "com.okta.event_hook") {
        return take_objects(body.get_mut("data")?.get_mut("events")?);
    }
    RESPONSES.iter().find_map(|keys| take_objects(only_among(body, keys)?.get_mut(keys[0])?))
}

fn restore_event(event: &mut Body) {
    if let Some(inner) = windows::take_flattened(event).or_else(|| carried(event)) {
        *event = inner;
    }
    let has = |name: &str| event.contains_key(name);
    if has("log_id") && has("date") && has("type") && !has("data") {
        // Auth0's Management API gives bare what its log streams put under `data`.
        let data = mem::take(event);
        event.insert("log_id".into(), data["log_id"].clone());
        event.insert("data".into(), data.into());
    } else if has("SourceName") && has("EventID") && has("Channel") {
        // NXLog's events are flat already, but lack some of Windows' names.
        add_names(event, &[("SourceName", "Provider_Name"), ("Hostname", "Computer")]);
        if let Some(bits) = event.get("Keywords").and_then(Value::as_i64) {
            event.insert("Keywords".into(), format!("{bits:#x}").into());
        }
    } else if has("ts") {
        add_names(event, &ZEEK_NAMES);
    }
}

/// Copies each field that has the first name of a pair to the second, unless that is taken.
fn add_names(event: &mut Body, names: &[(&str, &str)]) {
    for &(theirs, own) in names {
        if let Some(value) = event.get(theirs).cloned() {
            event.entry(own).or_insert(value);
        }
    }
}

/// The record that Purview, `lookup-events` or EventBridge carries in one field.
fn carried(event: &mut Body) -> Option<Body> {
    let (field, mark) =
        [("AuditData", "Operation"), ("CloudTrailEvent", "eventName"), ("detail", "log_id")]
            .into_iter()
            .find(|(field, _)| event.contains_key(*field))?;
    let mut inner = match &event[field] {
        Value::String(text) => json::parse(text).ok()?,
        other => other.clone(),
    };
    let inner = inner.as_object_mut()?;
    inner.contains_key(mark).then(|| mem::take(inner))
}
