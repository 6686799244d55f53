"""The commands of `slots --nodes`, run word for word on a real cluster."""
import os
import random
import socket
import subprocess
import tempfile
import time
import unittest
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from scripts.redis_server import Command, Server, resp
from tests.real.harness import cluster, document, info, program

Nodes = list[tuple[Server, int]]
PASSWORD = "two words; $x"
ODD_NAME = b"\x00\xff \"'\n$(x)"


def fill(nodes: Nodes, commands: Iterable[Command]) -> None:
    """Each primary is sent every command, and answers MOVED to those of the others."""
    script = b"".join(map(resp, commands)) + resp(["QUIT"])
    for server, _ in nodes[:3]:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.connect(str(server.socket))
            connection.sendall(script)
            while connection.recv(1 << 16):
                pass


def owners(text: str) -> dict[int, str]:
    found: dict[int, str] = {}
    for fields in map(str.split, text.splitlines()):
        for ends in (word.split("-") for word in fields[8:]):
            found.update(dict.fromkeys(range(int(ends[0]), int(ends[-1]) + 1), fields[0]))
    return found


def plan_for(nodes: Nodes) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        dumps = [Path(folder, f"{port}.rdb") for _, port in nodes]
        for (server, _), dump in zip(nodes, dumps):
            server.save(dump)
        listing = Path(folder, "nodes.txt")
        listing.write_text(nodes[0][0].ask([["CLUSTER", "NODES"]])[0])
        plan = document("slots", *dumps, "--nodes", listing)
        saved = document("slots", *dumps, "--nodes", nodes[1][0].folder / "nodes.conf")
    assert plan == saved, "nodes.conf gives another plan"
    return plan


def run(release: str, command: str, password: str | None) -> subprocess.CompletedProcess[str]:
    env = {"PATH": f"{Path(program(release)).parent}:{os.environ['PATH']}"}
    env |= {"REDISCLI_AUTH": password} if password else {}
    deadline = time.monotonic() + 60
    while True:
        done = subprocess.run(command, shell=True, env=env, capture_output=True, text=True,
                              timeout=120)
        if done.returncode == 0 or "don't agree" not in done.stdout or time.monotonic() > deadline:
            return done
        time.sleep(0.2)


def asker(server: Server, password: str | None) -> Callable[..., str]:
    return lambda *command: server.ask([["AUTH", password or ""], command])[1]


class Moves(unittest.TestCase):
    def apply(self, release: str, nodes: Nodes, plan: Any, password: str | None = None) -> None:
        """Asserts that each command moves just its slots, and that no key is lost."""
        asks = {ask("CLUSTER", "MYID"): ask for ask in (asker(s, password) for s, _ in nodes)}
        keys = {node["id"]: node["keys"] for node in plan["nodes"]}
        expected = owners(next(iter(asks.values()))("CLUSTER", "NODES"))
        for move in plan["moves"]:
            done = run(release, move["command"], password)
            self.assertEqual(done.returncode, 0, done.stdout[-1000:] + done.stderr[-1000:])
            for first, last in move["slots"]:
                expected.update(dict.fromkeys(range(first, last + 1), move["to"]))
            keys[move["from"]] -= move["keys"]
            keys[move["to"]] += move["keys"]
            self.assertTrue(owners(asks[move["from"]]("CLUSTER", "NODES")) == expected)
            self.assertEqual({node: int(ask("DBSIZE")) for node, ask in asks.items()}, keys)

    def test_an_empty_fourth_primary_gets_its_share(self) -> None:
        draw = random.Random(26)
        with cluster("redis-7.4", 3, empty=1) as nodes:
            empty = [int(info(server)["used_memory"]) for server, _ in nodes]
            fill(nodes, (("SETRANGE", f"page:{i}", draw.randrange(2000, 9000), "x")
                         for i in range(16000)))
            fill(nodes, (("SETRANGE", f"{{tenant{i % 9}}}:{i}", 4000, "x") for i in range(900)))
            plan = plan_for(nodes)
            self.assertEqual((len(plan["moves"]), plan["warnings"]), (3, []))
            self.apply("redis-7.4", nodes, plan)
            planned = {node["address"]: node["bytes_after"] for node in plan["nodes"]}
            for (server, port), start in zip(nodes, empty):
                grown = int(info(server)["used_memory"]) - start
                self.assertAlmostEqual(grown / planned[f"127.0.0.1:{port}"], 1, delta=0.05)
            self.assertLess(max(planned.values()) / min(planned.values()), 1.05)

    def test_slots_behind_a_large_one_move_too(self) -> None:
        # Slot 0 holds the tag 06S. reshard could not move the other slots of its node without it.
        for release in ("redis-7.4", "redis-8.8", "valkey-9.1"):
            with self.subTest(release), cluster(release, 3) as nodes:
                tags = (f"t{i}" for i in range(4000))
                slots = nodes[0][0].ask(["CLUSTER", "KEYSLOT", f"t{i}"] for i in range(4000))
                near = [tag for tag, slot in zip(tags, slots) if int(slot) % 5461 in range(1, 30)]
                fill(nodes, [("SETRANGE", "{06S}large", 1_000_000, "x")])
                fill(nodes, (("SETRANGE", b"{%b}%d" % (tag.encode(), i) + ODD_NAME, 900, "x")
                             for tag in near for i in range(150)))
                plan = plan_for(nodes)
                self.assertTrue(any(move["command"].startswith("sh ") for move in plan["moves"]))
                for server, _ in nodes:
                    server.ask([["CONFIG", "SET", "requirepass", PASSWORD]])
                self.assertNotEqual(run(release, plan["moves"][0]["command"], None).returncode, 0)
                self.apply(release, nodes, plan, PASSWORD)
                self.assertNotEqual(
                    run(release, plan["moves"][0]["command"], PASSWORD).returncode, 0)
