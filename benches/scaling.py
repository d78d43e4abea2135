#!/usr/bin/env python3
"""How time and memory grow with properties; and, on the designs given, with threads and shards."""

from __future__ import annotations

import argparse
import tempfile
from itertools import product
from pathlib import Path

import generate
import tools


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", nargs="*", type=Path)
    parser.add_argument("--limit", type=float, default=60)
    parser.add_argument("--shards", type=int, nargs="*", default=[], help="numbers of shards to try")
    arguments = parser.parse_args()

    tools.heading("properties", "failing first", "seconds", "µs each", "MB", "kB each")
    with tempfile.TemporaryDirectory() as scratch:
        for faulty, count in product((False, True), (1_000, 10_000, 100_000)):
            design = generate.rings(count, faulty).save(Path(scratch, "rings.aig"))
            run = tools.firstfail(design, arguments.limit)
            each = f"{1e6 * run.seconds / count:.0f}", f"{run.megabytes:.0f}", f"{1e3 * run.megabytes / count:.1f}"
            tools.row(count, run.verdicts.count("F"), run, *each)

    slowest = [f"slowest of {count} shards" for count in arguments.shards]
    tools.heading("design", "1 thread", "2 threads", "ratio", *slowest)
    for design in tools.find_designs(arguments.designs):
        one, two = (tools.firstfail(design, arguments.limit, [f"--jobs={jobs}"]) for jobs in (1, 2))
        shards = [
            max(tools.firstfail(design, arguments.limit, [f"--shard={n}/{count}"]).seconds for n in range(count))
            for count in arguments.shards
        ]
        tools.row(design.stem, one, two, f"{one.seconds / two.seconds:.1f}", *(f"{s:.2f}" for s in shards))


if __name__ == "__main__":
    main()
