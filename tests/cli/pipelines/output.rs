//! What pipelines do to written queries: `postprocessing` and `finalizers`.

use crate::support::{Project, correlation, counting, named_rule, repository, rule};

const COMPILE: &str = "compile rule.yml -t splunk -p p.yml";
const CALCULATOR: &str = r"Image|endswith: '\calc.exe'";

fn templated(rule: &str, template: &str) -> Project {
    let step = serde_json::json!({"type": "template", "template": template});
    Project::of(rule).with("p.yml", format!("postprocessing: [{step}]"))
}

#[track_caller]
fn printed(project: &Project) -> String {
    project.run(COMPILE).expect(0, "").stdout.trim_end().to_owned()
}

/// A correlation of two rules, each of which needs commands of its own.
fn two_searches() -> String {
    let base = |name| named_rule(name, &format!("s: {{{name}|re: 'x+y'}}\ncondition: s"));
    let keys = "type: temporal, rules: [a, b], timespan: 1h";
    format!("{}---\n{}{}", base("a"), base("b").replace("demo", "other"), correlation("c", keys))
}

#[test]
fn each_type_writes_what_it_should() {
    let fixtures = repository().join("tests/fixtures/pipelines/output");
    let (calculator, shell) = (r#"Image="*\\calc.exe" User="ann""#, r#"Image="/bin/sh""#);
    for (name, part) in [
        ("embed", &*format!("index=win {calculator} | head 5\n")),
        ("simple_template", r#"| eval rule="high {east} \ d78d981a"#),
        ("template", "| table exe,User,host\nowner = blue-team\nlevel = high HIGH 4 HIGH\n"),
        ("template", "date = 01/03/2025\ntags = attack.execution,attack.t1059 "),
        ("template_file", "<search>a&lt;b high</search>"),
        ("json", r#"{"search": "Image=\"/bin/sh\"", "all": ["Image=\"/bin/sh\"", 1, "\u00e9 %Q"#),
        ("replace", r#"Image_path="*\\calc.exe""#),
        ("nest", r#"index=a Image="*\\calc.exe" User="bob""#),
        ("finalizer_concat", &format!("({calculator}) OR ({shell})\n")),
        ("finalizer_json", ",\n  \"Image=\\\"/bin/sh\\\"\"\n]\n"),
        ("finalizer_yaml", &format!("- '{calculator}'\n- '{shell}'\n")),
        ("finalizer_template", &format!("# 2 alerts for east\n1: {calculator}\n2: {shell}\nend")),
        ("finalizer_nested", r#"\"ann\";Image="#),
    ] {
        let project = Project::new();
        let mut command = project.command("compile -t splunk -p");
        command.arg(fixtures.join(format!("pipelines/{name}.yml"))).arg(fixtures.join("rules.yml"));
        let output = crate::support::Outcome::of(&mut command).expect(0, "not checked").stdout;
        assert!(output.contains(part), "{name} gives no {part:?} in\n{output}");
    }
}

#[test]
fn a_templates_text_is_the_users() {
    let project = templated(&rule(CALCULATOR), "index=endpoints {{ query }} | head 500");
    assert_eq!(printed(&project), r#"index=endpoints Image="*\\calc.exe" | head 500"#);
    let outcome = project.run(&format!("{COMPILE} -f json")).expect(0, "is not checked");
    assert_eq!(outcome.column("fidelity"), ["approximate"]);
    let unchanged = templated(&rule(CALCULATOR), "{{ query }}").run(&format!("{COMPILE} -f json"));
    assert_eq!(unchanged.column("fidelity"), ["exact"]);
}

#[test]
fn finalizers_write_each_file_and_leave_json_alone() {
    let pipeline = r##"finalizers: [{type: template, template: "# generated\n{{ queries[0] }}"}]"##;
    let project = Project::of(rule("a: 1")).with("p.yml", pipeline);
    assert_eq!(printed(&project), "# generated\na=1");
    project.run(&format!("{COMPILE} --output-dir out")).expect(0, "");
    let file = std::fs::read_dir(project.path().join("out")).unwrap().next().unwrap().unwrap();
    assert_eq!(std::fs::read_to_string(file.path()).unwrap(), "# generated\na=1\n");
    let json = project.run(&format!("{COMPILE} -f json")).expect(0, "`finalizers` do not run");
    assert_eq!(json.column("query"), ["a=1"]);
}

#[test]
fn a_template_gets_one_line_with_no_comment() {
    let rules = rule("a: 1") + &correlation("c", &counting("a"));
    for target in ["splunk", "sentinel", "esql", "qradar"] {
        let project = templated(&rules, "search = {{ query }}");
        let text = project.run(&format!("compile rule.yml -t {target} -p p.yml")).stdout;
        assert!(text.starts_with("search = ") && text.lines().count() == 1, "{text}");
        assert!(["```", "//", "/*"].iter().all(|comment| !text.contains(comment)), "{text}");
    }
    let text = printed(&templated(&rule("a: 'x  ( y'"), "index=i {{ query }}"));
    assert_eq!(text, r#"index=i a="x  ( y""#);
}

#[test]
fn search_terms_go_where_they_are_search_terms() {
    let template = "index=i ({{ query }}) host=h | head 5";
    let text = printed(&templated(&rule("a: 1, b|re: 'x+y'"), template));
    assert!(text.starts_with("index=i (a=1") && text.ends_with(") | head 5"), "{text}");
    assert!(text.contains(") host=h | where match("), "{text}");
    for (file, template) in
        [("", template), ("[c]\nsearch = ", &format!("[c]\nsearch = {template}"))]
    {
        let text = printed(&templated(&two_searches(), template));
        assert!(text.starts_with(&format!("{file}| multisearch [search")), "{text}");
        assert_eq!(text.matches("[search index=i host=h ").count(), 2, "{text}");
    }
    let project = templated(&rule("a: 1"), "Mine\n| where {{ query }}");
    let text = project.run("compile rule.yml -t sentinel -p p.yml").stdout;
    assert!(text.starts_with("Mine\n| where ") && text.matches("where").count() == 1, "{text}");
}

#[test]
fn a_query_that_cannot_take_the_text_is_refused() {
    let windows = rule(CALCULATOR).replace("demo", "windows, category: process_creation");
    let with_model = format!("{COMPILE} -p splunk_cim");
    templated(&windows, "index=i {{ query }}").run(&with_model).expect(1, "generating command");
    templated(&windows, "{{ query }} | head 5").run(&with_model).expect(0, "");
    templated(&two_searches(), r#"{{ {"search": "index=i " ~ query} | tojson }}"#)
        .run(COMPILE)
        .expect(1, "a step of their own");
    templated(&windows, "FROM logs | WHERE {{ query }}")
        .run("compile rule.yml -t esql -p p.yml")
        .expect(1, "only a condition");
}

#[test]
fn a_correlation_is_not_broken_silently() {
    let embedding = |condition| {
        let step = format!("{{type: embed, prefix: 'index=i ', rule_conditions: [{condition}]}}");
        Project::of(two_searches()).with("p.yml", format!("postprocessing: [{step}]")).run(COMPILE)
    };
    embedding("{type: logsource, product: demo}").expect(1, "differs between the base rules");
    embedding("{type: is_sigma_rule}").expect(0, "not for its correlation");
}

#[test]
fn a_pack_takes_a_query_and_no_file() {
    let pack = "pack rule.yml -t splunk -p p.yml -o out";
    let project = templated(&rule("a: 1"), "index=endpoints {{ query }}");
    project.run(pack).expect(0, "is not checked");
    let search = &crate::installed::rules(&project.path().join("out"))[0];
    assert!(search["query"].as_str().unwrap().starts_with("index=endpoints "), "{search}");
    let file = templated(&rule("a: 1"), "[{{ rule.title }}]\nsearch = {{ query }}").run(pack);
    assert!(file.code != 0 && file.stderr.contains("makes a file"), "{}", file.stderr);
    let project = Project::of(rule("a: 1")).with("p.yml", "finalizers: [{type: json}]");
    project.run(pack).expect(0, "`finalizers` do not run");
}

#[test]
fn a_self_test_and_a_survey_say_that_they_lack_postprocessing() {
    let rule = rule("a: 1").replace("demo", "windows, service: security");
    let project = templated(&rule, "index=endpoints {{ query }}");
    for command in ["selftest", "survey"] {
        let arguments = format!("{command} rule.yml -t splunk -p default");
        let plain = project.run(&arguments).expect(0, "");
        assert!(!plain.stderr.contains("postprocessing"), "{}", plain.stderr);
        let said =
            if command == "survey" { "lack what postprocessing" } else { "before postprocessing" };
        assert_eq!(project.run(&(arguments + " -p p.yml")).expect(0, said).stdout, plain.stdout);
    }
}

#[test]
fn a_template_has_limits() {
    for template in [
        "{% for a in range(9999) %}{% for b in range(9999) %}{% endfor %}{% endfor %}",
        "{% for a in range(9999) %}{{ 'x' * 99999 }}{% endfor %}",
        "{% set n = namespace(s='xx') %}{% for a in range(29) %}{% set n.s = n.s ~ n.s %}{% endfor %}",
    ] {
        templated(&rule("a: 1"), template).run(COMPILE).expect(1, "make it ");
    }
    templated(&rule("a: 1"), "{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}")
        .run(COMPILE)
        .expect(1, "recursion");
}

#[test]
fn a_pipeline_reads_only_its_own_folder() {
    let project = |pipeline: &str| {
        Project::of(rule("a: 1"))
            .with("other.txt", "other")
            .with("site/outer.j2", "{% include '../other.txt' %}")
            .with("site/p.yml", pipeline)
    };
    let compile = "compile rule.yml -t splunk -p site/p.yml";
    let template = |name| format!("finalizers: [{{type: template, path: ., template: {name}}}]");
    let list = |name| format!("transformations: [{{type: file_placeholders, path: {name}}}]");
    for pipeline in [template("../other.txt"), template("outer.j2"), list("other.txt")] {
        project(&pipeline).run(compile).expect(2, "outside the folder");
    }
    #[cfg(unix)]
    for pipeline in [template("link"), list("link")] {
        let project = project(&pipeline);
        std::os::unix::fs::symlink("../other.txt", project.path().join("site/link")).unwrap();
        project.run(compile).expect(2, "outside the folder");
    }
}
