//! Drops the findings that `ignore` names, in `sigc.yml` or in a rule.

use std::collections::HashMap;

use crate::diagnostic::{Code, Diagnostic, Name, Span};
use crate::link::{RuleId, RuleSet};

fn is_ignored(ignore: &[Name], code: Code) -> bool {
    ignore.iter().any(|word| code.is_called(word))
}

/// A correlation heeds its base rule's `ignore`, as it takes that rule's other metadata.
pub fn by_rule(rules: &RuleSet, id: RuleId, code: Code) -> bool {
    let mut owners = [id].into_iter().chain(rules[id].base);
    owners.any(|owner| is_ignored(&rules[owner].document.extension.ignore, code))
}

/// Whether the project or the rule silences a lint.
pub fn is_silenced(rules: &RuleSet, id: RuleId, project: &[Name], code: Code) -> bool {
    is_ignored(project, code) || by_rule(rules, id, code)
}

/// Keeps what neither the project nor the document that it stands in silences.
pub fn apply(rules: &RuleSet, project: &[Name], findings: &mut Vec<Diagnostic>) {
    let files: HashMap<_, _> =
        (rules.files.iter()).map(|file| (file.source.path(), &file.rules)).collect();
    let owner = |span: &Span| {
        let ids = (*files.get(span.file.path())?).clone();
        let before = rules.rules[ids.clone()]
            .partition_point(|rule| rule.document.offset <= span.range().start);
        Some(ids.start + before.saturating_sub(1))
    };
    findings.retain(|finding| {
        let owner = finding.span().and_then(owner);
        !is_ignored(project, finding.code)
            && !owner.is_some_and(|id| by_rule(rules, id, finding.code))
    });
}

/// A warning for each word that is neither the code nor the name of a lint.
pub fn unknown(ignore: &[Name]) -> impl Iterator<Item = Diagnostic> {
    (ignore.iter()).filter_map(|word| Some(Code::named(word).err()?.at(&word.span)))
}
