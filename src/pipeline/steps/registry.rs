//! `registry_data`: Sysmon's `DWORD (0x0000000a)` as a test on a number and its registry type.

use crate::diagnostic::Result;
use crate::ir::{Effect, Note, Pattern};
use crate::pipeline::read::string;
use crate::pipeline::state::tree::{Item, Tree, seen};
use crate::sigma::{Operand, Term};
use crate::yaml::Map;

/// How Sysmon spells a DWORD and a QWORD, with `#` for each hexadecimal digit.
const FORMS: [&str; 2] = ["DWORD (0x########)", "QWORD (0x########-0x########)"];

pub struct RegistryData {
    pub field: String,
    /// The field of the value's type, with the stored name for each of `FORMS`.
    types: Option<(String, [String; 2])>,
}

/// The numbers of one type that a rule's value fits.
#[derive(Debug, PartialEq)]
enum Numbers {
    None,
    One(u32),
    All,
    /// Some of them, which no test on the stored number picks.
    Unknown,
}

impl RegistryData {
    pub fn parse(map: Map) -> Result<Self> {
        let text = |key| string(map.require(key)?);
        let is_typed = ["type_field", "dword", "qword"].iter().any(|key| map.get(key).is_some());
        let types = match is_typed {
            true => Some((text("type_field")?, [text("dword")?, text("qword")?])),
            false => None,
        };
        Ok(Self { field: text("field")?, types })
    }

    /// The alternatives that take the place of an item whose values could be taken for numbers.
    pub fn split<'p>(
        &self,
        item: &Item<'p>,
        negated: bool,
        notes: &mut Vec<Note>,
    ) -> Option<Tree<'p>> {
        item.term.field.as_ref().filter(|field| **field == self.field)?;
        let test = |field: &String, any_of| {
            let term = Term { field: Some(field.clone()), any_of, ..item.term.clone() };
            Tree::Item(Item { term, ..item.clone() })
        };
        let mut note_miss = || {
            let reason = "a registry number is not stored as Sysmon spells it";
            notes.push(Note::new(seen(Effect::MayMiss, negated), reason).about(item.subject()));
        };
        // With no type to go by, a number is taken in decimal as well as in Sysmon's spelling.
        let Some((type_field, types)) = &self.types else {
            let mut values = item.term.any_of.clone();
            for value in &item.term.any_of {
                for form in FORMS {
                    match numbers(value, form, item.term.cased) {
                        Numbers::None => {}
                        Numbers::One(number) => values.push(literal(number.to_string())),
                        Numbers::All | Numbers::Unknown => note_miss(),
                    }
                }
            }
            return (values.len() > item.term.any_of.len()).then(|| test(&self.field, values));
        };
        let is_of = |types: &[String]| test(type_field, types.iter().map(literal).collect());
        let (mut alternatives, mut texts) = (Vec::new(), item.term.any_of.clone());
        for (form, name) in FORMS.iter().zip(types.chunks(1)) {
            let mut spellings = Vec::new();
            for value in &item.term.any_of {
                match numbers(value, form, item.term.cased) {
                    Numbers::None => continue,
                    Numbers::All => alternatives.push(is_of(name)),
                    // Connectors differ in whether they keep a number in decimal.
                    Numbers::One(number) => {
                        spellings.extend([number.to_string(), format!("{number:#010x}")]);
                    }
                    Numbers::Unknown => {
                        note_miss();
                        continue;
                    }
                }
                texts.retain(|text| !is_spelled_number(text, form));
            }
            if !spellings.is_empty() {
                let number = test(&self.field, spellings.iter().map(literal).collect());
                alternatives.push(Tree::All(vec![is_of(name), number]));
            }
        }
        let (digits, words): (Vec<_>, Vec<_>) = texts.into_iter().partition(may_fit_stored_number);
        if !digits.is_empty() {
            let is_text = Tree::Not(Box::new(is_of(types)));
            alternatives.push(Tree::All(vec![test(&self.field, digits), is_text]));
        }
        if alternatives.is_empty() {
            return None;
        }
        alternatives.extend((!words.is_empty()).then(|| test(&self.field, words)));
        Some(Tree::Any(alternatives))
    }
}

