//! The crate as its users see it. `third_party/crate_user` runs this again without the `cli` feature.

use std::fs;

use sigc::{Compiled, Compiler, Diagnostic, Effect, Fidelity, Language, Target, WindowMode};

const RULE: &str = "
title: Watched account
logsource: {product: acme}
detection:
  selection: {user|expand: '%watched%'}
  condition: selection
";

const RENAME: &str = "transformations: [{type: field_name_mapping, mapping: {user: account}}]";

/// A file in the current folder, so that nothing but the library's refusal keeps it unread.
const NEARBY: &str = "Cargo.toml";

/// A compiler that keeps the rules' own field names.
fn bare(target: Target) -> Compiler {
    Compiler::new(target).pipelines(&[]).unwrap()
}

fn compile(compiler: &Compiler, rule: &str) -> Compiled {
    let [only] = compiler.compile_text(rule).rules.try_into().unwrap();
    only
}

fn query(compiler: &Compiler, rule: &str) -> String {
    let compiled = compile(compiler, rule);
    compiled.query.unwrap_or_else(|| panic!("{:?}", compiled.notes))
}

fn assert_unread(problem: &Diagnostic) {
    assert!(problem.message().contains("text in memory cannot name a file"), "{problem}");
    assert!(problem.is_error() && problem.location().is_some(), "{problem}");
}

#[test]
fn names_parse_as_they_print() {
    for name in ["splunk", "sentinel", "elastic", "eql", "esql", "qradar"] {
        assert_eq!(name.to_uppercase().parse::<Target>().unwrap().to_string(), name);
    }
    for name in ["spl", "kql", "eql", "esql", "aql"] {
        let language: Language = name.parse().unwrap();
        assert_eq!(language.to_string(), name);
        assert_eq!(format!("{language:?}").to_lowercase(), name);
    }
    for name in ["sliding", "fixed", "range"] {
        assert_eq!(name.parse::<WindowMode>().unwrap().to_string(), name);
    }
    for name in ["exact", "approximate", "unsupported", "error"] {
        assert_eq!(name.parse::<Fidelity>().unwrap().to_string(), name);
    }
    assert_eq!("Kusto".parse(), Ok(Target::Sentinel));
}

#[test]
fn a_wrong_name_gets_a_way_forward() {
    let problem = |name: &str| name.parse::<Target>().unwrap_err().to_string();
    assert!(problem("splnuk").contains("did you mean `splunk`?"));
    assert!(problem("").contains("`splunk`, `sentinel`, `elastic`, `eql`, `esql` or `qradar`"));
    let problem = "hourly".parse::<WindowMode>().unwrap_err();
    assert_eq!(problem.message(), "unknown window mode `hourly`");
}

#[test]
fn every_target_compiles() {
    for name in ["splunk", "sentinel", "elastic", "eql", "esql", "qradar"] {
        let compiler = Compiler::new(name.parse().unwrap()).set_value("watched", "ann");
        assert!(query(&compiler, RULE).contains("ann"), "{name}");
    }
}

#[test]
fn notes_have_their_direction() {
    let effects = |target, rule: &str| {
        let compiled = compile(&Compiler::new(target).set_value("watched", "ann"), rule);
        let mut lines: Vec<_> = compiled.detailed_notes().map(ToString::to_string).collect();
        let mut expected = compiled.notes.clone();
        lines.sort();
        expected.sort();
        assert_eq!(lines, expected);
        compiled.detailed_notes().map(|note| note.effect).collect::<Vec<_>>()
    };
    assert!(effects(Target::Splunk, RULE).contains(&Effect::MayOverReport));
    assert!(effects(Target::Sentinel, RULE).contains(&Effect::MayMiss));
    assert!(effects(Target::Esql, RULE).contains(&Effect::MayDiffer));
    let counting = format!(
        "{RULE}name: seen\n---\ntitle: Many hosts\ncorrelation: {{type: value_count, rules: [seen], \
         group-by: [user], timespan: 5m, condition: {{field: host, gte: 3}}}}"
    );
    assert_eq!(effects(Target::Eql, &counting), [Effect::Unsupported]);

    let held = bare(Target::Sentinel).values_text("values: {watched: {lookup: vips}}").unwrap();
    let compiled = compile(&held, RULE);
    let set_up = compiled.detailed_notes().find(|note| note.effect == Effect::Prerequisite);
    assert_eq!(set_up.unwrap().subject.as_deref(), Some("vips"));

    let unbound = compile(&bare(Target::Splunk), RULE);
    assert_eq!((unbound.fidelity, unbound.detailed_notes().count()), (Fidelity::Error, 0));
    assert_eq!(unbound.diagnostics[0].location(), Some(("<text>", 5)));
}

