//! Makes one text of several patterns, and fills what they leave open as a real value would.

use std::net::IpAddr;

use crate::ir::{Pattern, Piece};

#[derive(Clone, Copy, Default)]
pub struct Style {
    pub system: System,
    pub fill: Fill,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum System {
    #[default]
    Windows,
    Unix,
}

/// What stands for a wildcard. A realistic value can trip a filter, so there are plainer ones.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Fill {
    #[default]
    Realistic,
    Bare,
    Padded,
    /// Each test of a field gets its own member of an array.
    Apart,
}

impl System {
    pub fn of(log_source: &str) -> Self {
        let is_unix = ["linux", "macos"].iter().any(|name| log_source.starts_with(name));
        if is_unix { Self::Unix } else { Self::Windows }
    }
}

/// What a field holds, as far as its name tells.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Path,
    Registry,
    Command,
    Hashes,
    Address,
    Host,
    Url,
    UrlPath,
    Pipe,
    Account,
    Other,
}

/// The endings of field names, in lower case. The first that fits decides.
const KINDS: &[(Kind, &str)] = &[
    (Kind::Other, "originalfilename"),
    (Kind::Command, "commandline imagepath servicefilename scriptblocktext"),
    (Kind::Path, "image imageloaded filename processname processpath startmodule application"),
    (Kind::Registry, "targetobject newname"),
    (Kind::Hashes, "hashes"),
    (Kind::Address, "ip ipaddress sourceaddress destaddress clientaddress orig_h resp_h"),
    (Kind::Host, "hostname queryname cs-host"),
    (Kind::Url, "c-uri cs-uri"),
    (Kind::UrlPath, "uri-stem"),
    (Kind::Pipe, "pipename"),
    (Kind::Account, "parentuser sourceuser targetuser"),
];

/// The starts of registry paths, each with what comes before it.
const HIVES: &[(&str, &str)] = &[
    ("hk", ""),
    ("software\\", "HKLM\\"),
    ("system\\", "HKLM\\"),
    ("currentcontrolset", "HKLM\\System\\"),
    ("controlset", "HKLM\\System\\"),
    ("services\\", "HKLM\\System\\CurrentControlSet\\"),
    ("control\\", "HKLM\\System\\CurrentControlSet\\"),
    ("", "HKLM\\SOFTWARE\\"),
];

impl Kind {
    fn of(name: &str, system: System) -> Self {
        let lower = name.to_lowercase();
        let fits =
            |(_, endings): &&(Kind, &str)| endings.split(' ').any(|end| lower.ends_with(end));
        match KINDS.iter().find(fits).map_or(Kind::Other, |(kind, _)| *kind) {
            Kind::Account if system == System::Unix => Kind::Other,
            Kind::Other if name == "User" && system == System::Windows => Kind::Account,
            kind => kind,
        }
    }
}

/// A value for a field that the rule says nothing about. Different words give different values.
pub fn stand_in(name: &str, word: &str, style: Style) -> String {
    let word = if style.fill == Fill::Padded { &format!("{word}{}", name.len()) } else { word };
    match Kind::of(name, style.system) {
        // Some rules leave out the networks that are kept for documentation.
        Kind::Address if style.fill == Fill::Padded => format!("11.22.33.{}", word.len()),
        Kind::Address => format!("203.0.113.{}", word.len()),
        Kind::Hashes => format!("MD5={:032}", word.len()),
        _ if style.fill == Fill::Padded => word.into(),
        kind => complete(kind, style.system, word.into(), [true; 2]),
    }
}

/// A text that is likely to match all the patterns.
pub fn compose(name: &str, patterns: &[&Pattern], style: Style) -> String {
    let kind = Kind::of(name, style.system);
    let (mut first, mut middle, mut last) = (String::new(), Vec::new(), String::new());
    for pattern in patterns {
        let mut runs = runs(pattern);
        let end = runs.pop().unwrap_or_default();
        if runs.is_empty() {
            return end;
        }
        let start = runs.remove(0);
        middle.push(runs);
        first = if start.len() > first.len() { start } else { first };
        last = if end.len() > last.len() { end } else { last };
    }
    // A drive can only come first in a path.
    let has_drive = |runs: &Vec<String>| runs.first().is_some_and(|run| run.contains(":\\"));
    middle.sort_by_key(|runs| kind == Kind::Path && !has_drive(runs));
    let is_open = [first.is_empty(), last.is_empty()];
    let parts = [first].into_iter().chain(middle.into_iter().flatten()).chain([last]);
    let mut parts = parts.filter(|part| !part.is_empty());
    let mut text = parts.next().unwrap_or_default();
    if text.is_empty() {
        return stand_in(name, "sample", style);
    }
    for part in parts {
        text += match style.fill {
            Fill::Bare => "",
            Fill::Padded => "x",
            Fill::Realistic | Fill::Apart => glue(kind, &text, &part),
        };
        text += &part;
    }
    match style.fill {
        Fill::Bare => text,
        Fill::Padded => is_open.map(|is_open| if is_open { "x" } else { "" }).join(&text),
        Fill::Realistic | Fill::Apart => complete(kind, style.system, text, is_open),
    }
}

