//! Feeds events to many rules at once, and keeps only what they pick.

mod account;

use std::cell::Cell;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

pub use self::account::Blindness;
use super::alert::{self, Alert, Spread};
use super::bank::Bank;
use super::closest::Closest;
use super::combinations::SplitCells;
use super::correlate::{Hit, Search};
use super::forms::{Forms, Translation};
use super::index::Candidate;
use crate::events::json::AsWritten;
use crate::events::{Body, Event, Fields, Scalar};
use crate::ir::{Detection, Events, Rule};
use crate::limits;

/// A rule is known by its position among those that the run began with.
pub struct Run<'r> {
    rules: Vec<Progress<'r>>,
    /// Every plain rule, those beneath correlations included, with the rule that it serves.
    leaves: Vec<(&'r Events, usize)>,
    /// One list for each leaf.
    hits: Vec<Vec<Hit>>,
    forms: Option<&'r dyn Forms>,
    /// One for each form, and a last one for the events that have none. Each is made when its
    /// first event turns up.
    banks: Vec<OnceLock<Bank<'r>>>,
    /// How many events each bank has had.
    counts: Vec<usize>,
    is_indexed: bool,
    /// One for each leaf, if the run is to explain itself.
    closest: Vec<Mutex<Option<Closest>>>,
    end: Option<i64>,
    latest: Option<i64>,
    late: usize,
}

struct Progress<'r> {
    detection: &'r Detection,
    leaves: Range<usize>,
    matches: Vec<Alert>,
    untimed: Vec<usize>,
    undecided: Option<usize>,
    /// One for each of its leaves.
    split_cells: Vec<SplitCells>,
    combinations: usize,
    oversized: Vec<usize>,
}

/// All that is kept of an event.
pub struct Sighting {
    position: usize,
    bank: usize,
    time: Option<i64>,
    picks: Vec<(usize, Pick)>,
    /// The rules in which a regex reached its limit.
    undecided: Vec<usize>,
}

enum Pick {
    Whole(Arc<str>),
    Cells(Vec<Vec<Scalar<'static>>>),
}

impl<'r> Run<'r> {
    /// A run that tries every rule on every event. The search ends at `now`, or else at the
    /// latest event.
    pub fn new(detections: impl IntoIterator<Item = &'r Detection>, now: Option<i64>) -> Self {
        let (mut rules, mut leaves) = (Vec::new(), Vec::new());
        for (position, detection) in detections.into_iter().enumerate() {
            let start = leaves.len();
            leaves.extend(detection.rule.leaves().into_iter().map(|leaf| (leaf, position)));
            rules.push(Progress {
                detection,
                leaves: start..leaves.len(),
                matches: Vec::new(),
                untimed: Vec::new(),
                undecided: None,
                split_cells: SplitCells::of(&detection.rule),
                combinations: 0,
                oversized: Vec::new(),
            });
        }
        Self {
            rules,
            hits: leaves.iter().map(|_| Vec::new()).collect(),
            leaves,
            forms: None,
            banks: vec![OnceLock::new()],
            counts: vec![0],
            is_indexed: false,
            closest: Vec::new(),
            end: now,
            latest: None,
            late: 0,
        }
    }

    /// The same run, sparing the plain evaluator all that an index can settle.
    pub fn indexed(self) -> Self {
        Self { is_indexed: true, ..self }
    }

    /// The same run, giving an event of one of these forms only to the rules for its log source.
    pub fn recognising(self, forms: &'r dyn Forms) -> Self {
        let count = forms.names().len() + 1;
        let banks = (0..count).map(|_| OnceLock::new()).collect();
        Self { forms: Some(forms), banks, counts: vec![0; count], ..self }
    }

    /// The same run, remembering the event that comes closest to each plain rule.
    pub fn explaining(self) -> Self {
        Self { closest: self.leaves.iter().map(|_| Mutex::default()).collect(), ..self }
    }

    /// Judges an event, on any thread. `time` is asked for the event's time.
    pub fn look(
        &self,
        position: usize,
        body: &Body,
        time: impl FnOnce(&Fields) -> Option<i64>,
    ) -> Sighting {
        let fields = Fields::of(body);
        let time = time(&fields);
        let form = self.forms.and_then(|forms| forms.recognise(&fields));
        let form = form.unwrap_or(self.banks.len() - 1);
        let bank = self.bank(form);
        let inside = bank.census.take(&fields);
        let candidates = match self.is_indexed {
            true => bank.candidates(&inside, &fields),
            false => (0..bank.entries.len()).filter_map(|it| Candidate::new(it, None)).collect(),
        };
        if !self.closest.is_empty() && (self.end.is_none() || time <= self.end) {
            for entry in bank.entries_in(&inside) {
                if let Some(view) = entry.plain().view(&fields, &Cell::new(false)) {
                    let best = self.closest[entry.leaf].lock();
                    let mut best = best.unwrap_or_else(PoisonError::into_inner);
                    entry.probe().offer(&view, position, &mut best);
                }
            }
        }
        let (mut json, mut undecided) = (None, Vec::new());
        let pick = |Candidate { position, is_certain }| {
            let entry = &bank.entries[position];
            let (own, rule) = self.leaves[entry.leaf];
            let gave_up = Cell::new(false);
            let cells = match is_certain && own.fields.is_empty() {
                true => Some(Vec::new()),
                false => entry.plain().pick(&fields, &gave_up),
            };
            undecided.extend(gave_up.get().then_some(rule));
            let cells = cells?;
            let whole = || AsWritten(body).to_text().into();
            let pick = match self.rules[rule].detection.rule {
                Rule::Events(_) => Pick::Whole(Arc::clone(json.get_or_insert_with(whole))),
                Rule::Correlation(_) => Pick::Cells(entry.align(cells, own)),
            };
            Some((entry.leaf, pick))
        };
        let picks = candidates.into_iter().filter_map(pick).collect();
        Sighting { position, bank: form, time, picks, undecided }
    }

