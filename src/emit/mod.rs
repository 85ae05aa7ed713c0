//! From the IR to a query with its fidelity: the parts that all languages share.

pub mod condition;
pub mod lookup;
mod notes;
pub mod plan;
mod query;
pub mod regex;
pub mod summary;
pub mod text;
pub mod wrap;

pub use condition::Kinds;
pub use notes::Notes;
pub use query::*;

use crate::ir::{Correlation, Detection, Effect, Events, Fidelity, Rule, has_char};
use crate::target::{Language, Target};

/// How one language writes queries.
pub struct Emitter {
    /// Ends the name of a file that holds a query.
    pub extension: &'static str,
    /// Makes a comment of one line of text, which must not be able to end that comment.
    pub line_comment: fn(&str) -> String,
    pub wrapping: wrap::Wrapping,
    /// Set if the language reads a list by a join, and not by a test.
    pub joins_lists: fn(&Detection) -> Option<lookup::Obstacle>,
    pub plain: fn(&Detection, &Events, Options, &mut Notes) -> String,
    pub correlation: fn(&Detection, &Correlation, Options, &mut Notes) -> TextAndColumns,
}

/// A correlation's query, and the columns of its rows.
type TextAndColumns = (String, Vec<Column>);

impl Emitter {
    /// `text` as a comment on one line.
    pub fn comment(&self, text: &str) -> String {
        (self.line_comment)(&text::one_line(text))
    }

    /// `query`, with a comment above it for each of the `sentences`.
    pub fn headed(&self, sentences: &[String], query: &str) -> String {
        sentences.iter().map(|sentence| self.comment(sentence) + "\n").collect::<String>() + query
    }

    /// Puts a comment after the last of a pipeline's `stages`, and so above the next one.
    pub fn annotate(&self, stages: &mut [String], text: &str) {
        if let Some(last) = stages.last_mut() {
            *last = format!("{last}\n{}", self.comment(text));
        }
    }
}

/// A query in one language, with only that language's own notes.
struct Translation {
    language: Language,
    text: String,
    columns: Vec<Column>,
    notes: Notes,
}

/// The query in the first of the target's languages that is exact, or else in the closest.
pub fn emit(detection: &Detection, target: Target, options: Options) -> Query {
    let languages = target.languages();
    let versions = target.backend().versions.as_ref();
    let keeps_first = versions.is_some_and(|it| (it.prefers_first_language)(detection));
    let mut best = translate(detection, languages[0], options);
    for &language in &languages[1..] {
        if best.notes.distance() != (Fidelity::Exact, 0) {
            let other = translate(detection, language, options);
            let distances = [other.notes.distance(), best.notes.distance()];
            let is_tie = distances[0] == distances[1];
            let stays = is_tie
                && match best.notes.fidelity() {
                    Fidelity::Exact => true,
                    Fidelity::Approximate => keeps_first,
                    _ => false,
                };
            if distances.is_sorted() && !stays {
                best = other;
            }
        }
    }
    let Translation { language, text, columns, mut notes } = best;
    notes.add_from_pipelines(&detection.notes);
    let lookups = std::mem::take(&mut notes.held);
    let notes = notes.for_alerts_of(&detection.rule);
    let sources = detection.rule.leaves().into_iter().map(|leaf| &leaf.source);
    let assumed =
        sources.filter(|it| it.is_assumed).filter_map(|it| it.connector.clone()).collect();
    let mut query = Query { language, text: Some(text), notes, columns, assumed, lookups };
    if query.fidelity() == Fidelity::Unsupported {
        query.text = None;
        query.notes.retain(|note| note.effect == Effect::Unsupported);
    }
    query
}

fn translate(detection: &Detection, language: Language, options: Options) -> Translation {
    let emitter = language.emitter();
    let joined = (emitter.joins_lists)(detection)
        .and_then(|obstacle| lookup::as_columns(detection, obstacle));
    let detection = joined.as_ref().unwrap_or(detection);
    let mut notes = Notes::default();
    let (text, columns) = match &detection.rule {
        Rule::Events(_) if options.baseline => {
            notes.add(Effect::Unsupported, "a plain rule has no measure to take a baseline of", "");
            (String::new(), Vec::new())
        }
        Rule::Events(rule) => ((emitter.plain)(detection, rule, options, &mut notes), Vec::new()),
        Rule::Correlation(rule) => (emitter.correlation)(detection, rule, options, &mut notes),
    };
    // Values are escaped, but most languages have no escape inside a name.
    if has_char(&text, |c| c == '\r' || text::is_unprintable(c)) {
        let reason = "a name or native text holds a carriage return or another control character, which the language cannot escape there";
        notes.add(Effect::Unsupported, reason, "");
    }
    Translation { language, text, columns, notes }
}
