//! What a Sentinel alert says: its entities, its custom details, and the incident that it joins.

use std::collections::BTreeSet;

use serde_json::{Map, Value, json};

use super::super::kql;
use super::LONGEST_QUERY;
use super::cell::{Cell, derive};
use crate::emit::Role;
use crate::emit::text::{is_identifier, pipeline};
use crate::ir::{self, Entity, Events, Shown, identifier};
use crate::pack::entity::AlertFields;
use crate::pack::rule::Rule;
use crate::pack::text::length;

const MOST_ENTITIES: usize = 10;
const MOST_DETAILS: usize = 20;
const LONGEST_DETAIL_KEY: usize = 20;
/// An alert's custom details hold 2 KB in all, and what is beyond that is dropped.
const DETAILS_ROOM: usize = 2_000;
/// What is set aside for a number, a time or a group's key. Incidents need a key whole.
const SHORT_VALUE: usize = 64;

/// The parts of `DOMAIN\name`, `name@suffix`, `host.domain` and `directory\file`.
const NAME: &str = r"([^\\@]+)(?:@[^@]*)?$";
const NT_DOMAIN: &str = r"^([^\\]+)\\";
const UPN_SUFFIX: &str = "@([^@]+)$";
const HOST_NAME: &str = r"^([0-9.]+$|[^.]+)";
const DNS_DOMAIN: &str = r"\.(.*[^0-9.].*)";
const FILE_NAME: &str = r"([^\\/]+)$";
const DIRECTORY: &str = r"^(.*)[\\/]";

/// How much a query computes for its alerts.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Effort {
    Nothing,
    Entities,
    All,
}

pub struct Alert {
    /// The rule's query, and then the stages that compute the columns of the alert.
    pub query: String,
    pub entities: Vec<Value>,
    pub details: Map<String, Value>,
    /// The details that hold a correlation's keys.
    keys: Vec<String>,
    named: BTreeSet<Entity>,
    effort: Effort,
    /// The columns to add, each with its formula.
    columns: Vec<(String, String)>,
}

impl Alert {
    /// The fullest alert whose query is not too long.
    pub fn of(rule: &Rule) -> Self {
        let fields = AlertFields::of(rule);
        let with = |effort| Self::new(rule, &fields, effort);
        let mut fuller = [Effort::All, Effort::Entities].into_iter().map(with);
        let fitting = fuller.find(|alert| length(&alert.query) <= LONGEST_QUERY);
        fitting.unwrap_or_else(|| with(Effort::Nothing))
    }

    fn new(rule: &Rule, fields: &AlertFields, effort: Effort) -> Self {
        let mut alert = Self {
            query: rule.text().to_owned(),
            entities: Vec::new(),
            details: Map::new(),
            keys: Vec::new(),
            named: BTreeSet::new(),
            effort,
            columns: Vec::new(),
        };
        let mut stages = vec![alert.query.clone()];
        match &rule.detection.rule {
            ir::Rule::Events(events) => stages.extend(alert.describe_event(fields, events)),
            ir::Rule::Correlation(_) => alert.describe_group(rule, fields),
        }
        let columns = alert.columns.iter().map(|(name, formula)| format!("{name} = {formula}"));
        let columns = columns.collect::<Vec<_>>().join(",\n    ");
        stages.extend((!columns.is_empty()).then(|| format!("extend {columns}")));
        alert.query = pipeline(&stages);
        alert
    }

    /// Gives the stages that derive the fields which it uses.
    fn describe_event(&mut self, fields: &AlertFields, events: &Events) -> Vec<String> {
        let can_compute = |it: &Shown, needs| {
            (self.effort >= needs || it.derived.is_empty()) && derive(events, &[it]).is_some()
        };
        let mut named = fields.entities();
        named.retain(|(_, it)| {
            it.is_certain && !it.field.is_array() && can_compute(it, Effort::Entities)
        });
        let mut listed: Vec<_> = fields.listed().collect();
        listed.retain(|it| {
            (it.is_certain || !it.field.is_derived() && is_identifier(&it.field.name))
                && can_compute(it, Effort::All)
        });
        listed.truncate(MOST_DETAILS);
        for (entity, shown) in &named {
            let place = shown.naming.map(|it| it.place);
            let beside = |wanted| {
                let fits = |(entity, it): &&(Entity, &Shown)| {
                    *entity == wanted && it.naming.map(|it| it.place) == place
                };
                named.iter().find(fits).map(|(_, it)| Cell::of(it))
            };
            let (domain, id) = (beside(Entity::AccountDomain), beside(Entity::AccountId));
            self.add_entity(*entity, &Cell::of(shown), domain, id);
        }
        self.add_details(&listed.iter().map(|it| Cell::of(it)).collect::<Vec<_>>());
        listed.extend(named.iter().map(|(_, it)| *it));
        derive(events, &listed).unwrap_or_default()
    }

    fn describe_group(&mut self, rule: &Rule, fields: &AlertFields) {
        let mut cells = Vec::new();
        for column in &rule.query.columns {
            let cell = Cell::of_column(column);
            match fields.entity_of(column) {
                Some(Entity::AccountId) => {
                    let id = self.column_for("AadUserId", &cell);
                    self.add_mapping(Entity::Account, "Account", [("AadUserId", id)]);
                }
                Some(entity) => self.add_entity(entity, &cell, None, None),
                None => {}
            }
            cells.push(cell);
        }
        cells.truncate(MOST_DETAILS);
        let added = self.add_details(&cells).into_iter().zip(&rule.query.columns);
        let keys = added.filter(|(_, column)| matches!(column.role, Role::Key(_)));
        self.keys = keys.filter_map(|(key, _)| key).collect();
    }

