"""A scripted far end, and the real frames that the handheld and gauge tests share."""

import csv
import math
import time
from collections import deque
from itertools import pairwise

from daq_drivers.errors import ReplyTimeout
from daq_drivers.instrument import Instrument
from daq_drivers.links.base import Link
from daq_drivers.links.dedicated import DedicatedLink
from daq_drivers.protocols.framed import STALL
from daq_drivers.protocols.framing import Framer
from daq_drivers.settings import Request

SILENCE = object()
"""In a script: nothing comes for longer than a frame may stall."""
SHORT = 0.15  # the timeout of a test that has to wait it out


class Wire(Link):
    """Gives `stream` piece by piece to a reader that waits, and holds writes strictly to `dialogue`.

    A dialogue entry is (request, piece of the reply, ...). `queued` has already arrived, so `discard` finds it.
    """

    def __init__(self, *stream, dialogue=(), kind="serial"):
        super().__init__("WIRE")
        self.is_serial, self.is_bus = kind == "serial", kind == "bus"
        self.stream = deque(stream)
        self.dialogue = deque(dialogue)
        self.queued = b""
        self.asked_at = []
        self.lines = []
        self._silent_for = 0.0

    def open(self):
        self.opened_with = self.serial_settings

    def close(self):
        self._buffer.clear()

    def write(self, data):
        assert self.dialogue, f"unexpected {data!r}"
        expected, *reply = self.dialogue.popleft()
        assert data == expected
        self.asked_at.append(time.monotonic())
        self.stream.extend(reply)

    def set_line(self, line, level):
        self.lines.append((line, level, time.monotonic()))
        if level == getattr(self.serial_settings, line):
            self.write(line)

    def _receive(self, wait):
        if self.queued or not wait:
            data, self.queued = self.queued, b""
            return data
        if self.stream and self.stream[0] is SILENCE:
            self.stream.popleft()
            time.sleep(STALL * 1.05)
        elif self.stream:
            return self.stream.popleft()
        else:
            self._silent_for += wait
            assert self._silent_for < 20, "still waiting, long after the script's end"
            time.sleep(wait)
        return b""


class AtPort:
    """For a link that is a twin's `_port`, where no time passes."""

    def open(self):
        self._buffer.clear()

    close = open

    def write(self, data):
        self._port.write(data)

    def pause(self, seconds):
        pass


class Direct(AtPort, DedicatedLink):
    """A twin with nothing in between, where no time passes. `instead` replaces its next reading's bytes, once."""

    keeps_messages = True

    def __init__(self, twin):
        super().__init__("DIRECT")
        self.frame = self.instead = None
        self._taken = 0
        self._twin, self._port = twin, twin._connect("serial", lambda: None)

    def set_line(self, line, level):
        if level:
            self._twin.press()

    def discard(self, quiet=0.0, longest=1.0):
        return super().discard(0.0, longest)

    def _receive(self, wait):
        message = self._port.take(hungry=bool(wait))
        if message is None:
            return b""
        if self._twin._instrument.signal.taken == self._taken:
            return message.data
        self._taken, self.frame = self._twin._instrument.signal.taken, message.data
        data, self.instead = message.data if self.instead is None else self.instead, None
        return data

    def _await(self, deadline):
        if data := self._receive(1):
            return data
        raise ReplyTimeout("nothing")


def opened(model, *stream, dialogue=(), kind="serial", **request):
    instrument = Instrument(Wire(*stream, dialogue=dialogue, kind=kind), Request(model=model, **request))
    instrument.open()
    return instrument


def values(instrument, count):
    """The next values, with None for no number."""
    return [None if math.isnan(value := instrument.read().value) else value for _ in range(count)]


def kinds(instrument):
    return [notice.kind for notice in instrument.take_notices()]


def decode(grammar, *pieces):
    framer, frames = Framer(grammar), []
    for piece in pieces:
        framer.feed(piece)
        frames += iter(framer.next_frame, None)
    return frames


def real_frames(folder, protocol, table="frames.csv"):
    """(bytes, expected value or "", unit, flags) for each recorded or published frame."""
    with (folder / table).open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["protocol"] == protocol]
    assert rows
    return [
        (bytes.fromhex(row["frame_hex"]), row["expected_value_si"], row["unit"], row["flags"].split(";"))
        for row in rows
    ]


def assert_found_in_any_stream(grammar, frames):
    """Split at any byte, joined to the others, and after noise."""
    alone = [decode(grammar, frame) for frame in frames]
    assert all(len(found) == 1 for found in alone)
    assert decode(grammar, b"".join(frames)) == [found[0] for found in alone]
    for frame, found in zip(frames, alone, strict=True):
        assert decode(grammar, *(bytes([byte]) for byte in frame)) == found
        for cut in range(1, len(frame)):
            assert decode(grammar, frame[:cut], frame[cut:]) == found
        for noise in (b"\0", b"\xff\xfe\x80", b"#?x\r\n", b"\r", bytes(range(256)) * 9):
            assert decode(grammar, noise + frame) == found, (noise[:9], frame)


def assert_no_head_changes_the_next(grammar, frames):
    """Any beginning of one frame, followed at once by the whole of another, gives that other one."""
    for other, frame in pairwise(frames[-1:] + frames):
        for cut in range(1, len(other.rstrip(b"\r\n"))):
            assert decode(grammar, other[:cut] + frame) == decode(grammar, frame), (other[:cut], frame)
