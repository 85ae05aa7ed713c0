//! What every command starts from: `sigc.yml`, and the arguments that take precedence over it.

use std::path::{Path, PathBuf};

use super::config::Config;
use super::loader::{Inspect, LoadedRules, Purpose};
use super::roots::{Roots, real};
use super::tenant::naming;
use super::{Tenant, library, load_library};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::ir::WindowMode;
use crate::link::{RuleId, RuleSet};
use crate::lower::Settings;
use crate::pipeline::Pipelines;
use crate::source::SourceFile;

const DEFAULT_FOLDER: &str = "rules";

/// What one command asks for, on top of `sigc.yml`.
#[derive(Clone, Default)]
pub struct Overrides {
    /// Rule files and folders. With none, the project's own are meant.
    pub paths: Vec<PathBuf>,
    /// Values files, which are read after the project's.
    pub values: Vec<PathBuf>,
    /// Assignments as `NAME=VALUE`, which win over all files.
    pub set: Vec<String>,
    /// Pipelines in place of the project's. An empty list applies none.
    pub pipelines: Option<Vec<String>>,
    pub window: WindowMode,
    /// Patterns for rules and filters to leave out, beside a tenant's.
    pub exclude: Vec<String>,
    pub literal_braces: bool,
    /// Folders beneath this one that have their own `sigc.yml`, and so hold none of its rules.
    pub inner_projects: Vec<PathBuf>,
}

#[derive(Clone)]
pub struct Project {
    pub config: Config,
    pub overrides: Overrides,
    /// The tenant whose rules and settings these are. With none, they are the shared ones.
    pub tenant: Option<Tenant>,
}

impl Project {
    /// The project in the current folder, which need not have a `sigc.yml`.
    pub fn open(mut overrides: Overrides) -> Result<Self> {
        for path in &mut overrides.paths {
            if let Some(built_in) = library::in_place_of(path) {
                *path = built_in;
            }
        }
        Ok(Self { config: Config::load()?, overrides, tenant: None })
    }

    /// The project as one tenant has it.
    pub fn for_tenant(&self, name: &str) -> Result<Self> {
        let tenants = &self.config.tenants;
        let tenant = tenants.iter().find(|tenant| tenant.name == name).ok_or_else(|| {
            Diagnostic::new(Code::InvalidValue, format!("sigc.yml has no tenant `{name}`"))
                .suggest(name, tenants.iter().map(|tenant| tenant.name.as_str()))
        })?;
        let config = self.config.for_tenant(tenant).map_err(|it| naming(&[tenant], it))?;
        Ok(Self { config, overrides: self.overrides.clone(), tenant: Some(tenant.clone()) })
    }

    /// The project as each of these tenants has it. With no names, that is every tenant that the
    /// command's paths concern.
    pub fn for_tenants(&self, names: &[String]) -> Result<Vec<Self>> {
        names.iter().try_for_each(|name| self.for_tenant(name).map(drop))?;
        let all = self.config.tenants.iter().map(|tenant| &tenant.name);
        let wanted = all.filter(|name| names.is_empty() || names.contains(name));
        let mut projects = wanted.map(|name| self.for_tenant(name)).collect::<Result<Vec<_>>>()?;
        projects.retain(|project| !names.is_empty() || project.is_concerned());
        Ok(projects)
    }

    /// False if the command's paths, or else all of the project's rules, are other tenants'.
    pub fn is_concerned(&self) -> bool {
        let (paths, roots) = (self.paths(), self.roots());
        if paths.is_empty() {
            return self.tenant.is_some()
                || self.config.tenants.iter().all(|it| it.paths.is_empty());
        }
        paths.iter().any(|path| roots.other_owner(path).is_none())
    }

    /// A test of whether a file is for these rules. With `shared` false, only the tenant's own are.
    pub fn owns(&self, shared: bool) -> impl Fn(&Path) -> bool {
        let mut without_tenant = self.clone();
        without_tenant.config.own_paths.clear();
        let (roots, common) = (self.roots(), without_tenant.roots());
        move |path| {
            roots.other_owner(path).is_none() && (shared || common.other_owner(path).is_some())
        }
    }

    /// Reads the values and the pipelines.
    pub fn settings(&self) -> Result<Settings> {
        self.read_settings().map_err(|problem| self.naming_tenant(problem))
    }

    fn naming_tenant(&self, problem: Diagnostic) -> Diagnostic {
        naming(self.tenant.as_ref().as_slice(), problem)
    }

