//! Tells which entities a rule's alerts name: by what its pipelines say, or else by fields' names.

use super::rule::Rule;
use crate::emit::{Column, Role};
use crate::ir::{Entity, Events, Shown};
use crate::lower::shown;
use crate::workspace::Job;

/// The fields that a rule's alerts show. Finding them takes a second pass through the pipelines, and
/// they fill much memory, so a backend asks once for each rule and then drops them.
pub struct AlertFields<'a> {
    shown: Vec<Shown>,
    leaves: Vec<&'a Events>,
}

impl<'a> AlertFields<'a> {
    pub fn of(rule: &'a Rule) -> Self {
        let Job { rules, settings, target } = rule.job;
        let storage = &target.backend().storage;
        let shown = shown(storage, rules, rule.id, settings, &rule.detection.rule);
        Self { shown, leaves: rule.leaves() }
    }

    /// The fields that a plain rule tests or lists.
    pub fn listed(&self) -> impl Iterator<Item = &Shown> {
        self.shown.iter().filter(|shown| shown.naming.is_none())
    }

    /// The fields that name a plain rule's entities, the foremost first.
    pub fn entities(&self) -> Vec<(Entity, &Shown)> {
        let stated = self.shown.iter().filter_map(|it| Some((it.naming?.entity, it)));
        let mut entities: Vec<_> = stated.collect();
        // A name is a guess, so it only stands in for an entity that no pipeline is sure of.
        let is_described = entities.iter().any(|(_, it)| it.is_certain);
        let has_connector = self.leaves.iter().any(|it| it.source.connector.is_some());
        if entities.is_empty() || !is_described && !has_connector {
            let guess = |it: &Shown| Entity::of(&it.name).or_else(|| Entity::of(&it.field.name));
            entities.extend(self.listed().filter_map(|it| Some((guess(it)?, it))));
        }
        entities.sort_by_key(|(entity, _)| *entity);
        let mut seen = std::collections::HashSet::new();
        entities.retain(|(_, it)| seen.insert(&it.field.name));
        entities
    }

    /// What a column of a correlation names, if it is a key.
    pub fn entity_of(&self, column: &Column) -> Option<Entity> {
        let Role::Key(key) = &column.role else { return None };
        let stored: Vec<_> = self.leaves.iter().filter_map(|leaf| leaf.fields.get(key)).collect();
        let fits = |it: &&Shown| it.name == *key || stored.contains(&&it.field);
        let stated = self.shown.iter().filter(fits).find_map(|it| it.naming);
        stated.map(|it| it.entity).or_else(|| Entity::of(&column.name)).or_else(|| Entity::of(key))
    }
}

/// How a name ends, in whole words that are written here with nothing between them.
const ENDINGS: [(Entity, &str); 3] = [
    (
        Entity::Account,
        "user username userid userprincipalname upn account accountname accountid email",
    ),
    (Entity::Address, "ip ipaddr ipaddress sourceip destinationip clientip"),
    (Entity::Host, "computer computername host hostname devicename"),
];

/// How the name of the far end begins.
const FAR: [&str; 3] = ["dest", "dst", "remote"];

impl Entity {
    pub fn of(field: &str) -> Option<Self> {
        let is_far = FAR.iter().any(|start| field.to_lowercase().starts_with(start));
        Some(match Self::by_ending(field)? {
            Self::Address if is_far => Self::RemoteAddress,
            Self::Host if is_far => Self::RemoteHost,
            entity => entity,
        })
    }

    fn by_ending(field: &str) -> Option<Self> {
        let letters: Vec<_> = field.chars().collect();
        let starts_word = |&at: &usize| {
            at == 0
                || !letters[at - 1].is_alphanumeric()
                || letters[at - 1].is_lowercase() && letters[at].is_uppercase()
        };
        (0..letters.len()).filter(starts_word).find_map(|at| {
            let ending = letters[at..].iter().filter(|c| c.is_alphanumeric());
            let ending = ending.collect::<String>().to_lowercase();
            let fits = |(_, endings): &&(Entity, &str)| endings.split(' ').any(|e| e == ending);
            ENDINGS.iter().find(fits).map(|(entity, _)| *entity)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Entity::{self, Account, Address, Host};

    #[test]
    fn only_whole_words_count() {
        let names = ["data.user_id", "SrcIpAddr", "host.name", "zip", "user_agent"];
        let entities = [Some(Account), Some(Address), Some(Host), None, None];
        assert_eq!(names.map(Entity::of), entities);
        assert_eq!(Entity::of("DestinationIp"), Some(Entity::RemoteAddress));
    }
}
