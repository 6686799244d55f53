"""Fills real servers, and frees them with only the guide, rdblens's output and redis-cli."""
import re
import time
import unittest
from collections.abc import Iterable, Iterator

from scripts.redis_server import Command
from tests.real.harness import RELEASES, info
from tests.real.on_call import Operator, manual_block, operator

DAY = 86400
NOW = int(time.time())


def pages() -> Iterator[Command]:
    for i in range(2000):
        yield ["SET", f"cache:page:{i}", "x" * 1000]
        if i % 10 == 0:
            yield ["EXPIRE", f"cache:page:{i}", 600]
            yield ["SET", f"cache:page:{i}:owner", i]


def bus() -> Iterator[Command]:
    for i in range(5700):
        yield ["XADD", "bus", f"{(NOW - 20 * DAY + i * 300) * 1000}-0", "body", "x" * 300]
    yield ["XGROUP", "CREATE", "bus", "old-audit", 0]
    yield ["XREADGROUP", "GROUP", "old-audit", "c", "COUNT", 10, "STREAMS", "bus", ">"]
    yield ["XGROUP", "CREATE", "bus", "mail", 0]
    yield ["XREADGROUP", "GROUP", "mail", "c", "COUNT", 5600, "NOACK", "STREAMS", "bus", ">"]


def views() -> Iterator[Command]:
    for i in range(20000):
        yield ["ZADD", "page:views", NOW - i // 100 * DAY - DAY // 2, f"visitor-{i}"]


def follow(user: Operator, holding: str) -> str:
    return user.run(manual_block("guide.md", holding))


def under(report: str, words: str) -> list[str]:
    """The commands under the advice that has these words."""
    [item] = [item for item in report.split("\nAdvice\n")[1].split("\n\n")[0].split("  - ")
              if words in " ".join(item.split())]
    return re.findall(r"^ {6}(\S.*)", item, re.M)


class Guide(unittest.TestCase):
    def fill_and_report(self, user: Operator, commands: Iterable[Command]) -> str:
        """Leaves the server refusing writes, and gives what the guide's third step prints."""
        user.server.send(commands)
        self.full = int(info(user.server)["used_memory"]) * 85 // 100
        user.ask("CONFIG", "SET", "maxmemory", self.full)
        self.assertIn("OOM", user.ask("SET", "new", 1))
        self.assertIn("maxmemory_policy:noeviction", follow(user, "INFO memory"))
        follow(user, "limit / 10")
        self.assertEqual(int(info(user.server)["maxmemory"]), self.full + self.full // 10)
        follow(user, "BGSAVE")
        user.run("ln -s full.rdb FILE")
        return follow(user, "--info info.txt")

    def assert_freed(self, user: Operator) -> None:
        self.assertLess(user.memory(), self.full)
        self.assertEqual(user.ask("SET", "new", 1), "OK")

    def test_keys_that_lost_their_time_to_live(self) -> None:
        for release in RELEASES:
            with self.subTest(release), operator(release) as user:
                report = self.fill_and_report(user, pages())
                self.assertIn("Headroom: none", report)
                self.assertIn("cache:page:*", follow(user, "rdblens inspect"))
                [plan] = under(report, "1,800 of 2,000 never do")
                user.apply_plan(plan)
                self.assertAlmostEqual(int(user.ask("TTL", "cache:page:1")), 3780, delta=240)
                self.assertIn("expires=2000,", info(user.server)["db0"])

                # As if the plan had not been applied, and the memory were needed now.
                user.server.send(["PERSIST", f"cache:page:{i}"] for i in range(2000) if i % 10)
                follow(user, "--delete")
                self.assertIn("keys=400,expires=200,", info(user.server)["db0"])
                self.assert_freed(user)
                user.run("redis-cli CONFIG SET maxmemory 0; redis-cli --pipe < copy.resp")
                self.assertEqual(user.ask("DBSIZE"), "2201")

    def test_a_stream_with_a_dead_consumer_group(self) -> None:
        for release in RELEASES:
            with self.subTest(release), operator(release) as user:
                report = self.fill_and_report(user, bus())
                look, cure = under(report, '"old-audit"')
                self.assertIn("old-audit", user.run(look))
                if "raise that first" in " ".join(report.split()):
                    follow(user, "limit / 10")
                user.run(cure)
                self.assert_freed(user)
                unread = user.run("redis-cli XREADGROUP GROUP mail c STREAMS bus '>'")
                self.assertEqual(unread.count("body"), 100)

    def test_a_sorted_set_of_old_times(self) -> None:
        for release in RELEASES:
            with self.subTest(release), operator(release) as user:
                report = self.fill_and_report(user, views())
                self.assertRegex(report, r"By prefix\n.*\n  page:views ")
                inside = user.run("rdblens inspect FILE --row page:views -f text")
                self.assertIn("--older-than", inside)
                follow(user, "--older-than")
                self.assertEqual(user.ask("ZCARD", "page:views"), "3000")
                self.assert_freed(user)

    def test_its_dump_evicts_nothing_and_its_files_hold_no_password(self) -> None:
        with operator("redis-6.2", "--maxmemory-policy", "allkeys-lru", "--masterauth", "hunter2",
                      "--hash-max-ziplist-value", "99") as user:
            user.server.send(pages())
            user.ask("CONFIG", "SET", "maxmemory", int(info(user.server)["used_memory"]) + 200_000)
            follow(user, "BGSAVE")
            self.assertEqual(user.ask("DBSIZE"), "2200")
            self.assertNotIn("hunter2", user.run("cat info.txt config.txt"))
            self.assertIn('"hash-max-ziplist-value": 99,',
                          user.run("rdblens full.rdb --config config.txt"))
            self.assertIn("passed", follow(user, "check --init"))

    def test_rdb_evicts_on_a_full_server_unless_the_backlog_has_room(self) -> None:
        for room, evicts in ((100_000, True), (1_300_000, False)):
            with operator("redis-6.2", "--maxmemory-policy", "allkeys-lru") as user:
                user.server.send(pages())
                user.ask("CONFIG", "SET", "maxmemory", int(info(user.server)["used_memory"]) + room)
                user.run("redis-cli --rdb full.rdb")
                self.assertEqual(user.ask("DBSIZE") != "2200", evicts)

    def test_a_setting_takes_hold_at_once_and_needs_a_config_file_to_last(self) -> None:
        for release in RELEASES:
            with self.subTest(release), operator(release) as user:
                with self.assertRaisesRegex(AssertionError, "without a config file"):
                    follow(user, "CONFIG REWRITE")
                user.ask("HSET", "order:1", "note", "x" * 100)
                self.assertIn(user.ask("OBJECT", "ENCODING", "order:1"), ("ziplist", "listpack"))
