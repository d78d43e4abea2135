#!/usr/bin/env python3
"""Runs each method alone on each design, and compares the best of them with the scheduler, all on one thread.

A method stops at the scheduler's own time, since one that is slower sets no mark.
"""

import argparse
from collections import Counter
from pathlib import Path
from statistics import geometric_mean

import tools

# Induction needs a base case, and every method gains from a swept model.
COMPANIONS = {"induction": "bmc", "deep-induction": "bmc", "enumeration": "bmc"}
ALONE = "simulation long-runs ternary bmc deep-bmc helpers ic3-together ic3-localised ic3-signals ic3-apart ic3-afresh"
# Shorter times are mostly those of loading.
SHORTEST = 0.1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", nargs="+", type=Path, help="binary AIGER files, or folders of them")
    parser.add_argument("--limit", type=float, default=10, help="seconds for each run")
    arguments = parser.parse_args()

    wins: Counter[str] = Counter()
    ratios = []
    tools.heading("design", "the scheduler", "the best method", "its time")
    for design in tools.find_designs(arguments.designs):
        whole = tools.firstfail(design, arguments.limit, ["--jobs=1"])
        mark, best = whole.seconds, "none"
        for lane in [*ALONE.split(), *COMPANIONS] if mark > SHORTEST else []:
            lanes = ",".join(["sweeping", lane, COMPANIONS.get(lane, lane)])
            run = tools.firstfail(design, mark, ["--jobs=1", f"--lanes={lanes}"])
            if run.contradicts(whole):
                raise SystemExit(f"{lane} contradicts the scheduler on {design}")
            if run.finished and run.seconds < mark:
                mark, best = run.seconds, lane
        wins[best] += 1
        if whole.finished or best != "none":
            ratios.append(max(whole.seconds, SHORTEST) / max(mark, SHORTEST))
        tools.row(design.stem, whole, best, f"{mark:.2f}")
    print(f"\nThe scheduler takes {geometric_mean(ratios or [1]):.2f} times as long as the best method.")
    print("Wins:", ", ".join(f"{lane} {count}" for lane, count in wins.most_common()))


if __name__ == "__main__":
    main()
