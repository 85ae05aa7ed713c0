//! `sigc run` gives each rule the events of its log source, under the rule's own field names.

use std::collections::BTreeSet;
use std::fs;

use serde_json::{Value, json};

use crate::support::{Outcome, Project, corpus};

const SYSMON: &str = "Microsoft-Windows-Sysmon/Operational";
const WHOAMI: &str = r"C:\Windows\System32\whoami.exe";
const PROCESS: &str = "product: windows, category: process_creation";
const IMAGE: &str = r"{Image|endswith: '\whoami.exe'}";

fn rule(name: &str, log_source: &str, selection: &str) -> String {
    let detection = format!("detection: {{s: {selection}, condition: s}}");
    format!("---\ntitle: {name}\nname: {name}\nlogsource: {{{log_source}}}\n{detection}\n")
}

fn run(rules: &str, events: &[Value], options: &str) -> Outcome {
    let events: String = events.iter().map(|event| format!("{event}\n")).collect();
    let project = Project::of(rules).with("events", events);
    project.run(&format!("run rule.yml -e events -f json {options}")).expect(0, "")
}

#[test]
fn a_registry_event_fires_no_rule_of_another_log_source() {
    let rules = rule("process", PROCESS, IMAGE)
        + &rule("cisco", "product: cisco, service: aaa", "[delete]")
        + &rule("unlogged", "product: windows, category: file_access", IMAGE)
        + &rule("registry", "product: windows, category: registry_delete", IMAGE);
    let events =
        [json!({"Channel": SYSMON, "EventID": 12, "EventType": "DeleteKey", "Image": WHOAMI})];
    let outcome = run(&rules, &events, "").expect(0, "1  Windows event log");
    assert_eq!(outcome.column("title"), ["registry"]);
    outcome.expect(0, "3 rules saw no event of the right log source: `process` and 2 more");
    assert_eq!(run(&rules, &events, "--without-pipeline").column("title").len(), 4);
    assert_eq!(
        run(&rules, &events, "-p sysmon").column("title"),
        ["cisco", "unlogged", "registry"]
    );
}

#[test]
fn an_event_that_is_not_recognised_goes_to_every_rule() {
    let rules = rule("process", PROCESS, IMAGE) + &rule("own", "product: ours", IMAGE);
    let events =
        [json!({"Image": WHOAMI}), json!({"Channel": SYSMON, "EventID": 1, "Image": WHOAMI})];
    let outcome = run(&rules, &events, "").expect(0, "1  not recognised");
    assert_eq!(outcome.column("title"), ["process", "process", "own"]);
}

#[test]
fn a_process_rule_reads_each_form_of_its_event() {
    let xml = format!(
        r#"<DataItem><EventData><Data Name="Image">{WHOAMI}</Data></EventData></DataItem>"#
    );
    let rules = rule("process", PROCESS, IMAGE)
        + &rule("file", "product: windows, category: file_event", IMAGE)
        + &rule("linux", "product: linux, category: process_creation", IMAGE);
    let process = json!({"executable": WHOAMI});
    for event in [
        json!({"Channel": "Security", "EventID": 4688, "NewProcessName": WHOAMI}),
        json!({"event": {"code": "1"}, "winlog": {"channel": SYSMON, "event_id": "1"}, "process": process}),
        json!({"event": {"code": "4688"}, "winlog": {"channel": "Security"}, "process": process}),
        json!({"data_stream": {"dataset": "endpoint.events.process"}, "host": {"os": {"type": "windows"}},
            "event": {"action": "start"}, "process": process}),
        json!({"Type": "SecurityEvent", "Channel": "Security", "EventID": 4688, "NewProcessName": WHOAMI}),
        json!({"Type": "WindowsEvent", "Channel": SYSMON, "EventID": 1, "EventData": {"Image": WHOAMI}}),
        json!({"Type": "Event", "EventLog": SYSMON, "Source": "Microsoft-Windows-Sysmon", "EventID": 1, "EventData": xml}),
        json!({"Type": "DeviceProcessEvents", "ActionType": "ProcessCreated", "FolderPath": WHOAMI}),
    ] {
        for options in ["", "-p default"] {
            let outcome = run(&rules, std::slice::from_ref(&event), options);
            assert_eq!(outcome.column("title"), ["process"], "{event}\n{}", outcome.stderr);
        }
    }
}

