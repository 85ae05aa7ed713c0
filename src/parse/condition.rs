//! Parses a Boolean condition: `or`, `and`, `not`, `1 of` and brackets, loosest first.

use nom::Parser;

use super::tokens::{
    self, Parsed, closing_bracket, deeper, expected, keyword, separated, symbol, word,
};
use crate::diagnostic::{Name, Result};
use crate::ir::joined;
use crate::sigma::Condition;

pub fn parse(source: &Name) -> Result<Condition> {
    tokens::finish(source, any(source, source, 0), "selection and not 1 of filter_*")
}

fn is_part(c: char) -> bool {
    !c.is_whitespace() && !matches!(c, '(' | ')' | '|' | '&' | '!' | ',' | '<' | '>' | '=')
}

fn any<'a>(source: &Name, input: &'a str, depth: usize) -> Parsed<'a, Condition> {
    let (rest, parts) = separated(input, keyword("or", is_part), |rest| all(source, rest, depth))?;
    Ok((rest, joined(parts, Condition::Any)))
}

fn all<'a>(source: &Name, input: &'a str, depth: usize) -> Parsed<'a, Condition> {
    let (rest, parts) =
        separated(input, keyword("and", is_part), |rest| operand(source, rest, depth))?;
    Ok((rest, joined(parts, Condition::All)))
}

fn operand<'a>(source: &Name, input: &'a str, depth: usize) -> Parsed<'a, Condition> {
    if let Ok((rest, _)) = symbol("(").parse(input) {
        let (rest, inner) = any(source, rest, deeper(input, depth)?.1)?;
        return Ok((closing_bracket(rest)?.0, inner));
    }
    if let Ok((rest, _)) = keyword("not", is_part).parse(input) {
        let (rest, inner) = operand(source, rest, deeper(input, depth)?.1)?;
        return Ok((rest, Condition::Not(Box::new(inner))));
    }
    let (rest, first) = identifier(input)?;
    let Ok((rest, _)) = keyword("of", is_part).parse(rest) else {
        return Ok((rest, Condition::Name(tokens::name(source, first))));
    };
    let all = first.eq_ignore_ascii_case("all");
    if !all && first != "1" && !first.eq_ignore_ascii_case("any") {
        return expected(input, "`1` or `all` before `of`");
    }
    let (rest, pattern) = identifier(rest)?;
    Ok((rest, Condition::Of { all, pattern: tokens::name(source, pattern) }))
}

fn identifier(input: &str) -> Parsed<'_, &str> {
    let is_operator =
        |word: &str| ["and", "or", "not"].iter().any(|op| op.eq_ignore_ascii_case(word));
    match word(is_part).parse(input) {
        Ok((rest, word)) if !is_operator(word) => Ok((rest, word)),
        _ => expected(input, "a name"),
    }
}
