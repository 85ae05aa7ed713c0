//! Finds which of many texts occur in a value.
//!
//! Each text is filed under its rarest stretch of a few bytes, its key. A search hashes the stretch
//! at each position, and compares texts only where a key may stand. No step waits for the one
//! before, as each step of an automaton does, so this is several times quicker on thousands of
//! texts, and takes almost no time to build.

use foldhash::HashMap;

/// The lengths that a key may have. A text gets the longest that fits.
const WIDTHS: [usize; 4] = [8, 4, 2, 1];
/// With this many hashes for each text, few positions pass the filter by chance.
const HASHES_PER_TEXT: usize = 64;
/// No text holds this byte, since UTF-8 has none.
const PADDING: u8 = 0xfd;

#[derive(Default)]
pub struct Searcher(Vec<Table>);

/// The texts whose keys have one length.
struct Table {
    width: usize,
    /// One bit for each hash, set if a key has it. Its length is a power of two.
    filter: Vec<u64>,
    texts: HashMap<u64, Vec<Text>>,
}

struct Text {
    bytes: Vec<u8>,
    /// Where its key begins.
    offset: usize,
    label: usize,
}

impl Searcher {
    /// Takes texts that are not empty, each with the label by which it is reported.
    pub fn new(texts: impl IntoIterator<Item = (Vec<u8>, usize)>) -> Self {
        let mut texts = Vec::from_iter(texts);
        let table = |width: usize| {
            let own = Vec::from_iter(texts.extract_if(.., |(bytes, _)| bytes.len() >= width));
            (!own.is_empty()).then(|| Table::new(width, own))
        };
        Self(WIDTHS.into_iter().filter_map(table).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Reports each occurrence. The value is padded, so that eight bytes can be read anywhere.
    pub fn find(&self, value: &mut Vec<u8>, found: &mut impl FnMut(usize)) {
        value.extend_from_slice(&[PADDING; 7]);
        for table in &self.0 {
            let mask = u64::MAX >> (64 - 8 * table.width);
            let (filter, hashes) = (&table.filter[..], 64 * table.filter.len());
            for (position, window) in value.array_windows().enumerate() {
                let key = u64::from_le_bytes(*window) & mask;
                let hash = hash(key, hashes);
                if filter[hash / 64] >> (hash % 64) & 1 == 1 {
                    table.compare(key, value, position, found);
                }
            }
        }
    }
}

impl Table {
    fn new(width: usize, texts: Vec<(Vec<u8>, usize)>) -> Self {
        let hashes = HASHES_PER_TEXT * texts.len().max(8).next_power_of_two();
        let mut uses = vec![0_u8; hashes];
        for key in texts.iter().flat_map(|(bytes, _)| keys(bytes, width)) {
            let uses = &mut uses[hash(key, hashes)];
            *uses = uses.saturating_add(1);
        }
        let mut table = Self { width, filter: vec![0; hashes / 64], texts: HashMap::default() };
        for (bytes, label) in texts {
            let rarest = keys(&bytes, width).enumerate().min_by_key(|it| uses[hash(it.1, hashes)]);
            let (offset, key) = rarest.expect("a text is no shorter than its key");
            let hash = hash(key, hashes);
            table.filter[hash / 64] |= 1 << (hash % 64);
            let text = Text { bytes, offset, label };
            table.texts.entry(key).or_insert_with(|| Vec::with_capacity(1)).push(text);
        }
        table
    }

    /// Out of line, it leaves the registers to the loop that seldom calls it.
    #[inline(never)]
    fn compare(&self, key: u64, value: &[u8], position: usize, found: &mut impl FnMut(usize)) {
        for text in self.texts.get(&key).into_iter().flatten() {
            let start = position.checked_sub(text.offset);
            if start.is_some_and(|start| value[start..].starts_with(&text.bytes)) {
                found(text.label);
            }
        }
    }
}

fn keys(bytes: &[u8], width: usize) -> impl Iterator<Item = u64> {
    let key = |window: &[u8]| window.iter().rfold(0, |key, &byte| key << 8 | u64::from(byte));
    bytes.windows(width).map(key)
}

/// A number below `count`, which is a power of two.
fn hash(key: u64, count: usize) -> usize {
    (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - count.trailing_zeros())) as usize
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn finds_what_a_plain_search_does(
            texts in prop::collection::vec("[aaab\0]{1,11}", 0..60),
            value in "[aaab\0]{0,60}",
        ) {
            let searcher = Searcher::new(texts.iter().map(|text| text.clone().into()).zip(0..));
            let mut found = BTreeSet::new();
            searcher.find(&mut value.clone().into(), &mut |label| _ = found.insert(label));
            let expected = (0..texts.len()).filter(|&label| value.contains(&texts[label]));
            prop_assert_eq!(found, expected.collect());
        }
    }
}