#[test]
fn providers_events_are_read_under_the_rules_names() {
    let cases = [
        (
            "product: azure, service: signinlogs",
            "{ResultType: 50053}",
            json!({"category": "SignInLogs", "resultType": "50053", "properties": {"id": "1"}}),
        ),
        (
            "product: auth0",
            "{data.type: fp}",
            json!({"date": "2026-03-10T10:00:00.000Z", "type": "fp", "user_name": "ann", "log_id": "1"}),
        ),
        (
            "product: okta, service: okta",
            "{eventtype: zone.delete}",
            json!({"eventType": "zone.delete", "legacyEventType": null}),
        ),
        (
            "product: aws, service: cloudtrail",
            "{eventName: StopLogging}",
            json!({"eventSource": "cloudtrail.amazonaws.com", "eventName": "StopLogging"}),
        ),
        ("product: zeek, service: rdp", "{src_port: 9}", json!({"_path": "rdp", "id.orig_p": 9})),
        (
            "product: zeek, service: smtp",
            "{id.resp_p: 9}",
            json!({"ts": 1, "uid": "C", "helo": "a", "id_resp_p": 9}),
        ),
        (
            "product: zeek, service: dns",
            "{src_port: 9}",
            json!({"ts": 1, "uid": "C", "trans_id": 4, "id.orig_p": 9}),
        ),
        (
            "product: linux, service: sshd",
            "[denied]",
            json!({"host": "a", "program": "sshd", "message": "denied"}),
        ),
        (
            "product: linux, service: cron",
            "[denied]",
            json!({"host": "a", "program": "CRON", "message": "denied"}),
        ),
    ];
    let rules = cases.iter().enumerate().map(|(n, case)| rule(&format!("r{n}"), case.0, case.1));
    let outcome = run(&rules.collect::<String>(), &cases.clone().map(|case| case.2), "");
    let wanted: Vec<_> = (0..cases.len()).map(|n| format!("r{n}")).collect();
    assert_eq!(outcome.column("title"), wanted, "{}", outcome.stderr);
}

#[test]
fn one_correlation_counts_the_events_of_several_forms() {
    let rules = rule("process", PROCESS, IMAGE)
        + "---\ntitle: Twice\ncorrelation: {type: event_count, rules: [process], group-by: [Image], \
           timespan: 5m, condition: {gte: 2}}\n";
    let time = "2026-03-10T10:00:00Z";
    let events = [
        json!({"timestamp": time, "Channel": SYSMON, "EventID": 1, "Image": WHOAMI}),
        json!({"timestamp": time, "Channel": SYSMON, "EventID": 13, "Image": WHOAMI}),
        json!({"timestamp": time, "Channel": "Security", "EventID": 4688, "NewProcessName": WHOAMI}),
    ];
    let alerts = run(&rules, &events, "").json();
    assert_eq!(alerts[0]["group"], json!({"Image": WHOAMI}));
    assert_eq!(alerts[0]["measures"], json!({"event_count": 2}));
}

/// The alerts of the whole corpus on some of the public logs.
fn corpus_alerts(logs: &[String]) -> Vec<Value> {
    let project = Project::new();
    let mut command = project.command("run -f json");
    command.arg(corpus("sigmahq"));
    logs.iter().for_each(|log| _ = command.arg("-e").arg(corpus("../logs").join(log)));
    Outcome::of(&mut command).json().as_array().unwrap().clone()
}

/// A part of the log source of an alert's rule, read from the rule's file.
fn log_source(alert: &Value, part: &str) -> String {
    let text = fs::read_to_string(alert["path"].as_str().unwrap()).unwrap();
    let lines = text.lines().skip_while(|line| !line.starts_with("logsource:")).skip(1);
    let mut lines = lines.take_while(|line| line.starts_with(' '));
    let value = lines.find_map(|line| line.trim().strip_prefix(part)?.strip_prefix(':'));
    value.and_then(|it| it.split_whitespace().next()).unwrap_or_default().to_owned()
}

/// Whether a Windows event is of the log source of the rule that it fired. The pairs are written
/// from Sysmon's and Windows' own numbering, and share nothing with the pipelines.
fn is_own_windows_event(alert: &Value) -> bool {
    let channel = alert["event"]["Channel"].as_str().unwrap().to_lowercase();
    let id = alert["event"]["EventID"].to_string().replace('"', "");
    let ids: &[&str] = match log_source(alert, "category").as_str() {
        "" => {
            let service = log_source(alert, "service");
            return log_source(alert, "product") == "windows" && channel.contains(&service);
        }
        "process_creation" if channel == "security" => return id == "4688",
        "process_creation" => &["1"],
        "network_connection" => &["3"],
        "image_load" => &["7"],
        "create_remote_thread" => &["8"],
        "process_access" => &["10"],
        "file_event" => &["11"],
        "registry_add" | "registry_delete" => &["12"],
        "registry_set" => &["13"],
        "registry_event" => &["12", "13", "14"],
        "pipe_created" => &["17", "18"],
        "dns_query" => &["22"],
        "file_delete" => &["23"],
        _ => &[],
    };
    log_source(alert, "product") == "windows" && channel.contains("sysmon") && ids.contains(&&*id)
}

