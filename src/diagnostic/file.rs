//! The text that a place refers to. `source` reads it from disk.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// A file's text, in UTF-8 with `\n` line ends.
#[derive(Debug)]
pub struct SourceFile {
    path: PathBuf,
    name: String,
    text: String,
    /// Text that a library's caller hands over lies in no folder, so it can name no file.
    is_detached: bool,
    line_starts: OnceLock<Vec<usize>>,
}

impl SourceFile {
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Arc<Self> {
        Self::of(path.into(), text.into(), false)
    }

    /// Text in which no path leads anywhere. Messages call it `name`.
    pub fn detached(name: &str, text: impl Into<String>) -> Arc<Self> {
        Self::of(name.into(), text.into(), true)
    }

    /// The same file with other content.
    pub fn with_text(&self, text: String) -> Arc<Self> {
        Self::of(self.path.clone(), text, self.is_detached)
    }

    fn of(path: PathBuf, mut text: String, is_detached: bool) -> Arc<Self> {
        if memchr::memchr(b'\r', text.as_bytes()).is_some() {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        // Files joined with `cat` have a byte-order mark at the start of each.
        if !text.is_ascii() && text.contains('\u{feff}') {
            text = text.trim_start_matches('\u{feff}').replace("\n\u{feff}", "\n");
        }
        Arc::new(Self {
            name: path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"),
            path,
            text,
            is_detached,
            line_starts: OnceLock::new(),
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The path as it is shown, with forward slashes.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The file's name without its folder and extension.
    pub fn stem(&self) -> &str {
        let name = self.name.rsplit('/').next().unwrap_or_default();
        name.rsplit_once('.').map_or(name, |(stem, _)| stem)
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The folder that paths in this file start from, which detached text lacks.
    pub fn folder(&self) -> Option<&Path> {
        (!self.is_detached).then(|| self.path.parent().unwrap_or(Path::new("")))
    }

    /// The number, from one, and the extent of the line that holds a byte.
    pub fn line_at(&self, offset: usize) -> (usize, Range<usize>) {
        let starts = self.line_starts.get_or_init(|| {
            let breaks = memchr::memchr_iter(b'\n', self.text.as_bytes());
            [0].into_iter().chain(breaks.map(|at| at + 1)).collect()
        });
        let number = starts.partition_point(|&start| start <= offset);
        let end = starts.get(number).map_or(self.text.len(), |next| next - 1);
        (number, starts[number - 1]..end)
    }

    /// The line and the column of a byte, both counted from one.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let (number, line) = self.line_at(offset);
        (number, self.text[line.start..offset].chars().count() + 1)
    }
}
