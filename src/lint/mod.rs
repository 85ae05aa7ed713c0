//! Finds what is wrong with rules, and what is valid but unlikely to be meant.

mod identity;
mod meaning;
mod modern;
mod schema;
mod silence;
mod single;
mod tags;
mod targets;
mod threshold;
mod values;
mod verdicts;

pub use self::silence::is_silenced;
pub use self::verdicts::foregone;
use crate::diagnostic::{Code, Diagnostic, Name, Span};
use crate::ir::drop_repeats;
use crate::link::RuleId;
use crate::lower::{self, Settings};
use crate::sigma::{Body, Document};
use crate::target::Target;
use crate::workspace::{self, LoadedRules};
use crate::yaml::Node;

/// The findings that need a document's YAML as it was written.
pub fn inspect(node: &Node, document: &Document) -> Vec<Diagnostic> {
    let Ok(map) = node.map() else {
        return Vec::new();
    };
    let problems = match &document.body {
        Body::Broken(broken) => &broken.problems[..],
        _ => &[],
    };
    if problems.iter().any(|problem| problem.code == Code::InvalidYaml) {
        return Vec::new();
    }
    let mut findings = schema::check(map);
    findings.extend(document.meta.tags.iter().filter_map(tags::check));
    let known = || problems.iter().chain(&document.faults);
    findings.retain(|finding| known().all(|problem| problem.span() != finding.span()));
    findings.extend(document.faults.iter().cloned());
    findings.extend(modern::collection(node));
    findings
}

pub struct Linter<'a> {
    pub change: &'a LoadedRules,
    pub settings: &'a Settings,
    pub targets: &'a [Target],
    /// The lints that the project silences.
    pub ignore: &'a [Name],
}

impl Linter<'_> {
    /// All findings that are not silenced, with `others`, once each and in the order of their places.
    pub fn run(&self, others: Vec<Diagnostic>) -> Vec<Diagnostic> {
        let Self { change, .. } = self;
        let rules = &change.rules;
        let of_rules = workspace::parallel(&change.affected, |&id| {
            let mut findings = self.rule(id);
            findings.retain(|finding| !silence::by_rule(rules, id, finding.code));
            findings
        });
        let mut findings: Vec<_> = of_rules.into_iter().flatten().collect();
        // `inspect` has reported the faults in metadata, as errors.
        findings
            .extend(rules.warnings.iter().filter(|it| it.code != Code::FaultyMetadata).cloned());
        // A file that was not named is only held to what would stop its rules from compiling.
        findings.retain(|finding| {
            finding.is_error() || finding.span().is_none_or(|span| change.covers(span))
        });
        findings.extend(change.findings.iter().cloned());
        findings.extend(identity::duplicates(change));
        findings.extend(silence::unknown(self.ignore));
        findings.extend(others);
        silence::apply(rules, self.ignore, &mut findings);

        drop_repeats(&mut findings);
        let place = |span: &Span| (span.file.path().to_owned(), span.range().start);
        findings.sort_by_cached_key(|finding| (finding.span().map(place), finding.code));
        findings
    }

    fn rule(&self, id: RuleId) -> Vec<Diagnostic> {
        let (rules, settings) = (&self.change.rules, self.settings);
        let mut findings = Vec::new();
        let lowered =
            lower::lower(rules, id, settings).map_err(|problems| findings = problems).ok();
        if self.change.is_named(id) {
            findings.extend(meaning::check(rules, id, settings, lowered.as_ref()));
            findings.extend(identity::missing(rules, id));
            findings.extend(silence::unknown(&rules[id].document.extension.ignore));
        }
        // A correlation above the rule, or a target's pipeline, may yet give a placeholder its value.
        if !rules[id].is_output || !self.targets.is_empty() {
            findings.retain(|finding| finding.code != Code::UnboundPlaceholder);
        }
        if rules[id].is_output {
            for &target in self.targets {
                findings.extend(targets::check(rules, id, settings, target));
            }
        }
        findings.into_iter().map(excuse_unbound).collect()
    }
}

/// Makes a missing value a warning, since a repository of shared rules holds no site's values.
fn excuse_unbound(finding: Diagnostic) -> Diagnostic {
    match finding.code {
        Code::UnboundPlaceholder => finding.recoded(Code::PlaceholderWithoutValue),
        _ => finding,
    }
}
