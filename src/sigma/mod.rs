//! Sigma documents as they are written, with the place of each part.

mod braces;
mod correlation;
mod detection;
mod extension;
mod metadata;
mod modifier;
mod search;
mod value;

use std::sync::Arc;

pub use correlation::*;
pub use detection::*;
pub use extension::*;
pub use metadata::*;
pub use modifier::Modifier;
pub use search::*;
pub use value::*;

use crate::diagnostic::{Diagnostic, Name, Span};

#[derive(Clone, Debug)]
pub struct Document {
    pub meta: Box<Metadata>,
    pub body: Body,
    /// What stands under `sigc:`. All the documents without that key share one.
    pub extension: Arc<Extension>,
    /// The hand-written queries, each with the key that it stands under.
    pub native: Vec<(&'static str, Name)>,
    /// The byte of its file at which it begins.
    pub offset: usize,
    /// What every command that loads it warns of.
    pub warnings: Vec<Diagnostic>,
    /// Errors in its metadata, which stop no query.
    pub faults: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
pub enum Body {
    Rule(Rule),
    Correlation(Box<Correlation>),
    Filter(Box<Filter>),
    Broken(Broken),
}

/// A document with errors. Its title is empty if none could be read.
#[derive(Clone, Debug, Default)]
pub struct Broken {
    pub problems: Vec<Diagnostic>,
    /// The rules that it refers to, as far as they could be read.
    pub references: Vec<Name>,
    pub is_filter: bool,
    /// Whether enough was read to tell that it changes no rule but those that it refers to.
    pub is_contained: bool,
}

/// A plain rule.
#[derive(Clone, Debug)]
pub struct Rule {
    pub logsource: LogSource,
    pub detection: Detection,
}

#[derive(Clone, Debug)]
pub struct Filter {
    pub logsource: LogSource,
    /// Empty for `rules: any`, which is every rule of the log source.
    pub rules: Vec<Name>,
    pub detection: Detection,
}

/// In lower case.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct LogSource {
    pub category: Option<String>,
    pub product: Option<String>,
    pub service: Option<String>,
}

impl LogSource {
    /// Whether `other` has each part that this one names.
    pub fn covers(&self, other: &LogSource) -> bool {
        let mut parts = self.parts().into_iter().zip(other.parts());
        parts.all(|(own, theirs)| own.is_none() || own == theirs)
    }

    pub fn parts(&self) -> [Option<&str>; 3] {
        [&self.product, &self.category, &self.service].map(Option::as_deref)
    }
}

impl Document {
    pub fn correlation(&self) -> Option<&Correlation> {
        match &self.body {
            Body::Correlation(correlation) => Some(correlation),
            _ => None,
        }
    }

    pub fn detection(&self) -> Option<&Detection> {
        match &self.body {
            Body::Rule(rule) => Some(&rule.detection),
            Body::Filter(filter) => Some(&filter.detection),
            _ => None,
        }
    }

    /// Where problems of the whole document are shown: its title.
    pub fn span(&self) -> &Span {
        &self.meta.title.span
    }
}
