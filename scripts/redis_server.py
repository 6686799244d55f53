"""A throwaway Redis or Valkey server on a Unix socket."""
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

Word = bytes | str | int | float
Command = Sequence[Word]


def resp(command: Command) -> bytes:
    words = [word if isinstance(word, bytes) else str(word).encode() for word in command]
    return b"*%d\r\n" % len(words) + b"".join(b"$%d\r\n%b\r\n" % (len(w), w) for w in words)


class Server:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.socket = folder / "redis.sock"

    def send(self, commands: Iterable[Command]) -> None:
        """Runs the commands, and raises if the server refuses any."""
        with tempfile.TemporaryFile() as script:
            script.writelines(map(resp, commands))
            script.seek(0)
            done = subprocess.run(
                ["redis-cli", "-s", str(self.socket), "--pipe", "--pipe-timeout", "0"],
                stdin=script, capture_output=True, text=True)
        if done.returncode != 0:
            raise RuntimeError(f"redis-cli: {done.stderr[:1000]}{done.stdout}")

    def ask(self, commands: Iterable[Command]) -> list[str]:
        """The answers to commands that each give a status, an error, a number or a string."""
        answers = []
        with socket.socket(socket.AF_UNIX) as connection:
            connection.connect(str(self.socket))
            with connection.makefile("rb") as replies:
                for command in commands:
                    connection.sendall(resp(command))
                    line = replies.readline().strip()
                    if line == b"$-1":
                        line = b""
                    answer = replies.read(int(line[1:]) + 2) if line[:1] == b"$" else line[1:]
                    answers.append(answer.decode().strip())
        return answers

    def save(self, path: Path) -> None:
        # A replica's sync may have left a child that the server has yet to reap.
        while "rdb_bgsave_in_progress:1" in self.ask([["INFO", "persistence"]])[0]:
            time.sleep(0.02)
        self.send([["SAVE"]])
        shutil.move(self.folder / "dump.rdb", path)

    def answers(self) -> bool:
        try:
            return self.ask([["PING"]]) == ["PONG"]
        except OSError:
            return False


@contextmanager
def running_server(*settings: str, program: str | None = None,
                   dump: Path | None = None) -> Iterator[Server]:
    # Debian's redis-check-rdb is the server when called by that name. Its package, unlike
    # redis-server, starts no service.
    program = program or shutil.which("redis-server") or "redis-check-rdb"
    with tempfile.TemporaryDirectory(prefix="rdblens-") as folder:
        server = Server(Path(folder))
        log = server.folder / "log"
        if dump:
            shutil.copy(dump, server.folder / "dump.rdb")
        with log.open("wb") as output:
            process = subprocess.Popen(
                ["redis-server", "--port", "0", "--unixsocket", str(server.socket), "--save", "",
                 "--bind", "127.0.0.1", "--set-proc-title", "no", *settings],
                executable=program, cwd=folder, stdout=output, stderr=output)
        try:
            deadline = time.monotonic() + 60
            while not server.answers():
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"the server did not start:\n{log.read_text()}")
                time.sleep(0.02)
            yield server
        finally:
            process.kill()
            process.wait()
