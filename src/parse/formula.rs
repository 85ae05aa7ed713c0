//! Parses `sigc.condition`: comparisons of arithmetic on measures, joined by `and` and `or`.

use nom::Parser;
use nom::branch::alt;

use super::tokens::{
    self, Parsed, closing_bracket, deeper, expected, keyword, separated, symbol, word,
};
use super::value::{braced_name, placeholder};
use crate::diagnostic::{Diagnostic, Name, Result};
use crate::ir::{Comparison, Operator, Statistic, joined};
use crate::limits;
use crate::sigma::{Criterion, Formula, Value};
use crate::yaml::{self, Scalar};

pub fn parse(source: &Name) -> Result<Criterion> {
    let operators = source.matches(['+', '-', '*', '/', '<', '>', '=']).count();
    if operators > limits::FORMULA_OPERATORS {
        let problem = Diagnostic::too_many("operators in a condition", limits::FORMULA_OPERATORS);
        return Err(problem.at(&source.span));
    }
    tokens::finish(source, any(source, source, 0), "sent > 25 and bounced / sent > {rate}")
}

fn is_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '.')
}

fn any<'a>(source: &Name, input: &'a str, depth: usize) -> Parsed<'a, Criterion> {
    let (rest, parts) = separated(input, keyword("or", is_part), |rest| all(source, rest, depth))?;
    Ok((rest, joined(parts, Criterion::Any)))
}

fn all<'a>(source: &Name, input: &'a str, depth: usize) -> Parsed<'a, Criterion> {
    let (rest, parts) =
        separated(input, keyword("and", is_part), |rest| comparison(source, rest, depth))?;
    Ok((rest, joined(parts, Criterion::All)))
}

fn comparison<'a>(source: &Name, input: &'a str, depth: usize) -> Parsed<'a, Criterion> {
    if let Ok((rest, _)) = symbol("(").parse(input)
        && encloses_comparison(rest)
    {
        let (rest, inner) = any(source, rest, deeper(input, depth)?.1)?;
        return Ok((closing_bracket(rest)?.0, inner));
    }
    let (rest, left) = sum(source, input, depth)?;
    let sign = |text, comparison| symbol(text).map(move |_| comparison);
    let mut signs = alt((
        sign("<=", Comparison::AtMost),
        sign(">=", Comparison::AtLeast),
        sign("==", Comparison::Equal),
        sign("!=", Comparison::Unequal),
        sign("<", Comparison::Less),
        sign(">", Comparison::Greater),
    ));
    let (rest, sign) =
        signs.parse(rest).or_else(|_| expected(rest, "`<`, `<=`, `>`, `>=`, `==` or `!=`"))?;
    let (rest, right) = sum(source, rest, depth)?;
    Ok((rest, Criterion::Compare(left, sign, right)))
}

/// Whether the bracket that opens before `text` holds a comparison, and not just arithmetic.
fn encloses_comparison(text: &str) -> bool {
    let mut open = 1;
    let mut inside = text.chars().take_while(|&c| {
        open += i32::from(c == '(') - i32::from(c == ')');
        open > 0
    });
    inside.any(|c| matches!(c, '<' | '>' | '='))
}

fn sum<'a>(source: &Name, input: &'a str, depth: usize) -> Parsed<'a, Formula> {
    let operators = [("+", Operator::Add), ("-", Operator::Subtract)];
    chain(input, operators, |rest| product(source, rest, depth))
}

fn product<'a>(source: &Name, input: &'a str, depth: usize) -> Parsed<'a, Formula> {
    let operators = [("*", Operator::Multiply), ("/", Operator::Divide)];
    chain(input, operators, |rest| factor(source, rest, depth))
}

/// Operands joined from left to right.
fn chain<'a>(
    input: &'a str,
    operators: [(&'static str, Operator); 2],
    operand: impl Fn(&'a str) -> Parsed<'a, Formula>,
) -> Parsed<'a, Formula> {
    let mut operator = alt(operators.map(|(text, operator)| symbol(text).map(move |_| operator)));
    let (mut rest, mut left) = operand(input)?;
    while let Ok((after, operator)) = operator.parse(rest) {
        let (after, right) = operand(after)?;
        (rest, left) = (after, Formula::Binary(Box::new(left), operator, Box::new(right)));
    }
    Ok((rest, left))
}

fn factor<'a>(source: &Name, input: &'a str, depth: usize) -> Parsed<'a, Formula> {
    let input = input.trim_start();
    if let Some(rest) = input.strip_prefix('(') {
        let (rest, inner) = sum(source, rest, deeper(input, depth)?.1)?;
        return Ok((closing_bracket(rest)?.0, inner));
    }
    let taken = |rest: &str| &input[..input.len() - rest.len()];
    if let Ok((rest, name)) = braced_name(input) {
        let name = Name::new(name.to_owned(), tokens::place(source, taken(rest)));
        return Ok((rest, Formula::Number(Box::new(placeholder(name)))));
    }
    let unsigned = input.strip_prefix('-').unwrap_or(input);
    let Ok((rest, _)) = word(is_part).parse(unsigned) else {
        return expected(input, "a measure, a number or a placeholder");
    };
    let text = taken(rest);
    if let Some(number) = yaml::number(text) {
        let Name { value: text, span } = tokens::name(source, text);
        let value = Value { text, scalar: Scalar::Number(number), segments: Box::default(), span };
        return Ok((rest, Formula::Number(Box::new(value))));
    }
    let Ok((rest, _)) = symbol("(").parse(rest) else {
        return Ok((rest, Formula::Measure(tokens::name(source, text))));
    };
    let Some(statistic) = statistic(text) else {
        return expected(input, "`mean`, `stdev`, `median` or a percentile such as `p95`");
    };
    let (rest, measure) = word(is_part).parse(rest).or_else(|_| expected(rest, "a measure"))?;
    Ok((closing_bracket(rest)?.0, Formula::Past(statistic, tokens::name(source, measure))))
}

fn statistic(name: &str) -> Option<Statistic> {
    match name {
        "mean" => Some(Statistic::Mean),
        "stdev" => Some(Statistic::Deviation),
        "median" => Some(Statistic::Percentile(50)),
        _ => {
            let rank = name.strip_prefix('p')?.parse().ok();
            rank.filter(|rank| (1..=99).contains(rank)).map(Statistic::Percentile)
        }
    }
}
