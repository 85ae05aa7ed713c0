//! Reads scalars, and finds the placeholders in them.

use foldhash::HashSet;
use nom::bytes::complete::take_while1;
use nom::character::complete::char;
use nom::combinator::verify;
use nom::sequence::delimited;
use nom::{IResult, Parser};

use crate::diagnostic::{Code, Name, Result, Span};
use crate::sigma::{Segment, Value};
use crate::yaml::{Kind, Node, Scalar};

/// The names under `sigc.params` anywhere in a file.
pub type Declared<'a> = HashSet<&'a str>;

/// Which spellings of a placeholder count inside a string.
#[derive(Clone, Copy, Default)]
pub struct Syntax<'a> {
    /// With none, the value cannot be text, so every `{name}` counts.
    pub declared: Option<&'a Declared<'a>>,
    /// `%name%` counts, and `\%` is a percent sign.
    pub expand: bool,
    pub regex: bool,
}

/// A number or a duration, or a placeholder for one.
pub fn quantity(node: &Node) -> Result<Value> {
    value(node, Syntax { expand: true, ..Syntax::default() })
}

/// The same, from a part of a longer text.
pub fn quantity_in(Name { value: text, span }: Name) -> Value {
    let mut segments = segments(&text, &span, Syntax { expand: true, ..Syntax::default() });
    if let [Segment::Text(_)] = segments[..] {
        segments.clear();
    }
    Value { scalar: Scalar::of(&text), text, segments: segments.into(), span }
}

pub fn value(node: &Node, syntax: Syntax) -> Result<Value> {
    if let Some(name) = unquoted_placeholder(node) {
        return Ok(placeholder(Name::new(name.to_owned(), node.span())));
    }
    let mut value = literal(node)?;
    value.segments = segments(&value.text, &value.span, syntax).into();
    if syntax.expand
        && value.placeholders().next().is_none()
        && let [Segment::Text(unescaped)] = &*std::mem::take(&mut value.segments)
    {
        value.text = unescaped.clone();
    }
    Ok(value)
}

/// The name of a field, in which no placeholder is bound.
pub fn field_name(node: &Node) -> Result<Name> {
    let written = match unquoted_placeholder(node) {
        Some(name) => Name::new(format!("{{{name}}}"), node.span()),
        None => node.name()?,
    };
    let mut found = written.match_indices(['{', '%']).filter_map(|(at, _)| {
        braced_name(&written[at..]).or_else(|_| percent_name(&written[at..])).ok()
    });
    if found.any(|(_, name)| name.chars().all(is_name_char) && !is_guid(name)) {
        let message = format!("`{written}` names a field, so it cannot hold a placeholder");
        let help = "write the field's name; a pipeline can rename it for each site";
        return Err(node.error(Code::InvalidValue, message).help(help));
    }
    Ok(written)
}

/// A scalar in which nothing is a placeholder.
pub fn literal(node: &Node) -> Result<Value> {
    let Kind::Scalar(scalar, _) = node.kind else {
        let problem = node.expected("text, a number or a Boolean");
        return Err(
            problem.help("put a value that holds `: `, or begins with `{` or `[`, in quotes")
        );
    };
    let text = if node.is_null() { "" } else { node.text()? };
    Ok(Value { text: text.to_owned(), scalar, segments: Box::default(), span: node.span() })
}

pub fn placeholder(name: Name) -> Value {
    Value {
        text: format!("{{{name}}}"),
        scalar: Scalar::Quoted,
        span: name.span.clone(),
        segments: Box::new([Segment::Placeholder(name)]),
    }
}

/// YAML reads `{name}` without quotes as a map of one key with no value.
pub fn unquoted_placeholder<'a>(node: &'a Node) -> Option<&'a str> {
    let Kind::Map(entries) = &node.kind else {
        return None;
    };
    let [entry] = &entries[..] else { return None };
    let name = entry.key();
    let is_name = name.starts_with(char::is_alphabetic) && name.chars().all(is_name_char);
    let is_braced = || node.span().text().starts_with('{') && !node.span().text().contains(':');
    (entry.value.is_null() && is_name && !is_guid(name) && is_braced()).then_some(name)
}

fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '-' | '.')
}

pub fn is_guid(text: &str) -> bool {
    text.len() == 36 && uuid::Uuid::try_parse(text).is_ok()
}

/// `{name}`.
pub fn braced_name(input: &str) -> IResult<&str, &str> {
    let name =
        verify(take_while1(is_name_char), |name: &str| name.starts_with(char::is_alphabetic));
    delimited(char('{'), name, char('}')).parse(input)
}

/// `%name%`.
fn percent_name(input: &str) -> IResult<&str, &str> {
    let name = take_while1(|c: char| !matches!(c, '%' | '\\' | '*' | '?'));
    delimited(char('%'), verify(name, |name: &str| name.trim() == name), char('%')).parse(input)
}

impl Syntax<'_> {
    /// Whether `{name}` is a placeholder after the text `before`.
    fn counts(self, before: &str, name: &str) -> bool {
        let Some(declared) = self.declared else {
            return true;
        };
        if self.regex && ["\\", "\\p", "\\P", "\\k", "\\g"].iter().any(|end| before.ends_with(end))
        {
            return false;
        }
        let is_word = |word: &str| {
            !word.is_empty() && word.bytes().all(|b| b.is_ascii_lowercase() || b.is_ascii_digit())
        };
        let is_words = name.contains(['_', '-']) && name.split(['_', '-']).all(is_word);
        declared.contains(name) || is_words && !is_guid(name) && !before.ends_with('$')
    }
}

fn segments(text: &str, span: &Span, syntax: Syntax) -> Vec<Segment> {
    if !syntax.expand && memchr::memchr(b'{', text.as_bytes()).is_none() {
        return Vec::new();
    }
    let (mut segments, mut pending, mut at) = (Vec::new(), String::new(), 0);
    while let Some(next) = text[at..].chars().next() {
        let (before, rest) = text.split_at(at);
        let braced = braced_name(rest).ok().filter(|(_, name)| syntax.counts(before, name));
        if let Some((after, name)) =
            braced.or_else(|| percent_name(rest).ok().filter(|_| syntax.expand))
        {
            if !pending.is_empty() {
                segments.push(Segment::Text(std::mem::take(&mut pending)));
            }
            let end = text.len() - after.len();
            segments
                .push(Segment::Placeholder(Name::new(name.to_owned(), span.part(text, at..end))));
            at = end;
        } else if syntax.expand && (rest.starts_with("\\%") || rest.starts_with("\\\\")) {
            pending.push_str(if rest.starts_with("\\%") { "%" } else { "\\\\" });
            at += 2;
        } else {
            pending.push(next);
            at += next.len_utf8();
        }
    }
    if !pending.is_empty() && (syntax.expand || !segments.is_empty()) {
        segments.push(Segment::Text(pending));
    }
    segments
}
