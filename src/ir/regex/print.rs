//! Spelling a tree for one engine. The caller first rewrites what that engine lacks.

use std::fmt::Write;

use super::{Anchor, Greed, Group, Item, Node, Set, Shorthand};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavour {
    Pcre,
    Java,
    /// The `fancy-regex` crate's, which is `Rust` with lookaround and backreferences.
    Fancy,
    /// The `regex` crate's.
    Rust,
    /// That of engines descended from dk.brics.automaton: whole values, no flags and no anchors.
    Automaton,
    /// Ruby's, where `^` and `$` are about lines. Under Grok, `%{` starts a pattern's name.
    Oniguruma,
}

const WORD: &str = "[0-9A-Za-z_]";

pub struct Printer<'a> {
    flavour: Flavour,
    /// The whole pattern ignores case, so no part of it has to.
    fold: bool,
    /// `.` matches a line break.
    dot_all: bool,
    capture: Option<&'a str>,
    out: String,
}

impl Node {
    /// Whether some part ignores case, and no part respects it.
    pub fn ignores_case(&self) -> bool {
        let has_part = |wanted: bool| {
            self.contains(&|node| match node {
                Node::Char { value, fold } => *fold == wanted && has_case(*value),
                Node::Set(set) => {
                    let property = |item: &Item| matches!(item, Item::Property { .. });
                    (set.fold == wanted && set.has_case())
                        || (!wanted && set.items.iter().any(property))
                }
                Node::Backreference { fold, .. } => *fold == wanted,
                _ => false,
            })
        };
        has_part(true) && !has_part(false)
    }
}

fn has_case(value: char) -> bool {
    value.is_lowercase() || value.is_uppercase()
}

impl<'a> Printer<'a> {
    pub fn new(flavour: Flavour) -> Self {
        Self {
            flavour,
            fold: false,
            dot_all: flavour == Flavour::Automaton,
            capture: None,
            out: String::new(),
        }
    }

    /// Gives the capturing group a name.
    pub fn naming(self, name: &'a str) -> Self {
        let capture = Some(name);
        Self { capture, ..self }
    }

    /// For `Automaton`, which has no flags: the operator ignores the case of ASCII letters.
    pub fn folding(self, fold: bool) -> Self {
        Self { fold, ..self }
    }

    pub fn print(mut self, root: &Node) -> String {
        if !matches!(self.flavour, Flavour::Automaton | Flavour::Oniguruma) {
            self.fold = root.ignores_case();
            self.dot_all = root.contains(&|node| matches!(node, Node::Dot { newline: true }));
            self.out.push_str(match (self.fold, self.dot_all) {
                (true, true) => "(?is)",
                (true, false) => "(?i)",
                (false, true) => "(?s)",
                (false, false) => "",
            });
        }
        self.out.reserve(64);
        self.node(root);
        self.out
    }

    fn node(&mut self, node: &Node) {
        match node {
            // Only the Rust crates are sure to fold letters beyond ASCII.
            &Node::Char { value, fold: true }
                if has_case(value)
                    && !(self.fold
                        && (value.is_ascii()
                            || matches!(self.flavour, Flavour::Fancy | Flavour::Rust))) =>
            {
                self.set(&Set::of(Item::Range(value, value), true));
            }
            Node::Char { value, .. } => self.char(*value, false),
            Node::Set(set) => self.set(set),
            Node::Dot { newline: true } if self.dot_all => self.out.push('.'),
            Node::Dot { newline: true } => self.out.push_str(r"[\s\S]"),
            // Java's dot also stops at a carriage return.
            Node::Dot { .. } if self.dot_all || self.flavour == Flavour::Java => {
                self.out.push_str("[^");
                self.char('\n', true);
                self.out.push(']');
            }
            Node::Dot { .. } => self.out.push('.'),
            Node::Anchor(anchor) => self.anchor(*anchor),
            Node::Sequence(parts) if parts.is_empty() && self.flavour == Flavour::Automaton => {
                self.out.push_str("()");
            }
            Node::Sequence(parts) => {
                for part in parts {
                    match *part {
                        Node::Char { value, fold } if self.needs_nothing(value, fold) => {
                            self.out.push(value)
                        }
                        _ => self.operand(part, matches!(part, Node::Either(_))),
                    }
                }
            }
            Node::Either(branches) if branches.is_empty() => self.out.push_str(r"[^\s\S]"),
            Node::Either(branches) => {
                for (index, branch) in branches.iter().enumerate() {
                    self.out.extend((index > 0).then_some('|'));
                    self.node(branch);
                }
            }
            Node::Group(kind, body) => self.group(*kind, body),
            // Not every engine lets an assertion be repeated.
            Node::Repeat { body, min, .. } if body.width() == Some(0) => {
                let skipped = (*min == 0).then_some(Node::EMPTY);
                let once = Node::either([(**body).clone()].into_iter().chain(skipped));
                self.operand(&once, true);
            }
            Node::Repeat { body, min, max, greed } => {
                let single = matches!(
                    **body,
                    Node::Char { .. } | Node::Set(_) | Node::Dot { .. } | Node::Group(..)
                );
                self.operand(body, !single);
                self.count(*min, *max, *greed);
            }
            Node::Backreference { group, fold } => {
                let flag = if *fold && !self.fold { "i" } else { "" };
                _ = write!(self.out, r"(?{flag}:\{group})");
            }
        }
    }

