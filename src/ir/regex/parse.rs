//! PCRE's structure: alternatives, groups, flags and repeats.

use foldhash::{HashMap, HashMapExt};

use super::{Anchor, Error, Flags, Greed, Group, Node};
use crate::limits;

pub(super) type Parsed<T> = Result<T, Error>;

pub(super) struct Parser<'a> {
    pub pattern: &'a str,
    pub at: usize,
    pub flags: Flags,
    /// The `x` flag: white space and `#` comments are ignored.
    spaced: bool,
    depth: usize,
    /// How many capturing groups have been opened.
    pub groups: usize,
    /// The number of the first group with each name.
    pub names: HashMap<&'a str, usize>,
}

pub(super) fn fail<T>(offset: usize, message: &'static str) -> Parsed<T> {
    Err(Error { offset, message })
}

/// The tree and the number of capturing groups.
pub(super) fn parse(pattern: &str, flags: Flags) -> Parsed<(Node, usize)> {
    if pattern.len() > limits::REGEX_BYTES {
        return fail(0, "a regex is at most 1 MiB long");
    }
    let mut parser =
        Parser { pattern, at: 0, flags, spaced: false, depth: 0, groups: 0, names: HashMap::new() };
    let root = parser.alternatives()?;
    if parser.at < pattern.len() {
        return fail(parser.at, "this `)` closes no group; write `\\)`");
    }
    if root.size() > limits::REGEX_PARTS {
        return fail(
            0,
            "this regex is too large: it has over 100,000 parts once repeats are written out",
        );
    }
    Ok((root, parser.groups))
}

