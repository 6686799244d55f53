"""Pipes dumps that no tool should hold in memory into rdblens, and prints its peak, as Markdown."""
import hashlib
import itertools
import json
import shlex
import struct
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Callable, Iterator

Pieces = Iterator[bytes]
SAVED_AT = 1_750_000_000


def length(number: int) -> bytes:
    return bytes([number]) if number < 64 else b"\x80" + struct.pack(">I", number)


def string(text: bytes) -> bytes:
    return length(len(text)) + text


def giant_hash() -> Pieces:
    count, step = 20_000_000, 100_000
    yield b"\x04" + string(b"hash") + length(count)
    for first in range(0, count, step):
        yield b"".join(b"\x0ef%013d\x22%034d" % (i, i) for i in range(first, first + step))


def giant_list() -> Pieces:
    entries = b"".join(bytes([42 if i else 0, 40]) + b"e" * 40 for i in range(190))
    size = 10 + len(entries) + 1
    node = string(struct.pack("<IIH", size, size - 43, 190) + entries + b"\xff")
    yield b"\x0e" + string(b"list") + length(500_000)
    yield from itertools.repeat(node * 100, 5_000)


def giant_string() -> Pieces:
    yield b"\x00" + string(b"string") + length(500_000_000)
    yield from itertools.repeat(b"s" * 1_000_000, 500)


def giant_lzf_string() -> Pieces:
    """20 literals, then 20 bytes from 20 back: 24 bytes that stand for 40."""
    yield b"\x00" + string(b"lzf") + b"\xc3" + length(300_000_000) + length(500_000_000)
    yield from itertools.repeat((b"\x13" + b"l" * 20 + b"\xe0\x0b\x13") * 25_000, 500)


def giant_times() -> Pieces:
    count, step = 20_000_000, 100_000
    yield b"\x05" + string(b"times") + length(count)
    for first in range(0, count, step):
        yield b"".join(b"\x0em%013d" % i + struct.pack("<d", SAVED_AT - i)
                       for i in range(first, first + step))


def unlike_prefixes() -> Pieces:
    letters = bytes.maketrans(b"0123456789", b"ghijklmnop")
    for first in range(0, 10_000_000, 100_000):
        keys = (b"\x00\x0c%07d:item\x01v" % i for i in range(first, first + 100_000))
        yield b"".join(keys).translate(letters)


def module_id(name: str, version: int) -> bytes:
    letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
    number = sum(letters.index(letter) << 6 * i for i, letter in enumerate(reversed(name)))
    return b"\x81" + struct.pack(">Q", number << 10 | version)


def labels_and_documents() -> Pieces:
    """Every label and every string is different, and each value is just small enough for a batch.

    Under LZF, each string after the first copies 7 bytes from the one before, and adds 3.
    """
    zero, count = b"\x02\x00", 40_000
    letters = b"abcdefghijklmnopqrstuvwxyz0123456789"
    ends = [bytes(end) for end in itertools.islice(itertools.product(letters, repeat=3), count)]
    for key in range(600):
        name = string(b"series:%d" % key)
        yield b"\x07" + name + module_id("TSDB-TYPE", 6) + b"\x05" + name + zero * 4
        yield b"\x04" + bytes(8) + zero * 3 + b"\x02" + length(10_000)
        yield b"".join(b"\x05%b\x05%b" % (string(b"l%x" % i), string(b"%x-%x" % (key, i)))
                       for i in range(10_000)) + zero * 2 + b"\x00"
        packed = b'\x0d["first","%04d' % key
        packed += b"\xa0\x09".join(b"\x02" + end for end in ends) + b'\x01"]'
        yield b"\x07" + string(b"document:%d" % key) + module_id("ReJSON-RL", 3)
        yield b"\x05\xc3" + length(len(packed)) + length(9 + 10 * count) + packed + b"\x00"


def large_module_values() -> Pieces:
    """Made beforehand, since threads pile up work only if the pipe is faster than they are."""
    yield b"".join(labels_and_documents())


def many_databases() -> Pieces:
    for db in range(16_384):
        yield b"\xfe" + length(db) + b"\x00\x01k\x01v"


def many_families() -> Pieces:
    """Fills every table of a report: names like no other, each with a minute, and a deep tree."""
    def word(number: int) -> bytes:
        return bytes(97 + byte % 26 for byte in hashlib.sha256(b"%d" % number).digest()[:6])

    for i in range(300_000):
        expiry = b"\xfc" + struct.pack("<q", (SAVED_AT + 60 * i) * 1000)
        yield expiry + b"\x00" + string(b"%b%d:%d" % (word(i), i, i)) + b"\x01v"
    for i in range(200_000):
        path = (word(100 * depth + (i >> 4 + 2 * depth) % 4) for depth in range(7))
        yield b"\x00" + string(b"%b:%d" % (b":".join(path), i)) + b"\x01v"


REPORT = ["report"]
DELETE = ["prune", "--db", "0", "--delete", "-f", "resp"]
TRIM = ["prune", "--db", "0", "--older-than", "1d", "-f", "resp"]
COPY = ["export", "-f", "rdb"]

