//! A stream of text that counts its lines, and keeps no more of a record than one may hold.

use std::io::{self, BufRead, BufReader};

use encoding_rs::WINDOWS_1252;

use crate::events::input::Input;
use crate::limits;

/// UTF-8, or else Windows-1252.
pub fn decoded(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => text.trim_start_matches('\u{feff}').into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

pub struct Text<'a> {
    input: BufReader<Input<'a>>,
    pub line: usize,
}

impl<'a> Text<'a> {
    pub fn new(input: Input<'a>) -> Self {
        Self { input: BufReader::with_capacity(1 << 16, input), line: 1 }
    }

    /// Some of the bytes that come next.
    pub fn ahead(&self) -> &[u8] {
        self.input.buffer()
    }

    /// Passes over bytes that are `ahead`.
    pub fn skip(&mut self, length: usize) {
        self.line += memchr::memchr_iter(b'\n', &self.ahead()[..length]).count();
        self.input.consume(length);
    }

    /// The next line that is not blank, with its number.
    pub fn next_line(&mut self) -> io::Result<Option<(usize, Vec<u8>)>> {
        if self.advance(&mut Vec::new(), |byte| byte.is_ascii_whitespace())?.is_none() {
            return Ok(None);
        }
        let mut bytes = Vec::new();
        self.rest_of_line(&mut bytes)?;
        Ok(Some((self.line, bytes)))
    }

    pub fn rest_of_line(&mut self, bytes: &mut Vec<u8>) -> io::Result<()> {
        self.advance_to(bytes, |ahead| memchr::memchr(b'\n', ahead)).map(drop)
    }

    /// Moves bytes to `taken` while they pass, and shows the first that does not.
    pub fn advance(
        &mut self,
        taken: &mut Vec<u8>,
        mut passes: impl FnMut(u8) -> bool,
    ) -> io::Result<Option<u8>> {
        self.advance_to(taken, |ahead| ahead.iter().position(|byte| !passes(*byte)))
    }

    /// The same, for a function that finds the first such byte in each stretch of the text.
    fn advance_to(
        &mut self,
        taken: &mut Vec<u8>,
        mut find: impl FnMut(&[u8]) -> Option<usize>,
    ) -> io::Result<Option<u8>> {
        loop {
            let buffer = self.input.fill_buf()?;
            let (passed, rest) = buffer.split_at(find(buffer).unwrap_or(buffer.len()));
            if taken.len() <= limits::EVENT_BYTES {
                taken.extend_from_slice(passed);
            }
            self.line += memchr::memchr_iter(b'\n', passed).count();
            let (length, next) = (passed.len(), rest.first().copied());
            self.input.consume(length);
            if next.is_some() || length == 0 {
                return Ok(next);
            }
        }
    }
}
