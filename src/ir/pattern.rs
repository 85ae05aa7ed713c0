//! Strings as literal text and wildcards, so that no later stage has to unescape anything.

use std::sync::Arc;

/// A pattern for a whole value. Neighbouring texts are joined, and so are neighbouring `Any`s.
/// Copies share their pieces, since emitters copy whole predicates as they rearrange them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pattern(Arc<[Piece]>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Piece {
    Text(String),
    /// Any run of characters, line breaks included.
    Any,
    /// Exactly one character.
    One,
}

impl Pattern {
    pub fn literal(text: impl Into<String>) -> Self {
        Self::from_iter([Piece::Text(text.into())])
    }

    /// A text that is not empty, with a `*` at each end that is open.
    pub fn framed(open_start: bool, text: String, open_end: bool) -> Self {
        let text = Piece::Text(text);
        Self(match (open_start, open_end) {
            (true, true) => [Piece::Any, text, Piece::Any].into(),
            (true, false) => [Piece::Any, text].into(),
            (false, true) => [text, Piece::Any].into(),
            (false, false) => [text].into(),
        })
    }

    /// The same with a `*` at both ends, so that it fits wherever this one is a part.
    pub fn anywhere(&self) -> Self {
        [Piece::Any].into_iter().chain(self.0.iter().cloned()).chain([Piece::Any]).collect()
    }

    /// As one text with `*` and `?` for its wildcards, and no escape for those signs themselves.
    pub fn with_signs(&self) -> String {
        let mut text = String::with_capacity(self.text_len() + self.0.len());
        for piece in self.pieces() {
            match piece {
                Piece::Text(run) => text.push_str(run),
                Piece::Any => text.push('*'),
                Piece::One => text.push('?'),
            }
        }
        text
    }

    /// Its runs of literal text.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|piece| match piece {
            Piece::Text(text) => Some(text.as_str()),
            Piece::Any | Piece::One => None,
        })
    }

    pub fn pieces(&self) -> &[Piece] {
        &self.0
    }

    /// The bytes of its text.
    pub fn text_len(&self) -> usize {
        self.texts().map(str::len).sum()
    }

    /// Whether a character of its text passes the test.
    pub fn has_char(&self, test: impl Fn(char) -> bool) -> bool {
        self.texts().any(|text| has_char(text, &test))
    }

    /// Whether it is a lone `*`.
    pub fn is_anything(&self) -> bool {
        self.pieces() == [Piece::Any]
    }

    /// The text, if there is no wildcard.
    pub fn as_literal(&self) -> Option<&str> {
        match self.pieces() {
            [] => Some(""),
            [Piece::Text(text)] => Some(text),
            _ => None,
        }
    }
}

/// Whether a character passes the test. ASCII needs no decoding, and is tested many at a time.
pub fn has_char(text: &str, test: impl Fn(char) -> bool) -> bool {
    match text.is_ascii() {
        true => text.bytes().fold(false, |any, byte| any | test(char::from(byte & 0x7f))),
        false => text.contains(test),
    }
}

impl FromIterator<Piece> for Pattern {
    fn from_iter<I: IntoIterator<Item = Piece>>(pieces: I) -> Self {
        let mut pieces: Vec<_> = pieces.into_iter().collect();
        pieces.retain(|piece| !matches!(piece, Piece::Text(text) if text.is_empty()));
        pieces.dedup_by(|next, last| match (last, next) {
            (Piece::Text(last), Piece::Text(text)) => {
                last.push_str(text);
                true
            }
            (last, next) => (&*last, &*next) == (&Piece::Any, &Piece::Any),
        });
        Self(pieces.into())
    }
}