#[test]
fn a_value_is_taken_as_it_is() {
    let with = |value| query(&bare(Target::Sentinel).set_value("watched", value), RULE);
    for value in ["{file: Cargo.toml}", "{lookup: vips}", "[a, b]", "'a'", "a=b", "007", "null"] {
        assert!(with(value).ends_with(&format!("\"{value}\"")), "{}", with(value));
    }
    assert!(with("a\r\n\"b").ends_with(r#""a\r\n\"b""#), "{}", with("a\r\n\"b"));
    assert_eq!(with("5"), query(&bare(Target::Sentinel).set("watched", "5").unwrap(), RULE));
}

#[test]
fn a_list_keeps_its_members_whole() {
    let with = |members: &[&str]| bare(Target::Sentinel).set_list("watched", members);
    let written = bare(Target::Sentinel).set("watched", "['a, b', '{file: Cargo.toml}']").unwrap();
    assert_eq!(query(&with(&["a, b", "{file: Cargo.toml}"]), RULE), query(&written, RULE));
    let empty = bare(Target::Sentinel).set("watched", "[]").unwrap();
    assert_eq!(compile(&with(&[]), RULE).notes, compile(&empty, RULE).notes);
}

#[test]
fn a_mistyped_or_unused_value_is_reported() {
    let rule = RULE.replace("user|expand: '%watched%'", "size|gt: '{most}'");
    let compiler = bare(Target::Splunk).set_value("most", "many").set_list("mots", &["1"]);
    let compilation = compiler.compile_text(&rule);
    assert!(compilation.rules[0].diagnostics[0].to_string().contains("not `many`"));
    assert!(compilation.warnings[0].to_string().contains("did you mean `most`?"));
}

#[test]
fn values_come_from_text() {
    let compiler = bare(Target::Splunk).values_text("values: {watched: ann}").unwrap();
    assert!(query(&compiler, RULE).contains("ann"));
    assert!(query(&compiler.set_value("watched", "bob"), RULE).contains("bob"));
    let problem = bare(Target::Splunk).values_text("values: {}\nwatched: ann").unwrap_err();
    assert_eq!(problem.location(), Some(("<values>", 2)));
}

#[test]
fn pipelines_come_from_text_and_by_name() {
    let rule = "{title: T, logsource: {product: windows, service: security}, \
                detection: {selection: {user: ann}, condition: selection}}";
    let with = |yamls: &[&str], names: &[&str]| {
        query(&Compiler::new(Target::Splunk).pipelines_text(yamls, names).unwrap(), rule)
    };
    let (alone, both) = (with(&[RENAME], &[]), with(&[RENAME], &["default"]));
    assert!(alone.contains("account=") && !alone.contains("Security"), "{alone}");
    assert!(both.contains("account=") && both.contains("Security"), "{both}");

    let again = RENAME.replace("user: account", "account: login");
    assert!(with(&[RENAME, &again], &[]).contains("login="));
    assert!(with(&[&format!("priority: 5\n{RENAME}"), &again], &[]).contains("account="));
}

#[test]
fn a_wrong_pipeline_is_an_error() {
    let problem = |yamls: &[&str], names: &[&str]| {
        Compiler::new(Target::Splunk).pipelines_text(yamls, names).unwrap_err()
    };
    assert_eq!(problem(&[RENAME, "name: x\nsteps: []"], &[]).location(), Some(("<pipeline 2>", 2)));
    assert_eq!(problem(&[], &[NEARBY]).message(), "`Cargo.toml` is not a built-in pipeline");
    assert!(problem(&[], &["ecs_auth0"]).message().contains("is for elastic"));
}

#[test]
fn text_names_no_file() {
    assert!(fs::exists(NEARBY).unwrap());
    for values in [
        format!("values: {{watched: {{file: {NEARBY}}}}}"),
        format!("rules: {{a: {{values: {{watched: {{lookup: vips, file: {NEARBY}}}}}}}}}"),
    ] {
        assert_unread(&bare(Target::Splunk).values_text(&values).unwrap_err());
    }
    for pipeline in [
        format!("vars: {{watched: {{file: {NEARBY}}}}}"),
        format!("name: a\nname: b\nvars: {{watched: {{file: {NEARBY}}}}}"),
        format!("transformations: [{{type: file_placeholders, path: {NEARBY}}}]"),
        format!("postprocessing: [{{type: template, path: ., template: {NEARBY}}}]"),
        format!("finalizers: [{{type: template, path: ., template: {NEARBY}}}]"),
    ] {
        assert_unread(&bare(Target::Splunk).pipelines_text(&[&pipeline], &[]).unwrap_err());
    }
    let rule = format!("{RULE}sigc: {{params: {{watched: {{default: {{file: {NEARBY}}}}}}}}}");
    assert_unread(&compile(&bare(Target::Splunk), &rule).diagnostics[0]);
}

#[test]
fn paths_and_set_do_read_files() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(env!("CARGO_PKG_NAME"));
    fs::create_dir_all(&folder).unwrap();
    let write = |name, text: &str| {
        fs::write(folder.join(name), text).unwrap();
        folder.join(name).to_str().unwrap().to_owned()
    };
    let list = write("users.csv", "name\nann\n");
    let step = "{type: file_placeholders, path: users.csv, format: csv, csv_column: name}";
    let compilers = [
        bare(Target::Splunk).set("watched", &format!("{{file: '{list}'}}")),
        bare(Target::Splunk).values_file(write("v.yml", "values: {watched: {file: users.csv}}")),
        bare(Target::Splunk).pipelines(&[&write("p.yml", &format!("transformations: [{step}]"))]),
    ];
    for compiler in compilers {
        let compilation = compiler.unwrap().compile_paths(&[write("rule.yml", RULE)]).unwrap();
        assert!(compilation.rules[0].query.as_ref().unwrap().contains("ann"));
    }
}
