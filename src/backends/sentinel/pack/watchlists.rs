//! An ARM template for each watchlist, so that one can be deployed without the others.

use serde_json::json;

use super::arm;
use crate::pack::Files;
use crate::pack::gather::Gathered;
use crate::pack::lookups::csv;

const COLUMN: &str = "value";
/// The most bytes of content that a request may carry.
const MOST_BYTES: usize = 3_800_000;

pub fn files(gathered: &Gathered, warnings: &mut Vec<String>) -> Files {
    let mut files = Files::new();
    for held in gathered.shipped_lookups() {
        // The content begins with the column's name, so ARM never takes it for an expression.
        let (name, content) = (&held.name, csv(COLUMN, held.lookup.texts()));
        if content.len() > MOST_BYTES {
            warnings.push(format!(
                "the watchlist `{name}` has more than the 3.8 MB that a template may carry, so upload it from storage"
            ));
        }
        let mut resource = arm::resource("watchlists", name);
        resource["properties"] = json!({
            "displayName": name,
            "provider": "sigc",
            "source": format!("{name}.csv"),
            "sourceType": "Local file",
            "contentType": "text/csv",
            "numberOfLinesToSkip": 0,
            "itemsSearchKey": COLUMN,
            "rawContent": content,
        });
        files.insert(format!("lookups/{name}.json"), arm::template(vec![resource]));
    }
    files
}
