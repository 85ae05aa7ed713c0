//! Writes all that is no result to standard error, and decides the exit status.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use anstream::adapter::strip_str;
use anstream::{AutoStream, ColorChoice};
use clap::builder::styling::{AnsiColor, Style};

use super::output::counted;
use crate::backends::Versions;
use crate::diagnostic::{Code, Diagnostic, Severity, printable};
use crate::ir::{Effect, Note};
use crate::target::Target;
use crate::workspace::{Compiled, LoadedRules, Tenant};

/// A warning that more rules than this share is summed up in one line.
const SHOWN_IN_FULL: usize = 3;
/// The most names in the line on what queries need.
const SHOWN_NAMES: usize = 12;
/// After this many in one file, further diagnostics take a line each.
const DRAWN_PER_FILE: usize = 50;

#[derive(Default)]
pub struct Reporter {
    /// Whether a warning fails the command.
    pub strict: bool,
    /// Whether the command is to exit with 1. Any error sets it.
    pub failed: bool,
    /// The one tenant that the command runs for, whom its errors name.
    pub tenant: Option<Tenant>,
    /// What `hold` keeps from being printed.
    held: Option<Vec<Diagnostic>>,
    seen: HashSet<Diagnostic>,
    /// The notes that have been printed, the connectors that they name, and the sentences on them.
    said: HashSet<String>,
    per_file: HashMap<String, usize>,
}

/// There is nowhere left to report a failure to write to standard error.
fn print(text: impl Display) {
    let text = format!("{text}\n");
    let _ = match AutoStream::choice(&io::stderr()) {
        // `anstream` would write each piece between two colour codes by itself.
        ColorChoice::Never => io::stderr().write_all(strip_str(&text).to_string().as_bytes()),
        _ => anstream::stderr().write_all(text.as_bytes()),
    };
}

fn print_as(label: &str, colour: AnsiColor, text: impl Display) {
    let style = Style::new().bold().fg_color(Some(colour.into()));
    print(format_args!("{style}{label}{style:#}: {}", printable(&text.to_string())));
}

pub fn in_one_line(diagnostic: &Diagnostic) -> Diagnostic {
    Diagnostic {
        message: diagnostic.summary(),
        labels: Vec::new(),
        help: Vec::new(),
        ..*diagnostic
    }
}

impl Reporter {
    pub fn note(&mut self, text: impl Display) {
        print_as("note", AnsiColor::BrightGreen, text);
    }

    /// A line beneath a note.
    pub fn detail(&mut self, text: impl Display) {
        print(format_args!("  {}", printable(&text.to_string())));
    }

    /// A note that would be the same for each tenant.
    fn note_once(&mut self, text: impl Display) {
        if self.said.insert(text.to_string()) {
            self.note(text);
        }
    }

    /// The diagnostics that `work` reports, which are neither printed nor counted.
    pub fn hold(&mut self, work: impl FnOnce(&mut Self)) -> Vec<Diagnostic> {
        self.held = Some(Vec::new());
        work(self);
        self.held.take().unwrap_or_default()
    }

    /// Says where rules came from, if the command did not name that place.
    pub fn origins(&mut self, loaded: &LoadedRules) {
        if loaded.paths.is_none() {
            self.note_once(
                "no PATH, no `paths` in sigc.yml and no ./rules, so using the built-in library",
            );
        }
        let filters = loaded.unnamed_filters();
        if let Some(first) = filters.first() {
            let rest = match filters.len() - 1 {
                0 => String::new(),
                more => format!(" and {}", counted(more, "more file")),
            };
            self.note_once(format_args!("applying the project's filters in `{first}`{rest}"));
        }
    }

    /// Names the release that a target's queries are written for, if the user chose none.
    pub fn default_version(&mut self, target: Target, chosen: Option<&str>) {
        if let Some(Versions { product, default, .. }) = &target.backend().versions
            && chosen.is_none()
            && self.said.insert((*product).into())
        {
            self.note(format_args!(
                "writing for {product} {default}; `--target-version` chooses another release"
            ));
        }
    }

    /// Prints a diagnostic, unless it has been printed before.
    pub fn report(&mut self, mut diagnostic: Diagnostic) {
        if let Some(held) = &mut self.held {
            return held.push(diagnostic);
        }
        if let Some(tenant) = self.tenant.as_ref().filter(|_| diagnostic.is_error()) {
            diagnostic = tenant.owning(diagnostic);
        }
        self.weigh(&mut diagnostic);
        if !self.seen.contains(&diagnostic) {
            print(self.draw(&diagnostic));
            self.seen.insert(diagnostic);
        }
    }

