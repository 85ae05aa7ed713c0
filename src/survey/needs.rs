//! Proves that a rule cannot fire without the log sources and fields that a site lacks.

use crate::ir::{
    Aggregate, Condition, Correlation, Events, Field, Formula, Function, Kind, Operator, Pattern,
    Predicate, Rule, Test,
};

/// A log source that has no events, or a field that none of them fills.
#[derive(Clone, Copy)]
pub struct Lack<'a> {
    pub leaf: &'a Events,
    pub field: Option<&'a Field>,
}

/// A site, as the test of whether it lacks something.
pub struct Site<'s>(pub &'s dyn Fn(Lack) -> bool);

/// The lacks from which something follows. `None` if it does not.
type Proof<'a> = Option<Vec<Lack<'a>>>;

fn all<'a>(proofs: impl IntoIterator<Item = Proof<'a>>) -> Proof<'a> {
    Some(proofs.into_iter().collect::<Option<Vec<_>>>()?.concat())
}

fn any<'a>(proofs: impl IntoIterator<Item = Proof<'a>>) -> Proof<'a> {
    proofs.into_iter().flatten().reduce(|one, other| [one, other].concat())
}

impl Site<'_> {
    /// The lacks that keep a rule from firing. There are none if it may fire.
    pub fn fatal<'a>(&self, rule: &'a Rule) -> Vec<Lack<'a>> {
        self.picks_nothing(rule, &[]).unwrap_or_default()
    }

    /// Proves that a rule picks no event that has all the fields of these names.
    fn picks_nothing<'a>(&self, rule: &'a Rule, names: &[&str]) -> Proof<'a> {
        match rule {
            Rule::Events(leaf) => self.lacks(leaf, None).or_else(|| {
                let fields = names.iter().filter_map(|name| leaf.fields.get(*name));
                let fields = fields.map(|field| self.lacks(leaf, Some(field)));
                any(fields.chain([self.always(leaf, &leaf.predicate, false)]))
            }),
            Rule::Correlation(rule) => {
                let judged =
                    all(rule.judged().into_iter().map(|at| self.is_empty(rule, at, names)));
                let rest = match &rule.kind {
                    Kind::Sequence(sequence) => {
                        any((0..sequence.gaps.len()).map(|at| self.is_empty(rule, at, &[])))
                    }
                    Kind::Aggregate(aggregate) => self.never_met(rule, aggregate),
                    Kind::NewValue { .. } | Kind::UnusualValue { .. } => None,
                };
                any([judged, rest])
            }
        }
    }

    fn lacks<'a>(&self, leaf: &'a Events, field: Option<&'a Field>) -> Proof<'a> {
        self.0(Lack { leaf, field }).then(|| vec![Lack { leaf, field }])
    }

    /// Proves that a predicate has this value for every event.
    fn always<'a>(&self, leaf: &'a Events, predicate: &'a Predicate, value: bool) -> Proof<'a> {
        let each = |parts: &'a [Predicate]| parts.iter().map(|it| self.always(leaf, it, value));
        let lacks = |field| self.lacks(leaf, Some(field));
        match (predicate, value) {
            (Predicate::Not(inner), _) => self.always(leaf, inner, !value),
            (Predicate::All(parts), true) | (Predicate::Any(parts), false) => all(each(parts)),
            (Predicate::All(parts) | Predicate::Any(parts), _) => any(each(parts)),
            (Predicate::Member(member), false) => self.always(leaf, &member.condition, false),
            (Predicate::Test(field, Test::Null), _) => lacks(field).filter(|_| value),
            // Some stores cannot tell an empty text from a missing one.
            (Predicate::Test(_, Test::Text { patterns, .. }), _)
                if patterns.contains(&Pattern::literal("")) =>
            {
                None
            }
            (Predicate::Test(field, Test::Reference { other, .. }), false) => {
                any([lacks(field), lacks(other)])
            }
            (Predicate::Test(field, _), false) => lacks(field),
            _ => None,
        }
    }

    /// Proves that no event of an input takes part and has the fields of these names.
    fn is_empty<'a>(&self, rule: &'a Correlation, input: usize, names: &[&str]) -> Proof<'a> {
        let required = rule.required();
        all(rule.inputs[input].feeds.iter().map(|feed| {
            let names = required.iter().map(|name| name.as_str()).chain(names.iter().copied());
            self.picks_nothing(&feed.rule, &Vec::from_iter(names.map(|name| feed.resolve(name))))
        }))
    }

    /// Proves that the condition fails with the measures that have nothing to measure.
    fn never_met<'a>(&self, rule: &'a Correlation, aggregate: &Aggregate) -> Proof<'a> {
        let empty: Vec<_> = (0..rule.inputs.len()).map(|at| self.is_empty(rule, at, &[])).collect();
        let live = empty.iter().filter(|proof| proof.is_none()).count();
        let (mut lacks, mut amounts) = (Vec::new(), Vec::new());
        for measure in &aggregate.measures {
            let names: Vec<_> = measure.function.fields().iter().map(String::as_str).collect();
            let proof = match measure.function {
                Function::Inputs => any(empty.iter().cloned()),
                _ => self.is_empty(rule, measure.input, &names),
            };
            amounts.push(match (&measure.function, &proof) {
                (_, None) => Amount::Any,
                (Function::Inputs, _) => Amount::OneOf((0..=live).map(|it| it as f64).collect()),
                (Function::Average(_) | Function::Percentile(..), _) => Amount::OneOf(Vec::new()),
                _ => Amount::OneOf(vec![0.0]),
            });
            lacks.extend(proof.into_iter().flatten());
        }
        (!may_hold(&aggregate.condition, &amounts)).then_some(lacks)
    }
}

