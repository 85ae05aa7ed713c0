//! The `tenants` of `sigc.yml`: the sites that each get a pack.

use std::collections::HashSet;

use super::Selection;
use super::config::target;
use crate::backends;
use crate::diagnostic::{Code, Diagnostic, Name, Result};
use crate::sigma::{Level, Status};
use crate::target::Target;
use crate::yaml::{Entry, Node};

const KEYS: &[&str] = &[
    "target",
    "version",
    "paths",
    "library",
    "values",
    "pipelines",
    "level",
    "min_level",
    "status",
    "tag",
    "exclude",
    "enable",
    "dry_run_mode",
    "templates",
];

const LONGEST_NAME: usize = 40;

/// What the rules do once they are installed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Mode {
    Disabled,
    /// They run, and raise no notable or incident.
    DryRun,
    Enabled,
}

impl Mode {
    /// The mode that the switches `enable` and `dry_run_mode` ask for, if either is on.
    pub fn of_flags(enable: bool, dry_run_mode: bool) -> Option<Self> {
        enable.then_some(Self::Enabled).or(dry_run_mode.then_some(Self::DryRun))
    }
}

#[derive(Clone, Debug)]
pub struct Tenant {
    /// The name is also that of the pack's folder, and part of the names inside the pack.
    pub name: String,
    pub target: Target,
    /// The release of the SIEM to write for.
    pub version: Option<&'static str>,
    /// The rules and filters that only it has.
    pub paths: Vec<Name>,
    /// Whether it has the built-in library, whatever the project says.
    pub library: Option<bool>,
    pub selection: Selection,
    /// Files that are read after the project's.
    pub values: Vec<Name>,
    /// Pipelines that replace the project's.
    pub pipelines: Vec<Name>,
    /// Ids, names or file stems of rules and filters.
    pub exclude: Vec<Name>,
    pub mode: Option<Mode>,
    pub templates: Option<Name>,
}

impl Tenant {
    /// The same problem, as this tenant's.
    pub fn owning(&self, problem: Diagnostic) -> Diagnostic {
        naming(&[self], problem)
    }

    /// The way forward when it lacks a value.
    fn where_values_go(&self) -> String {
        match self.values.last() {
            Some(file) => format!("the values of `{}` are in `{file}`", self.name),
            None => format!("`{}` has no values file; name one under its `values`", self.name),
        }
    }
}

/// The same problem, with the tenants that have it.
pub(super) fn naming(tenants: &[&Tenant], mut problem: Diagnostic) -> Diagnostic {
    if problem.code == Code::UnboundPlaceholder {
        problem.help.extend(tenants.iter().map(|tenant| tenant.where_values_go()));
    }
    let names: Vec<_> = tenants.iter().map(|tenant| format!("`{}`", tenant.name)).collect();
    match &names[..] {
        [] => {}
        [only] => problem.message += &format!(" (tenant {only})"),
        _ => problem.message += &format!(" (tenants {})", names.join(", ")),
    }
    problem
}

pub fn tenants(node: &Node) -> Result<Vec<Tenant>> {
    let mut seen = HashSet::new();
    let read = |entry: &Entry| {
        let name = entry.key();
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_".contains(c);
        let problem = |message| entry.key.error(Code::InvalidValue, message);
        if !name.starts_with(|c: char| c.is_ascii_alphanumeric())
            || !name.chars().all(is_plain)
            || name.len() > LONGEST_NAME
        {
            let help = format!("use up to {LONGEST_NAME} ASCII letters, digits, `-` and `_`");
            return Err(problem(format!("`{name}` cannot name a tenant's folder")).help(help));
        }
        if !seen.insert(name.to_lowercase().replace('-', "_")) {
            let message = format!("`{name}` is too like the name of another tenant");
            return Err(problem(message).help("case, `-` and `_` do not tell two packs apart"));
        }
        tenant(entry)
    };
    node.map()?.entries.iter().map(read).collect()
}

fn tenant(entry: &Entry) -> Result<Tenant> {
    let map = entry.value.record(KEYS)?;
    let flag = |key| Ok(map.optional(key, Node::boolean)?.unwrap_or(false));
    let (enable, dry_run_mode) = (flag("enable")?, flag("dry_run_mode")?);
    if enable && dry_run_mode {
        let message = "a tenant has `enable` or `dry_run_mode`, not both";
        return Err(entry.key.error(Code::InvalidValue, message));
    }
    let target = target(map.require("target")?)?;
    let version = |node: &Node| {
        backends::version(node.text()?, &[target]).map_err(|problem| problem.at(&node.span()))
    };
    let level = |node: &Node| node.choice("level", &Level::NAMES);
    Ok(Tenant {
        name: entry.key().to_owned(),
        target,
        version: map.optional("version", version)?,
        paths: map.each("paths", Node::name)?,
        library: map.optional("library", Node::boolean)?,
        selection: Selection {
            levels: map.each("level", level)?,
            min_level: map.optional("min_level", level)?,
            statuses: map.each("status", |node| node.choice("status", &Status::NAMES))?,
            tags: map.each("tag", |node| node.text().map(String::from))?,
        },
        values: map.each("values", Node::name)?,
        pipelines: map.each("pipelines", Node::name)?,
        exclude: map.each("exclude", Node::name)?,
        mode: Mode::of_flags(enable, dry_run_mode),
        templates: map.optional("templates", Node::name)?,
    })
}
