//! Gives a Windows event the flat names that rules use, whichever tool wrote it.

use serde_json::Value;

use super::Body;
use super::tree::Tree;

/// The keys under which a tree holds an element's attributes and its text.
pub const ATTRIBUTES: &str = "#attributes";
pub const TEXT: &str = "#text";

/// These say what an event is, so its data never replaces them.
const IDENTITY: [&str; 6] =
    ["Channel", "EventID", "Provider_Name", "Computer", "Level", "Keywords"];

/// The flat form of an `Event` element, if it has a `System`.
pub fn flattened(mut event: Tree) -> Option<Body> {
    let mut flat = Body::with_capacity(48);
    for (name, mut element) in event.take("System")?.into_children()? {
        // With `--separate-json-attributes`, `evtx_dump` writes them beside their element.
        let (name, attributes, text) = match name.strip_suffix("_attributes") {
            Some(name) => (name, Some(element), Value::Null),
            None => (&*name, element.take(ATTRIBUTES), text_of(element)),
        };
        for (key, value) in attributes.and_then(Tree::into_children).unwrap_or_default() {
            let name = if key == "SystemTime" { name.into() } else { [name, "_", &key].concat() };
            put(&mut flat, name, value.into());
        }
        if !text.is_null() && !text.is_object() && text != "" {
            flat.insert(name.into(), text);
        }
    }
    if let Some(data) = event.take("EventData") {
        add_data(&mut flat, data);
    }
    for (name, data) in event.take("UserData").and_then(Tree::into_children).unwrap_or_default() {
        if !name.ends_with("attributes") {
            add_data(&mut flat, data);
        }
    }
    if let Some(message) = event.take("RenderingInfo").and_then(|mut it| it.take("Message")) {
        flat.entry("Message").or_insert(message.into());
    }
    Some(flat)
}

/// The same for JSON that has `Event.System`. Other JSON is left as it is.
pub fn take_flattened(body: &mut Body) -> Option<Body> {
    let event = body.get_mut("Event").filter(|event| event["System"].is_object())?;
    flattened(event.take().into())
}

fn add_data(flat: &mut Body, data: Tree) {
    for (name, value) in data.into_children().unwrap_or_default() {
        if name != ATTRIBUTES && !(IDENTITY.contains(&&*name) && flat.contains_key(&*name)) {
            put(flat, if name == TEXT { "Data".into() } else { name.into() }, text_of(value));
        }
    }
}

fn put(flat: &mut Body, name: String, mut value: Value) {
    // Windows writes a GUID in braces, which the binary log's reader leaves out.
    if (name.ends_with("Guid") || name.ends_with("GUID"))
        && let Value::String(text) = &mut value
        && text.len() == 36
    {
        *text = ["{", text, "}"].concat();
    }
    flat.insert(name, value);
}

fn text_of(mut tree: Tree) -> Value {
    tree.take(ATTRIBUTES);
    match (tree.take(TEXT), tree) {
        (Some(text), _) => text.into(),
        (None, Tree::List(items)) => items.into_iter().map(text_of).collect(),
        (None, Tree::Element(children)) if children.is_empty() => Value::Null,
        (None, other) => other.into(),
    }
}
