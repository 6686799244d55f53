"""--info on real servers: the account names the real cause, and its cure is safe and works."""
import shlex
import socket
import subprocess
import time
import unittest
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from scripts.redis_server import Command, Server, resp
from tests.real.harness import RELEASES, document, info, program, serve

MIB = 1 << 20
KEYS: list[Command] = [["SET", f"page:{i}", "p" * 200] for i in range(2000)]


def wait_until(holds: Callable[[], object]) -> None:
    deadline = time.monotonic() + 60
    while not holds():
        if time.monotonic() > deadline:
            raise AssertionError("the server did not get there in a minute")
        time.sleep(0.05)


def figure(server: Server, name: str) -> int:
    return int(info(server)[name])


def cli(release: str, server: Server, *words: str) -> bytes:
    return subprocess.run([program(release, "cli"), "-e", "-s", str(server.socket), *words],
                          capture_output=True, check=True).stdout


def report(release: str, server: Server, *asked: str) -> Any:
    server.save(server.folder / "saved.rdb")
    said = server.folder / "info.txt"
    said.write_bytes(cli(release, server, *(asked or ("INFO", "everything"))))
    return document(server.folder / "saved.rdb", "--info", said)


@contextmanager
def silent_client(server: Server, *commands: Command) -> Iterator[None]:
    """Sends the commands, and never reads a reply."""
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(str(server.socket))
        connection.sendall(b"".join(map(resp, commands)))
        yield


def write_and_delete(server: Server, mebibytes: int) -> None:
    """Short writes, since a new server's replies only point at long values."""
    server.send([*([["SET", "scratch", "s" * 4000]] * (mebibytes * 262)), ["DEL", "scratch"]])


