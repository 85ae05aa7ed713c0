//! Tests in the `search` language, which ignores case and has `*` for its one wildcard.

use ipnet::IpNet;

use super::name;
use crate::emit::Notes;
use crate::emit::condition::{
    Dialect, Expr, Reference, Shape, Syntax, Typed, has_case, spell_quoted,
};
use crate::emit::text::push_backslashed;
use crate::ir::{Field, FieldType, Pattern, Test};

pub const SYNTAX: Syntax =
    Syntax { and: "", or: "OR ", not: "NOT ", brackets_not: false, always: "*", never: "NOT *" };

const RESERVED: [&str; 11] =
    ["and", "or", "not", "xor", "in", "like", "as", "by", "true", "false", "null"];

/// `search` reads these as options, not as fields.
const MODIFIERS: [&str; 10] = [
    "earliest",
    "latest",
    "_index_earliest",
    "_index_latest",
    "starttime",
    "endtime",
    "timeformat",
    "savedsearch",
    "savedsplunk",
    "hosttag",
];

pub fn is_reserved(word: &str) -> bool {
    RESERVED.iter().any(|reserved| reserved.eq_ignore_ascii_case(word))
}

pub fn can_name(field: &Field) -> bool {
    !field.name.contains('*') && !MODIFIERS.contains(&field.name.as_str())
}

/// Whether a value can hold this character as itself.
pub fn can_spell(c: char) -> bool {
    c != '*' && !c.is_control()
}

/// Whether `search` matches just what the pattern does.
pub fn can_match(pattern: &Pattern, cased: bool) -> bool {
    let is_exact = match Shape::of(pattern) {
        // A `*` in mid-value is unreliable across punctuation.
        Shape::Glob => false,
        // This would be taken for a network.
        Shape::Equals(text) => !text.contains('/') || text.parse::<IpNet>().is_err(),
        _ => true,
    };
    let needs_case = cased && has_case(pattern);
    // Three backticks open a comment.
    let is_unspellable = pattern.has_char(|c| !can_spell(c) || c == '`')
        && pattern.texts().any(|text| text.contains(|c| !can_spell(c)) || text.contains("```"));
    is_exact && !needs_case && !is_unspellable
}

/// Whether `search` can make a test that is not about text.
pub fn can_test(field: &Field, test: &Test) -> bool {
    match test {
        // On other text, `<` and `>` compare letters.
        Test::Compare(..) => matches!(field.kind, None | Some(FieldType::Number)),
        Test::Numbers(_) | Test::Boolean(_) | Test::Cidr(_) | Test::Null | Test::Exists => true,
        Test::Text { .. }
        | Test::Regex(_)
        | Test::Lookup(_)
        | Test::Reference { .. }
        | Test::TimePart(..) => false,
    }
}

fn value(pattern: &Pattern) -> String {
    spell_quoted(pattern, '"', ['*', '*'], |text, out| push_backslashed(out, text))
}

/// It is given only what `split` has found that it can say.
pub struct Search;

impl Dialect for Search {
    fn stored(&self, _: &Field, _: FieldType) -> FieldType {
        FieldType::Dynamic
    }

    fn test(&self, field: Typed, test: &Test, notes: &mut Notes) -> Expr {
        let name = name(&field.field.spelling());
        let one_of = |values| Expr::one_of(&name, ["=", " IN "], values);
        match test {
            Test::Text { patterns, .. } => one_of(patterns.iter().map(value).collect()),
            Test::Numbers(numbers) => one_of(numbers.iter().map(ToString::to_string).collect()),
            Test::Compare(comparison, number) => {
                Expr::infix(&name, comparison.symbol("="), number.to_string())
            }
            Test::Cidr(networks) => {
                Expr::any(networks.iter().map(|network| one_of(vec![format!("\"{network}\"")])))
            }
            Test::Exists => Expr::infix(&name, "=", "*"),
            Test::Null => Expr::infix(&name, "=", "*").negated(),
            _ => field.refuse("`search` has no such test", notes),
        }
    }

    fn reference(&self, field: Typed, _: Reference, notes: &mut Notes) -> Expr {
        field.refuse("`search` cannot compare two fields", notes)
    }

    fn keywords(&self, patterns: &[&Pattern], _: bool, _: &mut Notes) -> Expr {
        Expr::any(patterns.iter().map(|pattern| Expr::atom(value(pattern))))
    }
}
