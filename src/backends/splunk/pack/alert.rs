//! What a Splunk alert says: its fields, and its risk and threat objects.

use serde_json::{Value, json};

use super::super::spl;
use super::{data_model, is_plain, refusal};
use crate::emit::Notes;
use crate::emit::text::pipeline;
use crate::ir::{self, DataModel, Entity, Fidelity, Shown};
use crate::pack::entity::AlertFields;
use crate::pack::rule::Rule;
use crate::pack::text::distinct;

pub struct Alert {
    /// The rule's query, and then the stages that give the notable its fields.
    pub query: String,
    /// Who gets the risk, the foremost first.
    pub risk_objects: Vec<Value>,
    pub threat_objects: Vec<Value>,
}

impl Alert {
    pub fn of(rule: &Rule) -> Self {
        let shown = AlertFields::of(rule);
        let (query, fields) = match rule.detection.rule {
            _ if let Some(model) = data_model(rule) => {
                (rule.text().to_owned(), of_row(&shown, model))
            }
            ir::Rule::Events(_) => of_event(rule, &shown),
            ir::Rule::Correlation(_) => (rule.text().to_owned(), of_group(rule, &shown)),
        };
        let mut alert = Self { query, risk_objects: Vec::new(), threat_objects: Vec::new() };
        for (entity, field) in fields {
            let risk = |kind| {
                let score = rule.risk_score();
                json!({"risk_object_field": field, "risk_object_type": kind, "risk_score": score})
            };
            let threat = |kind| json!({"threat_object_field": field, "threat_object_type": kind});
            match entity {
                None => alert.risk_objects.push(risk("other")),
                Some(Entity::Account) => alert.risk_objects.push(risk("user")),
                Some(Entity::Host | Entity::Address) => alert.risk_objects.push(risk("system")),
                Some(Entity::RemoteAddress) => alert.threat_objects.push(threat("ip_address")),
                Some(Entity::RemoteHost) => alert.threat_objects.push(threat("domain")),
                Some(Entity::Url) => alert.threat_objects.push(threat("url")),
                Some(Entity::Process) => alert.threat_objects.push(threat("process")),
                Some(Entity::File) => alert.threat_objects.push(threat("file_path")),
                Some(Entity::AccountDomain | Entity::AccountId) => {}
            }
        }
        alert
    }
}

/// Fields of an alert, each with what it names.
type Objects = Vec<(Option<Entity>, String)>;

fn of_event(rule: &Rule, fields: &AlertFields) -> (String, Objects) {
    let can_show = |it: &Shown| is_plain(&it.field.spelling()) && derive(rule, &[it]).is_some();
    let mut named = fields.entities();
    named.retain(|(_, it)| can_show(it));
    let listed = fields.listed().filter(|it| can_show(it));
    let shown: Vec<_> = named.iter().map(|(_, it)| *it).chain(listed).collect();
    let mut stages = vec![rule.text().to_owned()];
    stages.extend(derive(rule, &shown).unwrap_or_default());
    let mut names: Vec<_> =
        distinct(shown.iter().map(|it| spl::name(&it.field.spelling()))).collect();
    // A scheduled search extracts only the fields that it asks for. The `*` keeps the others for
    // the site's filter macro.
    names.push("*".into());
    stages.push(format!("fields {}", names.join(", ")));
    let objects = named.iter().map(|(entity, it)| (Some(*entity), it.field.spelling()));
    (pipeline(&stages), objects.collect())
}

/// A row of `tstats` has the data model's fields, and no others.
fn of_row(fields: &AlertFields, model: &DataModel) -> Objects {
    let object = |(entity, it): (Entity, &Shown)| {
        let stored = if it.field.is_derived() { &it.name } else { &it.field.name };
        Some((Some(entity), spl::tstats::column(model, stored)?.to_owned()))
    };
    fields.entities().into_iter().filter_map(object).collect()
}

fn of_group(rule: &Rule, fields: &AlertFields) -> Objects {
    let entity = |key| match fields.entity_of(key) {
        Some(Entity::AccountId) => Some(Entity::Account),
        entity => entity,
    };
    let mut keys: Objects = rule.keys().map(|key| (entity(key), key.name.clone())).collect();
    // Risk on a client's id or a country would pile up from unrelated attacks.
    if keys.iter().any(|it| matches!(it.0, Some(Entity::Account | Entity::Address | Entity::Host)))
    {
        keys.retain(|(entity, _)| entity.is_some());
    }
    keys.sort();
    keys
}

/// The stages that derive these fields, unless an app cannot hold them.
fn derive(rule: &Rule, shown: &[&Shown]) -> Option<Vec<String>> {
    let mut notes = Notes::default();
    let derived = Shown::derivations(shown.iter().copied());
    let stages: Vec<_> =
        derived.iter().flat_map(|it| spl::derive::stages(it, &mut notes)).collect();
    let is_refused = stages.iter().any(|stage| refusal(stage, &rule.detection).is_some());
    (notes.fidelity() != Fidelity::Unsupported && !is_refused).then_some(stages)
}
