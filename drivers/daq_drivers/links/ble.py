"""Bluetooth LE through bleak, whose asyncio loop gets a thread of its own."""

from __future__ import annotations

import asyncio
import re
import threading
import time
from collections import deque
from collections.abc import Coroutine
from concurrent.futures import wait as wait_for
from contextlib import suppress
from typing import TYPE_CHECKING

from daq_drivers.errors import Cancelled, DaqError, InputError, LinkError
from daq_drivers.links.base import WAIT_SLICE, reason
from daq_drivers.links.ble_services import PRESENTATION_FORMAT, SERVICES, Service
from daq_drivers.links.dedicated import DedicatedLink

if TYPE_CHECKING:
    from bleak import BleakClient
    from bleak.backends.device import BLEDevice

_ADDRESS = re.compile(r"([\da-f]{2}:){5}[\da-f]{2}|[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}", re.IGNORECASE)  # or macOS's
_SEARCH = 4.0
_CONNECT = 20.0
_BRIEF = 3.0
_LONGEST_WRITE = 20
_MOST_UNREAD = 10_000
_ADVICE = "Switch Bluetooth on, here and on the instrument, and close any app that is connected to it."


class _Session:
    """One connection, and what has arrived on it. A late callback can so never reach the next connection."""

    def __init__(self) -> None:
        self.loop = asyncio.new_event_loop()
        self.client: BleakClient | None = None
        self.service = Service(())
        self.messages: deque[bytes] = deque(maxlen=_MOST_UNREAD)
        self.stirred = threading.Event()
        self.dropped = False
        self.form = self.context = b""
        self.thread = threading.Thread(target=self._run, name="daq-ble", daemon=True)
        self.thread.start()

    def on_frame(self, _: object, data: bytearray) -> None:
        self.messages.append(bytes(data) + self.form + self.context)
        self.stirred.set()

    def on_context(self, _: object, data: bytearray) -> None:
        self.context = bytes(data)

    def on_drop(self, _: object) -> None:
        self.dropped = True
        self.stirred.set()

    def _run(self) -> None:
        self.loop.run_forever()
        self.loop.run_until_complete(self._leave())
        self.loop.close()

    async def _leave(self) -> None:
        others = asyncio.all_tasks() - {asyncio.current_task()}
        if self.client:
            with suppress(Exception):  # it may be gone already
                await asyncio.wait_for(self.client.disconnect(), _BRIEF)
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)


class BleLink(DedicatedLink):
    """A device by its address or its name. Opened again, the link takes only the device that it had."""

    keeps_messages = True

    def __init__(self, address: str, timeout: float | None = None) -> None:
        super().__init__(address)
        self._wanted = address.partition(":")[2].strip()
        self._timeout = timeout
        self._session: _Session | None = None

    def open(self) -> None:
        self.close()
        try:
            import bleak  # noqa: F401
        except ImportError:
            raise InputError('Bluetooth needs bleak. Install it with: pip install "benchdaq[ble]"') from None
        self._session = session = _Session()
        try:
            self._call(self._connect(session), _SEARCH + 2 * _CONNECT, heed_cancel=True)
        except BaseException as error:
            self.close()
            if isinstance(error, DaqError | Cancelled) or not isinstance(error, Exception):
                raise
            # Each system's Bluetooth stack has errors of its own.
            raise LinkError(f"Cannot open {self.address}: {reason(error)}. {_ADVICE}") from error

    def close(self) -> None:
        self._buffer.clear()
        if session := self._session:
            self._session = None
            session.loop.call_soon_threadsafe(session.loop.stop)
            session.thread.join(_BRIEF)  # a meter takes one connection, and keeps it beyond our exit

    def write(self, data: bytes) -> None:
        session = self._live()
        if session.service.commands is None:
            raise InputError(f"{self.address} takes no commands, and this meter must be asked. Check --model.")
        try:
            self._call(self._write(session, session.service.commands, data), _BRIEF, heed_cancel=False)
        except Exception as error:
            self._lost(reason(error))

    def _receive(self, wait: float) -> bytes:
        session = self._session or self._lost("it is not open")
        session.stirred.clear()
        if not session.messages:
            self._live().stirred.wait(wait)
        return session.messages.popleft() if session.messages else b""

    def _live(self) -> _Session:
        session = self._session or self._lost("it is not open")
        if session.dropped:
            raise LinkError(f"Lost {self.address}: the Bluetooth link dropped. Check the distance and the battery.")
        return session

    def _call(self, work: Coroutine[object, object, None], seconds: float, *, heed_cancel: bool) -> None:
        session = self._session or self._lost("it is not open")
        future, deadline = asyncio.run_coroutine_threadsafe(work, session.loop), time.monotonic() + seconds
        while not wait_for([future], WAIT_SLICE).done:
            if heed_cancel:
                self._check_cancel()
            if time.monotonic() > deadline:
                raise TimeoutError("it does not answer")
        future.result()

    async def _connect(self, session: _Session) -> None:
        from bleak import BleakClient

        device = self._wanted if _ADDRESS.fullmatch(self._wanted) else await self._find()
        session.client = client = BleakClient(device, disconnected_callback=session.on_drop, timeout=_CONNECT)
        await client.connect()
        self._wanted = device if isinstance(device, str) else device.address
        offered = [name for name, service in SERVICES.items() if client.services.get_characteristic(service.frames[0])]
        chosen = next((name for name in offered if name in self.cables or not self.cables), None)
        if chosen is None:
            kind = "this model's" if offered else "a known meter's"
            raise InputError(f"{self.address} does not have {kind} Bluetooth service. Check the address and --model.")
        self.cable, session.service = chosen, SERVICES[chosen]
        if context := session.service.context:
            frames = client.services.get_characteristic(session.service.frames[0])
            form = frames and frames.get_descriptor(PRESENTATION_FORMAT)
            if not form:
                raise InputError(f"{self.address} does not say in which unit it sends. Try another --model.")
            session.form = bytes(await client.read_gatt_descriptor(form.handle))
            await client.start_notify(context, session.on_context)
            session.context = bytes(await client.read_gatt_char(context))
        for frames_id in session.service.frames:
            await client.start_notify(frames_id, session.on_frame)

    async def _find(self) -> BLEDevice:
        """The whole search is waited out: meters of one make share their name."""
        from bleak import BleakScanner

        heard = await BleakScanner.discover(timeout=min(self._timeout or _SEARCH, _CONNECT), return_adv=True)
        named = [(advert.local_name or device.name or "", device) for device, advert in heard.values()]
        wanted = self._wanted.lower()
        fitting = [pair for pair in named if wanted and pair[0].lower() == wanted]
        fitting = fitting or [pair for pair in named if wanted and pair[0].lower().startswith(wanted)]
        if len(fitting) == 1:
            return fitting[0][1]
        listed = ", ".join(f"ble:{device.address} ({name[:30]!r})" for name, device in fitting or named if name)
        if fitting or (listed and not wanted):
            raise InputError(f"{self.address} can be several devices. Give one of: {listed}.")
        raise LinkError(
            f"Cannot open {self.address}: no such device was heard{listed and f', only {listed}'}. {_ADVICE}"
        )

    async def _write(self, session: _Session, commands: str, data: bytes) -> None:
        client = session.client or self._lost("it is not open")
        target = client.services.get_characteristic(commands)
        confirmed = target is not None and "write-without-response" not in target.properties
        for start in range(0, len(data), _LONGEST_WRITE):
            await client.write_gatt_char(commands, data[start : start + _LONGEST_WRITE], response=confirmed)
