//! Reads what follows `|` in a Sigma 1 condition, as a correlation over the rule before it.

use std::sync::{Arc, LazyLock};

use regex::Regex;

use super::condition;
use super::value::{quantity, quantity_in};
use crate::diagnostic::{Code, Diagnostic, Name, Result, Spanned};
use crate::ir::Comparison;
use crate::sigma::{
    Body, Condition, Correlation, CorrelationType, Detection, Document, Extension, Metadata, Pipe,
    Rule, Threshold,
};
use crate::yaml::{Map, Node};

/// How far back a rule with no `timeframe` searches, where a query or a schedule has to say.
const DEFAULT_RANGE: &str = "24h";

const GRAMMAR: &str = r"(?xi) ^ (?<function>[a-z]+) \s* (?: \( \s* (?<field>[^()|]*?) \s* \) )?
    (?: \s* \b by \s+ (?<keys> [^\s,<>=!|]+ (?: \s*,\s* [^\s,<>=!|]+ )* ) )?
    \s* (?<operator> [<>=!]= | [<>=] ) \s* (?<number> [^\s|]+ ) $";

/// The parts of a condition before and after its pipe. `||` is a mistaken `or`, and no pipe.
pub fn split(condition: &Name) -> Option<[Name; 2]> {
    let (search, rest) = condition.split_once('|').filter(|(_, rest)| !rest.starts_with('|'))?;
    let start = condition.len() - rest.trim_start().len();
    Some([part(condition, 0, search.trim_end()), part(condition, start, rest.trim())])
}

fn part(whole: &Name, start: usize, text: &str) -> Name {
    Name::new(text.to_owned(), whole.span.part(whole, start..start + text.len()))
}

fn timeframe<'a>(document: Map<'a>) -> Option<&'a Node<'a>> {
    let inner = document.get("detection")?.map().ok()?.get("timeframe");
    inner.into_iter().chain(document.get("timeframe")).find(|node| node.spelling().is_some())
}

/// The documents that `base` stands for: itself, or its plain rules and then their correlation.
pub fn expand(map: Map, mut base: Document) -> Vec<Document> {
    let Body::Rule(rule) = &base.body else { return vec![base] };
    let condition = || map.get("detection")?.map().ok()?.get("condition")?.items().first();
    let piped = condition().filter(|node| node.spelling().is_some_and(|it| it.contains('|')));
    let Some([search, rest]) = piped.and_then(|node| split(&node.name().ok()?)) else {
        base.warnings.extend(timeframe(map).map(idle_timeframe));
        return vec![base];
    };
    let (correlation, near) = match read(&search, &rest, timeframe(map), &rule.detection) {
        Ok(read) => read,
        Err(problem) => return vec![Document { body: super::contained(problem), ..base }],
    };
    // The first rule keeps the id and the name, which its correlation goes by as any other does.
    let beside = |title: &Name, body, extension| Document {
        meta: Box::new(Metadata {
            title: title.clone(),
            id: None,
            name: None,
            ..*base.meta.clone()
        }),
        body,
        extension: Arc::new(extension),
        native: Vec::new(),
        offset: base.offset,
        warnings: Vec::new(),
        faults: Vec::new(),
    };
    let shared = Extension { params: Vec::new(), ..Extension::clone(&base.extension) };
    let mut documents = Vec::new();
    for name in &near {
        let mut detection = rule.detection.clone();
        detection.selections.retain(|selection| selection.name.value == name.value);
        detection.condition = Spanned::new(Condition::Name(name.clone()), name.span.clone());
        let body = Body::Rule(Rule { logsource: rule.logsource.clone(), detection });
        documents.push(beside(name, body, shared.clone()));
    }
    let (body, derive) = (Body::Correlation(Box::new(correlation)), Vec::new());
    documents.push(beside(&base.meta.title, body, Extension { derive, ..shared }));
    if let Body::Rule(Rule { detection, .. }) = &mut base.body {
        let used: Vec<_> = detection.used().into_iter().map(str::to_owned).collect();
        let is_near = |name: &Name| near.iter().any(|other| other.value == name.value);
        detection.selections.retain(|it| used.contains(&it.name.value) || !is_near(&it.name));
    }
    documents.insert(0, base);
    documents
}

fn idle_timeframe(node: &Node) -> Diagnostic {
    let timespan = node.spelling().unwrap_or_default();
    let message = "`timeframe` has no effect without an aggregation: each event is tested alone";
    node.error(Code::IgnoredTimeframe, message).help(format!(
        "remove it; or, to find separate events, make a named rule of each and add:\n\
         ---\n\
         title: TITLE\n\
         correlation: {{type: temporal, rules: [FIRST, SECOND], group-by: [FIELD], timespan: {timespan}}}"
    ))
}

