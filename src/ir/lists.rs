//! Jobs on the parts of an `and`, an `or` or a sequence, whatever those parts are.

use std::hash::Hash;

use foldhash::{HashSet, HashSetExt};

/// Up to this many, comparing every pair costs less than hashing all that the items hold.
const FEW: usize = 12;

/// The only part, or else all of them under `join`.
pub fn joined<T>(parts: Vec<T>, join: fn(Vec<T>) -> T) -> T {
    <[T; 1]>::try_from(parts).map_or_else(join, |[only]| only)
}

/// The parts, where each one that `inner` can open gives way to the parts inside it.
pub fn flattened<T>(mut parts: Vec<T>, inner: fn(&mut T) -> Option<&mut Vec<T>>) -> Vec<T> {
    if !parts.iter_mut().any(|part| inner(part).is_some()) {
        return parts;
    }
    let count: usize = parts.iter_mut().map(|part| inner(part).map_or(1, |own| own.len())).sum();
    let mut flat = Vec::new();
    for mut part in parts {
        match inner(&mut part) {
            Some(own) if own.len() == count => return std::mem::take(own),
            Some(own) if own.is_empty() => {}
            Some(own) => {
                flat.reserve_exact(count - flat.len());
                flat.append(own);
            }
            None => {
                flat.reserve_exact(count - flat.len());
                flat.push(part);
            }
        }
    }
    flat
}

/// Keeps the first of each set of equal items.
pub fn drop_repeats<T: Eq + Hash>(items: &mut Vec<T>) {
    if items.len() <= FEW {
        for index in (1..items.len()).rev() {
            if items[..index].contains(&items[index]) {
                items.remove(index);
            }
        }
    } else {
        let mut seen = HashSet::with_capacity(items.len());
        let firsts: Vec<bool> = items.iter().map(|item| seen.insert(item)).collect();
        let mut firsts = firsts.into_iter();
        items.retain(|_| firsts.next() == Some(true));
    }
}
