"""Commands and their one-line replies, kept in step."""

import re
import time
from collections.abc import Callable
from typing import NoReturn

from daq_drivers.errors import BadReply, CommandError, ReplyTimeout
from daq_drivers.links.base import LONGEST_LINE, Link
from daq_drivers.links.terminal import bare
from daq_drivers.protocols.bench.options import MeterOptions
from daq_drivers.protocols.bench.replies import undressed
from daq_drivers.settings import Identity
from daq_drivers.text import shown

NUMBER = re.compile(rb"[+-]?(?:\d{1,20}\.?\d{0,20}|\.\d{1,20})(?:E[+-]?\d{1,2})?", re.IGNORECASE)
_ERROR = re.compile(rb'([+-]?\d{1,6}) ?, ?"?([A-Za-z][ -~]*?)"?')
_IDENTITY = re.compile(rb"[A-Za-z]{2}[ -~]*,[ -~]+,[ -~]*")
_LONGEST_IDENTITY = 200
_PATIENCE = 3.0
_PROBE = 1.0
_MOST_ERRORS = 20


def parse_identity(line: bytes) -> Identity | None:
    """The fields of a reply to *IDN?, or None for any other line."""
    line = line.strip(b"\0")
    if len(line) > _LONGEST_IDENTITY or not _IDENTITY.fullmatch(line.strip()):
        return None
    maker, model, number, firmware, *_ = (field.strip() for field in f"{line.decode()},".split(","))
    return Identity(maker, model, "" if number == "0" else number, firmware)  # 0 stands for "none" in IEEE 488.2


def parse_3458a_identity(line: bytes) -> Identity | None:
    found = re.fullmatch(rb"(HP|Agilent|Keysight) ?(345\dA)", line.strip(b"\0 "), re.IGNORECASE)
    return Identity(found[1].decode(), found[2].decode()) if found else None


def await_identity(
    link: Link, deadline: float, parse: Callable[[bytes], Identity | None] = parse_identity
) -> tuple[Identity, bytes]:
    """The identity and its line. Replies come in order, so what comes before it is stale and what follows is not."""
    other = b""
    while True:
        try:
            line = link.read_line(deadline)
        except BadReply:
            other = other or b"an endless line"
            continue
        except ReplyTimeout:
            if other := other or link.discard():
                raise BadReply(f"{link.address} sent {shown(other)} in place of its identity.") from None
            raise ReplyTimeout(f"{link.address} does not answer when asked for its identity.") from None
        line, whole = bare(line), line
        link.is_terminal |= line != whole.lstrip(b"\0") or line.strip() == b"*IDN?"
        if identity := parse(line):
            return identity, line
        other = other or line