    fn read_settings(&self) -> Result<Settings> {
        let Self { config, overrides, tenant } = self;
        let version = tenant.as_ref().and_then(|tenant| tenant.version);
        let mut settings = Settings { window: overrides.window, version, ..Settings::default() };
        for path in config.values.iter().chain(&overrides.values) {
            settings.values.read(&SourceFile::read(path)?)?;
        }
        for assignment in &overrides.set {
            settings.values.set(assignment)?;
        }
        if let Some(names) = &overrides.pipelines {
            settings.use_pipelines(Pipelines::load(names)?);
        } else if !config.pipelines.is_empty() {
            settings.use_pipelines(Pipelines::of_project(&config.pipelines)?);
        }
        Ok(settings)
    }

    /// The rules that the paths name, with the project's filters and the rules that they refer to.
    /// Only those that the tenant takes give a query.
    pub fn rules(&self) -> Result<LoadedRules> {
        let mut loaded = self.offered_rules()?;
        let declined = self.narrow(&mut loaded);
        loaded.affected.retain(|id| declined.binary_search(id).is_err());
        Ok(loaded)
    }

    /// The same, before the tenant's selection and the exclusions take any rule away.
    pub fn offered_rules(&self) -> Result<LoadedRules> {
        let (paths, roots) = (self.paths(), self.roots());
        if paths.is_empty() && self.config.library != Some(false) {
            return Ok(self.with_exclusions(LoadedRules::library(load_library())));
        }
        if !self.is_concerned() {
            self.refuse_foreign_paths(&roots)?;
        }
        let mut loaded = self.load(&paths, Purpose::Use)?;
        if loaded.named.is_empty() {
            return Err(self.naming_tenant(no_rules(&paths)));
        }
        loaded.is_whole = self.overrides.paths.is_empty();
        Ok(self.with_exclusions(loaded))
    }

    fn refuse_foreign_paths(&self, roots: &Roots) -> Result<()> {
        self.overrides.paths.iter().try_for_each(|path| {
            let Some(owner) = roots.other_owner(path) else { return Ok(()) };
            let message = format!("`{}` belongs to the tenant `{owner}`", path.display());
            Err(Diagnostic::new(Code::InvalidValue, message)
                .help(format!("use `--tenant {owner}`")))
        })
    }

    fn with_exclusions(&self, mut loaded: LoadedRules) -> LoadedRules {
        for pattern in self.tenant.iter().flat_map(|tenant| &tenant.exclude) {
            loaded.exclude(pattern, Some(&pattern.span));
        }
        self.overrides.exclude.iter().for_each(|pattern| loaded.exclude(pattern, None));
        loaded
    }

    /// The rules that fit the tenant's selection, in order.
    pub fn selected(&self, rules: &RuleSet) -> Vec<RuleId> {
        match &self.tenant {
            Some(tenant) => tenant.selection.apply(rules),
            None => rules.outputs().collect(),
        }
    }

    /// Keeps the rules that are excluded or not selected from giving a query, and returns them.
    pub fn narrow(&self, loaded: &mut LoadedRules) -> Vec<RuleId> {
        let selected = self.selected(&loaded.rules);
        let is_declined =
            |id: &RuleId| loaded.excluded.contains(id) || selected.binary_search(id).is_err();
        let declined: Vec<_> = loaded.rules.outputs().filter(is_declined).collect();
        declined.iter().for_each(|&id| loaded.rules.rules[id].is_output = false);
        loaded.is_whole &= declined.is_empty();
        declined
    }

    /// The rules that a change to the paths may have broken, before `narrow`. The paths of a commit
    /// may have been deleted, and may be none at all.
    pub fn changed_rules(&self, is_commit: bool, inspect: Inspect) -> Result<LoadedRules> {
        let roots = self.roots();
        let mut paths = if is_commit { self.overrides.paths.clone() } else { self.paths() };
        paths.retain(|path| !is_commit || path.exists());
        if !self.overrides.paths.is_empty() && paths.iter().any(|it| self.config.depends_on(it)) {
            paths.retain(|path| !roots.paths.iter().any(|root| path.starts_with(root)));
            paths.extend(roots.paths.clone());
        } else if !is_commit && (paths.is_empty() || !self.is_concerned()) {
            return self.offered_rules();
        }
        let loaded = self.load(&paths, Purpose::Verify { is_commit, inspect })?;
        match paths.iter().find(|path| path.is_dir()) {
            Some(folder) if loaded.rules.rules.is_empty() && !is_commit => {
                Err(no_rules(std::slice::from_ref(folder)))
            }
            _ => Ok(self.with_exclusions(loaded)),
        }
    }

