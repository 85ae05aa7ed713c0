//! `sigc.yml`, the settings of a rule repository.

use std::path::{Path, PathBuf};

use super::tenant::{Tenant, tenants};
use super::{library, root, without_dot};
use crate::diagnostic::{Diagnostic, Name, Result};
use crate::source::SourceFile;
use crate::target::Target;
use crate::yaml::{self, Node};

const KEYS: &[&str] = &[
    "paths",
    "library",
    "targets",
    "values",
    "pipelines",
    "ignore",
    "literal_braces",
    "output",
    "templates",
    "tenants",
];

#[derive(Clone, Debug, Default)]
pub struct Config {
    /// The file, if there is one.
    pub path: Option<PathBuf>,
    pub paths: Vec<PathBuf>,
    /// The rules and filters of the tenant that these settings are for.
    pub own_paths: Vec<PathBuf>,
    /// Whether the built-in library stands beside the project's rules, if the file says.
    pub library: Option<bool>,
    pub targets: Vec<Target>,
    /// Values files.
    pub values: Vec<PathBuf>,
    /// Names or files.
    pub pipelines: Vec<Name>,
    /// Codes or names of lints to silence.
    pub ignore: Vec<Name>,
    /// Whether an undeclared `{name}` in a string is text.
    pub literal_braces: bool,
    /// The folder that holds a folder for each pack.
    pub output: Option<PathBuf>,
    pub templates: Option<PathBuf>,
    pub tenants: Vec<Tenant>,
}

impl Config {
    /// The settings in the current folder, or none.
    pub(super) fn load() -> Result<Self> {
        let Some(path) = root::settings_in(Path::new("")) else {
            return Ok(Self::default());
        };
        let file = SourceFile::read(&path)?;
        let root = yaml::document(&file)?;
        let map = root.record(KEYS)?;
        Ok(Self {
            path: Some(path),
            paths: map.each("paths", |node| rule_path(&node.name()?))?,
            own_paths: Vec::new(),
            library: map.optional("library", Node::boolean)?,
            targets: map.each("targets", target)?,
            values: map.each("values", existing_path)?,
            pipelines: map.each("pipelines", Node::name)?,
            ignore: map.each("ignore", Node::name)?,
            literal_braces: map.optional("literal_braces", Node::boolean)?.unwrap_or_default(),
            output: map.optional("output", Node::text)?.map(PathBuf::from),
            templates: map.optional("templates", existing_path)?,
            tenants: map.optional("tenants", tenants)?.unwrap_or_default(),
        })
    }

    /// Whether a file holds these settings, or values or a pipeline that they name.
    pub fn depends_on(&self, file: &Path) -> bool {
        let pipelines = self.pipelines.iter().map(|name| Path::new(name.as_str()));
        let mut own = self.path.iter().chain(&self.values).map(PathBuf::as_path).chain(pipelines);
        own.any(|path| without_dot(file).starts_with(without_dot(path)))
    }

    /// The settings as one tenant has them, with nothing of any other.
    pub(super) fn for_tenant(&self, tenant: &Tenant) -> Result<Self> {
        let mut config = self.clone();
        config.targets = vec![tenant.target];
        config.library = tenant.library.or(self.library);
        config.own_paths = tenant.paths.iter().map(rule_path).collect::<Result<_>>()?;
        for path in &tenant.values {
            config.values.push(existing(path)?);
        }
        if !tenant.pipelines.is_empty() {
            config.pipelines.clone_from(&tenant.pipelines);
        }
        if let Some(folder) = &tenant.templates {
            config.templates = Some(existing(folder)?);
        }
        Ok(config)
    }
}

fn rule_path(name: &Name) -> Result<PathBuf> {
    library::in_place_of(Path::new(name.as_str())).map_or_else(|| existing(name), Ok)
}

fn existing_path(node: &Node) -> Result<PathBuf> {
    existing(&node.name()?)
}

fn existing(name: &Name) -> Result<PathBuf> {
    let path = PathBuf::from(name.as_str());
    match path.metadata() {
        Ok(_) => Ok(path),
        Err(error) => Err(crate::source::unreadable(&path, &error).at(&name.span)),
    }
}

pub(super) fn target(node: &Node) -> Result<Target> {
    node.text()?.parse().map_err(|problem: Diagnostic| problem.at(&node.span()))
}
