//! Lowers `temporal` and `temporal_ordered`.

use super::correlation::{Written, compare};
use super::inputs::Inputs;
use crate::diagnostic::{Code, Diagnostic, Name, Result, Span, Spanned};
use crate::ir::joined;
use crate::ir::{self, Aggregate, Comparison, Duration, Function, Kind, Measure, Number, Sequence};
use crate::link::RuleId;
use crate::sigma::{Condition, CorrelationType, Step, matches_glob};

pub fn kind(written: &Written, inputs: &mut Inputs) -> Result<Kind> {
    let correlation = written.correlation;
    if let (Some(_), [threshold, ..]) = (&correlation.logic, written.scope.thresholds(correlation))
    {
        return Err(invalid(
            &threshold.value.span,
            "a Boolean condition has no threshold",
            "remove this one",
        ));
    }
    let kind = match (*correlation.kind, &correlation.logic) {
        (CorrelationType::Temporal, None) => {
            inputs.all().into_iter().for_each(|id| _ = inputs.add(vec![id]));
            presence(written, inputs)?
        }
        (CorrelationType::Temporal, Some(logic)) => boolean(logic, inputs)?,
        _ => ordered(written, inputs)?,
    };
    let left_over = inputs.left_over();
    match inputs.listed.iter().find(|(id, _)| left_over.contains(id)) {
        Some((_, name)) => {
            Err(Diagnostic::new(Code::UnusedRule, format!("`{name}` takes no part"))
                .at(&name.span)
                .help("name it in the condition or steps, or remove it"))
        }
        None => Ok(kind),
    }
}

fn invalid(span: &Span, message: &str, help: &str) -> Diagnostic {
    Diagnostic::new(Code::InvalidCorrelation, message).at(span).help(help)
}

/// All of the inputs, or as many as the thresholds say.
fn presence(written: &Written, inputs: &Inputs) -> Result<Kind> {
    let mut parts = written.thresholds(0)?;
    if parts.is_empty() {
        parts.push(compare(0, Comparison::AtLeast, Number::Integer(inputs.planned.len() as i64)));
    }
    Ok(Kind::Aggregate(Aggregate {
        measures: vec![Measure { name: "rule_count".into(), function: Function::Inputs, input: 0 }],
        condition: joined(parts, ir::Condition::All),
        peak: true,
        history: None,
        awaited: Vec::new(),
    }))
}

fn boolean(logic: &Spanned<Condition>, inputs: &mut Inputs) -> Result<Kind> {
    let mut literals = Vec::new();
    let condition = counts(logic, false, inputs, &mut literals)?;
    if condition.holds(&|_| Some(0.0)) {
        let help = "name a rule that has to match, as in `a and not b`";
        return Err(invalid(
            &logic.span,
            "this condition holds where there are no events at all",
            help,
        ));
    }
    let measure = |(input, (name, _)): (usize, &(String, _))| Measure {
        name: format!("{name}_count"),
        function: Function::Count,
        input,
    };
    Ok(Kind::Aggregate(Aggregate {
        measures: inputs.planned.iter().enumerate().map(measure).collect(),
        condition,
        peak: false,
        history: None,
        awaited: (0..literals.len()).filter(|&input| literals[input].1).collect(),
    }))
}

