//! Reads the queries back from ARM templates.

use std::collections::HashMap;

use serde_json::Value;
use uuid::Uuid;

use crate::pack::Files;

pub fn queries(files: &Files) -> HashMap<String, String> {
    let templates = files.iter().filter(|(path, _)| path.starts_with("rules-"));
    let templates: Vec<Value> =
        templates.filter_map(|(_, it)| serde_json::from_slice(it).ok()).collect();
    let query = |resource: &Value| {
        // The name is an expression that holds the rule's id.
        let mut words = resource["name"].as_str()?.split(['/', '\'']);
        let id = words.find(|word| Uuid::try_parse(word).is_ok())?;
        Some((id.to_owned(), resource["properties"]["query"].as_str()?.to_owned()))
    };
    let resources = templates.iter().filter_map(|it| it["resources"].as_array());
    resources.flatten().filter_map(query).collect()
}
