//! What a document says about itself.

use std::fmt;

use crate::diagnostic::Name;

#[derive(Clone, Debug)]
pub struct Metadata {
    pub title: Name,
    pub id: Option<Name>,
    pub name: Option<Name>,
    pub status: Option<Status>,
    pub level: Option<Level>,
    pub description: Option<String>,
    pub author: Option<String>,
    pub license: Option<String>,
    /// With `-` between the parts, also when written with `/`. It need not be a real date.
    pub date: Option<Name>,
    pub modified: Option<Name>,
    pub references: Vec<String>,
    pub tags: Vec<Name>,
    pub falsepositives: Vec<String>,
    pub fields: Vec<String>,
    /// Every other top-level key: `related`, `taxonomy`, `scope` and custom ones.
    pub other: Vec<(Name, serde_json::Value)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Level {
    Informational,
    Low,
    Medium,
    High,
    Critical,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Status {
    Stable,
    Test,
    Experimental,
    Deprecated,
    Unsupported,
}

impl Level {
    /// In the order of the variants.
    pub const NAMES: [(&str, Level); 5] = [
        ("informational", Level::Informational),
        ("low", Level::Low),
        ("medium", Level::Medium),
        ("high", Level::High),
        ("critical", Level::Critical),
    ];
}

impl Status {
    /// In the order of the variants.
    pub const NAMES: [(&str, Status); 5] = [
        ("stable", Status::Stable),
        ("test", Status::Test),
        ("experimental", Status::Experimental),
        ("deprecated", Status::Deprecated),
        ("unsupported", Status::Unsupported),
    ];
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize].0)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize].0)
    }
}
