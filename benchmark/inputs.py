"""Writes the rules and events that the benchmark runs on."""

import itertools
import json
import re
import struct
import uuid
import zlib
from collections.abc import Iterable
from pathlib import Path

# Failures in a row for one account, of which each group gives one alert.
BURST = 20

# The sizes, in bytes, of the parts of an evtx log.
EVTX_HEADER, EVTX_CHUNK, EVTX_CHUNK_HEADER = 4096, 65536, 512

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


def evtx_log(recordings: Path, count: int) -> str:
    """One log of `count` recorded events, in chunks as full as those that Windows writes.

    A recording is one chunk. Its first record holds the templates, and so cannot be moved, but the
    later ones are repeated until the chunk is full. Recordings of one record are left out.
    """
    logs = [path.read_bytes() for path in sorted(recordings.glob("*.evtx"))]
    chunks = [(log[EVTX_HEADER:], evtx_records(log[EVTX_HEADER:])) for log in logs]
    models = itertools.cycle([(chunk, records) for chunk, records in chunks if len(records) > 1])
    filled, written = [], 0
    while written < count:
        model, (first, *later) = next(models)
        chunk, start, last = bytearray(model[:EVTX_CHUNK_HEADER]), written + 1, 0
        for record in itertools.chain([first], itertools.cycle(later)):
            if written == count or len(chunk) + len(record) > EVTX_CHUNK:
                break
            written, last = written + 1, len(chunk)
            chunk += record[:8] + struct.pack("<Q", written) + record[16:]
        checksum = zlib.crc32(chunk[EVTX_CHUNK_HEADER:])
        struct.pack_into("<4Q", chunk, 8, start, written, start, written)
        struct.pack_into("<3I", chunk, 44, last, len(chunk), checksum)
        struct.pack_into("<I", chunk, 124, zlib.crc32(chunk[:120] + chunk[128:EVTX_CHUNK_HEADER]))
        filled.append(chunk.ljust(EVTX_CHUNK, b"\0"))
    header = bytearray(logs[0][:EVTX_HEADER])
    struct.pack_into("<2Q", header, 16, len(filled) - 1, count + 1)
    struct.pack_into("<H", header, 42, len(filled))
    struct.pack_into("<I", header, 124, zlib.crc32(header[:120]))
    path = Path(f"recorded-{count}.evtx")
    path.write_bytes(b"".join([header, *filled]))
    return path.name


def evtx_records(chunk: bytes) -> list[bytes]:
    records, start = [], EVTX_CHUNK_HEADER
    (end,) = struct.unpack_from("<I", chunk, 48)
    while start < end:
        (size,) = struct.unpack_from("<I", chunk, start + 4)
        records.append(chunk[start : start + size])
        start += size
    return records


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
