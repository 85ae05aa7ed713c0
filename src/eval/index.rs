//! Tells which of many predicates an event meets, as far as one scan of each value can.
//!
//! Each predicate is reduced to an outline over clues. It sleeps until one of its rarest clues
//! turns up, and only then is its outline looked at. The plain evaluator judges what that leaves
//! open.

use foldhash::HashMap;

use super::clues::{Clues, LONGEST_LIST};
use super::outline::{Odds, Outline};
use super::plain::View;
use crate::ir::{Field, Predicate};

#[derive(Default)]
pub struct Index {
    stored: HashMap<String, Clues>,
    /// `None` if the events come without their derived fields.
    derived: Option<HashMap<Field, Clues>>,
    keywords: Option<Clues>,
    /// One for each predicate.
    outlines: Vec<Outline>,
    /// For each clue, the predicates that are worth a look once it is seen.
    wakes: Vec<Vec<usize>>,
    always_awake: Vec<usize>,
}

/// One of several predicates, which has not been ruled out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Candidate {
    pub position: usize,
    /// Whether it is known to hold.
    pub is_certain: bool,
}

impl Candidate {
    /// `verdict` is `None` if it is open.
    pub fn new(position: usize, verdict: Option<bool>) -> Option<Self> {
        (verdict != Some(false)).then_some(Self { position, is_certain: verdict.is_some() })
    }
}

