#!/usr/bin/env python3
"""Joins the page's files into the C source that view/html_shell.h declares.

usage: embed.py OUTPUT.c PAGE.html STYLE.css... MODULE.js...

The styles take the place of the page's styles.css, and the modules that of its main.js. They become
one script without their imports, so each must come after those it imports from, and no two may
declare the same name.
"""

import base64
import hashlib
import re
import sys
from pathlib import Path


def read(path: str) -> str:
    return Path(path).read_text(encoding="utf-8")


def policy_hash(text: str) -> str:
    digest = hashlib.sha256(text.encode()).digest()
    return f"'sha256-{base64.b64encode(digest).decode()}'"


def replace_once(page: str, old: str, new: str) -> str:
    if page.count(old) != 1:
        sys.exit(f"embed.py: the page must have {old} once")
    return page.replace(old, new)


def assemble(page: str, style: str, modules: list[str]) -> str:
    script = re.sub(r"^import [^;]*;\n", "", "\n".join(modules), flags=re.MULTILINE)
    policy = f"script-src {policy_hash(script)}; style-src {policy_hash(style)}"
    page = replace_once(page, "script-src 'self'; style-src 'self'", policy)
    page = replace_once(page, '<link rel="stylesheet" href="styles.css">',
                        f"<style>{style}</style>")
    return replace_once(page, ' src="main.js">', f">{script}")


def c_array(name: str, text: str) -> str:
    """Numbers, because C promises only 4,095 characters to a string literal."""
    data = text.encode() + b"\0"
    lines = (",".join(map(str, data[at:at + 24])) for at in range(0, len(data), 24))
    return f"const unsigned char {name}[] = {{\n" + ",\n".join(lines) + "\n};\n"


def main() -> None:
    output, page, *parts = sys.argv[1:]
    style = "\n".join(read(part) for part in parts if part.endswith(".css"))
    whole = assemble(read(page), style, [read(part) for part in parts if part.endswith(".js")])
    before, after = whole.split('"DOCUMENT"')
    Path(output).write_text(
        '#include "view/html_shell.h"\n'
        + c_array("html_before_document", before)
        + c_array("html_after_document", after),
        encoding="ascii",
    )


if __name__ == "__main__":
    main()
