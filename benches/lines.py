#!/usr/bin/env python3
"""Times --coverage against a plain check, against brute force, and after a one-line edit.

Brute force frees one line at a time in a copy of the sources, and checks the design again. The script fails if the two
disagree. The edit puts the wrong version of an unchecked line in its place.
"""

import argparse
import json
import random
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median
from typing import TypedDict

import tools

CAUGHT = ("checked", "partly")


class Escape(TypedDict):
    wrong: str


class Line(TypedDict, total=False):
    file: str
    line: int
    status: str
    not_built: bool
    escape: Escape


@dataclass
class Run:
    seconds: float
    # The assertions that fail; None if something is undecided, or the design is refused.
    failing: set[str] | None
    lines: list[Line]


def check(design: list[str], cache: Path | None, *options: str) -> Run:
    command = [tools.FIRSTFAIL, "check", *design, "--json=-", *options, *([] if cache else ["--no-cache"])]
    process = tools.measure(command, 3600, {"XDG_CACHE_HOME": str(cache)})
    report = json.loads(process.text) if process.text.startswith("{") else {"properties": []}
    failing = {own["name"] for own in report["properties"] if (own["expect"], own["global"]) == ("hold", "fails")}
    is_known = bool(failing) or report.get("complete")
    lines = [line for line in report.get("coverage", {}).get("lines", []) if not line.get("not_built")]
    return Run(process.seconds, failing if is_known else None, lines)


@contextmanager
def edited(line: Line, value: str) -> Iterator[bool]:
    """Gives the line's assignment another value for a while. Tells whether it is the only one there."""
    path = Path(line["file"])
    original = path.read_text()
    rows = original.split("\n")
    head, rest = "\n".join(rows[: line["line"] - 1]), "\n".join(["", *rows[line["line"] - 1 :]])
    start = re.match(r"\n\s*(assign\s+|wire\s+|default:\s*|[\w']+:\s*)?[\w\[\]:+*{}, \t-]+?\s*<?=(?!=)", rest)
    try:
        if start:
            path.write_text(f"{head}{start[0]} {value}{rest[rest.index(';') :]}")
        yield start is not None
    finally:
        path.write_text(original)


def brute_force(design: list[str], lines: list[Line], already: set[str]) -> list[float]:
    """The time for each of the lines that it can free."""
    times = []
    for line in lines:
        with edited(line, "$anyseq") as is_freed:
            run = check(design, None) if is_freed else None
        if run and run.failing is not None:
            times.append(run.seconds)
            if line["status"] != "unknown" and bool(run.failing - already) != (line["status"] in CAUGHT):
                raise SystemExit(f"brute force disagrees on {line}: {run.failing} fail")
    return times


def after_an_edit(design: list[str], lines: list[Line], cache: Path) -> float | None:
    """The warm time over the cold."""
    for line in (line for line in lines if "escape" in line and "/*" not in line["escape"]["wrong"]):
        with edited(line, line["escape"]["wrong"].split("=", 1)[1]) as is_edited:
            if is_edited:
                return check(design, cache, "--coverage").seconds / check(design, None, "--coverage").seconds
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path, help="a folder that has the projects and their sources")
    parser.add_argument("cores", nargs="+", help="such as bench/formal/sfifo.sby:prf, within the root")
    parser.add_argument("--sample", type=int, default=12, help="lines of each core that brute force tries")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each run")
    arguments = parser.parse_args()

    tools.heading("core", "lines", "decided", "plain", "coverage", "/ plain", "/ brute force", "warm / cold")
    ratios: list[tuple[float, float | None, float | None]] = []
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(shutil.copytree(arguments.root, Path(scratch, "root"), ignore=shutil.ignore_patterns(".git")))
        for core in arguments.cores:
            name, _, task = core.partition(":")
            design = [str(root / name), f"--timeout={arguments.limit}", *([f"--task={task}"] if task else [])]
            plain, cold = check(design, None), check(design, Path(scratch, "cache"), "--coverage")
            lines = random.Random(core).sample(cold.lines, len(cold.lines))
            times = brute_force(design, lines[: arguments.sample], cold.failing or set())
            brute = cold.seconds / (mean(times) * len(lines)) if times else None
            ratios.append((cold.seconds / plain.seconds, brute, after_an_edit(design, lines, Path(scratch, "cache"))))
            decided = sum(line["status"] != "unknown" for line in lines)
            figures = (f"{own:.2f}" if own else "" for own in (plain.seconds, cold.seconds, *ratios[-1]))
            tools.row(f"{Path(name).stem} {task}", len(lines), decided, *figures)
    columns = ([own for own in column if own] or [0] for column in zip(*ratios, strict=True))
    tools.row("median", *[""] * 4, *(f"{median(column):.2f}" for column in columns))


if __name__ == "__main__":
    main()
