//! Tells the form in which an event is written, and so the rules that are to see it.

use crate::events::Fields;
use crate::ir::{Events, Pattern, wildcard};

/// The forms that a run knows, each by its position.
pub trait Forms: Sync {
    fn names(&self) -> Vec<&str>;
    fn recognise(&self, event: &Fields) -> Option<usize>;
    /// What the rules for a form's log sources mean on its events, in the rules' order.
    fn translations(&self, form: usize) -> &[Translation];
}

/// `rule` is a position in the run, and `leaf` one in that rule's `Rule::leaves`.
pub enum Translation {
    Leaf { rule: usize, leaf: usize, events: Box<Events> },
    Refused { rule: usize, reason: String },
}

impl Translation {
    pub fn rule(&self) -> usize {
        let (Self::Leaf { rule, .. } | Self::Refused { rule, .. }) = self;
        *rule
    }
}

/// Fields that an event has to have, each with a value that fits one of the patterns.
type Mark = Vec<(String, Vec<Pattern>)>;

/// The marks with their forms, by their first field, so that most take no look-up of their own.
pub struct Recogniser(Vec<(String, Vec<(usize, Mark)>)>);

impl Recogniser {
    pub fn new<'a>(forms: impl Iterator<Item = &'a [Mark]>) -> Self {
        let mut groups = std::collections::BTreeMap::<_, Vec<_>>::new();
        let fold = |(field, patterns): &(String, Vec<Pattern>)| {
            (field.clone(), patterns.iter().map(wildcard::folded).collect())
        };
        for (form, marks) in forms.enumerate() {
            for mark in marks {
                let Some((first, _)) = mark.first() else { continue };
                let mark: Mark = mark.iter().map(fold).collect();
                groups.entry(first.clone()).or_default().push((form, mark));
            }
        }
        Self(groups.into_iter().collect())
    }

    /// The first form that has a mark of the event.
    pub fn form(&self, event: &Fields) -> Option<usize> {
        let passes = |(field, patterns): &(String, Vec<Pattern>)| {
            let Some(slot) = event.get(field) else { return false };
            patterns.iter().any(|pattern| {
                let mut texts = slot.members.iter().map(|member| member.text(false));
                pattern.is_anything() || texts.any(|text| wildcard::matches(pattern, text))
            })
        };
        let groups = self.0.iter().filter(|(first, _)| event.get(first).is_some());
        let fitting =
            groups.filter_map(|(_, marks)| marks.iter().find(|(_, mark)| mark.iter().all(passes)));
        fitting.map(|(form, _)| *form).min()
    }
}
