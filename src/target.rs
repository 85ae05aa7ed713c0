//! The names of the targets and their query languages. `backends` says what each one does.

use std::fmt;
use std::str::FromStr;

use crate::diagnostic::{Diagnostic, choose};

/// What to compile for. It parses from the names that `--target` takes, in any case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Target {
    /// Splunk SPL
    Splunk,
    /// Microsoft Sentinel KQL
    Sentinel,
    /// Elastic EQL where that is exact, else ES|QL
    Elastic,
    /// Elastic EQL only
    Eql,
    /// Elastic ES|QL only
    Esql,
    /// IBM QRadar AQL
    Qradar,
}

/// The language of a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Language {
    /// Splunk's Search Processing Language
    Spl,
    /// The Kusto Query Language
    Kql,
    /// Elastic's Event Query Language
    Eql,
    /// The Elasticsearch Query Language, ES|QL
    Esql,
    /// QRadar's Ariel Query Language
    Aql,
}

/// How the command line and `sigc.yml` speak of a target.
pub(crate) struct Naming {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub description: &'static str,
}

impl Target {
    pub(crate) const ALL: [Self; 6] =
        [Self::Splunk, Self::Sentinel, Self::Elastic, Self::Eql, Self::Esql, Self::Qradar];

    pub(crate) fn naming(self) -> Naming {
        let (name, aliases, description): (_, &[_], _) = match self {
            Self::Splunk => ("splunk", &["spl"], "Splunk SPL"),
            Self::Sentinel => ("sentinel", &["kql", "kusto"], "Microsoft Sentinel KQL"),
            Self::Elastic => ("elastic", &[], "Elastic EQL where that is exact, else ES|QL"),
            Self::Eql => ("eql", &[], "Elastic EQL only"),
            Self::Esql => ("esql", &[], "Elastic ES|QL only"),
            Self::Qradar => ("qradar", &["aql"], "IBM QRadar AQL"),
        };
        Naming { name, aliases, description }
    }

    /// The target with this name or alias, in any case.
    pub(crate) fn named(name: &str) -> Option<Self> {
        name.parse().ok()
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.naming().name)
    }
}

impl FromStr for Target {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        let has_alias =
            |target: &Self| target.naming().aliases.iter().any(|it| it.eq_ignore_ascii_case(text));
        match Self::ALL.into_iter().find(has_alias) {
            Some(target) => Ok(target),
            None => choose("target", text, &Self::ALL.map(|target| (target.naming().name, target))),
        }
    }
}

impl Language {
    /// In the order of the variants.
    const NAMES: [(&str, Self); 5] = [
        ("spl", Self::Spl),
        ("kql", Self::Kql),
        ("eql", Self::Eql),
        ("esql", Self::Esql),
        ("aql", Self::Aql),
    ];
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize].0)
    }
}

impl FromStr for Language {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        choose("language", text, &Self::NAMES)
    }
}
