#!/usr/bin/env python3
"""Remakes the pictures in docs/ by driving `firstfail demo` in tmux. Needs tmux and `rich`."""

from __future__ import annotations

import io
import re
import subprocess
import tempfile
import time
from pathlib import Path

from rich.console import Console
from rich.terminal_theme import TerminalTheme
from rich.text import Text

ROOT = Path(__file__).resolve().parent.parent
TMUX = ["tmux", "-u", "-L", "firstfail-pictures", "-f", "/dev/null"]
COLUMNS, LINES = 120, 30
COLOURS = TerminalTheme((24, 26, 31), (220, 223, 228), [(0, 0, 0)] * 8)
# Unlike rich's own frame, this loads no font from the network.
FRAME = """<svg viewBox="0 0 {width} {height}" xmlns="http://www.w3.org/2000/svg" xml:space="preserve">
<style>
text {{ font-family: "DejaVu Sans Mono", Menlo, Consolas, monospace; font-size: {char_height}px; }}
{styles}
</style>
<defs>{lines}</defs>
{chrome}
<g transform="translate({terminal_x}, {terminal_y})">{backgrounds}{matrix}</g>
</svg>
"""


def tmux(*arguments: str) -> str:
    return subprocess.run([*TMUX, *arguments], check=True, capture_output=True, text=True).stdout


def capture(name: str, wanted: str) -> None:
    """Saves the screen once it matches a pattern."""
    deadline = time.monotonic() + 30
    while not re.search(wanted, tmux("capture-pane", "-p"), re.DOTALL):
        if time.monotonic() > deadline:
            raise SystemExit(f"the screen never showed {wanted}:\n{tmux('capture-pane', '-p')}")
        time.sleep(0.1)
    time.sleep(0.5)
    console = Console(record=True, width=COLUMNS, file=io.StringIO())
    console.print(Text.from_ansi(tmux("capture-pane", "-p", "-e", "-N").rstrip("\n")), soft_wrap=True)
    picture = console.export_svg(title="", theme=COLOURS, code_format=FRAME, unique_id="t", font_aspect_ratio=0.602)
    (ROOT / "docs/pictures" / f"{name}.svg").write_text(picture)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        program = str(ROOT / "target/release/firstfail")
        size = ["-x", str(COLUMNS), "-y", str(LINES)]
        tmux("new-session", "-d", *size, "-c", folder, "env", "LC_ALL=C.UTF-8", "NO_COLOR=", program, "demo", ".")
        try:
            tmux("send-keys", "Escape")
            capture("first-failure", "watching.*Z shows a fix.*Trace: no_overwrite")
            tmux("send-keys", "y", "j", "j")
            capture("why-push", "Why does no_overwrite fail")
            tmux("send-keys", "y", "y")
            capture("why-full", "Why is full 0")
            tmux("send-keys", "B")
            capture("suspects", r"\+ wire full")
            tmux("send-keys", "Z")
            capture("fixed", "watching.*6 fixed.*independent solver")
            tmux("send-keys", "U")
            capture("coverage", "watching.*Coverage: .*Escape: ")
        finally:
            tmux("kill-server")


if __name__ == "__main__":
    main()
