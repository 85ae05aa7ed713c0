//! For each reference set, the bodies of the requests that create it and fill it.

use serde_json::json;

use crate::ir::Fit;
use crate::pack::gather::Gathered;
use crate::pack::text::distinct;
use crate::pack::{Files, pretty};

pub fn files(gathered: &Gathered) -> Files {
    let mut files = Files::new();
    for held in gathered.shipped_lookups() {
        let kind = if held.lookup.fit == Fit::Cased { "ALN" } else { "ALNIC" };
        let set = json!({"name": held.name, "entry_type": kind, "expiry_type": "NO_EXPIRY"});
        files.insert(format!("lookups/{}.set.json", held.name), pretty(&set));
        // The console chooses the set's id.
        let entry = |value| json!({"collection_id": null, "value": value});
        let entries: Vec<_> = distinct(held.lookup.texts()).map(entry).collect();
        files.insert(format!("lookups/{}.entries.json", held.name), pretty(&entries));
    }
    files
}
