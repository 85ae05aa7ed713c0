//! Joins documents into a rule set: references, filters, and which rules give a query.

mod chains;
mod identity;
mod index;

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashMapExt};

use crate::diagnostic::{Code, Diagnostic, Name, Report};
use crate::sigma::{Body, Document, Filter, Param};
use crate::source::SourceFile;
use index::Index;

/// A position in `RuleSet::rules`.
pub type RuleId = usize;

pub struct RuleSet {
    /// In path order, and in written order within a file.
    pub rules: Vec<Linked>,
    pub files: Vec<RuleFile>,
    pub warnings: Vec<Diagnostic>,
}

pub struct RuleFile {
    pub source: Arc<SourceFile>,
    pub rules: Range<RuleId>,
    /// Each declared placeholder, as its document and its position there.
    params: HashMap<String, (RuleId, usize)>,
}

/// A document among the others.
pub struct Linked {
    /// A correlation's metadata has been filled in from its base rule.
    pub document: Document,
    /// Its own id, its base rule's, or a derived one. Empty if nothing of it could be read.
    pub id: String,
    /// A position in `RuleSet::files`.
    pub file: usize,
    /// What each of a correlation's `rules` refers to, unless there are problems.
    pub inputs: Vec<RuleId>,
    /// The filters on a plain rule.
    pub filters: Vec<RuleId>,
    /// The first plain rule beneath a correlation in its own file.
    pub base: Option<RuleId>,
    /// Whether no correlation in its own file refers to it.
    pub is_top: bool,
    /// Whether it gives a query, or an error in place of one.
    pub is_output: bool,
    /// Its errors of parsing and of linking.
    pub problems: Vec<Diagnostic>,
}

impl RuleSet {
    pub fn link(parsed: Vec<(Arc<SourceFile>, Vec<Document>)>) -> Self {
        let count = parsed.iter().map(|(_, documents)| documents.len()).sum();
        let mut set = Self {
            rules: Vec::with_capacity(count),
            files: Vec::with_capacity(parsed.len()),
            warnings: Vec::new(),
        };
        for (source, documents) in parsed {
            set.add_file(source, documents);
        }
        if set.rules.iter().any(|rule| !matches!(rule.document.body, Body::Rule(_))) {
            let index = Index::new(&set.rules);
            set.link_correlations(&index);
            set.link_filters(&index);
            chains::check(&mut set.rules);
        }
        identity::complete(&mut set);
        set
    }

    /// Reads `{name}` in a detection's strings as text, unless its file declares the name.
    pub fn keep_braces_as_text(&mut self) {
        for rule in &mut self.rules {
            rule.document.keep_as_text(|name| !self.files[rule.file].params.contains_key(name));
        }
    }

    /// The rules that give a query, or an error in place of one.
    pub fn outputs(&self) -> impl Iterator<Item = RuleId> {
        (0..self.rules.len()).filter(|&id| self[id].is_output)
    }

    /// The documents with errors that may have been meant to change any rule, as a filter does.
    pub fn unknowns(&self) -> impl Iterator<Item = RuleId> {
        self.outputs().filter(|&id| match &self[id].document.body {
            Body::Broken(broken) => !broken.is_contained,
            Body::Filter(_) => !self[id].problems.is_empty(),
            Body::Rule(_) | Body::Correlation(_) => false,
        })
    }

