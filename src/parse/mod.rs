//! From a file's YAML to Sigma documents.

mod aggregation;
mod collection;
mod condition;
mod correlation;
mod detection;
mod extension;
mod formula;
mod list;
mod member;
mod metadata;
mod params;
mod tokens;
mod value;

use std::borrow::Cow;
use std::sync::Arc;

pub use collection::action;
pub use condition::parse as condition;
pub use correlation::thresholds;
pub use detection::items;
pub use extension::schedule;
pub use list::{infer, untyped};
pub use member::pick;
pub use params::{given, given_nearby};
pub use value::{braced_name, is_guid, quantity};

use crate::backends;
use crate::diagnostic::{Code, Diagnostic, Name, Report, Result, Span, nearest};
use crate::sigma::{Body, Broken, Document, Extension, Filter, LogSource, Rule};
use crate::source::SourceFile;
use crate::yaml::{self, Entry, Map, Node};
use value::Declared;

const BODY_KEYS: [&str; 3] = ["detection", "correlation", "filter"];

/// The documents of a file, in order. It has none if it is some other kind of YAML.
pub fn parse(file: &Arc<SourceFile>) -> Vec<Document> {
    documents(file, |_, _| {})
}

/// The same, and shows `inspect` each written document beside its YAML.
pub fn documents(
    file: &Arc<SourceFile>,
    mut inspect: impl FnMut(&Node, &Document),
) -> Vec<Document> {
    let nodes = yaml::documents(file);
    let holds_rules = nodes.iter().any(|node| match node {
        Ok(node) => node.items().iter().any(looks_like_rule),
        Err(_) => may_be_rules(file.text()),
    });
    if !holds_rules {
        return Vec::new();
    }
    let nodes = collection::expand(&nodes);
    let declared = params::declared_names(nodes.iter().flatten());
    let mut written = Vec::with_capacity(nodes.len());
    for node in nodes.iter() {
        let parsed = node.as_ref().map_err(Clone::clone).and_then(|node| document(node, &declared));
        written.push(parsed.unwrap_or_else(|problem| unreadable(file, problem)));
    }
    if let Cow::Owned(_) = nodes {
        collection::separate(&mut written, file.stem());
    }
    let mut documents = Vec::with_capacity(written.len());
    for (node, document) in nodes.iter().zip(written) {
        node.iter().for_each(|node| inspect(node, &document));
        match node.as_ref().ok().and_then(|node| node.map().ok()) {
            Some(map) => documents.extend(aggregation::expand(map, document)),
            None => documents.push(document),
        }
    }
    documents
}

/// Stands for a file or document of which nothing could be read.
pub fn unreadable(file: &Arc<SourceFile>, problem: Diagnostic) -> Document {
    let span = problem.span().cloned().unwrap_or_else(|| Span::new(file, 0..0));
    Document {
        offset: span.range().start,
        meta: metadata::blank(span),
        body: Body::Broken(Broken { problems: vec![problem], ..Broken::default() }),
        extension: Arc::default(),
        native: Vec::new(),
        warnings: Vec::new(),
        faults: Vec::new(),
    }
}

/// The body of a plain rule with an error.
fn contained(problem: Diagnostic) -> Body {
    Body::Broken(Broken { problems: vec![problem], is_contained: true, ..Broken::default() })
}

fn looks_like_rule(node: &Node) -> bool {
    let keys = node.map().map_or(&[][..], |map| map.entries).iter().map(Entry::key);
    let has = |wanted: &str| keys.clone().any(|key| key.eq_ignore_ascii_case(wanted));
    let nearly_has = |wanted| nearest(wanted, keys.clone()).is_some();
    ["detection", "correlation", "logsource"].into_iter().any(has)
        || has("title")
            && (["id", "status", "level", "condition"].into_iter().any(has)
                || BODY_KEYS.into_iter().any(nearly_has))
}

/// Text that does not parse is taken for a broken rule, unless it is plainly something else.
fn may_be_rules(text: &str) -> bool {
    let has = |keys: &[&str]| text.lines().any(|line| keys.iter().any(|key| line.starts_with(key)));
    has(&["title:", "detection:", "correlation:", "logsource:"])
        || !has(&["values:", "rules:", "transformations:", "jobs:", "repos:", "apiVersion:", "{{"])
}

