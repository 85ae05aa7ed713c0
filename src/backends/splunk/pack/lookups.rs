//! An app's lookups: a CSV file and a definition for each.

use crate::backends::splunk::spl::lookup::COLUMN;
use crate::ir::Fit;
use crate::pack::Files;
use crate::pack::gather::Gathered;
use crate::pack::lookups::csv;

/// The files, by their paths in the app.
pub fn files(gathered: &Gathered) -> Files {
    let (mut files, mut stanzas) = (Files::new(), Vec::new());
    for held in gathered.shipped_lookups() {
        let (name, lookup) = (&held.name, &held.lookup);
        let (kind, table) = match lookup.fit {
            Fit::Network => ("CIDR", csv(COLUMN, lookup.networks().map(ToString::to_string))),
            Fit::AnyCase | Fit::Cased => ("WILDCARD", csv(COLUMN, lookup.texts())),
        };
        files.insert(format!("lookups/{name}.csv"), table.into_bytes());
        stanzas.push(format!(
            "[{name}]\nfilename = {name}.csv\ncase_sensitive_match = {}\n\
             match_type = {kind}({COLUMN})\nmax_matches = 1\n",
            lookup.fit == Fit::Cased
        ));
    }
    if !stanzas.is_empty() {
        files.insert("default/transforms.conf".into(), stanzas.join("\n").into_bytes());
    }
    files
}
