//! What it means for a correlation that a log lacks some of its events.

use crate::ir::{Effect, Feed, Kind, Note, drop_repeats};

/// Whether the gaps leave a rule with no events.
pub fn is_fatal(gaps: &[Note]) -> bool {
    gaps.iter().any(|gap| gap.effect == Effect::Unsupported)
}

/// The feeds of one input that have events, or all if none has. Their gaps go to `gaps`.
pub fn logged(feeds: Vec<(Feed, Vec<Note>)>, kind: &Kind, gaps: &mut Vec<Note>) -> Vec<Feed> {
    let has_events = feeds.iter().any(|(_, own)| !is_fatal(own));
    let mut kept = Vec::new();
    for (feed, mut own) in feeds {
        if has_events && is_fatal(&own) {
            own.retain(|gap| gap.effect == Effect::Unsupported);
            own.iter_mut().for_each(|gap| gap.effect = Effect::MayMiss);
        } else {
            kept.push(feed);
        }
        // Fewer events can mean more alerts, where the rule wants some absent or learns from them.
        for gap in own.iter_mut().filter(|_| !kind.is_monotone()) {
            if matches!(gap.effect, Effect::MayMiss | Effect::MayOverReport) {
                gap.effect = Effect::MayDiffer;
            }
        }
        gaps.extend(own);
    }
    kept
}

/// All that there is to say of a rule, once each. Of one with no events, that is only why.
pub fn with_notes(mut gaps: Vec<Note>, notes: Vec<Note>) -> Vec<Note> {
    if is_fatal(&gaps) {
        gaps.retain(|gap| gap.effect == Effect::Unsupported);
    } else {
        gaps.extend(notes);
    }
    drop_repeats(&mut gaps);
    gaps
}
