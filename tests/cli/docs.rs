//! Runs the examples in the README and the manual, each page in a folder of its own.
//!
//! A block that begins with `# NAME.yml` is saved under that name, as is a `jsonl` block under
//! `events.jsonl`. In a `console` block, each `$ sigc` command has to succeed and to print the lines
//! that follow it, if any do. Other programs are left to `tests/third_party/guide.py`.

use std::fs;
use std::path::Path;

use crate::support::{Outcome, Project, repository};

/// Returns how many commands it ran.
fn run_page(path: &Path) -> usize {
    let page = fs::read_to_string(path).unwrap();
    let (mut project, mut commands) = (Project::new(), 0);
    for (language, body) in blocks(&page) {
        let first = body.lines().next().unwrap_or_default();
        match (language, first.strip_prefix("# ")) {
            ("yaml", Some(name)) if name.ends_with(".yml") && !name.contains(' ') => {
                project = project.with(name, &body)
            }
            ("jsonl", _) => project = project.with("events.jsonl", &body),
            ("console", _) => {
                for example in format!("\n{body}").split("\n$ ").skip(1) {
                    let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
                    let Some(arguments) = command.strip_prefix("sigc ") else { continue };
                    let outcome = Outcome::of(project.command("").args(words(arguments)));
                    let place = format!("{}: sigc {arguments}", path.display());
                    assert_eq!(outcome.code, 0, "{place}\n{}", outcome.stderr);
                    let printed = outcome.stderr + &outcome.stdout;
                    let is_right = shows(shown, &outcome.stdout) || shows(shown, &printed);
                    assert!(shown.trim().is_empty() || is_right, "{place}\n{printed}");
                    commands += 1;
                }
            }
            _ => {}
        }
    }
    commands
}

/// Whether an example shows all that was printed, or its start and then a line of three dots.
fn shows(shown: &str, printed: &str) -> bool {
    match shown.trim_end().strip_suffix("\n...") {
        Some(start) => printed.starts_with(start),
        None => printed.trim_end() == shown.trim_end(),
    }
}

/// Each fenced block with its language. A longer fence can hold SPL's comments.
fn blocks(page: &str) -> Vec<(&str, String)> {
    let (mut lines, mut found) = (page.lines(), Vec::new());
    while let Some(opening) = lines.find(|line| line.starts_with("```")) {
        let language = opening.trim_start_matches('`');
        let fence = &opening[..opening.len() - language.len()];
        let body = lines.by_ref().take_while(|line| *line != fence);
        found.push((language, body.map(|line| format!("{line}\n")).collect()));
    }
    found
}

/// Splits at the spaces outside single quotes.
fn words(arguments: &str) -> Vec<&str> {
    let parts = arguments.split('\'').enumerate();
    parts
        .flat_map(
            |(at, part)| {
                if at % 2 == 1 { vec![part] } else { part.split_whitespace().collect() }
            },
        )
        .collect()
}

fn pages() -> Vec<std::path::PathBuf> {
    let manual =
        fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    manual.chain([repository().join("README.md")]).collect()
}

#[test]
fn the_examples_work() {
    assert!(pages().iter().map(|page| run_page(page)).sum::<usize>() >= 40);
}

#[test]
fn the_links_lead_somewhere() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    };
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        let links = prose.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("https:")) {
            let (file, section) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_section = || {
                let text = fs::read_to_string(&target).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor(line) == section)
            };
            assert!(
                target.exists() && (section.is_empty() || has_section()),
                "{}: {link}",
                page.display()
            );
        }
    }
}

#[test]
fn the_readme_lists_each_page_once() {
    let readme = fs::read_to_string(repository().join("README.md")).unwrap();
    let table = readme.split_once("## Manual").unwrap().1;
    for page in pages().iter().filter(|page| !page.ends_with("README.md")) {
        let link = format!("](docs/{})", page.file_name().unwrap().display());
        assert_eq!(table.matches(&link).count(), 1, "{link}");
    }
}
