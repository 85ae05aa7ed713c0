//! Tests of the facts about an engine that queries rely on, each with the rules that do.

use std::collections::BTreeSet;

use regex::Regex;
use serde::Serialize;

use crate::emit::text::one_line;
use crate::target::Target;
use crate::workspace::Compiled;

/// A row names this many rules, and counts the others.
const NAMED_RULES: usize = 30;

pub struct Probe {
    pub fact: &'static str,
    /// A regex that matches the queries which rely on the fact.
    pub relied_on_by: &'static str,
    /// The start of a query that gives one row.
    pub query: &'static str,
    /// The condition on that row. Without one, the backend says what a pass is.
    pub holds: &'static str,
}

#[derive(Serialize)]
pub struct EngineTest {
    pub case: &'static str,
    /// The titles of the rules that rely on the fact.
    pub rules: Vec<String>,
    pub query: String,
}

pub fn probes(target: Target, compiled: &[Compiled]) -> Vec<EngineTest> {
    let format = &target.backend().commands.selftest;
    let test = |probe: &Probe| {
        let mark = Regex::new(probe.relied_on_by).expect("a test runs every probe");
        let relies = |rule: &&Compiled| rule.query.as_ref().is_some_and(|it| mark.is_match(it));
        let titles = compiled.iter().filter(relies).filter_map(|rule| rule.title.as_deref());
        let rules = Vec::from_iter(titles.map(one_line).collect::<BTreeSet<_>>());
        let names = match rules.len() {
            0 => "none of these rules".into(),
            1..=NAMED_RULES => rules.join("; "),
            all => format!("{}; and {} more", rules[..NAMED_RULES].join("; "), all - NAMED_RULES),
        };
        EngineTest { case: probe.fact, query: (format.print_probe)(probe, &names), rules }
    };
    format.probes.iter().map(test).collect()
}
