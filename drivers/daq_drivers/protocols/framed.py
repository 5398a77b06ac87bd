"""Receiving frames from an instrument that streams them, answers polls with them, or sends them at a button."""

import math
import time
from collections.abc import Callable
from typing import Generic, TypeVar

from pydantic import NonNegativeFloat, PositiveFloat, field_validator

from daq_drivers.errors import BadReply, InstrumentError, ReplyTimeout
from daq_drivers.links.base import LONGEST_LINE, Link
from daq_drivers.links.ble_services import SERVICES
from daq_drivers.links.dedicated import DedicatedLink
from daq_drivers.links.hid_cables import CABLES
from daq_drivers.model import Model
from daq_drivers.protocols.base import Protocol
from daq_drivers.protocols.framing import Framer, Grammar
from daq_drivers.schema import Schema, check_known
from daq_drivers.settings import Request

T = TypeVar("T")

STALL = 0.3  # a frame that stops for this long will not be finished
BACKLOG = 2.0  # frames that waited longer than this no longer show the present
_DRAIN = 0.05  # the longest it may take to drop queued frames
_UNREADABLE_PUSHES = 3
_HURRIED = 0.1


class Timing(Schema):
    """The options of every framed protocol. Times are in seconds."""

    timeout: PositiveFloat = 2.0
    interval: NonNegativeFloat = 0.0  # from a reply to the next request
    if_silent: str = "Check the cable and the power."
    cables: tuple[str, ...] = ()  # the USB HID chips and Bluetooth services that it can be reached by

    @field_validator("cables")
    @classmethod
    def _cables_are_known(cls, cables: tuple[str, ...]) -> tuple[str, ...]:
        check_known(cables, [*dict.fromkeys(cable.chip for cable in CABLES.values()), *SERVICES], "cable")
        return cables


class Receiver(Generic[T]):
    """The frames of one grammar on a protocol's link."""

    def __init__(self, protocol: Protocol, grammar: Grammar[T], timing: Timing) -> None:
        self._protocol = protocol
        self._link = protocol.link
        self._timing = timing
        self._framer = Framer(grammar)
        by_message = isinstance(self._link, DedicatedLink) and self._link.keeps_messages
        self._feed = self._framer.feed_message if by_message else self._framer.feed
        self._in_step = False  # junk before the first frame is only the tail of one that began earlier
        self._has_had_frame = False
        self._unreadable_pushes = 0
        self.after_junk = False

    def restart(self, *, at_line_start: bool, in_step: bool = False) -> None:
        self._framer.reset(at_line_start=at_line_start)
        self._in_step = in_step

    def listen(self) -> None:
        """Start on a stream with no headers, whose first line is whole only if silence came before it."""
        try:
            first = self._link.read_some(time.monotonic() + STALL)
        except ReplyTimeout:
            first = b""
        self.restart(at_line_start=not first, in_step=not first and self._protocol.pushed)
        self._framer.feed(first)

    def watch(self, on_frame: Callable[[bytes, T], None]) -> None:
        """Have each frame's bytes shown with their meaning."""
        self._framer.on_frame = on_frame

    def send(self, request: bytes) -> None:
        """Write a request. Its echo is no junk."""
        self._framer.echo = request.strip()
        self._link.write(request)

    def drop_queued(self) -> bool:
        """Drop what has arrived, and say whether there was anything."""
        queued = self._link.discard(longest=_DRAIN)
        self._framer.feed(queued)
        had_any = bool(self._framer.pending.strip())
        self.restart(at_line_start=self._framer.at_line_start and len(queued) < LONGEST_LINE)
        return had_any

    def receive(self, deadline: float, *, patient: bool = False) -> T:
        """The next frame. Unless `patient`, one that stalls half way is abandoned."""
        while (frame := self._framer.next_frame()) is None:
            stall = math.inf if patient or not self._framer.pending else time.monotonic() + STALL
            try:
                self._feed(self._link.read_some(min(deadline, stall)))
            except ReplyTimeout:
                self._framer.abandon()
                if deadline <= stall:
                    raise self._failure(self._framer.take_junk()) from None
                if deadline == math.inf:
                    self._report_lost_push()
        junk = self._framer.take_junk()
        self.after_junk = bool(junk) and self._in_step
        if self.after_junk:
            self._report(junk)
        self._in_step = self._has_had_frame = True
        return frame

    def report_leftover(self) -> None:
        """At the end of input, no later frame will bring the junk before it to light."""
        self._framer.abandon()
        if junk := self._framer.take_junk():
            self._report(junk)

    def _report_lost_push(self) -> None:
        """The operator should hear of it now, and no timeout will ever reveal wrong settings."""
        if junk := self._framer.take_junk():
            self._unreadable_pushes += 1
            if not self._has_had_frame and self._unreadable_pushes >= _UNREADABLE_PUSHES:
                raise self._failure(junk)
            self._report(junk)

    def _report(self, junk: str | None) -> None:
        self._protocol.notify("gap", f"Dropped {junk} that made no valid frame. A reading may be lost.")

    def _failure(self, junk: str | None) -> InstrumentError:
        address, name = self._link.address, self._protocol.model.name
        if junk:
            line = f"--serial (now {self._link.serial_settings}), " if self._link.is_serial else ""
            return BadReply(f"{address} sent {junk} but no valid frame for {name}. Check --model, {line}and the cable.")
        seconds = self._protocol.request.timeout or self._timing.timeout
        return ReplyTimeout(f"{address} sent no reading within {seconds:g} s. {self._timing.if_silent}")