class Info(unittest.TestCase):
    def cause(self, release: str, server: Server, name: str, least_bytes: float) -> Any:
        """Checks the account, runs the part's command, and returns the part."""
        whole = report(release, server)
        account = whole["live_server"]
        parts = {part["id"]: part for part in account["parts"]}
        used, left = account["used_memory"], account["unexplained_bytes"]
        self.assertEqual(account["bytes"] + sum(p["bytes"] for p in parts.values()) + left, used)
        self.assertLess(abs(left), 0.05 * used, account)
        self.assertGreater(parts[name]["bytes"], least_bytes, account)
        self.assertEqual([p["id"] for p in parts.values() if "cure" in p], [name])
        self.assertEqual([warning["id"] for warning in whole["warnings"]], [])
        if "command" in parts[name]:
            self.assertTrue(cli(release, server, *shlex.split(parts[name]["command"])[1:]))
        return parts[name]

    def cure(self, server: Server, command: Command, part: Any) -> None:
        """It frees most of the part, and loses no key."""
        before, keys = figure(server, "used_memory"), server.ask([["DBSIZE"]])
        server.send([command])
        wait_until(lambda: figure(server, "used_memory") < before - 0.75 * part["bytes"])
        self.assertEqual(server.ask([["DBSIZE"]]), keys)

    def on_each(self, test: Callable[[str, Server], None], *settings: str) -> None:
        for release in RELEASES:
            with self.subTest(release), serve(release, *settings) as server:
                server.send(KEYS)
                test(release, server)

    def test_a_backlog(self) -> None:
        def test(release: str, server: Server) -> None:
            cli(release, server, "--rdb", str(server.folder / "synced.rdb"))
            wait_until(lambda: figure(server, "connected_slaves") == 0)
            write_and_delete(server, 10)
            part = self.cause(release, server, "backlog", 7.9 * MIB)
            self.assertIn("repl-backlog-size", part["cure"])
            self.cure(server, ["CONFIG", "SET", "repl-backlog-size", "1mb"], part)

        self.on_each(test, "--repl-backlog-size", "8mb", "--repl-diskless-sync", "no")

    def test_a_slow_replica(self) -> None:
        def test(release: str, server: Server) -> None:
            with silent_client(server, ["PSYNC", "?", "-1"]):
                wait_until(lambda: figure(server, "connected_slaves") == 1 and
                           figure(server, "rdb_bgsave_in_progress") == 0)
                write_and_delete(server, 24)
                wait_until(lambda: figure(server, "mem_clients_slaves") > 23 * MIB)
                part = self.cause(release, server, "clients", 22 * MIB)
                self.assertIn("replica", part["cure"])

        self.on_each(test, "--repl-backlog-size", "64kb", "--repl-diskless-sync", "no")

    def test_a_slow_client(self) -> None:
        def test(release: str, server: Server) -> None:
            with silent_client(server, ["CLIENT", "SETNAME", "slow"], ["MONITOR"]):
                wait_until(lambda: "flags=O" in server.ask([["CLIENT", "LIST"]])[0])
                write_and_delete(server, 8)
                wait_until(lambda: figure(server, "mem_clients_normal") > 7.5 * MIB)
                part = self.cause(release, server, "clients", 7 * MIB)
                self.assertIn("CLIENT KILL ID", part["cure"])
                clients = [dict(field.split("=", 1) for field in line.split())
                           for line in server.ask([["CLIENT", "LIST"]])[0].splitlines()]
                slowest = max(clients, key=lambda client: int(client["omem"]))
                self.assertEqual(slowest["name"], "slow")
                self.cure(server, ["CLIENT", "KILL", "ID", slowest["id"]], part)

        self.on_each(test)

    def test_scripts(self) -> None:
        def test(release: str, server: Server) -> None:
            before = figure(server, "used_memory")
            server.send([["SCRIPT", "LOAD", f"return '{i}{'x' * 300}'"] for i in range(5000)])
            sha = server.ask([["SCRIPT", "LOAD", "return 1"]])[0]
            grown = figure(server, "used_memory") - before
            part = self.cause(release, server, "scripts", 0.9 * grown)
            self.assertIn("SCRIPT FLUSH", part["cure"])
            self.cure(server, ["SCRIPT", "FLUSH"], part)
            self.assertIn("NOSCRIPT", server.ask([["EVALSHA", sha, 0]])[0])

        self.on_each(test)

    def test_a_mass_delete(self) -> None:
        def delete(server: Server, numbers: range) -> None:
            server.send([["DEL", *(f"k{i}" for i in numbers)]])

        def test(release: str, server: Server) -> None:
            script = "for i = 1, 70000 do redis.call('SETEX', 'k' .. i, 9999, 'v') end"
            server.send([["EVAL", script, 0]])
            delete(server, range(20001, 70001))
            part = self.cause(release, server, "key-tables", 1.2 * MIB)
            brief = report(release, server, "INFO", "memory")["live_server"]["parts"]
            self.assertIn(part["bytes"], [row["bytes"] for row in brief])
            # The cure says that they shrink by themselves under a tenth full.
            delete(server, range(1, 20001))
            wait_until(lambda: all("cure" not in row for row in
                                   report(release, server)["live_server"]["parts"]))

        self.on_each(test)

    def test_a_full_server_that_cannot_evict(self) -> None:
        def test(release: str, server: Server) -> None:
            server.send([["SET", f"big:{i}", "b" * 4000] for i in range(1000)])
            server.send([["CONFIG", "SET", "maxmemory", figure(server, "used_memory") - 200_000]])
            self.assertIn("OOM", server.ask([["SET", "more", "m"]])[0])
            warning = report(release, server)["warnings"][0]
            self.assertEqual(warning["id"], "cannot-evict")
            self.assertIn("volatile-lru", warning["text"])
            server.send([["CONFIG", "SET", "maxmemory", "12mb"], ["SET", "more", "m"]])
            self.assertEqual(report(release, server)["warnings"], [])
            self.assertEqual(server.ask([["DBSIZE"]]), ["3001"])

        self.on_each(test, "--maxmemory-policy", "volatile-lru")

    def test_fragmentation(self) -> None:
        def advice(release: str, server: Server) -> Any:
            rows = report(release, server)["advice"]
            return [row for row in rows if row["id"] == "fragmentation"]

        def test(release: str, server: Server) -> None:
            self.assertEqual(advice(release, server), [])
            server.send([["EVAL", "for i = 1, 60000 do redis.call('SET', 'k' .. i, ARGV[1]) end "
                          "for i = 1, 60000 do if i % 10 > 0 then redis.call('DEL', 'k' .. i) end "
                          "end", 0, "v" * 370]])
            wait_until(lambda: figure(server, "allocator_frag_bytes") > 15 * MIB)
            found = advice(release, server)[0]
            self.assertIn("CONFIG SET activedefrag yes", found["text"])
            self.assertIn(b"activedefrag", cli(release, server, *shlex.split(found["command"])[1:]))
            server.send([["CONFIG", "SET", "active-defrag-ignore-bytes", "1mb"],
                         ["CONFIG", "SET", "activedefrag", "yes"]])
            wait_until(lambda: figure(server, "allocator_frag_bytes") < 5 * MIB)
            server.send([["MEMORY", "PURGE"]])
            wait_until(lambda: advice(release, server) == [])
            self.assertEqual(server.ask([["DBSIZE"]]), ["8000"])

        self.on_each(test)
