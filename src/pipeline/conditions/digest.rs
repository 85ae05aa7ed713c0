//! A quick first test of whether a step can be for a log source, since most steps are for others.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;

use crate::sigma::LogSource;

/// Two of 64 bits for each name in a log source. Other names may have the same bits.
#[derive(Clone, Copy, Default)]
pub struct Digest(u64);

impl Digest {
    pub fn of(logsource: &LogSource) -> Self {
        let names = logsource.parts().into_iter().flatten().filter(|name| *name != "*");
        let hashes = names.map(|name| FixedState::default().hash_one(name));
        Self(hashes.fold(0, |bits, hash| bits | 1 << (hash % 64) | 1 << (hash / 64 % 64)))
    }

    /// What a log source has if it fits both.
    pub fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// What a log source has if it fits either.
    pub fn or(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    /// False only if the log source lacks a name that this has.
    pub fn may_fit(self, logsource: Self) -> bool {
        self.0 & !logsource.0 == 0
    }
}
