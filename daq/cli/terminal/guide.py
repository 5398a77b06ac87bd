"""Leads an operator through parts at a terminal: what to measure next, and what each press came to."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING

from daq.cli.terminal import keys, output

if TYPE_CHECKING:
    from daq.bench.front import Cue, Order, Taken
    from daq_drivers.links.base import Link

_ORDERS: dict[str, Order] = {" ": "go", "s": "skip", "q": "finish", keys.WITHDRAW: "again"}
_COLOURS = {"pass": "green", "fail": "red", "done": "", None: ""}


@contextmanager
def guide(order: Callable[[Order], None], keyboard: Link | None, unattended: bool) -> Iterator[Guide]:
    from daq_drivers.links.stdin import StdinLink

    with ExitStack() as stack:
        if isinstance(keyboard, StdinLink):  # the typed readings have the terminal
            for key, meant in _ORDERS.items():  # the last needs no Enter
                keyboard.bind(key, partial(order, meant))
            yield Guide(order, str, has_keys=True, typed=True)
        elif keys.at_keyboard() and not unattended:
            yield Guide(order, stack.enter_context(keys.single_keys()), has_keys=True)
        else:
            yield Guide(order, str, has_keys=False)


class Guide:
    def __init__(
        self, order: Callable[[Order], None], pressed: Callable[[], str], has_keys: bool, typed: bool = False
    ) -> None:
        self._order, self._pressed, self.has_keys, self._typed = order, pressed, has_keys, typed
        self._go = "Space and Enter" if typed else "Space"
        self._has_told_keys = not has_keys

    def poll(self) -> None:
        for key in self._pressed().lower().replace("\r", " ").replace("\n", " "):
            if key in _ORDERS:
                self._order(_ORDERS[key])

    def cue(self, cue: Cue) -> None:
        if not self._has_told_keys:
            self._has_told_keys, enter = True, " and Enter" * self._typed
            output.tell(f"x takes the last reading again, s{enter} skips a part, q{enter} ends.")
        what = f"Part {cue.part}: {cue.feature}" + f" ({cue.hint})" * bool(cue.hint)
        lines = {
            "button": what,
            "key": f"{what}. {self._go} takes the reading.",
            "gauge": f"WAIT for the gauge. Next is {cue.feature} of part {cue.part}.",
            "operator": f"CHECK: next is {cue.feature} of part {cue.part}. {self._go} goes on.",
            "end": f"That was the last. {self._go} goes on, x takes it again.",
        }
        if cue.waits_for in lines:
            _ring(cue.waits_for in ("gauge", "operator"))
            output.emphasise(f"> {lines[cue.waits_for]}  [{cue.progress}]", "", sys.stderr)

    def show(self, taken: Taken) -> None:
        cell, line = taken.cell, f"Part {taken.part}, {taken.feature}: "
        verdict = cell.verdict if cell and cell.verdict != "done" else None
        line += (cell.text if cell else "taken") + f" {verdict}".upper() * bool(verdict)
        output.emphasise(f"  {line}", _COLOURS.get(verdict, "yellow"), sys.stderr)
        if taken.part_verdict not in (None, "done"):
            line = f"PART {taken.part}: {str(taken.part_verdict).upper()} ({taken.tally})"
            output.emphasise(line, _COLOURS.get(taken.part_verdict, "yellow"), sys.stderr)

    def refuse(self, problem: str) -> None:
        _ring(self.has_keys)
        output.emphasise(f"NOT TAKEN. {problem}", "red", sys.stderr)


def _ring(is_due: bool) -> None:
    """An operator's eyes are on the part."""
    if is_due and sys.stderr.isatty():
        with suppress(OSError):
            print("\a", end="", file=sys.stderr, flush=True)
