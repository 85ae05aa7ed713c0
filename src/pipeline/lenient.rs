//! Faults that pySigma lets pass in a pipeline, and that are warnings here.

use std::sync::Arc;

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::source::SourceFile;
use crate::yaml::{Entry, Kind, Node};

/// Each repair reads the file again, so there are few.
const MOST_REPAIRS: usize = 16;

/// If the problem is a second `name` of the pipeline, gives the file without it, and a warning.
pub fn second_name(problem: Diagnostic, repairs: usize) -> Result<(Arc<SourceFile>, Diagnostic)> {
    let may_repair = problem.code == Code::DuplicateKey && repairs < MOST_REPAIRS;
    let span =
        problem.span().filter(|it| may_repair && it.text() == "name" && it.position().1 == 1);
    let Some(span) = span else { return Err(problem) };
    let mut text = span.file.text().to_owned();
    text.replace_range(span.range(), "#   ");
    let warning = Diagnostic::new(Code::Caveat, "the pipeline has a `name` already").at(span);
    Ok((span.file.with_text(text), warning.help("remove one of them")))
}

/// A warning for each operator that is written as `any`.
pub fn operators(node: &Node) -> Vec<Diagnostic> {
    let in_entry = |Entry { key, value }: &Entry| {
        let is_operator = key.spelling().is_some_and(|key| key.ends_with("_cond_op"));
        match value.spelling() {
            Some(word) if is_operator && word.trim().eq_ignore_ascii_case("any") => vec![
                value
                    .error(Code::Caveat, "`any` is taken as `or`, though pySigma takes it as `and`")
                    .help("write `or` or `and`"),
            ],
            _ => operators(value),
        }
    };
    match &node.kind {
        Kind::Scalar(..) => Vec::new(),
        Kind::List(items) => items.iter().flat_map(operators).collect(),
        Kind::Map(entries) => entries.iter().flat_map(in_entry).collect(),
    }
}
