//! The tree, with accessors that turn a wrong shape into a diagnostic.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::Scalar;
use crate::diagnostic::{Code, Diagnostic, Name, Result, Span, choose};
use crate::ir::Number;
use crate::source::SourceFile;

#[derive(Clone, Debug)]
pub struct Node<'a> {
    pub kind: Kind<'a>,
    pub(super) file: &'a Arc<SourceFile>,
    pub(super) range: Range<usize>,
}

#[derive(Clone, Debug)]
pub enum Kind<'a> {
    /// With its text, which for a number is its spelling.
    Scalar(Scalar, Cow<'a, str>),
    List(Vec<Node<'a>>),
    /// In written order, with unique keys and with merges done.
    Map(Vec<Entry<'a>>),
}

#[derive(Clone, Debug)]
pub struct Entry<'a> {
    /// A scalar.
    pub key: Node<'a>,
    pub value: Node<'a>,
}

impl Entry<'_> {
    pub fn key(&self) -> &str {
        self.key.spelling().unwrap_or_default()
    }

    pub fn name(&self) -> Name {
        Name::new(self.key().to_owned(), self.key.span())
    }
}

impl<'a> Node<'a> {
    pub fn span(&self) -> Span {
        Span::new(self.file, self.range.clone())
    }

    pub fn is_null(&self) -> bool {
        matches!(self.kind, Kind::Scalar(Scalar::Null, _))
    }

    /// The text of any scalar.
    pub fn spelling(&self) -> Option<&str> {
        match &self.kind {
            Kind::Scalar(_, text) => Some(text),
            _ => None,
        }
    }

    pub fn error(&self, code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(code, message).at(&self.span())
    }

    /// The error for a node that is not `what`.
    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = match &self.kind {
            Kind::Scalar(Scalar::Null, _) => "nothing".into(),
            Kind::Scalar(_, text) if text.len() > 40 || text.contains('\n') => "text".into(),
            Kind::Scalar(_, text) => format!("`{text}`"),
            Kind::List(_) => "a list".into(),
            Kind::Map(_) => "a map".into(),
        };
        self.error(Code::WrongType, format!("expected {what}, found {found}"))
    }

    /// Any scalar but null, as it is spelt.
    pub fn text(&self) -> Result<&str> {
        match &self.kind {
            Kind::Scalar(Scalar::Plain, text) if in_curly_quotes(text) => {
                Err(self.error(Code::InvalidYaml, "curly quotes are not quotes in YAML").help(
                    "use straight quotes, ' or \"; put those around it if the curly ones are meant",
                ))
            }
            Kind::Scalar(scalar, text) if *scalar != Scalar::Null => Ok(text),
            _ => Err(self.expected("text")),
        }
    }

    /// `text`, with its place.
    pub fn name(&self) -> Result<Name> {
        Ok(Name::new(self.text()?.to_owned(), self.span()))
    }

    /// One name or a list of them.
    pub fn names(&self) -> Result<Vec<Name>> {
        self.read_items(Node::name)
    }

    pub fn boolean(&self) -> Result<bool> {
        match self.spelling().map(Scalar::of) {
            Some(Scalar::Boolean(value)) => Ok(value),
            _ => Err(self.expected("`true` or `false`")),
        }
    }

    pub fn number(&self) -> Result<Number> {
        let number = self.spelling().and_then(super::number);
        number.ok_or_else(|| self.expected("a number"))
    }

    pub fn integer(&self) -> Result<i64> {
        match self.number() {
            Ok(Number::Integer(value)) => Ok(value),
            _ => Err(self.expected("a whole number")),
        }
    }

    /// One of a few words, in any case. `what` names them in the error.
    pub fn choice<T: Clone>(&self, what: &str, choices: &[(&str, T)]) -> Result<T> {
        choose(what, self.text()?.trim(), choices).map_err(|problem| problem.at(&self.span()))
    }

    /// The members of a list. Null has none, and anything else is its own only member.
    pub fn items(&self) -> &[Node<'a>] {
        match &self.kind {
            Kind::List(items) => items,
            Kind::Scalar(Scalar::Null, _) => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// Reads each of the `items`, into a list with no room to spare.
    fn read_items<'n, T>(
        &'n self,
        mut read: impl FnMut(&'n Node<'a>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut all = Vec::with_capacity(self.items().len());
        for item in self.items() {
            all.push(read(item)?);
        }
        Ok(all)
    }

    /// Null reads as an empty map.
    pub fn map(&self) -> Result<Map<'_>> {
        let entries = match &self.kind {
            Kind::Map(entries) => &entries[..],
            Kind::Scalar(Scalar::Null, _) => &[],
            _ => return Err(self.expected("a map of `key: value`")),
        };
        Ok(Map { node: self, entries })
    }

    /// A map that may have only these keys.
    pub fn record(&self, keys: &[&str]) -> Result<Map<'_>> {
        let map = self.map()?;
        let unknown = map.unknown_keys(keys).next();
        unknown.map_or(Ok(map), Err)
    }

    pub fn to_json(&self) -> serde_json::Value {
        match &self.kind {
            Kind::Scalar(Scalar::Null, _) => serde_json::Value::Null,
            Kind::Scalar(Scalar::Boolean(value), _) => (*value).into(),
            Kind::Scalar(Scalar::Number(Number::Integer(value)), _) => (*value).into(),
            Kind::Scalar(Scalar::Number(Number::Real(value)), _) => (*value).into(),
            Kind::Scalar(_, text) => text.as_ref().into(),
            Kind::List(items) => items.iter().map(Node::to_json).collect(),
            Kind::Map(entries) => {
                let pair = |entry: &Entry| (entry.key().to_owned(), entry.value.to_json());
                entries.iter().map(pair).collect()
            }
        }
    }
}

