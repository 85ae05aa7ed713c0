//! Compiles the rules of a pack for their schedules, and holds them to the vendor's limits.

use std::sync::Arc;

use super::names::{self, Names};
use super::rule::Rule;
use super::schedule::Timing;
use super::sources::SourceMacros;
use super::{Format, Mode, Request, RuleType};
use crate::diagnostic::Diagnostic;
use crate::emit::lookup::Held;
use crate::emit::{self, Options, Query};
use crate::ir::{self, Detection, Effect, Events, Fidelity, Note, Source};
use crate::link::RuleId;
use crate::lint;
use crate::pipeline::Pending;
use crate::workspace::{Compiled, Job, Made, parallel};

pub struct Gathered<'a> {
    /// The rules that loaded, some of which have no query.
    pub loaded: Vec<Rule<'a>>,
    /// One for each rule that is not excluded.
    pub compiled: Vec<Compiled>,
    pub macros: Option<SourceMacros>,
}

impl<'a> Gathered<'a> {
    /// The rules that go into the pack.
    pub fn rules(&self) -> impl Iterator<Item = &Rule<'a>> {
        self.loaded.iter().filter(|rule| rule.query.text.is_some())
    }
}

/// A rule that is ready for its query to be written.
struct Lowered<'a> {
    detection: Arc<Detection>,
    pending: Vec<Pending<'a>>,
    timing: Timing,
    /// What the schedule calls for.
    notes: Vec<Note>,
}

/// All rules are lowered first, since the name of a source's macro depends on the other sources.
pub fn gather<'a>(request: &Request<'a>) -> Gathered<'a> {
    let job = request.job;
    let lowered = parallel(request.wanted, |&id| (id, lower(job, id)));
    let macros = request.format().source_macro.map(|body| {
        let rules = lowered.iter().filter_map(|(_, rule)| rule.as_ref().ok());
        let leaves = rules.flat_map(|rule| rule.detection.rule.leaves());
        SourceMacros::new(request.prefix(), body, leaves.map(|leaf| &leaf.source))
    });
    let names = names::assign(request);
    let outcomes = parallel(&lowered, |(id, lowered)| match lowered {
        Ok(lowered) => {
            let rule = compile(request, *id, lowered, names[id].clone(), macros.as_ref());
            (job.describe(*id, Ok(rule.query.clone())), Some(rule))
        }
        Err(problems) => (job.describe(*id, Err(problems.clone())), None),
    });
    let (compiled, loaded): (_, Vec<_>) = outcomes.into_iter().unzip();
    Gathered { loaded: loaded.into_iter().flatten().collect(), compiled, macros }
}

fn lower(job: Job<'_>, id: RuleId) -> Result<Lowered<'_>, Vec<Diagnostic>> {
    let (detection, pending) = job.lower(id)?;
    let mut notes = Vec::new();
    let timing = Timing::of(job, id, &detection.rule, &mut notes).map_err(|it| vec![it])?;
    Ok(Lowered { detection: Arc::new(detection), pending, timing, notes })
}

fn compile<'a>(
    request: &Request<'a>,
    id: RuleId,
    lowered: &Lowered,
    names: Names,
    macros: Option<&SourceMacros>,
) -> Rule<'a> {
    let job = request.job;
    let (detection, mut notes) = (&lowered.detection, lowered.notes.clone());
    if names.shares_id {
        let reason = "an earlier rule has the same id, so the pack derives another";
        notes.push(Note::new(Effect::Remark, reason).about(&job.rules[id].id));
    }
    let mut mode = request.mode;
    if mode != Mode::Disabled && detection.rule.leaves().iter().any(|leaf| leaf.source.is_unscoped)
    {
        mode = Mode::Disabled;
        let reason = "the pack leaves the rule disabled until something selects its log source";
        notes.push(Note::new(Effect::Remark, reason));
    }
    let (mut query, rule_type) = write_query(request, id, lowered, macros);
    query.notes.extend(notes);
    enforce_limits(&mut query, detection, request.format());
    if query.text.is_none() && detection.rule.lookups().next().is_some() {
        query.lookups = lookups_of_base_rules(request, detection);
    }
    let findings = lint::foregone(job.rules, id, job.settings, request.ignore);
    let (detection, timing) = (Arc::clone(detection), lowered.timing);
    Rule { job, id, names, detection, timing, mode, query, rule_type, findings }
}

/// The query for the rule's schedule, or else a closer type of rule with its condition.
fn write_query(
    request: &Request,
    id: RuleId,
    Lowered { detection, pending, timing, .. }: &Lowered,
    macros: Option<&SourceMacros>,
) -> (Query, Option<RuleType>) {
    let source_macro = macros.map(|macros| |source: &Source| macros.name(source));
    let options = Options {
        schedule: Some(timing.schedule()),
        source_macro: source_macro.as_ref().map(|name| name as _),
        ..Options::default()
    };
    let mut query = emit::emit(detection, request.job.target, options);
    postprocess(request.job, id, pending, &mut query);
    let is_as_written = pending.iter().all(|it| it.rewrites.is_empty());
    let closer = request.format().closer_rule_type.filter(|_| is_as_written);
    match closer.and_then(|closer| closer(detection, *timing, &query)) {
        Some((rule_type, condition)) => (condition, Some(rule_type)),
        None => (query, None),
    }
}

/// A pack takes a postprocessed query, but no file that has been made of one.
fn postprocess(job: Job, id: RuleId, pending: &[Pending], query: &mut Query) {
    let mut remark = None;
    match job.postprocess(id, pending, query) {
        Ok(Made::Nothing) => {}
        Ok(Made::Query) => {
            remark = Some(
                "the pack expects the rule's own columns of a postprocessed query, and makes no \
                 rule from it that is not a query",
            );
        }
        Ok(Made::File) => query.refuse(
            "postprocessing makes a file of the query, and a pack writes its own files; \
             pack without that step, or use `sigc compile`",
        ),
        Err(problem) => query.refuse(&problem.summary()),
    }
    let has_finalizers = job.settings.pipelines.have_finalizers(&job.target.backend().storage);
    let unused =
        has_finalizers.then_some("a pack writes its own files, so `finalizers` do not run");
    let remarks = remark.into_iter().chain(unused).filter(|_| query.text.is_some());
    query.notes.extend(remarks.map(|reason| Note::new(Effect::Remark, reason)));
}

/// A pack may hold the base rules' conditions where a correlation has no query.
fn lookups_of_base_rules(request: &Request, detection: &Detection) -> Vec<Held> {
    let query = |leaf: &Events| {
        let rule = ir::Rule::Events(Box::new(leaf.clone()));
        emit::emit(&Detection { rule, ..detection.clone() }, request.job.target, Options::default())
    };
    let queries = detection.rule.leaves().into_iter().map(query);
    queries.filter(|query| query.text.is_some()).flat_map(|query| query.lookups).collect()
}

/// Takes the text off a query that the pack cannot hold, and keeps the notes that say why.
fn enforce_limits(query: &mut Query, detection: &Detection, format: &Format) {
    let refusal = query.text.as_deref().and_then(|text| (format.refusal)(text, detection));
    query.notes.extend(refusal.clone());
    if query.fidelity() == Fidelity::Unsupported {
        query.text = None;
        query.notes.retain(|note| note.effect == Effect::Unsupported);
    } else if let Some(note) = refusal {
        query.text = None;
        query.notes = vec![note];
    }
}