class Framed(Protocol, Generic[T]):
    """Keeps replies paired with their requests, and a stream's frames close to the present."""

    polled = False

    def __init__(self, link: Link, model: Model, request: Request, grammar: Grammar[T], timing: Timing) -> None:
        super().__init__(link, model, request)
        self.timing = timing
        if isinstance(link, DedicatedLink):
            link.cables = timing.cables
        self.receiver = Receiver(self, grammar, timing)
        self._reply_owed = False
        self._last_frame = -math.inf
        self._has_read = False

    def ask(self) -> None:
        """Send the request for one reading, if the instrument is polled."""

    def is_answer(self, frame: T) -> bool:
        """False for a frame that is passed over, such as another channel's."""
        return True

    def resynchronise(self) -> bool:
        return False  # `next_frame` does it, so that it also happens after the link is opened again

    def next_frame(self) -> T:
        if not self.polled:
            return self._await_answer()
        if self._reply_owed:
            self._outwait_late_reply()
        return self._exchange()

    def first_frame(self) -> T:
        """The first after opening the link. A cable that draws its power from the port can miss the first request."""
        if self.polled and not self._reply_owed:
            try:
                return self.next_frame()
            except (ReplyTimeout, BadReply):
                pass
        return self.next_frame()

    def drop_backlog(self, *, always: bool) -> bool:
        """Call before each read. True if the caller's own queued frames are out of date too."""
        if self.pushed:
            return False
        stale = always or time.monotonic() - self._last_frame > BACKLOG
        if stale and not self.polled and self.receiver.drop_queued() and self._has_read and not always:
            self.notify("gap", "Dropped the frames that queued up while nobody was reading.")
        self._has_read = True
        return stale

    def _outwait_late_reply(self) -> None:
        """Replies come in order: once a spare request is answered and the line is quiet, none is outstanding."""
        quiet = self.request.timeout or self.timing.timeout
        self._exchange()
        self._reply_owed = True
        self.link.discard(quiet=quiet, longest=3 * quiet)

    def keep_pace(self) -> None:
        if (wait := self._last_frame + self.timing.interval - time.monotonic()) > 0:
            self.link.give_time(wait)

    def hurry(self) -> None:
        """Make the next request come soon."""
        self._last_frame -= max(self.timing.interval - _HURRIED, 0)

    def note_frame(self) -> None:
        self._last_frame = time.monotonic()

    def _exchange(self) -> T:
        self.keep_pace()
        self.receiver.restart(at_line_start=True)
        self.receiver.drop_queued()
        self._reply_owed = True
        self.ask()
        frame = self._await_answer()
        self._reply_owed = False
        return frame

    def _await_answer(self) -> T:
        deadline = math.inf if self.pushed else self.deadline(self.timing.timeout)
        while not self.is_answer(frame := self.receiver.receive(deadline, patient=self.polled)):
            pass
        self.note_frame()
        return frame
