"""One GPIB instrument behind a Prologix or AR488 adapter, which it shares with the others on that bus."""

import threading
import time
from collections import Counter
from contextlib import suppress
from dataclasses import replace

from daq_drivers.errors import InstrumentError, LinkError
from daq_drivers.links.base import Link
from daq_drivers.links.bus import BusLink, ended
from daq_drivers.links.gpib_adapter import LINE, LONGEST_WAIT_MS, RESTART, Adapter, version_at

__all__ = ["LINE", "PrologixLink", "adapter_at"]

_MESSAGE_AVAILABLE = 16  # in the status byte of IEEE 488.2
_BRIEF_MS = 300  # the others on the bus wait meanwhile
_SHOWS_WITHIN = 0.3  # by then a meter that has the bit has set it for its identity

_adapters: dict[str, Adapter] = {}
_users: Counter[str] = Counter()
_sharing = threading.Lock()


class PrologixLink(BusLink):
    """The adapter waits 3 s at most, and for one instrument. So the meter is polled until its reply is ready.

    `port` is an unopened link to the adapter, `place` its name for all who share it, and `gpib` as `++addr` takes it.
    """

    def __init__(self, address: str, port: Link, place: str, gpib: str) -> None:
        super().__init__(address)
        self._port, self._place, self._gpib = port, place, gpib
        self._joined: Adapter | None = None
        self._shows_replies: bool | None = None  # whether bit 4 means what it should; None until that is seen

    @property
    def _adapter(self) -> Adapter:
        return self._joined or self._lost("it is not open")

    def _connect(self) -> None:
        with _sharing:
            self._joined = adapter = _adapters.setdefault(self._place, Adapter(self._port))
            _users[self._place] += 1
        adapter.open()
        if adapter.status(self._gpib, _BRIEF_MS) is None:
            raise LinkError(
                f"No instrument answers at {self.address}. Check its power, its GPIB address and the GPIB cable."
            )
        adapter.command(self._gpib, "clr")
        # With nothing to say, an older meter such as the 3458A sets that bit for "ready".
        self._shows_replies = False if (adapter.status(self._gpib, _BRIEF_MS) or 0) & _MESSAGE_AVAILABLE else None

    def _disconnect(self) -> None:
        adapter, self._joined = self._joined, None
        if adapter is None:
            return
        with suppress(InstrumentError):
            adapter.command(self._gpib, "loc")
        with _sharing:
            _users[self._place] -= 1
            if not _users[self._place]:
                _adapters.pop(self._place).close()

    def _send(self, data: bytes, seconds: float) -> None:
        self._adapter.write(self._gpib, data, seconds)

    def _fetch(self, seconds: float) -> bytes:
        adapter, started = self._adapter, time.monotonic()
        while self._background and (waited := time.monotonic() - started) < seconds:
            is_ready = self._shows_replies is not False and self._has_reply()
            if is_ready or self._shows_replies is False or (self._shows_replies is None and waited > _SHOWS_WITHIN):
                data, with_eoi = adapter.read(self._gpib, LONGEST_WAIT_MS if is_ready else _BRIEF_MS)
                if data:
                    self._shows_replies = is_ready
                    return ended(data) if with_eoi else data
            time.sleep(min(0.001 + waited / 10, 0.05))
        return b""

    def _has_reply(self) -> bool:
        return bool((self._adapter.status(self._gpib, _BRIEF_MS) or 0) & _MESSAGE_AVAILABLE)


def adapter_at(link: Link, timeout: float | None = None) -> str | None:
    """What to tell a user who gave an adapter's own port as a meter's; None if it is no adapter. Closes the link."""
    if not link.adapter_place:
        return None
    settings = link.serial_settings
    try:
        link.serial_settings = replace(LINE, dtr=settings.dtr, rts=settings.rts)
        link.open()
        version = version_at(link, min(timeout or RESTART, RESTART if link.is_serial else 0.8))
    except InstrumentError:
        return None
    finally:
        link.close()
        link.serial_settings = settings
    if version is None:
        return None
    return (
        f"{link.address} is a GPIB adapter ({version.decode().strip()}). "
        f"Name the meter behind it by its GPIB address, as in prologix:{link.adapter_place},gpib=22"
    )
