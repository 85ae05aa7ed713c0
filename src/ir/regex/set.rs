//! Sets of characters, kept as they were written so that they print the same way.

use foldhash::HashSet;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Set {
    pub items: Vec<Item>,
    pub negated: bool,
    /// Case is ignored in the ranges.
    pub fold: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Range(char, char),
    Shorthand {
        class: Shorthand,
        negated: bool,
    },
    /// A Unicode category or script.
    Property {
        name: String,
        negated: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shorthand {
    Digit,
    Word,
    Space,
}

impl Shorthand {
    pub fn ranges(self) -> &'static [(char, char)] {
        match self {
            Shorthand::Digit => &[('0', '9')],
            Shorthand::Word => &[('0', '9'), ('A', 'Z'), ('a', 'z'), ('_', '_')],
            Shorthand::Space => &[('\t', '\r'), (' ', ' ')],
        }
    }
}

pub(super) fn class_of(ranges: &[(char, char)]) -> ClassUnicode {
    let range = |&(low, high): &(char, char)| ClassUnicodeRange::new(low, high);
    ClassUnicode::new(ranges.iter().map(range))
}

pub(super) fn property(name: &str) -> Option<ClassUnicode> {
    match regex_syntax::parse(&format!(r"\p{{{name}}}")).ok()?.kind() {
        HirKind::Class(Class::Unicode(class)) => Some(class.clone()),
        HirKind::Literal(only) => {
            let value = str::from_utf8(&only.0).ok()?.chars().next()?;
            Some(class_of(&[(value, value)]))
        }
        _ => None,
    }
}

impl Item {
    pub(super) fn members(&self, fold: bool) -> ClassUnicode {
        let (mut class, negated) = match self {
            Item::Range(low, high) => (class_of(&[(*low, *high)]), false),
            Item::Shorthand { class, negated } => (class_of(class.ranges()), *negated),
            Item::Property { name, negated } => {
                (property(name).unwrap_or_else(ClassUnicode::empty), *negated)
            }
        };
        if let (true, Item::Range(_, high)) = (fold, self) {
            class.case_fold_simple();
            // Unicode pairs `k` with the Kelvin sign and `s` with the long s.
            if high.is_ascii() {
                class.intersect(&class_of(&[('\0', '\x7f')]));
            }
        }
        if negated {
            class.negate();
        }
        class
    }
}

impl Set {
    pub fn of(item: Item, fold: bool) -> Self {
        Self { items: vec![item], negated: false, fold }
    }

    /// The shorter spelling of these characters: as ranges, or as all but some.
    pub fn from_members(mut members: ClassUnicode) -> Self {
        let last = members.ranges().last();
        let negated = last.is_some_and(|range| range.end() == char::MAX);
        if negated {
            members.negate();
        }
        let range = |range: &ClassUnicodeRange| Item::Range(range.start(), range.end());
        Self { items: members.iter().map(range).collect(), negated, fold: false }
    }

    pub fn members(&self) -> ClassUnicode {
        // A union for each item would sort the ranges as often as there are items.
        let items: HashSet<_> = self.items.iter().collect();
        let ranges = items.into_iter().flat_map(|item| item.members(self.fold).ranges().to_vec());
        let mut class = ClassUnicode::new(ranges);
        if self.negated {
            class.negate();
        }
        class
    }

    /// Whether ignoring case would change the set.
    pub(super) fn has_case(&self) -> bool {
        let members = |fold| Set { fold, ..self.clone() }.members();
        members(true) != members(false)
    }
}
