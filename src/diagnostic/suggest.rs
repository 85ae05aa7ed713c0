//! Wording for names that were nearly right.

use super::{Code, Diagnostic, Result};

/// Longer names are not typed by hand, and comparing them is quadratic.
const LONGEST_NAME: usize = 100;

/// The choice that `text` names, in any case. `what` is the kind of thing that they are.
pub fn choose<T: Clone>(what: &str, text: &str, choices: &[(&str, T)]) -> Result<T> {
    let found = choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(text));
    found.map(|(_, value)| value.clone()).ok_or_else(|| {
        Diagnostic::new(Code::InvalidValue, format!("unknown {what} `{text}`"))
            .suggest(text, choices.iter().map(|(word, _)| *word))
    })
}

/// The candidate that `written` most likely misspells.
pub fn nearest<'a>(
    written: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    if written.len() > LONGEST_NAME {
        return None;
    }
    let fold = |name: &str| name.to_lowercase().replace('-', "_");
    let (written, tolerance) = (fold(written), (written.len() / 3).max(1));
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(written.len()) <= tolerance)
        .map(|candidate| (fold(candidate), candidate))
        // Each letter that a candidate lacks takes an edit, and those are quick to count.
        .filter(|(folded, _)| written.matches(|c| !folded.contains(c)).count() <= tolerance)
        .map(|(folded, candidate)| (strsim::osa_distance(&written, &folded), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}

/// "`a`, `b` or `c`".
pub fn one_of<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let names: Vec<_> = names.into_iter().map(|name| format!("`{name}`")).collect();
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => names.concat(),
    }
}