/// The values that a formula can have.
#[derive(Clone, PartialEq)]
enum Amount {
    OneOf(Vec<f64>),
    Any,
}

fn may_hold(condition: &Condition, measures: &[Amount]) -> bool {
    match condition {
        Condition::All(parts) => parts.iter().all(|part| may_hold(part, measures)),
        Condition::Any(parts) => parts.iter().any(|part| may_hold(part, measures)),
        Condition::Compare(left, comparison, right) => {
            match (amount(left, measures), amount(right, measures)) {
                (Amount::OneOf(left), Amount::OneOf(right)) => left.iter().any(|left| {
                    let mut orderings = right.iter().filter_map(|it| left.partial_cmp(it));
                    orderings.any(|it| comparison.holds(it))
                }),
                (Amount::OneOf(values), _) | (_, Amount::OneOf(values)) => !values.is_empty(),
                _ => true,
            }
        }
    }
}

fn amount(formula: &Formula, measures: &[Amount]) -> Amount {
    let (left, operator, right) = match formula {
        Formula::Number(number) => return Amount::OneOf(vec![number.as_f64()]),
        Formula::Measure(at) => return measures[*at].clone(),
        Formula::Past(..) => return Amount::Any,
        Formula::Binary(left, operator, right) => {
            (amount(left, measures), operator, amount(right, measures))
        }
    };
    let (zero, none) = (Amount::OneOf(vec![0.0]), Amount::OneOf(Vec::new()));
    match (operator, &left, &right) {
        _ if left == none || right == none => none,
        (Operator::Divide, ..) if right == zero => none,
        (Operator::Multiply | Operator::Divide, ..) if left == zero || right == zero => zero,
        (_, Amount::OneOf(left), Amount::OneOf(right)) => match (&left[..], &right[..]) {
            ([left], [right]) => Amount::OneOf(vec![match operator {
                Operator::Add => left + right,
                Operator::Subtract => left - right,
                Operator::Multiply => left * right,
                Operator::Divide => left / right,
            }]),
            _ => Amount::Any,
        },
        _ => Amount::Any,
    }
}
