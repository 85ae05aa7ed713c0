//! How the stages after a rule's query read the values that its alert shows.

use crate::backends::sentinel::kql;
use crate::emit::text::is_identifier;
use crate::emit::{Column, Notes, Role};
use crate::ir::{Events, Fidelity, Field, FieldType, Predicate, Shown};

/// A value of the query's rows.
pub struct Cell<'a> {
    pub name: &'a str,
    /// Its text, as an expression.
    pub text: String,
    /// The column that holds just this value, if one does.
    pub column: Option<&'a str>,
    /// Whether it is a number, a time or the like, which needs no cutting.
    pub is_short: bool,
}

impl<'a> Cell<'a> {
    /// A column of a correlation's rows.
    pub fn of_column(Column { name, role }: &'a Column) -> Self {
        let text = format!("tostring({})", kql::name(name));
        Self { name, text, column: Some(name), is_short: !matches!(role, Role::Context(_)) }
    }

    /// A field of a plain rule's events.
    pub fn of(Shown { name, field, is_certain, .. }: &'a Shown) -> Self {
        let is_column = *is_certain
            && is_identifier(&field.name)
            && !field.is_array()
            && field.kind != Some(FieldType::Dynamic);
        let text = match is_certain {
            true if field.is_array() => format!("tostring({})", kql::value(&outermost(field))),
            true => kql::text(field),
            false => format!("tostring(column_ifexists({}, \"\"))", kql::string(&field.name)),
        };
        let is_short = matches!(
            field.kind,
            Some(FieldType::Number | FieldType::Boolean | FieldType::Datetime | FieldType::Ip)
        );
        Self { name, text, column: is_column.then_some(&field.name), is_short }
    }
}

/// The array that a field is in, which an alert shows whole.
fn outermost(field: &Field) -> Field {
    Field { name: field.name[..field.arrays[0]].to_owned(), ..field.clone() }
}

/// The stages that derive these fields, unless KQL cannot read them.
pub fn derive(events: &Events, shown: &[&Shown]) -> Option<Vec<String>> {
    let fields = shown.iter().map(|it| (it.field.name.clone(), it.field.clone())).collect();
    let (source, derived) = (events.source.clone(), Shown::derivations(shown.iter().copied()));
    let wanted = Events { source, derived, predicate: Predicate::TRUE, fields };
    let mut notes = Notes::default();
    let stages = kql::after_filter(&wanted, events, &mut notes);
    (notes.fidelity() != Fidelity::Unsupported).then_some(stages)
}
