#!/usr/bin/env python3
"""Plots designs finished against time, a panel for each file that compare.py saved. Needs matplotlib."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

import matplotlib.pyplot as plt

STYLES = {"firstfail": ("#d1495b", "-"), "abc": ("#00798c", "--"), "ric3": ("#555555", ":")}
STYLES["ric3-pair"] = STYLES["ric3"]
EARLIEST = 0.01


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    parser.add_argument("results", nargs="+", type=Path)
    arguments = parser.parse_args()

    plt.rcParams["svg.fonttype"] = "none"
    count = len(arguments.results)
    figure, panels = plt.subplots(1, count, figsize=(3.6 * count, 3.2), squeeze=False, layout="constrained")
    for panel, path in zip(panels[0], arguments.results):
        saved = json.loads(path.read_text())
        for tool, runs in saved["results"].items():
            times = sorted(max(run["seconds"], EARLIEST) for run in runs.values() if "?" not in run["verdicts"])
            colour, line = STYLES[tool]
            steps = [*range(len(times) + 1), len(times)]
            panel.step([EARLIEST, *times, saved["limit"]], steps, line, where="post", color=colour, label=tool)
            panel.set(title=f"{path.stem} ({len(runs)} designs)", ylim=(0, len(runs) + 1))
        panel.set(xscale="log", xlabel="seconds", ylabel="designs finished", xlim=(EARLIEST, saved["limit"]))
        panel.yaxis.get_major_locator().set_params(integer=True)
        panel.legend(frameon=False)
    figure.savefig(arguments.picture, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