    /// Whether a character can be written as it is. This is only a short way for the commonest.
    fn needs_nothing(&self, value: char, fold: bool) -> bool {
        value.is_ascii_alphanumeric() && (self.fold || !fold)
    }

    fn operand(&mut self, node: &Node, bracket: bool) {
        if bracket {
            let is_automaton = self.flavour == Flavour::Automaton;
            self.out.push_str(if is_automaton { "(" } else { "(?:" });
        }
        self.node(node);
        self.out.extend(bracket.then_some(')'));
    }

    fn group(&mut self, kind: Group, body: &Node) {
        self.out.push('(');
        match (kind, self.capture) {
            (Group::Capture, None) => {}
            (Group::Capture, Some(name)) => _ = write!(self.out, "?<{name}>"),
            (Group::Atomic, _) => self.out.push_str("?>"),
            (Group::Look { behind, negated }, _) => {
                self.out.push_str(if behind { "?<" } else { "?" });
                self.out.push(if negated { '!' } else { '=' });
            }
        }
        self.node(body);
        self.out.push(')');
    }

    fn count(&mut self, min: u32, max: Option<u32>, greed: Greed) {
        match (min, max) {
            (0, None) => self.out.push('*'),
            (1, None) => self.out.push('+'),
            (0, Some(1)) => self.out.push('?'),
            (_, None) => _ = write!(self.out, "{{{min},}}"),
            (_, Some(max)) if max == min => _ = write!(self.out, "{{{min}}}"),
            (_, Some(max)) => _ = write!(self.out, "{{{min},{max}}}"),
        }
        match greed {
            Greed::Lazy if max != Some(min) => self.out.push('?'),
            Greed::Possessive => self.out.push('+'),
            _ => {}
        }
    }

    fn anchor(&mut self, anchor: Anchor) {
        use Flavour::{Fancy, Java, Oniguruma, Pcre, Rust};
        let word_edge = |same: char, other: char| {
            format!("(?:(?<={WORD})(?{other}{WORD})|(?<!{WORD})(?{same}{WORD}))")
        };
        self.out.push_str(match (anchor, self.flavour) {
            (Anchor::Start, Java | Oniguruma) => r"\A",
            (Anchor::Start, _) => "^",
            (Anchor::End, Fancy | Rust) | (Anchor::LastLineEnd, Pcre) => "$",
            (Anchor::End, _) => r"\z",
            (Anchor::LastLineEnd, _) => r"(?=\n?\z)",
            (Anchor::LineStart, Pcre | Fancy | Rust) => "(?m:^)",
            (Anchor::LineStart, _) => r"(?<![^\n])",
            (Anchor::LineEnd, Pcre | Fancy | Rust) => "(?m:$)",
            (Anchor::LineEnd, _) => r"(?![^\n])",
            (Anchor::WordEdge, Pcre) => r"\b",
            (Anchor::NotWordEdge, Pcre) => r"\B",
            // Elsewhere `\b` takes every Unicode letter for part of a word.
            (Anchor::WordEdge, Rust) => r"(?-u:\b)",
            (Anchor::NotWordEdge, Rust) => r"(?-u:\B)",
            (Anchor::WordEdge, _) => return self.out.push_str(&word_edge('=', '!')),
            (Anchor::NotWordEdge, _) => return self.out.push_str(&word_edge('!', '=')),
        });
    }

