//! Keeps the text of an event from driving the terminal.

use std::io::{self, Write};

use crate::diagnostic::is_unprintable;

/// Writes as `\u009b` the characters that JSON lets stand raw, but that a terminal acts on.
/// Inside a JSON string that means the same. Each write has to hold whole characters.
pub struct Escaping<'a> {
    pub out: &'a mut dyn Write,
    /// Whether control characters become spaces instead, so that the text stays on its line.
    pub is_one_line: bool,
}

impl Write for Escaping<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut rest = bytes;
        loop {
            let (plain, after) = rest.split_at(plain_length(rest));
            self.out.write_all(plain)?;
            let Some(first) = after.first() else { return Ok(bytes.len()) };
            let character;
            (character, rest) =
                after.split_at((first.leading_ones() as usize).clamp(1, after.len()));
            match str::from_utf8(character).ok().and_then(|text| text.chars().next()) {
                Some(c) if c.is_control() && self.is_one_line => self.out.write_all(b" ")?,
                // JSON has escaped the other controls, so a line break here is part of the layout.
                Some(c) if is_unprintable(c) && c != '\n' => {
                    write!(self.out, "\\u{:04x}", u32::from(c))?;
                }
                _ => self.out.write_all(character)?,
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// How many of the first bytes are printable ASCII.
fn plain_length(bytes: &[u8]) -> usize {
    const BLOCK: usize = 32;
    let is_plain = |byte: &u8| matches!(byte, b' '..=b'~');
    // Alerts hold whole events. Without an early exit, a block's bytes are all tested at once.
    let all_plain = |block: &&[u8; BLOCK]| block.iter().fold(true, |all, it| all & is_plain(it));
    let length = BLOCK * bytes.as_chunks().0.iter().take_while(all_plain).count();
    length + bytes[length..].iter().take_while(|byte| is_plain(byte)).count()
}
