"""Runs firstfail or a peer on one design, and measures it."""

from __future__ import annotations

import json
import os
import re
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import geometric_mean
from typing import Callable, Iterable, Sequence

import aiger

ROOT = Path(__file__).resolve().parent.parent
FIRSTFAIL = os.environ.get("FIRSTFAIL", str(ROOT / "target/release/firstfail"))
LETTERS = {"holds": "H", "fails": "F", "unknown": "?"}
# How long past the limit a tool may take to report, before it is killed.
GRACE = 2.0
# The processes of GNU time that are running, each with one tool as its child.
TIMERS: set[int] = set()


@dataclass
class Process:
    seconds: float
    megabytes: float
    # Each line of output, with the time at which it came.
    lines: list[tuple[float, str]]

    @property
    def text(self) -> str:
        return "".join(line for _, line in self.lines)


@dataclass
class Result:
    seconds: float
    megabytes: float
    # A letter for each property: Holds, Fails or ? (undecided).
    verdicts: str
    first_failure: float | None = None
    load_seconds: float = 0.0
    # When each local verdict came, in order.
    times: Sequence[float] = ()

    @property
    def finished(self) -> bool:
        return "?" not in self.verdicts

    @property
    def decided(self) -> int:
        return len(self.verdicts) - self.verdicts.count("?")

    def __str__(self) -> str:
        return f"{self.seconds:.2f}" if self.finished else f"({self.decided})"

    def contradicts(self, other: Result) -> bool:
        return any({a, b} == {"H", "F"} for a, b in zip(self.verdicts, other.verdicts))


def measure(command: Sequence[str], limit: float, variables: dict[str, str] | None = None) -> Process:
    # GNU time reports the peak of the tool alone; a direct child would inherit this script's.
    with tempfile.NamedTemporaryFile("r") as usage:
        timed = ["/usr/bin/time", "--format=%M", f"--output={usage.name}", *command]
        began = time.monotonic()
        child = subprocess.Popen(
            timed,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            env=os.environ | (variables or {}),
            start_new_session=True,
        )
        killer = threading.Timer(limit, kill_children, [child.pid])
        killer.start()
        TIMERS.add(child.pid)
        lines = [(time.monotonic() - began, line) for line in child.stdout or []]
        TIMERS.remove(child.pid)
        child.wait()
        seconds = time.monotonic() - began
        killer.cancel()
        return Process(seconds, int(usage.read().split()[-1]) / 1024, lines)


def kill_children(pid: int) -> None:
    with suppress(FileNotFoundError, ProcessLookupError):
        for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            os.kill(int(child), signal.SIGKILL)