    /// Settles a diagnostic's severity, and lets it count towards the exit status.
    pub fn weigh(&mut self, diagnostic: &mut Diagnostic) {
        if self.strict && diagnostic.code == Code::Approximate {
            diagnostic.severity = Severity::Error;
        }
        self.failed |= self.strict || diagnostic.is_error();
    }

    pub fn draw(&mut self, diagnostic: &Diagnostic) -> String {
        let drawn = diagnostic.span().map_or(0, |span| {
            let count = self.per_file.entry(span.file.name().to_owned()).or_default();
            *count += 1;
            *count
        });
        match drawn {
            0 if diagnostic.help.is_empty() => diagnostic.styled(),
            ..=DRAWN_PER_FILE => format!("{}\n", diagnostic.styled()),
            _ => in_one_line(diagnostic).styled(),
        }
    }

    pub fn extend(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        diagnostics.into_iter().for_each(|diagnostic| self.report(diagnostic));
    }

    /// Prints each rule's errors and warnings, and then a line for each warning that many share.
    pub fn compiled(&mut self, rules: &[Compiled]) {
        let mut sharing = HashMap::<(Effect, &str), Vec<usize>>::new();
        for (position, rule) in rules.iter().enumerate() {
            for note in rule.causes.iter().filter(|note| note.effect != Effect::Unsupported) {
                let positions = sharing.entry((note.effect, &note.reason)).or_default();
                positions.extend((positions.last() != Some(&position)).then_some(position));
            }
        }
        sharing.retain(|_, positions| positions.len() > SHOWN_IN_FULL);
        for rule in rules {
            for (index, diagnostic) in rule.diagnostics.iter().enumerate() {
                let cause = rule.causes.get(index);
                if !cause.is_some_and(|note| sharing.contains_key(&(note.effect, &note.reason))) {
                    self.report(diagnostic.clone());
                }
            }
        }
        self.assumptions(rules);
        self.prerequisites(rules);
        let mut sums: Vec<_> = sharing.into_iter().collect();
        sums.sort_by_key(|(cause, positions)| (std::cmp::Reverse(positions.len()), *cause));
        for ((effect, reason), positions) in sums {
            let code = if effect == Effect::Remark { Code::Caveat } else { Code::Approximate };
            let (note, count, first) =
                (Note::new(effect, reason), positions.len(), &rules[positions[0]].path);
            self.report(Diagnostic::new(code, format!("{note} ({count} rules, such as {first})")));
        }
    }

    /// Names each default connector that has alternatives, once in a run. A sentence that several
    /// connectors share is said for the first.
    fn assumptions(&mut self, rules: &[Compiled]) {
        let compiled = rules.iter().filter(|rule| rule.query.is_some());
        for connector in compiled.flat_map(|rule| &rule.assumed) {
            if let Some(alternatives) = &connector.alternatives
                && self.said.insert(connector.name.clone())
            {
                let sentences = alternatives.split_inclusive(". ").map(str::trim);
                let new: Vec<_> = sentences.filter(|it| self.said.insert((*it).into())).collect();
                if !new.is_empty() {
                    let (name, new) = (&connector.name, new.join(" "));
                    self.note(format_args!("the queries assume {name}. {new}"));
                }
            }
        }
    }

    /// Sums up in one line what the queries need, for each kind of thing.
    fn prerequisites(&mut self, rules: &[Compiled]) {
        let mut needed = BTreeMap::<&str, BTreeSet<&str>>::new();
        for note in rules.iter().flat_map(|rule| &rule.prerequisites) {
            let names = note.subject.iter().flat_map(|subject| subject.split(", "));
            needed.entry(&note.reason).or_default().extend(names);
        }
        for (reason, names) in needed {
            let shown: Vec<_> = names.iter().take(SHOWN_NAMES).copied().collect();
            let rest = match names.len() - shown.len() {
                0 => String::new(),
                more => format!(" and {more} more, which `--format json` gives by rule"),
            };
            self.note_once(format_args!("{reason}: {}{rest}", shown.join(", ")));
        }
    }

    pub fn finish(self, outcome: anyhow::Result<()>) -> ExitCode {
        let is_closed_pipe = |error: &anyhow::Error| {
            error
                .downcast_ref::<io::Error>()
                .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
        };
        match outcome {
            Err(error) if !is_closed_pipe(&error) => {
                match error.downcast_ref::<Diagnostic>() {
                    Some(diagnostic) => print(diagnostic.styled()),
                    None => print_as("error", AnsiColor::BrightRed, format_args!("{error:#}")),
                }
                ExitCode::from(2)
            }
            _ => ExitCode::from(u8::from(self.failed)),
        }
    }
}
