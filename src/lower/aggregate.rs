//! Lowers the counting types: their measures, and the condition over them.

use super::correlation::Written;
use super::identifier;
use super::inputs::Inputs;
use crate::diagnostic::{Code, Diagnostic, Name, Result};
use crate::ir::joined;
use crate::ir::{self, Aggregate, Condition, Function, Measure};
use crate::sigma::{self, CorrelationType, Criterion, Formula};
use crate::yaml;

pub fn counting(written: &Written, inputs: &mut Inputs) -> Result<Aggregate> {
    let extension = written.extension;
    let mut measures = Measures { written, own: own_measure(written)?, inputs, used: Vec::new() };
    let mut parts = Vec::new();
    if !written.scope.thresholds(written.correlation).is_empty() {
        let message = format!("`{}` needs `condition.field`", written.correlation.kind.name());
        let missing = || {
            Diagnostic::new(Code::InvalidCorrelation, message).at(&written.correlation.kind.span)
        };
        parts = written.thresholds(measures.add_own().ok_or_else(missing)?)?;
    }
    extension.measures.iter().try_for_each(|measure| measures.declare(measure))?;
    if let Some(criterion) = &extension.condition {
        match measures.criterion(criterion)? {
            Condition::All(more) => parts.extend(more),
            other => parts.push(other),
        }
    }
    let (measures, condition) = (measures.used, joined(parts, Condition::All));
    if let Some(criterion) = extension.condition.as_ref().filter(|_| measures.is_empty()) {
        return Err(Diagnostic::new(Code::InvalidCorrelation, "the condition reads no measure")
            .at(&criterion.span));
    }
    let left_over = inputs.left_over();
    if !left_over.is_empty() {
        inputs.add(left_over);
    }
    let history = match (&extension.history, condition.statistics().is_empty()) {
        (Some(history), false) => Some(written.history(history)?),
        (Some(history), true) if history.novelty.is_none() => {
            let problem = Diagnostic::new(Code::InvalidCorrelation, "nothing reads this history")
                .at(&history.span);
            return Err(problem.help("add `new` or `unusual`, or a `sigc.condition` such as `event_count > 5 * median(event_count)`"));
        }
        _ => None,
    };
    let only_grows =
        matches!(measures[0].function, Function::Count | Function::Distinct(_) | Function::Sum(_));
    let peak = only_grows && extension.condition.is_none() && extension.measures.is_empty();
    Ok(Aggregate { measures, condition, peak, history, awaited: Vec::new() })
}

/// The name and function of the measure that the Sigma type stands for, unless it lacks its field.
fn own_measure(written: &Written) -> Result<Option<(String, Function)>> {
    let correlation = written.correlation;
    if *correlation.kind == CorrelationType::EventCount {
        return Ok(Some(("event_count".into(), Function::Count)));
    }
    let Some(field) = correlation.fields.first().map(ToString::to_string) else {
        return Ok(None);
    };
    let last_part = |field: &Name| identifier(field.rsplit('.').next().unwrap_or_default());
    let stem = correlation.fields.iter().map(last_part).collect::<Vec<_>>().join("_");
    let (suffix, function) = match (*correlation.kind, &correlation.percentile) {
        (CorrelationType::ValueSum, _) => ("sum".into(), Function::Sum(field)),
        (CorrelationType::ValueAverage, _) => ("avg".into(), Function::Average(field)),
        (CorrelationType::ValueMedian, _) => ("median".into(), Function::Percentile(field, 50.0)),
        (CorrelationType::ValuePercentile, Some(rank)) => {
            let parse = |text: &str| {
                yaml::number(text)
                    .map(ir::Number::as_f64)
                    .filter(|rank| (0.0..=100.0).contains(rank))
            };
            let rank = written.scope.read(rank, "a number from 0 to 100", parse)?;
            (identifier(&format!("p{rank}")), Function::Percentile(field, rank))
        }
        _ => ("count".into(), Function::Distinct(strings(&correlation.fields))),
    };
    Ok(Some((format!("{stem}_{suffix}"), function)))
}

