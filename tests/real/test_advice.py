"""Follows each advice on real servers: nothing else is lost, and the saving arrives."""
import random
import re
import time
import unittest
from collections.abc import Iterator

from scripts.redis_server import Command
from tests.real.harness import RELEASES, free_port, info
from tests.real.on_call import Operator, operator

DAY_MS = 86_400_000
ODD_KEY, ODD_GROUP = "it's a \"stream\" $(x) *", "-n\nzorblax; é"


def shrunk_hashes() -> Iterator[Command]:
    for key in range(400):
        yield ["HSET", f"cart:{key}", "long", "x" * 100, *(w for i in range(20) for w in (i, i))]
        yield ["HDEL", f"cart:{key}", "long"]


def entries(key: str, count: int, first_ms: int, step_ms: int = 1) -> Iterator[Command]:
    for i in range(count):
        yield ["XADD", key, f"{first_ms + i * step_ms}-0", "order", i, "state", "paid"]


def read(key: str, group: str, count: int, *flags: str, consumer: str = "one") -> Command:
    return ["XREADGROUP", "GROUP", group, consumer, "COUNT", count, *flags, "STREAMS", key, ">"]


def now_ms() -> int:
    return int(time.time() * 1000)


class Advice(unittest.TestCase):
    def assert_near(self, said: int, real: int) -> None:
        self.assertAlmostEqual(said, real, delta=0.15 * real)

    def each(self, *settings: str, releases: tuple[str, ...] = RELEASES) -> Iterator[Operator]:
        for release in releases:
            with operator(release, *settings) as user:
                yield user


class Restarts(Advice):
    def test_a_restart_keeps_every_key_and_frees_what_it_says(self) -> None:
        for settings in (("--save", ""), ("--appendonly", "yes")):
            for user in self.each(*settings):
                with self.subTest(release=user.release, settings=settings):
                    user.server.send(shrunk_hashes())
                    user.take_dump()
                    restart = user.advice()["restart"]
                    self.assertRegex(restart["text"], "BGSAVE.*SHUTDOWN SAVE.*BGREWRITEAOF")
                    before = user.memory()
                    user.restart_safely(*settings)
                    self.assertEqual(user.ask("DBSIZE"), "400")
                    # A running server also has old tables, which a dump does not show.
                    self.assertGreater(before - user.memory(), 0.85 * restart["saves_live_bytes"])

    def test_a_fresh_replica_frees_as_much(self) -> None:
        port = str(free_port())
        with operator("redis-7.4", "--port", port, "--repl-diskless-sync", "no") as user:
            user.server.send(shrunk_hashes())
            user.take_dump()
            saves, before = user.advice()["restart"]["saves_live_bytes"], user.memory()
            with operator("redis-7.4", "--replicaof", "127.0.0.1", port) as replica:
                deadline = time.monotonic() + 60
                while replica.ask("DBSIZE") != "400" and time.monotonic() < deadline:
                    time.sleep(0.02)
                replica.ask("REPLICAOF", "NO", "ONE")
                self.assertEqual(replica.ask("DBSIZE"), "400")
                self.assertGreater(before - replica.memory(), 0.85 * saves)

    def test_a_raised_limit_saves_what_it_says(self) -> None:
        for user in self.each():
            with self.subTest(user.release):
                user.server.send(["ZADD", f"board:{key}", *(w for i in range(200) for w in (i, i))]
                                 for key in range(50))
                user.take_dump()
                [limit] = [row for name, row in user.advice().items() if name.startswith("zset")]
                self.assertRegex(limit["text"], "about 6 times as long.*config file.*SHUTDOWN SAVE")
                before = user.memory()
                user.restart_safely(f"--{limit['id']}", "256")
                self.assertEqual(user.ask("DBSIZE"), "50")
                self.assert_near(limit["saves_bytes"], before - user.memory())

    def test_a_lowered_limit_is_not_taken_for_values_that_shrank(self) -> None:
        with operator("redis-8.8", "--hash-max-listpack-entries", "128") as user:
            user.server.send(["HSET", f"user:{key}", *(w for i in range(140 + key) for w in (i, i))]
                             for key in range(100))
            user.take_dump()
            advice = user.advice()
            self.assertEqual(list(advice), ["hash-max-listpack-entries"])
            before = user.memory()
            user.restart_safely("--hash-max-listpack-entries", "512")
            self.assert_near(advice["hash-max-listpack-entries"]["saves_bytes"],
                             before - user.memory())

    def test_an_upgrade_saves_what_it_says_on_both_servers_that_it_names(self) -> None:
        for target in ("redis-8.8", "valkey-9.1"):
            with self.subTest(target), operator(target) as empty, operator("redis-6.2") as user:
                start = user.memory()
                user.server.send(["SADD", f"tags:{i}", *"abcdefgh"] for i in range(2000))
                user.take_dump()
                text = user.advice()["upgrade"]["text"]
                user.run(re.findall("`(rdblens verify .*?)`", text)[0])
                said = re.findall(target + r":? the (?:same )?data takes (\d+) KiB less", text)[0]
                before = user.memory() - start
                user.restart_safely(release=target)
                self.assertEqual(user.ask("DBSIZE"), "2000")
                self.assert_near(int(said) * 1024, before - (user.memory() - empty.memory()))