# With the keys that a report or a new dump must have, or the commands that prune must write.
GIANTS: dict[str, tuple[Callable[[], Pieces], list[str], int]] = {
    "one hash of 20 million fields": (giant_hash, REPORT, 1),
    "one list of 95 million elements": (giant_list, REPORT, 1),
    "600 series of 10,000 labels and 600 JSON arrays, on 16 threads":
        (large_module_values, [*REPORT, "--threads", "16"], 1_200),
    "one string": (giant_string, REPORT, 1),
    "one string of 500 MB, as LZF": (giant_lzf_string, REPORT, 1),
    "10 million keys with unlike prefixes": (unlike_prefixes, REPORT, 10_000_000),
    "16,384 databases, the limit": (many_databases, REPORT, 16_384),
    "12,500 families among 300,000 unlike names, with `--redact` on 16 threads":
        (many_families, [*REPORT, "--redact", "--threads", "16"], 500_000),
    "`prune --delete -f resp` of the 10 million keys": (unlike_prefixes, DELETE, 10_000_000),
    "`prune --older-than 1d -f resp` of 20 million times": (giant_times, TRIM, 79_655),
    "the same, of the string of 500 MB": (giant_string, TRIM, 0),
    "`verify` of the 10 million keys": (unlike_prefixes, ["verify"], 10_000_000),
    "`verify` of the hash of 20 million fields": (giant_hash, ["verify"], 1),
    "`export -f rdb` of the 10 million keys": (unlike_prefixes, COPY, 10_000_000),
    "`export -f rdb` of the hash of 20 million fields": (giant_hash, COPY, 1),
    "`export -f rdb` of the string of 500 MB, as LZF": (giant_lzf_string, COPY, 1),
    "`export -f rdb --as redis-3.2`, which converts the 20 million times":
        (giant_times, [*COPY, "--as", "redis-3.2"], 1),
}


def measure(rdblens: str, records: Pieces, words: list[str], count: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        peak = Path(folder, "peak")
        timed = shlex.join(["command", "time", "-f", "%M %U %S", "-o", str(peak), rdblens, *words])
        counter = {"report": "jq .total.keys", "prune": "{ grep -ac ^EVAL || true; }",
                   "verify": "jq .keys",
                   "export": f"{shlex.quote(rdblens)} - | jq .total.keys"}[words[0]]
        with subprocess.Popen(["bash", "-o", "pipefail", "-c", f"{timed} - | {counter}"],
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE) as child:
            assert child.stdin
            start = b"REDIS0009\xfa" + string(b"ctime") + string(b"%d" % SAVED_AT)
            # A stored checksum of 0 means that there is none; rdblens computes it all the same.
            pieces = itertools.chain([start], records, [b"\xff" + bytes(8)])
            size = sum(child.stdin.write(piece) for piece in pieces)
            counted, messages = child.communicate()
        if child.returncode != 0 or int(counted) != count:
            sys.exit(f"giants: rdblens did not read the dump: {messages.decode()}")
        kibibytes, user, system = map(float, peak.read_text().split())
    return f"{size / 1e6:,.0f} MB | {user + system:.1f} s | {kibibytes * 1024 / 1e6:.1f} MB"


def measure_trend(rdblens: str, days: int = 365) -> str:
    """Each report has 200 rows, of which 20 differ from day to day. The first grows steadily."""
    nouns = (b"user cart order item page post feed job queue lock token event message product "
             b"account comment image report search stats").split()
    families = [b":".join(words) for words in itertools.product(nouns, repeat=3)]
    with tempfile.TemporaryDirectory() as folder:
        peak = Path(folder, "peak")
        reports = [Path(folder, f"{day}.json") for day in range(days)]
        for day, report in enumerate(reports):
            words = families[:180] + families[180 + 20 * day:200 + 20 * day]
            keys = (b"\x00" + string(b"%b:%d" % (word, key)) + string(b"v" * (40 + i))
                    for i, word in enumerate(words) for key in range(20 + (i == 0) * day))
            start = b"REDIS0009\xfa" + string(b"ctime") + string(b"%d" % (SAVED_AT + 86400 * day))
            report.write_bytes(subprocess.check_output(
                [rdblens, "-"], input=start + b"".join(keys) + b"\xff" + bytes(8),
                stderr=subprocess.DEVNULL))
        if len(json.loads(reports[-1].read_text())["by_prefix"]) < 200:
            sys.exit("giants: the reports for trend have too few rows")
        found = subprocess.check_output(
            ["time", "-f", "%M %U %S", "-o", peak, rdblens, "trend", *reports, "-f", "text"])
        if b"user:user:user:* grows steadily" not in found:
            sys.exit("giants: trend did not find the leak")
        size = sum(report.stat().st_size for report in reports)
        kibibytes, user, system = map(float, peak.read_text().split())
    return f"{size / 1e6:,.0f} MB | {user + system:.1f} s | {kibibytes * 1024 / 1e6:.1f} MB"


def main(rdblens: str) -> None:
    print("| dump | size | CPU time | peak memory |\n|---|--:|--:|--:|")
    for name, (records, words, count) in GIANTS.items():
        print(f"| {name} | {measure(rdblens, records(), words, count)} |", flush=True)
    print(f"| `trend` on a year of daily reports | {measure_trend(rdblens)} |")


if __name__ == "__main__":
    main(sys.argv[1])
