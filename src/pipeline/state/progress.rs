//! What a rule's steps have done so far, apart from their changes to items.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use serde_json::Value;

use super::derived::PendingFields;
use super::schema::Schema;
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::ir::{Connector, DataModel, Definition, Duration, Entity, Note, Piece};
use crate::limits;
use crate::sigma::{LogSource, Operand};

/// How late events are taken to arrive where no pipeline says.
const USUAL_LATENESS: Duration = Duration::from_seconds(5 * 60);

#[derive(Default)]
pub struct Progress<'p> {
    pub logsource: LogSource,
    /// The ids of the steps whose rule conditions held.
    pub applied: Vec<&'p str>,
    pub notes: Vec<Note>,
    /// What the log lacks of the rule's events. A correlation may have others in their place.
    pub gaps: Vec<Note>,
    pub schema: Schema<'p>,
    pub pending: PendingFields,
    pub connector: Option<&'p Arc<Connector>>,
    pub data_model: Option<&'p Arc<DataModel>>,
    /// The fields that the user's own steps test to select the log source.
    pub own_scope_fields: Vec<String>,
    /// The names that the user's own steps gave to fields, or tested.
    pub own_names: HashSet<String>,
    /// The entities for which the user's own steps have named fields.
    pub own_entities: Vec<Entity>,
    /// A definition follows its field to a new name.
    pub definitions: HashMap<String, Definition>,
    /// The custom attributes that steps have set.
    pub attributes: serde_json::Map<String, Value>,
    /// The rule's `fields` as templates see them. Empty unless a pipeline has postprocessing.
    pub listed: Vec<String>,
    /// A user's state wins over that of a built-in, whichever ran first.
    own_state: Vec<(&'p str, &'p Value)>,
    built_in_state: Vec<(&'p str, &'p Value)>,
    own_lateness: Option<Duration>,
    built_in_lateness: Option<Duration>,
    /// Each name that a mapping gave, with the ids of the steps that led to it.
    renamed: HashMap<String, Vec<&'p str>>,
    /// The values that steps have added, and their bytes.
    growth: (usize, usize),
}

impl<'p> Progress<'p> {
    pub fn new(logsource: LogSource) -> Self {
        Self { logsource, ..Self::default() }
    }

    pub fn set_lateness(&mut self, span: Duration, by_built_in: bool) {
        match by_built_in {
            true => self.built_in_lateness = self.built_in_lateness.max(Some(span)),
            false => self.own_lateness = Some(span),
        }
    }

    /// The user's last figure, or else the longest that a built-in pipeline gave.
    pub fn lateness(&self) -> Duration {
        self.own_lateness.or(self.built_in_lateness).unwrap_or(USUAL_LATENESS)
    }

    pub fn set_state(&mut self, key: &'p str, value: &'p Value, by_built_in: bool) {
        match by_built_in {
            true => self.built_in_state.push((key, value)),
            false => self.own_state.push((key, value)),
        }
    }

    pub fn is_mapped(&self, field: &str) -> bool {
        self.renamed.contains_key(field)
    }

    /// Whether the user's own steps named the field or declared it.
    pub fn is_users(&self, field: &str) -> bool {
        self.own_names.contains(field) || self.schema.user_declares(field)
    }

    /// Takes away the names that mappings have given.
    pub fn take_new_names(&mut self) -> Vec<String> {
        std::mem::take(&mut self.renamed).into_keys().collect()
    }

    pub fn state(&self, key: &str) -> Option<&'p Value> {
        let find = |state: &[(&str, &'p Value)]| {
            state.iter().rfind(|(known, _)| *known == key).map(|(_, value)| *value)
        };
        find(&self.own_state).or_else(|| find(&self.built_in_state))
    }

    pub fn whole_state(&self) -> serde_json::Map<String, Value> {
        let set = self.built_in_state.iter().chain(&self.own_state);
        set.map(|&(key, value)| (key.to_owned(), value.clone())).collect()
    }

    pub fn user_has_set(&self, key: &str) -> bool {
        self.own_state.iter().any(|(known, _)| *known == key)
    }

    pub fn was_renamed_by(&self, field: &str, id: &str) -> bool {
        self.renamed.get(field).is_some_and(|ids| ids.contains(&id))
    }

    pub fn record_rename(&mut self, old: String, new: String, id: Option<&'p str>) {
        let mut ids = self.renamed.get(&old).cloned().unwrap_or_default();
        ids.extend(id.filter(|id| !ids.contains(id)));
        self.schema.follow(&old, &new);
        if let Some(definition) = self.definitions.get(&old).cloned() {
            self.definitions.entry(new.clone()).or_insert(definition);
        }
        self.renamed.insert(new, ids);
    }

    /// Counts new values against the limits, since steps can multiply one another's results.
    pub fn grow(&mut self, new: &[Operand], old: &[Operand], step: &Span) -> Result<()> {
        let (count, bytes) = &mut self.growth;
        *count += new.len().max(1).saturating_sub(old.len());
        *bytes += text_bytes(new).saturating_sub(text_bytes(old));
        if *count <= limits::VALUES && *bytes <= limits::VALUE_BYTES {
            return Ok(());
        }
        let message = format!(
            "the pipelines grow this rule beyond {} values or {} MiB",
            limits::VALUES,
            limits::VALUE_BYTES >> 20
        );
        Err(Diagnostic::new(Code::LimitExceeded, message)
            .at(step)
            .help("map each field or value to fewer others"))
    }
}

fn text_bytes(values: &[Operand]) -> usize {
    let piece = |piece: &Piece| if let Piece::Text(text) = piece { text.len() } else { 1 };
    let value = |value: &Operand| match value {
        Operand::Text(pattern) => pattern.pieces().iter().map(piece).sum(),
        Operand::Regex { source, .. } => source.len(),
        _ => 0,
    };
    values.iter().map(value).sum()
}