#[test]
#[ignore = "needs SIGC_CORPUS"]
fn the_whole_corpus_fires_each_recordings_rule_and_no_other_log_sources() {
    let files = fs::read_dir(corpus("../logs/recordings")).unwrap().map(|it| it.unwrap().path());
    let files: Vec<_> = files.collect();
    for extension in ["evtx", "json"] {
        let own = files.iter().filter(|path| path.extension().unwrap() == extension);
        let logs: Vec<_> = own.clone().map(|path| path.display().to_string()).collect();
        assert_eq!(logs.len(), 139);
        let alerts = corpus_alerts(&logs);
        for path in own {
            let events = sigc::testing::events_in(&fs::read(path).unwrap());
            let rule = path.with_extension("yml");
            let is_own = |alert: &Value| {
                std::path::Path::new(alert["path"].as_str().unwrap()).file_name()
                    == rule.file_name()
                    && events
                        .iter()
                        .any(|it| it.body["TimeCreated"] == alert["event"]["TimeCreated"])
            };
            assert!(alerts.iter().any(is_own), "{} is silent", path.display());
        }
        let strays: Vec<_> = alerts.iter().filter(|alert| !is_own_windows_event(alert)).collect();
        assert!(strays.is_empty(), "{strays:#?}");
    }
}

#[test]
#[ignore = "needs SIGC_CORPUS"]
fn each_public_sample_fires_its_own_rules() {
    let cases: [(&str, &str, &[&str]); 12] = [
        (
            "cloudtrail_records.json",
            "aws",
            &["AWS CloudTrail Important Change", "AWS VPC Flow Logs Deleted"],
        ),
        // A file event of this sample fits the rule too, and must not fire it.
        ("splunk_sysmon.csv", "windows", &["Non Interactive PowerShell Process Spawned"]),
        ("m365_audit.csv", "m365", &["Disabling Multi Factor Authentication"]),
        ("otrf_nxlog_windows.ndjson", "windows", &["Detected Windows Software Discovery"]),
        ("auditd_dd.log", "linux", &["Binary Padding - Linux"]),
        ("zeek_dce_rpc.ndjson", "zeek", &[]),
        ("zeek_dns.log", "zeek", &[]),
        ("okta.ndjson", "okta", &[]),
        ("auth0.ndjson", "auth0", &[]),
        ("gcp_audit.ndjson", "gcp", &[]),
        ("github_audit.ndjson", "github", &[]),
        ("google_workspace.ndjson", "gcp", &[]),
    ];
    let mut faults = BTreeSet::new();
    let all = corpus_alerts(&cases.map(|(log, ..)| log.to_owned()));
    for (log, product, wanted) in cases {
        let events = sigc::testing::events_in(&fs::read(corpus("../logs").join(log)).unwrap());
        // These two samples hold a few made-up events, with no actor, that nothing could recognise.
        let is_real = |it: &&sigc::testing::Event| {
            !matches!(product, "okta" | "github") || it.body.contains_key("actor")
        };
        let events: Vec<_> = events.iter().filter(is_real).collect();
        let is_here =
            |alert: &&Value| events.iter().any(|it| alert["event"].as_object() == Some(&it.body));
        let alerts: Vec<_> = all.iter().filter(is_here).collect();
        for title in wanted {
            if !alerts.iter().any(|alert| alert["title"] == *title) {
                faults.insert(format!("{log} does not fire {title}"));
            }
        }
        for alert in alerts {
            let is_own = match (product, log_source(alert, "product")) {
                ("windows", _) => is_own_windows_event(alert),
                ("zeek", own) if own.is_empty() => {
                    alert["event"]["_path"] == log_source(alert, "category")
                }
                ("zeek", own) => {
                    own == product && alert["event"]["_path"] == log_source(alert, "service")
                }
                (_, own) => own == product,
            };
            if !is_own || alert["title"].as_str().unwrap().contains("Remote Thread") {
                faults.insert(format!("{log} fires {}", alert["title"]));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
