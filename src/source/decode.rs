//! Tells a file's encoding from its bytes, never from the locale.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Western text has no longer runs of accented letters, so such bytes are in another code page.
const LONGEST_ACCENTED_RUN: usize = 5;

/// The text of UTF-8, UTF-16 or Windows-1252 bytes. `None` if they are none of these.
pub fn decode(bytes: Vec<u8>) -> Option<String> {
    // Without a mark, UTF-16 shows in the zero byte of a first character that is ASCII.
    let declared = Encoding::for_bom(&bytes).or(match bytes[..] {
        [1..=127, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=127, ..] => Some((UTF_16BE, 0)),
        _ => None,
    });
    let text = match declared {
        Some((encoding, mark)) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])?
            .into_owned(),
        None => String::from_utf8(bytes).map_or_else(|error| legacy(error.as_bytes()), Some)?,
    };
    memchr::memchr(0, text.as_bytes()).is_none().then_some(text)
}

/// Windows-1252, or UTF-8 into which some of that was pasted.
fn legacy(bytes: &[u8]) -> Option<String> {
    let mut text = String::with_capacity(bytes.len());
    for run in bytes.chunk_by(|one, next| one.is_ascii() == next.is_ascii()) {
        match str::from_utf8(run) {
            Ok(valid) => text.push_str(valid),
            Err(_) if run.len() > LONGEST_ACCENTED_RUN => return None,
            Err(_) => text.push_str(&WINDOWS_1252.decode_without_bom_handling(run).0),
        }
    }
    Some(text)
}
