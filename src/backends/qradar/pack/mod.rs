//! A content extension for the rules whose XML is publicly known, the wizard's steps for some
//! others, and a search for each.

mod counter;
mod engine;
mod evidence;
mod extension;
mod keys;
mod properties;
mod read;
mod schedule;
mod sets;
mod wizard;

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;

use self::engine::EngineRule;
use self::extension::Extension;
use self::properties::Properties;
use self::wizard::Recipe;
use super::{aql, log_source_types};
use crate::diagnostic::Result;
use crate::ir::{Effect, Note};
use crate::pack::gather::Gathered;
use crate::pack::rule::Rule;
use crate::pack::{Contents, Files, Format, Request, pretty};

pub const FORMAT: Format = Format {
    contents,
    queries: read::queries,
    escape: extension::xml,
    display_name: |_, title| title.fitted(LONGEST_NAME),
    refusal: |_, _| None,
    source_macro: None,
    closer_rule_type: None,
    scheduler: schedule::SCHEDULER,
};

const LONGEST_NAME: usize = 255;

fn contents(request: &Request, gathered: &Gathered) -> Result<Contents> {
    let mut files: Files = sets::files(gathered);
    let (mut recipes, mut properties) = (Vec::new(), Properties::default());
    let mut installed = Vec::new();
    let mut connectors = BTreeMap::<&str, BTreeSet<&str>>::new();
    for rule in &gathered.loaded {
        let search = rule.query.text.as_ref().map(|query| {
            let path = format!("searches/{}.aql", rule.names.slug);
            let heading = aql::EMITTER.comment(&rule.meta().title);
            files.insert(path.clone(), format!("{heading}\n{query}\n").into_bytes());
            path
        });
        // The rule engine keeps state, so it can do some of what AQL cannot.
        let recipe = Recipe::new(rule, search);
        if recipe.is_of_use() {
            for leaf in rule.leaves() {
                properties.add(leaf);
                if let Some(connector) = &leaf.source.connector {
                    let types = leaf.source.locations.iter().map(|it| log_source_types::name(it));
                    connectors.entry(&connector.name).or_default().extend(types);
                }
            }
            for block in &recipe.blocks {
                let condition = format!("{}\n", block.condition);
                files.insert(block.file.clone(), condition.into_bytes());
            }
            match EngineRule::new(rule) {
                Some(rule) => installed.push(rule),
                None => recipes.push(recipe),
            }
        }
    }
    let steps = json!({"mode": request.mode, "rules": recipes});
    files.extend(request.templates.render_each(&["rule-wizard.md"], steps)?);
    let requests = properties.requests();
    files.insert("custom-properties.json".into(), pretty(&requests));
    let extension = Extension { request, rules: installed, properties: properties.installable() };
    files.insert(extension.file(), extension.archive()?);
    let search_rules = recipes.iter().filter(|recipe| recipe.obstacle.is_some()).count();
    let details = json!({
        "extension": extension.summary(),
        "wizard_rules": recipes.len() - search_rules,
        "search_rules": search_rules,
        "properties": requests.len(),
        "connectors": connectors,
        "supplied_properties": properties.by_supplier(),
        "own_properties": properties.own(),
    });
    let pages = ["extension.md", "properties.md"];
    files.extend(request.templates.render_each(&pages, details.clone())?);
    Ok(Contents { files, details, warnings: Vec::new() })
}

/// On QRadar's scale of 0 to 10.
fn severity(rule: &Rule) -> u8 {
    [1, 3, 5, 8, 10][rule.level() as usize]
}

fn is_unsupported(notes: &[Note]) -> bool {
    notes.iter().any(|note| note.effect == Effect::Unsupported)
}
