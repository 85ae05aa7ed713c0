//! Decides whether new packs may replace those on disk.

use super::Built;
use super::diff::Change;
use super::folder::Update;
use crate::diagnostic::{Code, Diagnostic, Result};

/// The most rules that the error for a stale pack names.
const NAMED_RULES: usize = 10;

/// New packs, each with how its folder differs from it.
pub struct Rollout<'a>(Vec<(&'a Built, Update<'a>)>);

/// What became of one pack.
pub enum Outcome<'a> {
    /// The pack is on disk. One that holds no rule comes with an error.
    Written(&'a Built, Option<Diagnostic>),
    /// The pack on disk is better than the new one, for this reason.
    Refused(Diagnostic),
}

impl<'a> Rollout<'a> {
    /// Compares the packs with their folders, and writes nothing.
    pub fn plan(packs: &'a [Built]) -> Result<Self> {
        let plan = |built: &'a Built| Ok((built, Update::plan(&built.pack, &built.site.folder)?));
        packs.iter().map(plan).collect::<Result<_>>().map(Self)
    }

    /// An error for each pack that is out of date.
    pub fn stale(&self) -> impl Iterator<Item = Diagnostic> {
        self.0.iter().filter_map(|(built, update)| {
            let which = match update.changes()[..] {
                [] => return None,
                [only] => only.to_owned(),
                [first, _] => format!("{first} and 1 more file"),
                [first, ref rest @ ..] => format!("{first} and {} more files", rest.len()),
            };
            let folder = built.site.folder.display();
            let message = format!("the pack in `{folder}` is out of date: {which}");
            let mut error = Diagnostic::new(Code::StalePack, message);
            let changes = update.rule_changes();
            for Change { kind, title, path, .. } in changes.iter().take(NAMED_RULES) {
                error = error.help(format!("{}: {title} ({path})", kind.name()));
            }
            if changes.len() > NAMED_RULES {
                error = error.help(format!("and {} more", changes.len() - NAMED_RULES));
            }
            let help = "`--diff` shows the changes; without `--check`, the command writes them";
            Some(error.help(help))
        })
    }

    /// For each pack, the rules and the files that would change.
    pub fn differences(&self) -> impl Iterator<Item = (&Built, Vec<Change>, Vec<&str>)> {
        self.0.iter().map(|(built, update)| (*built, update.rule_changes(), update.changes()))
    }

    /// A warning for each pack that is about to lose rules.
    pub fn losses(&self) -> impl Iterator<Item = Diagnostic> {
        let written = self.0.iter().filter(|(built, update)| refusal(built, update).is_none());
        written.filter_map(|(built, update)| {
            let dropped = update.dropped_rules();
            let which = match dropped[..] {
                [] => return None,
                [only] => format!("a rule, from `{only}`"),
                [first, ..] => format!("{} rules, such as one from `{first}`", dropped.len()),
            };
            let message = format!("the pack in `{}` loses {which}", built.site.folder.display());
            let help = "check the paths and the selection. If this is meant, build once without \
                        `--strict`, and see that your SIEM drops them too";
            Some(Diagnostic::new(Code::Caveat, message).help(help))
        })
    }

    /// Writes the packs one by one, unless any would replace a file that is not sigc's.
    pub fn apply(&self, mut report: impl FnMut(Outcome)) -> Result<()> {
        self.0.iter().try_for_each(|(_, update)| update.check_ownership())?;
        for (built, update) in &self.0 {
            if let Some(refusal) = refusal(built, update) {
                report(Outcome::Refused(refusal));
                continue;
            }
            update.apply()?;
            let emptiness = (built.pack.counts().0 == 0).then(|| {
                let message =
                    format!("the pack in `{}` holds no rule", built.site.folder.display());
                Diagnostic::new(Code::Unsupported, message)
            });
            report(Outcome::Written(built, emptiness));
        }
        Ok(())
    }
}

/// Why the pack on disk is better than the new one, if it is.
fn refusal(Built { site, pack, unknown, .. }: &Built, update: &Update) -> Option<Diagnostic> {
    let fix = "fix that file, or drop its rule with `--exclude` or the tenant's `exclude`";
    let (cause, help) = if let Some(path) = update.lost_rule() {
        (format!("it would lose `{path}`"), fix)
    } else if !update.replaces_rules() {
        return None;
    } else if let Some(path) = unknown {
        (format!("`{path}` has an error and may hold a filter"), fix)
    } else if pack.counts().0 == 0 {
        let help = "choose another folder with `-o`, or delete this one";
        (format!("no rule was built for {}", site.target), help)
    } else {
        return None;
    };
    let message =
        format!("the pack in `{}` is left as it was, since {cause}", site.folder.display());
    Some(Diagnostic::new(Code::StalePack, message).help(help))
}
