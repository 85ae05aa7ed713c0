//! `sigc run` and `sigc test` on exact numbers, and on input that is large but within the limits.
//! A size here is one at which work that grew quadratically would abort, or take many minutes.

use serde_json::json;

use crate::support::{Project, correlation, counting, named_rule, rule};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|n| line(n) + "\n").collect()
}

#[test]
fn numbers_keep_their_digits_and_spelling() {
    let users = ["108234567890123456789", "108234567890123456790", "1.10", "1.1", "3e7"];
    let events = lines(5, |n| format!(r#"{{"timestamp":1,"k":"x","user":{}}}"#, users[n]));
    let run = |rules: String, format: &str| {
        let arguments = format!("run rule.yml -e e -f {format}");
        Project::of(rules).with("e", &events).run(&arguments).expect(0, "")
    };
    let once = "type: event_count, rules: [a], timespan: 1h, condition: {eq: 1}";
    for user in users {
        let plain = rule(&format!("user: '{user}'"));
        let text = run(plain.clone(), "text").expect(0, "1 alert ").stdout;
        assert!(text.ends_with(&format!("\"user\":{user}}}\n")), "{text}");
        assert!(run(plain, "json").stdout.contains(&format!("\"user\": {user}\n")));
        let grouped = rule("k: x") + &correlation("b", once);
        assert!(run(grouped.clone(), "text").stdout.contains(&format!("user={user} ")));
        assert!(run(grouped, "json").stdout.contains(&format!("\"user\": {user}\n")));
    }
    run(rule("user: 108234567890123456789"), "text").expect(0, "1 alert ");
    run(rule("user: 1.1"), "text").expect(0, "2 alerts");
}

#[test]
fn integers_that_round_to_one_float_stay_apart() {
    let events = r#"{"n":9223372036854775808,"a":108234567890123456790,"b":108234567890123456789}"#;
    for (items, alerts) in
        [("n: 9223372036854775807", "0 alerts"), ("a|fieldref|gt: b", "1 alert ")]
    {
        Project::of(rule(items)).with("e", events).run("run rule.yml -e e").expect(0, alerts);
    }
}

#[test]
fn a_test_file_keeps_the_spelling_of_numbers() {
    let cases = "cases: [{name: c, expect: {groups: [{user: 1.10}]}, events: [
        {at: 0s, repeat: 3, v: 0x10, user: 1.10}, {at: 0s, repeat: 2, v: 16, user: 1.1},
        {at: 0s, v: 16, user: 1.100}]}]";
    let project = Project::of(rule("v: 16") + &correlation("b", &counting("a")));
    project.with("rule.test.yml", cases).run("test rule.yml").expect(0, "");
}

#[test]
fn anchors_do_not_make_a_regex_give_up() {
    let event = json!({"cmd": "set ab ".repeat(2_000) + "mimikatz\n"}).to_string();
    for regex in [r"\bset\b.*a.*b.*c\b|\bmimikatz\b", r"s.*a.*b.*\Bc$|(katz$|x)"] {
        let project = Project::of(rule(&format!("cmd|re: '{regex}'"))).with("e", &event);
        project.run("run rule.yml -e e --strict").expect(0, "1 alert ");
    }
}

#[test]
fn a_long_list_is_looked_up() {
    const COUNT: usize = 20_000;
    // The list has the even numbers, and the events have every number.
    let check =
        |selection: &str, member: &dyn Fn(usize) -> String, value: &dyn Fn(usize) -> String| {
            Project::of(named_rule("a", &format!("listed: {selection}\ncondition: listed")))
                .with(
                    "v.yml",
                    format!(
                        "values:\n  allow_list:\n{}",
                        lines(COUNT, |n| format!("  - {}", member(2 * n)))
                    ),
                )
                .with("e", lines(COUNT, |n| json!({"f": value(n)}).to_string()))
                .run("run rule.yml -e e --values v.yml")
                .expect(0, &format!("{} alerts", COUNT / 2));
        };
    let name = |n| format!("u{n}x");
    let address = |n: usize| format!("10.{}.{}.", n / 256, n % 256);
    check("{f: '{allow_list}'}", &name, &|n| format!("U{n}X"));
    check("{f|startswith: '{allow_list}'}", &name, &|n| name(n) + "-");
    check("{f|endswith: '{allow_list}'}", &name, &|n| format!("-{}", name(n)));
    check("{f|contains: '{allow_list}'}", &name, &|n| format!("-{}-", name(n)));
    check("['{allow_list}']", &name, &|n| format!("-{}-", name(n)));
    check("{f: '{allow_list}'}", &|n| n.to_string(), &|n| n.to_string());
    check("{f|cidr: '{allow_list}'}", &|n| address(n) + "0/24", &|n| address(n) + "7");
}

