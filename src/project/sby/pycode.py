"""Runs one --pycode block of a .sby file. Arguments: the request file and the reply file.

The reply has the lines that the block outputs, unless it fails, and the bytes of each path that it only reads.
"""

import json
import os
import re
import sys


def main(request_path: str, reply_path: str) -> None:
    with open(request_path, encoding="utf-8") as file:
        request = json.load(file)
    lines: list[str] = []
    # Blocks written for SymbiYosys use these modules without importing them.
    names: dict[str, object] = {"os": os, "re": re, "sys": sys, "json": json}
    names |= {"task": request["task"], "tags": set(request["tags"])}
    names["output"] = lambda line: lines.append(str(line))
    read: set[bytes] = set()
    written: set[bytes] = set()
    system = (*(os.fsencode(prefix) + b"/lib" for prefix in (sys.prefix, sys.base_prefix)), b"/dev/", b"/proc/")

    def note(event: str, arguments: tuple[object, ...]) -> None:
        if event in ("open", "os.listdir", "os.scandir"):
            given = arguments[0] or "."
            path = os.path.abspath(os.fsencode(given)) if isinstance(given, (str, bytes, os.PathLike)) else b""
            if path and not path.startswith(system) and b"__pycache__" not in path:
                (written if event == "open" and arguments[1] != "r" else read).add(path)

    sys.addaudithook(note)
    succeeded = False
    try:
        exec(compile(request["code"], "--pycode", "exec"), names)
        succeeded = True
    finally:
        with open(reply_path, "w", encoding="utf-8") as file:
            json.dump([lines if succeeded else None, [list(path) for path in read - written]], file)


main(*sys.argv[1:])
