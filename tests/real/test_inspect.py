"""Follows each change that `rdblens inspect` advises on real servers, and weighs the saving."""
import tempfile
import time
import unittest
from pathlib import Path
from typing import Any

from scripts.redis_server import Server
from tests.real.harness import RELEASES, document, serve, used_memory

# For each advice and variant: how many keys or members, and Lua that writes number i before and
# after the change.
CHANGES = [
    ("pack-strings", 15000, "c('SET', 'visits:' .. 100000 + i, 'v' .. i % 977)",
     "c('HSET', 'v:' .. 1000 + math.floor(i / 100), i % 100, 'v' .. i % 977)"),
    ("pack-strings", 15000, "c('SET', 'token:' .. redis.sha1hex(i):sub(1, 20), i + 20000)",
     "c('HSET', 'tokens:' .. i % 150, redis.sha1hex(i):sub(1, 20), i + 20000)"),
    ("shorten-names", 9000,
     "c('SET', 'storefront:production:customer:' .. i .. ':last-seen', 'x', 'EX', 9999) "
     "c('HSET', 'storefront:production:inventory:item:' .. i, 'n', i)",
     "c('SET', 'cu:' .. i .. ':ls', 'x', 'EX', 9999) c('HSET', 'it:' .. i, 'n', i)"),
    ("integer-members", 40000, "c('SADD', 'fans:' .. i % 100, 'user:' .. i)",
     "c('SADD', 'fans:' .. i % 100, i)"),
    ("integer-members", 40000, "c('ZADD', 'top:' .. i % 400, i / 4, 'customer:' .. i .. ':cart')",
     "c('ZADD', 'top:' .. i % 400, i / 4, i)"),
    ("sparse-bitmaps", 6000, "c('SETBIT', 'seen:' .. math.min(i % 9, 4), i * 1021, 1)",
     "c('SADD', 'seen:' .. math.min(i % 9, 4), i * 1021)"),
]


def fill(server: Server, count: int, lua: str) -> None:
    server.send([["EVAL", f"local c = redis.call for i = 0, {count - 1} do {lua} end", 0]])


class InspectTest(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.dump = Path(folder.name) / "dump.rdb"

    def loaded_bytes(self, release: str) -> int:
        with serve(release, "--hz", "200", dump=self.dump) as server:
            return used_memory(server)

    def inspect(self, server: Server) -> Any:
        server.save(self.dump)
        return document("inspect", self.dump)

    def test_each_saving_is_within_15_percent_of_the_servers(self) -> None:
        for release in RELEASES:
            with serve(release) as server:
                for advice, count, before, after in CHANGES:
                    with self.subTest(release=release, before=before):
                        server.send([["FLUSHALL"]])
                        fill(server, count, before)
                        rows = {row["id"]: row for row in self.inspect(server)["advice"]}
                        saved = self.loaded_bytes(release)
                        server.send([["FLUSHALL"]])
                        fill(server, count, after)
                        server.save(self.dump)
                        saved -= self.loaded_bytes(release)
                        self.assertAlmostEqual(rows[advice]["saves_bytes"], saved,
                                               delta=0.15 * saved)

    def test_groups_and_ages_free_what_they_are_said_to_hold(self) -> None:
        start = int(time.time()) - 10 * 86400 + 30
        for release in RELEASES:
            with self.subTest(release), serve(release) as server:
                fill(server, 14400, f"c('XADD', 's', {start} + i * 60 .. '000-0', 'n', i)")
                server.send([["XGROUP", "CREATE", "s", name, 0] for name in ("jobs", "pods")])
                server.send(["XREADGROUP GROUP jobs w COUNT 9000 STREAMS s >".split()])
                fill(server, 3000, "c('XGROUP', 'CREATECONSUMER', 's', 'pods', 'pod-' .. i)")
                found = self.inspect(server)
                jobs, pods = sorted(found["consumer_groups"], key=lambda row: str(row["group"]))
                self.assertEqual(
                    [(row["consumers"], row["pending"], row["lag"]) for row in (jobs, pods)],
                    [(1, 9000, None if release == "redis-6.2" else 5400), (3000, 0, 14400)])
                week = found["ages"][2]
                self.assertAlmostEqual(week["elements"], 3 * 1440, delta=2)
                steps: list[tuple[int, list[Any]]] = [
                    (pods["bytes"], ["XGROUP", "DESTROY", "s", "pods"]),
                    (jobs["bytes"], ["XGROUP", "DESTROY", "s", "jobs"]),
                    (week["bytes"], ["XTRIM", "s", "MINID", (start + 3 * 86400) * 1000])]
                before = self.loaded_bytes(release)
                for held, command in steps:
                    server.send([command])
                    server.save(self.dump)
                    after = self.loaded_bytes(release)
                    self.assertAlmostEqual(held, before - after, delta=held / 10, msg=command)
                    before = after
