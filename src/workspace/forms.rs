//! Lowers a run's rules for each form of event, once an event of that form turns up.

use std::sync::OnceLock;

use rayon::prelude::*;

use crate::backends;
use crate::diagnostic::Result;
use crate::eval::{self, Recogniser, Translation};
use crate::events::Fields;
use crate::ir::{Detection, Effect, Events, Predicate};
use crate::link::{RuleId, RuleSet};
use crate::lower::{Settings, lower_for};
use crate::pipeline::{self, Form, Pipelines, Storage};
use crate::sigma::{Body, LogSource};

/// Fewer rules than this are lowered on the thread that asks for them.
const WORTH_THREADS: usize = 64;

pub struct Forms<'a> {
    rules: &'a RuleSet,
    settings: &'a Settings,
    /// The rules of the run, under their own field names.
    ready: &'a [(RuleId, Detection)],
    known: Vec<Known>,
    recogniser: Recogniser,
}

struct Known {
    form: &'static Form,
    storage: Option<&'static Storage>,
    pipelines: Vec<&'static str>,
    translations: OnceLock<Vec<Translation>>,
}

impl<'a> Forms<'a> {
    pub fn new(
        rules: &'a RuleSet,
        settings: &'a Settings,
        ready: &'a [(RuleId, Detection)],
    ) -> Result<Self> {
        let mut known = Vec::new();
        for (pipeline, backend, form) in pipeline::forms()? {
            let mut storages = backends::ALL.into_iter().map(|backend| &backend.storage);
            let storage = storages.find(|storage| Some(storage.name) == backend);
            let named = form.pipelines.as_ref().map(|it| it.iter().map(String::as_str).collect());
            let pipelines = named.unwrap_or_else(|| vec![pipeline]);
            known.push(Known { form, storage, pipelines, translations: OnceLock::new() });
        }
        // A stored event may keep the fields by which the provider's own is known.
        known.sort_by_key(|known| known.storage.is_none());
        let recogniser = Recogniser::new(known.iter().map(|known| &known.form.marks[..]));
        Ok(Self { rules, settings, ready, known, recogniser })
    }

    /// The log source of the rule that a leaf was lowered from.
    fn log_source(&self, leaf: &Events) -> Option<&LogSource> {
        match &self.rules[leaf.source.rule.0].document.body {
            Body::Rule(rule) => Some(&rule.logsource),
            _ => None,
        }
    }

    fn translate(&self, position: usize, known: &Known, settings: &Settings) -> Vec<Translation> {
        let (id, own) = &self.ready[position];
        let is_served =
            |leaf: &Events| self.log_source(leaf).is_some_and(|it| known.form.serves(it));
        let own = own.rule.leaves();
        if !own.iter().any(|leaf| is_served(leaf)) {
            return Vec::new();
        }
        let lowered = lower_for(known.storage, self.rules, *id, settings);
        let reason = match &lowered {
            Err(problems) => problems.first().map(|problem| problem.message().to_owned()),
            Ok(detection) => obstacle(detection),
        };
        let (Ok(lowered), None) = (lowered, &reason) else {
            return vec![Translation::Refused {
                rule: position,
                reason: reason.unwrap_or_default(),
            }];
        };
        // A pipeline may drop a feed whose events the log lacks, but it keeps the others' order.
        let mut places = own.iter().enumerate();
        let place = |events: &Events| {
            let (leaf, _) = places.find(|(_, own)| own.source.rule.0 == events.source.rule.0)?;
            let fits = is_served(events) && self.selects(known.form, events);
            fits.then(|| Translation::Leaf {
                rule: position,
                leaf,
                events: Box::new(events.clone()),
            })
        };
        lowered.rule.leaves().into_iter().filter_map(place).collect()
    }

    /// Whether the pipelines have led a rule to the events of this form.
    fn selects(&self, form: &Form, events: &Events) -> bool {
        let is_mark = |name: &str| form.marks.iter().flatten().any(|(field, _)| field == name);
        let is_scoped = || {
            events.source.scope != Predicate::TRUE
                || events.predicate.fields().iter().any(|field| is_mark(&field.name))
                || self.log_source(events).is_some_and(|it| it.parts()[1..] == [None, None])
        };
        form.location.as_ref().is_none_or(|place| events.source.locations.contains(place))
            && (!form.needs_scope || is_scoped())
    }
}

/// Why the evaluator cannot run a rule as it was lowered.
fn obstacle(detection: &Detection) -> Option<String> {
    let lack = detection.notes.iter().find(|note| note.effect == Effect::Unsupported);
    let native =
        || eval::native_text(&detection.rule).map(|it| format!("only a SIEM can run `{it}`"));
    lack.map(ToString::to_string).or_else(native)
}

impl eval::Forms for Forms<'_> {
    fn names(&self) -> Vec<&str> {
        self.known.iter().map(|known| known.form.name.as_str()).collect()
    }

    fn recognise(&self, event: &Fields) -> Option<usize> {
        self.recogniser.form(event)
    }

    fn translations(&self, form: usize) -> &[Translation] {
        let known = &self.known[form];
        known.translations.get_or_init(|| {
            let pipelines = Pipelines::in_order(&known.pipelines);
            let pipelines = pipelines.expect("a form names built-in pipelines");
            let settings = Settings { pipelines, ..self.settings.clone() };
            let positions = 0..self.ready.len();
            let translate = |position| self.translate(position, known, &settings);
            if positions.len() < WORTH_THREADS {
                return positions.flat_map(translate).collect();
            }
            apart(|| positions.into_par_iter().flat_map_iter(translate).collect())
        })
    }
}

/// Runs parallel work while the other threads of the pool may be waiting for its result. A thread
/// of that pool would take up their tasks meanwhile, and so come to wait for itself.
fn apart<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let pool = rayon::ThreadPoolBuilder::new().build().expect("threads can be started");
    let outcome = std::thread::scope(|scope| scope.spawn(|| pool.install(work)).join());
    outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_names_pipelines_of_its_own_backend() {
        let (rules, settings) = (crate::workspace::load_sources(&[]), Settings::default());
        let forms = Forms::new(&rules, &settings, &[]).unwrap();
        assert!(!forms.known.is_empty());
        for Known { form, storage, pipelines, .. } in &forms.known {
            let pipelines = Pipelines::in_order(pipelines).unwrap();
            storage.iter().for_each(|storage| pipelines.check(storage).unwrap());
            assert!(!form.marks.is_empty(), "{}", form.name);
        }
    }
}
