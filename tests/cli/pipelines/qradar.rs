//! QRadar's log source types, built-in fields and custom properties.

use serde_json::{Value, json};

use crate::support::Project;

const SYSMON: &str = "product: windows, category: process_creation";

fn project(logsource: &str, items: &str) -> Project {
    let detection = format!("detection: {{selection: {{{items}}}, condition: selection}}");
    Project::of(format!("title: T\nlogsource: {{{logsource}}}\n{detection}\n"))
}

fn compiled(project: &Project, arguments: &str) -> Value {
    let run = project.run(&format!("compile -t qradar rule.yml -f json {arguments}"));
    run.expect(0, "").json()[0].clone()
}

#[track_caller]
fn assert_holds(text: &Value, part: &str) {
    assert!(text.to_string().replace("\\\"", "\"").contains(part), "no `{part}` in {text}");
}

fn properties(project: &Project, arguments: &str) -> Vec<Value> {
    project.run(&format!("pack -t qradar . -o out {arguments}")).expect(0, "");
    serde_json::from_str(&project.read("out/custom-properties.json")).unwrap()
}

#[test]
fn a_windows_query_starts_with_its_type_and_ends_with_its_channel() {
    let rule = compiled(&project(SYSMON, "OriginalFileName: a.exe"), "--strict");
    let query = rule["query"].as_str().unwrap();
    let parts = ["devicetype = 12", "\"Event ID\" = '1'", "'a.exe'", "AgentLogFile=Microsoft"];
    assert!(parts.map(|part| query.find(part).expect(query)).is_sorted(), "{query}");
    assert!(
        query.starts_with(r#"SELECT *, devicetime, "Event ID", "OriginalFileName", UTF8(payload)"#)
    );
    assert_eq!(rule["fidelity"], "exact");
    assert_holds(
        &rule["notes"],
        "`Event ID, OriginalFileName`: these custom properties have to exist",
    );
}

#[test]
fn a_note_about_a_value_is_not_given_for_a_field_that_is_only_grouped_by() {
    const SECURITY: &str = "product: windows, service: security";
    let notes = |project: &Project| compiled(project, "")["notes"].to_string();
    assert!(notes(&project(SECURITY, "EventID: 529")).contains("Server 2003"));
    assert!(notes(&project(SECURITY, "EventID: 4625, FailureReason: '%%9999'")).contains("`%%`"));

    let count = "title: C\ncorrelation: {type: event_count, rules: [failure], timespan: 1h, \
                 group-by: [TargetUserName, EventID], condition: {gte: 5}}\n---\nname: failure\n";
    let failure = project(SECURITY, "EventID: 4625").read("rule.yml");
    let grouped = notes(&Project::of(format!("{count}{failure}")));
    assert!(!grouped.contains("Server 2003") && !grouped.contains("`%%`"), "{grouped}");
}

#[test]
fn a_users_type_goes_by_name_or_id() {
    let step = "transformations: [{type: set_state, key: log_source_type, val: [Ours, 4007]}]";
    let project = project(SYSMON, "Image: a").with("p.txt", step);
    assert_holds(
        &compiled(&project, "-p default -p p.txt")["query"],
        "devicetype = 4007 OR LOGSOURCETYPENAME(devicetype) = 'Ours'",
    );
}

#[test]
fn a_property_that_nothing_defines_is_approximate_until_the_site_declares_it() {
    let step = "transformations: [{type: field_types, mapping: {verdict: string}}]";
    let project = project("category: proxy", "verdict: x").with("p.txt", step);
    let undefined = compiled(&project, "");
    assert_eq!(undefined["fidelity"], "approximate");
    assert_holds(&undefined["notes"], "`verdict`: no pipeline defines this field");
    assert_eq!(compiled(&project, "-p default -p p.txt --strict")["fidelity"], "exact");
}

#[test]
fn a_name_is_built_in_only_where_it_is_meant() {
    let step = "transformations: [{type: field_name_mapping, mapping: {who: Username}}]";
    for (logsource, items, arguments, expected) in [
        ("product: okta", "severity: WARN", "", r#"LOWER("severity Field") = 'warn'"#),
        ("product: app", "category: Device", "", r#"LOWER("category Field") = 'device'"#),
        ("product: app", "Payload: x", "--without-pipeline", r#"LOWER("Payload Field") = 'x'"#),
        ("product: app", "qid: 5", "", "qid = 5"),
        ("product: okta", "who: x", "-p default -p p.txt", "LOWER(username) = 'x'"),
    ] {
        let project = project(logsource, items).with("p.txt", step);
        assert_holds(&compiled(&project, arguments)["query"], expected);
    }
}

#[test]
fn built_in_addresses_allow_for_ipv6_and_are_never_null() {
    let firewall = |items| compiled(&project("category: firewall", items), "");
    assert_holds(
        &firewall("dst_ip|cidr: 'fc00::/7'")["query"],
        "INCIDR('fc00::/7', destinationaddress)",
    );
    assert_holds(
        &firewall("dst_ip|cidr: 8.0.0.0/8")["query"],
        "INCIDR('8.0.0.0/8', destinationip)",
    );
    assert_eq!(firewall("src_ip: null")["fidelity"], "approximate");
}

#[test]
fn names_that_differ_in_case_are_one_property_with_an_expression_for_each_type() {
    let other =
        project("product: m365", "UserAgent: x").read("rule.yml").replace("title: T", "title: U");
    let project = project("product: kubernetes", "userAgent: x").with("other.yml", other);
    let [property] = &properties(&project, "")[..] else { panic!("there is not just one") };
    let expressions = property["expressions"].as_array().unwrap().iter();
    let found =
        expressions.map(|it| json!([it["body"]["log_source_type_id"], it["body"]["expression"]]));
    assert_eq!(
        Value::from_iter(found),
        json!([[502, "/\"userAgent\""], [446, "/\"userAgent\""], [397, "/\"UserAgent\""]])
    );
    assert!(project.read("out/README.md").contains("| Microsoft Office 365 |"));
}

#[test]
fn a_users_definition_follows_its_field_into_the_pack() {
    let steps = r"transformations:
        - {type: set_state, key: log_source_type, val: Linux OS}
        - {type: define_field, regex: '\b$field=($part)', parts: {at.utc: '\S+'}}
        - {type: field_name_mapping, mapping: {at.utc: Seen}}
        - {type: field_types, mapping: {Seen: datetime}}";
    let project = project("product: app", "at.utc|hour: 3").with("p.txt", steps);
    let property = &properties(&project, "-p p.txt")[0];
    assert_eq!(property["property"]["name"], "Seen");
    assert_eq!(property["property"]["locale"], "en-US");
    assert_eq!(
        property["expressions"][0]["body"],
        json!({"log_source_type_id": 11, "regex": r"\bat\.utc=(\S+)", "capture_group": 1, "enabled": true})
    );
}

#[test]
fn a_definition_that_cannot_extract_is_refused() {
    for (keys, message) in [
        (", regex: 'a=.*'", "exactly one capturing group"),
        (", regex: '$part', parts: {a: '('}", "invalid regular expression"),
        (", regex: '(a)', json: a", "not both"),
        ("", "expected `regex`, `json` or `supplier`"),
    ] {
        let step = format!("transformations: [{{type: define_field{keys}}}]");
        let project = project("product: app", "a: x").with("p.txt", step);
        let run = project.run("compile -t qradar rule.yml -p p.txt");
        assert!(run.stderr.contains(message) && run.stderr.contains("p.txt:1"), "{}", run.stderr);
    }
}
