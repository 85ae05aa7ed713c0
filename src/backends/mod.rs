//! All code that knows one SIEM, in a folder for each.
//!
//! A *backend* is a SIEM, and a *language* one of its query languages. A *target* is what a user
//! asks for: a backend, and the languages to try. The shared stages ask these descriptions what a
//! SIEM can do. No field has a default, so the compiler lists what a new backend lacks.

mod elastic;
mod qradar;
mod sentinel;
mod splunk;
mod versions;

pub use versions::{Versions, version};

use crate::emit::Emitter;
use crate::pipeline::Storage;
use crate::target::{Language, Target};
use crate::values::Native;

pub struct Backend {
    /// How the SIEM stores events, which is what pipelines need to know.
    pub storage: Storage,
    /// The hand-written query that a rule may hold for the SIEM.
    pub native: Option<Native>,
    /// The releases that queries can be written for, if they differ.
    pub versions: Option<Versions>,
    #[cfg(feature = "cli")]
    pub commands: Commands,
}

/// What the commands other than `compile` need to know of a SIEM.
#[cfg(feature = "cli")]
pub struct Commands {
    /// What the SIEM installs, and its limits.
    pub pack: crate::pack::Format,
    /// How it counts the events that a site has.
    pub survey: crate::survey::Surveyor,
    /// How a user tries a query on the SIEM itself.
    pub selftest: crate::selftest::Format,
    /// What the SIEM puts around the events that it exports.
    pub export: Option<crate::events::Export>,
}

pub static ALL: [&Backend; 4] =
    [&splunk::BACKEND, &sentinel::BACKEND, &elastic::BACKEND, &qradar::BACKEND];

/// Every kind of hand-written query that a rule may hold.
pub fn natives() -> impl Iterator<Item = &'static Native> {
    ALL.iter().filter_map(|backend| backend.native.as_ref())
}

impl Target {
    pub(crate) fn backend(self) -> &'static Backend {
        match self {
            Target::Splunk => &splunk::BACKEND,
            Target::Sentinel => &sentinel::BACKEND,
            Target::Elastic | Target::Eql | Target::Esql => &elastic::BACKEND,
            Target::Qradar => &qradar::BACKEND,
        }
    }

    /// The languages to try, the preferred one first.
    pub(crate) fn languages(self) -> &'static [Language] {
        match self {
            Target::Splunk => &[Language::Spl],
            Target::Sentinel => &[Language::Kql],
            Target::Elastic => &[Language::Eql, Language::Esql],
            Target::Eql => &[Language::Eql],
            Target::Esql => &[Language::Esql],
            Target::Qradar => &[Language::Aql],
        }
    }
}

impl Language {
    pub(crate) fn emitter(self) -> &'static Emitter {
        match self {
            Language::Spl => &splunk::spl::EMITTER,
            Language::Kql => &sentinel::kql::EMITTER,
            Language::Eql => &elastic::eql::EMITTER,
            Language::Esql => &elastic::esql::EMITTER,
            Language::Aql => &qradar::aql::EMITTER,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_targets_backend_is_listed() {
        for target in Target::ALL {
            assert!(ALL.iter().any(|listed| std::ptr::eq(*listed, target.backend())), "{target}");
        }
    }

    #[test]
    fn text_cannot_end_its_comment() {
        let comment = |language: Language, text| language.emitter().comment(text);
        assert_eq!(comment(Language::Spl, "a``` | x"), "``` a''' | x ```");
        assert_eq!(comment(Language::Kql, "a\r\n| x\u{2028}y"), "// a | x y");
        assert_eq!(comment(Language::Aql, "a */* b"), "/* a * / * b */");
    }
}
