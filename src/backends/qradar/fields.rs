//! The fields that every console has. All others are custom properties.

use std::sync::LazyLock;

use foldhash::HashMap;

use crate::ir::FieldType;

/// The built-in fields of the `events` database, and the functions that name their values.
const BUILT_IN: [(FieldType, &str); 4] = [
    (
        FieldType::Ip,
        "sourceip destinationip sourceaddress destinationaddress sourcev6 destinationv6 identityip \
         prenatsourceip prenatdestinationip postnatsourceip postnatdestinationip",
    ),
    (
        FieldType::Number,
        "sourceport destinationport prenatsourceport prenatdestinationport postnatsourceport \
         postnatdestinationport qid category highlevelcategory logsourceid devicetype eventcount \
         protocolid protocolconfigid magnitude severity credibility relevance duration domainid \
         collectorid processorid",
    ),
    (FieldType::Datetime, "starttime endtime devicetime"),
    (
        FieldType::String,
        "username sourcemac destinationmac identityhostname logsourceidentifier qideventid \
         qideventcategory eventdirection geographiclocation sourcegeographiclocation \
         destinationgeographiclocation adekey adevalue creeventlist devicegrouplist hasidentity \
         hasoffense hastlv iscreevent isduplicate islogonly istruncated isunparsed partialmatchlist \
         partialormatchlist pcappacket storedforperformance tlvs QIDNAME(qid) CATEGORYNAME(category) \
         LOGSOURCENAME(logsourceid) LOGSOURCETYPENAME(devicetype) PROTOCOLNAME(protocolid) UTF8(payload)",
    ),
];

/// `payload` is bytes, so a query reads it through this.
pub const PAYLOAD: &str = "UTF8(payload)";

/// Built-in names that other logs use for fields of their own.
pub const COMMON_WORDS: &[&str] = &[
    "category",
    "credibility",
    "duration",
    "endtime",
    "magnitude",
    "relevance",
    "severity",
    "starttime",
    "username",
];

static BY_NAME: LazyLock<HashMap<String, (&str, FieldType)>> = LazyLock::new(|| {
    let fields =
        BUILT_IN.iter().flat_map(|&(kind, names)| names.split(' ').map(move |it| (it, kind)));
    let fields = fields.map(|field| (field.0.to_ascii_lowercase(), field));
    fields.chain([("payload".into(), (PAYLOAD, FieldType::String))]).collect()
});

/// The built-in field that a name stands for, in any case.
pub fn find(name: &str) -> Option<&'static str> {
    BY_NAME.get(&name.to_ascii_lowercase()).map(|field| field.0)
}

/// The type of the built-in field that is spelled just so.
pub fn built_in(name: &str) -> Option<FieldType> {
    static TYPES: LazyLock<HashMap<&str, FieldType>> =
        LazyLock::new(|| BY_NAME.values().copied().collect());
    TYPES.get(name).copied()
}

/// For a field that holds IPv4 only, the one that holds an address of either version.
pub fn of_either_version(name: &str) -> Option<&'static str> {
    match name {
        "sourceip" => Some("sourceaddress"),
        "destinationip" => Some("destinationaddress"),
        _ => None,
    }
}

/// Whether QRadar puts the sender's address there when an event has none.
pub fn is_always_filled(name: &str) -> bool {
    matches!(name, "sourceip" | "destinationip" | "sourceaddress" | "destinationaddress")
}
