//! Reads selections and their items.

use foldhash::HashSet;

use super::value::{Declared, Syntax, unquoted_placeholder, value};
use super::{aggregation, condition, member};
use crate::diagnostic::{Code, Diagnostic, Report, Result, Span, Spanned};
use crate::ir::joined;
use crate::limits;
use crate::sigma::{Condition, Detection, Item, Modifier, Selection, Value};
use crate::yaml::{Entry, Kind, Map, Node, Scalar};

/// `section` is the `detection` or the `filter` of `document`.
pub fn parse(
    document: Map,
    section: &Entry,
    declared: &Declared,
    problems: &mut Vec<Diagnostic>,
) -> Option<Detection> {
    let map = document.require(section.key()).and_then(Node::map).report(problems)?;
    let is_selection = |entry: &&Entry| match entry.key() {
        "condition" => false,
        "timeframe" => entry.value.spelling().is_none(),
        "rules" => section.key() != "filter",
        _ => true,
    };
    let mut selections = Vec::with_capacity(map.entries.len().saturating_sub(1));
    for entry in map.entries.iter().filter(is_selection) {
        selections.push(selection(entry, declared, problems));
    }
    let condition = conditions(document, map).report(problems)?;
    let detection = Detection { selections, condition };
    check_references(&detection).report(problems)?;
    Some(detection)
}

fn conditions(document: Map, detection: Map) -> Result<Spanned<Condition>> {
    let node = detection.require("condition").map_err(|problem| {
        let selections = detection.entries.iter().filter_map(|entry| entry.value.map().ok());
        match selections.chain([document]).find_map(|map| map.entry("condition")) {
            Some(stray) => (stray.key.error(Code::MissingKey, "`condition` is at the wrong depth"))
                .help("indent it as far as the names of the selections"),
            None if problem.help.is_empty() => {
                problem.help("add one, such as `condition: selection`")
            }
            None => problem,
        }
    })?;
    let may_aggregate = node.items().len() == 1 && document.entry("filter").is_none();
    let parse = |node: &Node| {
        let text = node.name()?;
        match aggregation::split(&text) {
            Some([search, _]) if may_aggregate => condition::parse(&search),
            Some(_) => {
                let message = "an aggregation has to be the only condition of a rule";
                Err(node.error(Code::ObsoleteSyntax, message).help("give it a rule of its own"))
            }
            None => condition::parse(&text),
        }
    };
    let parts = node.items().iter().map(parse).collect::<Result<Vec<_>>>()?;
    if parts.is_empty() {
        return Err(node.expected("a condition"));
    }
    Ok(Spanned::new(joined(parts, Condition::Any), node.span()))
}

fn check_references(detection: &Detection) -> Result<()> {
    let names = || detection.selections.iter().map(|selection| selection.name.as_str());
    let known: HashSet<_> = names().collect();
    let mut patterns = 0;
    for (leaf, _) in detection.condition.leaves() {
        let (name, message) = match leaf {
            Condition::Name(name) if !known.contains(name.as_str()) => {
                (name, format!("there is no selection named `{name}`"))
            }
            Condition::Of { pattern, .. } if detection.matching(pattern).next().is_none() => {
                (pattern, format!("`{pattern}` matches no selection"))
            }
            Condition::Of { pattern, .. } if patterns == limits::CONDITION_PATTERNS => {
                return Err(
                    Diagnostic::too_many("uses of `of` in a condition", patterns).at(&pattern.span)
                );
            }
            _ => {
                patterns += usize::from(matches!(leaf, Condition::Of { .. }));
                continue;
            }
        };
        let problem = Diagnostic::new(Code::UnknownSelection, message).at(&name.span);
        return Err(match leaf {
            Condition::Name(_) if name.contains('*') => {
                problem.help(format!("write `1 of {name}` or `all of {name}`"))
            }
            _ => problem.suggest(name, names()),
        });
    }
    Ok(())
}

fn selection(entry: &Entry, declared: &Declared, problems: &mut Vec<Diagnostic>) -> Selection {
    let (mut alternatives, mut keywords) = (Vec::with_capacity(1), Vec::new());
    let syntax = Syntax { declared: Some(declared), ..Syntax::default() };
    let mut is_empty = entry.value.items().is_empty();
    for member in entry.value.items() {
        match &member.kind {
            Kind::Map(entries) if unquoted_placeholder(member).is_none() => {
                is_empty |= entries.is_empty();
                let mut items = Vec::with_capacity(entries.len());
                items.extend(
                    entries.iter().filter_map(|entry| item(entry, declared).report(problems)),
                );
                alternatives.push(items);
            }
            Kind::Scalar(Scalar::Null, _) => problems.push(member.expected("a keyword")),
            _ => keywords.extend(value(member, syntax).report(problems)),
        }
    }
    if is_empty {
        let message = format!("the selection `{}` is empty", entry.key());
        let problem = entry.key.error(Code::InvalidValue, message);
        problems.push(problem.help("indent its `field: value` lines beneath it, or remove it"));
    }
    if let Some(span) = keywords.first().map(|first| first.span.clone()) {
        alternatives.push(vec![Item {
            field: None,
            modifiers: Vec::new(),
            values: keywords,
            span,
            block: None,
        }]);
    }
    Selection { name: entry.name(), alternatives }
}

