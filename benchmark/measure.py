"""Measures the time and the peak memory of a command, and checks that it does its work."""

import math
import os
import re
import shlex
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

# In its turn, a command is repeated until this time has passed.
TURN_SECONDS = 0.5


@dataclass(frozen=True)
class Output:
    """Where a command's two streams went."""

    stdout: Path
    stderr: Path

    def count(self, pattern: str) -> int:
        """How many lines of standard output begin with a match."""
        regex = re.compile(pattern.encode())
        with self.stdout.open("rb") as lines:
            return sum(1 for line in lines if regex.match(line))

    def figure(self, pattern: str) -> int:
        """The number that a pattern captures in the command's summary, or -1."""
        for stream in (self.stderr, self.stdout):
            if found := re.search(pattern.encode(), stream.read_bytes()):
                return int(found[1])
        return -1


@dataclass(frozen=True)
class Work:
    """A command, and the test of its output that shows that it did what it should."""

    command: str
    is_done: Callable[[Output], bool]


@dataclass(frozen=True)
class Figures:
    """Each is NaN if the command's program is not installed."""

    command: str
    cpu: float
    wall: float
    mebibytes: float


def locate(name: str) -> str | None:
    """The program that the variable NAME gives, or else the one on PATH."""
    found = shutil.which(os.environ.get(name.upper(), name))
    return found and os.path.abspath(found)


# Found before the current folder changes, since a path may be relative.
TOOLS = {name: locate(name) for name in ("sigc", "sigma", "rsigma", "evtx_alone", "time")}


def run_once(command: list[str], output: Output) -> tuple[int, float, float]:
    """The exit status, the CPU time and the wall time."""
    with output.stdout.open("wb") as stdout, output.stderr.open("wb") as stderr:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    return process.returncode, usage.ru_utime + usage.ru_stime, wall


def run_checked(work: Work, prefix: Sequence[str] = ()) -> tuple[float, float]:
    """The CPU time and the wall time. A run that skips its work is fatal."""
    name, *arguments = shlex.split(work.command)
    output = Output(Path("stdout"), Path("stderr"))
    status, cpu, wall = run_once([*prefix, str(TOOLS[name]), *arguments], output)
    # Status 1 reports findings, or rules that the tool cannot convert.
    if status not in (0, 1) or not work.is_done(output):
        ending = output.stderr.read_text(errors="replace")[-2000:]
        sys.exit(f"`{work.command}` did not do its work (status {status}):\n{ending}")
    return cpu, wall


def peak_mebibytes(work: Work) -> float:
    # A child of this process would start with Python's own peak memory as its own.
    memory = Path("memory")
    run_checked(work, [str(TOOLS["time"]), "--format=%M", f"--output={memory}"])
    return int(memory.read_text().split()[-1]) / 1024


def side_by_side(works: Sequence[Work], rounds: int) -> list[Figures]:
    """Medians, in the current folder. Commands take turns, so that a slow spell hits them all."""
    present = [work for work in works if TOOLS[shlex.split(work.command)[0]]]
    print(*(work.command for work in present), sep="\n", file=sys.stderr)
    peaks = {work: peak_mebibytes(work) for work in present}
    times: dict[Work, list[tuple[float, float]]] = {work: [] for work in present}
    for work in present * rounds:
        end = time.perf_counter() + TURN_SECONDS
        while time.perf_counter() < end:
            times[work].append(run_checked(work))

    def figures(work: Work) -> Figures:
        if work not in times:
            return Figures(work.command, math.nan, math.nan, math.nan)
        cpu, wall = map(statistics.median, zip(*times[work], strict=True))
        return Figures(work.command, cpu, wall, peaks[work])

    return [figures(work) for work in works]
