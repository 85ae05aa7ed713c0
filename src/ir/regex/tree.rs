//! The nodes of a regex. Flags are already applied to them.

use super::Set;
use crate::ir::{flattened, joined};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// `fold` says that case is ignored.
    Char {
        value: char,
        fold: bool,
    },
    Set(Set),
    Dot {
        newline: bool,
    },
    Anchor(Anchor),
    Sequence(Vec<Node>),
    /// Matches nothing when empty.
    Either(Vec<Node>),
    Group(Group, Box<Node>),
    Repeat {
        body: Box<Node>,
        min: u32,
        max: Option<u32>,
        greed: Greed,
    },
    Backreference {
        group: usize,
        fold: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Anchor {
    Start,
    End,
    /// `$`: at the end, or before a line break that ends the value.
    LastLineEnd,
    LineStart,
    LineEnd,
    WordEdge,
    NotWordEdge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Group {
    Capture,
    Atomic,
    Look { behind: bool, negated: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Greed {
    Greedy,
    Lazy,
    Possessive,
}

impl Node {
    pub const EMPTY: Self = Node::Sequence(Vec::new());
    pub const NEVER: Self = Node::Either(Vec::new());

    pub fn sequence(nodes: impl IntoIterator<Item = Node>) -> Self {
        let parts = flattened(nodes.into_iter().collect(), |node| match node {
            Node::Sequence(inner) => Some(inner),
            _ => None,
        });
        joined(parts, Node::Sequence)
    }

    pub fn either(nodes: impl IntoIterator<Item = Node>) -> Self {
        let parts = flattened(nodes.into_iter().collect(), |node| match node {
            Node::Either(inner) => Some(inner),
            _ => None,
        });
        joined(parts, Node::Either)
    }

    pub fn repeat(self, min: u32, max: Option<u32>) -> Self {
        Node::Repeat { body: Box::new(self), min, max, greed: Greed::Greedy }
    }

    pub fn children(&self) -> &[Node] {
        match self {
            Node::Sequence(parts) | Node::Either(parts) => parts,
            Node::Group(_, body) | Node::Repeat { body, .. } => std::slice::from_ref(body),
            _ => &[],
        }
    }

    pub fn map_children(self, change: &mut impl FnMut(Node) -> Node) -> Self {
        match self {
            Node::Sequence(parts) => Node::sequence(parts.into_iter().map(change)),
            Node::Either(parts) => Node::either(parts.into_iter().map(change)),
            Node::Group(kind, body) => Node::Group(kind, Box::new(change(*body))),
            Node::Repeat { body, min, max, greed } => {
                Node::Repeat { body: Box::new(change(*body)), min, max, greed }
            }
            leaf => leaf,
        }
    }

    /// Changes every node, the innermost first.
    pub fn rewrite(self, change: &mut impl FnMut(Node) -> Node) -> Self {
        let node = self.map_children(&mut |child| child.rewrite(change));
        change(node)
    }

    /// Whether this node or one inside it passes the test.
    pub fn contains(&self, test: &impl Fn(&Node) -> bool) -> bool {
        test(self) || self.has_inside(test)
    }

    /// Most nodes are characters, which cost no call of their own here.
    fn has_inside(&self, test: &impl Fn(&Node) -> bool) -> bool {
        for child in self.children() {
            if test(child) || !matches!(child, Node::Char { .. }) && child.has_inside(test) {
                return true;
            }
        }
        false
    }

    /// How many characters it matches, if that is always the same.
    pub fn width(&self) -> Option<u32> {
        match self {
            Node::Char { .. } | Node::Set(_) | Node::Dot { .. } => Some(1),
            Node::Anchor(_) | Node::Group(Group::Look { .. }, _) => Some(0),
            Node::Group(_, body) => body.width(),
            Node::Sequence(parts) => {
                parts.iter().try_fold(0, |sum: u32, part| sum.checked_add(part.width()?))
            }
            Node::Either(parts) => {
                let mut widths = parts.iter().map(Node::width);
                let first = widths.next()?;
                first.filter(|_| widths.all(|width| width == first))
            }
            Node::Repeat { body, min, max, .. } if *max == Some(*min) => {
                body.width()?.checked_mul(*min)
            }
            Node::Repeat { .. } | Node::Backreference { .. } => None,
        }
    }

    /// How many nodes it has once counted repeats are written out.
    pub fn size(&self) -> usize {
        let copies = match self {
            Node::Repeat { min, max, .. } => max.unwrap_or(*min).max(1) as usize,
            _ => 1,
        };
        let inner = self.children().iter().map(Node::size);
        let total = inner.fold(0, usize::saturating_add);
        total.saturating_mul(copies).saturating_add(1)
    }
}

/// Whether only a backtracking engine has this node.
pub fn needs_backtracking(node: &Node) -> bool {
    matches!(
        node,
        Node::Group(Group::Atomic | Group::Look { .. }, _)
            | Node::Backreference { .. }
            | Node::Repeat { greed: Greed::Possessive, .. }
    )
}
