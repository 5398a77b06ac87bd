"""Leads an operator through parts at a terminal: what to measure next, and what each press came to."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING

from daq.cli.terminal import keys, output

if TYPE_CHECKING:
    from daq.bench.front import Cue, Order, Taken
    from daq_drivers.links.base import Link

_ORDERS: dict[str, Order] = {" ": "go", "s": "skip", "q": "finish", keys.WITHDRAW: "again"}
_QUIET = 0.04  # seconds: longer than a bar-code reader leaves between its letters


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
        self._keys, self._quiet_at = "", 0.0

    def poll(self) -> None:
        """Keys count once the keyboard is quiet, so that the letters of a bar code give no orders."""
        if pressed := self._pressed():
            self._keys, self._quiet_at = self._keys + pressed, time.monotonic() + _QUIET
        elif self._keys and time.monotonic() >= self._quiet_at:
            keys, self._keys = self._keys.lower().translate({10: " ", 13: " "}), ""
            if len(set(keys)) > 1:
                self.refuse("Text came from the keyboard while a reading was due.")
            elif keys[0] in _ORDERS:
                self._order(_ORDERS[keys[0]])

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
        cell, whole = taken.cell, None if taken.part_verdict == "done" else taken.part_verdict
        verdict = cell.verdict if cell and cell.verdict != "done" else None
        said = (cell.text if cell else "taken") + f" {verdict}".upper() * bool(verdict)
        lines = [f"Part {taken.part}, {taken.feature}: {said}"]
        lines += [f"PART {taken.part}: {whole.upper()} ({taken.tally})"] if whole else []
        # The last feature must not show a large PASS for a part that an earlier one has failed.
        self._say(lines, (cell.number, cell.unit, whole or verdict) if cell else None)

    def refuse(self, problem: str) -> None:
        from daq.text.inspection.tally import NO_NUMBER

        _ring(self.has_keys)
        self._say([f"NOT TAKEN. {problem}"], ("", "", NO_NUMBER))

    def _say(self, lines: list[str], large: tuple[str, str, str | None] | None) -> None:
        if large and self.has_keys and sys.stderr.isatty():
            from rich.console import Console

            from daq.cli.terminal.verdicts import big

            console = Console(stderr=True, markup=False, highlight=False, emoji=False)
            with suppress(OSError):  # a terminal that has gone away must not lose the part
                console.print(big(*large, [output.visible(line) for line in lines], console))
        else:
            output.tell("\n".join(lines))


def _ring(is_due: bool) -> None:
    """An operator's eyes are on the part."""
    if is_due and sys.stderr.isatty():
        with suppress(OSError):
            print("\a", end="", file=sys.stderr, flush=True)