class Nodes(Advice):
    def test_stream_node_max_bytes(self) -> None:
        lengths = [1] * 300 + [2, 5, 12, 30, 90] * 30 + [3000]
        fill = [command for key, length in enumerate(lengths)
                for command in entries(f"result:{key}", length, now_ms())]
        for user in self.each():
            with self.subTest(user.release):
                user.server.send(fill)
                user.take_dump()
                advice = user.advice()["stream-node-max-bytes"]
                text = user.run("rdblens FILE -f text")
                self.assertLess(text.rindex("Lower stream-node"), text.rindex("Restart the server"))
                before = user.memory()
                user.server.send([["CONFIG", "SET", *advice["flags"][1].split("=")], ["FLUSHALL"],
                                  *fill])
                self.assert_near(advice["saves_live_bytes"], before - user.memory())

    def test_list_compress_depth(self) -> None:
        draw = random.Random(1).randrange
        fill = [["RPUSH", f"log:{key}", *(f'{{"user":{draw(10**6)},"page":"/shop/{draw(99)}"}}'
                                          for _ in range(length))]
                for key, length in enumerate([10, 300, 700, 1500, 6000] * 3)]
        for user in self.each():
            with self.subTest(user.release):
                user.server.send(fill)
                user.take_dump()
                advice = user.advice()["list-compress-depth"]
                before, contents = user.memory(), user.run("redis-cli LRANGE log:4 0 -1")
                user.restart_safely("--list-compress-depth", "1")
                self.assert_near(advice["saves_bytes"], before - user.memory())
                self.assertEqual(user.run("redis-cli LRANGE log:4 0 -1"), contents)
                user.take_dump()
                self.assertNotIn("list-compress-depth", user.advice())


