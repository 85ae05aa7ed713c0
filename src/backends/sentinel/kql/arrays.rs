//! Tests on the members of an array in KQL, as expressions, so that they fit under `or` and `not`.

use super::dialect::{compare, matches, texts};
use super::operators::{IS_NOT_NULL, UNEQUAL, call, operator};
use super::{blank, value};
use crate::emit::Notes;
use crate::emit::condition::members::{self, SEPARATOR};
use crate::emit::condition::{Expr, Typed};
use crate::ir::{Comparison, Effect, Field, Pattern, Relation, Test};

/// The array of a field's values. For a key in an array of objects, they are read from its JSON.
fn array(field: &Field, notes: &mut Notes) -> String {
    let (outer, inner) = field.name.split_at(field.arrays[0]);
    let Some((_, key)) = inner.rsplit_once('.') else {
        return value(field);
    };
    let reason = "KQL finds a key in an array of objects by its name, at any depth";
    notes.add(Effect::MayOverReport, reason, &field.name);
    let key = regex_syntax::escape(&serde_json::Value::from(key).to_string());
    let string = r#""(?:[^"\\]|\\.)*""#;
    let values = if field.arrays.last() == Some(&field.name.len()) {
        format!(r#"{key}:\[((?:{string}|[^"\]])+)\]"#)
    } else {
        format!(r"{key}:({string}|[-+.0-9eE]+|true|false)")
    };
    let outer = value(&Field { name: outer.to_owned(), ..field.clone() });
    let found = format!("extract_all({}, tostring({outer}))", super::string(&values));
    format!("parse_json(strcat(\"[\", strcat_array({found}, \",\"), \"]\"))")
}

fn joined(array: &str) -> String {
    format!("strcat(\"{SEPARATOR}\", strcat_array({array}, \"{SEPARATOR}\"), \"{SEPARATOR}\")")
}

pub fn test(field: Typed, test: &Test, notes: &mut Notes) -> Expr {
    let array = array(field.field, notes);
    let has_members = || Expr::infix(&format!("coalesce(array_length({array}), 0)"), UNEQUAL, "0");
    match test {
        Test::Null => has_members().opposite(),
        Test::Exists if field.field.arrays == [field.field.name.len()] => call(IS_NOT_NULL, &array),
        Test::Exists => has_members(),
        Test::Text { patterns, .. } if patterns.iter().any(Pattern::is_anything) => has_members(),
        Test::Compare(comparison, limit) => {
            let extreme = |order: &str, comparison| {
                compare(
                    &format!("todouble(array_sort_{order}({array})[0])"),
                    comparison,
                    &limit.to_string(),
                    notes,
                )
            };
            match comparison {
                Comparison::Less | Comparison::AtMost => extreme("asc", *comparison),
                Comparison::Greater | Comparison::AtLeast => extreme("desc", *comparison),
                Comparison::Unequal => Expr::any([
                    extreme("asc", Comparison::Less),
                    extreme("desc", Comparison::Greater),
                ]),
                Comparison::Equal => self::test(field, &Test::Numbers(vec![*limit]), notes),
            }
        }
        _ => {
            let Some(search) = members::search(field, test, notes) else {
                return field.refuse("KQL cannot make this test on each member of an array", notes);
            };
            let subject = joined(&array);
            let found = search.regex.map(|node| matches(&subject, &node));
            let any = Expr::any(
                [texts(&subject, &search.patterns, search.cased)].into_iter().chain(found),
            );
            Expr::all(blank::passes_only_empty(test).then(has_members).into_iter().chain([any]))
        }
    }
}

/// Some member stands in the relation to a text.
pub fn related(
    field: Typed,
    relation: Relation,
    text: &str,
    cased: bool,
    notes: &mut Notes,
) -> Expr {
    let part = match relation {
        Relation::StartsWith => format!("strcat(\"{SEPARATOR}\", {text})"),
        Relation::EndsWith => format!("strcat({text}, \"{SEPARATOR}\")"),
        Relation::Contains => text.to_owned(),
        _ => format!("strcat(\"{SEPARATOR}\", {text}, \"{SEPARATOR}\")"),
    };
    Expr::infix(&joined(&array(field.field, notes)), operator(Relation::Contains, cased), part)
}
