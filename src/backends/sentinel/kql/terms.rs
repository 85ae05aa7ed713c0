//! The test on indexed terms that a rule implies, which spares Kusto from parsing most rows.
//!
//! Kusto indexes each longest run of letters and digits. A run in a pattern begins such a term only
//! if the pattern says what stands before it, and is a whole one if it also says what follows.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::{name, string};
use crate::emit::condition::Expr;
use crate::ir::regex::{Greed, Group, Item, Node, Set};
use crate::ir::{Derivation, Derived, Events, Field, FieldType, Pattern, Piece, Predicate, Test};

/// Kusto indexes no shorter term.
const SHORTEST: usize = 3;
/// A reviewer would not read a longer list.
const MOST_TERMS: usize = 40;
/// Nearly every event has these, in its markup or its paths.
const EVERYWHERE: [&str; 6] = ["com", "data", "exe", "http", "image", "name"];
/// So many events have these that any other term is better, however short.
const COMMON: [&str; 24] = [
    "amp",
    "appdata",
    "control",
    "currentcontrolset",
    "currentversion",
    "dll",
    "false",
    "files",
    "hklm",
    "hku",
    "https",
    "local",
    "microsoft",
    "program",
    "quot",
    "services",
    "software",
    "system",
    "system32",
    "syswow64",
    "true",
    "user",
    "users",
    "windows",
];
/// Some writers of JSON spell these as `\u0026` and the like, which joins the next term.
const ESCAPED_IN_JSON: &str = "&<>'\"=+`";

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Term<'a> {
    column: &'a str,
    text: String,
    is_whole: bool,
    /// The column holds the field among others, so that the rule's own test has to parse it.
    is_enclosing: bool,
}

/// Every match has one of these terms, which are in order.
type Choice<'a> = Vec<Term<'a>>;

/// How a field's value lies in the column that it is derived from.
#[derive(Clone, Copy, Default)]
struct Setting {
    is_extracted: bool,
    /// Whether a term may run on beyond the start of the value, and beyond its end.
    runs_on: [bool; 2],
}

/// The test, if the rule implies one on a column that it has to parse.
pub fn prefilter(events: &Events) -> Option<Expr> {
    let choices = events.predicate.conjuncts().iter().filter_map(|it| implied(it, &events.derived));
    let choice = best(choices.filter(|choice| choice.iter().any(|term| term.is_enclosing)))?;
    let columns: BTreeSet<_> = choice.iter().map(|term| term.column).collect();
    Some(Expr::any(columns.into_iter().flat_map(|column| {
        let texts = |is_whole| {
            let terms = choice.iter().filter(|it| it.column == column && it.is_whole == is_whole);
            terms.map(|term| string(&term.text)).collect::<Vec<_>>()
        };
        let whole = Expr::one_of(&name(column), [" has ", " has_any "], texts(true));
        let start = |text| Expr::infix(&name(column), " hasprefix ", text);
        [whole].into_iter().chain(texts(false).into_iter().map(start)).collect::<Vec<_>>()
    })))
}

/// A choice is as good as its worst term, and a long term is likely to be rare.
fn best<'a>(choices: impl Iterator<Item = Choice<'a>>) -> Option<Choice<'a>> {
    let worst = |choice: &Choice| choice.iter().map(|term| rarity(&term.text)).min();
    choices.min_by_key(|choice| (Reverse(worst(choice)), choice.len()))
}

fn rarity(text: &str) -> (bool, usize) {
    (!is_among(&COMMON, text), text.len())
}

fn is_among(terms: &[&str], text: &str) -> bool {
    terms.iter().any(|term| term.eq_ignore_ascii_case(text))
}

fn either<'a>(choices: impl Iterator<Item = Option<Choice<'a>>>) -> Option<Choice<'a>> {
    let mut all = Choice::new();
    for choice in choices {
        for term in choice? {
            if let Err(place) = all.binary_search(&term) {
                all.insert(place, term);
            }
        }
        if all.len() > MOST_TERMS {
            return None;
        }
    }
    Some(all).filter(|all| !all.is_empty())
}

fn implied<'a>(predicate: &'a Predicate, derived: &'a [Derived]) -> Option<Choice<'a>> {
    match predicate {
        Predicate::All(parts) => best(parts.iter().filter_map(|part| implied(part, derived))),
        Predicate::Any(parts) => either(parts.iter().map(|part| implied(part, derived))),
        Predicate::Test(field, Test::Text { patterns, .. }) => either(
            patterns.iter().map(|pattern| holding(field, pattern, derived, Setting::default())),
        ),
        _ => None,
    }
}

