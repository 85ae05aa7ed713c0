//! The modifiers that change text, applied in written order.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::Budget;
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::ir::{Pattern, Piece};
use crate::limits;
use crate::sigma::{Modifier, Operand, Part};

const DASHES: [char; 5] = ['-', '/', '–', '—', '―'];

pub fn apply(
    modifiers: &[Modifier],
    parts: Vec<Part>,
    span: &Span,
    budget: &mut Budget,
    operands: &mut Vec<Operand>,
) -> Result<()> {
    Encoder { span, budget, operands }.apply(modifiers, parts, false)
}

/// A short way to the commonest value: text with no wildcard or escape, which is at most opened at
/// its ends.
pub fn framed(modifiers: &[Modifier], text: &str) -> Option<Pattern> {
    let (mut open_start, mut open_end) = (false, false);
    for modifier in modifiers {
        match modifier {
            Modifier::Contains => (open_start, open_end) = (true, true),
            Modifier::StartsWith => open_end = true,
            Modifier::EndsWith => open_start = true,
            other if other.changes_text() => return None,
            _ => {}
        }
    }
    let is_literal =
        memchr::memchr2(b'*', b'?', text.as_bytes()).is_none() && !text.contains(r"\\");
    (is_literal && !text.is_empty()).then(|| Pattern::framed(open_start, text.into(), open_end))
}

struct Encoder<'a> {
    span: &'a Span,
    budget: &'a mut Budget,
    operands: &'a mut Vec<Operand>,
}

impl Encoder<'_> {
    /// While `is_bytes`, each character of the text stands for one byte.
    fn apply(
        &mut self,
        modifiers: &[Modifier],
        mut parts: Vec<Part>,
        mut is_bytes: bool,
    ) -> Result<()> {
        for (index, &modifier) in modifiers.iter().enumerate() {
            let rest = &modifiers[index + 1..];
            match modifier {
                Modifier::Contains | Modifier::StartsWith | Modifier::EndsWith => {
                    if modifier != Modifier::StartsWith {
                        parts.insert(0, Part::Piece(Piece::Any));
                    }
                    if modifier != Modifier::EndsWith {
                        parts.push(Part::Piece(Piece::Any));
                    }
                }
                Modifier::Utf16 | Modifier::Utf16Le | Modifier::Utf16Be => {
                    utf16(&mut parts, modifier);
                    is_bytes = true;
                }
                Modifier::Windash => return self.windash(rest, &parts, is_bytes),
                Modifier::Base64 | Modifier::Base64Offset => {
                    let bytes = self.bytes(&parts, is_bytes)?;
                    let variants = match modifier {
                        Modifier::Base64 => vec![STANDARD.encode(bytes)],
                        _ => (0..3).map(|shift| shifted_base64(&bytes, shift)).collect(),
                    };
                    return variants
                        .into_iter()
                        .try_for_each(|text| self.variant(rest, vec![literal(text)], false));
                }
                _ => {}
            }
        }
        if is_bytes && texts(&parts).any(|text| !text.trim_start_matches("\u{ff}\u{fe}").is_ascii())
        {
            return Err(self.misused(
                "UTF-16 of text beyond ASCII is no text",
                "add `base64` or `base64offset`",
            ));
        }
        self.operands.push(Operand::of_parts(parts));
        Ok(())
    }

    fn variant(&mut self, modifiers: &[Modifier], parts: Vec<Part>, is_bytes: bool) -> Result<()> {
        self.budget.spend(1, texts(&parts).map(str::len).sum(), self.span)?;
        self.apply(modifiers, parts, is_bytes)
    }

    /// A flag is a `-` or `/` that begins a word, so `-a-b` has one.
    fn windash(&mut self, rest: &[Modifier], parts: &[Part], is_bytes: bool) -> Result<()> {
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let mut flags = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            if let Part::Piece(Piece::Text(text)) = part {
                let dashes = text.match_indices(['-', '/']).map(|(at, _)| (index, at));
                flags.extend(dashes.filter(|&(_, at)| {
                    !text[..at].ends_with(is_word) && text[at + 1..].starts_with(is_word)
                }));
            }
        }
        if flags.len() > limits::WINDASH_FLAGS {
            let problem = Diagnostic::too_many("flags in a `windash` value", limits::WINDASH_FLAGS);
            return Err(problem
                .at(self.span)
                .help("list the flags one by one under `contains|all|windash`"));
        }
        for mut choice in 0..DASHES.len().pow(flags.len() as u32) {
            let mut variant = parts.to_vec();
            // From the end, so that a longer dash moves no flag that is still to come.
            for &(index, at) in flags.iter().rev() {
                if let Part::Piece(Piece::Text(text)) = &mut variant[index] {
                    text.replace_range(
                        at..=at,
                        DASHES[choice % DASHES.len()].encode_utf8(&mut [0; 4]),
                    );
                }
                choice /= DASHES.len();
            }
            self.variant(rest, variant, is_bytes)?;
        }
        Ok(())
    }

    fn bytes(&self, parts: &[Part], is_bytes: bool) -> Result<Vec<u8>> {
        if texts(parts).count() < parts.len() {
            return Err(self.misused(
                "a wildcard cannot be encoded in Base64",
                "write `\\*` or `\\?` for the character itself",
            ));
        }
        let text: String = texts(parts).collect();
        Ok(if is_bytes { text.chars().map(|byte| byte as u8).collect() } else { text.into_bytes() })
    }

    fn misused(&self, message: &str, help: &str) -> Diagnostic {
        Diagnostic::new(Code::MisusedModifier, message).at(self.span).help(help)
    }
}

fn literal(text: String) -> Part {
    Part::Piece(Piece::Text(text))
}

fn texts(parts: &[Part]) -> impl Iterator<Item = &str> {
    parts.iter().filter_map(|part| match part {
        Part::Piece(Piece::Text(text)) => Some(text.as_str()),
        _ => None,
    })
}

fn utf16(parts: &mut Vec<Part>, modifier: Modifier) {
    let order = if modifier == Modifier::Utf16Be { u16::to_be_bytes } else { u16::to_le_bytes };
    if modifier == Modifier::Utf16 {
        parts.insert(0, literal("\u{feff}".into()));
    }
    for part in parts {
        if let Part::Piece(Piece::Text(text)) = part {
            *text = text.encode_utf16().flat_map(order).map(char::from).collect();
        }
    }
}

/// The characters that depend on these bytes alone, when `shift` others come before them.
fn shifted_base64(bytes: &[u8], shift: usize) -> String {
    let encoded = STANDARD.encode([&[0; 2][..shift], bytes].concat());
    let (start, end) = ((shift * 8).div_ceil(6), (shift + bytes.len()) * 8 / 6);
    encoded.get(start..end).unwrap_or_default().to_owned()
}
