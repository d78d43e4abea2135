#!/usr/bin/env python3
"""Counts how much of some public projects opens as it is, and how much is decided.

FOLDER has checkouts of xlsynth/bedrock-rtl, lowRISC/ibex and pulp-platform/common_cells.
Those that are missing are cloned.
"""

import argparse
import ast
import json
import os
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

import tools

# A name, and the arguments of `check` from the project's root.
Jobs = Iterator[tuple[str, list[str]]]


def bazel_rules() -> dict[str, dict[str, object]]:
    """By label, the literal arguments of each rule."""
    rules = {}
    for build in sorted(Path().rglob("BUILD.bazel")):
        for node in ast.walk(ast.parse(build.read_text())):
            rule: dict[str, object] = {"folder": build.parent}
            for argument in node.keywords if isinstance(node, ast.Call) else []:
                try:
                    rule[argument.arg or ""] = ast.literal_eval(argument.value)
                except ValueError:
                    continue
            rules[f"//{build.parent}:{rule.get('name')}"] = rule
    return rules


def bedrock() -> Jobs:
    """Each top that has a script, with its default parameters."""
    rules = bazel_rules()
    os.environ.update(TEST_SRCDIR=os.getcwd(), TEST_WORKSPACE=".")

    def files(rule: dict[str, object]) -> Iterator[Path]:
        folder, needs, own = Path(str(rule.get("folder"))), rule.get("deps"), rule.get("srcs")
        for label in needs if isinstance(needs, list) else []:
            whole = f"//{folder}{label}" if label.startswith(":") else label if "/" in label else f"//{folder}:{label}"
            yield from files(rules.get(whole if ":" in whole else f"{whole}:{Path(whole).name}", {}))
        names = own if isinstance(own, list) else [str(rule.get("src"))]
        yield from (folder / name for name in names if name.endswith("v"))

    seen = set()
    for rule in rules.values():
        scripts, top = rule.get("tools"), str(rule.get("top"))
        script = scripts.get("jg") if isinstance(scripts, dict) else None
        if script and top not in seen:
            seen.add(top)
            sources = [str(Path(str(rule["folder"]), script)), *dict.fromkeys(map(str, files(rule)))]
            macros = [f"--define={name}" for name in ("BR_ASSERT_ON", "BR_ENABLE_FPV", "BR_DISABLE_FINAL_CHECKS")]
            yield top, [*sources, f"--top={top}", "--include=macros", *macros]


def primitives() -> Jobs:
    options = ["--target=formal", "--reset=auto", "--define=FPV_ON", "--undefine=YOSYS", "--without=lowrisc:ip:*"]
    for core in sorted(Path("vendor/lowrisc_ip/ip/prim/fpv").glob("*.core")):
        yield core.stem, [str(core), *options]


def common_cells() -> Jobs:
    for job in sorted(Path("formal").glob("*.sby")):
        yield job.stem, [str(job), "--include=include"]


PROJECTS: dict[str, Callable[[], Jobs]] = {
    "xlsynth/bedrock-rtl": bedrock,
    "lowRISC/ibex": primitives,
    "pulp-platform/common_cells": common_cells,
}


def measure(jobs: Jobs, limit: float) -> Iterator[list[str] | None]:
    """The local verdicts of each job, or None if it does not open."""
    for name, arguments in jobs:
        command = [tools.FIRSTFAIL, "check", *arguments, "--json=-", "--no-cache", f"--timeout={limit}"]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        rows = json.loads(done.stdout)["properties"] if done.stdout else []
        verdicts = [row["local"] for row in rows if row["expect"] == "hold"]
        counts = ", ".join(f"{verdicts.count(own)} {own}" for own in ("holds", "fails", "unknown"))
        print(f"{name}: {counts if rows else done.stderr.partition(chr(10))[0]}", flush=True)
        yield verdicts if rows else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--limit", type=float, default=15, help="seconds for each check")
    parser.add_argument("--only", default="", help="a part of a project's name")
    arguments = parser.parse_args()
    folder, table = arguments.folder.resolve(), []
    for project, jobs in PROJECTS.items():
        if arguments.only in project:
            root = folder / Path(project).name
            if not root.exists():
                subprocess.run(["git", "clone", "--depth=1", f"https://github.com/{project}", root], check=True)
            os.chdir(root)
            each = list(measure(jobs(), arguments.limit))
            verdicts = [verdict for own in each for verdict in own or []]
            decided = len(verdicts) - verdicts.count("unknown")
            table.append((project, len(each), len(each) - each.count(None), len(verdicts), decided))
    tools.heading("project", "tops", "open", "assertions", "decided")
    for row in table:
        tools.row(*row)


if __name__ == "__main__":
    main()
