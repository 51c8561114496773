#!/usr/bin/env python3
"""Runs rewind in tmux, types part of the factorial proof, and writes the screen as SVG.

Usage: scripts/screen.py [BINARY] > docs/screen.svg
"""

import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from xml.sax.saxutils import escape

ROOT = Path(__file__).resolve().parent.parent
COLUMNS, ROWS = 100, 24
KEYS = ["S", "e", "S", "c", "S", "g", "1", "Enter", "e", "Down"]
PATIENCE_SECONDS = 60

CELL_WIDTH, CELL_HEIGHT, MARGIN = 8.4, 18, 12
FONT = "ui-monospace, SFMono-Regular, Menlo, Consolas, 'DejaVu Sans Mono', monospace"
BACKGROUND, FOREGROUND = "#16181d", "#d7dae0"
PALETTE = {28: "#008700", 31: "#0087af", 130: "#af5f00", 133: "#af5faf", 196: "#ff0000"}


@dataclass(frozen=True)
class Style:
    colour: str = FOREGROUND
    bold: bool = False
    faint: bool = False
    underlined: bool = False
    inverse: bool = False


def capture(binary: Path) -> str:
    """The screen with its escape sequences, once the moves for the last key are on it."""
    with tempfile.TemporaryDirectory() as folder:

        def tmux(*args: str) -> str:
            command = ["tmux", "-u", "-f", "/dev/null", "-S", f"{folder}/socket", *args]
            return subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout

        def wait_for(pattern: str) -> None:
            deadline = time.monotonic() + PATIENCE_SECONDS
            while not re.search(pattern, screen := tmux("capture-pane", "-p"), re.DOTALL):
                if time.monotonic() > deadline:
                    sys.exit(f"the screen stays at:\n{screen}")
                time.sleep(0.05)

        program = [str(binary), str(ROOT / "problems" / "factorial.ctrs")]
        environment = ["env", "-u", "NO_COLOR", f"XDG_STATE_HOME={folder}"]
        tmux("new-session", "-d", "-x", str(COLUMNS), "-y", str(ROWS), *environment, *program)
        try:
            wait_for("Goals E")
            tmux("send-keys", *KEYS)
            wait_for(r"▸ 2 .*H2 .*Moves[^\n]*\n 1 ")
            return tmux("capture-pane", "-p", "-e")
        finally:
            tmux("kill-server")


def restyled(style: Style, parameters: str) -> Style:
    codes = iter(int(code or 0) for code in parameters.split(";"))
    for code in codes:
        if code == 0:
            style = Style()
        elif code in (1, 2, 22):
            style = replace(style, bold=code == 1, faint=code == 2)
        elif code in (4, 24):
            style = replace(style, underlined=code == 4)
        elif code in (7, 27):
            style = replace(style, inverse=code == 7)
        elif code == 38:
            _, index = next(codes), next(codes)
            style = replace(style, colour=PALETTE.get(index, FOREGROUND))
        elif code == 39:
            style = replace(style, colour=FOREGROUND)
    return style


def runs(screen: str) -> Iterator[tuple[int, int, str, Style]]:
    """Each stretch of one style, with its row and column."""
    style = Style()
    for row, line in enumerate(screen.splitlines()):
        column = 0
        for index, part in enumerate(re.split(r"\x1b\[([0-9;]*)m", line)):
            if index % 2:
                style = restyled(style, part)
            elif part:
                yield row, column, part, style
                column += len(part)


def shapes(row: int, column: int, text: str, style: Style) -> Iterator[str]:
    def left(offset: int) -> str:
        return f"{MARGIN + (column + offset) * CELL_WIDTH:.1f}"

    def bar(start: int, end: int, top: float, height: float) -> str:
        size = f'width="{(end - start) * CELL_WIDTH:.1f}" height="{height}"'
        return f'<rect x="{left(start)}" y="{top}" {size} fill="{style.colour}"{opacity}/>'

    top = MARGIN + row * CELL_HEIGHT
    opacity = ' opacity=".55"' if style.faint else ""
    if style.inverse:
        yield bar(0, len(text), top, CELL_HEIGHT)
    elif style.underlined:
        yield bar(0, len(text), top + CELL_HEIGHT - 2, 1)
    for rule in re.finditer("─+", text):
        yield bar(rule.start(), rule.end(), top + CELL_HEIGHT / 2, 1)
    fill = BACKGROUND if style.inverse else style.colour
    weight = ' font-weight="bold"' if style.bold else ""
    # Each word is placed on its own, so the columns hold in any font.
    for word in re.finditer("[^ ─]+", text):
        place = f'x="{left(word.start())}" y="{top + 13}"'
        length = f'textLength="{len(word[0]) * CELL_WIDTH:.1f}"'
        yield f'<text {place} {length} fill="{fill}"{weight}{opacity}>{escape(word[0])}</text>'


def picture(screen: str) -> str:
    width, height = round(2 * MARGIN + COLUMNS * CELL_WIDTH), 2 * MARGIN + ROWS * CELL_HEIGHT
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"'
            f' viewBox="0 0 {width} {height}" font-family="{FONT}" font-size="14">',
            "<title>rewind, halfway through the factorial proof</title>",
            f'<rect width="{width}" height="{height}" rx="8" fill="{BACKGROUND}"/>',
            *(shape for run in runs(screen) for shape in shapes(*run)),
            "</svg>",
        ]
    )


if __name__ == "__main__":
    default = ROOT / "target" / "release" / "rewind"
    print(picture(capture(Path(sys.argv[1]).resolve() if sys.argv[1:] else default)))
