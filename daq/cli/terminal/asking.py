"""Puts what a file leaves open to the person at the terminal."""

import re
import shlex
import sys
from collections.abc import Collection

from daq.cli.terminal import output
from daq.files.question import Question

_WIDEST_CELL = 24


def answer(question: Question, flags: Collection[str]) -> list[str]:
    """The flag and value that the user picks. Nothing if there is nobody to ask, or if they would rather stop."""
    choices = [(f"--{one.option.replace('_', '-')}", one.value, one.meaning) for one in question.choices]
    if not (choices and all(flag in flags for flag, _, _ in choices) and sys.stdin.isatty() and sys.stderr.isatty()):
        return []
    output.tell(re.split(r"\sGive |: \d+ [('\"]", str(question))[0].rstrip(".") + ".\n")
    if question.rows:
        output.tell(_first_rows(question) + "\n")
    # A column, a row or a sheet is picked by its own number, with which its description starts.
    starts = [meaning.partition(" ")[0] for _, _, meaning in choices]
    numbered = all(map(str.isdecimal, starts))
    keyed = dict(zip(starts if numbered else map(str, range(1, len(choices) + 1)), choices, strict=True))
    for key, (_, _, meaning) in keyed.items():
        output.tell(f"  {key}) {meaning.removeprefix(key + ' ') if numbered else meaning}")
    keyed |= {value: (flag, value, meaning) for flag, value, meaning in choices if value not in keyed}
    while True:
        print("Which one? Type its number, or Enter to stop: ", end="", file=sys.stderr, flush=True)
        if not (typed := sys.stdin.readline().strip()):
            return []
        if typed in keyed:
            flag, value, _ = keyed[typed]
            output.tell(f"Next time, give {flag} {shlex.quote(value)}\n")
            return [flag, value]


def _first_rows(question: Question) -> str:
    """As many columns as the terminal has room for."""
    rows = [
        [output.visible(" ".join(cell.split()))[:_WIDEST_CELL] for cell in row]
        for row in (question.names, *question.rows)
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    room = output.width()
    return "\n".join(line if len(line) < room else line[: room - 2] + "…" for line in lines)
