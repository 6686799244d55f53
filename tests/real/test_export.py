"""Real servers judge `export`: each loads what was written for it, and holds the same contents."""
import shutil
import socket
import tempfile
import time
import unittest
from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, BinaryIO

from scripts.redis_server import Command, Server, resp
from tests.real.harness import RELEASES, ROOT, free_port, info, rdblens, serve

FAR_MS = 4102444800000
WITH_FIELD_EXPIRY = ("redis-7.4", "redis-8.8", "valkey-9.1")
LIBRARY = "#!lua name=lib\nredis.register_function('seven', function() return 7 end)"
# With its 5 bytes of encoding, the size at which servers disagree on a listpack's backlen.
AWKWARD = b"w" * (16383 - 5)


def reply(replies: BinaryIO) -> Any:
    line = replies.readline().rstrip(b"\r\n")
    if line[:1] == b"-":
        raise AssertionError(line)
    if line[:1] == b"+":
        return line[1:]
    number = int(line[1:])
    if line[:1] == b":":
        return number
    if line[:1] == b"*":
        return [reply(replies) for _ in range(number)]
    return None if number < 0 else replies.read(number + 2)[:-2]


class Client:
    def __init__(self, server: Server) -> None:
        self.connection = socket.socket(socket.AF_UNIX)
        self.connection.connect(str(server.socket))
        self.replies = self.connection.makefile("rb")

    def __call__(self, *words: Any) -> Any:
        self.connection.sendall(resp(words))
        return reply(self.replies)

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        self.replies.close()
        self.connection.close()


def pairs(flat: list[Any]) -> dict[Any, Any]:
    return dict(zip(flat[::2], flat[1::2]))


def noise(number: int) -> bytes:
    """Text that LZF cannot shrink, so that a large value is larger than a batch in the dump."""
    return b"%x" % pow(number + 2, 65537, 2**255 - 19)


def collections() -> Iterator[Command]:
    for name, size in (("small", 3), ("large", 600), ("giant", 8000)):
        yield ["RPUSH", f"list:{name}", *map(noise, range(size)), -7, "", AWKWARD]
        yield ["SADD", f"set:{name}", *map(noise, range(size)), 5]
        yield ["SADD", f"intset:{name}", *range(-1, size)]
        yield ["HSET", f"hash:{name}", *(x for i in range(size) for x in (b"%d" % i, noise(i)))]
        yield ["ZADD", f"zset:{name}", "inf", "top", "-inf", "end", 2**60, "big",
               *(x for i in range(size) for x in (b"%r" % (i / 7), noise(i)))]
    yield ["RPUSH", "list:short", "a", 1]
    yield ["RPUSH", "list:long-element", b"".join(map(noise, range(9000))), "z" * 70000]
    yield ["CONFIG", "SET", "hash-max-ziplist-value", 20000]
    yield ["HSET", "hash:awkward", "f", AWKWARD]


