"""Writes the rules and events that the benchmark runs on."""

import itertools
import json
import re
import uuid
from collections.abc import Iterable
from pathlib import Path

# Failures in a row for one account, of which each group gives one alert.
BURST = 20

CORRELATION = f"""\
title: Failures from many addresses
correlation:
    type: value_count
    rules: [failure]
    group-by: [account]
    timespan: 1h
    condition: {{field: address, gte: {BURST}}}
---
title: Failure
name: failure
logsource: {{category: authentication}}
detection:
    selection: {{outcome: failure}}
    condition: selection
"""


def write_events(name: str, events: Iterable[object]) -> str:
    with open(name, "w", encoding="utf-8") as file:
        file.writelines(json.dumps(event) + "\n" for event in events)
    return name


def recorded_events(recordings: Path, count: int) -> str:
    """The recorded events, over and over."""
    lines = recordings.read_text(encoding="utf-8").splitlines()
    events = [event for line in lines for event in json.loads(line)["events"]]
    repeated = itertools.islice(itertools.cycle(events), count)
    return write_events(f"recorded-{count}.ndjson", repeated)


def failures(count: int) -> str:
    """One failure a second, each from another address."""
    events = (
        {
            "timestamp": 1_773_144_000 + second,
            "outcome": "failure",
            "account": f"user{second // BURST}",
            "address": f"192.0.2.{second % 256}",
        }
        for second in range(count)
    )
    return write_events(f"failures-{count}.ndjson", events)


def correlation() -> str:
    Path("correlation.yml").write_text(CORRELATION, encoding="utf-8")
    return "correlation.yml"


def copies(rules: list[Path], count: int) -> str:
    """A folder with each rule `count` times, under new ids."""
    folder = Path(f"rules-x{count}")
    for copy in range(count):
        (folder / str(copy)).mkdir(parents=True)
        for number, rule in enumerate(rules):
            new_id = uuid.UUID(int=copy << 32 | number, version=4)
            text = re.sub(rb"(?m)^id:.*", f"id: {new_id}".encode(), rule.read_bytes())
            (folder / str(copy) / f"{number}.yml").write_bytes(text)
    return folder.name


def long_rule(count: int) -> str:
    """One rule with `count` values, each of which holds `tool`."""
    head = """\
title: Many values
logsource: {product: windows, category: process_creation}
detection:
    condition: selection
    selection:
        CommandLine|contains:
"""
    values = (f"            - '\\tool{number}.exe '\n" for number in range(count))
    path = Path(f"values-{count}.yml")
    path.write_text(head + "".join(values), encoding="utf-8")
    return path.name


def listed_accounts(count: int) -> str:
    """One rule whose placeholder is a list of `count` accounts, named as those in `failures`."""
    members = Path(f"members-{count}.txt")
    members.write_text("".join(f"user{number}\n" for number in range(count)), encoding="utf-8")
    rule = f"""\
title: Listed account
logsource: {{category: authentication}}
detection:
    selection: {{account|expand: '%accounts%'}}
    condition: selection
sigc:
    params:
        accounts: {{type: list, default: {{file: {members}}}}}
"""
    path = members.with_suffix(".yml")
    path.write_text(rule, encoding="utf-8")
    return path.name
