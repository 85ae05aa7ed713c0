//! The query that counts a log source's events. EQL cannot count, so it is in ES|QL.

use super::esql;
use super::release::{Feature, has};
use crate::emit::Notes;
use crate::emit::condition::around_derived;
use crate::emit::text::pipeline;
use crate::survey::{LAG, LONGEST_LAG, OLDEST, Probe, Surveyor, WINDOW};
use crate::target::Language;

pub const SURVEYOR: Surveyor =
    Surveyor { language: Language::Esql, query, alternatives: &["ecs_defend"], limits_age: false };

fn query(probe: &Probe, notes: &mut Notes) -> String {
    let (events, detection) = (&probe.events, probe.detection());
    let [before, after] = around_derived(events, &events.source.scope);
    let mut stages = vec![esql::source(&[events], &[])];
    stages.extend(esql::filter(&before, notes));
    let [oldest, start] =
        [OLDEST, WINDOW].map(|it| format!("NOW() - {} hours", it.seconds() / 3600));
    stages.push(format!(
        "WHERE @timestamp > {oldest} AND (@timestamp > {start} OR event.ingested > {start})"
    ));
    stages.extend(events.derived.iter().flat_map(|derived| esql::derive(derived, notes)));
    stages.extend(esql::filter(&after, notes));
    stages.push(format!("EVAL {LAG} = (TO_LONG(event.ingested) - TO_LONG(@timestamp)) / 1000"));
    let mut columns =
        vec![format!("{} = COUNT(*)", probe.column), format!("{LONGEST_LAG} = MAX({LAG})")];
    let counts = probe.counts(|test| esql::condition(test, notes)).into_iter();
    columns.extend(counts.map(|(name, test)| format!("{name} = COUNT(*) WHERE {test}")));
    stages.push(format!("STATS {}", columns.join(",\n    ")));
    // Even a declared field is unmapped at a site that lacks its integration.
    let usual = esql::preamble(&detection, notes);
    let preamble = if has(&detection, Feature::UnmappedFields) { esql::NULLIFY } else { usual };
    preamble.to_owned() + &pipeline(&stages)
}