def streams() -> Iterator[Command]:
    for name, size in (("small", 9), ("giant", 7000)):
        key = f"stream:{name}"
        for i in range(1, size):
            yield ["XADD", key, f"{i}-{i % 3}", f"f{i % 2}", noise(i), "n", i]
        yield ["XADD", key, f"{size}-0", "f", AWKWARD]
        yield ["XGROUP", "CREATE", key, "idle", "$"]
        yield ["XGROUP", "CREATE", key, "workers", 0]
        yield ["XGROUP", "CREATECONSUMER", key, "workers", "nobody"]
        yield ["XREADGROUP", "GROUP", "workers", "ann", "COUNT", size // 2, "STREAMS", key, ">"]
        yield ["XREADGROUP", "GROUP", "workers", "bob", "COUNT", 2, "STREAMS", key, ">"]
        yield ["XCLAIM", key, "workers", "bob", 0, "2-2", "TIME", 12345, "RETRYCOUNT", 70]
        yield ["XDEL", key, "1-1", "4-1"]
    yield ["XGROUP", "CREATE", "stream:empty", "new", 0, "MKSTREAM"]
    yield ["XADD", "stream:plain", "18446744073709551615-7", "f", "v"]


def fill(release: str) -> Iterator[Command]:
    yield ["MSET", "int", -300, "wide", 2**40, 17, "a number's", b"\xff\r\n", "", "z" * 99, "z"]
    yield from collections()
    yield from streams()
    yield ["PEXPIREAT", "hash:small", FAR_MS]
    if release != "redis-6.2":
        yield ["FUNCTION", "LOAD", LIBRARY]
    if release in WITH_FIELD_EXPIRY:
        yield ["HPEXPIREAT", "hash:small", FAR_MS - 5, "FIELDS", 1, 1]
        yield ["HPEXPIREAT", "hash:large", FAR_MS + 1, "FIELDS", 2, 0, 599]
        yield ["HPEXPIREAT", "hash:giant", FAR_MS + 2, "FIELDS", 2, 7, 7999]
    yield ["SELECT", 9]
    yield ["SET", "int", "elsewhere", "PXAT", FAR_MS]


def stream_contents(ask: Client, key: bytes) -> Any:
    stream = pairs(ask("XINFO", "STREAM", key, "FULL", "COUNT", 0))
    groups = [[group[b"name"], group[b"last-delivered-id"], group[b"pending"],
               [[who[b"name"], who[b"seen-time"], who[b"pending"]]
                for who in map(pairs, group[b"consumers"])]]
              for group in map(pairs, stream[b"groups"])]
    # Backwards too, which follows the backlens.
    return [stream[b"length"], stream[b"last-generated-id"], stream[b"entries"], groups,
            ask("XREVRANGE", key, "+", "-", "COUNT", 3)]


def value_of(ask: Client, key: bytes) -> Any:
    kind = ask("TYPE", key)
    if kind == b"list":
        return [ask("LRANGE", key, 0, -1), ask("LINDEX", key, -2)]
    if kind == b"set":
        return set(ask("SMEMBERS", key))
    if kind == b"zset":
        return {k: float(v) for k, v in pairs(ask("ZRANGE", key, 0, -1, "WITHSCORES")).items()}
    if kind == b"hash":
        return pairs(ask("HGETALL", key))
    return stream_contents(ask, key) if kind == b"stream" else ask("GET", key)


def contents(server: Server) -> dict[tuple[int, bytes], Any]:
    found = {}
    with Client(server) as ask:
        for db in (0, 9):
            ask("SELECT", db)
            for key in ask("KEYS", "*"):
                left = ask("PTTL", key)  # Redis 6.2 has no PEXPIRETIME
                hours = round((time.time() * 1000 + left) / 3.6e6) if left >= 0 else None
                found[db, key] = [hours, value_of(ask, key)]
    return found


def newer_facts(server: Server) -> list[Any]:
    """What Redis 6.2 has no place for."""
    with Client(server) as ask:
        stream = pairs(ask("XINFO", "STREAM", "stream:small", "FULL"))
        return [[ask("HPEXPIRETIME", f"hash:{name}", "FIELDS", 5, 0, 1, 7, 599, 7999)
                 for name in ("small", "large", "giant")],
                ask("FCALL", "seven", 0), stream[b"entries-added"],
                stream[b"max-deleted-entry-id"], stream[b"recorded-first-entry-id"],
                [[group[b"entries-read"],
                  [pairs(who)[b"active-time"] for who in group[b"consumers"]]]
                 for group in map(pairs, stream[b"groups"])]]


def strict(release: str, dump: Path) -> AbstractContextManager[Server]:
    return serve(release, "--sanitize-dump-payload", "yes", dump=dump)


def wait_for_rewrite(server: Server) -> None:
    while "1" in map(info(server).get, ("aof_rewrite_in_progress", "aof_rewrite_scheduled")):
        time.sleep(0.02)


def digests(dump: Path) -> list[list[bytes]]:
    rows = (row.split(b",") for row in rdblens("keys", "--digest", "-f", "csv", dump).stdout
            .split(b"\r\n"))
    return sorted([*row[:2], row[-1]] for row in rows)


class Export(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="rdblens-"))
        self.addCleanup(shutil.rmtree, self.folder)
        self.old, self.new = self.folder / "old.rdb", self.folder / "new.rdb"

    def export(self, *flags: object, source: Path | None = None, status: int = 0) -> str:
        self.new.unlink(missing_ok=True)
        return rdblens("export", source or self.old, "-o", self.new, *flags,
                       status=status).stderr.decode()

    def test_every_pair_of_releases(self) -> None:
        for source in RELEASES:
            with serve(source) as server:
                server.send(fill(source))
                want = contents(server)
                newer = newer_facts(server) if source in WITH_FIELD_EXPIRY else None
                server.save(self.old)
            self.assertEqual(len(want), 28)
            want_digests = digests(self.old)
            for target in RELEASES:
                with self.subTest(source=source, target=target):
                    warnings = self.export("--as", target)
                    with strict(target, self.new) as server:
                        got = contents(server)
                        self.assertEqual([key for key in want | got
                                          if want.get(key) != got.get(key)], [])
                        if newer and target in WITH_FIELD_EXPIRY:
                            self.assertEqual(newer_facts(server), newer)
                        server.save(self.new)
                    self.assertEqual(digests(self.new), want_digests)
                    if newer and target == "redis-6.2":
                        self.assertIn("those fields will stay (keys: 3)", warnings)
                        self.assertIn("Functions are not exported (libraries: 1)", warnings)
                    else:
                        self.assertEqual(warnings, "")

    def test_what_only_the_newest_redis_has(self) -> None:
        with serve("redis-8.8") as server:
            server.send([["ARSET", "array", 5, "x"], ["XADD", "s", "1-0", "f", "v"],
                         ["XADD", "s", "IDMP", "producer", "message", "*", "f", "w"],
                         ["XGROUP", "CREATE", "s", "g", 0],
                         ["XREADGROUP", "GROUP", "g", "rdblens-released", "STREAMS", "s", ">"],
                         ["XNACK", "s", "g", "FAIL", "IDS", 1, "1-0"]])
            server.save(self.old)
        for target in ("redis-6.2", "redis-7.4", "valkey-9.1"):
            warnings = self.export("--as", target)
            for text in ("lacks a type of value", "has no XNACK", "idempotent producers"):
                self.assertIn(text, warnings)
            with strict(target, self.new) as server, Client(server) as ask:
                self.assertEqual(ask("KEYS", "*"), [b"s"])
                self.assertEqual(ask("XPENDING", "s", "g")[3],
                                 [[b"rdblens-released", b"1"], [b"rdblens-released+", b"1"]])
                self.assertEqual(ask("XCLAIM", "s", "g", "ann", 10**9, "1-0", "JUSTID"), [b"1-0"])

    def test_an_old_backup_keeps_its_times_to_live(self) -> None:
        for release in WITH_FIELD_EXPIRY:
            with serve(release, "--rdbchecksum", "no") as server:
                server.send([["SET", "k", "v", "EX", 600], ["HSET", "h", "f", 1, "g", 2],
                             ["HEXPIRE", "h", 600, "FIELDS", 1, "f"]])
                server.save(self.old)
            # As if it had been saved a day earlier, with a day more to live.
            dump = self.old.read_bytes()
            at = dump.index(b"ctime\xc2") + 6
            earlier = int.from_bytes(dump[at:at + 4], "little") - 86400
            self.old.write_bytes(dump[:at] + earlier.to_bytes(4, "little") + dump[at + 4:])
            for flag, want in (("--shift-ttl", 87000), ("--no-ttl", -1)):
                self.export(flag)
                with strict(release, self.new) as server, Client(server) as ask:
                    timed, lasting = ask("HTTL", "h", "FIELDS", 2, "f", "g")
                    self.assertAlmostEqual(ask("TTL", "k"), want, delta=max(want, 0) // 1000)
                    self.assertAlmostEqual(timed, want, delta=max(want, 0) // 1000)
                    self.assertEqual(lasting, -1)

    def test_a_converted_field_expires_unasked(self) -> None:
        with serve("valkey-9.1") as server:
            server.send([["HSET", "h", "f", "x" * 100], ["HPEXPIRE", "h", 1500, "FIELDS", 1, "f"]])
            server.save(self.old)
        self.export("--as", "redis-7.4", "--shift-ttl")
        with strict("redis-7.4", self.new) as old, strict("redis-8.8", self.new) as new:
            deadline = time.monotonic() + 30
            while old.ask([["DBSIZE"]]) + new.ask([["DBSIZE"]]) != ["0", "0"]:
                self.assertLess(time.monotonic(), deadline)
                time.sleep(0.1)

    def test_a_cluster_node_loads_its_slots_of_joined_databases(self) -> None:
        with serve("redis-7.4") as server:
            server.send(["SET", f"k{i}", i] for i in range(200))
            server.send(["MOVE", f"k{i}", 3] for i in range(100))
            server.save(self.old)
        total = 0
        for first, last in ((0, 8191), (8192, 16383)):
            self.export("--to-db", 0, "--add-prefix", "p:", "--slots", f"{first}-{last}")
            with (serve("redis-8.8", "--cluster-enabled", "yes", "--cluster-port", str(free_port()),
                        dump=self.new) as server, Client(server) as ask):
                for key in ask("KEYS", "*"):
                    self.assertTrue(first <= ask("CLUSTER", "KEYSLOT", key) <= last)
                    total += key.startswith(b"p:")
        self.assertEqual(total, 200)

    def test_a_server_with_an_aof_takes_a_dump_as_the_manual_says(self) -> None:
        self.export("--as", "redis-6.2", "--match", "set:*",
                    source=ROOT / "fixtures/good-all-types.rdb")
        keys = str(len(rdblens("keys", self.new).stdout.splitlines()))
        self.assertNotEqual(keys, "0")
        for release in RELEASES:
            with serve(release, "--appendonly", "no", dump=self.new) as first:
                first.send([["CONFIG", "SET", "appendonly", "yes"]])
                wait_for_rewrite(first)
                shutil.copytree(first.folder, self.folder / release,
                                ignore=shutil.ignore_patterns("*.sock", "dump.rdb"))
            with serve(release, "--appendonly", "yes", "--dir", str(self.folder / release)) as then:
                self.assertEqual(then.ask([["DBSIZE"]]), [keys])

    def write_history(self, server: Server) -> None:
        """A base, and then later commands. One of those saves a key that is about to expire."""
        server.send([["MSET", "deleted", 1, "kept", 1], ["RPUSH", "list", "a"],
                     ["SET", "renewed", 1, "EX", 600], ["BGREWRITEAOF"]])
        wait_for_rewrite(server)
        server.send([["DEL", "deleted"], ["RPUSH", "list", "b"], ["PERSIST", "renewed"]])

    def test_the_later_commands_of_an_aof_are_replayed_as_the_warning_says(self) -> None:
        for source, target in (("redis-8.8", "valkey-9.1"), ("redis-7.4", "redis-6.2"),
                               ("redis-6.2", "redis-8.8")):
            with serve(source, "--appendonly", "yes", "--appendfsync", "always") as server:
                self.write_history(server)
                want = contents(server)
                if source == "redis-6.2":
                    aof = server.folder / "appendonly.aof"
                    warning = self.export("--as", target, source=aof)
                    size = int(warning.split("the AOF's last ")[1].split()[0])
                    later = aof.read_bytes()[-size:]
                else:
                    aof = server.folder / "appendonlydir"
                    warning = self.export("--as", target, source=aof)
                    self.assertIn("each .incr.aof file, in the manifest's order", warning)
                    rows = map(str.split, next(aof.glob("*.manifest")).read_text().splitlines())
                    later = b"".join((aof / row[1]).read_bytes() for row in rows if row[5] == "i")
            self.assertNotIn("BGREWRITEAOF", warning)
            empty = self.folder / source
            empty.mkdir()
            # The base's one expiry is made to have passed, as it has when the AOF is old.
            dump = self.new.read_bytes()
            at = dump.index(b"\x00\x07renewed") - 8
            dump = dump[:at] + (1000).to_bytes(8, "little") + dump[at + 8:-8] + bytes(8)
            (empty / "appendonly.aof").write_bytes(dump + later)
            with serve(target, "--appendonly", "yes", "--dir", str(empty)) as server:
                self.assertEqual(contents(server), want)
