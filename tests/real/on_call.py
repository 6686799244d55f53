"""Someone at a shell with a real server, who follows rdblens and its manual word for word."""
import json
import os
import re
import shlex
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from tests.real.harness import RDBLENS, ROOT, info, program, serve


def manual_block(page: str, holding: str) -> str:
    """The one block of shell commands in a page of the manual that has this text."""
    blocks = re.findall(r"^```sh\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.M | re.S)
    [block] = [block for block in blocks if holding in block]
    return str(block)


class Operator:
    """In its shell, `redis-cli` reaches its server, and FILE is the last dump that it took."""

    def __init__(self, stack: ExitStack, release: str, settings: tuple[str, ...]) -> None:
        self.release = release
        self.home = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="rdblens-")))
        self.running = stack.enter_context(ExitStack())
        (self.home / "data").mkdir()
        (self.home / "bin").mkdir()
        (self.home / "bin/rdblens").symlink_to(Path(RDBLENS).resolve())
        # The manual waits a second at a time.
        self.install("sleep", "/bin/sleep 0.02")
        self.start(*settings)

    def install(self, name: str, command: str) -> None:
        (self.home / "bin" / name).write_text(f"#!/bin/sh\nexec {command}\n")
        (self.home / "bin" / name).chmod(0o755)

    def start(self, *settings: str) -> None:
        """Ends the server, if it still runs, and starts one on the same folder."""
        self.running.close()
        if self.release != "redis-6.2":  # it takes 24 KB for each command that is first used
            settings += ("--latency-tracking", "no")
        self.server = self.running.enter_context(
            serve(self.release, "--dir", str(self.home / "data"), *settings))
        cli = shlex.join([program(self.release, "cli"), "-s", str(self.server.socket)])
        self.install("redis-cli", f'{cli} "$@"')

    def restart_safely(self, *settings: str, release: str | None = None) -> None:
        self.run(manual_block("advice.md", "SHUTDOWN"))
        self.release = release or self.release
        self.start(*settings)

    def run(self, commands: str) -> str:
        done = subprocess.run(
            ["bash", "-eo", "pipefail", "-c", commands], cwd=self.home, capture_output=True,
            stdin=subprocess.DEVNULL, text=True, errors="replace",
            env={**os.environ, "PATH": f"{self.home / 'bin'}:{os.environ['PATH']}"})
        if done.returncode != 0 or re.search(r"^(ERR|OOM|NOGROUP)", done.stdout, re.M):
            raise AssertionError(f"{commands}\nexit {done.returncode}: {done.stdout}{done.stderr}")
        return done.stdout

    def ask(self, *command: str | bytes | int) -> str:
        return self.server.ask([command])[0]

    def take_dump(self) -> None:
        self.ask("SAVE")
        (self.home / "data/dump.rdb").rename(self.home / "FILE")

    def advice(self, command: str = "rdblens FILE") -> dict[str, Any]:
        return {row["id"]: row for row in json.loads(self.run(command))["advice"]}

    def apply_plan(self, command: str) -> None:
        """Shows a plan of `prune`, and runs the line that it ends with."""
        self.run(self.run(command).splitlines()[-1])

    def memory(self) -> int:
        """used_memory, less what clients, logs and scripts take, once the freeing is done."""
        while True:
            memory = info(self.server, "memory")
            if memory["lazyfree_pending_objects"] == "0":
                return int(memory["used_memory"]) - sum(int(memory[part]) for part in (
                    "mem_clients_normal", "mem_aof_buffer", "used_memory_scripts"))
            time.sleep(0.01)


@contextmanager
def operator(release: str, *settings: str) -> Iterator[Operator]:
    with ExitStack() as stack:
        yield Operator(stack, release, settings)
