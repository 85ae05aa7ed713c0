//! Arguments that several commands take.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::builder::PossibleValue;

use super::report::Reporter;
use super::{examples, folder};
use crate::backends;
use crate::diagnostic::one_of;
use crate::ir::WindowMode;
use crate::link::{RuleId, RuleSet};
use crate::lower::Settings;
use crate::sigma::{Level, Status};
use crate::target::{Naming, Target};
use crate::workspace::{LoadedRules, Overrides, Project, Selection};

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
}

impl clap::ValueEnum for Target {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let Naming { name, aliases, description } = self.naming();
        Some(PossibleValue::new(name).aliases(aliases).help(description))
    }
}

#[derive(clap::Args)]
pub struct PathArgs {
    /// Rule files, folders, names of built-in rules, or `-` for standard input [default: the paths in
    /// sigc.yml, else ./rules, else the built-in library]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Use the rules, values, pipelines and target that sigc.yml gives this tenant
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub tenant: Vec<String>,
}

impl PathArgs {
    /// The project, or that of the one tenant that `--tenant` names.
    pub fn project(&self, overrides: Overrides) -> Result<Project> {
        let project = Project::open(Overrides { paths: self.paths.clone(), ..overrides })?;
        match &self.tenant[..] {
            [] => Ok(project),
            [only] => Ok(project.for_tenant(only)?),
            _ => bail!("this command takes one `--tenant`"),
        }
    }
}

/// What every command that gives rules a meaning takes.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct RuleArgs {
    #[command(flatten)]
    pub paths: PathArgs,
    /// Give a placeholder a value; `[a, b]` is a list
    #[arg(long, value_name = "NAME=VALUE", help_heading = "Rules")]
    pub set: Vec<String>,
    /// Read values and per-rule tuning from a file; a later file wins
    #[arg(long, value_name = "FILE", help_heading = "Rules")]
    pub values: Vec<PathBuf>,
    /// Rename fields and choose the index or table with a pipeline: a file, a built-in one, or
    /// `default` for the built-in ones that fit each rule [default for a query: the pipelines in sigc.yml, else
    /// `default`; `run` chooses by the event, and `test` uses none]
    #[arg(short, long, value_name = "NAME|FILE", help_heading = "Rules")]
    pub pipeline: Vec<String>,
    /// Keep the rules' own field names
    #[arg(long, conflicts_with = "pipeline", help_heading = "Rules")]
    pub without_pipeline: bool,
    /// What a correlation's timespan means
    #[arg(long, value_enum, default_value_t, help_heading = "Rules")]
    pub window: WindowMode,
    /// Read `{name}` in a string as text, unless its file declares that placeholder
    #[arg(long, help_heading = "Rules")]
    pub literal_braces: bool,
    /// Fail on warnings too, such as an approximate query
    #[arg(long, help_heading = "Rules")]
    pub strict: bool,
}

/// What `check` and `test` take, which a commit hook runs on a few of a project's files.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct ChangeArgs {
    /// Treat the paths as the files of a commit; with no path, look only for what a deletion broke
    #[arg(long)]
    pub changed: bool,
    #[command(flatten)]
    pub rules: RuleArgs,
}

#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct VersionArgs {
    #[arg(long, value_name = "X.Y", help = examples::TARGET_VERSION)]
    target_version: Option<String>,
}

impl VersionArgs {
    /// The version that was asked for, which one of the targets has to have.
    pub fn chosen(&self, targets: &[Target]) -> Result<Option<&'static str>> {
        let asked = self.target_version.as_ref();
        Ok(asked.map(|asked| backends::version(asked, targets)).transpose()?)
    }
}

/// What `compile`, `survey` and `selftest` take, which print queries for one target.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct QueryArgs {
    /// What to write the queries for [default: the tenant's target, else the one target in sigc.yml]
    #[arg(short, long, ignore_case = true)]
    pub target: Option<Target>,
    #[command(flatten)]
    version: VersionArgs,
    /// Print the queries as text to paste, or as JSON objects with their notes
    #[arg(short, long, value_enum, default_value_t)]
    pub format: Format,
}

