"""Holds the memory model against a server's program: loads each dump into it, and compares."""
import argparse
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scripts.redis_server import Command, Server, running_server

Key = dict[str, Any]

TOTAL_TOLERANCE = 0.005
RANDOM_ENCODINGS = {"hashtable", "skiplist"}


@dataclass
class Answers:
    """What the server said, over several loads."""
    growths: list[int] = field(default_factory=list)
    encodings: list[str] = field(default_factory=list)
    usages: list[list[str]] = field(default_factory=list)


def used_memory(server: Server) -> int:
    """Waits for the server's timer to finish resizing the keyspace."""
    readings: list[int] = []
    while len(readings) < 3 or (len(readings) < 100 and readings[-1] != readings[-2]):
        time.sleep(0.25)
        info = server.ask([["INFO", "memory"]])[0]
        readings.append(int(re.findall(r"^used_memory:(\d+)", info, re.MULTILINE)[0]))
    return readings[-1]


def ask_of_each(server: Server, keys: list[Key], before: Command, after: Command) -> list[str]:
    commands: list[Command] = []
    for key in keys:
        name = bytes.fromhex(key["key_hex"]) if "key_hex" in key else key["key"]
        commands += [["SELECT", key["db"]], [*before, name, *after]]
    return server.ask(commands)[1::2]


def key_faults(keys: list[Key], answers: Answers) -> list[str]:
    faults = []
    for key, encoding, *usages in zip(keys, answers.encodings, *answers.usages):
        start = f"{key['key'][:40]!r}, {key['type']} of {key['length']}:"
        if encoding != key["encoding"]:
            faults.append(f"{start} {key['encoding']}, and the server has {encoding or 'no key'}")
            continue
        low, high = min(map(int, usages)), max(map(int, usages))
        slack = 0.05 * high + 64 if encoding in RANDOM_ENCODINGS else 0
        if not low - slack <= key["memory_usage"] <= high + slack:
            faults.append(f"{start} {encoding} of {key['memory_usage']} bytes, "
                          f"and the server says {low} to {high}")
    return faults


class Comparison:
    def __init__(self, args: argparse.Namespace, empty: Path) -> None:
        self.args = args
        self.flags = ["--as", args.layout, "--allocator", args.allocator]
        self.settings = []
        for setting in args.set:
            name, _, value = setting.partition("=")
            self.flags += ["--set", setting]
            self.settings += [f"--{name}", value]
        if "cluster-enabled=yes" in args.set:
            self.settings += ["--cluster-allow-reads-when-down", "yes"]  # its bus takes port 10000
        # From 7.0 a server allocates a histogram for each command that it has run.
        with running_server(program=args.server) as server:
            if server.ask([["CONFIG", "SET", "latency-tracking", "no"]]) == ["OK"]:
                self.settings += ["--latency-tracking", "no"]
            server.save(empty)
        with running_server(*self.settings, program=args.server, dump=empty) as server:
            self.idle_bytes = used_memory(server)

    def rdblens(self, command: str, dump: Path) -> bytes:
        return subprocess.check_output([self.args.rdblens, command, dump, *self.flags])

    def load(self, dump: Path, keys: list[Key]) -> Answers:
        answers = Answers()
        for _ in range(self.args.loads):
            with running_server(*self.settings, program=self.args.server, dump=dump) as server:
                answers.growths.append(used_memory(server) - self.idle_bytes)
                answers.encodings = ask_of_each(server, keys, ["OBJECT", "ENCODING"], [])
                answers.usages.append(
                    ask_of_each(server, keys, ["MEMORY", "USAGE"], ["SAMPLES", 0]))
        return answers

    def holds(self, dump: Path) -> bool:
        keys = [json.loads(line) for line in self.rdblens("keys", dump).splitlines()]
        total = json.loads(self.rdblens("report", dump))["total"]["bytes"]
        answers = self.load(dump, keys)
        median = max(statistics.median(answers.growths), 1)
        nearest = min(max(total, min(answers.growths)), max(answers.growths))
        faults = key_faults(keys, answers)
        holds = abs(total - nearest) <= TOTAL_TOLERANCE * median and not faults
        print(f"{'ok' if holds else 'OFF':4}{dump.name}, loaded: {total} bytes, "
              f"{total / median - 1:+.2%} from the median, "
              f"{(total - nearest) / median:+.2%} from the range; "
              f"{len(faults)} of {len(keys)} keys differ")
        for fault in faults[:self.args.show]:
            print(f"      {fault}")
        return holds


def find_program(name: str) -> str:
    if path := shutil.which(name):
        return os.path.abspath(path)
    raise argparse.ArgumentTypeError(f"{name} is not a program")


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev compare", description=__doc__)
    parser.add_argument("--rdblens", required=True, help=argparse.SUPPRESS)
    parser.add_argument("server", type=find_program, help="a redis-server or valkey-server")
    parser.add_argument("layout", help="as for --as")
    parser.add_argument("dumps", nargs="+", type=Path, metavar="dump",
                        help="with no expired key, which the server would drop")
    parser.add_argument("--allocator", default="jemalloc")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE",
                        help="a setting, for the server and the model alike")
    parser.add_argument("--loads", type=int, default=5, choices=range(1, 100), metavar="N")
    parser.add_argument("--show", type=int, default=3, metavar="N",
                        help="how many of the keys that differ to list")
    args = parser.parse_args()
    try:
        with tempfile.TemporaryDirectory() as folder:
            comparison = Comparison(args, Path(folder) / "empty.rdb")
        results = [comparison.holds(dump) for dump in args.dumps]
    except (RuntimeError, subprocess.CalledProcessError) as error:
        print(error, file=sys.stderr)
        return 2
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
