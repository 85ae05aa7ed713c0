//! Binds values into hand-written SPL, escaped for the place where each stands.

use super::scan::{COMMENT, Quoting, Role, Slot, slots};
use crate::diagnostic::{Diagnostic, Name, Report, Result};
use crate::limits;
use crate::values::{Member, Scope, mistyped};
use crate::yaml;

/// The block with its placeholders filled in. One in a comment stays if it has no value that fits.
pub fn bind(block: &Name, scope: &Scope) -> std::result::Result<String, Vec<Diagnostic>> {
    let (mut query, mut problems, mut copied) = (String::new(), Vec::new(), 0);
    for slot in slots(block) {
        let filled = slot.fill(scope);
        let filled = if slot.in_comment { filled.ok() } else { filled.report(&mut problems) };
        if let Some(filled) = filled {
            query.push_str(&block[copied..slot.range.start]);
            query.extend(std::iter::repeat_n('\\', slot.padding));
            query.push_str(&if slot.in_comment { filled.replace('`', "'") } else { filled });
            copied = slot.range.end;
        }
        if query.len() > limits::VALUE_BYTES {
            let problem = Diagnostic::too_many("bytes of values in a query", limits::VALUE_BYTES);
            return Err(vec![problem.at(&slot.name.span)]);
        }
    }
    query.push_str(&block[copied..]);
    if problems.is_empty() { Ok(query.trim().to_owned()) } else { Err(problems) }
}

impl Slot {
    fn fill(&self, scope: &Scope) -> Result<String> {
        let members = scope.members(&self.name)?.ok_or_else(|| scope.unbound(&self.name))?;
        members.iter().try_for_each(|&member| self.check(member))?;
        let texts = members.iter().map(|member| member.text);
        let text = match (self.role, self.quoting) {
            _ if matches!(self.quoting, Quoting::Word | Quoting::Reparsed)
                || self.compared_by.is_some() =>
            {
                return Ok(scope.only_member(&self.name)?.text.to_owned());
            }
            (Role::Regex, _) => alternatives(&members),
            (Role::Member, Quoting::Bare) if !members.is_empty() => {
                return Ok(Vec::from_iter(members.iter().copied().map(bare)).join(", "));
            }
            (Role::Member, Quoting::WholeString) if !members.is_empty() => {
                return Ok(texts.map(escape).collect::<Vec<_>>().join("\", \""));
            }
            (Role::Eval | Role::Replacement, _) if members.len() > 1 => {
                texts.collect::<Vec<_>>().join(",")
            }
            (_, Quoting::Bare) => return Ok(bare(scope.only_member(&self.name)?)),
            _ => scope.only_member(&self.name)?.text.to_owned(),
        };
        Ok(if self.quoting == Quoting::Bare {
            format!("\"{}\"", escape(&text))
        } else {
            escape(&text)
        })
    }

    fn check(&self, member: Member) -> Result<()> {
        let has_only =
            |signs: &str| member.text.chars().all(|c| c.is_alphanumeric() || signs.contains(c));
        let what = if self.compared_by.is_some() && yaml::number(member.text).is_none() {
            "a number"
        } else if self.quoting == Quoting::Word && !has_only("_.-") {
            "a word of letters, digits, `_`, `.` and `-`"
        } else if self.quoting == Quoting::Reparsed && !has_only("_.-@:") {
            "a word of letters, digits, `_`, `.`, `-`, `@` and `:`, since this text is parsed twice"
        } else if self.role == Role::Replacement && member.text.contains('\\') {
            "text without a backslash, which would name a group here"
        } else if member.text.contains(char::is_control) || member.text.contains(COMMENT) {
            "text without line breaks or three backticks"
        } else {
            return Ok(());
        };
        Err(mistyped(&self.name, what, member))
    }
}

/// A regex for any of the members as text. `|` separates members too, as Auth0's rules ask.
fn alternatives(members: &[Member]) -> String {
    let parts = members.iter().flat_map(|member| member.split("|"));
    match &parts.map(|part| regex_syntax::escape(part.text)).collect::<Vec<_>>()[..] {
        [] => "(?!)".into(),
        [only] => only.clone(),
        several => format!("(?:{})", several.join("|")),
    }
}

/// A value where no quotes surround its place.
fn bare(member: Member) -> String {
    match member.scalar {
        yaml::Scalar::Number(number) => number.to_string(),
        _ => format!("\"{}\"", escape(member.text)),
    }
}

fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"")
}
