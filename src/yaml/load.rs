//! Builds trees from the parser's events: anchors, merges, duplicate keys and budgets.

use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashMapExt, HashSet};
use granit_parser::{Event, Parser, ScalarStyle, StrInput};

use super::{Entry, Kind, Node, Scalar, syntax};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::limits;
use crate::source::SourceFile;

pub fn documents(file: &Arc<SourceFile>) -> Vec<Result<Node<'_>>> {
    let mut documents = Vec::new();
    let mut loader = Loader::new(file, 0, Size::default());
    loop {
        match loader.document() {
            Ok(Some(node)) if node.is_null() => {}
            Ok(Some(node)) => documents.push(Ok(node)),
            Ok(None) => return documents,
            Err(problem) => {
                // `---` at the start of a line always begins a document, so parsing resumes there.
                let from = file.text().ceil_char_boundary(loader.document_start + 1);
                let next = file.text()[from..].find("\n---");
                let next = next.filter(|_| problem.code != Code::LimitExceeded);
                documents.push(Err(problem));
                match next {
                    Some(next) => loader = Loader::new(file, from + next + 1, loader.spent),
                    None => return documents,
                }
            }
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Size {
    pub nodes: usize,
    pub bytes: usize,
    pub depth: usize,
}

impl Size {
    pub fn of(node: &Node) -> Self {
        let mut size = Size { nodes: 1, ..Size::default() };
        let mut add = |child: &Node| {
            let child = Size::of(child);
            size.nodes += child.nodes;
            size.bytes += child.bytes;
            size.depth = size.depth.max(child.depth + 1);
        };
        match &node.kind {
            Kind::Scalar(_, text) => size.bytes = text.len(),
            Kind::List(items) => items.iter().for_each(add),
            Kind::Map(entries) => entries.iter().for_each(|entry| {
                add(&entry.key);
                add(&entry.value);
            }),
        }
        size
    }
}

struct Loader<'a> {
    file: &'a Arc<SourceFile>,
    parser: Parser<'a, StrInput<'a>>,
    /// Where in the file the parser's input begins.
    base: usize,
    document_start: usize,
    anchors: HashMap<usize, Node<'a>>,
    spent: Size,
}

type Located<'a> = (Event<'a>, Range<usize>);

impl<'a> Loader<'a> {
    fn new(file: &'a Arc<SourceFile>, base: usize, spent: Size) -> Self {
        let options = granit_parser::options! { emit_comments: false };
        Self {
            file,
            parser: Parser::new_from_str_with_options(&file.text()[base..], options),
            base,
            document_start: base,
            anchors: HashMap::new(),
            spent,
        }
    }

