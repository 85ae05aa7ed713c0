//! Sigma 1's aggregations and collections. `tests/execution` compares their alerts.

use crate::support::{Project, correlation, named_rule};

fn piped(rest: &str) -> String {
    named_rule("a", &format!("s: {{x: 1}}\nt: {{x: 2}}\ncondition: s | {rest}"))
}

#[test]
fn the_modern_form_that_check_shows_gives_the_same_query() {
    for rest in ["count() by user > 2", "count(host) by user, ip >= 2", "min(n) < 2", "avg(n) = 2"]
    {
        let old = piped(&format!("{rest}\ntimeframe: 5m")).replace("name: a", "name: base_rule");
        let project = Project::of(&old);
        let shown = project.run("check rule.yml");
        let shown = shown.stdout + &shown.stderr;
        let keys = ["type:", "rules:", "group-by:", "timespan:", "condition: {"];
        let line = |key| shown.lines().map(str::trim).find(|it| it.starts_with(key)).unwrap();
        let modern = named_rule("base_rule", "s: {x: 1}\ncondition: s")
            + &format!("---\ntitle: Rule a\ncorrelation: {{{}}}", keys.map(line).join(", "));
        assert_eq!(project.queries("rule.yml"), Project::of(modern).queries("rule.yml"));
    }
}

#[test]
fn check_counts_rules_as_they_are_written() {
    let other = piped("near t\ntimeframe: 5m").replace("name: a", "name: b").replace("Rule a", "B");
    let project = Project::of(piped("count() by user > 2\ntimeframe: 5m")).with("b.yml", other);
    project.run("check rule.yml b.yml").expect(0, "checked 2 rules");
    let collection = "action: global\ntitle: T\ndetection: {condition: s}\n\
                      ---\nlogsource: {product: a}\ndetection: {s: {x: 1}}\n\
                      ---\naction: repeat\nlogsource: {product: b}";
    Project::of(collection).run("check rule.yml").expect(0, "checked 2 rules");
}

#[test]
fn without_a_timeframe_the_window_is_the_searched_range() {
    let project = Project::of(piped("count() by user > 2"));
    project.run("compile -t splunk rule.yml").expect(0, "the whole searched range");
    let timed = Project::of(piped("count() by user > 2\ntimeframe: 24h"));
    assert_eq!(project.queries("rule.yml"), timed.queries("rule.yml --window range"));
    let tuned = project.with("v.yml", "rules: {a: {timespan: 24h}}");
    assert_eq!(tuned.queries("rule.yml --values v.yml"), timed.queries("rule.yml"));
}

#[test]
fn run_counts_over_the_timeframe() {
    let event =
        |minute| format!(r#"{{"timestamp":"2026-01-01T00:{minute}:00Z","x":1,"user":"ann"}}"#);
    let alerts = |timeframe: &str| {
        let project = Project::of(piped(&format!("count() by user > 2{timeframe}")))
            .with("e.jsonl", [10, 20, 30].map(event).join("\n"));
        project.run("run rule.yml --events e.jsonl").stdout.contains("ann")
    };
    assert_eq!(["\ntimeframe: 5m", "\ntimeframe: 20m", ""].map(alerts), [false, true, true]);
}

#[test]
fn a_reference_means_the_aggregation_and_a_filter_reaches_all_its_rules() {
    let above = correlation("b", "type: event_count, rules: [a], timespan: 1h, condition: {gt: 1}");
    let queries =
        Project::of(piped("count() by user > 77\ntimeframe: 5m") + &above).queries("rule.yml");
    assert!(queries.len() == 1 && queries[0].contains("77"), "{queries:?}");
    let unbounded = Project::of(piped("count() by user > 77") + &above);
    unbounded.run("compile -t splunk rule.yml").expect(1, "needs a `timeframe`");
    let filter = "---\ntitle: F\nfilter: {rules: [a], f: {user: robot}, condition: not f}";
    let project = Project::of(piped("near t\ntimeframe: 5m") + filter).with(
        "e.jsonl",
        r#"{"timestamp":"2026-01-01T00:00:00Z","x":1,"user":"ann"}
{"timestamp":"2026-01-01T00:00:01Z","x":2,"user":"robot"}"#,
    );
    let alerts = |project: &Project| project.run("run rule.yml --events e.jsonl").stdout;
    let filtered = alerts(&project);
    let unfiltered = alerts(&project.with("rule.yml", piped("near t\ntimeframe: 5m")));
    assert!(unfiltered.contains("rule_count") && !filtered.contains("rule_count"), "{unfiltered}");
}

#[test]
fn a_bad_aggregation_is_explained() {
    for (rest, message) in [
        ("", "this is no aggregation"),
        ("count() > 1 | count() > 2", "this is no aggregation"),
        ("cont() > 1", "did you mean `count`?"),
        ("sum() > 1", "needs one field"),
        ("count() > many", "expected a number"),
        ("near u", "no selection named `u`"),
        ("near not t", "needs a `timeframe`"),
    ] {
        Project::of(piped(rest)).run("compile -t splunk rule.yml").expect(1, message);
    }
}

#[test]
fn global_keys_add_up_until_a_reset_and_repeat_changes_the_last_rule() {
    let documents = [
        "action: global\ntitle: T\nlogsource: {product: demo}\nsigc: {params: {n: {default: 1}}}",
        "action: global\ndetection: {s: {a: '{n}'}, condition: s}",
        "detection: {s: {b: 2}}",
        "action: repeat\ndetection: {s: {b: 3}}",
        "action: reset",
        "title: U\nlogsource: {product: demo}\ndetection: {s: {c: 4}, condition: s}",
    ];
    let queries = Project::of(documents.join("\n---\n")).queries("rule.yml");
    assert_eq!(queries, ["b=2 a=1", "b=3 a=1", "c=4"]);
}
