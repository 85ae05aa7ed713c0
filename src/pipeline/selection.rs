//! Which pipelines run for a target, and in what order.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use serde_json::{Map, Value};

use super::apply::run::Run;
use super::apply::walk::Walk;
use super::builtin::{BUILT_INS, BuiltIn};
use super::file::{DEFAULT, Pipeline};
use super::output::Facts;
use super::rule::{Context, Mapped, Read};
use super::storage::Storage;
use crate::diagnostic::{Code, Diagnostic, Name, Result, Span};
use crate::sigma::Search;
use crate::source::{self, SourceFile};
use crate::values::Variables;

/// It runs first, when the fields that an alert shows are asked for.
const ENTITIES: &str = "entities";
/// The defaults run after every other pipeline of this priority.
const DEFAULT_PRIORITY: i64 = 10;

/// The pipelines that were asked for, in the order in which they run.
#[derive(Clone)]
pub struct Pipelines {
    stages: Vec<Stage>,
    /// A project's pipelines are for its targets. Each applies only where it fits, and none to a
    /// rule that is run on exported events.
    is_projects: bool,
}

#[derive(Clone)]
enum Stage {
    File(Arc<Pipeline>),
    BuiltIn(&'static BuiltIn),
    Default,
}

impl Default for Pipelines {
    fn default() -> Self {
        Self { stages: vec![Stage::Default], is_projects: false }
    }
}

impl fmt::Debug for Pipelines {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Pipelines").finish_non_exhaustive()
    }
}

impl Pipelines {
    /// Each of `names` is `default`, a built-in pipeline, a file or a folder.
    pub fn load(names: &[impl AsRef<str>]) -> Result<Self> {
        Self::of_names(names.iter().map(|name| (name.as_ref(), None)).collect())
    }

    /// Pipelines in text that is already at hand, with some built-in ones. No name is a path.
    pub fn of_sources(sources: &[Arc<SourceFile>], built_in: &[&str]) -> Result<Self> {
        let mut stages = sources.iter().map(Stage::of_file).collect::<Result<Vec<_>>>()?;
        for name in BTreeSet::from_iter(built_in) {
            let unknown = || no_such_pipeline(name, "is not a built-in pipeline");
            stages.push(Stage::named(name).ok_or_else(unknown)?);
        }
        Self::by_priority(stages)
    }

    /// Each name may have a place where it is written. pySigma orders pipelines of one priority by
    /// name, as the map does.
    fn of_names(names: BTreeMap<&str, Option<&Span>>) -> Result<Self> {
        let mut stages = Vec::new();
        for (name, place) in names {
            if let Some(stage) = Stage::named(name) {
                stages.push(stage);
                continue;
            }
            let locate = |problem: Diagnostic| match (problem.span(), place) {
                (None, Some(place)) => problem.at(place),
                _ => problem,
            };
            for file in files(name).map_err(locate)? {
                stages.push(Stage::of_file(&file)?);
            }
        }
        Self::by_priority(stages)
    }

    /// Puts stages in the order in which they run, with the defaults if any of them asks for those.
    fn by_priority(stages: Vec<Stage>) -> Result<Self> {
        let (mut ranked, mut has_defaults) = (Vec::new(), false);
        for stage in stages {
            let pipeline = match &stage {
                Stage::File(pipeline) => pipeline,
                Stage::BuiltIn(built_in) => built_in.pipeline()?,
                Stage::Default => {
                    has_defaults = true;
                    continue;
                }
            };
            has_defaults |= pipeline.needs_defaults;
            ranked.push((pipeline.priority, stage));
        }
        ranked.extend(has_defaults.then_some((DEFAULT_PRIORITY, Stage::Default)));
        ranked.sort_by_key(|(priority, _)| *priority);
        let stages = ranked.into_iter().map(|(_, stage)| stage).collect();
        Ok(Self { stages, is_projects: false })
    }

    /// The same, to run in the order of `names` whatever their priorities.
    pub fn in_order(names: &[&str]) -> Result<Self> {
        let each = names.iter().map(|name| Ok(Self::load(&[name])?.stages));
        Ok(Self { stages: each.collect::<Result<Vec<_>>>()?.concat(), is_projects: false })
    }