fn strings(names: &[Name]) -> Vec<String> {
    names.iter().map(ToString::to_string).collect()
}

struct Measures<'m, 's, 'a, 'i> {
    written: &'m Written<'s, 'a>,
    inputs: &'m mut Inputs<'i>,
    /// Until something reads it.
    own: Option<(String, Function)>,
    used: Vec<Measure>,
}

impl Measures<'_, '_, '_, '_> {
    fn add_own(&mut self) -> Option<usize> {
        let (name, function) = self.own.take()?;
        let input = self.inputs.share(self.inputs.all());
        self.used.push(Measure { name, function, input });
        Some(self.used.len() - 1)
    }

    fn declare(&mut self, measure: &sigma::Measure) -> Result<()> {
        let name = &measure.name;
        let keys = self.written.correlation.group_by.iter().map(|key| &key.value);
        if keys.chain(self.used.iter().map(|used| &used.name)).any(|taken| *taken == name.value) {
            let message =
                format!("`{name}` is the name of a group key or of the type's own measure");
            return Err(Diagnostic::new(Code::InvalidCorrelation, message)
                .at(&name.span)
                .help("rename it"));
        }
        let function = match &measure.function {
            sigma::Function::Count => Function::Count,
            sigma::Function::Distinct(fields) => Function::Distinct(strings(fields)),
            sigma::Function::Sum(field) => Function::Sum(field.to_string()),
            sigma::Function::Average(field) => Function::Average(field.to_string()),
        };
        let input = self.inputs.share(self.inputs.find_all(&measure.of)?);
        self.used.push(Measure { name: name.to_string(), function, input });
        Ok(())
    }

    fn find(&mut self, name: &Name) -> Result<usize> {
        let known = self.used.iter().position(|measure| measure.name == name.value);
        let is_own = self.own.as_ref().is_some_and(|(own, _)| *own == name.value);
        known.or_else(|| is_own.then(|| self.add_own())?).ok_or_else(|| {
            let names = self
                .used
                .iter()
                .map(|measure| &measure.name)
                .chain(self.own.iter().map(|(own, _)| own));
            let problem = Diagnostic::new(
                Code::InvalidCondition,
                format!("there is no measure named `{name}`"),
            );
            problem.at(&name.span).suggest(name, names.map(String::as_str))
        })
    }

    fn criterion(&mut self, criterion: &Criterion) -> Result<Condition> {
        let mut each = |parts: &[Criterion]| {
            parts.iter().map(|part| self.criterion(part)).collect::<Result<_>>()
        };
        Ok(match criterion {
            Criterion::All(parts) => Condition::All(each(parts)?),
            Criterion::Any(parts) => Condition::Any(each(parts)?),
            Criterion::Compare(left, comparison, right) => {
                Condition::Compare(self.formula(left)?, *comparison, self.formula(right)?)
            }
        })
    }

    fn formula(&mut self, formula: &Formula) -> Result<ir::Formula> {
        Ok(match formula {
            Formula::Number(value) => ir::Formula::Number(self.written.scope.threshold(value)?),
            Formula::Measure(name) => ir::Formula::Measure(self.find(name)?),
            Formula::Past(_, name) if self.written.extension.history.is_none() => {
                let problem =
                    Diagnostic::new(Code::InvalidCorrelation, "a statistic needs a history")
                        .at(&name.span);
                return Err(problem.help("add `history: {lookback: 7d}` under `sigc`"));
            }
            Formula::Past(statistic, name) => ir::Formula::Past(*statistic, self.find(name)?),
            Formula::Binary(left, operator, right) => ir::Formula::Binary(
                Box::new(self.formula(left)?),
                *operator,
                Box::new(self.formula(right)?),
            ),
        })
    }
}
