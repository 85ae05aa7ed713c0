//! The templates that lay out a pack's text files. Each value that one prints is escaped for the
//! kind of file, so that a site's own templates are as safe as the built-in ones.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::sync::Arc;

use minijinja::syntax::SyntaxConfig;
use minijinja::{AutoEscape, Environment, UndefinedBehavior, Value};
use serde_json::Value as Json;

use super::{Files, text};
use crate::backends::Backend;
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::source::embedded::{self, BACKENDS, COMMON};
use crate::source::{self, SourceFile};

/// A site's own templates, by name.
type Own = HashMap<String, Arc<SourceFile>>;

/// The templates of one backend: the site's own, and behind them the built-in ones. Each is
/// compiled once.
pub struct Templates {
    own: Arc<Own>,
    for_markdown: Environment<'static>,
    for_other_files: Environment<'static>,
}

impl Templates {
    /// `folder` holds the site's own.
    pub fn load(backend: &Backend, folder: Option<&Path>) -> Result<Self> {
        let name = backend.storage.name;
        let own = Arc::new(folder.map(|it| read(it, name)).transpose()?.unwrap_or_default());
        let [for_markdown, for_other_files] = [text::markdown, backend.commands.pack.escape]
            .map(|escape| environment(name, Arc::clone(&own), escape));
        Ok(Self { own, for_markdown, for_other_files })
    }

    /// Renders the template `{file}.j2`.
    pub fn render(&self, file: &str, context: Json) -> Result<Vec<u8>> {
        self.fill(file, &prepared(context))
    }

    /// Renders the files at these paths. Each one's template is named after the last part.
    pub fn render_each(&self, paths: &[&str], context: Json) -> Result<Files> {
        let context = prepared(context);
        let render = |&path: &&str| {
            Ok((path.to_owned(), self.fill(path.rsplit('/').next().unwrap_or(path), &context)?))
        };
        paths.iter().map(render).collect()
    }

    fn fill(&self, file: &str, context: &Value) -> Result<Vec<u8>> {
        let environment =
            if file.ends_with(".md") { &self.for_markdown } else { &self.for_other_files };
        let template = environment.get_template(&format!("{file}.j2"));
        let text = template.and_then(|template| template.render(context.clone()));
        text.map(String::into_bytes).map_err(|it| self.failure(it.name().unwrap_or(file), &it))
    }

    /// A failure in the template `name`, with its place if the template is the site's own.
    fn failure(&self, name: &str, error: &minijinja::Error) -> Diagnostic {
        let own = self.own.get(name);
        let (path, line) = (own.map_or(name, |file| file.name()), error.line().unwrap_or(1));
        let detail = error.detail().map(|detail| format!(": {detail}")).unwrap_or_default();
        let message =
            format!("the template `{path}` fails at line {line}: {}{detail}", error.kind());
        let problem = Diagnostic::new(Code::InvalidValue, message);
        match own {
            Some(file) => problem
                .at(&Span::line_of(file, line))
                .help("correct the template, or delete it to use the built-in one"),
            None => problem,
        }
    }
}

/// Reads the `.j2` files in a folder. One beneath a folder that is named after a backend is for
/// that backend alone, and comes before one that is for all.
fn read(folder: &Path, backend: &str) -> Result<Own> {
    let built_in = || embedded::files_in("templates");
    let known: BTreeSet<_> =
        built_in().filter_map(|it| it.1.path().file_name()?.to_str()).collect();
    let (mut for_all, mut for_backend, mut overrides_any) = (Own::new(), Own::new(), false);
    let walk = ignore::WalkBuilder::new(folder)
        .standard_filters(false)
        .hidden(true)
        .follow_links(true)
        .sort_by_file_name(Ord::cmp)
        .build();
    for entry in walk {
        let entry = entry.map_err(|error| source::unreadable(folder, &error))?;
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
        if name.ends_with(".j2") && path.is_file() {
            overrides_any |= known.contains(name.as_str());
            let (inner, file) =
                (path.strip_prefix(folder).unwrap_or(path), SourceFile::read(path)?);
            match built_in().map(|it| it.0).find(|owner| inner.iter().any(|part| part == *owner)) {
                None | Some(COMMON) => for_all.insert(name, file),
                Some(owner) if owner == backend => for_backend.insert(name, file),
                Some(_) => None,
            };
        }
    }
    if !overrides_any {
        let message = format!("`{}` overrides no template", folder.display());
        let help = format!("their names are {}", Vec::from_iter(known).join(", "));
        return Err(Diagnostic::new(Code::InvalidValue, message).help(help));
    }
    Ok(for_all.into_iter().chain(for_backend).collect())
}

/// A template meets the keys of a map in alphabetical order.
fn prepared(mut context: Json) -> Value {
    context.sort_all_objects();
    source::template_value(&context)
}

fn environment(
    backend: &'static str,
    own: Arc<Own>,
    escape: fn(&str) -> String,
) -> Environment<'static> {
    let mut environment = Environment::new();
    let mut syntax = SyntaxConfig::builder();
    syntax.trim_blocks(true).lstrip_blocks(true).keep_trailing_newline(true);
    environment.set_syntax(syntax.build().expect("the usual delimiters are valid"));
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.set_auto_escape_callback(|_| AutoEscape::None);
    environment.set_formatter(move |out, _, value| {
        let text = match value {
            _ if value.is_none() => String::new(),
            _ if value.is_safe() => value.to_string(),
            _ => escape(&value.to_string()),
        };
        Ok(out.write_str(&text)?)
    });
    environment.add_filter("code", |it: &str| Value::from_safe_string(text::code(it)));
    environment.add_filter("in_units", text::in_units);
    environment.set_loader(move |name| {
        let find = |backend| BACKENDS.get_file(format!("{backend}/templates/{name}"));
        let built_in = || find(backend).or_else(|| find(COMMON))?.contents_utf8();
        Ok(own.get(name).map(|file| file.text()).or_else(built_in).map(String::from))
    });
    environment
}