/// The texts between a pattern's `*`s.
fn runs(pattern: &Pattern) -> Vec<String> {
    let mut runs = vec![String::new()];
    for piece in pattern.pieces() {
        let last = runs.len() - 1;
        match piece {
            Piece::Text(text) => runs[last].push_str(text),
            Piece::One => runs[last].push('1'),
            Piece::Any => runs.push(String::new()),
        }
    }
    runs
}

/// What goes between two runs that a wildcard parts.
fn glue(kind: Kind, before: &str, after: &str) -> &'static str {
    let is_cut = before.ends_with(['\\', '/', '.']) && after.starts_with(['\\', '/', '.']);
    match kind {
        Kind::Address => "1",
        Kind::Hashes => ",",
        _ if is_cut => "sample",
        Kind::Command if !before.ends_with(' ') && !after.starts_with(' ') => " ",
        _ => "",
    }
}

/// Adds to the ends of a text that are open.
fn complete(kind: Kind, system: System, text: String, [open_start, open_end]: [bool; 2]) -> String {
    if kind == Kind::Address {
        let endings = ["", "1", ".1", "0.1", ".0.1", "0.0.1", ".0.0.1", ":1", "::1"];
        let endings = &endings[..if open_end { endings.len() } else { 1 }];
        let mut whole = endings.iter().map(|end| format!("{text}{end}"));
        return whole.find(|whole| whole.parse::<IpAddr>().is_ok()).unwrap_or(text.clone());
    }
    let before = if open_start { lead(kind, system, &text) } else { String::new() };
    let after = if open_end { tail(kind, system, &text) } else { "" };
    format!("{before}{text}{after}")
}

/// What a real value would have before the text.
fn lead(kind: Kind, system: System, text: &str) -> String {
    let under = |parent: &str, separator: char| match text.chars().next() {
        Some('.' | ' ' | ':' | '$') => format!("{parent}{separator}sample"),
        Some(first) if first == separator => parent.to_owned(),
        _ => format!("{parent}{separator}"),
    };
    let is_hex = text.bytes().all(|byte| byte.is_ascii_hexdigit());
    match (kind, system) {
        (Kind::Path, System::Unix) => under("/opt/sample", '/'),
        (Kind::Path, _) if text.starts_with(":\\") => "C".into(),
        (Kind::Path, _) if text.get(1..3) == Some(":\\") => String::new(),
        (Kind::Path, _) => under("C:\\Sample", '\\'),
        (Kind::Registry, _) => {
            let lower = text.trim_start_matches('\\').to_lowercase();
            let hive = HIVES.iter().find(|(start, _)| lower.starts_with(start));
            let parent = hive.and_then(|(_, before)| before.strip_suffix('\\'));
            parent.map(|parent| under(parent, '\\')).unwrap_or_default()
        }
        (Kind::Command, System::Unix) => under("sample", ' '),
        (Kind::Command, _) => under("sample.exe", ' '),
        (Kind::Hashes, _) => match text.len() {
            32 if is_hex => "MD5=".into(),
            40 if is_hex => "SHA1=".into(),
            64 if is_hex => "SHA256=".into(),
            _ => String::new(),
        },
        (Kind::Url, _) if text.starts_with("://") => "http".into(),
        (Kind::Url, _) if !text.starts_with("http") => under("http://sample.example", '/'),
        (Kind::UrlPath, _) => under("", '/'),
        (Kind::Pipe, _) => under("", '\\'),
        (Kind::Account, _) if text.starts_with('\\') || !text.contains('\\') => under("CORP", '\\'),
        _ if text.starts_with([' ', '.', '@']) => "sample".into(),
        _ => String::new(),
    }
}

/// What a real value would have after the text.
fn tail(kind: Kind, system: System, text: &str) -> &'static str {
    let name = text.rsplit(['\\', '/']).next().unwrap_or_default();
    match (kind, system) {
        (Kind::Path, System::Windows) if name.is_empty() => "sample.exe",
        (Kind::Path, System::Windows) if name.ends_with('.') => "exe",
        (Kind::Path, System::Windows) if !name.contains('.') => ".exe",
        (Kind::Host, _) if name.ends_with('.') => "example",
        (Kind::Host, _) if !name.contains('.') => ".example",
        _ if name.is_empty() || name.ends_with(char::is_whitespace) => "sample",
        _ => "",
    }
}
