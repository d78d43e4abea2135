#!/usr/bin/env python3
"""Runs the self-checking designs of Verilator's `test_regress` on the circuits that firstfail makes of them.

Each `$stop` becomes an `$error` and each `$finish` a `$fatal`, so each is a property. The circuit is then clocked until
one of them is reached, with every free value at 0, as Verilator has it. A design that firstfail refuses is counted with
the cause, and so is one that it opens with a warning that some of these cannot be checked.
"""

import argparse
import json
import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

# Past this many evaluations of a gate, a run is given up.
MOST_WORK = 20_000_000
MOST_STEPS = 2_000
# A design is tried if Verilator runs it to its end with a plain clock, and it has nothing that only a test bench would.
IS_RUN = re.compile(r"test\.execute\(\s*\)|test\.execute\(expect_filename")
NEEDS_MORE = re.compile(r"fails\s*=|top_filename|pli_filename|make_main|make_top_shell|--binary|timing|\+define|\.vlt")
HAS_CLOCK = re.compile(r"\bmodule\s+t\b[^;]*\bclk\b")
TEST_BENCH = re.compile(
    r"\b(class|fork|real|realtime|shortreal|string|event|covergroup|force)\b|DPI|\$c\d*\s*\(|`systemc"
)


def designs(folder: Path) -> Iterator[Path]:
    for driver in sorted(folder.glob("t_*.py")):
        design, script = driver.with_suffix(".v"), driver.read_text(errors="replace")
        if design.is_file() and IS_RUN.search(script) and not NEEDS_MORE.search(script):
            text = re.sub(r"//.*", "", design.read_text(errors="replace"))
            if HAS_CLOCK.search(text) and "$finish" in text and not TEST_BENCH.search(text):
                yield design


def instrumented(text: str) -> str:
    text = re.sub(r"\$(stop|fatal)\b", "$error", text)
    return re.sub(r"\$finish\b(\s*\([^()]*\))?", "$fatal", text)


def first_reached(circuit: str, wanted: list[int]) -> list[int]:
    """Of the wanted bad states, those that are true in the first step in which any is."""
    lines = circuit.splitlines()
    variables, *counts = map(int, lines[0].split()[1:])
    inputs, latches, outputs, gates, bads, constraints = counts[:6]
    if len(counts) > 6:
        return []
    rows = iter([int(word) for word in line.split()] for line in lines[1:])
    free, stored, _, bad, _, ands = (
        [next(rows) for _ in range(n)] for n in (inputs, latches, outputs, bads, constraints, gates)
    )
    clocks = [free[int(found[1])][0] for found in re.finditer(r"^i(\d+) clk$", circuit, re.MULTILINE)]
    # By literal.
    values = [False, True] * (variables + 1)

    def put(literal: int, value: bool) -> None:
        values[literal], values[literal + 1] = value, not value

    for latch in stored:
        put(latch[0], latch[2:] == [1])
    for step in range(min(MOST_STEPS, MOST_WORK // (gates + 1))):
        for clock in clocks:
            put(clock, step % 2 == 1)
        for output, a, b in ands:
            values[output] = value = values[a] and values[b]
            values[output + 1] = not value
        if reached := [index for index in wanted if values[bad[index][0]]]:
            return reached
        for literal, value in [(latch[0], values[latch[1]]) for latch in stored]:
            put(literal, value)
    return []


def outcome(binary: str, design: Path) -> tuple[str, str]:
    with tempfile.TemporaryDirectory() as scratch:
        source, circuit = Path(scratch, design.name), Path(scratch, "circuit.aag")
        source.write_text(instrumented(design.read_text(errors="replace")))
        options = (
            "--top t --frontend slang --undefine YOSYS --undefine FORMAL --no-cache --depth 1 --timeout 60 --json -"
        )
        listing = Path(scratch, "design.f")
        listing.write_text(f"+incdir+{design.parent}+{design.parent.parent}\n-y {design.parent}\n{source}\n")
        command = [binary, "check", str(listing), "--aiger", str(circuit), *options.split()]
        run = subprocess.run(command, capture_output=True, text=True, errors="replace", cwd=design.parent.parent)
        cause = run.stderr.replace(f"error: {source}: ", "").strip()
        if run.returncode not in (0, 1, 2, 3) or re.search(r"slang failed|cannot run slang|please report", cause):
            return "crashes", " ".join(cause.split())[-200:]
        if not run.stdout or not circuit.is_file():
            return "refused", cause.partition("\n")[0]
        report = json.loads(run.stdout)
        if unchecked := [warning for warning in report["warnings"] if "error is not checked" in warning]:
            return "in part", unchecked[0].removeprefix(f"{source}:")
        safety = [one for one in report["properties"] if "kind" not in one]
        errors = [index for index, one in enumerate(safety) if "never_assumed" in one]
        reached = [safety[index] for index in first_reached(circuit.read_text(), errors)]
    stops = [
        f"line {one['source']['line']}"
        for one in reached
        if "$fatal" not in one["name"] and "finish" not in one["name"]
    ]
    return ("stops", stops[0]) if stops else ("finishes" if reached else "runs on", "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("verilator", type=Path, help="a checkout of Verilator")
    parser.add_argument("names", nargs="*", help="only the designs of these names")
    parser.add_argument("--binary", type=Path, default=Path("target/release/firstfail"))
    arguments = parser.parse_args()
    totals: Counter[str] = Counter()
    for design in designs(arguments.verilator.resolve() / "test_regress" / "t"):
        if not arguments.names or design.stem in arguments.names:
            kind, detail = outcome(str(arguments.binary.resolve()), design)
            totals[kind] += 1
            print(design.stem, kind, detail, sep="\t", flush=True)
    opened = totals.total() - totals["refused"] - totals["crashes"]
    print(
        f"{totals.total()} tried, {opened} open:", ", ".join(f"{count} {kind}" for kind, count in totals.most_common())
    )


if __name__ == "__main__":
    main()
