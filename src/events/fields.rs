//! An event's values by dotted name, however they were nested.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::ops::Deref;
use std::{mem, slice};

use foldhash::{HashMap, HashMapExt};
use serde_json::Value;

use super::{Body, Scalar};
use crate::ir::lower_case;

#[derive(Default)]
pub struct Fields<'a>(HashMap<Cow<'a, str>, Slot<'a>>);

/// All that an event holds under one name.
#[derive(Default)]
pub struct Slot<'a> {
    /// The value, or the members of an array.
    pub members: Members<'a>,
    objects: Vec<&'a Body>,
}

/// A list that needs no memory of its own for one member, which is what most fields have.
pub enum Members<'a> {
    One(Member<'a>),
    Several(Vec<Member<'a>>),
}

pub struct Member<'a> {
    pub scalar: Scalar<'a>,
    folded: OnceCell<String>,
}

impl<'a> Fields<'a> {
    pub fn of(body: &'a Body) -> Self {
        let mut fields = Self(HashMap::with_capacity(body.len()));
        fields.add_object(None, body);
        fields
    }

    pub fn get(&self, name: &str) -> Option<&Slot<'a>> {
        self.0.get(name)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Slot<'a>)> {
        self.0.iter().map(|(name, slot)| (name.as_ref(), slot))
    }

    /// The fields of each object in an array, under their whole names. An export that has only a
    /// list for each key gives its members by position.
    pub fn members_of(&self, array: &str) -> Vec<Fields<'a>> {
        let objects = self.get(array).map_or(&[][..], |slot| &slot.objects);
        let whole = |object: &&'a Body| {
            let mut member = Fields::default();
            member.add_object(Some(array), object);
            member
        };
        let mut members: Vec<_> = objects.iter().map(whole).collect();
        let is_inside = |name: &str| name.strip_prefix(array).is_some_and(|it| it.starts_with('.'));
        for (name, slot) in self.0.iter().filter(|(name, _)| objects.is_empty() && is_inside(name))
        {
            members.resize_with(members.len().max(slot.members.len()), Fields::default);
            for (member, value) in members.iter_mut().zip(&slot.members) {
                member.0.insert(name.clone(), Slot::from_iter([value.scalar.clone()]));
            }
        }
        members
    }

    fn add_object(&mut self, parent: Option<&str>, object: &'a Body) {
        for (key, value) in object {
            let mut name = match parent {
                Some(parent) => Cow::Owned([parent, ".", key].concat()),
                None => Cow::Borrowed(key.as_str()),
            };
            // Some SIEMs export an array as `name{}`.
            if key.contains('{') {
                name = name.replace("{}", "").into();
            }
            self.add(name, value);
        }
    }

    fn add(&mut self, name: Cow<'a, str>, value: &'a Value) {
        let scalar = Scalar::of(value);
        match value {
            Value::Object(object) if scalar.is_none() => self.add_object(Some(&name), object),
            Value::Array(items) => items.iter().for_each(|item| self.add(name.clone(), item)),
            _ => {}
        }
        let slot = self.0.entry(name).or_default();
        match (scalar, value) {
            (Some(scalar), _) => slot.members.push(scalar),
            (None, Value::Object(object)) => slot.objects.push(object),
            _ => {}
        }
    }
}

impl Slot<'_> {
    pub fn is_null(&self) -> bool {
        self.members.is_empty() && self.objects.is_empty()
    }
}

impl<'a> FromIterator<Scalar<'a>> for Slot<'a> {
    fn from_iter<I: IntoIterator<Item = Scalar<'a>>>(scalars: I) -> Self {
        let mut slot = Self::default();
        scalars.into_iter().for_each(|scalar| slot.members.push(scalar));
        slot
    }
}

impl<'a> Members<'a> {
    fn push(&mut self, scalar: Scalar<'a>) {
        let member = Member { scalar, folded: OnceCell::new() };
        *self = match mem::take(self) {
            Self::One(first) => Self::Several(vec![first, member]),
            Self::Several(all) if all.is_empty() => Self::One(member),
            Self::Several(mut all) => {
                all.push(member);
                Self::Several(all)
            }
        };
    }
}

impl Default for Members<'_> {
    fn default() -> Self {
        Self::Several(Vec::new())
    }
}

impl<'a> Deref for Members<'a> {
    type Target = [Member<'a>];

    fn deref(&self) -> &Self::Target {
        match self {
            Self::One(member) => slice::from_ref(member),
            Self::Several(members) => members,
        }
    }
}

impl<'s, 'a> IntoIterator for &'s Members<'a> {
    type Item = &'s Member<'a>;
    type IntoIter = slice::Iter<'s, Member<'a>>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl Member<'_> {
    /// The text as it is, or in lower case.
    pub fn text(&self, cased: bool) -> &str {
        if cased {
            &self.scalar.text
        } else {
            self.folded.get_or_init(|| lower_case(&self.scalar.text))
        }
    }
}
