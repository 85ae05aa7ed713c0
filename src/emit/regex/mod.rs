//! Regexes rewritten for engines that lack some of PCRE.
//!
//! The common form is a regex for the *whole* value with no assertion in it. An engine that matches
//! whole values takes that as it is, and the others get it back with anchors.

mod assertions;
mod budget;
mod lookahead;
mod restrict;
mod simplify;
#[cfg(test)]
mod tests;

use assertions::resolve;
pub use lookahead::lift_lookaheads;
pub use restrict::class;

use super::Notes;
use crate::ir::regex::{Anchor, Greed, Group, Item, Node, Set};
pub use crate::ir::regex::{before_last_break, needs_backtracking};
use crate::ir::{Effect, Pattern, Piece, Regex, drop_repeats};

/// Any text.
pub fn gap() -> Node {
    Node::Dot { newline: true }.repeat(0, None)
}

pub fn is_gap(node: &Node) -> bool {
    matches!(node, Node::Repeat { body, min: 0, max: None, greed: Greed::Greedy } if **body == Node::Dot { newline: true })
}

/// The whole values that fit one of the patterns.
pub fn of_patterns<'a>(patterns: impl IntoIterator<Item = &'a Pattern>, cased: bool) -> Node {
    let branch = |pattern: &Pattern| {
        let mut parts = Vec::with_capacity(pattern.text_len() + pattern.pieces().len() + 2);
        for piece in pattern.pieces() {
            match piece {
                Piece::Text(text) => {
                    parts.extend(text.chars().map(|value| Node::Char { value, fold: !cased }));
                }
                Piece::Any => parts.push(gap()),
                Piece::One => parts.push(Node::Dot { newline: true }),
            }
        }
        parts
    };
    factored(patterns.into_iter().map(branch).collect(), is_gap)
}

/// Alternatives, with the parts that they all start or end with written once, if `shared` lets them.
fn factored(mut branches: Vec<Vec<Node>>, shared: fn(&Node) -> bool) -> Node {
    let first = match &mut branches[..] {
        [] => return Node::NEVER,
        [only] => return Node::sequence(std::mem::take(only)),
        [first, ..] => first.clone(),
    };
    let common = |at: &dyn Fn(&[Node]) -> Option<&Node>| {
        at(&first).is_some_and(shared) && branches.iter().all(|branch| at(branch) == at(&first))
    };
    let shortest = branches.iter().map(Vec::len).min().unwrap_or(0);
    let head = (0..shortest).take_while(|&n| common(&|parts| parts.get(n))).count();
    let tail =
        (0..shortest - head).take_while(|&n| common(&|parts| parts.iter().nth_back(n))).count();
    for branch in &mut branches {
        branch.truncate(branch.len() - tail);
        branch.drain(..head);
    }
    let middle = Node::either(branches.into_iter().map(Node::sequence));
    let (before, after) = (first[..head].to_vec(), first[first.len() - tail..].to_vec());
    Node::sequence(before.into_iter().chain([middle]).chain(after))
}

/// The whole values in which the regex finds a match. What cannot be said so is replaced in the
/// direction that makes the rule over-report.
pub fn whole(regex: &Regex, subject: &str, notes: &mut Notes) -> Node {
    let mut branches = resolve(regex.root(), subject, notes);
    drop_repeats(&mut branches);
    factored(branches, |_| true)
}

/// A regex for whole values as one that searches, with `start` and `end` where a side is not open.
pub fn between(whole: Node, start: &Node, end: &Node) -> Node {
    close(close(whole, start, false), end, true)
}

fn close(node: Node, edge: &Node, at_end: bool) -> Node {
    let mut parts = match node {
        Node::Either(branches) if branches.iter().any(|branch| is_open(branch, at_end)) => {
            return Node::either(branches.into_iter().map(|branch| close(branch, edge, at_end)));
        }
        Node::Sequence(parts) => parts,
        node => vec![node],
    };
    let outer = if at_end { parts.len().saturating_sub(1) } else { 0 };
    match parts.get(outer) {
        Some(part) if is_gap(part) => drop(parts.remove(outer)),
        Some(part) if is_open(part, at_end) => parts[outer] = close(part.clone(), edge, at_end),
        _ => parts.insert(if at_end { parts.len() } else { 0 }, edge.clone()),
    }
    Node::sequence(parts)
}

