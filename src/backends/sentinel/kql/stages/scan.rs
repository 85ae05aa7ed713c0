//! Reads one plain rule's events as the rows of a plan.

use super::{TIME, Writer};
use crate::backends::sentinel::kql::{events, name, value};
use crate::emit::plan::print::{Spelling, listing};
use crate::emit::plan::{Binding, Expr, Scan, Stage, Usage, all};
use crate::ir::FieldType;

impl Writer<'_> {
    /// `stages` are those that follow. A `summarize` among the first makes a `project` needless.
    pub(super) fn scan(&mut self, scan: &Scan, stages: &[Stage]) -> Vec<String> {
        let mut lines = events(scan.events, self.prefilters, self.notes);
        let mut columns = vec![TIME.to_owned()];
        columns.extend(scan.bindings.iter().map(projection));
        let renames = !scan.bindings.iter().all(is_in_place);
        let mut next =
            stages.iter().filter(|stage| !matches!(stage, Stage::Extend(_) | Stage::Comment(_)));
        if renames || !matches!(next.next(), Some(Stage::Summarize { .. })) {
            lines.push(listing("project", &columns, ",", None));
        }
        let required =
            scan.bindings.iter().filter(|binding| binding.required && !binding.field.is_array());
        let required = all(required.map(|binding| Expr::Present(binding.column.clone())));
        if required != Expr::TRUE {
            lines.push(format!("where {}", self.write(&required)));
        }
        lines
    }
}

/// The function that a field goes through to fill its column. A dynamic cannot be a key, and a
/// union splits a column of two types.
fn cast(binding: &Binding) -> Option<&'static str> {
    let field = binding.field;
    let dynamic = field.name.contains('.') || field.kind == Some(FieldType::Dynamic);
    match binding.usage {
        _ if field.is_array() => None,
        Usage::Number => Some("todouble"),
        Usage::Value if dynamic || binding.mixed => Some("tostring"),
        Usage::Value => None,
    }
}

/// Whether the table already has the column, just as the plan wants it.
fn is_in_place(binding: &Binding) -> bool {
    let field = binding.field;
    let is_nested = field.name.contains('.') || (field.is_json_text && field.container.is_some());
    field.name == binding.column && !is_nested && cast(binding).is_none()
}

/// A column in the `project` that follows a scan.
fn projection(binding: &Binding) -> String {
    let (column, value) = (name(&binding.column), value(binding.field));
    match cast(binding) {
        _ if is_in_place(binding) => column,
        Some(function) => format!("{column} = {function}({value})"),
        None => format!("{column} = {value}"),
    }
}
