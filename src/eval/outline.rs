//! A predicate in terms of clues. It has three outcomes, since clues cannot settle every test.

use crate::ir::joined;

/// A clue is known by its position in `Odds`.
pub enum Outline {
    Clue(usize),
    /// Only the plain evaluator can tell.
    Open,
    All(Box<[Outline]>),
    Any(Box<[Outline]>),
    Not(Box<Outline>),
}

/// For each clue, a guess at how often events show it. Only speed depends on the guess.
#[derive(Default)]
pub struct Odds(Vec<f64>);

impl Outline {
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        joined(Vec::from_iter(parts), |parts| Self::All(parts.into()))
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        joined(Vec::from_iter(parts), |parts| Self::Any(parts.into()))
    }

    /// For a test that fails without these clues, but that may fail with them too.
    pub fn at_most(self) -> Self {
        Self::all([self, Self::Open])
    }

    /// Whether the predicate holds, if the clues settle that.
    pub fn verdict(&self, is_seen: &impl Fn(usize) -> bool) -> Option<bool> {
        let (parts, decisive) = match self {
            Self::Clue(clue) => return Some(is_seen(*clue)),
            Self::Open => return None,
            Self::Not(inner) => return inner.verdict(is_seen).map(|holds| !holds),
            Self::All(parts) => (parts, false),
            Self::Any(parts) => (parts, true),
        };
        let mut is_settled = true;
        for part in parts {
            let verdict = match part {
                // Most parts are clues, which are worth no call.
                Self::Clue(clue) => Some(is_seen(*clue)),
                _ => part.verdict(is_seen),
            };
            if verdict == Some(decisive) {
                return verdict;
            }
            is_settled &= verdict.is_some();
        }
        is_settled.then_some(!decisive)
    }

    /// Clues of which one is seen whenever the predicate holds, and the sum of their odds.
    pub fn rarest_clues(&self, odds: &Odds) -> Option<(Vec<usize>, f64)> {
        match self {
            Self::Clue(clue) => Some((vec![*clue], odds.0[*clue])),
            Self::Open | Self::Not(_) => None,
            Self::All(parts) => {
                let choices = parts.iter().filter_map(|part| part.rarest_clues(odds));
                choices.min_by(|one, other| one.1.total_cmp(&other.1))
            }
            Self::Any(parts) => parts.iter().try_fold((Vec::new(), 0.0), |(mut all, sum), part| {
                let (clues, odds) = part.rarest_clues(odds)?;
                all.extend(clues);
                Some((all, sum + odds))
            }),
        }
    }
}

impl Odds {
    /// How many clues there are, which is also the position of the next new one.
    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Notes one more use of a clue. A short clue is taken to be common, and so is one that many
    /// tests share.
    pub fn note(&mut self, clue: usize, length: usize) -> Outline {
        self.0.resize(self.count().max(clue + 1), 0.0);
        self.0[clue] += (length.min(12) as f64).powi(-3);
        Outline::Clue(clue)
    }
}
