//! The pipelines under `backends/`. Each is parsed once, when a rule first needs it.

use std::path::Path;
use std::sync::{Arc, LazyLock, OnceLock};

use foldhash::HashMap;
use include_dir::File;

use super::file::Pipeline;
use super::form::Form;
use super::read::logsource;
use crate::diagnostic::{Code, Diagnostic, Name, Result};
use crate::sigma::LogSource;
use crate::source::SourceFile;
use crate::source::embedded::{self, BACKENDS, COMMON};
use crate::yaml::{self, Node};

pub struct BuiltIn {
    pub name: &'static str,
    /// `None` if it serves every target.
    pub backend: Option<&'static str>,
    file: &'static File<'static>,
    parsed: OnceLock<Result<Pipeline>>,
    /// The part of it that stands before its steps.
    head: OnceLock<Result<Pipeline>>,
}

pub static BUILT_INS: LazyLock<Vec<BuiltIn>> = LazyLock::new(|| {
    let built_in = |(backend, file): (&'static str, &'static File)| {
        Some(BuiltIn {
            name: file.path().file_stem()?.to_str()?,
            backend: Some(backend).filter(|backend| *backend != COMMON),
            file,
            parsed: OnceLock::new(),
            head: OnceLock::new(),
        })
    };
    embedded::files_in("pipelines").filter_map(built_in).collect()
});

fn source(file: &File) -> Arc<SourceFile> {
    let path = Path::new("backends").join(file.path());
    SourceFile::new(path, file.contents_utf8().unwrap_or_default())
}

impl BuiltIn {
    pub fn named(name: &str) -> Option<&'static Self> {
        static BY_NAME: LazyLock<HashMap<&str, &BuiltIn>> =
            LazyLock::new(|| BUILT_INS.iter().map(|built_in| (built_in.name, built_in)).collect());
        BY_NAME.get(name).copied()
    }

    /// The one that a file names.
    pub fn required(name: &Name) -> Result<&'static Self> {
        Self::named(name).ok_or_else(|| {
            Diagnostic::new(
                Code::UnknownPipeline,
                format!("no built-in pipeline is called `{name}`"),
            )
            .at(&name.span)
            .suggest(name, BUILT_INS.iter().map(|built_in| built_in.name))
        })
    }

    pub fn pipeline(&self) -> Result<&Pipeline> {
        let parsed = self.parsed.get_or_init(|| Pipeline::parse(&source(self.file)));
        parsed.as_ref().map_err(Clone::clone)
    }

    /// An error if it is for another target.
    pub fn require(&self, backend: &str) -> Result<()> {
        let Some(own) = self.backend.filter(|own| *own != backend) else {
            return Ok(());
        };
        let message = format!("the pipeline `{}` is for {own}, not {backend}", self.name);
        Err(Diagnostic::new(Code::UnknownPipeline, message)
            .help("`sigc list pipelines` shows each one's target"))
    }
}

/// Each form that a built-in pipeline recognises, after that pipeline's name and backend.
pub fn forms() -> Result<Vec<(&'static str, Option<&'static str>, &'static Form)>> {
    let mut forms = Vec::new();
    for built_in in BUILT_INS.iter() {
        // A run needs the forms of all pipelines, but the steps of few.
        let text = built_in.file.contents_utf8().unwrap_or_default();
        let head = text.split_once("\ntransformations:").map_or(text, |(head, _)| head);
        if !head.contains("\nrecognise:") {
            continue;
        }
        let parse = || Pipeline::parse(&SourceFile::new(built_in.name, head));
        let own = built_in.head.get_or_init(parse).as_ref().map_err(Clone::clone)?.forms.iter();
        forms.extend(own.map(|form| (built_in.name, built_in.backend, form)));
    }
    Ok(forms)
}

/// An entry of a backend's `defaults.yml`.
pub struct Preset {
    pub logsource: LogSource,
    pub pipelines: Vec<&'static BuiltIn>,
}

/// The entries of a backend's `defaults.yml`, read when a rule first needs them.
pub struct Presets(OnceLock<Result<Vec<Preset>>>);

impl Presets {
    pub const fn new() -> Self {
        Self(OnceLock::new())
    }

    pub(super) fn of(&self, backend: &str) -> Result<&[Preset]> {
        self.0.get_or_init(|| read_presets(backend)).as_deref().map_err(Clone::clone)
    }
}

fn read_presets(backend: &str) -> Result<Vec<Preset>> {
    let Some(file) = BACKENDS.get_file(format!("{backend}/defaults.yml")).map(source) else {
        return Ok(Vec::new());
    };
    let preset = |node: &Node| {
        let map = node.record(&["category", "product", "service", "use"])?;
        Ok(Preset {
            logsource: logsource(map)?,
            pipelines: map.each("use", |name| BuiltIn::required(&name.name()?))?,
        })
    };
    yaml::document(&file)?.items().iter().map(preset).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_stands_before_the_steps() {
        let whole = BUILT_INS.iter().map(|built_in| built_in.pipeline().unwrap().forms.len());
        assert_eq!(forms().unwrap().len(), whole.sum::<usize>());
    }
}