    /// Loads those that `sigc.yml` names.
    pub fn of_project(names: &[Name]) -> Result<Self> {
        let names = names.iter().map(|name| (name.as_str(), Some(&name.span)));
        Ok(Self { is_projects: true, ..Self::of_names(names.collect())? })
    }

    /// These with another of some built-in connectors, or with none for `default`. `None` if that
    /// changes nothing, or if the defaults are not in use.
    pub fn choosing(&self, name: &str, connectors: &[&str]) -> Option<Self> {
        let mut chosen = self.clone();
        chosen
            .stages
            .retain(|it| !matches!(it, Stage::BuiltIn(it) if connectors.contains(&it.name)));
        let default = chosen.stages.iter().position(|it| matches!(it, Stage::Default))?;
        chosen.stages.splice(default..default, BuiltIn::named(name).map(Stage::BuiltIn));
        (chosen.named_built_ins() != self.named_built_ins()).then_some(chosen)
    }

    /// The `vars` of all files. A later file's win.
    pub fn variables(&self) -> Variables {
        let files = self.stages.iter().filter_map(|stage| match stage {
            Stage::File(pipeline) => Some(pipeline.vars.clone()),
            _ => None,
        });
        files.flatten().collect()
    }

    /// Whether a name is that of built-in pipelines, and so no path.
    pub fn is_built_in(name: &str) -> bool {
        Stage::named(name).is_some()
    }

    /// A warning for each state that a file sets and nothing reads.
    pub fn unread_state(&self) -> Vec<Diagnostic> {
        let files = self.stages.iter().filter_map(|stage| match stage {
            Stage::File(pipeline) => Some(&**pipeline),
            _ => None,
        });
        super::unread::unread_state(&files.collect::<Vec<_>>())
    }

    fn files_for(&self, storage: &Storage) -> impl Iterator<Item = &Pipeline> {
        self.stages.iter().filter_map(move |stage| match stage {
            Stage::File(pipeline) if stage.require(storage).is_ok() => Some(&**pipeline),
            _ => None,
        })
    }

    pub fn warnings(&self) -> Vec<Diagnostic> {
        let of_file = |stage: &Stage| match stage {
            Stage::File(pipeline) => pipeline.warnings.clone(),
            _ => Vec::new(),
        };
        self.stages.iter().flat_map(of_file).collect()
    }

    /// The `vars` that templates see. A later file's win.
    pub fn template_vars(&self, storage: &Storage) -> Map<String, Value> {
        self.files_for(storage).flat_map(|pipeline| pipeline.template_vars.clone()).collect()
    }

    pub fn have_finalizers(&self, storage: &Storage) -> bool {
        self.files_for(storage).any(|pipeline| !pipeline.finalizers.is_empty())
    }

    /// The text that the finalizers make of the queries.
    pub fn finalize(
        &self,
        storage: &Storage,
        queries: Vec<String>,
        last: &Facts,
    ) -> Result<String> {
        let vars = self.template_vars(storage);
        let mut finalizers = self.files_for(storage).flat_map(|pipeline| &pipeline.finalizers);
        Ok(
            match finalizers
                .try_fold(queries.into(), |it, step| step.apply(it, &last.state, &vars))?
            {
                Value::String(text) => text,
                Value::Array(list) => {
                    Vec::from_iter(list.iter().filter_map(Value::as_str)).join("\n\n")
                }
                other => other.to_string(),
            },
        )
    }

    /// Where they say that exported events keep their time.
    pub fn time_fields(&self) -> Vec<&str> {
        let stages = self.stages.iter().filter(|_| !self.is_projects);
        let pipelines = stages.filter_map(|stage| match stage {
            Stage::File(pipeline) => Some(&**pipeline),
            Stage::BuiltIn(built_in) => built_in.pipeline().ok(),
            Stage::Default => None,
        });
        pipelines.flat_map(|pipeline| &pipeline.time_fields).map(String::as_str).collect()
    }

    /// An error if one of them is for another target.
    pub fn check(&self, storage: &Storage) -> Result<()> {
        let mut asked = self.stages.iter().filter(|_| !self.is_projects);
        asked.try_for_each(|stage| stage.require(storage))
    }

