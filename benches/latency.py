#!/usr/bin/env python3
"""Times the interface in a pseudo-terminal, while the engine runs.

It measures keys on a 10,000-cycle trace of a 15,000-latch design and on a list of 14,000 rows,
memory over 500 saves, and how soon `check` ends after Ctrl-C on the designs given.
"""

from __future__ import annotations

import argparse
import os
import pty
import random
import select
import signal
import subprocess
import tempfile
import termios
import time
from pathlib import Path
from statistics import median

import generate
import tools

# The code with which each frame ends: the cursor is hidden, or shown in a prompt.
FRAME_END = b"\x1b[?25"


class Interface:
    def __init__(self, design: Path) -> None:
        self.terminal, child_end = pty.openpty()
        termios.tcsetwinsize(child_end, (50, 200))
        self.process = subprocess.Popen(
            [tools.FIRSTFAIL, design.name, "--no-cache"],
            cwd=design.parent,
            stdin=child_end,
            stdout=child_end,
            start_new_session=True,
        )

    def read_for(self, seconds: float) -> bytes:
        output, end = b"", time.monotonic() + seconds
        while select.select([self.terminal], [], [], max(0, end - time.monotonic()))[0]:
            output += os.read(self.terminal, 1 << 16)
        return output

    def read_frame(self) -> None:
        output = b""
        while FRAME_END not in output:
            output += os.read(self.terminal, 1 << 16)

    def press(self, keys: str) -> None:
        os.write(self.terminal, keys.encode())

    def time_key(self, key: str) -> float:
        """In milliseconds. The key follows a frame at once, so the next frame is its answer."""
        self.read_for(0.01)
        self.read_frame()
        began = time.monotonic()
        self.press(key)
        self.read_frame()
        return 1e3 * (time.monotonic() - began)

    def status(self, field: str) -> int:
        lines = Path(f"/proc/{self.process.pid}/status").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith(f"{field}:"))

    def report(self, name: str, keys: str) -> None:
        times = [self.time_key(key) for key in keys]
        tools.row(name, f"{median(times):.1f}", f"{max(times):.1f}")

    def close(self) -> None:
        self.press("\x03")
        self.read_for(0.2)
        self.process.wait()


def long_trace(folder: Path) -> None:
    circuit = generate.scrambler(15_000)
    inputs = [f"{random.Random(cycle).getrandbits(32):032b}" for cycle in range(10_000)]
    (folder / "long.wit").write_text("\n".join(["1", "b1", "0" * len(circuit.next_of), *inputs, ".\n"]))
    interface = Interface(circuit.save(folder / "busy.aig"))
    interface.read_for(2)
    interface.press("p")
    interface.read_for(0.5)
    before = interface.status("VmRSS")
    interface.press("Olong.wit\r")
    while b"9999" not in interface.read_for(0.2):
        pass
    megabytes = (interface.status("VmRSS") - before) / 1024
    interface.press("pj")
    tools.heading("keys", "median ms", "worst ms")
    interface.report("step, page and jump", "lllhhLLH$0" * 4)
    interface.report("edges and rows", "wwbjk" * 6)
    interface.report("zoom out to the whole trace, and in", "-" * 10 + "lh" * 5 + "+" * 10)
    interface.report("why", "$yyyyYYYYY" * 3)
    interface.report("search 15,000 signals", "al123\r" * 4)
    interface.close()
    interface = Interface(with_endless_work(14_000, folder))
    interface.read_for(1)
    interface.report("14,000 properties: move and sort", "jjjkGgssss" * 4)
    interface.close()
    print(f"\nThe 10,000-cycle trace takes {megabytes:.0f} MB.")


def with_endless_work(properties: int, folder: Path) -> Path:
    circuit = generate.rings(properties)
    circuit.bads.append(generate.endless(circuit))
    return circuit.save(folder / "wide.aig")


def many_saves(folder: Path) -> None:
    versions = [generate.rings(count).save(folder / "saved.aig").read_bytes() for count in (1000, 1005)]
    interface = Interface(folder / "saved.aig")
    tools.heading("saves", "MB", "threads")
    for save in range(1, 501):
        (folder / "saved.aig").write_bytes(versions[save % 2])
        interface.read_for(0.07)
        if save % 100 == 0:
            interface.read_for(1)
            tools.row(save, interface.status("VmRSS") // 1024, interface.status("Threads"))
    interface.close()


def cancelling(designs: list[Path]) -> None:
    tools.heading("design", "ms from Ctrl-C to exit, after 0.1, 0.5 and 2 s")
    for design in designs:
        times = []
        for delay in (0.1, 0.5, 2):
            child = subprocess.Popen([tools.FIRSTFAIL, "check", design, "--no-cache"], stdout=subprocess.DEVNULL)
            time.sleep(delay)
            began = time.monotonic()
            child.send_signal(signal.SIGINT)
            child.wait()
            times.append(f"{1e3 * (time.monotonic() - began):.0f}")
        tools.row(design.stem, ", ".join(times))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", nargs="*", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        long_trace(Path(scratch))
        many_saves(Path(scratch))
    cancelling(tools.find_designs(arguments.designs))


if __name__ == "__main__":
    main()
