"""`rdblens prune`, replayed on real servers: what goes, what stays, and how much is freed."""
import subprocess
import tempfile
import time
import unittest
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from scripts.redis_server import Command, Server
from tests.real.harness import RELEASES, cluster, document, info, rdblens, serve, used_memory

DAY_MS = 86400 * 1000
ODD_NAMES = [b"tmp:", b"tmp: two words", b"tmp:line\r\nFLUSHALL\r\n", b"tmp:\x00\xff'\"\\",
             b"tmp:]] return redis.call('FLUSHALL') --", b"tmp:*", b"tmp:{tag}",
             b"tmp:" + b"n" * 70000]
# Buffers and statistics that the replay itself would add to used_memory.
QUIET = ("--slowlog-log-slower-than", "-1", "--hz", "200")


@contextmanager
def started(release: str, *settings: str) -> Iterator[Server]:
    more = () if release == "redis-6.2" else ("--enable-debug-command", "yes",
                                              "--latency-tracking", "no")
    with serve(release, *QUIET, *more, *settings) as server:
        yield server


def ask(server: Server, *command: Any) -> str:
    return server.ask([command])[0]


def repeat(server: Server, count: int, lua: str, db: int = 0) -> None:
    server.send([["EVAL", f"local c = redis.call c('SELECT', {db}) "
                  f"for i = 1, {count} do {lua} end", 0]])


def digests(server: Server, names: list[bytes], db: int = 0) -> list[str]:
    """Each key's value, and whether it expires."""
    script = ("local v = redis.call('DUMP', KEYS[1]) return v and redis.sha1hex(v) .. "
              "(redis.call('PTTL', KEYS[1]) < 0 and '' or ' expires') or 'gone'")
    commands: list[Command] = [["EVAL", script, 1, name] for name in names]
    return server.ask([["SELECT", db], *commands])[1:]


def replay(server: Server, commands: bytes, *flags: str) -> str:
    done = subprocess.run(["redis-cli", "-s", str(server.socket), *flags, "--pipe"],
                          input=commands, capture_output=True, timeout=120)
    return done.stdout.decode().splitlines()[-1] + done.stderr.decode()[:300]


