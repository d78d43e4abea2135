#!/usr/bin/env python3
"""Times loading, and measures its memory, on generated designs of growing size or on a given one.

Memory is the peak of firstfail plus that of the process that runs slang, which never peak together.
"""

import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path

import tools

STAGE = """
module stage{index} #(parameter K = 1) (input clk, input [15:0] d, output reg [15:0] q = 0);
  reg [15:0] words [4];
  always @(posedge clk) begin
    words[d[1:0]] <= d + K;
    case (d[3:2])
      0: q <= words[d[5:4]];
      1: q <= q ^ d;
      default: if (d > q) q <= d - q;
    endcase
    assert (q >= 0);
  end
endmodule
"""


def chain(stages: int) -> str:
    """Each stage is a module of its own, so that neither slang nor the walker can share any work."""
    body = "".join(f"  stage{k} #({k}) u{k}(clk, w[{k}], w[{k + 1}]);\n" for k in range(stages))
    top = f"module top(input clk, input [15:0] d);\n  wire [15:0] w [{stages + 1}];\n  assign w[0] = d;\n"
    return "".join(STAGE.format(index=k) for k in range(stages)) + top + body + "endmodule\n"


def peak_megabytes(pid: int, peaks: dict[int, float]) -> None:
    try:
        status = Path(f"/proc/{pid}/status").read_text()
        peaks[pid] = int(status.split("VmHWM:")[1].split()[0]) / 1024
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            for child in children.read_text().split():
                peak_megabytes(int(child), peaks)
    except (OSError, IndexError):
        pass


def load(title: str, arguments: list[str]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        report, circuit = Path(scratch, "report.json"), Path(scratch, "design.aig")
        options = ["--no-cache", f"--json={report}", f"--aiger={circuit}", "--timeout=600"]
        child = subprocess.Popen([tools.FIRSTFAIL, "check", *arguments, *options], stdout=subprocess.DEVNULL)
        peaks: dict[int, float] = {}
        # The circuit is written as soon as the design has loaded.
        while child.poll() is None and not circuit.exists():
            peak_megabytes(child.pid, peaks)
            time.sleep(0.01)
        child.terminate()
        child.wait()
        seconds = json.loads(report.read_text())["load_seconds"]
        gates = int(circuit.read_bytes().split(maxsplit=6)[5])
    tools.row(title, gates, f"{seconds:.2f}", f"{sum(peaks.values()):.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("design", nargs=argparse.REMAINDER, help="the files and options of one design")
    design = parser.parse_args().design
    tools.heading("design", "gates", "seconds", "MB")
    if design:
        return load(Path(design[0]).name, design)
    with tempfile.TemporaryDirectory() as scratch:
        for stages in (30, 300, 3000):
            source = Path(scratch, "chain.sv")
            source.write_text(chain(stages))
            load(f"{stages} stages", [str(source)])


if __name__ == "__main__":
    main()
