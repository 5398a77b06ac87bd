"""Bursts: readings taken into a meter's memory and fetched in bounded pieces."""

import math
import re
import time
import typing
from collections.abc import Iterator

import numpy as np

from daq_drivers.errors import BadReply, InputError, ReplyTimeout
from daq_drivers.links.base import Link
from daq_drivers.model import Model
from daq_drivers.protocols.bench.dialogue import NUMBER, Dialogue
from daq_drivers.protocols.bench.options import Setup
from daq_drivers.protocols.bench.panel import NOT_A_NUMBER, Scale
from daq_drivers.protocols.bench.sections import Memory
from daq_drivers.readings import Burst, Flag
from daq_drivers.settings import Request

_BYTES_A_READING = 24
_LONGEST_PIECE = 10.0  # seconds; a piece still in the meter is lost if the run is stopped
_POLL = 0.02
_OVERWRITTEN = 1 << 14  # in the questionable condition register
_COUNT = re.compile(rb"\+?\d{1,9}")


class Meter(typing.Protocol):
    """What a burst needs of a meter."""

    link: Link
    model: Model
    talk: Dialogue
    setup: Setup
    shape: re.Pattern[bytes]
    seconds: float
    scale: Scale
    request: Request

    def verify(self) -> object: ...
    def notify(self, kind: str, message: str) -> None: ...


class MemoryReader:
    """One burst of one meter."""

    def __init__(self, meter: Meter, memory: Memory) -> None:
        if meter.setup.range is None and meter.scale.ranged:
            raise InputError("A burst needs a fixed range. Give --range, or --burst when connecting.")
        self._meter, self._talk, self._memory = meter, meter.talk, memory
        self._seconds = meter.seconds + (meter.request.delay or 0)
        values = b"(?:%b)(?:, ?(?:%b))*+" % (meter.shape.pattern, meter.shape.pattern)
        self._list = re.compile(values, re.IGNORECASE)
        self._block = re.compile(rb"#[1-9]\d+?(?:%b)?" % values, re.IGNORECASE)

    def pieces(self, count: float) -> Iterator[Burst]:
        memory = self._memory
        most = memory.run or min(memory.piece, max(int(_LONGEST_PIECE / self._seconds), 2))
        if count > most:
            message = f"{self._meter.model.name} is armed again after every {most:,} readings, and pauses each time."
            self._meter.notify("warning", message)
        while count > 0:
            size = int(min(count, most))
            for piece in self._drained(size) if memory.run else [self._fetched(size)]:
                count -= len(piece.values)
                yield piece
        self._talk.send(*memory.disarm)

    def _fetched(self, size: int) -> Burst:
        """Fill the memory, then empty it."""
        memory, n = self._memory, max(size, self._memory.fewest)
        seconds = n * (self._seconds + 0.005)  # with the meter's own delays
        self._arm(n)
        if memory.wait:
            self._wait(memory.wait, n, seconds)
        values = self._ask(memory.fetch.format(n=n), self._list, n, seconds).split(b",")
        if len(values) != n:
            raise BadReply(f"{self._meter.link.address} sent {len(values)} readings of {n}. Check the cable.")
        self._meter.verify()
        return self._burst((values[::-1] if memory.newest_first else values)[:size])

    def _wait(self, query: str, n: int, seconds: float) -> None:
        until, deadline = self._memory.until, self._talk.deadline(seconds)
        while True:
            reply = float(self._talk.ask(query, NUMBER, seconds))
            if until == "reply" or (reply >= n if until == "count" else reply % 2 == 1):
                return
            self._pause(deadline)

    def _drained(self, size: int) -> Iterator[Burst]:
        """Empty the memory while the meter fills it. An overrun ends the run, so that the next is seen too."""
        memory, stopped = self._memory, False
        self._arm(size)
        deadline = self._talk.deadline(self._seconds)
        while size > 0:
            values = self._remove(min(size, memory.piece))
            full = len(values) == min(size, memory.piece)
            overrun = bool(values) and not stopped and self._has_overrun()
            if overrun:
                self._talk.send(memory.abort or "ABOR")
                stopped = True
            if values:
                self._meter.verify()
                size -= len(values)
                yield self._burst(values, overrun)
                deadline = self._talk.deadline(self._seconds)
            if stopped and not full:
                self._meter.notify("gap", "The burst paused to be armed again after the overrun.")
                return
            if size and not full and len(values) < memory.piece / 10:
                self._pause(deadline)

    def _has_overrun(self) -> bool:
        return bool(int(self._talk.ask("STAT:QUES:COND?", _COUNT)) & _OVERWRITTEN)

    def _remove(self, most: int) -> list[bytes]:
        """The readings of a definite-length block: #, the number of digits in the length, the length, the data."""
        block = self._ask(self._memory.fetch.format(n=most), self._block, most, 0)
        start = 2 + int(block[1:2])
        length, data = block[2:start], block[start:]
        values = data.split(b",") if data else []
        whole = len(length) == start - 2 and length.isdigit() and int(length) == len(data)
        if not whole or len(values) > most or (values and not self._meter.shape.fullmatch(values[0])):
            raise BadReply(f"{self._meter.link.address} sent a block of the wrong length. Check the cable.")
        return values

    def _arm(self, n: int) -> None:
        self._talk.send(*(command.format(n=n) for command in self._memory.arm))

    def _ask(self, query: str, shape: re.Pattern[bytes], n: int, seconds: float) -> bytes:
        link, size = self._meter.link, (n + 10) * _BYTES_A_READING
        bytes_a_second = link.serial_settings.baud / 11 if link.is_serial else 50_000
        return self._talk.ask(query, shape, seconds + size / bytes_a_second, size)

    def _pause(self, deadline: float) -> None:
        if time.monotonic() > deadline:
            raise ReplyTimeout(f"{self._meter.link.address} has stopped taking readings. Check its power and panel.")
        self._meter.link.pause(_POLL)

    def _burst(self, texts: list[bytes], overrun: bool = False) -> Burst:
        try:
            values = np.fromiter(map(float, texts), np.float64, len(texts))
        except ValueError:  # a user's pattern may let anything through
            self._talk.refuse(self._memory.fetch, b",".join(texts))
        flags = np.full(len(values), Flag.INTERPOLATED, np.int64)
        scale, nominal, sizes = self._meter.scale, self._meter.setup.range, np.abs(values)
        if scale.zero_is_no_signal:
            values[sizes == 0] = NOT_A_NUMBER
            sizes = np.abs(values)
        beyond = (sizes > scale.largest_on(nominal or math.inf)) | np.isin(sizes, scale.codes)
        flags[beyond] |= np.where(values[beyond] == NOT_A_NUMBER, Flag.INVALID, Flag.OVERLOAD)
        values[beyond] = np.nan
        return Burst(values, flags, nominal or math.nan, overrun)
