//! A pipeline's regexes and their replacements, which are Python's.

use std::sync::OnceLock;

use fancy_regex::{BytesMode, Expr, Regex, RegexInput, RegexOptionsBuilder};

use super::text::{QUESTION, STAR};
use crate::diagnostic::{Code, Diagnostic, Name, Result};
use crate::limits;
use crate::yaml::Node;

/// Built at its first use, since most rules meet none of a pipeline's regexes.
pub struct LazyRegex {
    source: Name,
    groups: usize,
    built: OnceLock<Result<Box<Regex>>>,
    /// The same for ASCII text, which is built several times sooner. `None` if it needs Unicode.
    built_for_ascii: OnceLock<Option<Box<Regex>>>,
}

/// A part of a replacement.
pub enum Fragment {
    Text(String),
    Group(usize),
}

/// What may follow a backslash in a replacement, and what the two stand for.
const ESCAPES: [(&str, char); 7] = [
    (r"\*", STAR),
    ("*", STAR),
    (r"\?", QUESTION),
    ("?", QUESTION),
    (r"\", '\\'),
    ("n", '\n'),
    ("t", '\t'),
];
/// How many of those, from the first, are for wildcards.
const WILDCARD_ESCAPES: usize = 4;

impl LazyRegex {
    pub fn parse(node: &Node) -> Result<Self> {
        let (built, built_for_ascii) = Default::default();
        let mut regex = Self { source: node.name()?, groups: 0, built, built_for_ascii };
        let tree = Expr::parse_tree(&regex.source).map_err(|error| regex.problem(&error))?;
        regex.groups = groups(&tree.expr);
        Ok(regex)
    }

    fn problem(&self, error: &fancy_regex::Error) -> Diagnostic {
        Diagnostic::new(Code::InvalidRegex, format!("cannot use this regex: {error}"))
            .at(&self.source.span)
    }

    fn built(&self) -> Result<&Regex> {
        let build = || Regex::new(&self.source).map(Box::new).map_err(|error| self.problem(&error));
        self.built.get_or_init(build).as_deref().map_err(Clone::clone)
    }

    fn built_for(&self, text: &str) -> Result<&Regex> {
        let build = || {
            let mut options = RegexOptionsBuilder::new();
            let options = options.bytes_mode(BytesMode::Ascii).build_delegate_prefilter(false);
            // These can name letters beyond ASCII, some of which are a case of one within it.
            let escapes = [r"\p", r"\P", r"\x", r"\u", r"\U"];
            let is_ascii =
                self.source.is_ascii() && !escapes.iter().any(|it| self.source.contains(it));
            is_ascii.then(|| options.build(self.source.value.clone()).ok().map(Box::new))?
        };
        let quick = text.is_ascii().then(|| self.built_for_ascii.get_or_init(build).as_deref());
        quick.flatten().map_or_else(|| self.built(), Ok)
    }

    /// Python's `re.match`.
    pub fn matches_start(&self, text: &str) -> Result<bool> {
        let start = RegexInput::new(text).anchored(true);
        let found =
            self.built_for(text)?.find_input(start).map_err(|error| self.problem(&error))?;
        Ok(found.is_some_and(|found| found.start() == 0))
    }

    /// Python's `re.search`.
    pub fn is_found_in(&self, text: &str) -> Result<bool> {
        self.built_for(text)?.is_match(text).map_err(|error| self.problem(&error))
    }

    pub fn has_named_group(&self) -> Result<bool> {
        Ok(self.built()?.capture_names().any(|name| name.is_some()))
    }

    /// The name and the text of each named group that holds some, after Python's `re.match`.
    pub fn groups_at_start<'t>(&self, text: &'t str) -> Result<Vec<(&str, &'t str)>> {
        let regex = self.built()?;
        let found = regex.captures(text).map_err(|error| self.problem(&error))?;
        let found = found.filter(|it| it.get(0).is_some_and(|whole| whole.start() == 0));
        let group = |name| Some((name, &text[found.as_ref()?.name(name)?.range()]));
        let groups = regex.capture_names().flatten().filter_map(group);
        Ok(groups.filter(|(_, text)| !text.is_empty()).collect())
    }

    /// Reads a replacement for text that has no wildcards.
    pub fn plain_replacement(&self, node: &Node) -> Result<Vec<Fragment>> {
        self.fragments(node, &ESCAPES[WILDCARD_ESCAPES..])
    }

    /// Reads a replacement as Python does. In what it gives, `\*` and `\?` are not wildcards.
    pub fn replacement(&self, node: &Node) -> Result<Vec<Fragment>> {
        self.fragments(node, &ESCAPES)
    }

    fn fragments(&self, node: &Node, escapes: &[(&str, char)]) -> Result<Vec<Fragment>> {
        let mut fragments = Vec::new();
        let mut rest = node.text()?;
        while let Some((before, after)) = rest.split_once('\\') {
            fragments.push(Fragment::Text(before.into()));
            let digits = after.bytes().take(2).take_while(u8::is_ascii_digit).count();
            let named = after.strip_prefix("g<").and_then(|name| name.split_once('>'));
            let escape = escapes.iter().find(|(spelling, _)| after.starts_with(spelling));
            let (fragment, tail) =
                match (named.or((digits > 0).then(|| after.split_at(digits))), escape) {
                    (Some((group, tail)), _) => (Fragment::Group(self.group(group, node)?), tail),
                    (None, Some((spelling, meaning))) => {
                        (Fragment::Text(meaning.to_string()), &after[spelling.len()..])
                    }
                    (None, None) => (Fragment::Text("\\".into()), after),
                };
            fragments.push(fragment);
            rest = tail;
        }
        fragments.push(Fragment::Text(rest.into()));
        Ok(fragments)
    }

    fn group(&self, name: &str, node: &Node) -> Result<usize> {
        let found = match name.parse() {
            Ok(number) => (number <= self.groups).then_some(number),
            Err(_) => self.built()?.capture_names().position(|own| own == Some(name)),
        };
        found.ok_or_else(|| {
            node.error(Code::InvalidValue, format!("the regex has no group `{name}`"))
                .help(r"write a backslash that stands for itself as `\\`")
        })
    }

    /// Python's `re.sub`.
    pub fn replace(&self, text: &str, template: &[Fragment]) -> Result<String> {
        let (mut result, mut copied) = (String::new(), 0);
        for captures in self.built_for(text)?.captures_iter(text) {
            let captures = captures.map_err(|error| self.problem(&error))?;
            let Some(found) = captures.get(0) else {
                continue;
            };
            result.push_str(&text[copied..found.start()]);
            copied = found.end();
            for fragment in template {
                result.push_str(match fragment {
                    Fragment::Text(text) => text,
                    Fragment::Group(number) => {
                        captures.get(*number).map_or("", |group| group.as_str())
                    }
                });
                if result.len() > limits::VALUE_BYTES {
                    let message = "the replacement makes a value too long";
                    return Err(Diagnostic::new(Code::LimitExceeded, message).at(&self.source.span));
                }
            }
        }
        Ok(result + &text[copied..])
    }
}

/// How many groups capture, in this part of a regex.
fn groups(expr: &Expr) -> usize {
    usize::from(matches!(expr, Expr::Group(_))) + expr.children_iter().map(groups).sum::<usize>()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::SourceFile;

    #[test]
    fn ascii_text_is_read_as_it_would_be_with_unicode() {
        for pattern in [r"\w+$", r"(?i)[^a]\b.", r"(?i)\x{212a}", r"\pL\S", r"(?<!\W)(.)\1", "é|k"]
        {
            let file = SourceFile::new("pipeline.yml", format!("'{pattern}'"));
            let regex = LazyRegex::parse(&crate::yaml::document(&file).unwrap()).unwrap();
            let reference = Regex::new(pattern).unwrap();
            for text in ["", "kk", "K a", "A-b", " k", "éé", "é a"] {
                let first = reference.find(text).unwrap().map(|found| found.start());
                assert_eq!(
                    regex.matches_start(text).unwrap(),
                    first == Some(0),
                    "{pattern} {text}"
                );
                let marked = regex.replace(text, &[Fragment::Text("#".into())]).unwrap();
                assert_eq!(marked, reference.replace_all(text, "#"), "{pattern} {text}");
            }
        }
    }
}
