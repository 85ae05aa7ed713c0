"""Measures sigc beside sigma-cli and rsigma, and prints each goal as met or missed.

Needs SIGC_CORPUS, and sigc, sigma, rsigma, evtx_alone and GNU time. Each program is on PATH, or in
the variable of its name in capitals. A goal that needs a missing program is not measured.
"""

import argparse
import contextlib
import math
import os
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import inputs
from measure import TOOLS, Figures, Output, Work, side_by_side

TARGETS = ["splunk", "sentinel", "elastic", "qradar"]
ONE_RULE = "rules/windows/process_creation/proc_creation_win_certutil_download.yml"
SIGMA_CONVERT = "sigma convert -t splunk -p splunk_windows"
EVENTS = 100_000
# Every tool refuses a few rules, such as those with a placeholder.
LEAST_CONVERTED = 0.9
# The comment above each of sigc's queries.
TITLE = r"``` |// |/\* "


def shown(number: float, decimals: int = 1) -> str:
    return "?" if math.isnan(number) else f"{number:,.{decimals}f}"


@dataclass
class Benchmark:
    rules: list[Path]
    recordings: Path
    evtx_logs: Path
    repeats: int
    measured: list[Figures] = field(default_factory=list)
    goals: list[tuple[str, str, str, str]] = field(default_factory=list)

    def measure(self, *works: Work) -> list[Figures]:
        figures = side_by_side(works, self.repeats)
        self.measured += figures
        return figures

    def goal(self, work: str, found: float, unit: str, bound: str, limit: int) -> None:
        is_met = {
            "at least": found >= limit,
            "over": found > limit,
            "at most": found <= limit,
            "under": found < limit,
        }[bound]
        result = "not measured" if math.isnan(found) else "met" if is_met else "missed"
        self.goals.append((work, f"{shown(found)} {unit}", f"{bound} {limit}", result))

    def converts(self, query: str, copies: int = 1) -> Callable[[Output], bool]:
        least = LEAST_CONVERTED * len(self.rules) * copies
        return lambda output: output.count(query) >= least

    def compile_corpus(self) -> None:
        sigma, rsigma, *targets = self.measure(
            Work(f"{SIGMA_CONVERT} -s sigmahq", self.converts(r"\S")),
            Work("rsigma backend convert -t postgres -s sigmahq", self.converts("SELECT ")),
            *(Work(f"sigc compile -t {name} sigmahq", self.converts(TITLE)) for name in TARGETS),
        )
        for name, sigc in zip(TARGETS, targets, strict=True):
            work = f"compile the corpus, {name}"
            cpu, wall = sigma.cpu / sigc.cpu, rsigma.wall / sigc.wall
            self.goal(work, cpu, "times less CPU than sigma-cli", "at least", 75)
            self.goal(work, wall, "times as fast as rsigma", "at least", 3)
            self.goal(work, sigc.mebibytes, "MiB", "under", 48)

    def one_rule(self) -> None:
        def has_query(output: Output) -> bool:
            return output.count("(?i).*urlcache") > 0

        sigma, *runs = self.measure(
            Work(f"{SIGMA_CONVERT} rule.yml", has_query),
            *(Work(f"sigc compile -t {name} rule.yml", has_query) for name in TARGETS),
            Work("sigc check rule.yml", lambda output: output.figure(r"checked (\d+) rule") == 1),
        )
        works = [*(f"compile one rule, {name}" for name in TARGETS), "check one rule"]
        for work, sigc in zip(works, runs, strict=True):
            self.goal(work, sigma.wall / sigc.wall, "times as fast as sigma-cli", "at least", 130)

    def check_corpus(self) -> None:
        def checks_all(output: Output) -> bool:
            return output.figure(r"[Cc]hecked (\d+) (?:rule|file)") == len(self.rules)

        rsigma, sigc = self.measure(
            Work("rsigma rule lint sigmahq", checks_all), Work("sigc check sigmahq", checks_all)
        )
        self.goal("check the corpus", rsigma.wall / sigc.wall, "times as fast as rsigma", "over", 1)

    def run_corpus(self) -> None:
        def evaluate(command: str, count: int) -> Work:
            # Most recorded events fire a rule, and each alert is a line.
            def is_done(output: Output) -> bool:
                read = output.figure(r"(?:over|Processed) (\d+) events")
                return read == count and output.count(r"\S") > count / 2

            return Work(command + inputs.recorded_events(self.recordings, count), is_done)

        rsigma, few, all_ = self.measure(
            evaluate("rsigma engine eval -r sigmahq -e @", EVENTS),
            *(evaluate("sigc run sigmahq -e ", count) for count in (EVENTS // 10, EVENTS)),
        )
        rates = f"{shown(EVENTS / all_.wall, 0)} against {shown(EVENTS / rsigma.wall, 0)}"
        unit = f"times rsigma's events a second ({rates})"
        self.goal("run the corpus", rsigma.wall / all_.wall, unit, "at least", 8)
        self.growth("events, the corpus", few, all_)

    def run_evtx(self) -> None:
        def reads_all(output: Output) -> bool:
            return output.figure(r"(?:over|parsed) (\d+) (?:events|records)") == EVENTS

        log = inputs.evtx_log(self.evtx_logs, EVENTS)
        commands = [f"evtx_alone {log}", f"evtx_alone {log} --text", f"sigc run rule.yml -e {log}"]
        alone, _, sigc = self.measure(*(Work(command, reads_all) for command in commands))
        unit = "times the CPU of parsing alone"
        self.goal("run one rule on evtx", sigc.cpu / alone.cpu, unit, "at most", 2)

    def scale(self) -> None:
        def rules(copies: int) -> Work:
            command = f"sigc compile -t splunk {inputs.copies(self.rules, copies)}"
            return Work(command, self.converts(TITLE, copies))

        def compiles(rule: str, word: bytes, count: int) -> Work:
            command = f"sigc compile -t splunk {rule}"
            return Work(command, lambda out: out.stdout.read_bytes().count(word) == count)

        def values(count: int) -> Work:
            return compiles(inputs.long_rule(count), b"tool", count)

        def compiled_members(count: int) -> Work:
            return compiles(inputs.listed_accounts(count), b"user", count)

        def run_members(count: int) -> Work:
            command = f"sigc run {inputs.listed_accounts(count)} -e {inputs.failures(50_000)}"
            return Work(command, lambda out: out.count("Listed") == 50_000)

        def events(count: int) -> Work:
            command = f"sigc run {inputs.correlation()} -e {inputs.failures(count)}"
            return Work(command, lambda out: out.count("Failures") == count // inputs.BURST)

        for what, work, size in [
            ("rules", rules, 1),
            ("values", values, 10_000),
            ("list members, compile", compiled_members, 10_000),
            ("list members, run", run_members, 10_000),
            ("events, a correlation", events, 50_000),
        ]:
            self.growth(what, *self.measure(work(size), work(10 * size)))

    def growth(self, what: str, small: Figures, large: Figures) -> None:
        for ratio, unit in [
            (large.cpu / small.cpu, "times the CPU"),
            (large.mebibytes / small.mebibytes, "times the memory"),
        ]:
            self.goal(f"ten times the {what}", ratio, unit, "at most", 12)

    def report(self) -> None:
        print("| Work | Measured | Goal | Result |\n|---|---|---|---|")
        for goal in self.goals:
            print(f"| {' | '.join(goal)} |")
        print("\n| Command | CPU, ms | Wall, ms | Peak, MiB |\n|---|--:|--:|--:|")
        for run in self.measured:
            figures = [run.cpu * 1000, run.wall * 1000, run.mebibytes]
            print(f"| `{run.command}` | {' | '.join(map(shown, figures))} |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, help="turns that each command gets")
    repeats = parser.parse_args().repeats
    corpus = Path(os.environ.get("SIGC_CORPUS", "")).resolve()
    sigmahq, recordings = corpus / "sigmahq", corpus / "sigmahq-recorded-events.ndjson"
    if not (sigmahq / ONE_RULE).is_file() or not recordings.is_file():
        sys.exit(f"set SIGC_CORPUS to a folder with sigmahq/ and {recordings.name}")
    evtx_logs = corpus.parent / "logs/recordings"
    if not any(evtx_logs.glob("*.evtx")):
        sys.exit(f"put SigmaHQ's recorded .evtx files in {evtx_logs}")
    for name in ("sigc", "time"):
        if TOOLS[name] is None:
            sys.exit(f"`{name}` is not on PATH: install it, or set {name.upper()}")

    benchmark = Benchmark(sorted(sigmahq.rglob("*.yml")), recordings, evtx_logs, repeats)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        Path("sigmahq").symlink_to(sigmahq)
        Path("rule.yml").write_bytes((sigmahq / ONE_RULE).read_bytes())
        benchmark.compile_corpus()
        benchmark.one_rule()
        benchmark.check_corpus()
        benchmark.run_corpus()
        benchmark.run_evtx()
        benchmark.scale()
    benchmark.report()
    return 0 if all(result == "met" for *_, result in benchmark.goals) else 1


if __name__ == "__main__":
    sys.exit(main())
