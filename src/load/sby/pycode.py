"""Runs one --pycode block of a .sby file. Arguments: the request file and the reply file."""

import json
import os
import re
import sys


def main(request_path: str, reply_path: str) -> None:
    with open(request_path, encoding="utf-8") as file:
        request = json.load(file)
    lines: list[str] = []
    # Blocks written for SymbiYosys use these modules without importing them.
    names = {"os": os, "re": re, "sys": sys, "json": json}
    names |= {"task": request["task"], "tags": set(request["tags"])}
    names["output"] = lambda line: lines.append(str(line))
    exec(compile(request["code"], "--pycode", "exec"), names)
    with open(reply_path, "w", encoding="utf-8") as file:
        json.dump(lines, file)


main(*sys.argv[1:])
