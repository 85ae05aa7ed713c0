//! A Windows event on its way to being flattened. It is taken apart once and never searched, so
//! its elements are lists, which cost far less to build than JSON's maps do.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use super::json;

pub enum Tree<'a> {
    Element(Vec<(Cow<'a, str>, Tree<'a>)>),
    List(Vec<Tree<'a>>),
    Scalar(Value),
}

impl<'a> Tree<'a> {
    pub fn parse(text: &'a str) -> serde_json::Result<Self> {
        // The quick way refuses floats, since it cannot see how they were spelled.
        serde_json::from_str(text).or_else(|_| json::parse(text).map(Self::from))
    }

    /// Takes a child out of an element.
    pub fn take(&mut self, name: &str) -> Option<Self> {
        let Self::Element(children) = self else { return None };
        Some(children.remove(children.iter().position(|(own, _)| own == name)?).1)
    }

    pub fn into_children(self) -> Option<Vec<(Cow<'a, str>, Self)>> {
        let Self::Element(children) = self else { return None };
        Some(children)
    }
}

impl From<Value> for Tree<'_> {
    fn from(value: Value) -> Self {
        match value {
            number if json::spelling(&number).is_some() => Self::Scalar(number),
            Value::Object(object) => {
                Self::Element(object.into_iter().map(|(key, it)| (key.into(), it.into())).collect())
            }
            Value::Array(items) => Self::List(items.into_iter().map(Self::from).collect()),
            scalar => Self::Scalar(scalar),
        }
    }
}

impl From<Tree<'_>> for Value {
    fn from(tree: Tree) -> Self {
        match tree {
            Tree::Element(children) => children.into_iter().collect(),
            Tree::List(items) => items.into_iter().collect(),
            Tree::Scalar(scalar) => scalar,
        }
    }
}

impl<'a> Deserialize<'a> for Tree<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Builder)
    }
}

struct Builder;

impl<'a> Visitor<'a> for Builder {
    type Value = Tree<'a>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("JSON without floats")
    }

    fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<Tree<'a>, M::Error> {
        let mut children = Vec::with_capacity(8);
        // A name with an escape cannot be borrowed, and so takes the slow way too.
        while let Some((name, child)) = map.next_entry::<&str, _>()? {
            children.push((name.into(), child));
        }
        Ok(Tree::Element(children))
    }

    fn visit_seq<S: SeqAccess<'a>>(self, mut items: S) -> Result<Tree<'a>, S::Error> {
        let items = std::iter::from_fn(|| items.next_element().transpose());
        items.collect::<Result<_, _>>().map(Tree::List)
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Tree<'a>, E> {
        Ok(Tree::Scalar(text.into()))
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<Tree<'a>, E> {
        Ok(Tree::Scalar(number.into()))
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<Tree<'a>, E> {
        Ok(Tree::Scalar(number.into()))
    }

    fn visit_bool<E: Error>(self, value: bool) -> Result<Tree<'a>, E> {
        Ok(Tree::Scalar(value.into()))
    }

    fn visit_unit<E: Error>(self) -> Result<Tree<'a>, E> {
        Ok(Tree::Scalar(Value::Null))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::events::json::AsWritten;

    #[test]
    fn both_ways_of_parsing_lose_nothing() {
        for text in [r#"{"a":{"b":[1,-2,"\n",true,null],"c":{}}}"#, r#"{"a":1.10}"#, r#"{"\"":1}"#]
        {
            assert_eq!(AsWritten(&Value::from(Tree::parse(text).unwrap())).to_text(), text);
        }
    }
}
