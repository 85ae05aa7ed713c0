//! A rule as the building blocks and function tests of QRadar's rule wizard.

use std::collections::BTreeMap;

use serde::Serialize;

use super::counter::{self, Window};
use super::keys::{Key, OrObstacle};
use super::{is_unsupported, severity};
use crate::backends::qradar::aql;
use crate::emit::Notes;
use crate::ir::{self, Correlation, Duration, Events, Fidelity, Function, Kind};
use crate::pack::Mode;
use crate::pack::rule::Rule;
use crate::pack::text::shortened;

#[derive(Serialize)]
pub struct Recipe {
    name: String,
    severity: u8,
    mode: Mode,
    credit: Option<String>,
    search: Option<String>,
    interval: String,
    /// One for each plain rule, unless one of them has no condition in AQL.
    pub blocks: Vec<Block>,
    /// The AQL of each derived field that a test reads, which the rule engine needs as a property.
    formulas: BTreeMap<String, String>,
    /// Inner correlations come first, and the last is the rule itself.
    tests: Vec<Test>,
    /// Why the wizard cannot build it.
    pub obstacle: Option<&'static str>,
    #[serde(skip)]
    slug: String,
}

#[derive(Serialize)]
pub struct Block {
    name: String,
    pub file: String,
    #[serde(skip)]
    pub condition: String,
}

#[derive(Serialize)]
struct Test {
    name: String,
    #[serde(flatten)]
    function: FunctionTest,
    /// For each input, the building blocks of which any will do.
    inputs: Vec<Vec<String>>,
    keys: Vec<String>,
    window: String,
    /// Whether QRadar's sequence test fits, which takes single rules and keys only on addresses.
    is_by_address: bool,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum FunctionTest {
    Count { least: i64 },
    Distinct { least: i64, field: String },
    Unordered { least: i64 },
    Ordered,
    Absence,
}

impl Recipe {
    pub fn new(rule: &Rule, search: Option<String>) -> Self {
        let mut recipe = Self {
            name: rule.names.display.clone(),
            severity: severity(rule),
            mode: rule.mode,
            credit: rule.credit().map(|credit| credit.replace('\n', ". ")),
            search,
            interval: rule.timing.interval.to_string(),
            blocks: Vec::new(),
            formulas: BTreeMap::new(),
            tests: Vec::new(),
            obstacle: None,
            slug: rule.names.slug.clone(),
        };
        let leaves = named_leaves(&rule.detection.rule, "events");
        let block = |(&(input, leaf), number)| recipe.block(leaf, input, (number, leaves.len()));
        let blocks: Option<Vec<_>> = leaves.iter().zip(1..).map(block).collect();
        let outcome = match blocks {
            Some(blocks) if !is_unsupported(&rule.detection.notes) => {
                recipe.blocks = blocks;
                recipe.add(&rule.detection.rule, &mut 0)
            }
            _ => Err("AQL has no condition for its events"),
        };
        recipe.obstacle = outcome.err();
        recipe
    }

    /// Whether the rule has a search, or steps that the wizard can follow.
    pub fn is_of_use(&self) -> bool {
        self.search.is_some() || self.obstacle.is_none()
    }

    fn block(&self, events: &Events, input: &str, (number, of): (usize, usize)) -> Option<Block> {
        let mut notes = Notes::default();
        let condition = aql::events(events, &mut notes).block("", &aql::SYNTAX);
        // No slug has a hyphen, so this is no other rule's file.
        let (label, stem) = match of {
            1 => (input.to_owned(), self.slug.clone()),
            _ => (format!("{number} {input}"), format!("{}-{number}", self.slug)),
        };
        let block = Block {
            name: self.block_name(&label),
            file: format!("conditions/{stem}.aql"),
            condition,
        };
        (notes.fidelity() != Fidelity::Unsupported).then_some(block)
    }

