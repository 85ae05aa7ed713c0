//! A Splunk app of scheduled searches, with settings for Enterprise Security.

mod alert;
mod archive;
mod lookups;
mod read;
mod schedule;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex::Regex;
use serde_json::{Value, json};

use self::alert::Alert;
use super::spl;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{self, DataModel, Detection, Effect, Note, Source};
use crate::pack::gather::Gathered;
use crate::pack::names::Title;
use crate::pack::rule::Rule;
use crate::pack::text::{length, one_line, shortened};
use crate::pack::{Contents, Format, Mode, Request};
use crate::workspace::parallel;

pub const FORMAT: Format = Format {
    contents,
    queries: read::queries,
    escape: conf,
    display_name,
    refusal,
    source_macro: Some(spl::macro_body),
    closer_rule_type: None,
    scheduler: schedule::SCHEDULER,
};

/// Enterprise Security allows 99, and adds up to 18 to the name of a clone.
const LONGEST_NAME: usize = 81;

/// The files of the app that templates lay out.
const LAYOUT: [&str; 4] = [
    "default/app.conf",
    "default/macros.conf",
    "default/savedsearches.conf",
    "metadata/default.meta",
];

/// The security domain of a log source that has one of these words in its name. The first wins.
const DOMAINS: [(&str, &str); 3] = [
    ("network", "dns firewall http network proxy webserver zeek"),
    ("endpoint", "linux macos windows"),
    ("access", "account auth0 okta onelogin signinlogs"),
];

/// AppInspect fails an app whose files hold this, even as a value to search for.
static BARRED: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"rm -rf|["']rm["']\s*,\s*["']-[rf]{2}["']|\|\s*runshellscript"#)
        .expect("the pattern is valid")
});

/// Why an app cannot hold a query as it is.
fn refusal(query: &str, _: &Detection) -> Option<Note> {
    if let Some(found) = BARRED.find(query) {
        let reason = "Splunk's vetting refuses an app that holds this text; \
                      exclude the rule, and save its query from `sigc compile` by hand";
        return Some(Note::new(Effect::Unsupported, reason).about(found.as_str()));
    }
    let ends_badly = |line: &str| line.trim_end().ends_with('\\');
    let reason =
        "a .conf file cannot hold a carriage return, a null, or a backslash that ends a line";
    (query.contains(['\r', '\0']) || query.lines().any(ends_badly))
        .then(|| Note::new(Effect::Unsupported, reason))
}

/// A value in a `.conf` file. A backslash that ends a line continues the value and has no
/// escape, so one of the text's own gives way to its full-width form.
fn conf(text: &str) -> String {
    let line = |line: &str| match line.trim_end().strip_suffix('\\') {
        Some(rest) => format!("{rest}＼"),
        None => line.to_owned(),
    };
    let lines: Vec<_> = text.split(['\n', '\r']).map(line).collect();
    lines.join("\\\n")
}

/// The name is a stanza's header, so it cannot hold square brackets.
fn display_name(request: &Request, title: Title) -> String {
    let text = title.text.replace('[', "(").replace(']', ")");
    let label = shortened(request.tenant.unwrap_or("sigc"), 16);
    let room = LONGEST_NAME - length(&label) - " -  - Rule".len();
    format!("{label} - {} - Rule", Title { text: &text, ..title }.fitted(room))
}

fn contents(request: &Request, gathered: &Gathered) -> Result<Contents> {
    let prefix = request.prefix();
    let app = format!("{prefix}_rules");
    let leaves = gathered.rules().filter(|it| data_model(it).is_none()).flat_map(Rule::leaves);
    let named = leaves
        .filter_map(|leaf| Some((gathered.macros.as_ref()?.name(&leaf.source), &leaf.source)));
    let sources: BTreeMap<_, _> = named.collect();
    let source = |(name, source): (String, &Source)| {
        let (definition, has_index) = (spl::macro_body(source), !source.locations.is_empty());
        let connector = source.connector.as_ref().map(|connector| &connector.name);
        json!({"name": name, "definition": definition, "has_index": has_index, "connector": connector})
    };
    let mut context = json!({
        "app": app,
        "tenant": request.tenant,
        "version": request.version,
        "mode": request.mode,
        "scheduled": request.mode != Mode::Disabled,
        "raises": request.mode != Mode::DryRun,
        "sources": sources.into_iter().map(source).collect::<Value>(),
    });
    context["searches"] =
        parallel(&Vec::from_iter(gathered.rules()), |it| search(it, &prefix)).into();
    let details = json!({"app": app, "sources": context["sources"]});
    let mut members = request.templates.render_each(&LAYOUT, context)?;
    members.extend(lookups::files(gathered));
    let archive = archive::of(&app, &members).map_err(|error| {
        Diagnostic::new(Code::InvalidValue, format!("cannot make the app's archive: {error}"))
    })?;
    let mut files = request.templates.render_each(&["macros.md"], details.clone())?;
    files.insert(format!("{app}.tar.gz"), archive);
    Ok(Contents { files, details, warnings: Vec::new() })
}

