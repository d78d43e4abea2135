#!/usr/bin/env python3
"""Times a run after an edit, with the cache of the run before it and with an empty one.

An AIGER design gets seeded edits in which one latch clears when two others are set. For Verilog,
give --replace: each is one edit to one file, made and undone in place.

Runs that both reach the limit take the same time. For those, the table gives in brackets when
each had as many verdicts as the one with fewer ended with.
"""

from __future__ import annotations

import argparse
import random
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path
from statistics import median
from typing import Callable, Sequence

import aiger
import tools
from tools import Result


def clear_a_latch(design: Path, seed: int, edited: Path) -> None:
    circuit = aiger.load(design)
    latch, *causes = random.Random(seed).sample(list(circuit.next_of), 3)
    circuit.next_of[latch] = circuit.both(circuit.next_of[latch], circuit.all(causes) ^ 1)
    circuit.save(edited)


def warm_and_cold(design: Path, cache: Path, limit: float, options: Sequence[str]) -> tuple[Result, Result]:
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(shutil.copytree(cache, Path(scratch, "cache")))
        warm, cold = tools.firstfail(design, limit, options, copy), tools.firstfail(design, limit, options)
    if warm.contradicts(cold):
        raise SystemExit(f"warm and cold verdicts differ on {design}")
    return warm, cold


def cell(warm: Result, cold: Result) -> str:
    common = min(warm.decided, cold.decided)
    if warm.finished or cold.finished or common == 0:
        return f"{warm} / {cold}"
    return f"[{warm.times[common - 1]:.2f} / {cold.times[common - 1]:.2f}]"


def edit_aiger(designs: list[Path], seeds: int, limit: float, edit: Callable[[Path, int, Path], object]) -> None:
    tools.heading("design", "before", "warm / cold, for each edit", "median ratio")
    ratios: list[float] = []
    of_finished: list[float] = []
    for design in designs:
        with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryDirectory() as scratch:
            working = Path(shutil.copyfile(design, Path(scratch, design.name)))
            before = tools.firstfail(working, limit, cache=Path(cache))
            if before.seconds < 1:
                continue
            pairs = []
            for seed in range(1, seeds + 1):
                edit(design, seed, working)
                pairs.append(warm_and_cold(working, Path(cache), limit, []))
        own = [warm.seconds / cold.seconds for warm, cold in pairs]
        ratios += own
        of_finished += own if before.finished else []
        tools.row(design.stem, before, ", ".join(cell(warm, cold) for warm, cold in pairs), f"{median(own):.2f}")
    print()
    for which, values in [("all edits", ratios), ("edits to designs that finish", of_finished)]:
        if values:
            print(f"Warm over cold, {which}: median {median(values):.2f}, worst {max(values):.2f}.")


def edit_verilog(design: Path, edits: list[list[str]], limit: float, options: Sequence[str]) -> None:
    tools.heading("edit", "loading", "engine, warm", "engine, cold")
    with tempfile.TemporaryDirectory() as cache:
        tools.firstfail(design, limit, options, Path(cache))
        for name, old, new in edits:
            original = Path(name).read_bytes()
            if old.encode() not in original:
                raise SystemExit(f"{name} does not contain {old}")
            try:
                Path(name).write_bytes(original.replace(old.encode(), new.encode(), 1))
                runs = warm_and_cold(design, Path(cache), limit, options)
            finally:
                Path(name).write_bytes(original)
            engine = (f"{run.seconds - run.load_seconds:.2f}" for run in runs)
            tools.row(f"`{old}` to `{new}`", f"{runs[0].load_seconds:.2f}", *engine)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", nargs="+", type=Path)
    parser.add_argument("--limit", type=float, default=60)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--editor", help="another program to make the edits: it gets DESIGN SEED OUT")
    parser.add_argument("--replace", nargs=3, action="append", metavar=("FILE", "OLD", "NEW"))
    parser.add_argument("--options", default="", help="for firstfail, such as --options=--task=prove")
    arguments = parser.parse_args()

    def external(design: Path, seed: int, edited: Path) -> None:
        subprocess.run([arguments.editor, design, str(seed), edited], check=True)

    if arguments.replace:
        edit_verilog(arguments.designs[0], arguments.replace, arguments.limit, shlex.split(arguments.options))
    else:
        edit = external if arguments.editor else clear_a_latch
        edit_aiger(tools.find_designs(arguments.designs), arguments.seeds, arguments.limit, edit)


if __name__ == "__main__":
    main()
