//! Building predicates in their simplest equivalent form, and walking over them.

use std::mem::{Discriminant, discriminant};

use foldhash::{HashMap, HashMapExt};

use super::{Field, OneMember, Predicate, Test, drop_repeats, flattened, joined};

impl Predicate {
    pub fn all(parts: impl IntoIterator<Item = Predicate>) -> Self {
        let mut parts = flattened(parts.into_iter().collect(), |part| match part {
            Predicate::All(inner) => Some(inner),
            _ => None,
        });
        if parts.iter().any(|part| part.constant() == Some(false)) {
            return Self::FALSE;
        }
        drop_repeats(&mut parts);
        joined(parts, Predicate::All)
    }

    /// Tests that list values for one field become one test.
    pub fn any(parts: impl IntoIterator<Item = Predicate>) -> Self {
        let parts = flattened(parts.into_iter().collect(), |part| match part {
            Predicate::Any(inner) => Some(inner),
            _ => None,
        });
        if parts.iter().any(|part| part.constant() == Some(true)) {
            return Self::TRUE;
        }
        let mut parts = merge_lists(parts);
        drop_repeats(&mut parts);
        joined(parts, Predicate::Any)
    }

    /// Its value, if it is `TRUE` or `FALSE`.
    fn constant(&self) -> Option<bool> {
        match self {
            Predicate::All(parts) if parts.is_empty() => Some(true),
            Predicate::Any(parts) if parts.is_empty() => Some(false),
            _ => None,
        }
    }

    pub fn not(inner: Predicate) -> Self {
        match (inner.constant(), inner) {
            (Some(true), _) => Self::FALSE,
            (Some(false), _) => Self::TRUE,
            (_, Predicate::Not(inner)) => *inner,
            (_, inner) => Predicate::Not(Box::new(inner)),
        }
    }

    pub fn member(condition: Predicate, depth: usize) -> Self {
        if condition.constant().is_some() {
            return condition;
        }
        Predicate::Member(Box::new(OneMember { condition, depth }))
    }

    /// The parts that all have to hold.
    pub fn conjuncts(&self) -> &[Predicate] {
        match self {
            Predicate::All(parts) => parts,
            other => std::slice::from_ref(other),
        }
    }

    pub fn into_conjuncts(self) -> Vec<Predicate> {
        match self {
            Predicate::All(parts) => parts,
            other => vec![other],
        }
    }

    /// Visits each test, keyword and native text, in written order.
    pub fn for_each_leaf<'a>(&'a self, visit: &mut impl FnMut(&'a Predicate)) {
        match self {
            Predicate::All(parts) | Predicate::Any(parts) => {
                parts.iter().for_each(|part| part.for_each_leaf(visit));
            }
            Predicate::Not(inner) => inner.for_each_leaf(visit),
            Predicate::Member(member) => member.condition.for_each_leaf(visit),
            leaf => visit(leaf),
        }
    }

    /// Each field that it reads, in written order and with repeats.
    pub fn fields(&self) -> Vec<&Field> {
        let mut fields = Vec::new();
        self.for_each_leaf(&mut |leaf| match leaf {
            Predicate::Test(field, Test::Reference { other, .. }) => fields.extend([field, other]),
            Predicate::Test(field, _) => fields.push(field),
            _ => {}
        });
        fields
    }

    /// Whether a field that it reads passes the test.
    pub fn reads(&self, test: impl Fn(&Field) -> bool) -> bool {
        let mut found = false;
        self.for_each_leaf(&mut |leaf| match leaf {
            Predicate::Test(field, Test::Reference { other, .. }) => {
                found |= test(field) || test(other)
            }
            Predicate::Test(field, _) => found |= test(field),
            _ => {}
        });
        found
    }

    pub fn for_each_field_mut(&mut self, visit: &mut impl FnMut(&mut Field)) {
        match self {
            Predicate::All(parts) | Predicate::Any(parts) => {
                for part in parts {
                    part.for_each_field_mut(visit);
                }
            }
            Predicate::Not(inner) => inner.for_each_field_mut(visit),
            Predicate::Member(member) => member.condition.for_each_field_mut(visit),
            Predicate::Test(field, test) => {
                visit(field);
                if let Test::Reference { other, .. } = test {
                    visit(other);
                }
            }
            Predicate::Keyword { .. } | Predicate::Native(_) => {}
        }
    }
}

/// What two tests have to share for their lists to be joined.
fn list_key(part: &Predicate) -> Option<(&Field, Discriminant<Test>, bool)> {
    let Predicate::Test(field, test) = part else {
        return None;
    };
    let cased = match test {
        Test::Text { cased, .. } => *cased,
        Test::Numbers(_) | Test::Cidr(_) => false,
        _ => return None,
    };
    Some((field, discriminant(test), cased))
}

/// The position of each list that can join an earlier one, after the position of that.
fn joinable(parts: &[Predicate]) -> Vec<(usize, usize)> {
    let lists = parts.iter().enumerate().filter_map(|(at, part)| Some((at, list_key(part)?)));
    if lists.clone().nth(1).is_none() {
        return Vec::new();
    }
    let mut firsts = HashMap::with_capacity(parts.len());
    let pairs = lists.map(|(at, key)| (*firsts.entry(key).or_insert(at), at));
    pairs.filter(|(first, at)| first != at).collect()
}

fn merge_lists(mut parts: Vec<Predicate>) -> Vec<Predicate> {
    for (first, later) in joinable(&parts) {
        let later = std::mem::replace(&mut parts[later], Predicate::FALSE);
        if let (Predicate::Test(_, test), Predicate::Test(_, more)) = (&mut parts[first], later) {
            append(test, more);
        }
    }
    parts.retain(|part| part.constant() != Some(false));
    for part in &mut parts {
        match part {
            Predicate::Test(_, Test::Text { patterns, .. }) => drop_repeats(patterns),
            Predicate::Test(_, Test::Numbers(numbers)) => drop_repeats(numbers),
            Predicate::Test(_, Test::Cidr(networks)) => drop_repeats(networks),
            _ => {}
        }
    }
    parts
}

fn append(test: &mut Test, more: Test) {
    match (test, more) {
        (Test::Text { patterns, .. }, Test::Text { patterns: more, .. }) => patterns.extend(more),
        (Test::Numbers(numbers), Test::Numbers(more)) => numbers.extend(more),
        (Test::Cidr(networks), Test::Cidr(more)) => networks.extend(more),
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::Pattern;

    fn text(field: &str, values: &[&str], cased: bool) -> Predicate {
        let patterns = values.iter().copied().map(Pattern::literal).collect();
        Predicate::Test(Field::named(field), Test::Text { patterns, cased })
    }

    #[test]
    fn lists_merge_only_for_one_field_and_one_case_rule() {
        let others = [text("b", &["y"], false), text("a", &["z"], true)];
        let parts = [text("a", &["x"], false), Predicate::Any(others.to_vec())];
        let merged = Predicate::any(parts.into_iter().chain([text("a", &["y", "x"], false)]));
        let expected = [text("a", &["x", "y"], false)].into_iter().chain(others);
        assert_eq!(merged, Predicate::Any(expected.collect()));
    }

    #[test]
    fn constants_and_repeats_fold_away() {
        let test = || text("a", &["x"], false);
        assert_eq!(Predicate::all([test(), Predicate::TRUE, test()]), test());
        let never = Predicate::not(Predicate::any([test(), Predicate::TRUE]));
        assert_eq!(Predicate::all([test(), never]), Predicate::FALSE);
    }
}