/// The terms of the stored columns if `field` is to match.
fn holding<'a>(
    field: &'a Field,
    pattern: &Pattern,
    derived: &'a [Derived],
    setting: Setting,
) -> Option<Choice<'a>> {
    if !field.is_derived() {
        return stored(field, pattern, setting);
    }
    let position = derived.iter().rposition(|it| it.name == field.name)?;
    let (earlier, origin) = (&derived[..position], &derived[position]);
    let from = |input| holding(input, pattern, earlier, setting);
    match &origin.how {
        Derivation::FirstOf => either(origin.inputs().map(from)),
        // Undoing an escape such as `&lt;` neither makes nor moves the edge of a term.
        Derivation::Replace(pairs) => {
            let keeps_edges = |(old, new): &(String, String)| {
                let is_edged = old.starts_with(ends_term) && old.ends_with(ends_term);
                is_edged && !new.is_empty() && new.chars().all(ends_term)
            };
            from(&origin.from).filter(|_| pairs.iter().all(keeps_edges))
        }
        Derivation::Extract(found) => {
            let is_delimited = delimited(found.root());
            let runs_on = [0, 1].map(|side| setting.runs_on[side] || !is_delimited[side]);
            holding(&origin.from, pattern, earlier, Setting { is_extracted: true, runs_on })
        }
        _ => None,
    }
}

fn stored<'a>(field: &'a Field, pattern: &Pattern, setting: Setting) -> Option<Choice<'a>> {
    let Setting { is_extracted, runs_on } = setting;
    let key = field.name.split_once('.');
    let is_text = matches!(field.kind, Some(FieldType::String | FieldType::Text));
    if key.is_none() && (field.is_array() || !(is_text || is_extracted && field.kind.is_none())) {
        return None;
    }
    let column = key.map_or(&*field.name, |(column, _)| column);
    let is_edge = |c| ends_term(c) && !(key.is_some() && ESCAPED_IN_JSON.contains(c));
    // Parsing respells a number or a time, so its digits may not be those of the text.
    let is_kept =
        |text: &str| !field.is_json_text || !text.starts_with(|c: char| c.is_ascii_digit());
    let is_enclosing = is_extracted || key.is_some();
    let terms = runs(pattern, runs_on, is_edge).into_iter().filter(|(text, _)| {
        text.len() >= SHORTEST && !is_among(&EVERYWHERE, text) && is_kept(text)
    });
    let (text, is_whole) = terms.min_by_key(|(text, _)| Reverse(rarity(text)))?;
    Some(vec![Term { column, text: text.to_ascii_lowercase(), is_whole, is_enclosing }])
}

/// Kusto's manual does not say whether `_` or a character beyond ASCII ends a term.
fn ends_term(c: char) -> bool {
    c == ' ' || c.is_ascii_punctuation() && c != '_'
}

/// Each run of letters and digits that surely begins a term, and whether it surely ends it.
fn runs(
    pattern: &Pattern,
    runs_on: [bool; 2],
    is_edge: impl Fn(char) -> bool,
) -> Vec<(&str, bool)> {
    let (mut found, last) = (Vec::new(), pattern.pieces().len().saturating_sub(1));
    for (position, piece) in pattern.pieces().iter().enumerate() {
        let Piece::Text(text) = piece else { continue };
        let mut is_begun = position == 0 && !runs_on[0];
        for part in text.split_inclusive(|c: char| !c.is_ascii_alphanumeric()) {
            let run = part.trim_end_matches(|c: char| !c.is_ascii_alphanumeric());
            let is_ended =
                part[run.len()..].chars().next().map_or(position == last && !runs_on[1], &is_edge);
            found.extend(is_begun.then_some((run, is_ended)));
            is_begun = is_ended;
        }
    }
    found
}

/// Whether a term surely ends before the text that a regex captures, and after it.
fn delimited(root: &Node) -> [bool; 2] {
    let Node::Sequence(parts) = root else { return [false; 2] };
    let is_capture = |node: &Node| matches!(node, Node::Group(Group::Capture, _));
    let Some(at) = parts.iter().position(is_capture) else { return [false; 2] };
    let is_edge = |node: &Node| matches!(node, Node::Char { value, .. } if ends_term(*value));
    let stops_at_edge = |node: &Node| match node {
        Node::Repeat { body, max: None, greed: Greed::Greedy, .. } => {
            let is_edge = |it: &Item| matches!(it, Item::Range(a, b) if a == b && ends_term(*a));
            matches!(&**body, Node::Set(Set { items, negated: true, .. }) if items.iter().all(is_edge))
        }
        _ => false,
    };
    [
        parts[..at].last().is_some_and(is_edge),
        parts.get(at + 1).map_or_else(|| parts[at].children().iter().all(stops_at_edge), is_edge),
    ]
}
