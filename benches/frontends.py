#!/usr/bin/env python3
"""Reads each task of some .sby files through slang and through Yosys, and compares the results.

The two must give the same property names in the same order, no opposite verdicts, and the same
values of every signal on random runs. slang runs with an empty PATH. Exits 1 on any difference.
"""

import argparse
import contextlib
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import tools

RUNS = 256
ALL = (1 << RUNS) - 1
CYCLES = 12
# In which runs a bit is known to be 1, and in which to be 0.
Value = tuple[int, int]
UNKNOWN: Value = (0, 0)


@dataclass
class Reading:
    seconds: float
    names: list[str]
    verdicts: list[str]
    circuit: str


def tasks(project: Path) -> list[str]:
    error = subprocess.run([tools.FIRSTFAIL, "check", str(project), "--task=?"], capture_output=True, text=True).stderr
    return error.split("the tasks are ")[1].split(" [")[0].split(", ") if "the tasks are " in error else [""]


def read(project: Path, task: str, frontend: str, limit: float) -> Reading | str:
    """The cause, if the task does not open."""
    with tempfile.TemporaryDirectory() as scratch:
        circuit, report = Path(scratch, "design.aag"), Path(scratch, "report.json")
        options = [f"--frontend={frontend}", f"--aiger={circuit}", f"--json={report}", "--no-cache", "--timeout=300"]
        child = subprocess.Popen(
            [tools.FIRSTFAIL, "check", str(project), *options, *([f"--task={task}"] if task else [])],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | ({"PATH": ""} if frontend == "slang" else {}),
        )
        # The circuit is written as soon as the design has loaded, and the engine's time starts then.
        while child.poll() is None and not circuit.exists():
            time.sleep(0.01)
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(limit)
        child.terminate()
        errors = child.communicate()[1]
        if not report.exists():
            return (errors.splitlines() or ["no report"])[0]
        found = json.loads(report.read_text())
        names, verdicts = ([entry[key] for entry in found["properties"]] for key in ("name", "local"))
        return Reading(found["load_seconds"], names, verdicts, circuit.read_text())


def leaves(circuit: str) -> set[str]:
    symbols = (line.split(" ", 1) for line in circuit.splitlines() if line[0] in "il")
    return {kind[0] + name for kind, name in symbols if not name.startswith("$")}


def simulate(circuit: str, shared: set[str]) -> Iterator[dict[str, Value]]:
    """Each cycle's values by name. A leaf that only one circuit names is unknown."""
    lines = iter(circuit.splitlines())
    sizes = [int(size) for size in next(lines).split()[1:]]
    counts = (sizes[1], sizes[2], sizes[3], sizes[5], sizes[6], sum(sizes[7:]), sizes[4])
    inputs, latches, outputs, bads, _, _, gates = (
        [[int(word) for word in next(lines).split()] for _ in range(count)] for count in counts
    )
    names = dict(line.split(" ", 1) for line in lines)
    values = [(0, ALL), (ALL, 0)] + [UNKNOWN] * (2 * sizes[0])

    def put(literal: int, value: Value) -> None:
        values[literal], values[literal + 1] = value, (value[1], value[0])

    def free(symbol: str, cycle: int) -> Value:
        name = symbol[0] + names.get(symbol, "")
        ones = random.Random(f"{name} {cycle}").getrandbits(RUNS)
        return (ones, ALL ^ ones) if name in shared else UNKNOWN

    for index, (own, _, reset) in enumerate(latches):
        put(own, values[reset] if reset < 2 else free(f"l{index}", 0))
    for cycle in range(CYCLES):
        for index, (own,) in enumerate(inputs):
            put(own, free(f"i{index}", cycle))
        for own, a, b in gates:
            put(own, (values[a][0] & values[b][0], values[a][1] | values[b][1]))
        yield {
            name: values[row[0]]
            for kind, rows in (("l", latches), ("o", outputs), ("b", bads))
            for index, row in enumerate(rows)
            if not (name := names.get(f"{kind}{index}", "$")).startswith("$")
        }
        for (own, *_), value in zip(latches, [values[latch[1]] for latch in latches], strict=True):
            put(own, value)


def difference(ours: Reading, theirs: Reading) -> str | None:
    if ours.names != theirs.names:
        return f"names: {sorted(set(ours.names) ^ set(theirs.names))[:3] or 'their order'}"
    for name, *pair in zip(ours.names, ours.verdicts, theirs.verdicts, strict=True):
        if set(pair) == {"holds", "fails"}:
            return f"the verdict of {name}"
    shared = leaves(ours.circuit) & leaves(theirs.circuit)
    runs = zip(simulate(ours.circuit, shared), simulate(theirs.circuit, shared), strict=True)
    # Where clocks are signals, older Yosys keeps a violation up until the next edge. Only the first counts.
    violated = dict.fromkeys(ours.names, 0)
    for cycle, (left, right) in enumerate(runs):
        for name in sorted(left.keys() & right.keys()):
            if (left[name][0] & right[name][1] | left[name][1] & right[name][0]) & ~violated.get(name, 0):
                return f"the value of {name} in cycle {cycle}"
            if name in violated:
                violated[name] |= ALL ^ (left[name][1] & right[name][1])
    return None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("projects", nargs="+", type=Path, help=".sby files")
    parser.add_argument("--limit", type=float, default=1, help="seconds for the engine, in each run")
    arguments = parser.parse_args()
    tools.heading("task", "properties", "decided by both", "slang", "Yosys", "ratio", "difference")
    differences = 0
    for project in arguments.projects:
        for task in tasks(project):
            ours, theirs = (read(project, task, frontend, arguments.limit) for frontend in ("slang", "yosys"))
            title = f"{project.name} {task}"
            if isinstance(ours, str) or isinstance(theirs, str):
                causes = (side if isinstance(side, str) else "opens" for side in (ours, theirs))
                tools.row(title, "", "", *causes, "", "")
                continue
            found = difference(ours, theirs)
            differences += found is not None
            decided = sum("unknown" not in pair for pair in zip(ours.verdicts, theirs.verdicts, strict=False))
            times = (f"{ours.seconds:.2f}", f"{theirs.seconds:.2f}", f"{theirs.seconds / ours.seconds:.0f}")
            tools.row(title, len(ours.names), decided, *times, found or "")
    return differences > 0


if __name__ == "__main__":
    sys.exit(main())
