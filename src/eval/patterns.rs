//! Matches a text against many patterns, in a time that hardly grows with their number.

use aho_corasick::AhoCorasick;
use foldhash::{HashMap, HashSet};

use crate::ir::wildcard;
use crate::ir::{Pattern, Piece};

/// Up to this many patterns or tests, trying each costs less than preparing a look-up.
pub const FEW: usize = 32;
/// A searcher's size grows with its texts, so it is given no more than this of each.
const CLUE_BYTES: usize = 256;

#[derive(Default)]
pub struct PatternSet {
    literals: HashSet<String>,
    prefixes: Prefixes,
    /// With their bytes reversed.
    suffixes: Prefixes,
    /// Finds clues: texts without which some of the remaining patterns cannot match.
    searcher: Option<AhoCorasick>,
    /// For each clue, the patterns to try once it is found.
    by_clue: Vec<Vec<Pattern>>,
    always_tried: Vec<Pattern>,
}

impl PatternSet {
    pub fn new(patterns: Vec<Pattern>) -> Self {
        if patterns.len() <= FEW {
            return Self { always_tried: patterns, ..Self::default() };
        }
        let mut set = Self::default();
        let (mut prefixes, mut suffixes, mut others) = (Vec::new(), Vec::new(), HashSet::default());
        for pattern in patterns {
            match pattern.pieces() {
                [Piece::Text(text)] => _ = set.literals.insert(text.clone()),
                [Piece::Text(text), Piece::Any] => prefixes.push(text.bytes().collect()),
                [Piece::Any, Piece::Text(text)] => suffixes.push(text.bytes().rev().collect()),
                _ => _ = others.insert(pattern),
            }
        }
        (set.prefixes, set.suffixes) = (Prefixes::new(prefixes), Prefixes::new(suffixes));
        set.add_by_clue(&others);
        set
    }

    /// A pattern's clue is the text that it shares with the fewest others.
    fn add_by_clue(&mut self, patterns: &HashSet<Pattern>) {
        let mut uses = HashMap::<&str, usize>::default();
        patterns.iter().flat_map(clues).for_each(|clue| *uses.entry(clue).or_default() += 1);
        let mut groups = HashMap::<&str, Vec<Pattern>>::default();
        for pattern in patterns {
            match clues(pattern).min_by_key(|clue| (uses[clue], usize::MAX - clue.len())) {
                Some(clue) => groups.entry(clue).or_default().push(pattern.clone()),
                None => self.always_tried.push(pattern.clone()),
            }
        }
        if groups.is_empty() {
            return;
        }
        let (clues, by_clue): (Vec<_>, Vec<_>) = groups.into_iter().unzip();
        match AhoCorasick::new(clues) {
            Ok(searcher) => (self.searcher, self.by_clue) = (Some(searcher), by_clue),
            Err(_) => self.always_tried.extend(by_clue.into_iter().flatten()),
        }
    }

    pub fn matches(&self, text: &str) -> bool {
        let fits = |pattern: &Pattern| wildcard::matches(pattern, text);
        let fits_by_clue = |searcher: &AhoCorasick| {
            let mut tried = HashSet::default();
            let found = searcher.find_overlapping_iter(text).map(|it| it.pattern().as_usize());
            found.filter(|&clue| tried.insert(clue)).flat_map(|it| &self.by_clue[it]).any(fits)
        };
        self.literals.contains(text)
            || self.prefixes.has_start_of(text.bytes())
            || self.suffixes.has_start_of(text.bytes().rev())
            || self.always_tried.iter().any(fits)
            || self.searcher.as_ref().is_some_and(fits_by_clue)
    }
}

fn clues(pattern: &Pattern) -> impl Iterator<Item = &str> {
    pattern.texts().flat_map(ends)
}

/// As much of a text's start as a searcher is given, and of its end, since long texts may begin
/// alike.
pub fn ends(text: &str) -> [&str; 2] {
    let tail = text.ceil_char_boundary(text.len().saturating_sub(CLUE_BYTES));
    [&text[..text.floor_char_boundary(CLUE_BYTES)], &text[tail..]]
}

/// Sorted, and none begins with another. So only the last one that sorts before a text, or equals
/// it, can be its start.
#[derive(Default)]
struct Prefixes(Vec<Vec<u8>>);

impl Prefixes {
    fn new(mut prefixes: Vec<Vec<u8>>) -> Self {
        prefixes.sort_unstable();
        prefixes.dedup_by(|next, kept| next.starts_with(kept));
        Self(prefixes)
    }

    fn has_start_of(&self, text: impl Iterator<Item = u8> + Clone) -> bool {
        let earlier = self.0.partition_point(|prefix| prefix.iter().copied().le(text.clone()));
        let is_start = |prefix: &Vec<u8>| prefix.iter().copied().eq(text.take(prefix.len()));
        self.0[..earlier].last().is_some_and(is_start)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn agrees_with_trying_each_pattern(
            spellings in prop::collection::vec(r"\*?[abé]{3,5}[*?]?[abé]?\*?|", FEW + 1..2 * FEW),
            texts in prop::collection::vec("[abé]{0,7}", 30),
        ) {
            let piece = |letter: char| match letter {
                '*' => Piece::Any,
                '?' => Piece::One,
                _ => Piece::Text(letter.into()),
            };
            let patterns: Vec<Pattern> =
                spellings.iter().map(|spelling| spelling.chars().map(piece).collect()).collect();
            let set = PatternSet::new(patterns.clone());
            for text in &texts {
                let expected = patterns.iter().any(|pattern| wildcard::matches(pattern, text));
                prop_assert_eq!(set.matches(text), expected, "{}", text);
            }
        }
    }
}