#[test]
fn a_long_list_of_regexes_reads_stored_and_derived_fields() {
    let regexes = Vec::from_iter((0..1_100).map(|n| format!(r"^u{n}-\d\.example\.com$")));
    let hosts = ["u7-1.example.com", "U7-1.example.com", "u7-x.example.com", "u1100-1.example.com"];
    let events = lines(4, |n| json!({"host": hosts[n], "low": hosts[0]}).to_string());
    for (field, alerts) in [("host", "1 alert "), ("low", "2 alerts")] {
        let rule = rule(&format!("{field}|re: {}", json!(regexes)));
        let project = Project::of(rule + "sigc: {derive: {low: {lower: host}}}\n");
        project.with("e", &events).run("run rule.yml -e e").expect(0, alerts);
    }
}

#[test]
fn a_network_inside_another_hides_none_of_it() {
    let events =
        lines(4, |n| json!({"f": (["10.9.0.1", "11.0.0.1", "::1", "9.0.0.1"][n])}).to_string());
    let project = Project::of(rule("f|cidr: [10.1.0.0/16, 10.0.0.0/8, 10.0.0.0/24, '::/64']"));
    project.with("e", events).run("run rule.yml -e e").expect(0, "2 alerts");
}

#[test]
fn two_long_arrays_are_related_without_trying_each_pair() {
    let numbers = |from: usize| (from..from + 50_000).collect::<Vec<_>>();
    let mut sharing = numbers(200_000);
    sharing.push(100_007);
    let events = [numbers(200_000), sharing].map(|b| json!({"a": numbers(100_000), "b": b}));
    for modifier in ["", "|contains", "|gt"] {
        Project::of(rule(&format!("a|fieldref{modifier}: b")))
            .with("e", lines(2, |n| events[n].to_string()))
            .run("run rule.yml -e e")
            .expect(0, "1 alert ");
    }
}

#[test]
fn an_event_whose_arrays_multiply_too_far_is_left_out_aloud() {
    let keys = "type: value_count, rules: [a], timespan: 5m, condition: {field: url, gte: 3}";
    let project = Project::of(rule("k: x") + &correlation("b", keys));
    let event = |users: usize, urls: usize| {
        let (users, urls) = (Vec::from_iter(0..users), Vec::from_iter(0..urls));
        json!({"timestamp": 1, "k": "x", "user": users, "url": urls})
    };
    let cases =
        json!({"cases": [{"name": "c", "events": [event(200, 200)], "expect": {"groups": []}}]});
    let project = project
        .with("e", format!("{}\n{}\n{}", event(1, 20_000), event(30_000, 30_000), event(2, 3)))
        .with("rule.test.yml", cases.to_string());
    project
        .run("run rule.yml -e e")
        .expect(0, "left out 1 matching event whose arrays give too many combinations, the first on line 2")
        .expect(0, "2 alerts");
    project.run("test rule.yml").expect(1, "the arrays of event 1 give too many combinations");
}

#[test]
fn a_long_key_over_many_values_is_refused() {
    let event = json!({"k".repeat(1 << 20): vec![json!({"a": 1}); 100_000]});
    let project = Project::of(rule("a: 1")).with("e", format!("{event}\n{{\"a\":1}}"));
    project.run("run rule.yml -e e").expect(0, "e:1: the dotted names").expect(0, "1 alert ");
}