    fn add_entity(&mut self, entity: Entity, cell: &Cell, domain: Option<Cell>, id: Option<Cell>) {
        if self.entities.len() == MOST_ENTITIES {
            return;
        }
        let (kind, whole, parts): (_, _, &[_]) = match entity {
            Entity::Account if id.is_some() => {
                ("Account", "FullName", &[("Name", NAME), ("UPNSuffix", UPN_SUFFIX)])
            }
            Entity::Account if domain.is_some() => ("Account", "Name", &[]),
            Entity::Account => (
                "Account",
                "FullName",
                &[("Name", NAME), ("NTDomain", NT_DOMAIN), ("UPNSuffix", UPN_SUFFIX)],
            ),
            Entity::AccountDomain | Entity::AccountId => return,
            Entity::Host => {
                ("Host", "FullName", &[("HostName", HOST_NAME), ("DnsDomain", DNS_DOMAIN)])
            }
            Entity::Address | Entity::RemoteAddress => ("IP", "Address", &[]),
            Entity::RemoteHost => ("DNS", "DomainName", &[]),
            Entity::Url => ("URL", "Url", &[]),
            Entity::Process => ("Process", "CommandLine", &[]),
            Entity::File => ("File", "Name", &[("Name", FILE_NAME), ("Directory", DIRECTORY)]),
        };
        let mut fields = Vec::new();
        if parts.is_empty() || self.effort == Effort::Nothing {
            fields.push((whole, self.column_for(whole, cell)));
        } else {
            for &(part, regex) in parts {
                let formula = format!("extract({}, 1, {})", kql::string(regex), cell.text);
                fields.push((part, Some(self.add_column(&format!("{kind}{part}"), formula))));
            }
        }
        let further = id.map(|it| ("AadUserId", it)).or(domain.map(|it| ("NTDomain", it)));
        if let Some((part, cell)) = further.filter(|_| entity == Entity::Account) {
            fields.push((part, self.column_for(part, &cell)));
        }
        self.add_mapping(entity, kind, fields);
    }

    /// Adds an entity with those of its identifiers that have a column.
    fn add_mapping(
        &mut self,
        entity: Entity,
        kind: &str,
        fields: impl IntoIterator<Item = (&'static str, Option<String>)>,
    ) {
        let field = |(part, column): (_, Option<_>)| {
            Some(json!({"identifier": part, "columnName": column?}))
        };
        let fields: Vec<_> = fields.into_iter().filter_map(field).collect();
        if !fields.is_empty() && self.entities.len() < MOST_ENTITIES {
            self.entities.push(json!({"entityType": kind, "fieldMappings": fields}));
            self.named.insert(entity);
        }
    }

    /// Each long value is cut to its share of the room. Gives the key of each cell that has one.
    fn add_details(&mut self, cells: &[Cell]) -> Vec<Option<String>> {
        let short = cells.iter().filter(|cell| cell.is_short).count();
        let room = DETAILS_ROOM - cells.len() * LONGEST_DETAIL_KEY - short * SHORT_VALUE;
        let share = room / (cells.len() - short).max(1);
        let add = |cell: &Cell| {
            let key = self.free_key(cell.name);
            let column = match cell.column {
                Some(column) if cell.is_short => column.to_owned(),
                _ if self.effort < Effort::All => return None,
                _ if cell.is_short => self.add_column(&key, cell.text.clone()),
                _ => self.add_column(&key, format!("substring({}, 0, {share})", cell.text)),
            };
            self.details.insert(key.clone(), column.into());
            Some(key)
        };
        cells.iter().map(add).collect()
    }

    /// A long path is known by its last part.
    fn free_key(&self, name: &str) -> String {
        let last = name.rsplit('.').next().filter(|_| name.len() > LONGEST_DETAIL_KEY);
        let name = identifier(last.unwrap_or(name));
        let (mut key, mut number) = (format!("{name:.LONGEST_DETAIL_KEY$}"), 1);
        while self.details.contains_key(&key) {
            number += 1;
            key = format!("{name:.0$}{number}", LONGEST_DETAIL_KEY - 2);
        }
        key
    }

    /// A column that holds the whole value, unless that takes more effort than is allowed.
    fn column_for(&mut self, label: &str, cell: &Cell) -> Option<String> {
        let own = cell.column.map(String::from);
        own.or_else(|| {
            (self.effort > Effort::Nothing).then(|| self.add_column(label, cell.text.clone()))
        })
    }

    /// Adds a column, under a name that hides none of the query's.
    fn add_column(&mut self, label: &str, formula: String) -> String {
        let (mut name, mut number) = (format!("sigc_{label}"), 1);
        while self.query.contains(&name) || self.columns.iter().any(|(taken, _)| *taken == name) {
            number += 1;
            name = format!("sigc_{label}{number}");
        }
        self.columns.push((name.clone(), formula));
        name
    }

    /// Puts the alerts on one group, or on one actor, into one incident. A command line or a file
    /// differs from one step of an attack to the next, so it does not count.
    pub fn group(&self, grouping: &mut Value) {
        let has = |entity| self.named.contains(&entity);
        let actors = [
            ("Host", has(Entity::Host)),
            ("Account", has(Entity::Account)),
            ("IP", has(Entity::Address) && !has(Entity::Host)),
        ];
        let actors: Vec<_> = actors.iter().filter(|it| it.1).map(|it| it.0).collect();
        let method = if !self.keys.is_empty() {
            grouping["groupByCustomDetails"] = json!(self.keys);
            "Selected"
        } else if !actors.is_empty() {
            grouping["groupByEntities"] = json!(actors);
            "Selected"
        } else if self.entities.is_empty() {
            "AnyAlert"
        } else {
            "AllEntities"
        };
        grouping["matchingMethod"] = method.into();
    }
}
