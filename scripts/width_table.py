#!/usr/bin/env python3
"""Prints the characters that do not take one column of a terminal, as a C table.

usage: scripts/width_table.py > src/text/width_table.h

The widths come from Python's unicodedata, so a newer Python gives a newer Unicode.
"""

import itertools
import sys
import unicodedata

# Hangul vowels and final consonants, which join the syllable before them.
JOINING = (range(0x1160, 0x1200), range(0xD7B0, 0xD800))
# Blocks set aside for ideographs and emoji: what a later Unicode adds there is wide.
RESERVED_WIDE = (range(0xF900, 0xFB00), range(0x1FA70, 0x1FB00), range(0x20000, 0x3FFFE))
# Format characters that are drawn: the soft hyphen, and signs that stand before a number.
VISIBLE_FORMATS = (0xAD, *range(0x600, 0x606), 0x6DD, 0x70F, 0x890, 0x891, 0x8E2, 0x110BD, 0x110CD)


def width(code: int) -> int:
    category = unicodedata.category(chr(code))
    if any(code in block for block in JOINING):
        return 0
    if category in ("Mn", "Me", "Cf"):
        return 1 if code in VISIBLE_FORMATS else 0
    if category == "Cn":
        return 2 if any(code in block for block in RESERVED_WIDE) else 1
    return 2 if unicodedata.east_asian_width(chr(code)) in ("W", "F") else 1


def main() -> None:
    rows = []
    for columns, run in itertools.groupby(range(sys.maxunicode + 1), width):
        codes = list(run)
        if columns != 1:
            rows.append(f"{{ 0x{codes[0]:05x}, 0x{codes[-1]:05x}, {columns} }},")
    print(f"/* Made by scripts/width_table.py from Unicode {unicodedata.unidata_version}."
          " Rows of first, last and width, in order. */")
    print("/* clang-format off */")
    for at in range(0, len(rows), 4):
        print(" ".join(rows[at:at + 4]))


if __name__ == "__main__":
    main()
