#!/usr/bin/env python3
"""Repeats the comparisons of the Just-Assume paper: the counter, and each method on each design.

A cell gives seconds until the method's verdicts are all known, or in brackets how many were decided.
"""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

import generate
import tools

# The options of each method, and the verdicts that it is after.
METHODS = {
    "ja": (["--strategy=ja"], "local"),
    "joint": (["--strategy=joint"], "global"),
    "separate": (["--strategy=separate"], "global"),
    "ja, no reuse": (["--strategy=ja", "--no-reuse"], "local"),
    "ja, strict lifting": (["--strategy=ja", "--lifting=strict"], "local"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", nargs="*", type=Path)
    parser.add_argument("--limit", type=float, default=5)
    arguments = parser.parse_args()

    tools.heading("counter bits", "local", "global")
    with tempfile.TemporaryDirectory() as scratch:
        for bits in (8, 12, 16, 20, 64):
            design = generate.counter(bits).save(Path(scratch, "counter.aig"))
            whole = tools.firstfail(design, arguments.limit, ["--global"], scope="global")
            tools.row(bits, tools.firstfail(design, arguments.limit), whole)

    tools.heading("design", "properties", *METHODS)
    for design in tools.find_designs(arguments.designs):
        runs = [
            tools.firstfail(design, arguments.limit, [*options, "--jobs=1"], scope=scope)
            for options, scope in METHODS.values()
        ]
        tools.row(design.stem, len(runs[0].verdicts), *runs)


if __name__ == "__main__":
    main()
