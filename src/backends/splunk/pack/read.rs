//! Reads the searches back from an app.

use std::collections::HashMap;

use super::archive;
use crate::pack::Files;

/// Each search is followed by the macros that it calls, since they choose its events.
pub fn queries(files: &Files) -> HashMap<String, String> {
    let app = files.iter().find(|(path, _)| path.ends_with(".tar.gz"));
    let conf = |name| app.and_then(|(_, app)| archive::text_of(app, name)).unwrap_or_default();
    let macros = setting(&conf("macros.conf"), "definition");
    let mut searches = setting(&conf("savedsearches.conf"), "search");
    for search in searches.values_mut() {
        let mut called: Vec<_> =
            search.split('`').filter_map(|it| macros.get_key_value(it)).collect();
        called.retain(|(name, _)| !name.ends_with("_filter"));
        called.sort();
        called.dedup();
        search.extend(called.into_iter().map(|(name, body)| format!("\n`{name}` = {body}")));
    }
    searches
}

/// One key's value in each stanza. A backslash at the end of a line continues the value.
fn setting(conf: &str, key: &str) -> HashMap<String, String> {
    let (mut values, mut stanza) = (HashMap::new(), "");
    let joined = conf.replace("\\\n", "\0");
    for line in joined.lines() {
        if let Some(name) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            stanza = name;
        } else if let Some((_, value)) = line.split_once('=').filter(|(it, _)| it.trim() == key) {
            values.insert(stanza.to_owned(), value.trim().replace('\0', "\n"));
        }
    }
    values
}
