//! The choice of a SIEM's release, for a backend whose queries depend on it.

use crate::diagnostic::{Code, Diagnostic, Result, one_of};
use crate::ir::Detection;
use crate::target::Target;

pub struct Versions {
    /// The product that the versions are of.
    pub product: &'static str,
    /// Each version that can be asked for, as `X.Y`.
    pub known: fn() -> Vec<&'static str>,
    pub default: &'static str,
    /// Whether a target's first language is the better one where both are approximate.
    pub prefers_first_language: fn(&Detection) -> bool,
}

/// The known version that `asked` names, for those of the targets that have versions. A patch
/// number changes nothing.
pub fn version(asked: &str, targets: &[Target]) -> Result<&'static str> {
    let Some(versions) = targets.iter().find_map(|target| target.backend().versions.as_ref())
    else {
        return Err(no_versions(targets));
    };
    let is_patch = |rest: &str| rest.strip_prefix('.').is_some_and(|it| it.parse::<u8>().is_ok());
    let fits = |known: &&str| *known == asked || asked.strip_prefix(known).is_some_and(is_patch);
    let known = (versions.known)();
    known.iter().copied().find(fits).ok_or_else(|| {
        let message = format!("sigc cannot write for {} `{asked}`", versions.product);
        Diagnostic::new(Code::InvalidValue, message).help(format!("choose {}", one_of(known)))
    })
}

fn no_versions(targets: &[Target]) -> Diagnostic {
    let names = |targets: &[Target]| {
        let names: Vec<_> = targets.iter().map(Target::to_string).collect();
        one_of(names.iter().map(String::as_str))
    };
    let message = match targets {
        [] => "a version is given, but no target".to_owned(),
        _ => format!("there is no version to choose for {}", names(targets)),
    };
    let mut others = Target::ALL.to_vec();
    others.retain(|target| target.backend().versions.is_some());
    let help = format!("leave the version out, or use it with the target {}", names(&others));
    Diagnostic::new(Code::InvalidValue, message).help(help)
}
