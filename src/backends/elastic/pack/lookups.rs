//! For each lookup index, the body that creates it and the bulk request that fills it.

use serde_json::json;

use crate::backends::elastic::esql::lookup::{KEY, MARK};
use crate::ir::{Fit, lower_case};
use crate::pack::gather::Gathered;
use crate::pack::names::digest;
use crate::pack::text::distinct;
use crate::pack::{Files, pretty};

/// The most bytes of a document's id.
const LONGEST_ID: usize = 512;

pub fn files(gathered: &Gathered) -> Files {
    let mut files = Files::new();
    for held in gathered.shipped_lookups() {
        let fields = json!({KEY: {"type": "keyword"}, MARK: {"type": "boolean"}});
        let index = json!({
            "settings": {"index.mode": "lookup"},
            "mappings": {"dynamic": "strict", "properties": fields},
        });
        files.insert(format!("lookups/{}.index.json", held.name), pretty(&index));
        let is_cased = held.lookup.fit == Fit::Cased;
        let keys = held.lookup.texts().map(|text| if is_cased { text } else { lower_case(&text) });
        // With the key as its id, a member that is loaded twice is still one document.
        let document = |key: String| {
            let id = match key.len() {
                ..=LONGEST_ID => key.clone(),
                _ => digest(key.as_bytes()).to_string(),
            };
            format!("{}\n{}\n", json!({"index": {"_id": id}}), json!({KEY: key, MARK: true}))
        };
        let bulk: String = distinct(keys).map(document).collect();
        files.insert(format!("lookups/{}.bulk.ndjson", held.name), bulk.into_bytes());
    }
    files
}