class Dialogue:
    """Every reply is checked for its whole shape."""

    greeting: tuple[str, ...] = ("*IDN?",)
    parse = staticmethod(parse_identity)

    def __init__(self, link: Link, options: MeterOptions, timeout: float | None) -> None:
        self.link = link
        self._options = options
        self._timeout = timeout
        self._end = ((link.is_serial and options.serial_terminator) or options.terminator).encode()
        self._identity_line = b""
        self.units: tuple[bytes, ...] = ()  # those that may follow a reading
        self.silences = 0  # optional queries that went unanswered
        self._unreported: set[str] = set()
        self._answered: dict[str, bool] = {}  # of the optional queries

    def identify(self, busy: float = 0.0) -> Identity:
        """Get in step with a meter that may still be `busy` seconds from the end of an abandoned reading."""
        self._clear()
        try:
            if self.link.is_serial:
                try:
                    return self._greet(_PATIENCE / 2 + busy)
                except (ReplyTimeout, BadReply):  # noise from plugging in may have spoilt the first command
                    return self._greet(_PATIENCE / 2)
            return self._greet_by_network(_PATIENCE + busy)
        except (ReplyTimeout, BadReply) as error:
            line = f", and that it is set to {self.link.serial_settings} (or give --serial)"
            advice = f"Check the address, the cable and the power{line if self.link.is_serial else ''}."
            raise type(error)(f"{error} {advice}") from None

    def write(self, command: str) -> None:
        """Send a command and wait for nothing."""
        self.link.write(command.encode() + self._end)

    def send(self, *commands: str) -> None:
        for command in commands:
            self.write(command)
            if self._options.command_pause:
                self.link.give_time(self._options.command_pause)

    def ask(self, query: str, shape: re.Pattern[bytes], seconds: float = 0.0, longest: int = LONGEST_LINE) -> bytes:
        """The reply to a query that takes the meter `seconds`."""
        line = self._reply(query, self.deadline(seconds), longest).strip()
        if shape.fullmatch(line):
            return line
        plain = undressed(line, self.units)
        return plain if shape.fullmatch(plain) else self.refuse(query, line)

    def refuse(self, query: str, line: bytes) -> NoReturn:
        if _ERROR.fullmatch(line[:_LONGEST_IDENTITY]):
            raise CommandError(f"{self.link.address} answered {query} with the error {shown(line)}. Check its panel.")
        raise BadReply(f"{self.link.address} answered {query} with {shown(line)}. Check the model and the cable.")

    def setting(self, query: str, shape: re.Pattern[bytes]) -> bytes | None:
        """A setting as read back; None where queries are optional and the meter did not answer this one at first."""
        return self.optional(query, shape) if self._options.optional_queries else self.ask(query, shape)

    def optional(self, query: str, shape: re.Pattern[bytes], *, quiet: bool = False) -> bytes | None:
        """The reply, or None for good if the first gets none of this shape. `unanswered` omits a `quiet` one."""
        if self._answered.get(query):
            return self.ask(query, shape)
        if query in self._answered:
            return None
        try:
            deadline = time.monotonic() + min(self._timeout or _PROBE, _PATIENCE)
            line = undressed(self._reply(query, deadline, LONGEST_LINE))
        except (ReplyTimeout, CommandError):
            line = b""
        self._answered[query] = bool(shape.fullmatch(line))
        if self._answered[query]:
            return line
        self.silences += 1
        if quiet or ";" in query:
            self._unreported.add(query)
        if self.link.is_bus:  # a device clear ends the wait for that reply
            self.link.open()
        self.identify()
        return None

    def number(self, query: str) -> float | None:
        reply = self.setting(query, NUMBER)
        return None if reply is None else float(reply)

    def errors(self, query: str) -> list[str]:
        """Empty the error queue, whose entries begin with a number and whose end is 0."""
        errors = []
        for _ in range(_MOST_ERRORS):
            reply = self.setting(query, _ERROR)
            if reply is None or int(reply.partition(b",")[0]) == 0:
                break
            errors.append(shown(reply, 100))
        return errors

    def deadline(self, seconds: float = 0.0) -> float:
        """When the answer to something that takes `seconds` is overdue."""
        return time.monotonic() + (self._timeout or _PATIENCE + 1.5 * seconds)

    def unanswered(self) -> list[str]:
        return [query for query, answered in self._answered.items() if not answered and query not in self._unreported]

    def _clear(self) -> None:
        if self._options.device_clear and not self.link.is_bus:
            self.link.write(self._options.device_clear.encode() + self._end)

    def _greet_by_network(self, seconds: float) -> Identity:
        """A socket may lead to a device server, and through that to the meter's serial port."""
        usual, serial = self._end, (self._options.serial_terminator or "").encode()
        try:
            return self._greet(seconds)
        except ReplyTimeout:
            if self.link.is_bus or self._identity_line or not serial:
                raise
        self._end = serial
        try:
            self.link.write(serial)
            self._clear()
            return self._greet(_PATIENCE / 2)
        finally:
            self._end = serial if self._identity_line else usual

    def _greet(self, seconds: float) -> Identity:
        self.link.discard(quiet=0.03 if self.link.is_serial else 0.0)
        for command in self.greeting:
            self.write(command)
        deadline = time.monotonic() + (self._timeout or seconds)
        identity, self._identity_line = await_identity(self.link, deadline, self.parse)
        self._after_identity()
        return identity

    def _after_identity(self) -> None:
        if self.link.is_terminal:
            self.link.hide_terminal()
        self.link.discard()

    def _reply(self, query: str, deadline: float, longest: int) -> bytes:
        line = self.link.ask(query.encode() + self._end, deadline, longest)
        while line == self._identity_line or not line.strip(b"\0"):  # from an attempt at getting in step; padding
            line = self.link.read_line(deadline, longest)
        return line