/// The condition as tests of counts. `literals` gets each input's rule, and whether it is negated.
fn counts(
    condition: &Condition,
    negated: bool,
    inputs: &mut Inputs,
    literals: &mut Vec<(RuleId, bool)>,
) -> Result<ir::Condition> {
    let (all, parts) = match condition {
        Condition::Not(inner) => return counts(inner, !negated, inputs, literals),
        Condition::Name(name) => {
            let literal = (inputs.find(name)?, negated);
            let input = literals.iter().position(|known| *known == literal).unwrap_or_else(|| {
                literals.push(literal);
                inputs.add(vec![literal.0])
            });
            let comparison = if negated { Comparison::Equal } else { Comparison::Greater };
            return Ok(compare(input, comparison, Number::Integer(0)));
        }
        Condition::All(parts) => (true, parts),
        Condition::Any(parts) => (false, parts),
        Condition::Of { all, pattern } => {
            let names = inputs.listed.iter().map(|&(_, name)| name);
            let names = names.filter(|name| **pattern == "them" || matches_glob(pattern, name));
            (*all, &names.cloned().map(Condition::Name).collect())
        }
    };
    if let (Condition::Of { pattern, .. }, []) = (condition, &parts[..]) {
        return Err(invalid(
            &pattern.span,
            &format!("`{pattern}` matches no rule"),
            "list the rules under `rules`",
        ));
    }
    let parts =
        parts.iter().map(|part| counts(part, negated, inputs, literals)).collect::<Result<_>>()?;
    Ok(joined(parts, if all == negated { ir::Condition::Any } else { ir::Condition::All }))
}

fn ordered(written: &Written, inputs: &mut Inputs) -> Result<Kind> {
    let implied;
    let steps = match (&written.extension.steps[..], &written.correlation.logic) {
        ([], logic) => {
            let step = |name: &Name| Step {
                rules: vec![name.clone()],
                absent: false,
                delay: None,
                span: name.span.clone(),
            };
            implied = logic.as_ref().map_or_else(
                || Ok(written.correlation.rules.iter().map(step).collect()),
                boolean_steps,
            )?;
            &implied
        }
        (steps, _) => steps,
    };
    let mut sequence = Sequence { gaps: Vec::new(), wait: None };
    for (position, step) in steps.iter().enumerate() {
        if position == 0 && (step.absent || step.delay.is_some()) {
            return Err(invalid(
                &step.span,
                "the first step has nothing to follow",
                "begin with a plain rule or `any`",
            ));
        }
        if sequence.wait.is_some() {
            return Err(invalid(
                &step.span,
                "a step follows an absent one",
                "only the last step can be absent",
            ));
        }
        inputs.add(inputs.find_all(&step.rules)?);
        let delay = step.delay.as_ref().map(|delay| written.scope.duration(delay)).transpose()?;
        if step.absent {
            sequence.wait = Some(delay.unwrap_or(written.timespan));
        } else {
            sequence.gaps.push(delay.unwrap_or(Duration::ZERO));
        }
    }
    let thresholds = ir::Condition::All(written.thresholds(0)?);
    let passes = |count: usize| thresholds.holds(&|_| Some(count as f64));
    let needed = sequence.gaps.len();
    if let [threshold, ..] = written.scope.thresholds(written.correlation)
        && (!passes(needed) || (1..needed).any(passes))
    {
        let message = format!("an ordered correlation needs all of its {needed} steps");
        return Err(invalid(
            &threshold.value.span,
            &message,
            "remove the condition, or use `temporal`",
        ));
    }
    if steps.len() == 1 { presence(written, inputs) } else { Ok(Kind::Sequence(sequence)) }
}

/// The parts that `and` joins, whatever the brackets.
fn conjuncts(condition: &Condition) -> Vec<&Condition> {
    match condition {
        Condition::All(parts) => parts.iter().flat_map(conjuncts).collect(),
        only => vec![only],
    }
}

/// `a and b and not c and not d` is two steps and an absent one.
fn boolean_steps(logic: &Spanned<Condition>) -> Result<Vec<Step>> {
    let mut steps: Vec<Step> = Vec::new();
    for part in conjuncts(&logic.value) {
        let (name, absent) = match part {
            Condition::Name(name) => (name, false),
            Condition::Not(inner) if let Condition::Name(name) = &**inner => (name, true),
            _ => {
                let message = "an ordered condition has to read `a and b and not c`";
                return Err(invalid(
                    &logic.span,
                    message,
                    "`sigc.steps` can hold alternatives, with `any`",
                ));
            }
        };
        match steps.last_mut() {
            Some(last) if last.absent && absent => last.rules.push(name.clone()),
            _ => steps.push(Step {
                rules: vec![name.clone()],
                absent,
                delay: None,
                span: name.span.clone(),
            }),
        }
    }
    Ok(steps)
}