impl QueryArgs {
    /// The target that was asked for, or else the only one that the project has.
    pub fn target(&self, project: &Project) -> Result<Target> {
        match (self.target, &project.config.targets[..]) {
            (Some(target), _) | (None, &[target]) => Ok(target),
            _ => bail!(choose_a_target()),
        }
    }

    /// Like `load`, with the settings fitted to the target and its version.
    pub fn load(
        &self,
        project: &Project,
        target: Target,
        native: bool,
        reporter: &mut Reporter,
    ) -> Result<(Settings, LoadedRules)> {
        let version = self.version.chosen(&[target])?;
        let (mut settings, loaded) = load(project, native, reporter)?;
        settings.version = version.or(settings.version);
        settings.pipelines.check(&target.backend().storage)?;
        Ok((settings, loaded))
    }
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Selection", about = None, long_about = None)]
pub struct SelectionArgs {
    /// Only rules of these levels
    #[arg(long = "level", value_name = "LEVEL", value_delimiter = ',', ignore_case = true)]
    levels: Vec<Level>,
    /// Only rules of this level or above
    #[arg(long, value_name = "LEVEL", ignore_case = true)]
    min_level: Option<Level>,
    /// Only rules with one of these statuses
    #[arg(long = "status", value_name = "STATUS", value_delimiter = ',', ignore_case = true)]
    statuses: Vec<Status>,
    /// Only rules with one of these tags or a tag beneath it; `*` is any text
    #[arg(long = "tag", value_name = "TAG", value_delimiter = ',')]
    tags: Vec<String>,
}

impl SelectionArgs {
    pub fn apply(&self, rules: &RuleSet) -> Vec<RuleId> {
        let Self { levels, min_level, statuses, tags } = self.clone();
        Selection { levels, min_level, statuses, tags }.apply(rules)
    }
}

impl ChangeArgs {
    /// Visits each project that the paths concern, without a tenant.
    pub fn each_project(
        &self,
        reporter: &mut Reporter,
        mut visit: impl FnMut(Project, &mut Reporter) -> Result<()>,
    ) -> Result<()> {
        let overrides = self.rules.overrides(reporter);
        if self.changed {
            folder::each_project(&overrides, reporter, visit)
        } else {
            visit(Project::open(overrides)?, reporter)
        }
    }
}

impl RuleArgs {
    pub fn project(&self, reporter: &mut Reporter) -> Result<Project> {
        let project = self.paths.project(self.overrides(reporter))?;
        reporter.tenant = project.tenant.clone();
        Ok(project)
    }

    pub fn overrides(&self, reporter: &mut Reporter) -> Overrides {
        reporter.strict = self.strict;
        let names_pipelines = self.without_pipeline || !self.pipeline.is_empty();
        Overrides {
            paths: self.paths.paths.clone(),
            values: self.values.clone(),
            set: self.set.clone(),
            pipelines: names_pipelines.then(|| self.pipeline.clone()),
            window: self.window,
            literal_braces: self.literal_braces,
            ..Overrides::default()
        }
    }
}

/// Loads a project's settings and rules, and reports the warnings that belong to no one rule.
/// `native` says whether hand-written queries count as a use of a value.
pub fn load(
    project: &Project,
    native: bool,
    reporter: &mut Reporter,
) -> Result<(Settings, LoadedRules)> {
    let (settings, loaded) = (project.settings()?, project.rules()?);
    reporter.origins(&loaded);
    let mut unused = project.unused_values(&settings, &loaded, native);
    unused.retain(|warning| !project.may_serve_another_tenant(warning));
    reporter.extend(loaded.warnings().chain(unused));
    Ok((settings, loaded))
}

/// What to tell a user who has named no target.
pub fn choose_a_target() -> String {
    let mut names = backends::ALL.map(|backend| backend.storage.name.to_owned());
    names[0].insert_str(0, "--target ");
    format!("choose a target with {}", one_of(names.iter().map(String::as_str)))
}
