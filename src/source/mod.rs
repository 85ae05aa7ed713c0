//! Finds files and reads them as text, however they were saved.

mod decode;
mod discover;
pub mod embedded;
mod template_value;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

pub use decode::decode;
pub use discover::{yaml_files, yaml_files_in};
pub use template_value::template_value;

pub use crate::diagnostic::SourceFile;
use crate::diagnostic::{Code, Diagnostic, Name, Result};
use crate::limits;

/// The path that stands for standard input.
pub const STDIN: &str = "-";

impl SourceFile {
    /// Reads a file, or standard input for `-`.
    pub fn read(path: &Path) -> Result<Arc<Self>> {
        let (bytes, path) = if path == Path::new(STDIN) {
            (read_bounded(io::stdin(), 0), Path::new("<stdin>"))
        } else {
            let read = |file: File| read_bounded(&file, file.metadata()?.len());
            (File::open(path).and_then(read), path)
        };
        let bytes = bytes.map_err(|error| unreadable(path, &error))?;
        if bytes.len() > limits::FILE_BYTES {
            let limit = limits::FILE_BYTES >> 20;
            let message = format!("`{}` is larger than {limit} MiB", path.display());
            return Err(Diagnostic::new(Code::LimitExceeded, message).help("split the file"));
        }
        let text = decode(bytes).ok_or_else(|| {
            unreadable(path, &"it is not text in UTF-8, UTF-16 or Windows-1252")
                .help("save it as UTF-8")
        })?;
        Ok(Self::new(path, text))
    }
}

/// Reads one byte more than the limit, which shows that it was passed.
fn read_bounded(reader: impl Read, expected: u64) -> io::Result<Vec<u8>> {
    let most = limits::FILE_BYTES as u64 + 1;
    let mut bytes = Vec::with_capacity((expected + 1).min(most) as usize);
    reader.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The folder that a path starts from: that of the file in which it is written.
pub fn folder_of(path: &Name) -> Result<&Path> {
    path.span.file.folder().ok_or_else(|| {
        let message = format!("`{path}` is not read, because text in memory cannot name a file");
        Diagnostic::new(Code::UnreadableFile, message)
            .at(&path.span)
            .help("write what the file holds in the text itself")
    })
}

pub fn unreadable(path: &Path, cause: &dyn std::fmt::Display) -> Diagnostic {
    let message = format!("cannot read `{}`: {cause}", path.display());
    Diagnostic::new(Code::UnreadableFile, message)
}
