//! `sigc.yml` governs the folders beneath it.

use crate::support::{FAILURES, Outcome, Project, correlation, counting, named_rule};

fn nested() -> Project {
    Project::new()
        .with(".git/HEAD", "")
        .with("detections/sigc.yml", "paths: [rules]\nvalues: [values.yml]\n")
        .with("detections/values.yml", "values: {max: 57}")
        .with("detections/rules/rule.yml", FAILURES)
}

fn run_in(project: &Project, folder: &str, arguments: &str) -> Outcome {
    Outcome::of(project.command(arguments).current_dir(project.path().join(folder)))
}

#[test]
fn results_do_not_depend_on_the_current_folder() {
    let project = nested();
    let top = run_in(&project, "detections", "compile -t splunk -f json").expect(0, "").stdout;
    assert!(top.contains(">=57"));
    for path in ["", ".", "rule.yml", "../rules/rule.yml"] {
        let command = format!("compile -t splunk -f json {path}");
        assert_eq!(run_in(&project, "detections/rules", &command).stdout, top);
    }
    run_in(&project, "detections/rules", "check").expect(0, "checked 2 rules");
    run_in(&project, "detections/rules", "pack -t splunk").expect(0, "packs/splunk: 1 rule");
    run_in(&project, "detections", "pack -t splunk --check").expect(0, "");
}

#[test]
fn arguments_start_at_the_current_folder() {
    let pipeline = "transformations: [{type: set_state, key: index, val: mine}]";
    let project = nested()
        .with("detections/work/v.yml", "values: {max: 58}")
        .with("detections/work/default/unrelated.txt", "")
        .with("detections/work/p.yml", pipeline);
    let command = "compile -t splunk --values v.yml -p default -p p.yml -o out.spl";
    run_in(&project, "detections/work", command).expect(0, "");
    let query = project.read("detections/work/out.spl");
    assert!(query.contains(">=58") && query.contains("mine"), "{query}");
    run_in(&project, "detections/work", "init").expect(0, "");
    assert!(project.path().join("detections/work/sigc.yml").exists());
}

#[test]
fn the_search_stops_at_the_root_of_the_repository() {
    let project = nested().with("detections/other/.git/HEAD", "");
    run_in(&project, "detections/other", "list rules").expect(0, "built-in library");
}

#[test]
fn the_hook_finds_the_settings_of_each_file() {
    let project = nested();
    project.run("check --changed detections/values.yml").expect(0, "checked 2 rules");
    let project = project.with("detections/values.yml", "values: {max: banana}");
    let outcome = project.run("check --changed detections/values.yml").expect(1, "`detections`");
    assert!(outcome.stdout.contains("E023"));
    let (correlation, _) = FAILURES.split_once("---").unwrap();
    nested().with("detections/rules/rule.yml", correlation).run("check --changed").expect(1, "");
}

#[test]
fn files_outside_a_project_do_not_judge_its_rules() {
    // Without `sigc.yml`, the reference to a rule of the library leads nowhere.
    let above = correlation("b", &counting("auth0_refresh_token_many_user_agents"));
    let settings = "paths: [rules]\nlibrary: true\ntenants: {a: {target: esql}}";
    let project = Project::new()
        .with(".git/HEAD", "")
        .with("ci.yml", "jobs: {}")
        .with("stray.yml", named_rule("stray", "s: {x: 2}\ncondition: s"))
        .with("detections/sigc.yml", settings)
        .with("detections/rules/above.yml", above);
    project.run("check --changed ci.yml").expect(0, "checked 0 rules");
    project.run("check --changed ci.yml --tenant a").expect(0, "checked 0 rules");
    project.run("test --changed ci.yml stray.yml").expect(0, "");
    project.run("check --changed stray.yml").expect(0, "checked 1 rule:");
    let broken = project.with("detections/rules/above.yml", correlation("b", &counting("absent")));
    let outcome = broken.run("check --changed .").expect(1, "1 error");
    assert!(outcome.stdout.contains("--> rules/above.yml"), "{}", outcome.stdout);
}
