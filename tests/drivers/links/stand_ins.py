"""Twins behind hidapi's `device` and bleak's backends. The wrappers follow the chips' and profiles' descriptions."""

import asyncio
import time
from itertools import cycle
from types import SimpleNamespace

from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.descriptor import BleakGATTDescriptor
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakDeviceNotFoundError

IDS = {
    "cp2110": (0x10C4, 0xEA80),
    "ch9329": (0x1A86, 0xE429),
    "ch9325": (0x1A86, 0xE008),
    "bu-86x": (0x0820, 0x0001),
    "victor": (0x1244, 0xD237),
}


class HidCable:
    """Splits the twin's bytes into reports of changing size. A UART that is not set to the meter's speed is silent."""

    def __init__(self, chip, twin, baud=9600, serial_number="", path=None):
        self.chip, self.twin, self.serial_number = chip, twin, serial_number
        self.path = path or f"/dev/hidraw{id(self)}".encode()
        self.plugged = self.permitted = True
        self.opened = 0
        self.sent = []
        self._port = twin._connect("pty", lambda: None)
        self._sizes = cycle({"bu-86x": [8], "victor": [14], "ch9325": [2, 0, 3, 7, 0, 1]}.get(chip, [1, 5, 2, 63]))
        self._baud = baud

    def open(self):
        if not self.permitted:
            raise OSError("open failed")
        self.opened += 1
        self._unread, self._features = b"", []

    def send_feature_report(self, report):
        self._features.append(bytes(report))
        self.sent.append(bytes(report))
        return len(report) if self.plugged else -1

    def write(self, report):
        report = bytes(report)
        self.sent.append(report)
        if not self.plugged:
            return -1
        if self.chip == "cp2110":
            data = report[1 : 1 + report[0]]
        else:
            assert report[0] == 0, "hidapi wants the report's number first"
            assert self.chip != "ch9329" or len(report) == 65
            data = report[2 : 2 + report[1]] if self.chip == "ch9329" else report[1:]
        if self._is_set_up():
            self._port.write(data)
        return len(report)

    def read(self, most, timeout_ms=0):
        assert timeout_ms > 0, "this would block for ever"
        if not self.plugged:
            raise OSError("read error")
        if not self._unread and self._is_set_up() and (message := self._port.take(hungry=timeout_ms > 1)):
            self._unread = message.data
        if not self._unread:
            time.sleep(min(timeout_ms / 1000, 0.005))
            return []
        size = next(self._sizes)
        data, self._unread = self._unread[:size], self._unread[size:]
        return list(self._report(data)[:most])

    def close(self):
        pass

    def _is_set_up(self):
        if self.chip == "cp2110":
            return {b"\x41\x01", bytes.fromhex(f"50{self._baud:08x}00000300")} <= set(self._features)
        return self.chip != "ch9325" or bytes([0, self._baud & 255, self._baud >> 8, 0, 0, 3]) in self._features

    def _report(self, data):
        if self.chip == "ch9325":
            return (bytes([0xF0 + len(data)]) + data).ljust(8, b"\0")
        if self.chip == "victor":
            places = (6, 13, 5, 11, 2, 7, 9, 8, 3, 10, 12, 0, 4, 1)
            mirrored = [sum((data[13 - place] >> bit & 1) << 7 - bit for bit in range(8)) for place in places]
            return bytes((byte + letter) % 256 for byte, letter in zip(mirrored, b"jodenxunickxia", strict=True))
        if self.chip == "bu-86x":
            return data
        return (bytes([len(data)]) + data).ljust(64 if self.chip == "ch9329" else 0, b"\xee")


def hid_module(cables):
    class Device:
        def open_path(self, path):
            cable = next(cable for cable in cables if cable.path == path)
            cable.open()
            self.read, self.write = cable.read, cable.write
            self.send_feature_report, self.close = cable.send_feature_report, cable.close

    def listed(vendor=0, product=0):
        mouse = {"path": b"/dev/hidraw0", "vendor_id": 0x046D, "product_id": 0xC077, "usage_page": 1}
        return [mouse] + [
            dict(zip(("vendor_id", "product_id"), IDS[cable.chip], strict=True))
            | {"path": cable.path, "serial_number": cable.serial_number, "usage_page": 0xFF00}
            for cable in cables
            if cable.plugged
        ]

    return SimpleNamespace(device=Device, enumerate=listed)


def standard(number):
    return f"0000{number}-0000-1000-8000-00805f9b34fb"