def firstfail(
    design: Path,
    limit: float,
    options: Sequence[str] = (),
    cache: Path | None = None,
    scope: str = "local",
) -> Result:
    """Without `cache`, the run gets an empty one."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "report.json")
        command = [FIRSTFAIL, "check", str(design), f"--timeout={limit}", f"--json={path}", *options]
        process = measure(command, limit + GRACE, {"XDG_CACHE_HOME": str(cache or scratch)})
        if not path.exists():
            raise SystemExit(f"firstfail wrote no report for {design}:\n{process.text}")
        report = json.loads(path.read_text())
    properties = report["properties"]
    return Result(
        process.seconds,
        process.megabytes,
        "".join(LETTERS[entry[scope]] for entry in properties),
        min((entry["seconds"] for entry in properties if entry["local"] == "fails"), default=None),
        report["load_seconds"],
        sorted(entry["seconds"] for entry in properties if entry["local"] != "unknown"),
    )


def as_plain_outputs(circuit: aiger.Circuit) -> None:
    """Restates local verdicts for a checker that knows no constraint and no unknown reset value."""
    body, circuit.gates = circuit.gates, {}
    later = circuit.latch(aiger.TRUE)
    for latch in [latch for latch in circuit.next_of if latch not in circuit.reset_of]:
        held = circuit.latch(circuit.next_of.pop(latch))
        circuit.gates[latch] = (circuit.choose(later, held, circuit.input()), aiger.TRUE)
    circuit.gates |= body
    over = circuit.latch()
    counts = circuit.all([over ^ 1, *circuit.constraints])
    circuit.next_of[over] = circuit.all([counts, *(bad ^ 1 for bad in circuit.bads)]) ^ 1
    circuit.bads, circuit.constraints = [circuit.both(bad, counts) for bad in circuit.bads], []


def abc(design: Path, limit: float) -> Result:
    """ABC's `pdr -a`, on one thread. Restating the design is not timed."""
    circuit = aiger.load(design)
    as_plain_outputs(circuit)
    with tempfile.TemporaryDirectory() as scratch:
        path = circuit.save(Path(scratch, "design.aig"), bads_as_outputs=True)
        script = f"read {path}; logic; strash; zero; pdr -a -T {round(limit)}"
        process = measure(["stdbuf", "-oL", PROGRAMS["abc"] or "abc", "-c", script], limit + GRACE)
    failures = {
        int(match[1]): seconds
        for seconds, line in process.lines
        if (match := re.search(r"Output\s+(\d+) was .*asserted", line))
    }
    is_whole = f"Disproved = {len(failures)}. Undecided = 0." in process.text
    others = "H" if is_whole else "?"
    verdicts = "".join("F" if index in failures else others for index in range(len(circuit.bads)))
    return Result(process.seconds, process.megabytes, verdicts, min(failures.values(), default=None))


def ric3(design: Path, limit: float, engine: str = "ic3") -> Result:
    """One of rIC3's engines on all properties joined, on one thread. Of several, it cannot say which fails."""
    circuit = aiger.load(design)
    count = len(circuit.bads)
    with tempfile.TemporaryDirectory() as scratch:
        if count > 1:
            circuit.bads = [circuit.all(bad ^ 1 for bad in circuit.bads) ^ 1]
            design = circuit.save(Path(scratch, "joint.aig"))
        process = measure(["rIC3", "-e", engine, str(design)], limit)
    fails = "RESULT: SAT" in process.text
    letter = "H" if "RESULT: UNSAT" in process.text else "F" if fails and count == 1 else "?"
    return Result(process.seconds, process.megabytes, letter * count, process.seconds if fails else None)


def ric3_pair(design: Path, limit: float) -> Result:
    """rIC3's IC3 and its BMC side by side, on a thread each. The first to answer counts."""
    with ThreadPoolExecutor() as pool:
        runs = [pool.submit(ric3, design, limit, engine) for engine in ("ic3", "bmc")]
        if next(as_completed(runs)).result().finished:
            for timer in list(TIMERS):
                kill_children(timer)
    results = [run.result() for run in runs]
    best = min(results, key=lambda result: (not result.finished, result.seconds))
    return replace(best, megabytes=sum(result.megabytes for result in results))


RIC3 = shutil.which("rIC3")
PROGRAMS = {"abc": shutil.which("berkeley-abc") or shutil.which("abc"), "ric3": RIC3, "ric3-pair": RIC3}
PEERS: dict[str, Callable[[Path, float], Result]] = {"abc": abc, "ric3": ric3, "ric3-pair": ric3_pair}


def speedup(ours: Iterable[Result], theirs: Iterable[Result], limit: float) -> float:
    """The geometric mean over designs that either finishes, with times clamped to 0.1 s and the limit."""

    def clamped(result: Result) -> float:
        return min(max(result.seconds, 0.1), limit) if result.finished else limit

    ratios = [clamped(b) / clamped(a) for a, b in zip(ours, theirs) if a.finished or b.finished]
    return geometric_mean(ratios or [1.0])


def find_designs(paths: Iterable[Path]) -> list[Path]:
    return [file for path in paths for file in (sorted(path.glob("*.aig")) if path.is_dir() else [path])]


def row(*cells: object) -> None:
    """One line of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))
