"""Keeps instruments in step: each waits for the others before every reading, and all are then asked at once."""

import secrets
import threading
from collections.abc import Iterable
from dataclasses import dataclass

from daq_drivers.errors import Cancelled

_LOOK = 0.05  # seconds between looks for a cancellation


class Lockstep:
    """Those `expected` are waited for from the start. Any other is from its first step, and none once it has left."""

    def __init__(self, expected: Iterable[str] = ()) -> None:
        self._expected, self._waiting = set(expected), set[str]()
        self._step = secrets.randbelow(2**52)  # so that readings of different runs never pass for one step's
        self._changed = threading.Condition()

    def wait(self, name: str, cancel: threading.Event) -> int:
        """Returns the number of the step, once all are ready for it."""
        with self._changed:
            step = self._step
            self._expected.add(name)
            self._waiting.add(name)
            self._release()
            while self._step == step:
                if cancel.is_set():
                    self._waiting.discard(name)
                    raise Cancelled
                self._changed.wait(_LOOK)
            return step

    def leave(self, name: str) -> None:
        with self._changed:
            self._expected.discard(name)
            self._release()

    def _release(self) -> None:
        if self._waiting and self._waiting >= self._expected:
            self._step += 1
            self._waiting.clear()
            self._changed.notify_all()


@dataclass(frozen=True)
class Partner:
    """One instrument's part in a lockstep with the `others`."""

    lockstep: Lockstep
    name: str
    others: tuple[str, ...]

    def wait(self, cancel: threading.Event) -> int:
        return self.lockstep.wait(self.name, cancel)

    def leave(self) -> None:
        self.lockstep.leave(self.name)


def partners(groups: Iterable[Iterable[str]], *, together: bool) -> dict[str, Partner]:
    """A lockstep for each group of names; groups that share a name become one. With `together`, all start at once."""
    joined: list[set[str]] = []
    for group in map(set, groups):
        joined = [other for other in joined if not other & group] + [group.union(*(o for o in joined if o & group))]
    found: dict[str, Partner] = {}
    for names in (names for names in joined if len(names) > 1):
        lockstep = Lockstep(names if together else ())
        found |= {name: Partner(lockstep, name, tuple(sorted(names - {name}))) for name in names}
    return found