fn literal(text: impl Into<String>) -> Operand {
    Operand::Text(Pattern::literal(text))
}

/// Whether the value is the whole of a number in this form, and so is no test on text.
fn is_spelled_number(value: &Operand, form: &str) -> bool {
    matches!(value, Operand::Text(pattern) if matches!(numbers(value, form, false), Numbers::One(_))
        && pattern.text_len() == form.len())
}

fn may_fit_stored_number(value: &Operand) -> bool {
    match value {
        Operand::Number(_) => true,
        Operand::Text(pattern) => {
            pattern.has_char(|c| c.is_ascii_digit())
                && !pattern.has_char(|c| !c.is_ascii_hexdigit() && c != 'x')
        }
        _ => false,
    }
}

fn numbers(value: &Operand, form: &str, cased: bool) -> Numbers {
    let pattern = match value {
        Operand::Text(pattern) if !pattern.is_anything() => pattern,
        Operand::Regex { source, .. } => {
            let source = source.to_uppercase();
            let names_number = source.contains("WORD") || source.contains("0X");
            return if names_number { Numbers::Unknown } else { Numbers::None };
        }
        _ => return Numbers::None,
    };
    let fits = |text: &str, digit| pattern.matches(&text.replace('#', digit), cased);
    if fits(form, "0") && fits(form, "f") {
        return Numbers::All;
    }
    // A word such as `add` is made of hexadecimal digits by chance.
    if !pattern.has_char(|c| c.is_ascii_digit()) {
        return Numbers::None;
    }
    let placed: Vec<Vec<_>> = pattern.texts().map(|text| placings(text, form).collect()).collect();
    match &placed[..] {
        [only] => match only.iter().rfind(|text| fits(text, "0")) {
            Some(text) => number(text).map_or(Numbers::Unknown, Numbers::One),
            None => Numbers::None,
        },
        several if several.iter().any(Vec::is_empty) => Numbers::None,
        _ => Numbers::Unknown,
    }
}

/// The form with the text written over it, at each place where the two agree.
fn placings<'a>(text: &'a str, form: &'a str) -> impl Iterator<Item = String> + 'a {
    (0..form.len()).filter_map(move |start| {
        let end = start + text.len();
        let agrees = |(slot, c): (u8, u8)| match slot {
            b'#' => c.is_ascii_hexdigit(),
            _ => slot.eq_ignore_ascii_case(&c),
        };
        let fits = form.get(start..end)?.bytes().zip(text.bytes()).all(agrees);
        fits.then(|| format!("{}{text}{}", &form[..start], &form[end..]))
    })
}

/// The number in a filled form, if it has all of its last 32 bits and no others. Connectors do not
/// agree on larger ones.
fn number(filled: &str) -> Option<u32> {
    let (high, low) = filled[..filled.len() - 1].split_at(filled.len() - 9);
    let is_small = !high["DWORD".len()..].contains(|c: char| c.is_ascii_hexdigit() && c != '0');
    u32::from_str_radix(low, 16).ok().filter(|_| is_small)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sigma::pattern;

    #[test]
    fn a_value_fits_one_number_all_or_none() {
        for (value, dwords, qwords) in [
            ("DWORD (0x000003C0)", Numbers::One(960), Numbers::None),
            ("*00000429*", Numbers::One(0x429), Numbers::One(0x429)),
            ("QWORD (0x00000000-0x00000002)", Numbers::None, Numbers::One(2)),
            ("QWORD (0x00000001-0x00000002)", Numbers::None, Numbers::Unknown),
            ("DWORD*", Numbers::All, Numbers::None),
            ("DWORD (0x0000000?)", Numbers::Unknown, Numbers::None),
            ("6*", Numbers::None, Numbers::None),
            ("*é1*", Numbers::None, Numbers::None),
        ] {
            let found = FORMS.map(|form| numbers(&Operand::Text(pattern(value)), form, false));
            assert_eq!(found, [dwords, qwords], "{value}");
        }
    }
}
