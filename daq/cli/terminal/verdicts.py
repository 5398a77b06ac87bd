"""A part's value and verdict in letters that can be read at arm's length."""

import sys
from collections.abc import Sequence

from rich.console import Console, Group, RenderableType
from rich.panel import Panel
from rich.text import Text

from daq.cli.terminal.output import spelled
from daq.metrology.inputs.units import unit_symbol
from daq.text.inspection.tally import NO_NUMBER

# Each letter's five rows.
_FONT = {
    "0": "### #.# #.# #.# ###",
    "1": ".#. ##. .#. .#. ###",
    "2": "### ..# ### #.. ###",
    "3": "### ..# ### ..# ###",
    "4": "#.# #.# ### ..# ..#",
    "5": "### #.. ### ..# ###",
    "6": "### #.. ### #.# ###",
    "7": "### ..# ..# ..# ..#",
    "8": "### #.# ### #.# ###",
    "9": "### #.# ### ..# ###",
    ".": ". . . . #",
    "-": "... ... ### ... ...",
    "?": "###. ...# .##. .... .#..",
    "A": ".##. #..# #### #..# #..#",
    "F": "#### #... ###. #... #...",
    "G": ".### #... #.## #..# .###",
    "I": "### .#. .#. .#. ###",
    "L": "#... #... #... #... ####",
    "N": "#..# ##.# #.## #..# #..#",
    "P": "###. #..# ###. #... #...",
    "S": ".### #... .##. ...# ###.",
}
_LOOKS = {
    "pass": ("PASS", "green"),
    "conditional pass": ("PASS?", "yellow"),
    "conditional fail": ("FAIL?", "yellow"),
    "fail": ("FAIL", "red"),
    NO_NUMBER: ("AGAIN", "yellow"),
}
_HEIGHT = 15  # with the frame, and without the lines below


def big(
    number: str, unit: str, verdict: str | None, lines: Sequence[str], console: Console, title: str = ""
) -> RenderableType:
    """The lines stand below, and alone where the terminal is too small. Without a verdict only the number is large."""
    word, colour = _LOOKS.get(verdict or "", ("", "none"))
    width, ink = min(console.width, 80), "█" if console.encoding.startswith("utf") else "#"
    rows = [_text(line, "" if place else f"bold {colour}") for place, line in enumerate(lines)]
    value, judged = (_large(text, width - 5 - len(unit), ink) for text in (number, word))
    if console.height > _HEIGHT + len(lines):
        value[-1] += f" {unit_symbol(unit)}"
        rows = [*map(_text, ("", *value, "")), *(_text(row, colour) for row in (*judged, "")), *rows]
    return Panel(Group(*rows), title=_text(title), title_align="left", border_style=colour, width=width)


def _large(text: str, room: int, ink: str) -> list[str]:
    if set(text) <= set(_FONT):
        rows = [".".join(_FONT[letter].split()[row] for letter in text) for row in range(5)]
        if scale := min(room // max(len(rows[0]), 1), 2):
            return [row.translate({ord("#"): ink * scale, ord("."): " " * scale}) for row in rows]
    return [*[""] * 4, text]


def _text(text: str, style: str = "") -> Text:
    return Text(spelled(text, sys.__stderr__), style.removesuffix("none").strip())