    /// Takes in what `look` made of an event. Events have to come in their order.
    pub fn keep(&mut self, sighting: Sighting) {
        let Sighting { position, bank, time, picks, undecided } = sighting;
        self.counts[bank] += 1;
        if self.end.is_some() && time > self.end {
            self.late += 1;
            return;
        }
        self.latest = self.latest.max(time);
        for rule in undecided {
            self.rules[rule].undecided.get_or_insert(position);
        }
        for (leaf, pick) in picks {
            let rule = &mut self.rules[self.leaves[leaf].1];
            match (pick, time) {
                (Pick::Whole(json), _) => rule.matches.push(Alert::Event { position, json }),
                (Pick::Cells(mut cells), Some(time)) => {
                    if rule.admit(leaf, position, &mut cells) {
                        self.hits[leaf].push(Hit { time, cells });
                    }
                }
                (Pick::Cells(_), None) if rule.untimed.last() == Some(&position) => {}
                (Pick::Cells(_), None) => rule.untimed.push(position),
            }
        }
    }

    /// Takes in events, numbered from one.
    pub fn over(mut self, events: &[Event]) -> Self {
        for (position, event) in (1..).zip(events) {
            self.keep(self.look(position, &event.body, |_| event.time));
        }
        self
    }

    pub fn now(&self) -> Option<i64> {
        self.end.or(self.latest)
    }

    /// How many events came after the end of the search, and were left out.
    pub fn late(&self) -> usize {
        self.late
    }

    /// The positions of the events that a correlation would have read if they had a time.
    pub fn untimed(&self, rule: usize) -> &[usize] {
        &self.rules[rule].untimed
    }

    /// The positions of the events that a correlation left out for the size of their arrays.
    pub fn oversized(&self, rule: usize) -> &[usize] {
        &self.rules[rule].oversized
    }

    /// The position of the first event on which one of a rule's regexes reached its limit.
    pub fn undecided(&self, rule: usize) -> Option<usize> {
        self.rules[rule].undecided
    }

    /// In the order of the events, or of the groups' keys.
    pub fn alerts(&self, rule: usize) -> Vec<Alert> {
        let rule = &self.rules[rule];
        match &rule.detection.rule {
            Rule::Events(_) => rule.matches.clone(),
            Rule::Correlation(inner) => alert::alerts(rule.detection, inner, self.search(rule)),
        }
    }

    /// `None` for a plain rule, which has no measure.
    pub fn baseline(&self, rule: usize) -> Option<Vec<Spread>> {
        let rule = &self.rules[rule];
        match &rule.detection.rule {
            Rule::Events(_) => None,
            Rule::Correlation(inner) => Some(alert::spreads(inner, self.search(rule))),
        }
    }

    /// How many alerts a correlation would raise with each of `limits` as the right side of one of
    /// its condition's comparisons.
    pub fn alerts_with(&self, rule: usize, comparison: usize, limits: &[f64]) -> Vec<usize> {
        let rule = &self.rules[rule];
        match &rule.detection.rule {
            Rule::Events(_) => Vec::new(),
            Rule::Correlation(inner) => {
                alert::counts_with(inner, self.search(rule), comparison, limits)
            }
        }
    }

    fn bank(&self, position: usize) -> &Bank<'r> {
        let place = |translation: &'r Translation| match translation {
            Translation::Leaf { rule, leaf, events } => {
                Some((self.rules[*rule].leaves.start + leaf, &**events))
            }
            Translation::Refused { .. } => None,
        };
        let forms = self.forms.filter(|_| position + 1 < self.banks.len());
        self.banks[position].get_or_init(|| match forms {
            Some(forms) => Bank::new(forms.translations(position).iter().filter_map(place)),
            None => Bank::new(self.leaves.iter().map(|(events, _)| *events).enumerate()),
        })
    }

    fn search(&self, rule: &Progress) -> Search<'_> {
        Search {
            hits: self.hits[rule.leaves.clone()].iter(),
            mode: rule.detection.window,
            now: self.now().unwrap_or(0),
        }
    }
}

impl Progress<'_> {
    /// Whether the correlation can afford an event. If so, its cells are cut to what is needed.
    fn admit(&mut self, leaf: usize, position: usize, cells: &mut [Vec<Scalar>]) -> bool {
        let split = &self.split_cells[leaf - self.leaves.start];
        let combinations = split.combinations(cells);
        let room = limits::EVENT_COMBINATIONS.min(limits::RULE_COMBINATIONS - self.combinations);
        if combinations > room {
            if self.oversized.last() != Some(&position) {
                self.oversized.push(position);
            }
            return false;
        }
        self.combinations += combinations;
        split.trim_others(cells, self.detection.collect_limit);
        true
    }
}

pub fn depends_on_now(rule: &Rule) -> bool {
    match rule {
        Rule::Events(_) => false,
        Rule::Correlation(rule) => {
            rule.history().is_some()
                || rule.wait().is_some()
                || rule.feeds().any(|feed| depends_on_now(&feed.rule))
        }
    }
}