fn is_open(node: &Node, at_end: bool) -> bool {
    match node {
        Node::Either(branches) => branches.iter().any(|branch| is_open(branch, at_end)),
        Node::Sequence(parts) => {
            let outer = if at_end { parts.last() } else { parts.first() };
            outer.is_some_and(|part| is_open(part, at_end))
        }
        node => is_gap(node),
    }
}

/// A regex for whole values, for an engine that searches.
pub fn anchored(whole: Node) -> Node {
    between(whole, &Node::Anchor(Anchor::Start), &Node::Anchor(Anchor::End))
}

/// A search, for an engine that matches whole values.
pub fn padded(search: Node) -> Node {
    let is_start = |node: Option<&Node>| node == Some(&Node::Anchor(Anchor::Start));
    let mut parts = match search {
        Node::Sequence(parts) => parts,
        node => vec![node],
    };
    if !is_start(parts.first()) {
        parts.insert(0, gap());
    }
    match parts.last() {
        Some(Node::Anchor(Anchor::End)) => {}
        Some(Node::Anchor(Anchor::LastLineEnd)) => return before_last_break(Node::Sequence(parts)),
        _ => parts.push(gap()),
    }
    Node::sequence(parts)
}

/// The regex with the same capture, where lookaround at either end takes its characters instead.
pub fn for_capture(regex: &Regex) -> Node {
    let Node::Sequence(mut parts) = regex.root().clone() else {
        return before_last_break(regex.root().clone());
    };
    for (at, at_start) in [(0, true), (parts.len().saturating_sub(1), false)] {
        if let Some(Node::Group(Group::Look { behind, negated: false }, body)) = parts.get(at)
            && *behind == at_start
            && (!at_start || body.width().is_some())
        {
            parts[at] = (**body).clone();
        }
    }
    before_last_break(Node::sequence(parts))
}

/// Keeps dots and sets from matching these characters.
pub fn excluding(node: Node, excluded: &[char]) -> Node {
    let items = excluded.iter().map(|&c| Item::Range(c, c)).collect();
    let allowed = Set { items, negated: true, fold: false }.members();
    node.rewrite(&mut |node| match node {
        Node::Dot { .. } | Node::Set(_) => restrict::narrowed(&node, &allowed),
        node => node,
    })
}

/// Whether the group can capture an empty text, which counts as missing.
pub fn may_capture_nothing(regex: &Regex) -> bool {
    let is_empty_group =
        |node: &Node| matches!(node, Node::Group(Group::Capture, body) if may_be_empty(body));
    regex.root().contains(&is_empty_group)
}

/// Whether it can match without taking a character, if its assertions hold.
pub fn may_be_empty(node: &Node) -> bool {
    match node {
        Node::Char { .. } | Node::Set(_) | Node::Dot { .. } => false,
        Node::Anchor(_) | Node::Backreference { .. } | Node::Group(Group::Look { .. }, _) => true,
        Node::Sequence(parts) => parts.iter().all(may_be_empty),
        Node::Either(branches) => branches.iter().any(may_be_empty),
        Node::Group(_, body) => may_be_empty(body),
        Node::Repeat { body, min, .. } => *min == 0 || may_be_empty(body),
    }
}

/// Whether it finds a match in the empty text.
pub fn matches_empty(regex: &Regex) -> bool {
    fn holds(node: &Node) -> bool {
        match node {
            Node::Anchor(Anchor::WordEdge) => false,
            Node::Group(Group::Look { negated, .. }, body) => holds(body) != *negated,
            Node::Group(_, body) => holds(body),
            Node::Sequence(parts) => parts.iter().all(holds),
            Node::Either(branches) => branches.iter().any(holds),
            Node::Repeat { body, min, .. } => *min == 0 || holds(body),
            node => may_be_empty(node),
        }
    }
    holds(regex.root())
}

fn approximate(reason: &str, subject: &str, notes: &mut Notes, wider: Node) -> Node {
    if notes.is_negated() {
        notes.add(Effect::MayMiss, reason, subject);
        Node::NEVER
    } else {
        notes.add(Effect::MayOverReport, reason, subject);
        wider
    }
}
