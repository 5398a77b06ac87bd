"""Single keys during a recording: one takes the last reading back, and another asks for a reading."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from daq.cli.terminal import output

if TYPE_CHECKING:
    from daq.acquisition.recording import Recording

WITHDRAW = "x"
_ASK = " \r\n"


def at_keyboard() -> bool:
    """A job in the background must leave the terminal alone, or it would be stopped."""
    if sys.stdin is None or sys.stdin.closed or not sys.stdin.isatty():
        return False
    if sys.platform != "win32":
        with suppress(OSError):  # it does not control this process, which therefore cannot be in its background
            return os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    return True


@contextmanager
def obeyed(recording: Recording) -> Iterator[Callable[[], None]]:
    """A function to call now and then, which acts on the keys pressed since."""
    from daq_drivers.links.stdin import StdinLink

    # A stray key must not cost a fast meter a reading, so only readings taken by hand can be taken back this way.
    link, is_by_hand = recording.meter.link, recording.on_request or recording.meter.pushed
    if isinstance(link, StdinLink) or not (is_by_hand and at_keyboard()):
        if isinstance(link, StdinLink):  # the typed readings have the terminal
            link.bind(WITHDRAW, recording.withdraw_last)
        if is_by_hand:
            _say_hint(recording, at_keyboard())
        yield lambda: None
        return

    def obey() -> None:
        for key in pressed():
            if key.lower() == WITHDRAW:
                recording.withdraw_last()
            elif key in _ASK:
                recording.ask()

    with single_keys() as pressed:
        _say_hint(recording, has_keys=True)
        yield obey


def _say_hint(recording: Recording, has_keys: bool) -> None:
    lead = "Space or Enter takes a reading." if recording.on_request else "Waiting for readings."
    output.tell(f"{lead} {f'{WITHDRAW} takes the last one back. ' * has_keys}Ctrl-C ends the series.")


if sys.platform == "win32":
    import msvcrt

    @contextmanager
    def single_keys() -> Iterator[Callable[[], str]]:
        def pressed() -> str:
            keys = ""
            while msvcrt.kbhit():
                if (key := msvcrt.getwch()) in "\0\xe0":
                    msvcrt.getwch()  # the second half of an arrow or function key
                else:
                    keys += key
            return keys

        yield pressed

else:
    import select
    import termios
    import tty

    @contextmanager
    def single_keys() -> Iterator[Callable[[], str]]:
        descriptor = sys.stdin.fileno()

        def pressed() -> str:
            with suppress(OSError):  # a terminal that has gone away must not end a recording
                if at_keyboard() and select.select([descriptor], [], [], 0)[0]:
                    return os.read(descriptor, 256).decode(errors="ignore")
            return ""

        before = termios.tcgetattr(descriptor)
        tty.setcbreak(descriptor, termios.TCSANOW)
        try:
            yield pressed
        finally:
            with suppress(termios.error):
                if at_keyboard():
                    termios.tcsetattr(descriptor, termios.TCSAFLUSH, before)
