//! What a target cannot say, or says only approximately.

use crate::diagnostic::{Code, Diagnostic};
use crate::emit::Options;
use crate::link::{RuleId, RuleSet};
use crate::lower::Settings;
use crate::sigma::ParamType;
use crate::target::Target;
use crate::values::{Scope, usages};
use crate::workspace::Job;

pub fn check(rules: &RuleSet, id: RuleId, settings: &Settings, target: Target) -> Vec<Diagnostic> {
    let compile = |settings: &Settings| {
        let job = Job { rules, settings, target };
        job.describe(id, job.query(id, Options::default())).diagnostics
    };
    let mut findings = compile(settings);
    // A rule that waits for a site's values is judged by its shape, which seldom depends on them.
    if findings.iter().any(|finding| finding.code == Code::UnboundPlaceholder) {
        let settings = with_stand_ins(rules, id, settings);
        let is_verdict =
            |finding: &Diagnostic| matches!(finding.code, Code::Unsupported | Code::Approximate);
        findings.extend(compile(&settings).into_iter().filter(is_verdict));
    }
    findings
}

/// The settings with some value of the right type for each placeholder that lacks one.
fn with_stand_ins(rules: &RuleSet, id: RuleId, settings: &Settings) -> Settings {
    let mut filled = settings.clone();
    for usage in usages(rules, &Scope::new(&settings.values, rules, id)) {
        let value = match usage.kind {
            ParamType::Integer | ParamType::Number => "5",
            ParamType::Duration => "1h",
            ParamType::Boolean => "true",
            // An address serves both as text and as a network.
            ParamType::String | ParamType::List => "192.0.2.1",
        };
        if usage.given.is_none() && usage.is_required && !usage.is_native {
            filled.values.assign(&usage.name, &[value], false);
        }
    }
    filled
}