/// The correlation, and the selections after `near` that become rules of their own.
fn read(
    search: &Name,
    rest: &Name,
    timeframe: Option<&Node>,
    detection: &Detection,
) -> Result<(Correlation, Vec<Name>)> {
    let here = |text: &str| Name::new(text.to_owned(), rest.span.clone());
    let mut label = "base_rule".to_owned();
    while detection.selections.iter().any(|selection| selection.name.value == label) {
        label.push('_');
    }
    let words = rest.split_once(char::is_whitespace);
    let after_near = words.filter(|(word, _)| word.eq_ignore_ascii_case("near")).map(|it| it.1);
    let mut correlation = Correlation {
        kind: Spanned::new(CorrelationType::Temporal, rest.span.clone()),
        rules: vec![here(&label)],
        group_by: Vec::new(),
        timespan: timeframe.map_or_else(|| Ok(quantity_in(here(DEFAULT_RANGE))), quantity)?,
        aliases: Vec::new(),
        thresholds: Vec::new(),
        fields: Vec::new(),
        percentile: None,
        logic: None,
        generate: false,
        pipe: Some(Pipe {
            search: search.value.clone(),
            near: after_near.unwrap_or_default().to_owned(),
            has_timeframe: timeframe.is_some(),
        }),
    };
    match after_near {
        Some(others) => {
            near(&mut correlation, &part(rest, rest.len() - others.len(), others), detection)?
        }
        None => measure(&mut correlation, rest)?,
    }
    let others = correlation.rules[1..].to_vec();
    Ok((correlation, others))
}

fn near(correlation: &mut Correlation, text: &Name, detection: &Detection) -> Result<()> {
    let invalid = |message: &str| Diagnostic::new(Code::InvalidCondition, message).at(&text.span);
    let others = condition::parse(text)?;
    let known = || detection.selections.iter().map(|selection| selection.name.as_str());
    for (leaf, is_negated) in others.leaves() {
        let Condition::Name(name) = leaf else {
            return Err(invalid("`near` takes no `of`").help("name each selection: `near a and b`"));
        };
        if !known().any(|known| known == name.value) {
            let message = format!("there is no selection named `{name}`");
            let problem = Diagnostic::new(Code::UnknownSelection, message).at(&name.span);
            return Err(problem.suggest(name, known()));
        }
        if is_negated && correlation.is_unbounded() {
            let help = "add one under `detection`, such as `timeframe: 10m`";
            return Err(invalid("`not` after `near` needs a `timeframe` to wait for").help(help));
        }
        if correlation.rules.iter().all(|rule| rule.value != name.value) {
            correlation.rules.push(name.clone());
        }
    }
    let is_name = |part: &Condition| matches!(part, Condition::Name(_));
    let parts = match others {
        Condition::All(parts) => parts,
        only => vec![only],
    };
    if !parts.iter().all(is_name) {
        let all = [Condition::Name(correlation.rules[0].clone())].into_iter().chain(parts);
        correlation.logic = Some(Spanned::new(Condition::All(all.collect()), text.span.clone()));
    }
    Ok(())
}

fn measure(correlation: &mut Correlation, text: &Name) -> Result<()> {
    static FORM: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(GRAMMAR).ok());
    let invalid = |message: String| Diagnostic::new(Code::InvalidCondition, message).at(&text.span);
    let found = FORM.as_ref().and_then(|form| form.captures(text)).ok_or_else(|| {
        invalid("this is no aggregation".into())
            .help("write one such as `count() by user > 5`, `sum(bytes) > 100` or `near other`")
    })?;
    let named = |group| found.name(group).map(|it| part(text, it.start(), it.as_str()));
    let field = named("field").filter(|field| !["", "*"].contains(&field.as_str()));
    let function = found["function"].to_lowercase();
    let (kind, rank) = match function.as_str() {
        "count" if field.is_none() => (CorrelationType::EventCount, None),
        "count" => (CorrelationType::ValueCount, None),
        "sum" => (CorrelationType::ValueSum, None),
        "avg" => (CorrelationType::ValueAverage, None),
        "min" => (CorrelationType::ValuePercentile, Some("0")),
        "max" => (CorrelationType::ValuePercentile, Some("100")),
        _ => {
            let problem = invalid(format!("unknown aggregation `{function}`"));
            return Err(problem.suggest(&function, ["count", "sum", "avg", "min", "max"]));
        }
    };
    correlation.kind.value = kind;
    correlation.fields = field.iter().flat_map(names).collect();
    if kind.reads_field() && kind != CorrelationType::ValueCount && correlation.fields.len() != 1 {
        let problem = invalid(format!("`{function}` needs one field"));
        return Err(problem.help(format!("name it, as in `{function}(bytes)`")));
    }
    correlation.group_by = named("keys").iter().flat_map(names).collect();
    correlation.percentile = rank.map(|it| quantity_in(Name::new(it.into(), text.span.clone())));
    let comparison = match &found["operator"] {
        ">" => Comparison::Greater,
        ">=" => Comparison::AtLeast,
        "<" => Comparison::Less,
        "<=" => Comparison::AtMost,
        "!=" => Comparison::Unequal,
        _ => Comparison::Equal,
    };
    let threshold = |number| Threshold { comparison, value: quantity_in(number) };
    correlation.thresholds.extend(named("number").map(threshold));
    Ok(())
}

fn names(list: &Name) -> impl Iterator<Item = Name> {
    list.split(',').map(|name| Name::new(name.trim().to_owned(), list.span.clone()))
}
