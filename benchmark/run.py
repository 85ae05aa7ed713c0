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
from measure import TOOLS, Figures, Output, measure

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

    def measure(
        self, command: str, did_work: Callable[[Output], bool], weight: float = 1
    ) -> Figures:
        """`weight` gives a quick command more repeats, and a slow one fewer."""
        repeats = max(1, round(self.repeats * weight))
        self.measured.append(measure(command, repeats, did_work))
        return self.measured[-1]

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
        sigma = self.measure(f"{SIGMA_CONVERT} -s sigmahq", self.converts(r"\S"), 0.2)
        rsigma = self.measure(
            "rsigma backend convert -t postgres -s sigmahq", self.converts("SELECT ")
        )
        for target in TARGETS:
            command = f"sigc compile -t {target} sigmahq"
            sigc = self.measure(command, self.converts(TITLE), 2)
            work = f"compile the corpus, {target}"
            cpu, wall = sigma.cpu / sigc.cpu, rsigma.wall / sigc.wall
            self.goal(work, cpu, "times less CPU than sigma-cli", "at least", 75)
            self.goal(work, wall, "times as fast as rsigma", "at least", 3)
            self.goal(work, sigc.mebibytes, "MiB", "under", 48)

    def one_rule(self) -> None:
        def has_query(output: Output) -> bool:
            return output.count("(?i).*urlcache") > 0

        def is_checked(output: Output) -> bool:
            return output.figure(r"checked (\d+) rule") == 1

        sigma = self.measure(f"{SIGMA_CONVERT} rule.yml", has_query)
        runs = [
            (f"compile one rule, {target}", f"compile -t {target}", has_query) for target in TARGETS
        ]
        for work, command, did_work in [*runs, ("check one rule", "check", is_checked)]:
            ratio = sigma.wall / self.measure(f"sigc {command} rule.yml", did_work, 10).wall
            self.goal(work, ratio, "times as fast as sigma-cli", "at least", 130)

    def check_corpus(self) -> None:
        def checks_all(output: Output) -> bool:
            return output.figure(r"[Cc]hecked (\d+) (?:rule|file)") == len(self.rules)

        rsigma = self.measure("rsigma rule lint sigmahq", checks_all)
        ratio = rsigma.wall / self.measure("sigc check sigmahq", checks_all).wall
        self.goal("check the corpus", ratio, "times as fast as rsigma", "over", 1)

    def run_corpus(self) -> None:
        def evaluate(command: str, count: int) -> Figures:
            # Most recorded events fire a rule, and each alert is a line.
            def did_work(output: Output) -> bool:
                read = output.figure(r"(?:over|Processed) (\d+) events")
                return read == count and output.count(r"\S") > count / 2

            events = inputs.recorded_events(self.recordings, count)
            return self.measure(command + events, did_work, 0.4)

        rsigma = evaluate("rsigma engine eval -r sigmahq -e @", EVENTS)
        few, all_ = (evaluate("sigc run sigmahq -e ", count) for count in (EVENTS // 10, EVENTS))
        rates = f"{shown(EVENTS / all_.wall, 0)} against {shown(EVENTS / rsigma.wall, 0)}"
        unit = f"times rsigma's events a second ({rates})"
        self.goal("run the corpus", rsigma.wall / all_.wall, unit, "at least", 8)
        self.growth("events, the corpus", few, all_)

    def run_evtx(self) -> None:
        def reads_all(output: Output) -> bool:
            return output.figure(r"(?:over|parsed) (\d+) (?:events|records)") == EVENTS

        log = inputs.evtx_log(self.evtx_logs, EVENTS)
        alone = self.measure(f"evtx_alone {log}", reads_all)
        self.measure(f"evtx_alone {log} --text", reads_all)
        ratio = self.measure(f"sigc run rule.yml -e {log}", reads_all).cpu / alone.cpu
        self.goal("run one rule on evtx", ratio, "times the CPU of parsing alone", "at most", 2)

    def scale(self) -> None:
        def rules(copies: int) -> Figures:
            command = f"sigc compile -t splunk {inputs.copies(self.rules, copies)}"
            return self.measure(command, self.converts(TITLE, copies))

        def values(count: int) -> Figures:
            command = f"sigc compile -t splunk {inputs.long_rule(count)}"
            return self.measure(
                command, lambda out: out.stdout.read_bytes().count(b"tool") == count
            )

        def events(count: int) -> Figures:
            command = f"sigc run {inputs.correlation()} -e {inputs.failures(count)}"
            return self.measure(command, lambda out: out.count("Failures") == count // inputs.BURST)

        def compiled_members(count: int) -> Figures:
            command = f"sigc compile -t splunk {inputs.listed_accounts(count)}"
            return self.measure(
                command, lambda out: out.stdout.read_bytes().count(b"user") == count
            )

        def run_members(count: int) -> Figures:
            command = f"sigc run {inputs.listed_accounts(count)} -e {inputs.failures(50_000)}"
            return self.measure(command, lambda out: out.count("Listed") == 50_000)

        self.growth("rules", rules(1), rules(10))
        self.growth("values", values(10_000), values(100_000))
        self.growth("list members, compile", compiled_members(10_000), compiled_members(100_000))
        self.growth("list members, run", run_members(10_000), run_members(100_000))
        self.growth("events, a correlation", events(50_000), events(500_000))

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
    parser.add_argument("--repeats", type=int, default=5, help="runs of most commands")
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
