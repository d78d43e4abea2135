#!/usr/bin/env python3
"""Plants one-token bugs in cores, keeps those that an assertion catches, and asks for suspects and a fix.

A core is given as PROJECT.sby:TASK, and its source is the file of the project's name under --rtl. The
bugs go into a copy of --root, and never into the part of a source that is only for formal tools.
"""

import argparse
import json
import random
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import tools

# A token and what it may become. Each kind of slip is as likely as any other that a line admits.
SLIPS = [
    (r"&&", ["||"]),
    (r"\|\|", ["&&"]),
    (r"(?<![=!<>])==(?!=)", ["!=", ">=", "<="]),
    (r"!=(?!=)", ["=="]),
    (r"(?<![<>])>=", [">", "=="]),
    (r"(?<![<>-])>(?![>=])", [">=", "<"]),
    (r"(?<!<)<(?![<=])", ["<=", ">"]),
    (r"\+(?![+:])", ["-"]),
    (r"-(?![-:>])", ["+"]),
    (r"(?<![&(])&(?!&)", ["|"]),
    (r"(?<![|(])\|(?!\|)", ["&"]),
    (r"[!~](?!=)", [""]),
    (r"(?<=[(&|] )(?=[a-zA-Z_])|(?<=if \()(?=[a-zA-Z_])", ["!"]),
    (r"(?<='[bh])0\b|(?<![\w'])0(?![\w'])", ["1"]),
    (r"(?<='[bh])1\b|(?<![\w'])1(?![\w'])", ["0", "2"]),
]
NAME = re.compile(r"(?<![\w'`$.])[A-Za-z]\w*_\w+")
# A wrong name is one from so many lines around.
NEARBY = 8
DECLARATION = re.compile(r"\s*(module|parameter|localparam|input|output|reg|wire|genvar|integer|for|generate|`)")


@dataclass
class Bug:
    line: int
    text: str


@dataclass
class Outcome:
    # From 1; None if the line is not among the suspects.
    rank: int | None
    has_fix: bool
    # After the verdicts.
    seconds: float


def logic_lines(lines: list[str]) -> Iterator[tuple[int, str]]:
    """Each line of the design's own logic, by its index and without its comment."""
    formal_depth = 0
    for index, line in enumerate(lines):
        code = line.split("//")[0]
        if re.match(r"\s*`ifn?def", code) and (formal_depth or re.match(r"\s*`ifdef\s+FORMAL", code)):
            formal_depth += 1
        elif formal_depth and re.match(r"\s*`endif", code):
            formal_depth -= 1
        elif not formal_depth and not DECLARATION.match(code) and "always" not in code and "unused" not in code:
            yield index, code


def bugs(lines: list[str], chance: random.Random) -> Iterator[Bug]:
    """One on each line that admits any, in random order."""
    logic = list(logic_lines(lines))
    for index, code in chance.sample(logic, len(logic)):
        around = sorted({name for other, text in logic if abs(other - index) <= NEARBY for name in NAME.findall(text)})
        kinds = [(list(re.finditer(pattern, code)), tokens) for pattern, tokens in SLIPS]
        if target := re.match(r"\s*(assign\s+)?[\w\[\]:]+\s*<?=|\s*(end\s+)?(else\s+)?if|\s*(&&|\|\|)", code):
            kinds.append((list(NAME.finditer(code, target.end())), around))
        if possible := [kind for kind in kinds if all(kind)]:
            matches, tokens = chance.choice(possible)
            match = chance.choice(matches)
            text = lines[index][: match.start()] + chance.choice(tokens) + lines[index][match.end() :]
            if text != lines[index]:
                yield Bug(index + 1, text)


def rank(project: Path, task: str, source: Path, line: int, limit: float) -> Outcome | None:
    """None unless an assertion catches the bug."""
    options = ["--no-cache", f"--fixes={project.parent / 'fixes'}", "--json=-", f"--timeout={limit}"]
    options += [f"--task={task}"] if task else []
    process = tools.measure([tools.FIRSTFAIL, "check", str(project), *options], limit + 60)
    report = json.loads(process.text) if process.text.startswith("{") else {}
    if not report.get("debugging_set"):
        return None
    places = [(Path(suspect["file"]).name, suspect["line"]) for suspect in report["suspects"]]
    place = places.index((source.name, line)) + 1 if (source.name, line) in places else None
    has_fix = any(fix["checked"] == "proved" and not fix.get("leaves") for fix in report.get("fixes", []))
    return Outcome(place, has_fix, process.seconds - report["seconds"])


def plant(project: Path, task: str, source: Path, arguments: argparse.Namespace) -> Iterator[Outcome]:
    sound = [tools.FIRSTFAIL, "check", str(project), "--no-cache", *([f"--task={task}"] if task else [])]
    if subprocess.run([*sound, f"--timeout={arguments.limit}"], capture_output=True).returncode not in (0, 3):
        raise SystemExit(f"{project.name} {task} does not pass as it is")
    original, caught = source.read_text(), 0
    lines = original.split("\n")
    for bug in bugs(lines, random.Random(f"{arguments.seed} {source.name}")):
        source.write_text("\n".join([*lines[: bug.line - 1], bug.text, *lines[bug.line :]]))
        outcome = rank(project, task, source, bug.line, arguments.limit)
        source.write_text(original)
        if outcome:
            if arguments.verbose:
                print(f"{source.name}:{bug.line} {outcome}: {bug.text.strip()}", flush=True)
            yield outcome
            caught += 1
        if caught == arguments.bugs:
            return


def report(name: str, outcomes: list[Outcome]) -> None:
    within = [sum(outcome.rank is not None and outcome.rank <= most for outcome in outcomes) for most in (1, 5)]
    longest = max((outcome.seconds for outcome in outcomes), default=0)
    tools.row(name, len(outcomes), *within, sum(outcome.has_fix for outcome in outcomes), f"{longest:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path, help="a folder that has the projects and their sources")
    parser.add_argument("cores", nargs="+", help="such as bench/formal/sfifo.sby:prf, within the root")
    parser.add_argument("--rtl", type=Path, default=Path("rtl"), help="the folder of the sources, within the root")
    parser.add_argument("--bugs", type=int, default=10, help="how many to keep in each core")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--limit", type=float, default=3, help="seconds for each check")
    parser.add_argument("--verbose", action="store_true", help="print each bug")
    arguments = parser.parse_args()

    tools.heading("core", "bugs", "first", "in the first five", "with a proved fix", "longest search")
    every: list[Outcome] = []
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(shutil.copytree(arguments.root, Path(scratch, "root"), ignore=shutil.ignore_patterns(".git")))
        for core in arguments.cores:
            name, _, task = core.partition(":")
            project = root / name
            outcomes = list(plant(project, task, next((root / arguments.rtl).glob(f"{project.stem}.*v")), arguments))
            report(f"{project.stem} {task}", outcomes)
            every += outcomes
    report("all", every)


if __name__ == "__main__":
    main()