    fn named_built_ins(&self) -> Vec<&'static str> {
        let name = |stage: &Stage| match stage {
            Stage::BuiltIn(built_in) => Some(built_in.name),
            _ => None,
        };
        self.stages.iter().filter_map(name).collect()
    }

    /// With no storage the rule is to be run, not compiled, and there are no defaults.
    pub fn apply(
        &self,
        storage: Option<&'static Storage>,
        context: &Context,
        search: Search,
        reads: Vec<Read>,
    ) -> Result<Mapped<'_>> {
        storage.map(|storage| self.check(storage)).transpose()?;
        let mut rewriting = storage.map_or(Vec::new(), |it| self.files_for(it).collect());
        rewriting.retain(|it| !it.postprocessing.is_empty() || !it.finalizers.is_empty());
        let mut run = Run::new(context, search, reads);
        if !rewriting.is_empty() {
            run.progress.listed.clone_from(&context.correlation.unwrap_or(context.meta).fields);
        }
        let mut walk = Walk::new(run);
        if let Some(entities) = context.shows.then(|| BuiltIn::named(ENTITIES)).flatten() {
            walk.pipeline(entities.pipeline()?, true)?;
        }
        let fits = |stage: &&Stage| {
            !self.is_projects || storage.is_some_and(|storage| stage.require(storage).is_ok())
        };
        for stage in self.stages.iter().filter(fits) {
            match (stage, storage) {
                (Stage::File(pipeline), _) => walk.pipeline(pipeline, false)?,
                (Stage::BuiltIn(built_in), _) => walk.built_in(built_in)?,
                (Stage::Default, Some(storage)) => {
                    walk.defaults(storage, &self.named_built_ins())?
                }
                (Stage::Default, None) => {}
            }
        }
        walk.finish(storage, &rewriting)
    }
}

impl Stage {
    /// The built-in pipelines that a name stands for.
    fn named(name: &str) -> Option<Self> {
        if name == DEFAULT { Some(Self::Default) } else { BuiltIn::named(name).map(Self::BuiltIn) }
    }

    fn of_file(file: &Arc<SourceFile>) -> Result<Self> {
        let pipeline = Pipeline::parse(file)?;
        pipeline.requires.iter().try_for_each(|name| BuiltIn::required(name).map(drop))?;
        Ok(Self::File(Arc::new(pipeline)))
    }

    fn require(&self, storage: &Storage) -> Result<()> {
        let backend = storage.name;
        let pipeline = match self {
            Stage::Default => return Ok(()),
            Stage::BuiltIn(built_in) => return built_in.require(backend),
            Stage::File(pipeline) => pipeline,
        };
        for name in &pipeline.requires {
            BuiltIn::required(name)?.require(backend).map_err(|problem| problem.at(&name.span))?;
        }
        let allows = |name: &Name| {
            storage.pysigma_names.iter().any(|part| name.to_lowercase().contains(part))
        };
        match pipeline.allowed_backends.first() {
            Some(first) if !pipeline.allowed_backends.iter().any(allows) => {
                let problem = Diagnostic::new(
                    Code::RefusedByPipeline,
                    format!("this pipeline is not for {backend}"),
                );
                Err(problem.at(&first.span).help(format!("add `{backend}` to `allowed_backends`")))
            }
            _ => Ok(()),
        }
    }
}

fn files(name: &str) -> Result<Vec<Arc<SourceFile>>> {
    let path = Path::new(name);
    if path.is_dir() {
        let found = source::yaml_files(path).into_iter().map(|path| SourceFile::read(&path));
        let found = found.collect::<Result<Vec<_>>>()?;
        if !found.is_empty() {
            return Ok(found);
        }
    } else if path.exists() || path.extension().is_some() {
        return Ok(vec![SourceFile::read(path)?]);
    }
    Err(no_such_pipeline(name, "is not a built-in pipeline, a file or a folder of YAML files"))
}

fn no_such_pipeline(name: &str, complaint: &str) -> Diagnostic {
    Diagnostic::new(Code::UnknownPipeline, format!("`{name}` {complaint}"))
        .suggest(name, BUILT_INS.iter().map(|built_in| built_in.name).chain([DEFAULT]))
        .help("`sigc list pipelines` shows the built-in ones")
}
