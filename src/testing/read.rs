//! Reads the cases of a `NAME.test.yml`.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};
use std::ffi::OsStr;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::{Case, Outcome, Subject, events};
use crate::diagnostic::{Code, Diagnostic, Name, Result, Span};
use crate::ir::{Rule, WindowMode};
use crate::link::{RuleId, RuleSet};
use crate::lower::Settings;
use crate::source::SourceFile;
use crate::values::{Scope, usages};
use crate::workspace::{self, runnable};
use crate::yaml::{self, Node};

const KEYS: [&str; 8] =
    ["name", "description", "rule", "values", "window", "now", "events", "expect"];
const WINDOWS: [(&str, WindowMode); 3] =
    [("sliding", WindowMode::Sliding), ("fixed", WindowMode::Fixed), ("range", WindowMode::Range)];

pub struct CaseReader<'a> {
    rules: &'a RuleSet,
    settings: &'a Settings,
    /// The rules of each file, by its folder and its stem.
    files: HashMap<(Option<&'a Path>, Option<&'a OsStr>), Range<RuleId>>,
}

impl<'a> CaseReader<'a> {
    pub fn new(rules: &'a RuleSet, settings: &'a Settings) -> Self {
        let mut files = HashMap::new();
        for file in &rules.files {
            let path = file.source.path();
            files.entry((path.parent(), path.file_stem())).or_insert(file.rules.clone());
        }
        Self { rules, settings, files }
    }

    /// What `take` makes of each case of a test file, or the case's errors. One bad case does not
    /// stop the others. Events can fill much memory, so a case is read only once the last is taken.
    pub fn read<T>(
        &self,
        file: &Arc<SourceFile>,
        take: impl Fn(Case) -> Result<T>,
    ) -> Vec<super::Result<T>> {
        let read = || {
            let tested = self.tested_rules(file)?;
            let root = yaml::document(file)?;
            let list = root.record(&["cases"])?.require("cases")?;
            if list.items().is_empty() {
                return Err(list.expected("at least one case"));
            }
            let case = |node| case(node, &tested, self.rules, self.settings);
            let taken = list.items().iter().map(|node| take(case(node)?).map_err(|it| vec![it]));
            Ok(taken.collect())
        };
        read().unwrap_or_else(|problem| vec![Err(vec![problem])])
    }

    fn tested_rules(&self, file: &Arc<SourceFile>) -> Result<Vec<RuleId>> {
        let beside = self.files.get(&(file.path().parent(), workspace::tested_stem(file.path())));
        beside.map(|rules| rules.clone().collect()).ok_or_else(|| {
            Diagnostic::new(Code::UnknownRule, "this test file has no rule beside it")
                .at(&Span::new(file, 0..0))
                .help("`NAME.test.yml` tests the rule in `NAME.yml`")
        })
    }
}

fn case(
    node: &Node,
    tested: &[RuleId],
    rules: &RuleSet,
    settings: &Settings,
) -> super::Result<Case> {
    let prepare = || {
        let map = node.record(&KEYS)?;
        let id = chosen_rule(map.optional("rule", Node::name)?, node, tested, rules)?;
        let mut settings = Cow::Borrowed(settings);
        let window = map.optional("window", |node| node.choice("window", &WINDOWS))?;
        if let Some(window) = window {
            settings.to_mut().window = window;
        }
        if let Some(values) = map.get("values") {
            settings.to_mut().values.overrule(values)?;
        }
        Ok((map, id, settings))
    };
    let (map, id, settings) = prepare().map_err(|problem| vec![problem])?;
    let detection = runnable(rules, id, &settings)?;
    let finish = || {
        if let Some(values) = map.get("values") {
            refuse_unused(values, &Scope::new(&settings.values, rules, id), rules)?;
        }
        let expect = map.require("expect")?;
        Ok(Case {
            name: map.require("name")?.text()?.to_owned(),
            path: node.span().file.name().to_owned(),
            events: events::read(map.require("events")?)?,
            now: map.optional("now", events::moment)?,
            expected: expectation(expect, &detection.rule)?,
            expectation: expect.span(),
            subject: Subject(detection),
            rule: id,
            settings: Settings::clone(&settings),
        })
    };
    finish().map_err(|problem| vec![problem])
}

fn chosen_rule(
    name: Option<Name>,
    case: &Node,
    tested: &[RuleId],
    rules: &RuleSet,
) -> Result<RuleId> {
    let names = |id: RuleId| {
        let meta = &rules[id].document.meta;
        let name = meta.name.as_ref().map(|name| name.as_str());
        name.into_iter().chain([meta.title.as_str(), &rules[id].id])
    };
    let is_rule = |id: &RuleId| !matches!(rules[*id].document.body, crate::sigma::Body::Filter(_));
    let tested = tested.iter().copied().filter(is_rule);
    let choices = tested.clone().filter_map(|id| names(id).next());
    let Some(name) = name else {
        let tops: Vec<_> = tested.filter(|&id| rules[id].is_top).collect();
        return match tops[..] {
            [only] => Ok(only),
            _ => Err(case
                .error(Code::MissingKey, "`rule` has to say which rule of the file this case tests")
                .suggest("", choices)),
        };
    };
    // A correlation with no id of its own shares that of its base rule.
    let named = tested.filter(|&id| names(id).any(|known| known == name.as_str()));
    named.max_by_key(|&id| rules[id].is_top).ok_or_else(|| {
        Diagnostic::new(Code::UnknownRule, format!("the file has no rule `{}`", name.as_str()))
            .at(&name.span)
            .suggest(&name, choices)
    })
}

/// A misspelt name would leave the case testing the default.
fn refuse_unused(values: &Node, scope: &Scope, rules: &RuleSet) -> Result<()> {
    let usages = usages(rules, scope);
    let known: BTreeSet<_> = usages.iter().map(|usage| usage.name.as_str()).collect();
    match values.map()?.entries.iter().find(|entry| !known.contains(entry.key())) {
        None => Ok(()),
        Some(entry) => {
            let message = format!("the rule has no placeholder `{}`", entry.key());
            Err(entry.key.error(Code::UnknownKey, message).suggest(entry.key(), known))
        }
    }
}

fn expectation(node: &Node, rule: &Rule) -> Result<Outcome> {
    let mut outcome = Outcome::default();
    match rule {
        Rule::Events(_) => {
            for item in node.record(&["matches"])?.require("matches")?.items() {
                let position = usize::try_from(item.integer()?).ok().filter(|&n| n > 0);
                outcome
                    .matches
                    .insert(position.ok_or_else(|| item.expected("a position, from 1"))?);
            }
        }
        Rule::Correlation(correlation) => {
            let keys: Vec<_> = correlation.keys.iter().map(String::as_str).collect();
            for item in node.record(&["groups"])?.require("groups")?.items() {
                let group = item.record(&keys)?;
                let pair = |key: &&str| Ok((key.to_string(), events::to_json(group.require(key)?)));
                outcome.add_group(&keys.iter().map(pair).collect::<Result<_>>()?);
            }
        }
    }
    Ok(outcome)
}