/// A map of `field|modifier: values` outside a rule.
pub fn items(node: &Node) -> Result<Vec<Item>> {
    let entries = node.map()?.entries.iter();
    entries.map(|entry| item(entry, &Declared::default())).collect()
}

pub fn item(entry: &Entry, declared: &Declared) -> Result<Item> {
    let span = entry.key.span();
    if let Some(block) = member::block(entry, declared)? {
        let block = Some(Box::new(block));
        return Ok(Item { field: None, modifiers: Vec::new(), values: Vec::new(), span, block });
    }
    let key = if entry.key().is_empty() { "" } else { entry.key.text()? };
    let field = key.split('|').next().filter(|field| !field.is_empty());
    let modifiers = modifiers(key, &span)?;
    check_combination(&modifiers, field.is_some())
        .map_err(|message| Diagnostic::new(Code::MisusedModifier, message).at(&span))?;
    let syntax = Syntax {
        declared: Item::holds_text(&modifiers).then_some(declared),
        expand: modifiers.contains(&Modifier::Expand),
        regex: modifiers.contains(&Modifier::Regex),
    };
    let mut values = Vec::with_capacity(entry.value.items().len().max(1));
    for node in entry.value.items() {
        values.push(value(node, syntax)?);
    }
    if values.is_empty() {
        let (text, segments) = Default::default();
        values.push(Value { text, scalar: Scalar::Null, segments, span: entry.value.span() });
    }
    Ok(Item { field: field.map(str::to_owned), modifiers, values, span, block: None })
}

fn modifiers(key: &str, span: &Span) -> Result<Vec<Modifier>> {
    let mut words = key.split('|');
    let mut end = words.next().map_or(0, str::len);
    let modifier = |word: &str| {
        end += word.len() + 1;
        let found = Modifier::NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
        found.map(|(_, modifier)| *modifier).ok_or_else(|| {
            let problem =
                Diagnostic::new(Code::UnknownModifier, format!("unknown modifier `{word}`"));
            let problem = problem.at(&span.part(key, end - word.len()..end));
            let names = Modifier::NAMES.iter().map(|(name, _)| *name);
            problem.help(match crate::diagnostic::nearest(word, names.clone()) {
                Some(name) => format!("did you mean `{name}`?"),
                None => format!("the modifiers are {}", names.collect::<Vec<_>>().join(", ")),
            })
        })
    };
    words.map(modifier).collect()
}

fn check_combination(modifiers: &[Modifier], has_field: bool) -> std::result::Result<(), String> {
    use Modifier::*;
    for (index, &modifier) in modifiers.iter().enumerate() {
        let name = || modifier.name();
        if let Some(other) = modifiers[..index].iter().find(|&&other| !combine(other, modifier)) {
            return Err(format!("`{}` cannot follow `{}`", name(), other.name()));
        }
        match modifier {
            IgnoreCase | Multiline | DotAll if !modifiers.contains(&Regex) => {
                return Err(format!("`{0}` is a flag of `re`: write `re|{0}`", name()));
            }
            StartsWith | EndsWith | Regex | Cidr | Exists | FieldRef | Compare(_) | Time(_)
                if !has_field =>
            {
                return Err(format!("`{}` needs a field, and keywords have none", name()));
            }
            _ => {}
        }
    }
    Ok(())
}

/// Whether two modifiers make sense in this order.
fn combine(first: Modifier, second: Modifier) -> bool {
    use Modifier::*;
    let pair = |one, other| {
        matches!(
            (one, other),
            (All | Neq | Cased | Expand | IgnoreCase | Multiline | DotAll, _)
                | (Regex | FieldRef, Contains | StartsWith | EndsWith)
                | (FieldRef | Time(_), Compare(_))
        )
    };
    match (first, second) {
        (Contains | StartsWith | EndsWith, Base64 | Base64Offset) => false,
        _ if first == second => false,
        _ => {
            first.changes_text() && second.changes_text()
                || pair(first, second)
                || pair(second, first)
        }
    }
}
