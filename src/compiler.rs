//! The library's entry point.

use std::path::Path;

use crate::backends;
use crate::diagnostic::Diagnostic;
use crate::emit::Options;
use crate::ir::WindowMode;
use crate::link::RuleSet;
use crate::lower::Settings;
use crate::pipeline::Pipelines;
use crate::source::SourceFile;
use crate::target::Target;
use crate::workspace::{self, Compiled, Job};

/// Compiles Sigma rules for one target, with the values that it has been given.
#[derive(Clone, Debug)]
pub struct Compiler {
    pub(crate) target: Target,
    pub(crate) settings: Settings,
}

/// The outcome for a set of rules. One bad rule never stops the others.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compilation {
    /// One for each rule that gives a query or an error, in path order.
    pub rules: Vec<Compiled>,
    /// Warnings that belong to no one rule, such as a value that nothing uses.
    pub warnings: Vec<Diagnostic>,
}

impl Compiler {
    /// A compiler with sliding windows, the built-in pipelines and no values.
    pub fn new(target: Target) -> Self {
        Self { target, settings: Settings::default() }
    }

    /// Sets what a correlation's timespan means.
    #[must_use]
    pub fn window(mut self, window: WindowMode) -> Self {
        self.settings.window = window;
        self
    }

    /// Chooses the release to write for, as `--target-version` does. Fails if the target has no
    /// such version.
    pub fn target_version(mut self, version: &str) -> Result<Self, Diagnostic> {
        self.settings.version = Some(backends::version(version, &[self.target])?);
        Ok(self)
    }

    /// Gives a placeholder a value, as `--set` does. A value in brackets or quotes is read as YAML,
    /// and **`{file: PATH}` reads that file**. [`Self::set_value`] takes any text as it is.
    pub fn set(mut self, name: &str, value: &str) -> Result<Self, Diagnostic> {
        self.settings.values.set(&format!("{name}={value}"))?;
        Ok(self)
    }

    /// Gives a placeholder one value. Brackets, quotes and braces are part of it, and it never
    /// names a file. It is a number or a Boolean if it is spelled as one.
    #[must_use]
    pub fn set_value(mut self, name: &str, value: &str) -> Self {
        self.settings.values.assign(name, &[value], false);
        self
    }

    /// Gives a placeholder a list, whose members are taken as [`Self::set_value`] takes a value.
    #[must_use]
    pub fn set_list(mut self, name: &str, members: &[impl AsRef<str>]) -> Self {
        let members: Vec<_> = members.iter().map(AsRef::as_ref).collect();
        self.settings.values.assign(name, &members, true);
        self
    }

    /// Reads a values file, as `--values` does, and the list files that it names.
    pub fn values_file(mut self, path: impl AsRef<Path>) -> Result<Self, Diagnostic> {
        self.settings.values.read(&SourceFile::read(path.as_ref())?)?;
        Ok(self)
    }

    /// Takes the text of a values file. It reads no file, and fails if the text names one.
    pub fn values_text(mut self, yaml: &str) -> Result<Self, Diagnostic> {
        self.settings.values.read(&SourceFile::detached("<values>", yaml))?;
        Ok(self)
    }

    /// Replaces the pipelines, as `-p` does. Each name is `default`, a built-in pipeline, a file
    /// or a folder. With no names, rules keep their field names.
    pub fn pipelines(self, names: &[&str]) -> Result<Self, Diagnostic> {
        self.with_pipelines(Pipelines::load(names)?)
    }

    /// Replaces the pipelines with some in YAML text and the built-in ones of these names, such
    /// as `default`. They run by their `priority`, and at equal priority the texts run first, in
    /// their order. It reads no file, and fails if a text names one.
    pub fn pipelines_text(self, yamls: &[&str], built_in: &[&str]) -> Result<Self, Diagnostic> {
        let source = |(yaml, number): (&&str, usize)| {
            SourceFile::detached(&format!("<pipeline {number}>"), *yaml)
        };
        let sources: Vec<_> = yamls.iter().zip(1..).map(source).collect();
        self.with_pipelines(Pipelines::of_sources(&sources, built_in)?)
    }

    fn with_pipelines(mut self, pipelines: Pipelines) -> Result<Self, Diagnostic> {
        pipelines.check(&self.target.backend().storage)?;
        self.settings.use_pipelines(pipelines);
        Ok(self)
    }

    /// Compiles the documents of one rule file. It reads no file, so a rule that names one has
    /// an error.
    pub fn compile_text(&self, yaml: &str) -> Compilation {
        self.compile(&workspace::load_sources(&[SourceFile::detached("<text>", yaml)]))
    }

    /// Compiles files and folders together. Fails only if one of the paths does not exist.
    pub fn compile_paths(&self, paths: &[impl AsRef<Path>]) -> Result<Compilation, Diagnostic> {
        Ok(self.compile(&workspace::load(&workspace::find(paths)?)))
    }

    fn compile(&self, rules: &RuleSet) -> Compilation {
        let job = Job { rules, settings: &self.settings, target: self.target };
        let outputs: Vec<_> = rules.outputs().collect();
        Compilation {
            rules: workspace::parallel(&outputs, |&id| {
                job.describe(id, job.query(id, Options::default()))
            }),
            warnings: [
                rules.warnings.clone(),
                self.settings.values.unused(rules, false),
                self.settings.pipelines.warnings(),
            ]
            .concat(),
        }
    }
}
