#!/usr/bin/env python3
"""Times the checks that need no assertions.

auto LIST         --auto on each design. A line of LIST is a name and the arguments of `check`, from LIST's folder.
versions FOLDER…  --against and ABC's `dsec`. A folder has old.v and new.v, and the same pair as old.aig and new.aig.
"""

import argparse
import json
import os
import shlex
from collections import Counter
from pathlib import Path

import tools


def check(arguments: list[str], limit: float) -> tuple[float, list[str]]:
    """The time, and the local verdict of each property."""
    command = [tools.FIRSTFAIL, "check", *arguments, "--json=-", "--no-cache", f"--timeout={limit}"]
    process = tools.measure(command, limit + tools.GRACE)
    if not process.text.startswith("{"):
        raise SystemExit(f"firstfail wrote no report for {arguments}:\n{process.text}")
    report, _ = json.JSONDecoder().raw_decode(process.text)
    return process.seconds, [entry["local"] for entry in report["properties"]]


def automatic(designs: Path, limit: float) -> None:
    tools.heading("design", "checks", "hold", "fail", "undecided", "seconds")
    lines, total = designs.read_text().splitlines(), Counter[str]()
    os.chdir(designs.parent)
    for name, *arguments in map(shlex.split, filter(str.strip, lines)):
        seconds, verdicts = check([*arguments, "--auto"], limit)
        total.update(verdicts)
        tools.row(name, len(verdicts), *map(verdicts.count, tools.LETTERS), f"{seconds:.1f}")
    tools.row("all", total.total(), *(total[verdict] for verdict in tools.LETTERS), "")


def versions(folders: list[Path], limit: float) -> None:
    tools.heading("design", "outputs", "firstfail, Verilog", "firstfail, AIGER", "ABC")
    for folder in folders:
        cells = []
        for ending in ("v", "aig"):
            seconds, verdicts = check([f"{folder}/new.{ending}", f"--against={folder}/old.{ending}"], limit)
            words = "differs" if "fails" in verdicts else "undecided" if "unknown" in verdicts else None
            cells += [len(verdicts)] * (ending == "v") + [words or f"{seconds:.2f}"]
        script = f"dsec -T {round(limit)} {folder}/old.aig {folder}/new.aig"
        abc = tools.measure([tools.PROGRAMS["abc"] or "abc", "-c", script], limit + tools.GRACE)
        words = "differs" if "NOT EQUIVALENT" in abc.text else None if "are equivalent" in abc.text else "undecided"
        tools.row(folder.name, *cells, words or f"{abc.seconds:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("kind", choices=["auto", "versions"])
    parser.add_argument("paths", type=Path, nargs="+")
    parser.add_argument("--limit", type=float, default=10, help="seconds for each run")
    arguments = parser.parse_args()
    if arguments.kind == "auto":
        automatic(arguments.paths[0].resolve(), arguments.limit)
    else:
        versions(arguments.paths, arguments.limit)


if __name__ == "__main__":
    main()
