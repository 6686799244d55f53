"""Holds the model against one server's program: as it runs, and after it loads its own dump."""
import argparse
import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from scripts.redis_server import Command, running_server
from tests.model.compare import Comparison, find_program, used_memory

Scenario = Callable[[random.Random], Iterator[Command]]

LIVE_TOLERANCE = 0.01
START_UP_TOLERANCE = 0.05
FAR_SECONDS = 10**6


def text(rng: random.Random, longest: int) -> str:
    return "".join(rng.choices("abcdefgh ", k=rng.randint(1, longest)))


def strings(rng: random.Random) -> Iterator[Command]:
    # Valkey holds this many keys in half the buckets that a load would make.
    for number in range(14000):
        expiry: Command = ["EX", FAR_SECONDS] if number % 3 == 0 else []
        value = text(rng, 200) if number % 4 else str(number * 7919)
        yield ["SET", f"string:{number}", value, *expiry]


def collections(rng: random.Random) -> Iterator[Command]:
    for number in range(400):
        count = rng.choice([1, 5, 20, 100, 700 if number % 8 == 0 else 2])
        for element in range(count):
            yield ["RPUSH", f"list:{number}", text(rng, 100)]
            yield ["SADD", f"integers:{number}", element * 31]
            yield ["SADD", f"set:{number}", f"member{element}"]
            yield ["HSET", f"hash:{number}", f"field{element}", text(rng, 40)]
            yield ["ZADD", f"zset:{number}", element / 4, f"member{element}"]
        # Reads finish a table's rehash. Without them it keeps its old array, which no dump shows.
        for element in range(count):
            yield ["SISMEMBER", f"integers:{number}", element * 31]
            yield ["SISMEMBER", f"set:{number}", f"member{element}"]
            yield ["HGET", f"hash:{number}", f"field{element}"]
            yield ["ZSCORE", f"zset:{number}", f"member{element}"]


def streams(rng: random.Random) -> Iterator[Command]:
    for number in range(500):
        name = f"stream:{number}"
        for entry in range(rng.choice([1, 3, 40, 250])):
            yield ["XADD", name, f"{entry + 1}-0", "field", text(rng, 60)]
        if number % 5 == 0:
            yield ["XGROUP", "CREATE", name, "group", 0]
            yield ["XREADGROUP", "GROUP", "group", "reader", "COUNT", 10, "STREAMS", name, ">"]


def hyperloglogs(rng: random.Random) -> Iterator[Command]:
    for number in range(2000):
        count = int(1500 ** rng.random())
        yield ["PFADD", f"visitors:{number}", *(rng.getrandbits(40) for _ in range(count))]


SCENARIOS: list[Scenario] = [strings, collections, streams, hyperloglogs]


def holds_live(comparison: Comparison, scenario: Scenario, dump: Path) -> bool:
    """Runs the scenario, saves it to `dump`, and compares what the server used."""
    args = comparison.args
    with running_server(*comparison.settings, "--slowlog-log-slower-than", "-1",
                        program=args.server) as server:
        server.send(scenario(random.Random(1)))
        server.save(dump)
        full = used_memory(server)
        server.ask([["FLUSHALL"]])
        empty = used_memory(server)
    report = json.loads(subprocess.check_output([args.rdblens, dump]))
    total = report["total"]
    start_up = report["live_server"]["parts"][0]["bytes"]
    live_error = total["live_bytes"] / (full - empty) - 1
    holds = abs(live_error) <= LIVE_TOLERANCE and abs(start_up / empty - 1) <= START_UP_TOLERANCE
    print(f"{'ok' if holds else 'OFF':4}{dump.name}, live: live_bytes {live_error:+.2%} and bytes "
          f"{total['bytes'] / (full - empty) - 1:+.2%} from the server; "
          f"start-up {start_up / empty - 1:+.2%}")
    return bool(holds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rdblens")
    parser.add_argument("server", type=find_program)
    parser.add_argument("layout", help="its release, as for --as: redis-7.4.7")
    parser.set_defaults(allocator="jemalloc", set=[], loads=3, show=3)
    holds = True
    with tempfile.TemporaryDirectory() as folder:
        comparison = Comparison(parser.parse_args(), Path(folder) / "empty.rdb")
        for scenario in SCENARIOS:
            dump = Path(folder) / f"{scenario.__name__}.rdb"
            holds &= holds_live(comparison, scenario, dump)
            holds &= comparison.holds(dump)
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main())