fn in_curly_quotes(text: &str) -> bool {
    const CURLY: [char; 5] = ['‘', '’', '“', '”', '„'];
    text.strip_prefix(CURLY).is_some_and(|rest| rest.ends_with(CURLY))
}

#[derive(Clone, Copy, Debug)]
pub struct Map<'a> {
    pub node: &'a Node<'a>,
    pub entries: &'a [Entry<'a>],
}

impl<'a> Map<'a> {
    pub fn entry(self, key: &str) -> Option<&'a Entry<'a>> {
        self.entries.iter().find(|entry| entry.key() == key)
    }

    /// The value of a key, unless it is missing or null.
    pub fn get(self, key: &str) -> Option<&'a Node<'a>> {
        let value = self.entry(key).map(|entry| &entry.value);
        value.filter(|value| !value.is_null())
    }

    /// Reads a value that may be left out: `map.optional("index", Node::text)?`.
    pub fn optional<T>(
        self,
        key: &str,
        read: impl FnOnce(&'a Node<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// Reads each member of a list that may be left out.
    pub fn each<T>(self, key: &str, read: impl FnMut(&'a Node<'a>) -> Result<T>) -> Result<Vec<T>> {
        self.get(key).map_or(Ok(Vec::new()), |node| node.read_items(read))
    }

    pub fn require(self, key: &str) -> Result<&'a Node<'a>> {
        self.get(key).ok_or_else(|| {
            let misspelt = crate::diagnostic::nearest(key, self.entries.iter().map(Entry::key));
            let missing = Diagnostic::new(Code::MissingKey, format!("`{key}` is missing"));
            match misspelt.and_then(|written| self.entry(written)) {
                Some(entry) if entry.key() == key => {
                    entry.key.error(Code::MissingKey, format!("`{key}` is empty"))
                }
                Some(entry) => missing.at(&entry.key.span()).help(format!("did you mean `{key}`?")),
                None => missing.label(&self.node.span(), "in the map that begins here"),
            }
        })
    }

    /// An error, with the nearest name, for each key that is not one of these.
    pub fn unknown_keys(self, keys: &[&str]) -> impl Iterator<Item = Diagnostic> {
        let unknown = self.entries.iter().filter(|entry| !keys.contains(&entry.key()));
        unknown.map(|entry| {
            let message = format!("unknown key `{}`", entry.key());
            let problem = entry.key.error(Code::UnknownKey, message);
            problem.suggest(entry.key(), keys.iter().copied())
        })
    }
}