#[test]
fn a_long_regex_compiles_on_every_target() {
    let optional = "-?".repeat(10_000);
    let project = |regex: &str| Project::of(rule(&format!("a|re: '{regex}'")));
    for regex in [format!(r"x\b{optional}y"), format!("x${optional}y?$")] {
        for target in ["splunk", "sentinel", "esql", "qradar"] {
            let outcome = project(&regex).run(&format!("compile -t {target} rule.yml -f json"));
            let query = &outcome.expect(0, "").column("query")[0];
            assert!((1..100_000).contains(&query.len()), "{target}");
        }
    }
    let word_edge = project(&format!(r"x\b{optional}y"));
    word_edge.run("compile -t esql rule.yml").expect(0, "may over-report");
    word_edge.run("compile -t eql rule.yml").expect(1, "at most 1,000 characters");
    project(&format!("[{}]", "[:".repeat(200_000))).run("compile -t splunk rule.yml").expect(0, "");
    project(&"a".repeat(2 << 20)).run("compile -t splunk rule.yml").expect(1, "at most 1 MiB");
}

/// Together the cases hold 1.2 GB, which is more than the address space that the run is given.
#[test]
#[cfg(target_os = "linux")]
fn test_cases_are_run_one_at_a_time() {
    let text = "x".repeat(100_000);
    let case =
        "  - {name: c, events: [{repeat: 1000, event: {b: [{c: *text}]}}], expect: {matches: []}}";
    let first = format!("  - {{name: &text {text}, events: [], expect: {{matches: []}}}}");
    let cases = format!("cases:\n{first}\n{}", lines(12, |_| case.into()));
    let project = Project::of(rule("a: 1")).with("rule.test.yml", cases);
    let mut command = std::process::Command::new("sh");
    command.args([
        "-c",
        r#"ulimit -v 1000000; exec "$0" test rule.yml"#,
        env!("CARGO_BIN_EXE_sigc"),
    ]);
    command.current_dir(project.path()).env("RAYON_NUM_THREADS", "2");
    let outcome = crate::support::Outcome::of(&mut command).expect(0, "");
    assert!(outcome.stdout.ends_with("13 passed, 0 failed\n"));
}

#[test]
fn a_case_that_repeats_a_large_event_is_refused() {
    for (value, what) in [(json!("x".repeat(100_000)), "bytes"), (json!(vec![1; 1_000]), "values")]
    {
        let events = json!([{"repeat": 100_000, "a": value}]);
        let cases = json!({"cases": [{"name": "c", "events": events, "expect": {"matches": []}}]});
        let project = Project::of(rule("a: 1")).with("rule.test.yml", cases.to_string());
        project.run("test rule.yml").expect(1, &format!("{what} in the events of a case"));
    }
}

#[test]
fn a_long_failure_shows_the_difference_first() {
    let expected: Vec<_> = (1..100).collect();
    let case =
        json!({"name": "c", "events": [{"repeat": 100, "a": 1}], "expect": {"matches": expected}});
    let project =
        Project::of(rule("a: 1")).with("rule.test.yml", json!({"cases": [case]}).to_string());
    project.run("test rule.yml").expect(1, "actual:   [100, 1, 2,").expect(1, "49, and 50 more]");
}

#[test]
fn no_text_of_an_event_reaches_the_terminal_raw() {
    let active = ['\u{1b}', '\u{7}', '\u{7f}', '\u{9b}', '\u{202e}', '\u{2028}'];
    let text = String::from_iter(active);
    let event = json!({"timestamp": 1, "k": "x", "user": text, text.clone(): 1});
    let cases = r#"cases: [{name: c, expect: {groups: []}, events:
        [{at: 0s, repeat: 3, k: x, user: "\e\a\x7f\x9b\u202e\u2028"}]}]"#;
    let project = Project::of(rule("k: x"))
        .with("both.yml", rule("k: x") + &correlation("b", &counting("a")))
        .with("both.test.yml", cases)
        .with("e", lines(3, |_| event.to_string()) + &text);
    for command in
        ["run rule.yml -e e", "run both.yml -e e", "run both.yml -e e -f json", "test both.yml"]
    {
        let outcome = project.run(command);
        let shown = outcome.stdout + &outcome.stderr;
        assert!(shown.contains("user") && !shown.contains(active), "{command}: {shown:?}");
    }
    let outcome = project.run("run rule.yml -e e -f json");
    assert!(!outcome.stdout.contains(active));
    assert_eq!(outcome.json()[0]["event"], event);
}
