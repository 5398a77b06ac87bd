"""A Prologix or AR488 adapter: the `++` commands of the Prologix manual, over a serial port or a socket."""

import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from daq_drivers.errors import BadReply, LinkError, ReplyTimeout
from daq_drivers.links.base import Link
from daq_drivers.links.serial_settings import SerialSettings
from daq_drivers.text import shown

LINE = SerialSettings(baud=115200)  # an AR488's; a Prologix takes any
LONGEST_WAIT_MS = 3000  # the most that a Prologix waits for a byte
RESTART = 2.5  # an Arduino restarts when its port is opened

_END = b"\x17"  # the adapter is told to add this where it saw EOI
_SETUP = ("mode 1", "auto 0", "eoi 1", "eos 3", "eot_enable 1", f"eot_char {_END[0]}")
_ESCAPED = re.compile(rb"[\r\n\x1b+]")
_VERSION = re.compile(rb"(?:Prologix|AR488|GPIB-USB)[ -~]{5,100}", re.IGNORECASE)
_ANSWER = 3.0
_SLACK = 0.1
_LARGEST_REPLY = 1 << 24


def version_at(link: Link, seconds: float) -> bytes | None:
    """The adapter's name for itself, if one is at the far end of this open link."""
    give_up = time.monotonic() + seconds
    # An AR488's owner may have given it another name; `real` asks for its own.
    for attempt in range(1000):
        link.write(b"\n++ver real\n" if attempt % 2 else b"\n++ver\n")
        with suppress(ReplyTimeout, BadReply):
            deadline = min(time.monotonic() + 0.4, give_up)
            while not (found := _VERSION.search(link.read_line(deadline))):
                pass
            return found[0]
        if time.monotonic() >= give_up:
            break
    return None


class Adapter:
    """The controller of one bus. Every exchange holds it from addressing to the last byte, and leaves it in step."""

    def __init__(self, link: Link) -> None:
        self.link = link
        self._lock = threading.Lock()
        self._is_open = False
        self._set: dict[str, object] = {}
        self._version = b""

    def open(self) -> None:
        """Open it, unless that is done."""
        with self._lock:
            if self._is_open:
                return
            self.link.open()
            with self._closed_on_failure():
                self._greet()
            self._is_open = True

    def close(self) -> None:
        with self._lock:
            self._is_open = False
            self.link.close()

    def command(self, gpib: str, word: str) -> None:
        """`clr` or `loc`."""
        with self._addressing(gpib, LONGEST_WAIT_MS):
            self._confirmed(f"++{word}\n".encode(), gpib, _ANSWER)

    def write(self, gpib: str, data: bytes, seconds: float) -> None:
        with self._addressing(gpib, LONGEST_WAIT_MS):
            self._confirmed(_ESCAPED.sub(b"\x1b\\g<0>", data) + b"\n", gpib, seconds + _ANSWER)

    def status(self, gpib: str, wait_ms: int) -> int | None:
        """The status byte by serial poll; None if nobody answers."""
        with self._addressing(gpib, wait_ms):
            reply = self._collect(b"++spoll\n", b"\n", wait_ms).strip()
            if reply and not (reply.isdigit() and len(reply) < 4):
                self._fail(f"it answered a serial poll with {shown(reply)}")
            return int(reply) if reply else None

    def read(self, gpib: str, wait_ms: int) -> tuple[bytes, bool]:
        """What the instrument says before a pause of `wait_ms`, and whether that ended with EOI."""
        with self._addressing(gpib, wait_ms):
            data = self._collect(b"++read eoi\n", _END, wait_ms)
            return data.removesuffix(_END), data.endswith(_END)

    def _greet(self) -> None:
        version = version_at(self.link, RESTART + _ANSWER if self.link.is_serial else _ANSWER)
        if version is None:
            raise LinkError(
                f"No Prologix or AR488 adapter answers at {self.link.address}. Check the address and the cable."
            )
        # A Prologix wears its memory by saving each change of address. An AR488 would take this as an order to save.
        keep_memory = ("savecfg 0",) if version.startswith(b"Prologix") else ()
        setup = "".join(f"++{command}\n" for command in (*keep_memory, *_SETUP, "eot_char"))
        self._answer(setup.encode(), _ANSWER, b"\n%d\r\n" % _END[0])  # past the answers to repeated greetings
        self._version = self._answer(b"++ver\n", _ANSWER)
        self._set.clear()

    @contextmanager
    def _addressing(self, gpib: str, wait_ms: int) -> Iterator[None]:
        with self._lock, self._closed_on_failure():
            if not self._is_open:
                self._fail("the adapter was lost")
            if stray := self.link.discard():
                self._fail(f"it sent {shown(stray)} unasked")
            for name, value in (("addr", gpib), ("read_tmo_ms", wait_ms)):
                if self._set.get(name) != value:
                    self.link.write(f"++{name} {value}\n".encode())
                    self._set[name] = value
            yield

    @contextmanager
    def _closed_on_failure(self) -> Iterator[None]:
        """What is still on its way could be taken for another instrument's, so all start afresh."""
        try:
            yield
        except BaseException as error:
            self._is_open = False
            self.link.close()
            if isinstance(error, ReplyTimeout | BadReply):
                self._fail("the adapter has stopped answering")
            raise

    def _confirmed(self, line: bytes, gpib: str, seconds: float) -> None:
        """Asking for the address shows that the line went to the right one, and spares an AR488's small buffer."""
        reply = self._answer(line + b"++addr\n", seconds)
        if re.findall(rb"\d+", reply)[: len(gpib.split())] != gpib.encode().split():
            self._fail(f"it reports {shown(reply)} in place of the address {gpib}")

    def _answer(self, commands: bytes, seconds: float, end: bytes = b"\n") -> bytes:
        """The adapter's own answer, to its last byte."""
        self.link.write(commands)
        data = bytearray()
        while not (data and (b"\n" + data).endswith(end)):
            data += self._more(data, seconds)
        return bytes(data)

    def _collect(self, command: bytes, end: bytes, wait_ms: int) -> bytes:
        self.link.write(command)
        data = bytearray()
        with suppress(ReplyTimeout):
            while not data.endswith(end):
                data += self._more(data, wait_ms / 1000 + _SLACK)
            return bytes(data)
        # The adapter gives up in silence. Whatever comes before its next answer is still this instrument's.
        self.link.write(b"++ver\n")
        while not data.endswith(self._version):
            data += self._more(data, _ANSWER)
        return bytes(data.removesuffix(self._version))

    def _more(self, so_far: bytearray, seconds: float) -> bytes:
        if len(so_far) > _LARGEST_REPLY:
            self._fail("it sends without end")
        return self.link.read_some(time.monotonic() + seconds)

    def _fail(self, why: str) -> NoReturn:
        raise LinkError(f"Lost {self.link.address}: {why}. Check its cable, and that no other program uses it.")