    fn set(&mut self, set: &Set) {
        let is_automaton = self.flavour == Flavour::Automaton;
        let spelled_out = |item: &Item| match item {
            // An automaton does not fold ranges.
            Item::Range(_, high) => set.fold && (!self.fold || is_automaton || !high.is_ascii()),
            Item::Shorthand { class, negated } => *negated && self.shorthand(*class).is_none(),
            Item::Property { .. } => is_automaton,
        };
        let resolved;
        let set = if set.items.iter().any(spelled_out) {
            resolved = Set::from_members(set.members());
            &resolved
        } else {
            set
        };
        match set.items[..] {
            [] if set.negated && is_automaton => self.out.push('.'),
            [] if set.negated => self.out.push_str(r"[\s\S]"),
            [] => self.out.push_str(r"[^\s\S]"),
            [ref only @ Item::Shorthand { class, .. }]
                if !set.negated && self.shorthand(class).is_some() =>
            {
                self.item(only);
            }
            _ => {
                self.out.push_str(if set.negated { "[^" } else { "[" });
                set.items.iter().for_each(|item| self.item(item));
                self.out.push(']');
            }
        }
    }

    /// The letter for a class, where the engine gives it the ASCII meaning.
    fn shorthand(&self, class: Shorthand) -> Option<char> {
        match (self.flavour, class) {
            // An automaton's `\s` lacks the form feed and the vertical tab.
            (Flavour::Fancy | Flavour::Rust | Flavour::Oniguruma, _)
            | (Flavour::Automaton, Shorthand::Space) => None,
            (_, Shorthand::Digit) => Some('d'),
            (_, Shorthand::Word) => Some('w'),
            (_, Shorthand::Space) => Some('s'),
        }
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Range(low, high) => self.range(*low, *high),
            Item::Shorthand { class, negated } => match self.shorthand(*class) {
                Some(sign) if *negated => self.out.extend(['\\', sign.to_ascii_uppercase()]),
                Some(sign) => self.out.extend(['\\', sign]),
                None => class.ranges().iter().for_each(|r| self.range(r.0, r.1)),
            },
            Item::Property { name, negated } => {
                let sign = if *negated { 'P' } else { 'p' };
                let script = self.flavour == Flavour::Java && name.len() > 2;
                let prefix = if script { "Is" } else { "" };
                _ = write!(self.out, r"\{sign}{{{prefix}{name}}}");
            }
        }
    }

    fn range(&mut self, low: char, high: char) {
        self.char(low, true);
        if high != low {
            self.out.push('-');
            self.char(high, true);
        }
    }

    fn char(&mut self, value: char, in_set: bool) {
        let special = match (self.flavour, in_set) {
            (Flavour::Automaton, false) => r##"\.?+*|{}[]()"#@&<>~^$"##,
            (Flavour::Automaton, true) => r#"\[]^-""#,
            (_, false) => r"\.?+*|{}[]()^$",
            (_, true) => r"\[]^-&~",
        };
        let code = u32::from(value);
        match value {
            // A macro's arguments and a saved search's tokens are found between two `$`.
            '$' if self.flavour == Flavour::Pcre => self.out.push_str(r"\x24"),
            // Three backticks open a comment.
            '`' if self.flavour == Flavour::Pcre => self.out.push_str(r"\x60"),
            '%' if self.flavour == Flavour::Oniguruma => self.out.push_str(r"\x25"),
            _ if special.contains(value) => self.out.extend(['\\', value]),
            _ if self.flavour == Flavour::Automaton => self.out.push(value),
            '\n' => self.out.push_str(r"\n"),
            '\r' => self.out.push_str(r"\r"),
            '\t' => self.out.push_str(r"\t"),
            _ if value.is_ascii_control() => _ = write!(self.out, r"\x{code:02x}"),
            _ if value.is_control() => _ = write!(self.out, r"\x{{{code:x}}}"),
            _ => self.out.push(value),
        }
    }
}