impl<'a> Parser<'a> {
    pub fn rest(&self) -> &'a str {
        &self.pattern[self.at..]
    }

    pub fn next(&mut self) -> Option<char> {
        let next = self.rest().chars().next()?;
        self.at += next.len_utf8();
        Some(next)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text);
        self.at += if found { text.len() } else { 0 };
        found
    }

    /// The text before `end`, which is consumed too.
    pub fn until(&mut self, end: &str) -> Option<&'a str> {
        let (text, _) = self.rest().split_once(end)?;
        self.at += text.len() + end.len();
        Some(text)
    }

    pub fn literal(&self, value: char) -> Node {
        let fold = self.flags.ignore_case;
        Node::Char { value, fold }
    }

    fn alternatives(&mut self) -> Parsed<Node> {
        let mut branches = vec![self.branch()?];
        while self.eat("|") {
            branches.push(self.branch()?);
        }
        Ok(Node::either(branches))
    }

    fn branch(&mut self) -> Parsed<Node> {
        let mut parts = Vec::new();
        let mut repeatable = false;
        while !self.rest().is_empty() && !self.rest().starts_with(['|', ')']) {
            let start = self.at;
            if self.skip_comment() {
                continue;
            }
            if let Some((min, max)) = self.bounds()? {
                let Some(body) = parts.pop().filter(|_| repeatable) else {
                    return fail(
                        start,
                        "there is nothing here to repeat; in a regex, any text is `.*` and a plain star is `\\*`",
                    );
                };
                parts.push(Node::Repeat { body: Box::new(body), min, max, greed: self.greed() });
                repeatable = false;
            } else if self.eat(r"\Q") {
                let quoted = self.until(r"\E").unwrap_or_else(|| self.take_rest());
                parts.extend(quoted.chars().map(|value| self.literal(value)));
                repeatable |= !quoted.is_empty();
            } else {
                let atom = self.atom()?;
                repeatable = atom.is_some();
                parts.extend(atom);
            }
        }
        Ok(Node::sequence(parts))
    }

    fn take_rest(&mut self) -> &'a str {
        let rest = self.rest();
        self.at = self.pattern.len();
        rest
    }

    fn skip_comment(&mut self) -> bool {
        let start = self.at;
        if self.rest().starts_with("(?#") {
            self.until(")");
        } else if self.spaced && self.eat("#") {
            self.until("\n").unwrap_or_else(|| self.take_rest());
        } else if self.spaced {
            self.at = self.pattern.len() - self.rest().trim_ascii_start().len();
        }
        self.at > start
    }

    /// A `{` that starts no count is an ordinary character.
    fn bounds(&mut self) -> Parsed<Option<(u32, Option<u32>)>> {
        for (sign, bounds) in [("*", (0, None)), ("+", (1, None)), ("?", (0, Some(1)))] {
            if self.eat(sign) {
                return Ok(Some(bounds));
            }
        }
        let Some(inner) = self.rest().strip_prefix('{') else {
            return Ok(None);
        };
        let after = inner.trim_start_matches(|c: char| c.is_ascii_digit() || c == ',');
        let counts = &inner[..inner.len() - after.len()];
        let (low, high) = counts.split_once(',').unwrap_or((counts, counts));
        if !after.starts_with('}') || high.contains(',') || low.len() + high.len() == 0 {
            return Ok(None);
        }
        let count = |digits: &str| match digits.parse::<u16>() {
            _ if digits.is_empty() => Ok(None),
            Ok(count) => Ok(Some(u32::from(count))),
            Err(_) => fail(self.at, "a count is at most 65535"),
        };
        let (min, max) = (count(low)?.unwrap_or(0), count(high)?);
        if max.is_some_and(|max| max < min) {
            return fail(self.at, "the smaller count comes first");
        }
        self.at += counts.len() + 2;
        Ok(Some((min, max)))
    }

    fn greed(&mut self) -> Greed {
        if self.eat("?") {
            Greed::Lazy
        } else if self.eat("+") {
            Greed::Possessive
        } else {
            Greed::Greedy
        }
    }

    /// `None` for a change of flags.
    fn atom(&mut self) -> Parsed<Option<Node>> {
        let (start, flags) = (self.at, self.flags);
        Ok(Some(match self.next() {
            Some('(') if self.eat("?P=") => self.backreference(start, ")")?,
            Some('(') => return self.group(start),
            Some('[') => self.set(start)?,
            Some('\\') => self.escape(start)?,
            Some('.') => Node::Dot { newline: flags.dot_all },
            Some('^') if flags.multiline => Node::Anchor(Anchor::LineStart),
            Some('^') => Node::Anchor(Anchor::Start),
            Some('$') if flags.multiline => Node::Anchor(Anchor::LineEnd),
            Some('$') => Node::Anchor(Anchor::LastLineEnd),
            Some(value) => self.literal(value),
            None => return Ok(None),
        }))
    }

    fn group(&mut self, start: usize) -> Parsed<Option<Node>> {
        if self.depth == limits::REGEX_DEPTH {
            return fail(start, "groups nest at most 50 deep");
        }
        let outer = (self.flags, self.spaced);
        let kind = self.group_kind(start)?;
        if kind.is_none() && self.set_flags(start)? == ')' {
            return Ok(None);
        }
        self.depth += 1;
        let body = self.alternatives()?;
        self.depth -= 1;
        (self.flags, self.spaced) = outer;
        if !self.eat(")") {
            return fail(start, "this `(` is never closed; a plain one is `\\(`");
        }
        let varies = match &body {
            Node::Either(branches) => branches.iter().any(|branch| branch.width().is_none()),
            body => body.width().is_none(),
        };
        Ok(Some(match kind {
            Some(Group::Look { behind: true, .. }) if varies => {
                return fail(start, "each branch of a lookbehind needs a fixed length");
            }
            Some(kind) => Node::Group(kind, Box::new(body)),
            None => body,
        }))
    }

    /// `None` for a group that only sets flags or brackets its content.
    fn group_kind(&mut self, start: usize) -> Parsed<Option<Group>> {
        if !self.eat("?") {
            self.groups += 1;
            return Ok(Some(Group::Capture));
        }
        if self.eat(">") {
            return Ok(Some(Group::Atomic));
        }
        for sign in ["=", "!", "<=", "<!"] {
            if self.eat(sign) {
                let (behind, negated) = (sign.starts_with('<'), sign.ends_with('!'));
                return Ok(Some(Group::Look { behind, negated }));
            }
        }
        for (open, close) in [("<", ">"), ("P<", ">"), ("'", "'")] {
            if self.eat(open) {
                let is_word = |c: char| c.is_alphanumeric() || c == '_';
                let name = self.until(close).filter(|name| name.chars().all(is_word));
                let Some(name) = name.filter(|name| !name.is_empty()) else {
                    return fail(start, "a group's name is letters, digits and `_`");
                };
                self.groups += 1;
                self.names.entry(name).or_insert(self.groups);
                return Ok(Some(Group::Capture));
            }
        }
        Ok(None)
    }

    /// Returns the `:` or `)` that ends the flags.
    fn set_flags(&mut self, start: usize) -> Parsed<char> {
        let mut on = true;
        loop {
            match self.next() {
                Some('i') => self.flags.ignore_case = on,
                Some('m') => self.flags.multiline = on,
                Some('s') => self.flags.dot_all = on,
                Some('x') => self.spaced = on,
                Some('-') if on => on = false,
                Some(end @ (':' | ')')) => return Ok(end),
                _ => {
                    return fail(
                        start,
                        "this kind of group is not supported; the flags are `i`, `m`, `s` and `x`",
                    );
                }
            }
        }
    }
}