fn document(node: &Node, declared: &Declared) -> Result<Document> {
    let map = node.map().map_err(|_| {
        let help = "a rule is a map of `title`, `logsource` and so on; `---` separates two rules";
        node.expected("a rule").help(help)
    })?;
    let (mut problems, mut faults) = (Vec::new(), Vec::new());
    let meta = metadata::parse(map, &mut problems, &mut faults);
    let extension = extension::parse(map, declared, &mut problems);
    let body = body(map, &extension, declared, &mut problems, &mut faults);
    let body = body.filter(|_| problems.is_empty()).unwrap_or_else(|| {
        let start = node.span().range().start;
        if let Some(cause) = yaml::lost_indentation(&meta.title.span.file, start) {
            problems = vec![cause];
        }
        let section = map.get("correlation").or(map.get("filter"));
        let rules = section.and_then(|section| section.map().ok()?.get("rules")?.names().ok());
        let is_filter = map.entry("filter").is_some();
        Body::Broken(Broken {
            problems,
            is_contained: !is_filter && (rules.is_some() || map.entry("detection").is_some()),
            references: rules.unwrap_or_default(),
            is_filter,
        })
    });
    let block = |key| Some((key, map.get(key)?.name().ok()?));
    let native = backends::natives().filter_map(|native| block(native.key)).collect();
    let (offset, literal) = (node.span().range().start, Arc::clone(&extension));
    let warnings = faults.iter().map(|fault| fault.clone().recoded(Code::FaultyMetadata)).collect();
    let mut document = Document { meta, body, extension, native, offset, warnings, faults };
    if !literal.literal.is_empty() {
        document.keep_as_text(|name| literal.literal.iter().any(|it| it.value == name));
    }
    Ok(document)
}

fn body(
    map: Map,
    extension: &Extension,
    declared: &Declared,
    problems: &mut Vec<Diagnostic>,
    faults: &mut Vec<Diagnostic>,
) -> Option<Body> {
    let is_remark = |entry: &&Entry| {
        entry.key() == "correlation"
            && map.entry("detection").is_some()
            && entry.value.items().iter().all(|item| item.spelling().is_some())
    };
    faults.extend(map.entry("correlation").filter(is_remark).map(|remark| {
        let message = "text under `correlation` has no effect";
        remark.value.error(Code::WrongType, message).help("move it to `description`")
    }));
    let mut sections =
        BODY_KEYS.iter().filter_map(|key| map.entry(key)).filter(|it| !is_remark(it));
    let Some(section) = sections.next() else {
        let keys = map.entries.iter().map(Entry::key);
        let misspelt = BODY_KEYS.into_iter().find(|key| nearest(key, keys.clone()).is_some());
        problems.extend(map.require(misspelt.unwrap_or("detection")).err());
        return None;
    };
    if let Some(second) = sections.next() {
        let message = format!("`{}` cannot stand beside `{}`", second.key(), section.key());
        let problem = second.key.error(Code::InvalidValue, message);
        problems.push(problem.help("put it in a document of its own, after a line of `---`"));
        return None;
    }
    if section.key() == "correlation" {
        let correlation = correlation::parse(map, extension, problems)?;
        return Some(Body::Correlation(Box::new(correlation)));
    }
    extension::refuse_correlation_keys(map, problems);
    let detection = detection::parse(map, section, declared, problems);
    let logsource = |node| logsource(node, faults);
    if section.key() == "detection" {
        let logsource = map.require("logsource").and_then(logsource).report(problems)?;
        return Some(Body::Rule(Rule { logsource, detection: detection? }));
    }
    let detection = detection?;
    Some(Body::Filter(Box::new(Filter {
        logsource: map.optional("logsource", logsource).report(problems)?.unwrap_or_default(),
        rules: filtered_rules(&section.value).report(problems)?,
        detection,
    })))
}

fn filtered_rules(filter: &Node) -> Result<Vec<Name>> {
    let rules = filter.map()?.require("rules")?;
    match rules.spelling() {
        Some(word) if word.eq_ignore_ascii_case("any") => Ok(Vec::new()),
        _ => rules.names(),
    }
}

fn logsource(node: &Node, faults: &mut Vec<Diagnostic>) -> Result<LogSource> {
    let map = node.map()?;
    let mut part = |key| {
        map.optional(key, |node| {
            let text = metadata::single(key, node, faults).text().map_err(|problem| {
                problem.help(format!("a rule has one log source: write a rule for each `{key}`"))
            })?;
            Ok(text.trim().to_lowercase())
        })
    };
    let source = LogSource {
        category: part("category")?,
        product: part("product")?,
        service: part("service")?,
    };
    // Other keys are allowed, but one of these misspelt would widen the rule to other logs.
    const KEYS: [&str; 3] = ["category", "product", "service"];
    for entry in map.entries.iter().filter(|entry| !KEYS.contains(&entry.key())) {
        let written = entry.key().to_lowercase();
        if KEYS.iter().any(|key| strsim::osa_distance(key, &written) <= 1) {
            let problem =
                entry.key.error(Code::UnknownKey, format!("unknown key `{}`", entry.key()));
            return Err(problem.suggest(entry.key(), KEYS));
        }
    }
    Ok(source)
}
