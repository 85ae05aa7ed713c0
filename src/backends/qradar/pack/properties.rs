//! The custom properties that a pack's rules read, for the extension and for QRadar's API.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::extension::FIRST_NUMBER;
use crate::backends::qradar::{aql, log_source_types};
use crate::emit::Kinds;
use crate::ir::{Events, Extraction, Field, FieldType};
use crate::pack::names::digest;

/// By name in lower case, since QRadar takes names that differ in case for one.
#[derive(Default)]
pub struct Properties<'a>(BTreeMap<String, Property<'a>>);

struct Property<'a> {
    name: &'a str,
    kind: FieldType,
    supplier: Option<&'a str>,
    types: BTreeSet<&'a str>,
    /// Each with its log source type, if the rule names one.
    expressions: BTreeSet<(Option<&'a str>, Expression<'a>)>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Expression<'a> {
    Json(String),
    Regex(&'a str),
}

impl<'a> Properties<'a> {
    pub fn add(&mut self, events: &'a Events) {
        let whole = events.whole_condition();
        let (kinds, source) = (Kinds::infer(&whole), &events.source);
        let mut extractions = source.definitions.values().flat_map(|it| &it.extraction);
        let is_text = extractions.any(|it| matches!(it, Extraction::Regex(_)));
        for field in aql::custom(events) {
            let definition = source.definitions.get(&field.name);
            let supplier = definition.and_then(|it| it.supplier.as_deref());
            let kind = aql::stored_in(events, field, kinds.of(field));
            let property = self.0.entry(field.name.to_lowercase()).or_insert_with(|| {
                let (types, expressions) = Default::default();
                Property { name: &field.name, kind, supplier, types, expressions }
            });
            // A property has one type, and text is the one that loses no value.
            if property.kind != kind {
                property.kind = FieldType::String;
            }
            property.supplier = property.supplier.or(supplier);
            property.types.extend(source.locations.iter().map(|it| log_source_types::name(it)));
            let expression = match definition.and_then(|it| it.extraction.as_ref()) {
                Some(Extraction::Regex(regex)) => Expression::Regex(regex),
                Some(Extraction::Json(path)) => Expression::Json(keypath(path, false)),
                Some(Extraction::JsonArray(path)) => Expression::Json(keypath(path, true)),
                // With nothing said, the best guess is a JSON event whose keys are the name's parts.
                None if !is_text && supplier.is_none() => Expression::Json(keypath(field, false)),
                None => continue,
            };
            let types = source.locations.iter().map(|it| Some(log_source_types::name(it)));
            let types = types.chain(source.locations.is_empty().then_some(None));
            property.expressions.extend(types.map(|it| (it, expression.clone())));
        }
    }

    pub fn requests(&self) -> Vec<Value> {
        self.0.values().map(Property::request).collect()
    }

    /// Those that an extension can define, as `content.xml.j2` sees them.
    pub fn installable(&self) -> Vec<Value> {
        let (mut found, mut numbers) = (Vec::new(), FIRST_NUMBER..);
        for (key, property) in &self.0 {
            let Some(regexes) = property.regexes() else { continue };
            let id = |part: &str| digest(format!("property\n{key}\n{part}").as_bytes()).to_string();
            let expressions = regexes.into_iter().enumerate().map(|(position, (of, regex))| {
                let id = id(&format!("{of}\n{position}"));
                json!({"id": id, "number": numbers.next(), "device_type": of, "regex": regex})
            });
            let expressions: Vec<_> = expressions.collect();
            found.push(json!({
                "id": id(""),
                "number": numbers.next(),
                "name": property.name,
                "type": property.type_name(),
                "expressions": expressions,
            }));
        }
        found
    }

    /// The names that each of IBM's packages has.
    pub fn by_supplier(&self) -> BTreeMap<&str, Vec<&str>> {
        let mut names = BTreeMap::<_, Vec<_>>::new();
        for Property { name, supplier, .. } in self.0.values() {
            supplier.iter().for_each(|&supplier| names.entry(supplier).or_default().push(*name));
        }
        names
    }

    /// The names that no package has.
    pub fn own(&self) -> Vec<&str> {
        self.0.values().filter(|it| it.supplier.is_none()).map(|it| it.name).collect()
    }
}

impl Property<'_> {
    fn type_name(&self) -> &'static str {
        match self.kind {
            FieldType::Number => "numeric",
            FieldType::Ip => "ip",
            FieldType::Datetime => "time",
            _ => "string",
        }
    }

    /// Each log source type's id and regex, if they are all that it takes to define the property.
    /// No public export shows a JSON path or a time, and IBM's properties have ids of their own.
    fn regexes(&self) -> Option<Vec<(u32, &str)>> {
        let regexes = self.expressions.iter().map(|(of, expression)| match expression {
            Expression::Regex(regex) => Some((log_source_types::id((*of)?)?, *regex)),
            Expression::Json(_) => None,
        });
        let is_own = self.supplier.is_none() && self.kind != FieldType::Datetime;
        (is_own && !self.expressions.is_empty()).then(|| regexes.collect())?
    }

    /// `property` is the body of a request to `regex_properties`.
    fn request(&self) -> Value {
        let kind = self.type_name();
        let mut property =
            json!({"name": self.name, "property_type": kind, "use_for_rule_engine": true});
        if self.kind == FieldType::Datetime {
            property["datetime_format"] = "yyyy-MM-dd'T'HH:mm:ss".into();
            property["locale"] = "en-US".into();
        }
        let first_path = self.expressions.iter().find_map(|(_, expression)| match expression {
            Expression::Json(path) => Some(path),
            Expression::Regex(_) => None,
        });
        let expressions = self.expressions.iter().map(|(of, expression)| {
            let id = of.and_then(log_source_types::id);
            let (endpoint, body) = match expression {
                Expression::Json(path) => (
                    "property_json_expressions",
                    json!({"log_source_type_id": id, "expression": path, "enabled": true}),
                ),
                Expression::Regex(regex) => (
                    "property_expressions",
                    json!({"log_source_type_id": id, "regex": regex, "capture_group": 1, "enabled": true}),
                ),
            };
            json!({"log_source_type": of, "endpoint": endpoint, "body": body})
        });
        json!({
            "property": property,
            "log_source_types": self.types,
            "json_expression": first_path,
            "supplier": self.supplier,
            "in_extension": self.regexes().is_some(),
            "expressions": expressions.collect::<Vec<_>>(),
        })
    }
}

/// A path in QRadar's notation. It ends at the first array, or passes through each one's first member.
fn keypath(path: &Field, ends_at_array: bool) -> String {
    let (mut keypath, mut end) = (String::new(), 0);
    for key in path.name.split('.') {
        keypath += &format!("/{}", Value::from(key));
        end += key.len();
        match path.arrays.contains(&end) {
            true if ends_at_array => return keypath + "[]",
            true => keypath += "[0]",
            false => {}
        }
        end += 1;
    }
    keypath
}
