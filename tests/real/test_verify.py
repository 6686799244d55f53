"""Real servers judge `verify`: each starts on a dump just when it says so, and once mended."""
import json
import re
import shlex
import shutil
import signal
import struct
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from scripts.redis_server import Server
from tests.real.harness import RDBLENS, RELEASES, ROOT, document, info, program, rdblens, serve

STRICT = ("--sanitize-dump-payload", "yes", "--crash-log-enabled", "no",
          "--crash-memcheck-enabled", "no")
MANUAL = (ROOT / "docs/repair.md").read_text()
# With its 5 bytes of encoding, the size at which servers disagree on a listpack's backlen.
AWKWARD = b"w" * (16383 - 5)


def string(text: bytes) -> bytes:
    return bytes([len(text)] if len(text) < 64 else [0x40 | len(text) >> 8, len(text) & 255]) + text


def strings(*texts: bytes) -> bytes:
    return b"".join(map(string, texts))


def ziplist(*texts: bytes) -> bytes:
    """Of texts that have one byte each."""
    entries = b"".join(bytes([3 if i else 0, 1]) + text for i, text in enumerate(texts))
    return struct.pack("<IIH", len(entries) + 11, len(entries) + 7, len(texts)) + entries + b"\xff"


def stream(length: int, *groups: bytes) -> bytes:
    """It has one entry, 1-1, whatever `length` says."""
    node = bytes.fromhex("1d000000 0a00 0101 0001 0101 816602 0001 0201 0001 0001 817602 0401 ff")
    return (b"\x0f\x01s\x01" + strings(struct.pack(">QQ", 1, 1), node)
            + bytes([length, 1, 1, len(groups)]) + b"".join(groups))


def group(pending: list[int], claimed: list[int]) -> bytes:
    return (b"\x01g\x01\x01" + bytes([len(pending)])
            + b"".join(struct.pack(">QQ", 1, n) + bytes(8) + b"\x01" for n in pending)
            + b"\x01\x01c" + bytes(8) + bytes([len(claimed)])
            + b"".join(struct.pack(">QQ", 1, n) for n in claimed))


KEY = b"\x00" + strings(b"key", b"value")
LIBRARY = b"\xf5" + string(b"#!lua name=lib\nredis.register_function('f', function() return 7 end)")
FAULTS = {
    "a key twice": KEY,
    "a key twice, once expired": b"\xfc" + struct.pack("<Q", 1000) + KEY,
    "a field twice": b"\x04\x01h\x02" + strings(b"f", b"1", b"f", b"2"),
    "a field twice in a ziplist": b"\x0d\x01h" + string(ziplist(b"f", b"a", b"f", b"b")),
    "a number and its text": b"\x02\x01s\x03\x01x\x015\xc0\x05",
    "a zipmap's count": b"\x09\x01z" + string(b"\xff\x01f\x01\x00v\xff"),
    "a group twice": stream(1, group([], []), group([], [])),
    "a pending entry twice": stream(1, group([1, 1], [1])),
    "a consumer's entry that is not pending": stream(1, group([], [1])),
    "a pending entry with no consumer": stream(1, group([1], [])),
    "a stream's length": stream(2, group([1], [1])),
    "a library twice": LIBRARY * 2,
    "slot sizes": b"\xf4\x01\x01\x00",
    "a module's value": b"\x07\x01m\x81" + bytes.fromhex("45e25238df912c03") + b"\x00",
    "database 16": b"\xfe\x10\x00" + strings(b"far", b"away") + b"\xfe\x00",
}


def refusal(release: str, dump: Path) -> str:
    """The server's log if it does not start, and else nothing."""
    try:
        with serve(release, *STRICT, dump=dump):
            return ""
    except RuntimeError as log:
        return str(log)


