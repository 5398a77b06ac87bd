"""One link for several channels of a scanner or multiplexer, each with a thread and a series of its own."""

import os
import threading
from collections import deque
from collections.abc import Collection, Hashable, Iterator
from contextlib import contextmanager
from weakref import WeakValueDictionary

from daq_drivers.errors import InputError, LinkError, ReplyTimeout
from daq_drivers.links.base import WAIT_SLICE, Link

_MOST_QUEUED = 1 << 20


class _Trunk:
    """The real link, and who uses it. `changed` guards all but the link, which is for the first in `waiting`."""

    def __init__(self, link: Link) -> None:
        self.link = link
        self.is_open = False
        self.changed = threading.Condition()
        self.users: set[SharedLink] = set()
        self.waiting: deque[SharedLink] = deque()
        self.last: SharedLink | None = None
        self.upsets = 0  # turns that ended badly
        self.opened_after = 0  # so many upsets


_trunks: WeakValueDictionary[Hashable, _Trunk] = WeakValueDictionary()
_registry = threading.Lock()


class SharedLink(Link):
    """Channels that ask take turns, first come first served. Channels that only listen each get all that arrives.

    `link` is an unopened link of its own to the instrument, and `key` names that instrument if its address does not.
    """

    def __init__(self, link: Link, key: Hashable = None) -> None:
        super().__init__(link.address)
        self.is_serial, self.is_bus, self.is_terminal = link.is_serial, link.is_bus, link.is_terminal
        self.listens = False
        self.follows_another = False  # another channel had the instrument before this turn
        self._own = link
        self.channels: Collection[int] = ()
        self.queued = bytearray()
        self.trouble: str | None = None
        self._upsets = 0
        self.leaving = False
        place = link.adapter_place or link.address
        key = key or (os.path.realpath(place) if os.path.lexists(place) else place.upper())
        with _registry:
            self._trunk = _trunks.setdefault(key, _Trunk(link))

    @property
    def has_turn(self) -> bool:
        with self._trunk.changed:
            return bool(self._trunk.waiting) and self._trunk.waiting[0] is self

    @property
    def is_alone(self) -> bool:
        return not self._others()

    @property
    def is_upset(self) -> bool:
        """Since we opened it, a turn has ended badly. A reply may be on its way, or the instrument has restarted."""
        return self._upsets != self._trunk.upsets

    def is_taken(self, channel: int | None) -> bool:
        return any(channel in other.channels for other in self._others())

    def occupy(self, channels: Collection[int]) -> None:
        """Refuse channels that another series has. Two would each get some of the readings."""
        with self._trunk.changed:
            if taken := sorted(filter(self.is_taken, channels)):
                raise InputError(
                    f"Channel {taken[0]} of {self.address} is in use, maybe as the sense pair of a 4-wire channel. "
                    "Choose another."
                )
            self.channels = channels

    def leave(self) -> bool:
        """True for the last to leave, who gives the instrument back to its front panel."""
        with self._trunk.changed:
            self.leaving = True
            return all(other.leaving for other in self._others())

    @contextmanager
    def turn(self) -> Iterator[Link]:
        """The real link, for us alone."""
        trunk = self._trunk
        if self.has_turn:
            yield trunk.link
            return
        try:
            self._queue_up()
            try:
                yield trunk.link
            except BaseException:
                trunk.upsets += 1
                raise
        finally:
            self._step_aside()

    def open(self) -> None:
        trunk = self._trunk
        self.close()
        with self.turn():
            with trunk.changed:
                trunk.users.add(self)
                self.leaving, self.trouble, others = False, None, self._others()
            self._upsets, self.adapter_place = trunk.upsets, "" if others else self._own.adapter_place
            is_sound = trunk.opened_after == trunk.upsets or any(other.listens for other in others)
            if trunk.is_open and others and is_sound:
                return
            trunk.link.close()
            if not others:
                trunk.link = self._own
                trunk.link.serial_settings = self.serial_settings
            trunk.link.cancel, trunk.is_open, trunk.opened_after = self.cancel, False, trunk.upsets
            trunk.link.open()
            trunk.is_open = True

    def close(self) -> None:
        trunk = self._trunk
        self._buffer.clear()
        with trunk.changed:
            self.queued.clear()
            self.channels = ()
            trunk.users.discard(self)
            if not trunk.users and (self.has_turn or not trunk.waiting):
                trunk.is_open, trunk.last = False, None
                trunk.link.close()

    def write(self, data: bytes) -> None:
        with self._sound() as link:
            link.write(data)

    def set_line(self, line: str, level: bool) -> None:
        with self._sound() as link:
            link.set_line(line, level)

    def _await(self, deadline: float) -> bytes:
        if not self.is_bus:
            return super()._await(deadline)
        with self._sound() as link:
            try:
                return link.read_some(deadline)
            except ReplyTimeout:
                self._trunk.upsets += 1  # only a device clear ends that query
                raise

    def _receive(self, wait: float) -> bytes:
        trunk = self._trunk
        if not self.listens:
            return self._fetch(wait)
        with trunk.changed:
            trunk.changed.wait_for(lambda: self.queued or self.trouble or not trunk.waiting, wait)
            if is_free := not (self.queued or trunk.waiting):
                trunk.waiting.append(self)
        if is_free:
            try:
                self._fetch(wait)
            finally:
                self._step_aside()
        with trunk.changed:
            data = bytes(self.queued)
            self.queued.clear()
        if self.trouble and not data:
            raise LinkError(self.trouble)
        return data

    def _fetch(self, wait: float) -> bytes:
        with self._sound() as link:
            data = link._receive(wait)  # noqa: SLF001 (one link stands for another)
        with self._trunk.changed:
            for user in self._trunk.users:
                if user.listens and len(user.queued) > _MOST_QUEUED:
                    user.trouble = f"{self.address} sent more than was read. Readings are lost."
                elif user.listens and not user.trouble:
                    user.queued += data
            if data:
                self._trunk.changed.notify_all()
        return data

    @contextmanager
    def _sound(self) -> Iterator[Link]:
        """A turn on a link that is open. If one channel loses it, all have."""
        trunk = self._trunk
        with self.turn() as link:
            if self.trouble:
                raise LinkError(self.trouble)
            if self not in trunk.users or not trunk.is_open:
                self._lost("it is not open")
            try:
                yield link
            except LinkError as error:
                with trunk.changed:
                    trunk.is_open = False
                    for user in trunk.users:
                        user.trouble = str(error)
                raise

    def _queue_up(self) -> None:
        trunk = self._trunk
        with trunk.changed:
            trunk.waiting.append(self)
            while not trunk.changed.wait_for(lambda: trunk.waiting[0] is self, WAIT_SLICE):
                self._check_cancel()
        self.follows_another, trunk.last = trunk.last is not self, self
        trunk.link.cancel = self.cancel

    def _step_aside(self) -> None:
        with self._trunk.changed:
            self._trunk.waiting.remove(self)
            self._trunk.changed.notify_all()

    def _others(self) -> "set[SharedLink]":
        with self._trunk.changed:
            return self._trunk.users - {self}

    def _log_traffic(self) -> None:
        """The real link does."""
