#!/usr/bin/env python3
"""Runs each task of some .sby files under SymbiYosys and under `--as-sby`, and compares the outcomes.

A task counts if SymbiYosys ends it with PASS, FAIL or UNKNOWN. Exits 1 if firstfail passes one that it fails.
"""

import argparse
import json
import re
import shlex
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import tools

CHECKING_MODES = ("bmc", "prove", "cover", "live")


def theirs(sby: list[str], project: Path, task: str, limit: float) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        command = ["timeout", str(limit), *sby, "-f", "-d", f"{scratch}/work", project.name, *filter(None, [task])]
        output = subprocess.run(command, cwd=project.parent, capture_output=True, text=True).stdout
    ending = re.search(r"DONE \((\w+),", output)
    return ending[1].lower() if ending else "none"


def ours(project: Path, task: str, limit: float) -> tuple[str, str]:
    """The outcome, and the last that was said."""
    options = ["--as-sby", "--no-cache", f"--timeout={limit}", *([f"--task={task}"] if task else [])]
    run = subprocess.run([tools.FIRSTFAIL, "check", str(project), *options], capture_output=True, text=True)
    said = (run.stdout.splitlines()[-1:] or run.stderr.splitlines() or [""])[0]
    stated = re.search(r"the outcome is (\w+)", said)
    return stated[1] if stated else {0: "pass", 1: "fail", 2: "refused"}.get(run.returncode, "undecided"), said


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("projects", nargs="+", type=Path)
    parser.add_argument("--sby", type=shlex.split, default=["sby"], help="the command that runs SymbiYosys")
    parser.add_argument("--limit", type=float, default=20, help="seconds for each run")
    parser.add_argument("--keep", type=Path, help="a JSON file in which SymbiYosys's outcomes are kept between runs")
    arguments = parser.parse_args()

    known = json.loads(arguments.keep.read_text()) if arguments.keep and arguments.keep.exists() else {}
    tally: Counter[str] = Counter()
    tools.heading("task", "SymbiYosys", "firstfail", "its words")
    for project in arguments.projects:
        dump = subprocess.run([*arguments.sby, "--dumptaskinfo", project.name], cwd=project.parent, capture_output=True)
        for task, info in json.loads(dump.stdout or "{}").items():
            name = f"{project} {task}"
            if info["mode"] in CHECKING_MODES and name not in known:
                known[name] = theirs(arguments.sby, project, task, arguments.limit)
            if known.get(name) not in ("pass", "fail", "unknown"):
                tally["not counted"] += 1
                continue
            outcome, said = ours(project, task, arguments.limit)
            is_unearned = (known[name], outcome) == ("fail", "pass")
            tally["same" if outcome == known[name] else "wrongly passed" if is_unearned else "different"] += 1
            if outcome != known[name]:
                tools.row(name, known[name], outcome, said)
        if arguments.keep:
            arguments.keep.write_text(json.dumps(known, indent=1))
    print(f"\nTasks: {', '.join(f'{count} {kind}' for kind, count in tally.items())}.")
    return bool(tally["wrongly passed"])


if __name__ == "__main__":
    sys.exit(main())
