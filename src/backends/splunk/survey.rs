//! The search that counts a log source's events.

use super::spl;
use crate::emit::text::pipeline;
use crate::emit::{Notes, Options};
use crate::survey::{LAG, LONGEST_LAG, OLDEST, Probe, Surveyor, WINDOW};
use crate::target::Language;

pub const SURVEYOR: Surveyor = Surveyor {
    language: Language::Spl,
    query,
    alternatives: &["splunk_macos_cim"],
    limits_age: true,
};

fn query(probe: &Probe, notes: &mut Notes) -> String {
    let mut stages = spl::events(&probe.events, Options::default(), notes);
    stages[0].insert_str(0, &format!("_index_earliest=-{WINDOW} earliest=-{OLDEST} latest=+1d\n"));
    stages.push(format!("eval {LAG}=_indextime - _time"));
    let mut columns =
        vec![format!("count as {}", probe.column), format!("max({LAG}) as {LONGEST_LAG}")];
    let counts = probe.counts(|test| spl::condition(test, notes)).into_iter();
    columns.extend(counts.map(|(name, test)| format!("count(eval({test})) as {name}")));
    stages.push(format!("stats {}", columns.join(",\n    ")));
    pipeline(&stages)
}
