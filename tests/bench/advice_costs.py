"""Measures what the advised settings and cures cost a real server, for docs/advice.md.

usage: PYTHONPATH=. python3 tests/bench/advice_costs.py   (after `./dev real-servers`)
"""
import random
from collections.abc import Callable

from scripts.redis_server import Command, Server
from tests.real.harness import RELEASES, document, info, serve

CALLS, ROUNDS = 100, 20  # the quickest round counts, so a busy machine matters little
CONSUMERS = 200_000
draw = random.Random(1).randrange


def microseconds(server: Server, commands: list[Command]) -> float:
    server.send([["CONFIG", "RESETSTAT"], *commands])
    stats = info(server, "commandstats")[f"cmdstat_{str(commands[0][0]).lower()}"]
    return float(stats.split("usec_per_call=")[1].split(",")[0])


def before_and_after(server: Server, setting: str, value: int, count: int,
                     write: Callable[[int], Command], use: Callable[[int], Command]) -> list[float]:
    if server.ask([["CONFIG", "SET", setting, 0]]) != ["OK"]:
        return []
    times = []
    for each in (0, value):
        server.send([["FLUSHALL"], ["CONFIG", "SET", setting, each], *map(write, range(count))])
        times.append(min(microseconds(server, [use(draw(count)) for _ in range(CALLS)])
                         for _ in range(ROUNDS)))
    return times


def remove_consumers(server: Server) -> list[float]:
    server.send([["FLUSHALL"], ["XGROUP", "CREATE", "s", "g", "$", "MKSTREAM"],
                 *(["XGROUP", "CREATECONSUMER", "s", "g", f"pod-{i}"] for i in range(CONSUMERS))])
    server.save(server.folder / "saved")
    cure = next(row["server_command"] for row in document(server.folder / "saved")["advice"]
                if row["id"] == "stream-consumers")
    before = float(info(server, "cpu")["used_cpu_user"])
    server.send([["EVAL", cure.split("'")[1], 1, "s", "g"]])
    return [(float(info(server, "cpu")["used_cpu_user"]) - before) * 1e6]


def hincrby(i: int) -> Command:
    return ["HINCRBY", "k", f"field:{i}", 1]


def zincrby(i: int) -> Command:
    return ["ZINCRBY", "k", draw(1000), f"member:{i}"]


def sadd(i: int) -> Command:
    return ["SADD", "k", f"member:{i}"]


def rpush(i: int) -> Command:
    return ["RPUSH", "k", f'{{"id":{i},"kind":"click","user":"u{draw(9999)}"}}']


TRIALS: dict[str, Callable[[Server], list[float]]] = {
    "HINCRBY, 2,048 fields": lambda s: before_and_after(
        s, "hash-max-ziplist-entries", 2048, 2048, hincrby, hincrby),
    "ZINCRBY, 512 members": lambda s: before_and_after(
        s, "zset-max-ziplist-entries", 512, 512, zincrby, zincrby),
    "SADD, 512 members": lambda s: before_and_after(
        s, "set-max-listpack-entries", 512, 512, sadd, sadd),
    "LSET, compressed list": lambda s: before_and_after(
        s, "list-compress-depth", 1, 5000, rpush, lambda i: ["LSET", "k", i, rpush(i)[2]]),
    "removing 200,000 consumers": remove_consumers,
}

if __name__ == "__main__":
    for release in RELEASES:
        with serve(release) as running:
            for name, trial in TRIALS.items():
                print(f"{release:12}{name:28}", *(f"{time:10.1f}" for time in trial(running)))
