"""Shows that the executed tests can fail: breaks an escape, a bracket and a window bound in each
emitter in turn, in a copy of the tree, and expects a test to catch each. No snapshot is consulted.
It also undoes one mapping of each connector, which the test of witnesses has to catch.

All the faults are compiled in at once, and SIGC_FAULT switches one on.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COPY = ROOT / "target/mutations"
LANGUAGES = {"spl": "splunk", "kql": "sentinel", "eql": "eql", "esql": "esql", "aql": "qradar"}

FOLDERS = {"spl": "splunk", "kql": "sentinel", "eql": "elastic", "esql": "elastic", "aql": "qradar"}

STRING = "pub fn string(text: &str) -> String {"
SPAN = "fn span(&self, span: Duration) -> String {"
OPERAND = "fn operand(&mut self, expr: &Expr, depth: Depth) {"
MAXSPAN = "let span = match detection.window {"
SHORTER = "crate::ir::Duration::from_seconds({}.seconds() - 1)"

# Pipelines are data, so each of these faults is planted by itself: a file, its text, and a wrong one.
MAPPINGS = {
    # The provider's name loses its quotes.
    "splunk": ("backends/splunk/pipelines/splunk_windows.yml", r"""'\\g<0>'""", r"\\g<0>"),
    # The provider's name is looked for in another column.
    "sentinel": (
        "backends/sentinel/pipelines/sentinel_event.yml",
        "Provider_Name: Source",
        "Provider_Name: Role",
    ),
    # The provider's name is looked for among the event's data.
    "elastic": (
        "backends/elastic/pipelines/ecs_windows.yml",
        "Provider_Name: winlog.provider_name",
        "Provider_Name: Provider_Name",
    ),
    # The provider's name is looked for under a key that WinCollect does not send.
    "qradar": (
        "backends/qradar/pipelines/qradar_wincollect.yml",
        "Provider_Name: Source",
        "Provider_Name: Provider_Name",
    ),
}


def faults(language: str) -> dict[str, tuple[str, str, str]]:
    """For each fault: the file, the text to find, and its replacement, where `@` is that text."""
    folder = f"backends/{FOLDERS[language]}/{language}"
    quote = "'" if language == "aql" else '\\"'
    unescaped = f'if ON {{ return format!("{quote}{{text}}{quote}"); }}'
    bound = f"let span = if ON {{ {SHORTER.format('span')} }} else {{ span }};"
    spelling = {"esql": "stages", "aql": "scope"}.get(language, "stages/spelling")
    window = (f"{folder}/{spelling}.rs", SPAN, f"@ {bound}")
    if language == "eql":
        shorter = SHORTER.format("correlation.timespan")
        early = f'_ if ON => format!(" with maxspan={{}}", {shorter}),'
        window = (f"{folder}/sequence.rs", MAXSPAN, f"@ {early}")
    return {
        "escape": (
            f"{folder}/{'names' if language == 'kql' else 'mod'}.rs",
            STRING,
            f"@ {unescaped}",
        ),
        # The emitters share their brackets, and each one's own tests have to notice.
        "bracket": (
            "emit/condition/layout.rs",
            OPERAND,
            "@ if ON { return self.expr(expr, depth); }",
        ),
        "window": window,
    }


def plant() -> None:
    for name in ["src", "tests", "rules", "backends", "benchmark", "docs"]:
        shutil.copytree(ROOT / name, COPY / name, dirs_exist_ok=True)
    for name in ["Cargo.toml", "Cargo.lock", "build.rs", "README.md"]:
        shutil.copy(ROOT / name, COPY / name)
    for language in LANGUAGES:
        for kind, (file, anchor, change) in faults(language).items():
            path = COPY / "src" / file
            text = path.read_text()
            if text.count(anchor) != 1:
                sys.exit(f"{file} does not have `{anchor}` exactly once")
            switch = f'std::env::var("SIGC_FAULT").is_ok_and(|name| name == "{language} {kind}")'
            path.write_text(text.replace(anchor, change.replace("ON", switch).replace("@", anchor)))


def passes(fault: str, tests: list[str]) -> bool:
    command = ["cargo", "test", "--quiet", "--test", "execution", "--", *tests]
    run = subprocess.run(
        command,
        check=False,
        cwd=COPY,
        env=os.environ | {"SIGC_FAULT": fault},
        capture_output=True,
        text=True,
    )
    if "test result" not in run.stdout:
        sys.exit(run.stderr)
    return run.returncode == 0


def mapping_is_guarded(target: str) -> bool:
    """Whether the rules' witnesses notice that a connector's mapping is undone."""
    file, right, wrong = MAPPINGS[target]
    witnesses = ["--ignored", f"connectors::corpus::{target}_default"]
    text = (ROOT / file).read_text()
    if text.count(right) != 1:
        sys.exit(f"{file} does not have `{right}` exactly once")
    os.environ["SIGC_ONLY"] = "windows/builtin/system"
    if not passes("none", witnesses):
        sys.exit("the witnesses fail without a fault; they need SIGC_CORPUS")
    (COPY / file).write_text(text.replace(right, wrong))
    return not passes("none", witnesses)


def main() -> None:
    plant()
    missed = 0
    for language, target in LANGUAGES.items():
        plain = [f"properties::plain_rules::{target}"]
        windows = [f"{tests}::{target}" for tests in ["properties::count", "library"]]
        if not passes("none", plain + windows):
            sys.exit(f"{target} fails without a fault")
        for kind, tests in {"escape": plain, "bracket": plain, "window": windows}.items():
            survives = passes(f"{language} {kind}", tests)
            print(f"{language} {kind}: {'MISSED' if survives else 'caught'}", flush=True)
            missed += survives
    for target in MAPPINGS:
        is_guarded = mapping_is_guarded(target)
        print(f"{target} mapping: {'caught' if is_guarded else 'MISSED'}", flush=True)
        missed += not is_guarded
    sys.exit(missed > 0)


if __name__ == "__main__":
    main()
