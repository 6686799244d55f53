"""Holds an installed man page and completions against the installed command's --help.

usage: check_command.py PREFIX

The completions are tried by pressing Tab in interactive shells.
"""

import gzip
import os
import pty
import re
import select
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

FILES = ["dump.rdb", "my budget.json"]

# What is typed, and the arguments that the command then gets.
CASES = [
    ("casc\t", ["cascade"]),
    ("du\t", ["dump.rdb"]),
    ("keys du\t", ["keys", "dump.rdb"]),
    ("dump.rdb casc\t", ["dump.rdb", "casc"]),
    ("diff dump.rdb my\t", ["diff", "dump.rdb", "my budget.json"]),
    ("--db 0 casc\t", ["--db", "0", "cascade"]),
    ("--redact keys --format c\t", ["--redact", "keys", "--format", "csv"]),
    ("--match keys --format h\t", ["--match", "keys", "--format", "html"]),
    ("--match a:b keys --format c\t", ["--match", "a:b", "keys", "--format", "csv"]),
    ("keys --format h\t", ["keys", "--format", "h"]),
    ("keys --min-r\t", ["keys", "--min-r"]),
    ("dump.rdb --form\tte\t", ["dump.rdb", "--format", "text"]),
    ("--type=ha\t", ["--type=hash"]),
    ("--type hash --type zs\t", ["--type", "hash", "--type", "zset"]),
    ("explain --container l\t", ["explain", "--container", "listpack"]),
    ("--ttl ex\t", ["--ttl", "expired"]),
    ("--allocator l\t", ["--allocator", "libc"]),
    ("--as redis-2\t", ["--as", "redis-2.8"]),
    ("--top-by o\t", ["--top-by", "overhead"]),
    ("--set clus\tyes", ["--set", "cluster-enabled=yes"]),
    ("--set=clus\tyes", ["--set=cluster-enabled=yes"]),
    ("--output my\t", ["--output", "my budget.json"]),
    ("--output=du\t", ["--output=dump.rdb"]),
    ("-f te\t", ["-f", "text"]),
    ("-n 5 keys -f c\t", ["-n", "5", "keys", "-f", "csv"]),
    ("-o my\t", ["-o", "my budget.json"]),
    ("--config du\t", ["--config", "dump.rdb"]),
    ("--top du\t", ["--top", "du"]),
]


class Shell:
    """An interactive shell in which `rdblens` prints its arguments."""

    def __init__(self, argv: list[str], setup: str, home: str) -> None:
        self.name = argv[0]
        self.pid, self.terminal = pty.fork()
        if self.pid == 0:
            os.chdir(home)
            os.execvpe(argv[0], argv, {"PATH": os.environ["PATH"], "HOME": home, "TERM": "dumb"})
        self.enter("rdblens() { printf '\\1%s\\2' \"$@\"; }; PS1=$'\\5'; " + setup)

    def enter(self, keys: str) -> list[str]:
        """Types a line and waits for the next prompt, before which a Tab could be lost."""
        os.write(self.terminal, f"{keys} ; printf '\\4'\n".encode())
        seen = b""
        while not re.search(b"\4.*\5", seen, re.DOTALL):
            if not select.select([self.terminal], [], [], 60)[0]:
                sys.exit(f"{self.name} did not answer {keys!r}: {seen!r}")
            seen += os.read(self.terminal, 65536)
        return re.findall("\1(.*?)\2", seen.decode())

    def close(self) -> None:
        os.close(self.terminal)
        os.waitpid(self.pid, 0)


def start_shells(share: Path, home: str) -> Iterator[Shell]:
    """Each finds the completion by itself, as it does for a user."""
    yield Shell(
        ["bash", "--norc", "-i"],
        f"XDG_DATA_DIRS={shlex.quote(str(share))}; . /usr/share/bash-completion/bash_completion",
        home,
    )
    yield Shell(
        ["zsh", "-f", "-i"],
        f"fpath=({shlex.quote(str(share))}/zsh/*-(functions|completions) $fpath); "
        "autoload compinit; compinit -u -D",
        home,
    )


def read_help(prefix: Path) -> dict[str, str]:
    def ask(*words: str) -> str:
        return subprocess.check_output([str(prefix / "bin/rdblens"), *words, "--help"], text=True)

    listing = ask().split("\nCommands")[1].split("\n\n")[0]
    return {name: ask(name) for name in re.findall(r"^  (\w+)", listing, re.MULTILINE)}


def flags_in(text: str) -> list[str]:
    """Those that head an entry. A wrapped description, which is indented further, has none."""
    return re.findall(r"^ {1,7}(?:-\w, )?(--[\w-]+)", text, re.MULTILINE)


def cases_from(helps: dict[str, str]) -> Iterator[tuple[str, list[str]]]:
    """Each command, flag and format without its last letter, where only one can be meant."""
    for name, text in helps.items():
        formats = re.findall(r"^Formats: (.*)", text, re.MULTILINE)[0].split(", ")
        flags = [*flags_in(text), "--help", "--version"]
        choices = {"": [name], name: flags, f"{name} --format": formats}
        for before, words in choices.items():
            for word in words:
                if sum(other.startswith(word[:-1]) for other in words) == 1:
                    yield f"{before} {word[:-1]}\t", [*before.split(), word]


def split_at_signs(words: list[str]) -> list[str]:
    """After a flag zsh puts "=" where bash puts a space, and the command takes either."""
    return [part for word in words for part in re.split(r"(?<=\w)=", word) if part]


def completion_faults(share: Path, helps: dict[str, str]) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as home:
        for name in FILES:
            Path(home, name).touch()
        for shell in start_shells(share, home):
            for keys, want in [*CASES, *cases_from(helps)]:
                got = shell.enter("rdblens " + keys)
                if split_at_signs(got) != split_at_signs(want):
                    yield f"{shell.name}: {keys!r} gave {got}, not {want}"
            shell.close()


def manual_faults(share: Path, helps: dict[str, str]) -> Iterator[str]:
    (path,) = share.glob("man/man1/rdblens.1*")
    source = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    groff = ["groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=200n"]
    done = subprocess.run(groff, input=source, capture_output=True, check=True)
    yield from done.stderr.decode().splitlines()
    page = done.stdout.decode()
    for name, text in helps.items():
        examples = re.findall(r"^  (.*rdblens .*)", text, re.MULTILINE)
        missing = [line for line in [f"rdblens {name} [FLAGS]", *examples] if line not in page]
        missing += sorted(set(flags_in(text)) - set(flags_in(page)))
        yield from (f"the man page lacks {item!r} of {name}" for item in missing)


def main() -> None:
    prefix = Path(sys.argv[1])
    helps = read_help(prefix)
    if "--format" not in flags_in(helps["report"]):
        sys.exit("the flags in --help are not laid out as expected")
    faults = [*manual_faults(prefix / "share", helps), *completion_faults(prefix / "share", helps)]
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
