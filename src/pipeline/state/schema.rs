//! The types of fields: those that `field_types` declares, and those of a known table's columns.

use foldhash::HashMap;

use super::tables::Table;
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::ir::{Field, FieldType};
use crate::yaml::{Entry, Map};

/// Those of one `field_types` step.
#[derive(Default)]
pub struct Declarations {
    exact: HashMap<String, Declaration>,
    /// Those whose names end in `*`, which stands for any ending.
    by_start: Vec<(String, Declaration)>,
}

#[derive(Clone, Copy)]
struct Declaration {
    kind: Option<FieldType>,
    is_array: bool,
    is_optional: bool,
}

#[derive(Clone, Copy)]
enum Word {
    Type(FieldType),
    Array,
    Optional,
}

const WORDS: [(&str, Word); 9] = [
    ("string", Word::Type(FieldType::String)),
    ("number", Word::Type(FieldType::Number)),
    ("boolean", Word::Type(FieldType::Boolean)),
    ("ip", Word::Type(FieldType::Ip)),
    ("datetime", Word::Type(FieldType::Datetime)),
    ("text", Word::Type(FieldType::Text)),
    ("dynamic", Word::Type(FieldType::Dynamic)),
    ("array", Word::Array),
    ("optional", Word::Optional),
];

impl Declarations {
    pub fn parse(map: Map) -> Result<Self> {
        let mut all = Self::default();
        for entry in map.require("mapping")?.map()?.entries {
            let (name, declaration) = (Field::named(entry.key()).name, Declaration::parse(entry)?);
            all.by_start.extend(name.strip_suffix('*').map(|start| (start.into(), declaration)));
            all.exact.insert(name, declaration);
        }
        Ok(all)
    }
}

impl Declaration {
    fn parse(entry: &Entry) -> Result<Self> {
        let words = entry.value.items().iter().map(|word| word.choice("type", &WORDS));
        let words = words.collect::<Result<Vec<_>>>()?;
        let is_optional = matches!(words[..], [Word::Optional, ..]);
        let (kind, is_array) = match words[usize::from(is_optional)..] {
            [Word::Type(kind)] => (Some(kind), false),
            [Word::Array] | [Word::Array, Word::Array] => (None, true),
            [Word::Array, Word::Type(kind)] => (Some(kind), true),
            _ => return Err(entry.value.expected("a type, `[array, TYPE]` or `[optional, TYPE]`")),
        };
        Ok(Self { kind, is_array, is_optional })
    }
}

/// What is known of the fields of one rule's events.
#[derive(Clone, Default)]
pub struct Schema<'p> {
    /// A later declaration wins, and a user's wins over these.
    pub built_in: Vec<&'p Declarations>,
    pub own: Vec<&'p Declarations>,
    pub table: Option<&'static Table>,
    /// By their new names, what a user declared of fields that were renamed afterwards.
    followed: HashMap<String, &'p Declaration>,
}

fn declared<'p>(lists: &[&'p Declarations], name: &str) -> Option<&'p Declaration> {
    let mut lists = lists.iter().rev();
    let exact = lists.clone().find_map(|list| list.exact.get(name));
    exact.or_else(|| {
        let (_, found) =
            lists.find_map(|it| it.by_start.iter().rfind(|it| name.starts_with(&it.0)))?;
        Some(found)
    })
}

/// The lengths of `a`, `a.b` and `a.b.c`.
fn prefixes(name: &str) -> impl Iterator<Item = usize> {
    memchr::memchr_iter(b'.', name.as_bytes()).chain([name.len()])
}

impl Schema<'_> {
    pub fn follow(&mut self, old: &str, new: &str) {
        if let Some(found) = declared(&self.own, old).or_else(|| self.followed.get(old).copied()) {
            self.followed.insert(new.to_owned(), found);
        }
    }

    /// Like `follow`, but for a built-in pipeline's declaration too.
    pub fn keep_type(&mut self, old: &str, new: &str) {
        self.followed.extend(declared(&self.built_in, old).map(|found| (new.to_owned(), found)));
        self.follow(old, new);
    }

    /// Whether the user has declared the field, or an object that holds it.
    pub fn user_declares(&self, spelling: &str) -> bool {
        let name = Field::named(spelling).name;
        self.followed.contains_key(spelling)
            || prefixes(&name).any(|end| declared(&self.own, &name[..end]).is_some())
    }

    pub fn field(&self, spelling: &str) -> Field {
        let mut field = Field::named(spelling);
        self.describe(&mut field);
        field
    }

    /// Gives a field its type, and marks the arrays and the container on its path.
    pub fn describe(&self, field: &mut Field) {
        for end in prefixes(&field.name) {
            let (kind, declaration) = self.type_of(&field.name[..end]);
            field.is_optional = declaration.is_some_and(|it| it.is_optional);
            if declaration.is_some_and(|it| it.is_array) && !field.arrays.contains(&end) {
                field.arrays.push(end);
            }
            field.is_json_text |= (end < field.name.len() || field.arrays.contains(&end))
                && self.table.is_some_and(|table| table.holds_json(&field.name[..end]));
            if kind == Some(FieldType::Dynamic) || field.is_json_text {
                field.container.get_or_insert(end);
            }
            field.kind = kind;
        }
        field.arrays.sort_unstable();
    }

    fn type_of(&self, name: &str) -> (Option<FieldType>, Option<&Declaration>) {
        let column = self.table.and_then(|table| table.column(name));
        let declaration = declared(&self.own, name).or_else(|| match column {
            Some(_) => None,
            None => self.followed.get(name).copied().or_else(|| declared(&self.built_in, name)),
        });
        (declaration.and_then(|found| found.kind).or(column), declaration)
    }

    /// An error if the table is known and lacks the field. A user's declaration adds a column.
    pub fn check(&self, spelling: &str, written: &str, span: &Span) -> Result<()> {
        let Some(table) = self.table else {
            return Ok(());
        };
        if table.column(spelling).is_some() {
            return Ok(());
        }
        let name = Field::named(spelling).name;
        let holds = |end: usize| {
            let prefix = &name[..end];
            let kind = table.column(prefix);
            declared(&self.own, prefix).is_some()
                || kind.is_some_and(|kind| {
                    end == name.len() || kind == FieldType::Dynamic || table.holds_json(prefix)
                })
        };
        if prefixes(&name).any(holds) {
            return Ok(());
        }
        let mut message = format!("the table `{}` has no column `{name}`", table.name);
        if written != spelling {
            message += &format!(", which a pipeline gave for `{written}`");
        }
        let problem =
            Diagnostic::new(Code::UnknownColumn, message).at(span).suggest(&name, table.columns());
        Err(problem.help(
            "map the field in a pipeline, or declare it under `field_types` if your table has it",
        ))
    }
}
