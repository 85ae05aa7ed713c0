//! A clue is something that one scan of a value can find: a text, a number, or just the value.
//!
//! Texts are searched for in lower case, in a copy of the value with a mark at each end. So a text
//! that has to begin or end the value is just a text that includes the mark.

use std::mem;

use foldhash::HashMap;

use super::outline::{Odds, Outline};
use super::patterns::ends;
use super::searcher::Searcher;
use crate::events::Member;
use crate::ir::regex::{Group, Node};
use crate::ir::{Number, Pattern, Piece, Test, lower_case};

/// A longer list is left to the plain evaluator, whose look-up does not grow with the list.
pub const LONGEST_LIST: usize = 1_000;
/// UTF-8 has neither of these bytes.
const START: u8 = 0xfe;
const END: u8 = 0xff;
/// From here on, different integers may round to one float.
const BLURRED: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// The clues that the values of one field can give.
#[derive(Default)]
pub struct Clues {
    any_value: Option<usize>,
    numbers: HashMap<u64, usize>,
    /// `finish` moves these to the searcher.
    texts: HashMap<Vec<u8>, usize>,
    searcher: Searcher,
}

impl Clues {
    pub fn test(&mut self, test: &Test, odds: &mut Odds) -> Outline {
        match test {
            Test::Text { patterns, cased } if patterns.len() <= LONGEST_LIST => {
                Outline::any(patterns.iter().map(|pattern| self.pattern(pattern, *cased, odds)))
            }
            Test::Numbers(numbers) if numbers.len() <= LONGEST_LIST => {
                Outline::any(numbers.iter().map(|number| self.number(*number, odds)))
            }
            Test::Regex(regex) => {
                Outline::all([self.regex(regex.root(), odds), self.any_value(odds), Outline::Open])
            }
            // A field without a value may still hold an object.
            Test::Null => Outline::Not(self.any_value(odds).into()).at_most(),
            Test::Exists => Outline::any([self.any_value(odds), Outline::Open]),
            _ => self.any_value(odds).at_most(),
        }
    }

    pub fn pattern(&mut self, pattern: &Pattern, cased: bool, odds: &mut Odds) -> Outline {
        let (pieces, mut parts) = (pattern.pieces(), Vec::new());
        for (position, piece) in pieces.iter().enumerate() {
            if let Piece::Text(text) = piece {
                parts.push(self.text(text, position == 0, position + 1 == pieces.len(), odds));
            }
        }
        match pieces {
            [] => parts.push(self.text("", true, true, odds)),
            _ if parts.is_empty() => parts.push(self.any_value(odds)),
            _ => {}
        }
        // Clues tell neither the case of a text nor where it stands among others.
        if cased || parts.len() > 1 || pieces.contains(&Piece::One) {
            parts.push(Outline::Open);
        }
        Outline::all(parts)
    }

    fn any_value(&mut self, odds: &mut Odds) -> Outline {
        let clue = *self.any_value.get_or_insert(odds.count());
        odds.note(clue, 1)
    }

    fn number(&mut self, number: Number, odds: &mut Odds) -> Outline {
        let clue = *self.numbers.entry(key(number)).or_insert(odds.count());
        let outline = odds.note(clue, 3);
        if number.as_f64().abs() < BLURRED { outline } else { outline.at_most() }
    }

    /// The runs of plain characters that each match holds.
    fn regex(&mut self, node: &Node, odds: &mut Odds) -> Outline {
        // Two letters that a regex takes as one may differ in their lower case. Within ASCII that
        // goes only for `s`, which also matches the long `ſ`.
        let plain = |node: &Node| match *node {
            Node::Char { value: 's' | 'S', fold: true } => None,
            Node::Char { value, fold } if value.is_ascii() || !fold => Some(value),
            _ => None,
        };
        match node {
            Node::Sequence(parts) => {
                let runs = parts.chunk_by(|one, next| plain(one).and(plain(next)).is_some());
                let outlines = runs.map(|run| match run {
                    [only] if plain(only).is_none() => self.regex(only, odds),
                    _ => {
                        let text: String = run.iter().filter_map(plain).collect();
                        self.text(&text, false, false, odds)
                    }
                });
                Outline::all(outlines.filter(|outline| !matches!(outline, Outline::Open)))
            }
            Node::Either(parts) => Outline::any(parts.iter().map(|part| self.regex(part, odds))),
            Node::Group(Group::Look { negated: true, .. }, _) => Outline::Open,
            Node::Group(_, body) | Node::Repeat { body, min: 1.., .. } => self.regex(body, odds),
            _ => Outline::Open,
        }
    }

    fn text(&mut self, text: &str, at_start: bool, at_end: bool, odds: &mut Odds) -> Outline {
        let mut clue = |part: &str, at_start: bool, at_end: bool| {
            let mut bytes = Vec::with_capacity(part.len() + 2);
            bytes.extend(at_start.then_some(START));
            bytes.extend_from_slice(lower_case(part).as_bytes());
            bytes.extend(at_end.then_some(END));
            let length = bytes.len();
            let clue = *self.texts.entry(bytes).or_insert(odds.count());
            odds.note(clue, length)
        };
        match ends(text) {
            [whole, _] if whole.len() == text.len() => clue(whole, at_start, at_end),
            [head, tail] => {
                Outline::all([clue(head, at_start, false), clue(tail, false, at_end)]).at_most()
            }
        }
    }

    pub fn finish(&mut self) {
        self.searcher = Searcher::new(mem::take(&mut self.texts));
    }

    /// Shows each clue in the values to `see`, perhaps more than once.
    pub fn scan(&self, members: &[Member], buffer: &mut Vec<u8>, see: &mut impl FnMut(usize)) {
        for member in members {
            self.any_value.into_iter().for_each(&mut *see);
            if !self.numbers.is_empty()
                && let Some(number) = member.scalar.number()
                && let Some(clue) = self.numbers.get(&key(number))
            {
                see(*clue);
            }
            if !self.searcher.is_empty() {
                // ASCII is put into lower case here, which saves the member a copy of its own.
                let text = member.text(member.text(true).is_ascii());
                buffer.clear();
                buffer.push(START);
                buffer.extend(text.as_bytes().iter().map(u8::to_ascii_lowercase));
                buffer.push(END);
                self.searcher.find(buffer, see);
            }
        }
    }
}

/// The same for equal numbers, -0 and 0 included.
fn key(number: Number) -> u64 {
    (number.as_f64() + 0.0).to_bits()
}