    /// Warnings for the values, states and exclusions that have no effect. The project's values are
    /// for all of its rules, so they count only when all are loaded.
    /// `native` says whether hand-written queries are a use. Faults in pipelines come with them.
    pub fn unused_values(
        &self,
        settings: &Settings,
        loaded: &LoadedRules,
        native: bool,
    ) -> Vec<Diagnostic> {
        let is_projects = |span: &Span| self.config.values.iter().any(|it| it == span.file.path());
        let mut unused = settings.values.unused(&loaded.rules, native);
        unused.retain(|warning| loaded.is_whole || !warning.span().is_some_and(is_projects));
        unused.extend(settings.pipelines.unread_state());
        unused.extend(settings.pipelines.warnings());
        unused.extend(loaded.idle_exclusions.iter().cloned());
        unused
    }

    /// Whether it is the warning of a shared value, which a rule of another tenant may yet use.
    pub fn may_serve_another_tenant(&self, warning: &Diagnostic) -> bool {
        let Config { values, tenants, .. } = &self.config;
        let shared = &values[..values.len() - self.tenant.as_ref().map_or(0, |it| it.values.len())];
        warning.code == Code::UnusedValue
            && tenants.iter().any(|it| !it.paths.is_empty() || it.library.is_some())
            && warning.span().is_some_and(|span| shared.iter().any(|it| it == span.file.path()))
    }

    /// The folder for a new shared rule.
    pub fn rule_folder(&self) -> PathBuf {
        let folder = self.config.paths.iter().find(|path| path.is_dir());
        folder.cloned().unwrap_or_else(|| DEFAULT_FOLDER.into())
    }

    fn load(&self, paths: &[PathBuf], purpose: Purpose) -> Result<LoadedRules> {
        let mut loaded = LoadedRules::load(paths, &self.roots(), purpose)?;
        if self.config.literal_braces || self.overrides.literal_braces {
            loaded.rules.keep_braces_as_text();
        }
        Ok(loaded)
    }

    /// The paths that were given or are implied. With none, the built-in library is meant.
    pub fn paths(&self) -> Vec<PathBuf> {
        let given = &self.overrides.paths;
        if given.is_empty() { self.declared_paths() } else { given.clone() }
    }

    /// The paths in `sigc.yml`, else `./rules` if that exists, with the tenant's and the library.
    fn declared_paths(&self) -> Vec<PathBuf> {
        let mut paths = self.config.paths.clone();
        if paths.is_empty() && Path::new(DEFAULT_FOLDER).is_dir() {
            paths.push(DEFAULT_FOLDER.into());
        }
        paths.extend(self.config.own_paths.iter().cloned());
        paths.extend((self.config.library == Some(true)).then(|| library::ROOT.into()));
        paths
    }

    /// A repository that does not say where its rules are may have them anywhere.
    fn roots(&self) -> Roots {
        let mut paths = self.declared_paths();
        let is_declared = !paths.is_empty();
        if !is_declared && (self.config.path.is_some() || Path::new(".git").exists()) {
            paths.push(".".into());
        }
        let foreign = self.config.tenants.iter().flat_map(|tenant| {
            tenant.paths.iter().map(|path| (real(Path::new(path.as_str())), tenant.name.clone()))
        });
        let inner: Vec<_> = self.overrides.inner_projects.iter().map(|it| real(it)).collect();
        paths.retain(|path| !inner.iter().any(|folder| real(path).starts_with(folder)));
        let inner = inner.into_iter().map(|folder| (folder.clone(), folder.display().to_string()));
        Roots::new(paths, is_declared, foreign.chain(inner).collect())
    }
}

fn no_rules(paths: &[PathBuf]) -> Diagnostic {
    if paths.is_empty() {
        return Diagnostic::new(Code::NotARule, "the project has no rules")
            .help("list `paths` in sigc.yml, or set `library: true`");
    }
    let paths: Vec<_> = paths.iter().map(|path| format!("`{}`", path.display())).collect();
    Diagnostic::new(Code::NotARule, format!("no Sigma rules in {}", paths.join(", ")))
        .help("rules are read from .yml and .yaml files")
}
