"""What the tests against real releases share. `./dev real-servers` installs those and runs these.

A server listens only on a Unix socket, and a cluster's nodes on the loopback address too.
"""
import json
import os
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from typing import Any

from scripts.redis_server import Server, running_server

RELEASES = ("redis-6.2", "redis-7.4", "redis-8.8", "valkey-9.1")
ROOT = Path(__file__).resolve().parents[2]
RDBLENS = os.environ.get("RDBLENS", str(ROOT / "build/src/rdblens"))
SERVERS = Path(os.environ.get("RDBLENS_SERVERS", ROOT / "build-servers"))


def program(release: str, tool: str = "server") -> str:
    return str(SERVERS / release / "bin" / f"{release.split('-')[0]}-{tool}")


def serve(release: str, *settings: str, dump: Path | None = None) -> AbstractContextManager[Server]:
    return running_server(*settings, program=program(release), dump=dump)


def rdblens(*words: object, status: int = 0) -> subprocess.CompletedProcess[bytes]:
    done = subprocess.run([RDBLENS, *map(str, words)], capture_output=True)
    if done.returncode != status:
        raise AssertionError(f"rdblens {words}: exit {done.returncode}: {done.stderr[:2000]!r}")
    return done


def document(*words: object, status: int = 0) -> Any:
    return json.loads(rdblens(*words, status=status).stdout)


def info(server: Server, section: str = "everything") -> dict[str, str]:
    lines = server.ask([["INFO", section]])[0].splitlines()
    return dict(line.split(":", 1) for line in lines if ":" in line)


def used_memory(server: Server) -> int:
    """Once lazy freeing has ended and the tables are resized. It needs `--hz 200`."""
    readings: list[int] = []
    while len(readings) < 4 or max(readings[-4:]) - min(readings[-4:]) > 2048:
        time.sleep(0.03)
        memory = info(server, "memory")
        if memory["lazyfree_pending_objects"] == "0":
            readings.append(int(memory["used_memory"]))
    return readings[-1]


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@contextmanager
def cluster(release: str, primaries: int, empty: int = 0) -> Iterator[list[tuple[Server, int]]]:
    """Nodes with their ports: `primaries` with equal ranges of slots, then `empty` with none.

    The release must be 7.0 or newer, for `cluster-port`.
    """
    with ExitStack() as stack:
        nodes: list[tuple[Server, int]] = []
        for _ in range(primaries + empty):
            port, bus = free_port(), free_port()
            server = stack.enter_context(serve(release, "--cluster-enabled", "yes", "--port",
                                               str(port), "--cluster-port", str(bus)))
            index = len(nodes)
            server.ask([["CLUSTER", "SET-CONFIG-EPOCH", index + 1]])
            if index < primaries:
                server.ask([["CLUSTER", "ADDSLOTSRANGE", 16384 * index // primaries,
                             16384 * (index + 1) // primaries - 1]])
            for other, _ in nodes:
                other.ask([["CLUSTER", "MEET", "127.0.0.1", port, bus]])
            nodes.append((server, port))
        deadline = time.monotonic() + 60
        while not all(knows_all(server, len(nodes)) for server, _ in nodes):
            if time.monotonic() > deadline:
                raise RuntimeError("the cluster did not form")
            time.sleep(0.1)
        yield nodes


def knows_all(server: Server, count: int) -> bool:
    state, nodes = server.ask([["CLUSTER", "INFO"], ["CLUSTER", "NODES"]])
    return ("cluster_state:ok" in state and len(nodes.splitlines()) == count
            and "handshake" not in nodes)
