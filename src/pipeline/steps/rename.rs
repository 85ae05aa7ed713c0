//! The transformations that give fields other names.

use foldhash::HashMap;

use crate::diagnostic::Result;
use crate::pipeline::read::string;
use crate::pipeline::regex::{Fragment, LazyRegex};
use crate::yaml::{Entry, Map};

pub enum Rename {
    /// The empty name stands for keywords, on either side.
    Mapping(HashMap<String, Vec<String>>),
    PrefixMapping(Vec<(String, Vec<String>)>),
    Prefix(String),
    Suffix(String),
    Case(fn(&str) -> String),
    Replace(LazyRegex, Vec<Fragment>),
    /// The second is for the names that the first leaves.
    Either(Box<[Rename; 2]>),
}

fn pairs<T: FromIterator<(String, Vec<String>)>>(map: Map) -> Result<T> {
    let pair = |entry: &Entry| {
        let from = if entry.key.is_null() { "" } else { entry.key() };
        let to = entry.value.items().iter().map(string);
        Ok((from.to_owned(), to.collect::<Result<_>>()?))
    };
    let entries = map.require("mapping")?.map()?.entries.iter();
    entries.filter(|entry| !entry.value.is_null()).map(pair).collect()
}

impl Rename {
    pub fn mapping(map: Map) -> Result<Self> {
        let mut mapping: HashMap<String, Vec<String>> = pairs(map)?;
        // `a{}` is a spelling of `a` that marks an array.
        let bare = mapping
            .iter()
            .filter_map(|(name, to)| Some((name.strip_suffix("{}")?.to_owned(), to.clone())));
        for (name, to) in bare.collect::<Vec<_>>() {
            mapping.entry(name).or_insert(to);
        }
        Ok(Self::Mapping(mapping))
    }

    pub fn prefix_mapping(map: Map) -> Result<Self> {
        pairs(map).map(Self::PrefixMapping)
    }

    pub fn case(map: Map) -> Result<Self> {
        let methods =
            [("lower", str::to_lowercase as fn(&str) -> String), ("snake_case", snake_case)];
        map.require("method")?.choice("method", &methods).map(Self::Case)
    }

    /// pySigma takes a Python function here. These are the ones that have a name.
    pub fn transform(map: Map) -> Result<Self> {
        let functions = [
            ("lower", str::to_lowercase as fn(&str) -> String),
            ("upper", str::to_uppercase),
            ("str.lower", str::to_lowercase),
            ("str.upper", str::to_uppercase),
            ("snake_case", snake_case),
        ];
        let function = map.require("transform_func")?.choice("function", &functions);
        let function = Self::Case(function.map_err(|problem| {
            problem.help("a pipeline runs no code; `field_name_replace` takes a regex")
        })?);
        Ok(match map.get("mapping") {
            Some(_) => Self::Either(Box::new([Self::mapping(map)?, function])),
            None => function,
        })
    }

    pub fn replace(map: Map) -> Result<Self> {
        let regex = LazyRegex::parse(map.require("regex")?)?;
        let template = regex.replacement(map.require("replacement")?)?;
        Ok(Self::Replace(regex, template))
    }

    /// The names that take a field's place, if it has any.
    pub fn of(&self, field: Option<&str>) -> Result<Option<Vec<String>>> {
        let join =
            |names: &[String], end: &str| names.iter().map(|name| format!("{name}{end}")).collect();
        Ok(match (self, field) {
            (Self::Mapping(mapping), None) => mapping.get("").cloned(),
            (Self::Either(both), _) => match both[0].of(field)? {
                None => both[1].of(field)?,
                names => names,
            },
            (_, None) => None,
            (Self::Mapping(mapping), Some(field)) => mapping.get(field).cloned().or_else(|| {
                let names = mapping.get(field.strip_suffix("{}")?)?;
                let as_array = |name: &String| format!("{}{{}}", name.trim_end_matches("{}"));
                Some(names.iter().map(as_array).collect())
            }),
            (Self::PrefixMapping(mapping), Some(field)) => mapping
                .iter()
                .find_map(|(prefix, names)| Some(join(names, field.strip_prefix(prefix)?))),
            (Self::Case(method), Some(field)) => Some(vec![method(field)]),
            (Self::Prefix(prefix), Some(field)) => Some(vec![format!("{prefix}{field}")]),
            (Self::Suffix(suffix), Some(field)) => {
                let bare = field.trim_end_matches("{}");
                Some(vec![format!("{bare}{suffix}{}", &field[bare.len()..])])
            }
            (Self::Replace(regex, template), Some(field)) => {
                let name = regex.replace(field, template)?;
                (name != field).then(|| vec![name])
            }
        })
    }
}

/// A run of capitals is one word, so `sourceIPAddress` is `source_ip_address`.
fn snake_case(name: &str) -> String {
    let (letters, mut snake) = (name.chars().collect::<Vec<_>>(), String::new());
    for (at, letter) in letters.iter().enumerate() {
        let starts_word = letters[..at].last().is_some_and(|before| {
            let ends_run = letters.get(at + 1).is_some_and(|next| next.is_lowercase());
            before.is_alphanumeric() && (!before.is_uppercase() || ends_run)
        });
        if letter.is_uppercase() && starts_word {
            snake.push('_');
        }
        snake.extend(letter.to_lowercase());
    }
    snake
}

#[cfg(test)]
mod tests {
    use super::snake_case;

    #[test]
    fn snake_case_keeps_paths_and_runs_of_capitals() {
        assert_eq!(snake_case("sourceIPAddress"), "source_ip_address");
        assert_eq!(snake_case("Target{}.alternateId"), "target{}.alternate_id");
        assert_eq!(snake_case("riskEventTypes_v2.requestID"), "risk_event_types_v2.request_id");
    }
}