SYLVAC = "c1b2{}-caaf-6d0e-4c33-7dae30052840".format
ISSC = "49535343-{}".format
# The service, then the characteristics for what is sent unasked, for replies and for commands.
PROFILES = {
    "fff0": (standard("fff0"), standard("fff4"), None, standard("fff3")),
    "issc": (
        ISSC("fe7d-4ae5-8fa9-9fafd205e455"),
        ISSC("1e4d-4bd9-ba61-23c647249616"),
        None,
        ISSC("8841-43f4-a8d4-ecbe34729bb3"),
    ),
    "text": (SYLVAC("5000"), SYLVAC("5010"), SYLVAC("5013"), SYLVAC("5012")),
    "simple": (standard("5000"), standard("5020"), None, standard("5021")),
}


class Radio:
    """A device in reach. `client` is the backend that is connected to it."""

    def __init__(self, profile, twin, name="BDM", address="A6:C0:80:00:00:01"):
        self.profile, self.twin, self.name, self.address = profile, twin, name, address
        self.port = twin._connect("pty", lambda: None)
        self.client = None
        self.in_reach = True
        self.connections = 0
        self.extra = []  # notifications to send before the next frame

    def drop(self):
        self.client.loop.call_soon_threadsafe(self.client.drop)


def bleak_backends(radios):
    class Scanner(BaseBleakScanner):
        def __init__(self, callback, services, mode, **_):
            super().__init__(callback, services)

        async def start(self):
            for radio in (radio for radio in radios if radio.in_reach and not radio.client):
                advert = AdvertisementData(radio.name, {}, {}, [], None, -60, ())
                self.create_or_update_device(radio.address, radio.address, radio.name, None, advert)

        async def stop(self):
            pass

    return type("Client", (_Client,), {"radios": radios}), Scanner


class _Client(BaseBleakClient):
    mtu_size = 23
    pair = unpair = write_gatt_descriptor = stop_notify = None
    _radio = _pump = None

    @property
    def is_connected(self):
        return self._radio is not None

    async def connect(self, pair, **_):
        radio = next((each for each in self.radios if each.address == self.address and each.in_reach), None)
        if radio is None or radio.client:
            raise BleakDeviceNotFoundError(self.address, f"Device with address {self.address} was not found")
        self._radio, radio.client, self.loop, self._listeners = radio, self, asyncio.get_running_loop(), {}
        radio.connections += 1
        service_id, self._unasked, self._replies, commands = PROFILES[radio.profile]
        self.services, service = BleakGATTServiceCollection(), BleakGATTService(None, 1, service_id)
        self.services.add_service(service)
        for handle, uuid in enumerate(filter(None, (self._unasked, self._replies, commands)), 2):
            properties = ["write-without-response"] if uuid == commands else ["notify"]
            self.services.add_characteristic(
                BleakGATTCharacteristic(None, handle, uuid, properties, lambda: 20, service)
            )
        self.services.add_descriptor(
            BleakGATTDescriptor(None, 9, standard("2904"), self.services.get_characteristic(2))
        )
        self._pump = asyncio.create_task(self._send_unasked())

    async def disconnect(self):
        if self._radio:
            self._pump.cancel()
            self._radio.client, self._radio = None, None

    def drop(self):
        self._pump.cancel()
        self._radio.client, self._radio = None, None
        self._disconnected_callback()

    async def start_notify(self, characteristic, callback, **_):
        self._listeners[characteristic.uuid] = callback

    async def read_gatt_descriptor(self, descriptor, **_):
        return bytearray.fromhex("10 f7 01 27 01 00 00")  # signed 32 bits, in 10^-9 m

    async def read_gatt_char(self, characteristic, **_):
        return bytearray.fromhex("00 12")  # mm, in steps of 10 µm

    async def write_gatt_char(self, characteristic, data, response):
        assert len(data) <= 20 and not response
        self._radio.port.write(bytes(data))
        while message := self._radio.port.take():
            self._notify(self._replies or self._unasked, message.data)

    def _notify(self, uuid, data):
        for start in range(0, len(data), 20):
            self._listeners[uuid](bytearray(data[start : start + 20]))

    async def _send_unasked(self):
        radio = self._radio
        while True:
            await asyncio.sleep(0.003)
            if self._unasked in self._listeners and (message := radio.port.take(hungry=True)):
                while radio.extra:
                    self._notify(self._unasked, radio.extra.pop(0))
                self._notify(self._unasked, message.data[:4] if radio.profile == "simple" else message.data)