    fn next(&mut self) -> Result<Option<Located<'a>>> {
        match self.parser.next_event().transpose() {
            Ok(event) => Ok(event.map(|(event, span)| {
                let range = span.byte_range().unwrap_or_default();
                (event, self.base + range.start..self.base + range.end)
            })),
            Err(error) => {
                let offset = self.base + error.marker().byte_offset().unwrap_or_default();
                Err(syntax::explain(self.file, self.document_start, offset, &error))
            }
        }
    }

    fn document(&mut self) -> Result<Option<Node<'a>>> {
        while let Some((event, range)) = self.next()? {
            if let Event::DocumentStart { .. } = event {
                self.document_start = range.start;
                let root = self.node(0)?;
                // Text left over after the root is an error of this document.
                self.next()?;
                return Ok(root);
            }
        }
        Ok(None)
    }

    /// `None` at the end of a list or map.
    fn node(&mut self, depth: usize) -> Result<Option<Node<'a>>> {
        let Some((event, mut range)) = self.next()? else {
            return Ok(None);
        };
        self.spend(Size { nodes: 1, bytes: 0, depth }, &range)?;
        let anchor = event.anchor_id();
        let kind = match event {
            Event::Scalar { value, style, tag, .. } => {
                let is_text = tag.is_some_and(|tag| tag.is_yaml_core_schema_tag("str"));
                match style {
                    ScalarStyle::Plain { .. } if !is_text => {
                        Kind::Scalar(Scalar::of(&value), value)
                    }
                    _ => Kind::Scalar(Scalar::Quoted, value),
                }
            }
            Event::SequenceStart { .. } => {
                let mut items = Vec::new();
                while let Some(item) = self.node(depth + 1)? {
                    range.end = range.end.max(item.range.end);
                    items.push(item);
                }
                Kind::List(items)
            }
            Event::MappingStart { .. } => Kind::Map(self.entries(depth + 1, &mut range)?),
            Event::Alias { anchor_id, .. } => self.copy(anchor_id, depth, &range)?,
            _ => return Ok(None),
        };
        let node = Node { kind, file: self.file, range };
        if let Some(anchor) = anchor {
            self.spend(Size::of(&node), &node.range)?;
            self.anchors.insert(anchor, node.clone());
        }
        Ok(Some(node))
    }

    fn copy(&mut self, anchor: usize, depth: usize, range: &Range<usize>) -> Result<Kind<'a>> {
        let Some(mut size) = self.anchors.get(&anchor).map(Size::of) else {
            let problem = Diagnostic::new(Code::InvalidYaml, "an alias is inside its own anchor");
            return Err(problem.at(&Span::new(self.file, range.clone())));
        };
        size.depth += depth;
        self.spend(size, range)?;
        Ok(self.anchors[&anchor].kind.clone())
    }

    fn entries(&mut self, depth: usize, range: &mut Range<usize>) -> Result<Vec<Entry<'a>>> {
        let (mut entries, mut merged) = (Vec::new(), Vec::new());
        while let Some(key) = self.node(depth)? {
            let Some(mut value) = self.node(depth)? else {
                break;
            };
            if value.is_null() && value.range.is_empty() {
                value.range = key.range.clone();
            }
            range.end = range.end.max(value.range.end);
            match &key.kind {
                Kind::Scalar(Scalar::Plain, text) if text == "<<" => {
                    for source in value.items() {
                        source.map()?;
                        if let Kind::Map(inherited) = &source.kind {
                            merged.extend(inherited.iter().cloned());
                        }
                    }
                }
                Kind::Scalar(..) => entries.push(Entry { key, value }),
                _ => {
                    let help = "put a value that begins with `{` or `[` in quotes";
                    return Err(key.expected("a name as key").help(help));
                }
            }
        }
        if let Some((first, second)) = duplicate(&entries) {
            let message = format!("the key `{}` appears twice", second.key());
            let problem = (second.key.error(Code::DuplicateKey, message))
                .label(&first.key.span(), "first here")
                .help("give one key a list of values, or use two selections; `---` separates two rules");
            return Err(syntax::lost_indentation(self.file, self.document_start).unwrap_or(problem));
        }
        if !merged.is_empty() {
            let mut seen: HashSet<_> = entries.iter().map(|entry| entry.key().to_owned()).collect();
            merged.retain(|entry| seen.insert(entry.key().to_owned()));
            entries.splice(0..0, merged);
        }
        Ok(entries)
    }

    fn spend(&mut self, size: Size, range: &Range<usize>) -> Result<()> {
        self.spent.nodes += size.nodes;
        self.spent.bytes += size.bytes;
        let message = if size.depth > limits::NESTING {
            syntax::too_deep()
        } else if self.spent.nodes > limits::NODES {
            format!("the file has more than {} values, with aliases expanded", limits::NODES)
        } else if self.spent.bytes > limits::ALIAS_BYTES {
            format!("aliases expand to more than {} MiB", limits::ALIAS_BYTES >> 20)
        } else {
            return Ok(());
        };
        Err(Diagnostic::new(Code::LimitExceeded, message).at(&Span::new(self.file, range.clone())))
    }
}

pub fn duplicate<'e, 'a>(entries: &'e [Entry<'a>]) -> Option<(&'e Entry<'a>, &'e Entry<'a>)> {
    // Most maps are so small that hashing would cost more than comparing every pair.
    if entries.len() <= 16 {
        return entries.iter().enumerate().find_map(|(index, entry)| {
            let first = entries[..index].iter().find(|other| other.key() == entry.key())?;
            Some((first, entry))
        });
    }
    let mut seen = HashMap::with_capacity(entries.len());
    entries.iter().find_map(|entry| Some((seen.insert(entry.key(), entry)?, entry)))
}
