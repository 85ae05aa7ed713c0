//! The content extension: a zip file that installs rules and regex properties.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{Cursor, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipWriter};

use super::counter::Counter;
use super::engine::EngineRule;
use super::evidence::Shape;
use crate::backends::qradar::log_source_types;
use crate::diagnostic::Result;
use crate::pack::text::shortened;
use crate::pack::{Request, pretty};
use crate::workspace::parallel;

const OLDEST_VERSION: &str = "7.4.0";
/// QRadar knows an item by its uuid, and gives it a number of its own. These stay clear of those.
pub const FIRST_NUMBER: usize = 900_001;
/// How much of a filter the wizard's sentence shows.
const LONGEST_LABEL: usize = 1000;
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_');

pub struct Extension<'a> {
    pub request: &'a Request<'a>,
    pub rules: Vec<EngineRule<'a>>,
    pub properties: Vec<Value>,
}

/// XML cannot hold most control characters, even as references, and a reader changes the others
/// unless they are references.
pub fn xml(text: &str) -> String {
    let is_barred = |c| matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}');
    let text = quick_xml::escape::escape(text.replace(is_barred, " "));
    text.replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;")
}

impl Extension<'_> {
    fn id(&self) -> String {
        format!("{}_rules", self.request.prefix())
    }

    pub fn file(&self) -> String {
        format!("{}.zip", self.id())
    }

    pub fn archive(&self) -> Result<Vec<u8>> {
        let templates = self.request.templates;
        let numbered: Vec<_> = self.rules.iter().zip(FIRST_NUMBER..).collect();
        let rules = parallel(&numbered, |&(rule, number)| {
            let data = templates.render("rule.xml", settings(rule, number))?;
            let uuid = rule.rule.names.id.to_string();
            Ok(json!({"number": number, "uuid": uuid, "data": STANDARD.encode(data)}))
        });
        let mut context = json!({"properties": self.properties});
        context["rules"] = rules.into_iter().collect::<Result<_>>()?;
        let members = [
            ("manifest.txt".into(), pretty(&self.manifest())),
            (format!("{}.xml", self.id()), templates.render("content.xml", context)?),
        ];
        Ok(zipped(&members).expect("a zip file in memory takes any two members"))
    }

    fn manifest(&self) -> Value {
        let tenant = self.request.tenant.map(|it| format!(" for {it}")).unwrap_or_default();
        let [known, untested] = [true, false].map(|wanted| {
            let shapes = self.shapes().filter(|it| it["follows_export"] == wanted);
            Vec::from_iter(shapes.filter_map(|it| it["part"].as_str().map(String::from))).join("; ")
        });
        let description = format!(
            "Sigma rules, compiled by sigc. Modelled on an export from a console: {known}. \
             Untested: {untested}."
        );
        let manifest = json!({
            "version": self.request.version,
            "min_qradar_version": OLDEST_VERSION,
            "authored_by": "sigc",
            "authored_by_email": "sigc",
            "package_size": "0",
            "supported_language_set": ["en-US"],
            "extension_name": "extension.name",
            "extension_long_description": "extension.long.description",
            "locale": {"en-US": {
                "extension.name": format!("sigc rules{tenant}"),
                "extension.long.description": description,
            }},
        });
        json!({"_id": self.id(), "doc": {"extension_manifest": manifest}})
    }

    fn shapes(&self) -> impl Iterator<Item = Value> {
        let mut shapes = BTreeSet::from([Shape::Archive]);
        shapes.extend(self.rules.iter().flat_map(EngineRule::shapes));
        shapes.extend((!self.properties.is_empty()).then_some(Shape::RegexProperty));
        shapes.into_iter().map(Shape::describe)
    }

    /// What the pack's manifest and its templates say of it.
    pub fn summary(&self) -> Value {
        let counters = self.rules.iter().flat_map(|rule| &rule.counter);
        let properties = counters.clone().flat_map(Counter::properties);
        let formulas = properties.filter_map(|it| Some((&it.name, it.formula.as_ref()?)));
        let rules = self.rules.iter().map(|it| {
            json!({
                "installed_id": it.rule.names.id.to_string(),
                "installed_name": it.rule.names.display,
                "shapes": it.shapes(),
                "fidelity": it.fidelity(),
                "notes": Vec::from_iter(it.notes.iter().map(ToString::to_string)),
            })
        });
        json!({
            "file": self.file(),
            "version": self.request.version,
            "shapes": Vec::from_iter(self.shapes()),
            "counters": counters.count(),
            "regex_properties": Vec::from_iter(self.properties.iter().map(|it| &it["name"])),
            "aql_properties": BTreeMap::from_iter(formulas),
            "rules": Vec::from_iter(rules),
        })
    }
}

/// What `rule.xml.j2` sees.
fn settings(engine: &EngineRule, number: usize) -> Value {
    let rule = engine.rule;
    let differences = engine.notes.iter().map(|note| Some(format!("Note: {note}")));
    let notes = [Some(rule.description()), rule.response(), rule.credit()];
    let notes: Vec<_> = notes.into_iter().chain(differences).flatten().collect();
    let types = engine.device_types.iter().map(u32::to_string);
    let types = types.map(|id| json!({"label": log_source_types::name(&id), "name": id}));
    // The test holds its condition twice: as it is, and as the one member of a JSON array.
    let halves = [engine.filter.clone(), json!([engine.filter]).to_string()];
    let halves = halves.map(|half| utf8_percent_encode(&half, RESERVED).to_string());
    json!({
        "number": number,
        "name": rule.names.display,
        "notes": notes.join("\n\n"),
        "mode": rule.mode,
        "severity": super::severity(rule),
        "index": engine.index as u8,
        "device_types": Vec::from_iter(types),
        "filter": {"label": shortened(&engine.filter, LONGEST_LABEL), "encoded": halves.join("|")},
        "counter": engine.counter,
    })
}

fn zipped(members: &[(String, Vec<u8>)]) -> zip::result::ZipResult<Vec<u8>> {
    // Nothing comes from the clock or the platform, so the same rules give the same bytes.
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Deflated)
        .last_modified_time(DateTime::default())
        .system(System::Unix)
        .unix_permissions(0o644);
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(name.as_str(), options)?;
        archive.write_all(content)?;
    }
    Ok(archive.finish()?.into_inner())
}