class Verify(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="rdblens-"))
        self.addCleanup(shutil.rmtree, self.folder)
        self.dump = self.folder / "dump.rdb"
        self.mended = self.folder / "mended.rdb"

    def mend(self, command: str) -> None:
        self.mended.unlink(missing_ok=True)
        done = subprocess.run([RDBLENS, *shlex.split(command)[1:]], cwd=self.folder,
                              capture_output=True, text=True)
        self.assertIn(done.returncode, (0, 3) if "--salvage" in command else (0,), done.stderr)

    def judge(self, target: str) -> str:
        """Gives the target's log if it refuses the dump."""
        done = subprocess.run([RDBLENS, "verify", self.dump, "--as", target], capture_output=True)
        result, log = json.loads(done.stdout), refusal(target, self.dump)
        self.assertEqual((done.returncode, result["loads"]), (1, False) if log else (0, True),
                         f"{result['problems']}\n{log}")
        if log:
            self.mend(result["command"])
            self.assertEqual(refusal(target, self.mended), "")
            self.assertGreater(document("verify", self.mended, "--as", target)["keys"], 0)
        return log

    def judge_for_each(self, case: str, data: bytes) -> list[str]:
        self.dump.write_bytes(data)
        logs = []
        for target in RELEASES:
            with self.subTest(case=case, target=target):
                logs.append(self.judge(target))
        return logs

    def test_each_release_on_the_dump_of_each(self) -> None:
        logs = []
        for source in RELEASES:
            with serve(source) as server:
                server.send([["SET", "string", 1], ["RPUSH", "list", "a"], ["SADD", "set", "a"],
                             ["HSET", "hash", "f", 1], ["ZADD", "zset", 1, "m"],
                             ["XADD", "stream", "*", "f", 1],
                             ["XGROUP", "CREATE", "stream", "g", 0],
                             ["XREADGROUP", "GROUP", "g", "c", "STREAMS", "stream", ">"]])
                server.save(self.dump)
                plain = self.dump.read_bytes()
                self.assertTrue(document("verify", self.dump)["loads"])
                server.send([["FLUSHALL"], ["RPUSH", "awkward", "a", AWKWARD, "z"]]
                            if source == "valkey-9.1" else
                            [["FLUSHALL"], ["XADD", "awkward", "*", "f", AWKWARD]])
                server.save(self.dump)
                awkward = self.dump.read_bytes()
            logs += self.judge_for_each(source, plain)
            # Under a magic that all accept, the types and the backlens decide.
            for name, data in (("plain", plain), ("awkward", awkward)):
                logs += self.judge_for_each(f"{source}, {name}",
                                            b"REDIS0009" + data[9:-8] + bytes(8))
        for words in ("Can't handle RDB format version 12", "listpack integrity check failed",
                      "Wrong signature trying to load DB from file",
                      "Can't handle foreign type or opcode"):
            self.assertTrue(words in "".join(logs) and words in MANUAL, words)

    def test_each_release_on_each_fault(self) -> None:
        logs = ""
        for case, records in FAULTS.items():
            logs += "".join(self.judge_for_each(case,
                                                b"REDIS0009" + records + KEY + b"\xff" + bytes(8)))
        for words in ("RDB has duplicated key", "Hash with dup elements",
                      "Hash ziplist integrity check failed", "Unknown RDB encoding type",
                      "Consumer entry not found in group global PEL",
                      "Stream length inconsistent with live entries",
                      "The RDB file contains module data I can't load",
                      "configured to handle more than 16 databases"):
            self.assertTrue(words in logs and words in MANUAL, words)

    def test_a_dump_with_a_hole_is_salvaged_as_the_error_says(self) -> None:
        for release in RELEASES:
            with serve(release) as server:
                server.send([["SET", f"key:{i}", f"{i:0>19}x", "EX", 9999] for i in range(2000)])
                server.save(self.dump)
            data = self.dump.read_bytes()
            self.dump.write_bytes(data[:40960] + bytes(4096) + data[45056:])
            self.assertNotEqual(refusal(release, self.dump), "")
            error = rdblens("verify", self.dump, status=3).stderr.decode()
            self.mend(error.split("run: ")[1])
            with serve(release, *STRICT, dump=self.mended) as server:
                values = server.ask(["GET", f"key:{i}"] for i in range(2000))
                keyspace = info(server, "keyspace")["db0"]
            kept = [i for i, value in enumerate(values) if value == f"{i:0>19}x"]
            self.assertIn(f"keys={len(kept)},expires={len(kept)},", keyspace)
            self.assertGreaterEqual(len(kept), 2000 - (4096 // 37 + 2) - 2)

    def test_a_mended_dump_replaces_an_aof_as_the_manual_says(self) -> None:
        for release in RELEASES:
            folder = Path(tempfile.mkdtemp(dir=self.folder))
            with serve(release, "--dir", str(folder), "--appendonly", "yes") as server:
                server.send([["SET", "old", 1]])
            (folder / "dump.rdb").write_bytes(b"REDIS0009" + KEY + b"\xff" + bytes(8))
            with serve(release, "--dir", str(folder), "--appendonly", "no") as server:
                server.send([["CONFIG", "SET", "appendonly", "yes"]])
                while info(server)["aof_rewrite_in_progress"] != "0":
                    time.sleep(0.02)
            with serve(release, "--dir", str(folder), "--appendonly", "yes") as server:
                self.assertEqual(server.ask([["GET", "key"], ["DBSIZE"]]), ["value", "1"])

    def follow_recipe(self, release: str, command: str) -> Path:
        work = Path(tempfile.mkdtemp(dir=self.folder))
        (work / "redis-server").symlink_to(program(release))
        prepare, start = command.rsplit(" && ", 1)
        subprocess.run(prepare, shell=True, cwd=work, check=True)
        with subprocess.Popen(shlex.split("./" + start), cwd=work,
                              stdout=subprocess.DEVNULL) as process:
            deadline = time.monotonic() + 60
            while not Server(work / "replay").answers() and time.monotonic() < deadline:
                time.sleep(0.02)
            process.send_signal(signal.SIGINT)
        return work / "replay/dump.rdb"

    def test_an_aof_of_commands_becomes_a_dump_as_the_error_says(self) -> None:
        for release, name in (*((r, "appendonly.aof") for r in RELEASES), ("redis-7.4", "my.aof")):
            with serve(release, "--appendonly", "yes", "--appendfsync", "always",
                       "--aof-use-rdb-preamble", "no", "--appendfilename", name) as server:
                server.send([["MSET", "gone", 1, "kept", 1], ["DEL", "gone"], ["SELECT", 3],
                             ["RPUSH", "list", "a"]])
                aof = server.folder / (name if release == "redis-6.2" else "appendonlydir")
                command = rdblens(aof, status=3).stderr.decode().split("ready: ")[1].strip()
                self.assertIn(command.split(" && ")[-1].removesuffix(" --appendfilename NAME"),
                              MANUAL)
                command = re.sub(r"\b(FILE|AOF_FOLDER)\b", str(aof), command).replace("NAME", name)
                rows = rdblens("keys", self.follow_recipe(release, command)).stdout.splitlines()
            self.assertEqual([(row["db"], row["key"]) for row in map(json.loads, rows)],
                             [(0, "kept"), (3, "list")], release)
