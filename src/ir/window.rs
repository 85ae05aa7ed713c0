//! The ways to read a correlation's timespan.

use std::fmt;
use std::str::FromStr;

use crate::diagnostic::{Diagnostic, choose};

/// What a correlation's timespan means. It parses from the words that `--window` takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum WindowMode {
    /// The timespan that ends at each event
    #[default]
    Sliding,
    /// Clock buckets as long as the timespan
    Fixed,
    /// The whole searched range
    Range,
}

impl WindowMode {
    /// In the order of the variants.
    const NAMES: [(&str, Self); 3] =
        [("sliding", Self::Sliding), ("fixed", Self::Fixed), ("range", Self::Range)];
}

impl fmt::Display for WindowMode {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize].0)
    }
}

impl FromStr for WindowMode {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        choose("window mode", text, &Self::NAMES)
    }
}