/// The data model that a rule reads in place of its source's macro.
fn data_model<'a>(rule: &'a Rule) -> Option<&'a DataModel> {
    match &rule.detection.rule {
        ir::Rule::Events(events) => spl::tstats::model(events),
        ir::Rule::Correlation(_) => None,
    }
}

fn search(rule: &Rule, prefix: &str) -> Value {
    let filter = format!("{prefix}_{}_filter", rule.names.slug);
    let [earliest, latest] = schedule::event_range(&rule.detection.rule, &rule.timing);
    // Alert actions read `$name$` as a token, and have no escape for it.
    let inert = |text: &str| text.replace('$', "＄");
    let keys: Vec<_> = rule.keys().map(|key| key.name.as_str()).collect();
    let tokens = keys.iter().filter(|key| is_plain(key));
    let tokens: Vec<_> = tokens.map(|key| format!("${key}$")).collect();
    let mut title = inert(&one_line(&rule.meta().title));
    if !tokens.is_empty() {
        title += &format!(": {}", tokens.join(", "));
    }
    let about = [Some(rule.description()), rule.credit()];
    let about: Vec<_> = about.into_iter().flatten().collect();
    // Here `[[` would open a link to an action.
    let steps = rule.response().map(|it| inert(&it).replace('[', "(").replace(']', ")"));
    let Alert { query, risk_objects: mut risk, threat_objects } = Alert::of(rule);
    // A finding is about one entity, and a threat object needs a risk object to go with.
    let entities = risk.first().map(|foremost| json!([foremost]).to_string());
    risk.extend(threat_objects.into_iter().filter(|_| entities.is_some()));
    // Suppressing by only some of the keys would hide other groups.
    let quiet = rule.quiet_time().filter(|_| tokens.len() == keys.len());
    json!({
        "id": rule.names.id.to_string(),
        "name": rule.names.display,
        "description": rule.description(),
        "query": query,
        "scheduled": rule.mode != Mode::Disabled,
        "filter_macro": filter,
        "cron": schedule::cron(rule.timing.interval, rule.names.id.as_bytes()[0]),
        "arrival": schedule::arrival(&rule.timing),
        "earliest": earliest,
        "latest": latest,
        "level": rule.level().to_string(),
        "alert_severity": rule.level() as u8 + 2,
        "suppress_period": quiet.map(|period| period.to_string()),
        "suppress_fields": if quiet.is_some() { keys.join(",") } else { String::new() },
        "annotations": json!({"mitre_attack": rule.technique_ids()}).to_string(),
        "notable_title": title,
        "notable_description": inert(&about.join("\n\n")),
        "next_steps": steps.map(|steps| json!({"version": 1, "data": steps}).to_string()),
        "security_domain": domain(rule),
        "risk": json!(risk).to_string(),
        "entities": entities,
    })
}

/// Whether a field can stand in a token and in a list with commas.
fn is_plain(field: &str) -> bool {
    field.chars().all(|c| c.is_alphanumeric() || "_.-{}".contains(c))
}

fn domain(rule: &Rule) -> &'static str {
    let leaves = rule.leaves();
    let words = || leaves.iter().flat_map(|leaf| leaf.source.name.split('_'));
    let fits = |(_, known): &&(&str, &str)| words().any(|it| known.split(' ').any(|k| k == it));
    DOMAINS.iter().find(fits).map_or("threat", |(name, _)| name)
}

#[cfg(test)]
mod tests {
    #[test]
    fn text_stays_text_in_a_conf_file() {
        assert_eq!(super::conf("a\\ \n[b]\nc\\"), "a＼\\\n[b]\\\nc＼");
    }
}