    /// The filters on a rule, or on any rule beneath it.
    pub fn filters_on(&self, id: RuleId) -> BTreeSet<RuleId> {
        let (mut pending, mut seen) = (vec![id], BTreeSet::new());
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                pending.extend(&self[id].inputs);
            }
        }
        seen.into_iter().flat_map(|id| self[id].filters.iter().copied()).collect()
    }

    pub fn source(&self, id: RuleId) -> &Arc<SourceFile> {
        &self.files[self[id].file].source
    }

    /// The declaration of a placeholder in a rule's file.
    pub fn param(&self, id: RuleId, name: &str) -> Option<&Param> {
        let &(owner, position) = self.files[self[id].file].params.get(name)?;
        Some(&self[owner].document.extension.params[position])
    }

    /// The hand-written query under `key` in a rule, or else in its base rule.
    pub fn native(&self, id: RuleId, key: &str) -> Option<&Name> {
        let owners = [Some(id), self[id].base].into_iter().flatten();
        let mut blocks = owners.flat_map(|owner| &self[owner].document.native);
        blocks.find_map(|(known, block)| (*known == key).then_some(block))
    }

    fn add_file(&mut self, source: Arc<SourceFile>, documents: Vec<Document>) {
        let (start, mut params) = (self.rules.len(), HashMap::new());
        for document in documents {
            let id = self.rules.len();
            self.warnings.extend(document.warnings.iter().cloned());
            self.rules.push(Linked {
                id: String::new(),
                file: self.files.len(),
                inputs: Vec::new(),
                filters: Vec::new(),
                base: None,
                is_top: true,
                is_output: !matches!(document.body, Body::Filter(_)),
                problems: match &document.body {
                    Body::Broken(broken) => broken.problems.clone(),
                    _ => Vec::new(),
                },
                document,
            });
            for position in 0..self[id].document.extension.params.len() {
                let name_at = |(id, position): (RuleId, usize)| {
                    &self[id].document.extension.params[position].name
                };
                let name = name_at((id, position));
                if let Some(first) = params.insert(name.to_string(), (id, position)) {
                    let problem =
                        Diagnostic::new(Code::DuplicateKey, format!("`{name}` is declared twice"))
                            .at(&name.span)
                            .label(&name_at(first).span, "first here")
                            .help("a declaration holds for its whole file, so one is enough");
                    self.rules[id].problems.push(problem);
                }
            }
        }
        self.files.push(RuleFile { source, rules: start..self.rules.len(), params });
    }

    /// The correlation that was written in one document with this rule, after its `|`.
    fn aggregation_of(&self, id: RuleId) -> Option<RuleId> {
        let place = |id: RuleId| (self[id].file, self[id].document.offset);
        let is_pipe =
            |id: &RuleId| self[*id].document.correlation().is_some_and(|it| it.pipe.is_some());
        (id + 1..self.rules.len()).take_while(|&other| place(other) == place(id)).find(is_pipe)
    }

    fn link_correlations(&mut self, index: &Index) {
        let mut generated: Vec<RuleId> = Vec::new();
        for id in 0..self.rules.len() {
            let (references, generate) = match &self[id].document.body {
                Body::Correlation(correlation) => (&correlation.rules, correlation.generate),
                Body::Broken(broken) if !broken.is_filter => (&broken.references, false),
                _ => continue,
            };
            let mut problems = Vec::new();
            let resolve =
                |name| index.resolve(&self.rules, self[id].file, name).report(&mut problems);
            let whole = |input| self.aggregation_of(input).unwrap_or(input);
            let inputs: Vec<_> = match self[id].document.correlation() {
                Some(it) if it.pipe.is_some() => (id - references.len()..id).collect(),
                _ => references.iter().filter_map(resolve).map(whole).collect(),
            };
            for &input in &inputs {
                self.rules[input].is_output = false;
                self.rules[input].is_top &= self[input].file != self[id].file;
            }
            generated.extend(inputs.iter().filter(|_| generate));
            self.rules[id].inputs = inputs;
            self.rules[id].problems.extend(problems);
        }
        for id in generated {
            self.rules[id].is_output = true;
        }
    }

    fn link_filters(&mut self, index: &Index) {
        for id in 0..self.rules.len() {
            let (mut warnings, mut problems) = (Vec::new(), Vec::new());
            let targets = match &self[id].document.body {
                Body::Filter(filter) => {
                    self.filtered(id, filter, index, &mut warnings, &mut problems)
                }
                Body::Broken(broken) if broken.is_filter => {
                    let resolve = |name| index.resolve(&self.rules, self[id].file, name).ok();
                    broken.references.iter().filter_map(resolve).collect()
                }
                _ => continue,
            };
            for target in targets {
                self.rules[target].filters.push(id);
            }
            self.warnings.extend(warnings);
            let filter = &mut self.rules[id];
            filter.problems.extend(problems);
            filter.is_output = !filter.problems.is_empty();
        }
    }

    fn filtered(
        &self,
        id: RuleId,
        filter: &Filter,
        index: &Index,
        warnings: &mut Vec<Diagnostic>,
        problems: &mut Vec<Diagnostic>,
    ) -> Vec<RuleId> {
        let condition = &filter.detection.condition;
        if condition.leaves().iter().all(|(_, negated)| !negated) {
            let message = "this filter keeps only the events that it matches";
            let warning = Diagnostic::new(Code::FilterWithoutNot, message).at(&condition.span);
            warnings
                .push(warning.help("to leave them out instead, put `not` before the condition"));
        }
        let fits = |&target: &RuleId| match &self[target].document.body {
            Body::Rule(rule) => filter.logsource.covers(&rule.logsource),
            body => matches!(body, Body::Broken(_)),
        };
        if filter.rules.is_empty() {
            return (0..self.rules.len()).filter(fits).collect();
        }
        let mut targets = Vec::new();
        for name in &filter.rules {
            match index.resolve(&self.rules, self[id].file, name) {
                Ok(target) if fits(&target) => {
                    targets.extend(target..self.aggregation_of(target).unwrap_or(target + 1))
                }
                Ok(_) => warnings.push(
                    Diagnostic::new(
                        Code::UnusedFilter,
                        format!("this filter does not apply to `{name}`"),
                    )
                    .at(&name.span)
                    .help("a filter applies to plain rules of its own log source"),
                ),
                // One file of filters may serve rules that are compiled a few at a time.
                Err(Diagnostic { code: Code::UnknownRule, message, help, .. }) => {
                    warnings.push(Diagnostic {
                        help,
                        ..Diagnostic::new(Code::UnusedFilter, message).at(&name.span)
                    });
                }
                Err(problem) => problems.push(problem),
            }
        }
        targets
    }
}

impl std::ops::Index<RuleId> for RuleSet {
    type Output = Linked;

    fn index(&self, id: RuleId) -> &Linked {
        &self.rules[id]
    }
}