class PruneTest(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.dump = Path(folder.name) / "dump.rdb"

    def plan(self, server: Server, *words: str) -> tuple[Any, bytes]:
        server.save(self.dump)
        return (document("prune", self.dump, *words),
                rdblens("prune", self.dump, *words, "-f", "resp").stdout)

    def apply(self, server: Server, plan: Any, commands: bytes, *flags: str) -> None:
        self.assertEqual(replay(server, commands, *flags),
                         f"errors: 0, replies: {plan['commands']}")

    def prune_and_weigh(self, server: Server, *words: str) -> Any:
        plan, commands = self.plan(server, *words)
        before = used_memory(server)
        self.apply(server, plan, commands)
        freed = before - used_memory(server)
        self.assertAlmostEqual(plan["frees_bytes"], freed, delta=freed / 10, msg=words)
        return plan

    def on_each_release(self, check: Any, *settings: str) -> None:
        for release in RELEASES:
            with self.subTest(release), started(release, *settings) as server:
                check(server)

    def check_deleting(self, server: Server) -> None:
        kept = [b"tmp", b"tmq:1", b"tmp:retyped", b"tmp:given-ttl", b"tmp:had-ttl", b"tmp:new"]
        strings: list[Command] = [["SET", name, "v"] for name in ODD_NAMES + kept[:-1]]
        for db in (0, 3):
            server.send([["SELECT", db], *strings,
                         ["EXPIRE", "tmp:had-ttl", 9999], ["RPUSH", "tmp:list", 1],
                         ["SADD", "tmp:set", 1], ["ZADD", "tmp:zset", 1, 1],
                         ["HSET", "tmp:hash", 1, 1], ["XADD", "tmp:stream", "*", 1, 1],
                         ["SET", "tmp:gone", 1]])
        plan, commands = self.plan(server, "--match", "tmp:*", "--ttl", "none", "--db", "3",
                                   "--delete")
        server.send([["SELECT", 3], ["DEL", "tmp:retyped", "tmp:gone"], ["SADD", "tmp:retyped", 1],
                     ["EXPIRE", "tmp:given-ttl", 9999], ["PERSIST", "tmp:had-ttl"],
                     ["SET", "tmp:new", 1]])
        before = digests(server, kept, 3), digests(server, ODD_NAMES + kept)
        self.apply(server, plan, commands)
        self.assertEqual((digests(server, kept, 3), digests(server, ODD_NAMES + kept)), before)
        self.assertEqual(server.ask([["DBSIZE"], ["SELECT", 3], ["DBSIZE"]]), ["19", "OK", "6"])

        # The commands name their database, whichever the client has selected.
        plan, commands = self.plan(server, "--match", "tmp*", "--db", "0", "--delete")
        self.apply(server, plan, commands, "-n", "3")
        self.assertEqual(server.ask([["DBSIZE"], ["SELECT", 3], ["DBSIZE"]]), ["1", "OK", "6"])

    def test_delete_takes_what_still_fits_and_nothing_else(self) -> None:
        self.on_each_release(self.check_deleting)

    def check_weights(self, server: Server) -> None:
        now = int(time.time())
        repeat(server, 12000, "c('SET', 'a:' .. i, i .. 'x') c('SET', 'stays:' .. i, 'v')")
        repeat(server, 12000, "c('SET', 'b:' .. i, 'v', 'EX', 9999)", db=1)
        repeat(server, 20000, f"c('ZADD', 'seen', {now} - i * 60, 'visitor:' .. i) "
               f"c('ZADD', 'log:' .. i % 200, ({now} - i * 60) * 1000, ('e'):rep(50) .. i) "
               f"c('XADD', 'events', ({now} - (20001 - i) * 60) .. '000-0', 'n', ('x'):rep(50))")
        repeat(server, 18000, f"c('ZADD', 'later', {now} - i * 30, 'visitor:' .. i)")
        # Reads finish a table's last growth.
        repeat(server, 20000, "c('ZSCORE', 'seen', i) c('ZSCORE', 'later', i)")
        for name in ("seen", "log:*", "events"):
            self.prune_and_weigh(server, "--match", name, "--older-than", "4d")
        # Its table starts to shrink, but keeps the old array for now.
        self.prune_and_weigh(server, "--match", "later", "--older-than", "18h")
        self.prune_and_weigh(server, "--match", "a:*", "--delete")  # the table keeps its size
        self.prune_and_weigh(server, "--match", "b:*", "--delete")  # both tables shrink

    def test_it_frees_what_the_plan_says(self) -> None:
        self.on_each_release(self.check_weights)

    def check_expiring(self, server: Server) -> None:
        repeat(server, 1000, "c('SET', 's:' .. i, i)")
        server.send([["SET", "s:short", 1, "EX", 500], ["SET", "s:later", 1], ["SET", "t", 1]])
        plan, commands = self.plan(server, "--match", "s:*", "--expire", "10d")
        self.assertEqual((plan["keys"], plan["skipped"][0]["cause"]), (1001, "has-ttl"))
        server.send([["EXPIRE", "s:later", 500], ["CONFIG", "SET", "maxmemory", 1]])
        self.assertIn("OOM", ask(server, "SET", "full", 1))
        self.apply(server, plan, commands)
        ttls = [int(ttl) for ttl in server.ask([["TTL", f"s:{i}"] for i in range(1, 1001)])]
        self.assertTrue(864000 - 120 <= min(ttls) and max(ttls) <= 950400)
        for quarter in range(4):
            self.assertAlmostEqual(sum((ttl - 864000) // 21600 == quarter for ttl in ttls), 250,
                                   delta=50)
        others = server.ask([["TTL", "s:short"], ["TTL", "s:later"], ["TTL", "t"]])
        self.assertTrue(0 < int(others[0]) <= 500 and 0 < int(others[1]) <= 500, others)
        self.assertEqual(others[2], "-1")
        self.apply(server, *self.plan(server, "--match", "s:*", "--ttl", "set", "--delete"))
        self.assertEqual(ask(server, "DBSIZE"), "1")

    def test_a_full_server_takes_times_to_live_that_are_spread(self) -> None:
        self.on_each_release(self.check_expiring)

    def check_streams(self, server: Server) -> None:
        start = int(time.time() * 1000) - 30 * DAY_MS
        names = ["plain", "unread", "pending", "caught-up", "new-group", "rewound", "dead"]
        for name in names:
            repeat(server, 500, f"c('XADD', '{name}', '{start}-' .. i, 'n', i)")
            server.send([["XADD", name, "*", "n", "recent"]])
        repeat(server, 23456, f"c('XADD', 'long', '{start}-' .. i, 'n', i)")
        server.send([["XADD", "counted", "7-1", "n", 1],
                     ["XGROUP", "CREATE", "unread", "g", f"{start}-99"],
                     ["XGROUP", "CREATE", "pending", "g", f"{start}-249"],
                     ["XREADGROUP", "GROUP", "g", "c", "STREAMS", "pending", ">"],
                     ["XGROUP", "CREATE", "caught-up", "g", f"{start}-500"],
                     ["XGROUP", "CREATE", "rewound", "g", "$"],
                     ["XGROUP", "CREATE", "dead", "g", 0]])
        plan, commands = self.plan(server, "--type", "stream", "--older-than", "7d")
        self.assertEqual({row["cause"]: row["keys"] for row in plan["skipped"]},
                         {"not-times": 1, "held-back": 1})
        self.assertIn("held-back", [warning["id"] for warning in plan["warnings"]])
        self.assertEqual(plan["commands"], 6 + 5)
        server.send([["XGROUP", "CREATE", "new-group", "late", f"{start}-9"],
                     ["XGROUP", "SETID", "rewound", "g", f"{start}-400"],
                     ["XGROUP", "DESTROY", "unread", "g"]])
        self.apply(server, plan, commands)
        self.assertEqual(server.ask([["XLEN", name] for name in [*names, "long", "counted"]]),
                         ["1", "402", "252", "1", "492", "101", "501", "0", "1"])

    def test_streams_keep_what_any_group_needs(self) -> None:
        self.on_each_release(self.check_streams)

    def check_sorted_sets(self, server: Server) -> None:
        now = int(time.time())
        names = ["seconds", "ms", "due", "mixed", "now-due", "now-ranks"]
        for name in names:
            unit = 1000 if name == "ms" else 1
            repeat(server, 2600, f"c('ZADD', '{name}', ({now} - i * 3600 + 1800.5) * {unit}, i)")
        server.send([["ZADD", "due", now + 3600, "job"], ["ZADD", "mixed", now * 1000 - 5000, "ms"],
                     ["ZADD", "ranks", 1, "a", 2, "b"], ["SET", "text", now]])
        plan, commands = self.plan(server, "--match", "*", "--older-than", "1d")
        self.assertEqual({row["cause"]: row["keys"] for row in plan["skipped"]},
                         {"other-type": 1, "not-times": 2, "schedule": 1})
        self.assertEqual((plan["elements"], plan["commands"]), (4 * 2576, 4 * 11))
        server.send([["ZADD", "now-due", now + 3600, "job"], ["ZADD", "now-ranks", 5, "fifth"]])
        self.apply(server, plan, commands)
        self.assertEqual(server.ask([["ZCARD", name] for name in [*names, "ranks"]]),
                         ["24", "24", "2601", "2601", "2601", "2601", "2"])

    def test_sorted_sets_lose_only_old_times(self) -> None:
        self.on_each_release(self.check_sorted_sets)

    def check_idle(self, server: Server) -> None:
        repeat(server, 10, "c('SET', 'seed', 'v') "
               "c('RESTORE', 'k:' .. i, 0, c('DUMP', 'seed'), 'IDLETIME', i * 86400 + 3600)")
        plan, commands = self.plan(server, "--idle", "5d", "--delete")
        self.assertIn("replica-idle", [warning["id"] for warning in plan["warnings"]])
        server.send([["GET", "k:9"]])
        self.apply(server, plan, commands)
        self.assertEqual("".join(server.ask([["EXISTS", f"k:{i}"] for i in range(1, 11)])),
                         "1111000010")

    def test_a_key_that_was_read_since_is_no_longer_idle(self) -> None:
        self.on_each_release(self.check_idle, "--maxmemory-policy", "allkeys-lru")

    def check_room(self, server: Server) -> None:
        repeat(server, 30000, "c('SET', 'keep:' .. i, 'v') c('SET', 'tmp:' .. i, 'v')")
        for action, each in (["--expire", "1d"], 64), (["--delete"], 0):
            plan, commands = self.plan(server, "--match", "tmp:*", *action)
            self.assertIn("may-evict", [warning["id"] for warning in plan["warnings"]])
            room = 4 * 2**20 + each * plan["keys"]
            ask(server, "CONFIG", "SET", "maxmemory", used_memory(server) + room)
            self.apply(server, plan, commands)
        self.assertEqual((ask(server, "DBSIZE"), info(server)["evicted_keys"]), ("30000", "0"))

    def test_the_room_that_the_plan_asks_for_keeps_other_keys(self) -> None:
        self.on_each_release(self.check_room, "--maxmemory-policy", "allkeys-lru")

    def check_expired(self, server: Server) -> None:
        server.send([["DEBUG", "SET-ACTIVE-EXPIRE", 0], ["SET", "old", 1, "PX", 1],
                     ["SET", "again", 1, "PX", 1]])
        time.sleep(1.01)  # a dump's time is in whole seconds
        plan, commands = self.plan(server, "--ttl", "expired", "--delete")
        server.send([["SET", "again", 2, "EX", 999]])
        self.apply(server, plan, commands)
        self.assertEqual(plan["keys"], 2)
        self.assertEqual(server.ask([["DBSIZE"], ["GET", "again"]]), ["1", "2"])

    def test_an_expired_key_that_was_set_again_stays(self) -> None:
        with started("redis-7.4") as server:
            self.check_expired(server)

    def check_rights(self, server: Server) -> None:
        page = (Path(__file__).resolve().parents[2] / "docs/prune.md").read_text()
        rights = next(line for line in page.splitlines() if line.startswith("+eval")).split()
        old = int(time.time()) - 9 * 86400
        server.send([["ACL", "SETUSER", "pruner", "on", ">secret", "~*", *rights],
                     ["ZADD", "z", old, "m"], ["XADD", "x", f"{old}000-1", "n", 1],
                     ["XGROUP", "CREATE", "x", "g", "$"], ["SET", "s", 1]])
        for action in (["--older-than", "1d"], ["--expire", "1d"], ["--delete"]):
            plan, commands = self.plan(server, "--idle", "0s", *action)
            self.apply(server, plan, commands, "--user", "pruner", "--pass", "secret",
                       "--no-auth-warning")
        self.assertEqual(ask(server, "DBSIZE"), "0")

    def test_the_rights_that_the_manual_lists_are_enough(self) -> None:
        self.on_each_release(self.check_rights, "--maxmemory-policy", "allkeys-lru")

    def test_a_cluster_takes_each_command_and_none_for_another_database(self) -> None:
        with started("redis-7.4") as single:
            repeat(single, 50, "c('SET', 'keep:' .. i, i)", db=2)
            _, for_database_2 = self.plan(single, "--match", "keep:*", "--delete")
        for release in ("redis-7.4", "valkey-9.1"):
            with self.subTest(release), cluster(release, 2) as nodes:
                servers = [server for server, _ in nodes]
                for server in servers:
                    server.send([["CONFIG", "SET", "latency-tracking", "no", "hz", 500]])
                    # Each node refuses the keys of the other.
                    server.ask([["SET", f"tmp:{i}", "v" * 40] for i in range(8000)] +
                               [["SET", f"keep:{i}", i] for i in range(3000)])
                    replay(server, for_database_2)
                for server in servers:
                    self.prune_and_weigh(server, "--match", "tmp:*", "--delete")
                self.assertEqual(sum(int(ask(server, "DBSIZE")) for server in servers), 3000)