impl Index {
    pub fn new<'r>(predicates: impl IntoIterator<Item = &'r Predicate>, has_derived: bool) -> Self {
        let mut index = Self { derived: has_derived.then(HashMap::default), ..Self::default() };
        let mut odds = Odds::default();
        index.outlines = predicates.into_iter().map(|it| index.outline(it, &mut odds)).collect();
        index.wakes = vec![Vec::new(); odds.count()];
        for (position, outline) in index.outlines.iter().enumerate() {
            match outline.rarest_clues(&odds) {
                Some((clues, _)) => clues.iter().for_each(|&it| index.wakes[it].push(position)),
                None => index.always_awake.push(position),
            }
        }
        let derived = index.derived.iter_mut().flat_map(HashMap::values_mut);
        index.stored.values_mut().chain(derived).chain(&mut index.keywords).for_each(Clues::finish);
        index
    }

    /// The predicates that the event may meet, in order.
    pub fn candidates(&self, event: &View) -> impl Iterator<Item = Candidate> {
        let mut seen = vec![0_u64; self.wakes.len().div_ceil(64)];
        let mut awake = Vec::with_capacity(self.always_awake.len() + 64);
        awake.extend(&self.always_awake);
        let mut see = |clue: usize| {
            let (word, bit) = (&mut seen[clue / 64], 1 << (clue % 64));
            if *word & bit == 0 {
                *word |= bit;
                awake.extend(&self.wakes[clue]);
            }
        };
        let mut buffer = Vec::with_capacity(1 << 9);
        for (name, slot) in event.fields.iter() {
            for clues in self.stored.get(name).into_iter().chain(&self.keywords) {
                clues.scan(&slot.members, &mut buffer, &mut see);
            }
        }
        for (field, clues) in self.derived.iter().flatten() {
            clues.scan(event.members(field), &mut buffer, &mut see);
        }
        awake.sort_unstable();
        awake.dedup();
        awake.into_iter().filter_map(move |position: usize| {
            let is_seen = |clue: usize| seen[clue / 64] >> (clue % 64) & 1 == 1;
            Candidate::new(position, self.outlines[position].verdict(&is_seen))
        })
    }

    fn outline(&mut self, predicate: &Predicate, odds: &mut Odds) -> Outline {
        match predicate {
            Predicate::All(parts) => Outline::all(parts.iter().map(|it| self.outline(it, odds))),
            Predicate::Any(parts) if parts.len() > LONGEST_LIST => Outline::Open,
            Predicate::Any(parts) => Outline::any(parts.iter().map(|it| self.outline(it, odds))),
            Predicate::Not(inner) => Outline::Not(self.outline(inner, odds).into()),
            Predicate::Member(member) => self.outline(&member.loosened(), odds).at_most(),
            Predicate::Test(field, test) if field.is_derived() => match &mut self.derived {
                Some(derived) => derived.entry(field.clone()).or_default().test(test, odds),
                None => Outline::Open,
            },
            Predicate::Test(field, test) => {
                self.stored.entry(field.name.clone()).or_default().test(test, odds)
            }
            Predicate::Keyword { pattern, cased } => {
                self.keywords.get_or_insert_default().pattern(pattern, *cased, odds)
            }
            Predicate::Native(_) => Outline::Open,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use proptest::prelude::*;
    use serde_json::json;

    use super::*;
    use crate::eval::plain::check;
    use crate::events::{Body, Fields};
    use crate::ir::regex::Flags;
    use crate::ir::{Number, Pattern, Piece, Regex, Test};

    /// The Kelvin sign, the long s and the dotted I have surprising cases.
    const LETTER: &str = "[aaaAsSkéÉ\u{212a}ſİ]";

    fn pattern() -> impl Strategy<Value = Pattern> {
        let text = prop::string::string_regex(&format!("{LETTER}{{1,2}}")).unwrap();
        let piece = prop_oneof![text.prop_map(Piece::Text), Just(Piece::Any), Just(Piece::One)];
        prop::collection::vec(piece, 0..4).prop_map(Pattern::from_iter)
    }

    fn regex() -> impl Strategy<Value = Regex> {
        let run = format!("{LETTER}{{1,3}}");
        let part =
            format!(r"({run}|\.|\((\?[=!:>])?{run}(\|({run})?)?\)|{LETTER}[?*+]|\({run}\)[?*+])");
        let spelling = prop::string::string_regex(&format!(r"\^?{part}{{1,2}}\$?")).unwrap();
        (spelling, any::<bool>()).prop_map(|(spelling, ignore_case)| {
            Regex::parse(&spelling, Flags { ignore_case, ..Flags::default() }).unwrap()
        })
    }

    fn predicate() -> impl Strategy<Value = Predicate> {
        let test = prop_oneof![
            (prop::collection::vec(pattern(), 1..3), any::<bool>())
                .prop_map(|(patterns, cased)| Test::Text { patterns, cased }),
            regex().prop_map(Test::Regex),
            prop::sample::select(&[0, 1, 1 << 53][..])
                .prop_map(|number| Test::Numbers(vec![Number::Integer(number)])),
            prop_oneof![Just(Test::Null), Just(Test::Exists), Just(Test::Boolean(true))],
        ];
        let leaf = prop_oneof![
            4 => ("[xy]", test).prop_map(|(name, test)| Predicate::Test(Field::named(&name), test)),
            1 => (pattern(), any::<bool>())
                .prop_map(|(pattern, cased)| Predicate::Keyword { pattern, cased }),
        ];
        leaf.prop_recursive(2, 4, 2, |inner| {
            prop_oneof![
                prop::collection::vec(inner.clone(), 0..3).prop_map(Predicate::All),
                prop::collection::vec(inner.clone(), 0..3).prop_map(Predicate::Any),
                inner.prop_map(Predicate::not),
            ]
        })
    }

    fn event() -> impl Strategy<Value = Body> {
        let text = format!("{LETTER}{{0,5}}|-?0|1\\.0|900719925474099[23]|True");
        let texts = prop::collection::vec(prop::string::string_regex(&text).unwrap(), 0..3);
        let value = prop_oneof![6 => texts.prop_map(|it| json!(it)), 1 => Just(json!({"a": "a"}))];
        prop::collection::vec(("[xyz]", value), 0..4).prop_map(Body::from_iter)
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(30))]

        #[test]
        fn agrees_with_the_plain_evaluator(
            predicates in prop::collection::vec(predicate(), 20),
            events in prop::collection::vec(event(), 100),
        ) {
            let index = Index::new(&predicates, false);
            let checks: Vec<_> = predicates.iter().map(check).collect();
            for event in &events {
                let (fields, gave_up) = (Fields::of(event), Cell::default());
                let view = View::bare(&fields, &gave_up);
                let candidates = Vec::from_iter(index.candidates(&view));
                for (position, holds) in checks.iter().enumerate() {
                    let agrees = match candidates.iter().find(|it| it.position == position) {
                        Some(candidate) => !candidate.is_certain || holds(&view),
                        None => !holds(&view),
                    };
                    prop_assert!(agrees, "{:?} on {:?}", predicates[position], event);
                }
            }
        }
    }

    /// What an index of the tests makes of an event with this value.
    fn candidates(tests: impl IntoIterator<Item = Test>, value: &str) -> Vec<Candidate> {
        let predicate = |test| Predicate::Test(Field::named("x"), test);
        let index = Index::new(&Vec::from_iter(tests.into_iter().map(predicate)), false);
        assert!(index.always_awake.is_empty() && index.wakes.iter().all(|it| it.len() <= 1));
        let event = Body::from_iter([("x".into(), value.into())]);
        index.candidates(&View::bare(&Fields::of(&event), &Cell::default())).collect()
    }

    #[test]
    fn a_text_too_long_to_search_for_is_left_open() {
        for (length, is_certain) in [(100, true), (1_000, false)] {
            let text = "a".repeat(length);
            let test = Test::Text { patterns: vec![Pattern::literal(&text)], cased: false };
            assert_eq!(candidates([test], &text), [Candidate { position: 0, is_certain }]);
        }
    }

    #[test]
    fn a_regex_that_ignores_case_is_woken_by_a_long_s() {
        let regex = Regex::parse("password", Flags { ignore_case: true, ..Flags::default() });
        let found = candidates([Test::Regex(regex.unwrap())], "paſſword");
        assert_eq!(found, [Candidate { position: 0, is_certain: false }]);
    }

    #[test]
    fn a_text_that_regexes_share_wakes_none() {
        let test = |number| {
            let spelling = format!(r"^u{number}-\w+\.example\.com$");
            Test::Regex(Regex::parse(&spelling, Flags::default()).unwrap())
        };
        let found = candidates((0..100).map(test), "u42-a.example.com");
        assert_eq!(found, [Candidate { position: 42, is_certain: false }]);
    }
}
