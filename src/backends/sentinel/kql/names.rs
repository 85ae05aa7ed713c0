//! Names and literals in KQL.

use std::sync::LazyLock;

use foldhash::HashSet;

use crate::emit::Notes;
use crate::emit::text::{self, is_identifier};
use crate::ir::{Effect, Field, has_char};

/// The words that Kusto's parser does not take for a column's name in every position.
const KEYWORDS: &str = "\
    FALSE False TRUE True accumulate and anomalychart anomalycolumns areachart as asc \
    bagexpansion barchart between bin_legacy bool boolean by byte cachingpolicy callout cancel \
    card char columnchart consume contains contains_cs containscs count cycles dataexport \
    datascope datatable date datetime decimal decodeblocks desc distinct double dynamic earliest \
    encodingpolicy endswith endswith_cs entity_group expandoutput extend extent_tags_retention \
    external_data externaldata false filter find first flags float force_remote getschema \
    harddelete hardretention has has_all has_any has_cs hasprefix hasprefix_cs hassuffix \
    hassuffix_cs hotcache in int int16 int32 int64 int8 invoke isfuzzy join journal kind \
    ladderchart last latest let like likecs limit linechart long materialize mdm missing mvapply \
    mvexpand nooptimization not notcontains notcontainscs notlike notlikecs null of on or order \
    others panels parse pathformat piechart pivotchart print project queries query_results real \
    regex relaxed restricted_view_access row_level_security rowstore rowstore_references \
    rowstore_sealinfo rowstorepolicy rowstores sample scan scatterchart seal seals search \
    serialize set shards simple softdelete softretention sort sql stackedareachart startswith \
    startswith_cs statistics storedqueryresultcontainers string summarize table tablepurge take \
    time timechart timeline timepivot timespan title to top toscalar totable treemap true uint \
    uint16 uint32 uint64 uint8 ulong union uniqueid unrestrictedviewers verbose viewers views \
    where with_itemindex with_match_id with_node_id with_source with_step_name withsource \
    writeaheadlog";

fn is_bare(name: &str) -> bool {
    static RESERVED: LazyLock<HashSet<&str>> = LazyLock::new(|| KEYWORDS.split(' ').collect());
    is_identifier(name) && !name.starts_with("__") && !RESERVED.contains(name)
}

/// One column or table, even if the name has a dot.
pub fn name(name: &str) -> String {
    if is_bare(name) {
        name.to_owned()
    } else if name.contains(|c: char| c == '\'' || c == '\\' || c.is_control()) {
        format!("[{}]", quoted(name))
    } else {
        format!("['{name}']")
    }
}

/// Refuses each name whose first part no column can have. A key below a column can be any text.
pub fn check<'a>(names: impl Iterator<Item = &'a str>, notes: &mut Notes) {
    for name in names {
        let mut column = name.chars().take_while(|&c| c != '.');
        if !column.all(|c| c.is_alphanumeric() || " _-".contains(c)) {
            let reason = "a KQL column's name has only letters, digits, spaces, `_`, `.` and `-`";
            notes.add(Effect::Unsupported, reason, name);
        }
    }
}

fn quoted(text: &str) -> String {
    text::quoted(text, |control| format!(r"\u{:04x}", u32::from(control)))
}

/// Verbatim where that spares doubled backslashes.
pub fn string(text: &str) -> String {
    if has_char(text, |c| c == '\\') && !has_char(text, char::is_control) {
        if !has_char(text, |c| c == '"') {
            return ["@\"", text, "\""].concat();
        } else if !text.contains('\'') {
            return ["@'", text, "'"].concat();
        }
    }
    quoted(text)
}

/// A column, or for a dotted name a path into a dynamic column.
fn path(dotted: &str) -> String {
    let mut keys = dotted.split('.');
    below(name(keys.next().unwrap_or_default()), keys)
}

/// The value at a path of keys in a dynamic value.
fn below<'a>(mut value: String, keys: impl Iterator<Item = &'a str>) -> String {
    for key in keys {
        if is_bare(key) {
            value.push('.');
        }
        value.push_str(&name(key));
    }
    value
}

/// A field's value, uncast.
pub fn value(field: &Field) -> String {
    let Some(end) = field.container.filter(|&end| field.is_json_text && end <= field.name.len())
    else {
        return path(&field.name);
    };
    let (json, keys) = field.name.split_at(end);
    below(format!("parse_json({})", path(json)), keys.split('.').skip(1))
}
