//! ARM templates, which deploy resources to a Sentinel workspace.

use serde_json::{Value, json};

use crate::pack::pretty;

const SCHEMA: &str =
    "https://schema.management.azure.com/schemas/2019-04-01/deploymentTemplate.json#";
const API_VERSION: &str = "2024-09-01";

pub fn template(resources: Vec<Value>) -> Vec<u8> {
    let about = json!({"description": "The name of the Log Analytics workspace"});
    let mut template = json!({
        "$schema": SCHEMA,
        "contentVersion": "1.0.0.0",
        "parameters": {"workspace": {"type": "string", "metadata": about}},
    });
    template["resources"] = resources.into();
    pretty(&template)
}

/// A resource that still lacks its `properties`. The name holds no quote.
pub fn resource(collection: &str, name: &str) -> Value {
    json!({
        "type": format!("Microsoft.OperationalInsights/workspaces/providers/{collection}"),
        "apiVersion": API_VERSION,
        "name": format!("[concat(parameters('workspace'), '/Microsoft.SecurityInsights/{name}')]"),
    })
}

/// ARM evaluates a string that stands in brackets, unless the first is doubled.
pub fn literal(text: &str) -> String {
    let is_expression = text.starts_with('[') && text.ends_with(']');
    format!("{}{text}", if is_expression { "[" } else { "" })
}
