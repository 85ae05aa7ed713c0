//! Reads a value that stands elsewhere: in a list file, or in a list that the SIEM holds.

use std::ops::Range;
use std::sync::Arc;

use crate::diagnostic::{Code, Diagnostic, Name, Result, Span};
use crate::ir::List;
use crate::limits;
use crate::sigma::{self, Given, Value};
use crate::source::{self, SourceFile};
use crate::yaml::{Node, Scalar};

const LONGEST_NAME: usize = 80;

/// `{file: PATH}`, `{lookup: NAME}`, or both.
pub fn list(node: &Node) -> Result<Given> {
    let map = node.record(&["file", "lookup"])?;
    let name = map.optional("lookup", lookup_name)?;
    let path = match name {
        Some(_) => map.optional("file", Node::name)?,
        None => Some(map.require("file")?.name()?),
    };
    let values = path.as_ref().map(members).transpose()?;
    let lookup = name.map(|name| {
        let pattern = |value: &Value| sigma::pattern(&value.text);
        let members = values.as_ref().map(|values| values.iter().map(pattern).collect());
        Arc::new(List { name, members })
    });
    Ok(Given { values: values.unwrap_or_default(), is_list: true, lookup, span: node.span() })
}

/// The name goes into queries and the names of files, so it has nothing that either could misread.
fn lookup_name(node: &Node) -> Result<String> {
    let name = node.text()?;
    let is_plain = |c: char| c.is_ascii_alphanumeric();
    let is_valid = name.len() <= LONGEST_NAME
        && name.starts_with(is_plain)
        && name.ends_with(is_plain)
        && name.chars().all(|c| is_plain(c) || " _-.".contains(c))
        && !name.contains("__");
    if node.is_null() || !is_valid {
        let help = format!(
            "a name has up to {LONGEST_NAME} letters and digits, with spaces, `-`, `.` or single `_`s \
             between them; one such as `trusted_hosts` suits every target"
        );
        return Err(node.error(Code::InvalidValue, "this cannot be a lookup's name").help(help));
    }
    Ok(name.to_owned())
}

fn members(path: &Name) -> Result<Vec<Value>> {
    let file = SourceFile::read(&source::folder_of(path)?.join(path.as_str()))
        .map_err(|problem| problem.at(&path.span))?;
    let mut values = Vec::new();
    for line in file.text().lines().map(str::trim) {
        if values.len() > limits::VALUES {
            return Err(Diagnostic::too_many("values in a list", limits::VALUES).at(&path.span));
        }
        if !line.is_empty() && !line.starts_with('#') {
            // A spreadsheet puts quotes around some cells.
            let member =
                line.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(line);
            let start = nom::Offset::offset(file.text(), member);
            values.push(untyped(&file, start..start + member.len()));
        }
    }
    Ok(values)
}

/// A value that stands outside YAML.
pub fn untyped(file: &Arc<SourceFile>, range: Range<usize>) -> Value {
    let span = Span::new(file, range);
    let text = span.text().to_owned();
    Value { scalar: infer(&text), text, segments: Box::default(), span }
}

/// The type of text from outside YAML. It is a number only if no digit is lost, as in `007`.
pub fn infer(text: &str) -> Scalar {
    match Scalar::of(text) {
        Scalar::Number(number) if number.to_string() == text => Scalar::Number(number),
        Scalar::Boolean(value) => Scalar::Boolean(value),
        _ => Scalar::Plain,
    }
}