class Streams(Advice):
    def cure(self, user: Operator, name: str, meanwhile: list[Command]) -> None:
        """Follows the advice on a server that is over its maxmemory, and has moved on."""
        user.take_dump()
        advice = user.advice()[name]
        self.assertEqual((advice["db"], advice["key"], advice["group"]), (3, ODD_KEY, ODD_GROUP))
        self.assertEqual(user.advice("rdblens inspect FILE")[name]["server_command"],
                         advice["server_command"])
        self.assertNotRegex(user.run("rdblens FILE --redact"), "zorblax|it's|server_command")
        user.run(advice["command"])
        user.server.send([["SELECT", 3], *meanwhile])
        if "raise that first" not in advice["text"]:
            user.ask("CONFIG", "SET", "maxmemory", 1)
        before = user.memory()
        line = [line for line in user.run("rdblens FILE -f text").splitlines()
                if line.strip() == advice["server_command"]]
        user.run(line[0])
        self.assert_near(advice["saves_bytes"], before - user.memory())

    def count(self, user: Operator, call: str) -> int:
        user.ask("CONFIG", "SET", "maxmemory", 0)
        return int(user.server.ask([["SELECT", 3], ["EVAL", f"return {call}", 1, ODD_KEY,
                                                    ODD_GROUP]])[1])

    def pending(self, user: Operator) -> int:
        return self.count(user, "redis.call('XPENDING', KEYS[1], ARGV[1])[1]")

    def length(self, user: Operator) -> int:
        return self.count(user, "redis.call('XLEN', KEYS[1])")

    def start(self, user: Operator, *commands: Command) -> None:
        user.server.send([["SELECT", 3], ["XGROUP", "CREATE", ODD_KEY, ODD_GROUP, 0, "MKSTREAM"],
                          *commands])

    def test_pending_entries_go_and_newer_ones_stay(self) -> None:
        for user in self.each():
            with self.subTest(user.release):
                self.start(user, *entries(ODD_KEY, 5510, now_ms()), read(ODD_KEY, ODD_GROUP, 5500))
                self.cure(user, "stream-pending", [read(ODD_KEY, ODD_GROUP, 7)])
                self.assertEqual((self.pending(user), self.length(user)), (7, 5510))

    def test_consumers_go_but_for_one_that_has_work_by_now(self) -> None:
        for user in self.each():
            with self.subTest(user.release):
                self.start(user, *entries(ODD_KEY, 5, now_ms()), *(
                    ["XGROUP", "CREATECONSUMER", ODD_KEY, ODD_GROUP, f"pod-{i}"]
                    for i in range(3000)))
                self.cure(user, "stream-consumers", [read(ODD_KEY, ODD_GROUP, 2, consumer="pod-9")])
                self.assertEqual(self.pending(user), 2)
                self.assertEqual(
                    self.count(user, "#redis.call('XINFO', 'CONSUMERS', KEYS[1], ARGV[1])"), 1)

    def test_history_goes_up_to_the_slowest_group(self) -> None:
        for user in self.each():
            with self.subTest(user.release):
                self.start(user, *entries(ODD_KEY, 13000, now_ms() - 2 * DAY_MS),
                           ["XGROUP", "CREATE", ODD_KEY, "quick", "$"],
                           read(ODD_KEY, ODD_GROUP, 12000, "NOACK"), read(ODD_KEY, ODD_GROUP, 50))
                self.cure(user, "stream-history", [])
                self.assertIn("prune", user.advice()["stream-history"]["command"])
                self.assertEqual(self.length(user), 1000)

    def test_a_dead_group_goes_with_what_only_it_needs(self) -> None:
        for user in self.each():
            with self.subTest(user.release):
                self.start(user, *entries(ODD_KEY, 10000, now_ms() - 10 * DAY_MS, 86400),
                           ["XGROUP", "CREATE", ODD_KEY, "live", 0],
                           read(ODD_KEY, "live", 9800, "NOACK"))
                self.cure(user, "stream-stalled", [])
                self.assertEqual(self.length(user), 200)
                self.assertEqual(self.count(user, "#redis.call('XINFO', 'GROUPS', KEYS[1])"), 1)

    def test_nothing_is_trimmed_if_the_dead_group_stays(self) -> None:
        with operator("redis-7.4") as user:
            self.start(user, *entries(ODD_KEY, 10000, now_ms() - 10 * DAY_MS, 86400),
                       ["XGROUP", "CREATE", ODD_KEY, "live", 0],
                       read(ODD_KEY, "live", 9800, "NOACK"))
            user.take_dump()
            cure = user.advice()["stream-stalled"]["server_command"]
            user.run(f"redis-cli ACL SETUSER default -xgroup; {cure} || true")
            self.assertEqual(self.length(user), 10000)

    def test_a_group_that_is_back_after_a_quiet_spell_is_never_destroyed(self) -> None:
        with operator("redis-6.2") as user:
            self.start(user, *entries(ODD_KEY, 5000, now_ms() - 5 * DAY_MS, 1),
                       read(ODD_KEY, ODD_GROUP, 1), read(ODD_KEY, ODD_GROUP, 4999, "NOACK"),
                       *(["XADD", ODD_KEY, "*", "f", "v"] for _ in range(300)))
            user.take_dump()
            self.assertNotIn("DESTROY", user.advice()["stream-stalled"]["text"])

    def test_a_group_that_still_reads_is_never_destroyed(self) -> None:
        with operator("redis-7.4") as user:
            self.start(user, *entries(ODD_KEY, 1000, now_ms() - 10 * DAY_MS, 864000),
                       read(ODD_KEY, ODD_GROUP, 1), read(ODD_KEY, ODD_GROUP, 990, "NOACK"),
                       read(ODD_KEY, ODD_GROUP, 5))
            user.take_dump()
            advice = user.advice()["stream-stalled"]
            self.assertNotIn("DESTROY", advice["text"])
            user.run(advice["server_command"])
            self.assertEqual(self.pending(user), 5)
            user.take_dump()
            self.assertEqual([name for name in user.advice() if name.startswith("stream")],
                             ["stream-history"])


class Keys(Advice):
    def test_a_scan_or_the_plan_frees_every_expired_key(self) -> None:
        codes: list[Command] = [["SET", f"otp:{i}", i, "PX", 1] for i in range(2000)]
        for release in RELEASES:
            debug = () if release == "redis-6.2" else ("--enable-debug-command", "yes")
            with self.subTest(release), operator(release, *debug) as user:
                for db in (0, 1):
                    user.server.send([["DEBUG", "SET-ACTIVE-EXPIRE", 0], ["SELECT", db], *codes,
                                      ["SET", "kept", 1]])
                time.sleep(1.01 - (time.time() + 0.005) % 1)  # a dump has its time in whole seconds
                user.take_dump()
                advice = user.advice()["expired-keys"]
                user.run(re.findall("`(.*?)`", advice["text"])[0])
                self.assertIn("keys=1,", info(user.server)["db0"])
                self.assertIn("keys=2001,", info(user.server)["db1"])
                user.apply_plan(advice["command"])
                self.assertIn("keys=1,", info(user.server)["db1"])

    def test_the_plan_for_idle_keys_spares_one_that_was_read_since(self) -> None:
        for user in self.each("--maxmemory-policy", "volatile-lru"):
            with self.subTest(user.release):
                user.server.send([["SET", "fresh", "text"], ["EVAL", """
                    for i = 1, 100 do
                        redis.call('RESTORE', 'old:' .. i, 0, redis.call('DUMP', 'fresh'),
                                   'IDLETIME', 40 * 86400)
                    end""", 0]])
                user.take_dump()
                advice = user.advice()["idle-keys"]
                self.assertIn("replica", advice["text"])
                user.ask("GET", "old:7")
                user.apply_plan(advice["command"])
                self.assertEqual(sorted(user.run("redis-cli --scan").split()), ["fresh", "old:7"])
