//! Finds the places in a query that a self-test has to change, such as where it reads the clock.

use regex::{Captures, Regex};

/// Matches pieces of a language's code. Text from a rule, which is in a literal, never matches.
pub struct Marks(Regex);

impl Marks {
    /// One regex matches the language's literals and comments, and the other the code to find.
    pub fn new(literals: &str, code: &str) -> Self {
        Self(Regex::new(&format!("{literals}|(?<code>{code})")).expect("the patterns are valid"))
    }

    pub fn find<'q>(&self, query: &'q str) -> impl Iterator<Item = &'q str> {
        self.0.captures_iter(query).filter_map(|found| Some(found.name("code")?.as_str()))
    }

    pub fn replace(&self, query: &str, replacement: impl Fn(&str) -> String) -> String {
        let each = |found: &Captures| match found.name("code") {
            Some(code) => replacement(code.as_str()),
            None => found[0].to_owned(),
        };
        self.0.replace_all(query, each).into_owned()
    }
}
