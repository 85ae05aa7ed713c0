//! Takes one rule through lowering and an emitter.

use std::sync::Arc;

use serde::Serialize;

use crate::diagnostic::{Code, Diagnostic, Span, is_unprintable};
use crate::emit::{self, Options, Query};
use crate::ir::{Connector, Detection, Effect, Fidelity, Note};
use crate::link::{RuleId, RuleSet};
use crate::lower::{Settings, lower_with_pending};
use crate::pipeline::Pending;
use crate::target::{Language, Target};
use crate::values::Scope;

/// The query for one rule, or why there is none. It serializes as in `sigc compile --format json`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Compiled {
    /// The rule's id, which is derived if none is written. `None` if its file could not be read.
    pub id: Option<String>,
    /// `None` if the rule's file could not be read.
    pub title: Option<String>,
    /// The rule's file.
    pub path: String,
    /// What it was compiled for.
    #[serde(serialize_with = "as_text")]
    pub target: Target,
    /// The language of the query.
    pub language: Language,
    /// `None` if the fidelity is `Unsupported` or `Error`.
    pub query: Option<String>,
    /// How closely the query follows the rule.
    pub fidelity: Fidelity,
    /// Why it is not exact, and what else is worth knowing.
    pub notes: Vec<String>,
    /// The same notes, with their codes and places.
    #[serde(skip)]
    pub diagnostics: Vec<Diagnostic>,
    /// The note behind each diagnostic, if the rule loaded.
    #[serde(skip)]
    pub(crate) causes: Vec<Note>,
    /// The notes that are no warnings, and so have no diagnostic.
    #[serde(skip)]
    pub(crate) prerequisites: Vec<Note>,
    /// The default connectors that the query relies on.
    #[serde(skip)]
    pub(crate) assumed: Vec<Arc<Connector>>,
}

impl Compiled {
    /// The `notes`, each with its effect on the results. Those on what to set up come last. A rule
    /// with an error has none, and `diagnostics` says what is wrong with it.
    pub fn detailed_notes(&self) -> impl Iterator<Item = &Note> {
        self.causes.iter().chain(&self.prerequisites)
    }

    /// The title as a comment in the query's language.
    pub(crate) fn heading(&self) -> String {
        let title = self.title.as_deref().unwrap_or_default();
        self.language.emitter().comment(&title.replace(is_unprintable, " "))
    }
}

fn as_text<S: serde::Serializer>(target: &Target, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(target)
}

/// Rules, settings and a target.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub rules: &'a RuleSet,
    pub settings: &'a Settings,
    pub target: Target,
}

impl<'a> Job<'a> {
    /// What a rule means on the target, and what its pipelines leave to be done to the query.
    pub fn lower(self, id: RuleId) -> Result<(Detection, Vec<Pending<'a>>), Vec<Diagnostic>> {
        lower_with_pending(Some(&self.target.backend().storage), self.rules, id, self.settings)
    }

    pub fn query(self, id: RuleId, options: Options) -> Result<Query, Vec<Diagnostic>> {
        let (detection, pending) = self.lower(id)?;
        let mut query = emit::emit(&detection, self.target, options);
        self.postprocess(id, &pending, &mut query).map_err(|problem| vec![problem])?;
        Ok(query)
    }

    /// The rule's hand-written query for the target, with its values bound.
    pub fn native_query(self, id: RuleId) -> Result<Query, Vec<Diagnostic>> {
        if !self.rules[id].problems.is_empty() {
            return Err(self.rules[id].problems.clone());
        }
        let scope = Scope::new(&self.settings.values, self.rules, id);
        let Some(native) = &self.target.backend().native else {
            let message = format!("rules hold no hand-written query for {}", self.target);
            return Err(vec![Diagnostic::new(Code::Unsupported, message)]);
        };
        let block = self.rules.native(id, native.key);
        let text = block.map(|block| (native.bind)(block, &scope)).transpose()?;
        let note = match text {
            Some(_) => {
                Note::new(Effect::MayDiffer, "a hand-written query is not checked against its rule")
            }
            None => Note::new(
                Effect::Unsupported,
                format!("the rule has no `{}:` block for `--native` to print", native.key),
            ),
        };
        Ok(Query {
            lookups: Vec::new(),
            language: native.language,
            text,
            notes: vec![note],
            columns: Vec::new(),
            assumed: Vec::new(),
        })
    }

    /// Puts a query, or the errors in place of one, together with its rule.
    pub fn describe(self, id: RuleId, outcome: Result<Query, Vec<Diagnostic>>) -> Compiled {
        let rule = &self.rules[id];
        let known = |text: &String| Some(text.clone()).filter(|text| !text.is_empty());
        let mut compiled = Compiled {
            id: known(&rule.id),
            title: known(&rule.document.meta.title),
            path: self.rules.source(id).name().to_owned(),
            target: self.target,
            language: self.target.languages()[0],
            query: None,
            fidelity: Fidelity::Error,
            notes: Vec::new(),
            diagnostics: Vec::new(),
            causes: Vec::new(),
            prerequisites: Vec::new(),
            assumed: Vec::new(),
        };
        match outcome {
            Ok(query) => {
                compiled.fidelity = query.fidelity();
                compiled.language = query.language;
                compiled.query = query.text;
                // Thousands of these may be kept at once.
                compiled.query.iter_mut().for_each(String::shrink_to_fit);
                compiled.notes = query.notes.iter().map(Note::to_string).collect();
                (compiled.prerequisites, compiled.causes) =
                    query.notes.into_iter().partition(|note| note.effect == Effect::Prerequisite);
                compiled.prerequisites.shrink_to_fit();
                compiled.diagnostics = compiled
                    .causes
                    .iter()
                    .map(|note| self.diagnostic(note, rule.document.span()))
                    .collect();
                compiled.assumed = query.assumed;
            }
            Err(problems) => {
                compiled.notes = problems.iter().map(Diagnostic::summary).collect();
                compiled.diagnostics = problems;
            }
        }
        compiled
    }

    fn diagnostic(self, note: &Note, span: &Span) -> Diagnostic {
        let (code, verdict) = match note.effect {
            Effect::Remark => (Code::Caveat, ""),
            Effect::Unsupported => (Code::Unsupported, "unsupported "),
            _ => (Code::Approximate, "approximate "),
        };
        Diagnostic::new(code, format!("{verdict}on {}: {note}", self.target)).at(span)
    }
}
