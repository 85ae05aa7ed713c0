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
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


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


def measure(command: str, repeats: int, did_work: Callable[[Output], bool]) -> Figures:
    """The medians of some runs in the current folder. A run that skips its work is fatal."""
    name, *arguments = shlex.split(command)
    program, gnu_time = TOOLS[name], TOOLS["time"]
    if program is None or gnu_time is None:
        return Figures(command, math.nan, math.nan, math.nan)
    print(command, file=sys.stderr)
    words = [program, *arguments]
    output, memory = Output(Path("stdout"), Path("stderr")), Path("memory")

    def checked(words: list[str]) -> tuple[float, float]:
        status, cpu, wall = run_once(words, output)
        # Status 1 reports findings, or rules that the tool cannot convert.
        if status not in (0, 1) or not did_work(output):
            ending = output.stderr.read_text(errors="replace")[-2000:]
            sys.exit(f"`{command}` did not do its work (status {status}):\n{ending}")
        return cpu, wall

    # A child of this process would start with Python's own peak memory as its own.
    first = checked([gnu_time, "--format=%M", f"--output={memory}", *words])
    kibibytes = int(memory.read_text().split()[-1])
    cpus, walls = zip(first, *(checked(words) for _ in range(1, repeats)), strict=True)
    return Figures(command, statistics.median(cpus), statistics.median(walls), kibibytes / 1024)
