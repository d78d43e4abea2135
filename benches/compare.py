#!/usr/bin/env python3
"""Runs firstfail and the installed peers on each design in turn, and checks that they agree.

A cell gives seconds until every local verdict is known, or in brackets how many were decided; then
seconds to the first failure, and peak memory. Exits 1 if two tools contradict each other.
"""

from __future__ import annotations

import argparse
import json
import sys
from dataclasses import asdict
from itertools import combinations
from pathlib import Path

import tools
from tools import Result


def describe(result: Result) -> str:
    first = "-" if result.first_failure is None else f"{result.first_failure:.2f}"
    return f"{result} / {first} / {result.megabytes:.0f} MB"


def main() -> int:
    installed = [name for name, program in tools.PROGRAMS.items() if program and name != "ric3-pair"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", nargs="+", type=Path, help="binary AIGER files, or folders of them")
    parser.add_argument("--limit", type=float, default=10, help="seconds for each run")
    parser.add_argument("--jobs", type=int, help="firstfail's threads")
    parser.add_argument("--peers", nargs="*", choices=tools.PEERS, default=installed)
    parser.add_argument("--save", type=Path, help="write the results as JSON, for plot.py")
    arguments = parser.parse_args()

    options = [f"--jobs={arguments.jobs}"] if arguments.jobs else []
    results: dict[str, dict[str, Result]] = {tool: {} for tool in ["firstfail", *arguments.peers]}
    disputed = []
    tools.heading("design", "properties", *results)
    for design in tools.find_designs(arguments.designs):
        ours = tools.firstfail(design, arguments.limit, options)
        runs = [ours, *(tools.PEERS[peer](design, arguments.limit) for peer in arguments.peers)]
        for by_design, run in zip(results.values(), runs):
            by_design[design.stem] = run
        tools.row(design.stem, len(ours.verdicts), *map(describe, runs))
        if any(a.contradicts(b) for a, b in combinations(runs, 2)):
            disputed.append(design.stem)

    tools.heading("tool", "finished", "properties decided", "peak MB", "firstfail's speed-up", "only it finishes")
    for tool, by_design in results.items():
        runs = list(by_design.values())
        ratio = tools.speedup(results["firstfail"].values(), runs, arguments.limit)
        alone = [name for name, run in by_design.items() if run.finished and not results["firstfail"][name].finished]
        finished, decided = sum(run.finished for run in runs), sum(run.decided for run in runs)
        peak = max(run.megabytes for run in runs)
        tools.row(tool, f"{finished} of {len(runs)}", decided, f"{peak:.0f}", f"{ratio:.1f}", ", ".join(alone))
    if arguments.save:
        arguments.save.write_text(json.dumps({"limit": arguments.limit, "results": results}, default=asdict))
    print(f"\nThe tools DISAGREE on {', '.join(disputed)}." if disputed else "\nThe tools agree.")
    return bool(disputed)


if __name__ == "__main__":
    sys.exit(main())
