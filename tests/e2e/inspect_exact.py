"""Reads `rdblens export` and prints what `rdblens inspect` must count, as JSON.

With --resp it prints commands that store the same keys with each long value under zlib.
It takes strings, lists and hashes of text.
"""

import collections
import json
import sys
import zlib
from typing import Any


def values_of(key: dict[str, Any]) -> list[str]:
    return [holder["value"] for holder in key.get("elements", [key])]


def names_of(key: dict[str, Any]) -> list[bytes]:
    return [pair["field"].encode() for pair in key["elements"]] if key["type"] == "hash" else []


def shortest(value: str) -> bytes:
    plain = value.encode()
    return min(plain, zlib.compress(plain), key=len) if len(plain) >= 128 else plain


def write_commands(keys: list[dict[str, Any]]) -> None:
    for key in keys:
        words = [shortest(value) for value in values_of(key)]
        if key["type"] == "hash":
            words = [word for pair in zip(names_of(key), words) for word in pair]
        command = {"string": b"SET", "list": b"RPUSH", "hash": b"HSET"}[key["type"]]
        words = [command, key["key"].encode(), *words]
        sys.stdout.buffer.write(b"*%d\r\n" % len(words))
        sys.stdout.buffer.writelines(b"$%d\r\n%s\r\n" % (len(word), word) for word in words)


def count(keys: list[dict[str, Any]]) -> list[int]:
    values = [value.encode() for key in keys for value in values_of(key)]
    names = [name for key in keys for name in names_of(key)]
    copies = collections.Counter(value for value in values if len(value) >= 64)
    return [
        len(values),
        sum(map(len, values)),
        len(names),
        sum(map(len, names)),
        sum(n - 1 for n in copies.values()),
        sum((n - 1) * len(value) for value, n in copies.items()),
    ]


def main() -> None:
    keys = [json.loads(line) for line in sys.stdin]
    if sys.argv[1:] == ["--resp"]:
        write_commands(keys)
    else:
        print(json.dumps(count(keys), separators=(",", ":")))


main()