    fn block_name(&self, label: &str) -> String {
        format!("BB: {}: {}", shortened(&self.name, 200), shortened(label, 40))
    }

    /// Adds a rule's tests, and gives the name that others know it by. `leaves` counts the plain
    /// rules that have been passed.
    fn add(&mut self, rule: &ir::Rule, leaves: &mut usize) -> OrObstacle<String> {
        let ir::Rule::Correlation(correlation) = rule else {
            *leaves += 1;
            return Ok(self.blocks[*leaves - 1].name.clone());
        };
        let mut inputs = Vec::<Vec<_>>::new();
        for input in &correlation.inputs {
            let names = input.feeds.iter().map(|feed| self.add(&feed.rule, leaves));
            inputs.push(names.collect::<OrObstacle<_>>()?);
        }
        let every: Vec<_> = (0..correlation.inputs.len()).collect();
        let function = self.function_test(correlation)?;
        let keys = correlation.keys.iter();
        let keys = keys.map(|key| self.property(correlation, &every, key));
        let keys = keys.collect::<OrObstacle<Vec<_>>>()?;
        let is_by_address = inputs.iter().all(|rules| rules.len() == 1)
            && keys.iter().all(|key| key == "sourceip" || key == "destinationip");
        let is_on_any_key = match function {
            FunctionTest::Unordered { .. } => false,
            FunctionTest::Ordered => inputs.len() == 2,
            _ => true,
        };
        if !is_on_any_key && !is_by_address {
            return Err(
                "a test for any order, or for three steps, takes single rules and keys only on addresses",
            );
        }
        let name = self.block_name(&format!("stage {}", self.tests.len() + 1));
        let Window { length, unit } =
            Window::new(correlation.wait().unwrap_or(correlation.timespan));
        let window = format!("{length} {unit}");
        self.tests.push(Test { name: name.clone(), function, inputs, keys, window, is_by_address });
        Ok(name)
    }

    fn function_test(&mut self, correlation: &Correlation) -> OrObstacle<FunctionTest> {
        match &correlation.kind {
            Kind::Aggregate(aggregate) if aggregate.history.is_none() => {
                let least = counter::floor(aggregate)?;
                if aggregate.measures[0].function == Function::Inputs {
                    return Ok(FunctionTest::Unordered { least });
                }
                Ok(match counter::counted(correlation, aggregate)? {
                    None => FunctionTest::Count { least },
                    Some(field) => FunctionTest::Distinct {
                        least,
                        field: self.property(correlation, &[0], field)?,
                    },
                })
            }
            Kind::Sequence(sequence) if sequence.gaps.iter().any(|&gap| gap != Duration::ZERO) => {
                Err("a function test has no minimum gap between steps")
            }
            Kind::Sequence(sequence) => match sequence.wait {
                None => Ok(FunctionTest::Ordered),
                Some(_) if sequence.gaps.len() == 1 => Ok(FunctionTest::Absence),
                Some(_) => Err("a function test awaits an event after one step only"),
            },
            _ => Err("a function test has no history to compare with"),
        }
    }

    fn property(&mut self, of: &Correlation, inputs: &[usize], name: &str) -> OrObstacle<String> {
        let Key { name, formula } = Key::find(of, inputs, name)?;
        self.formulas.extend(formula.map(|formula| (name.clone(), formula)));
        Ok(name)
    }
}

/// Each plain rule, with the name of the input that it feeds.
fn named_leaves<'a>(rule: &'a ir::Rule, name: &'a str) -> Vec<(&'a str, &'a Events)> {
    match rule {
        ir::Rule::Events(events) => vec![(name, events)],
        ir::Rule::Correlation(correlation) => {
            let inputs = correlation.inputs.iter();
            let feeds = inputs.flat_map(|input| input.feeds.iter().map(move |feed| (input, feed)));
            feeds.flat_map(|(input, feed)| named_leaves(&feed.rule, &input.name)).collect()
        }
    }
}
