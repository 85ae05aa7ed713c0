//! Regular expressions as parsed trees, with the meaning that PCRE gives them.

mod escape;
mod last_break;
mod matcher;
mod parse;
mod print;
mod set;
mod tree;

use std::fmt;
use std::sync::Arc;

pub use last_break::{before_last_break, optional_break};
pub use matcher::{GaveUp, Matcher};
pub use print::{Flavour, Printer};
pub use set::{Item, Set, Shorthand};
pub use tree::{Anchor, Greed, Group, Node, needs_backtracking};

/// It matches anywhere in a value. `\d`, `\w`, `\s` and `\b` know ASCII only.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Regex {
    root: Arc<Node>,
    groups: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags {
    pub ignore_case: bool,
    /// `^` and `$` also match at line breaks.
    pub multiline: bool,
    /// `.` also matches a line break.
    pub dot_all: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// In bytes from the start of the pattern.
    pub offset: usize,
    pub message: &'static str,
}

impl Regex {
    pub fn parse(pattern: &str, flags: Flags) -> Result<Self, Error> {
        let (root, groups) = parse::parse(pattern, flags)?;
        Ok(Self { root: root.into(), groups })
    }

    /// A part or a rewrite of this regex, for a test that reads no group.
    pub fn with_root(&self, root: Node) -> Self {
        Self { root: root.into(), groups: self.groups }
    }

    pub fn root(&self) -> &Node {
        &self.root
    }

    /// How many groups capture.
    pub fn groups(&self) -> usize {
        self.groups
    }

    pub fn matcher(&self) -> Matcher {
        Matcher::new(&self.root)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.message)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matcher(pattern: &str) -> Matcher {
        Regex::parse(pattern, Flags::default()).unwrap().matcher()
    }

    #[test]
    fn patterns_mean_what_they_do_in_pcre() {
        for (pattern, hit, miss) in [
            (r"^\d\w$", "1a\n", "١a"),
            (r"\bé", "aé", " é"),
            (r"\${?in}", "${in}", "$in"),
            (r"\<a\>\-", "<a>-", "a-"),
            (r"a(?i)b|c", "C", "AB"),
            (r"(?i:a)b", "Ab", "AB"),
            (r"(?<x>[ab])\k<x>", "bb", "ab"),
            (r"(?<!a)b(?=c)", "bc", "abc"),
            (r"[]\W-][[:alpha:]&&]", "]&", "a&"),
            (r"(?m)^b$", "a\nb\nc", "ab"),
            (r"a.\Q.*\E\x41\101", "a\r.*AA", "a\n.*AA"),
            (r"(?x) a \  b # note", "a b", "ab"),
            (r"a++b|(?>c+)c", "aab", "cc"),
            (r"\p{Lu}\PL", "É1", "é1"),
        ] {
            assert!(matcher(pattern).is_match(hit).unwrap(), "{pattern} on {hit:?}");
            assert!(!matcher(pattern).is_match(miss).unwrap(), "{pattern} on {miss:?}");
        }
    }

    #[test]
    fn an_empty_capture_is_missing() {
        assert_eq!(matcher("@(.*)$").first_group("a@b@c\n").unwrap(), Some("b@c"));
        assert_eq!(matcher("@(.*)").first_group("a@").unwrap(), None);
    }

    #[test]
    fn errors_point_at_their_cause() {
        let deep = "(".repeat(5000);
        for (pattern, offset) in [
            ("a(b", 1),
            ("ab)", 2),
            ("*a", 0),
            ("a[b", 1),
            ("[z-a]", 1),
            (r"a\y", 1),
            (r"(a)\2", 3),
            ("a{3,2}", 1),
            ("(?<=a+)", 0),
            ("(a{999}){999}", 0),
            (&deep, 50),
        ] {
            let error = Regex::parse(pattern, Flags::default()).unwrap_err();
            assert_eq!(error.offset, offset, "{pattern}: {error}");
        }
    }
}
