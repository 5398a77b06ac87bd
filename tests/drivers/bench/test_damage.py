"""Every bench model, with each byte of a reading's reply lost, doubled and changed in turn."""

from contextlib import suppress

import pytest

from daq_drivers.errors import InstrumentError, ReplyTimeout
from daq_drivers.instrument import Instrument
from daq_drivers.links.base import Link
from daq_drivers.protocols.bench.replies import Widths
from daq_drivers.settings import Request
from daq_sim import Twin
from tests.drivers.rig import BENCH, MODELS
from tests.drivers.wire import AtPort

TRUTH = -1.234
# Their positive readings have no sign, or a blank for one, so a lost minus leaves a reading. The manual says so.
NO_SIGN_COLUMN = ("keithley-dmm6500", "keithley-daq6510", "owon-", "rigol-dm30", "rohde-", "hp-345")
LEARNS_ITS_SIGN = ("generic-scpi", "gw-instek-", "rigol-dm858")  # from the first positive reading


class Direct(AtPort, Link):
    """A twin with no time between it and the driver. `damage` changes the next reply that holds a reading."""

    def __init__(self, twin):
        super().__init__("DIRECT")
        self._port, self.damage, self.sound = twin._connect("socket", lambda: None), None, b""

    def set_line(self, line, level):
        pass

    def _receive(self, wait):
        data = message.data if (message := self._port.take()) else b""
        if self.damage and b"1.234" in data:
            self.sound, damage, self.damage = data, self.damage, None
            return damage(data)
        return data

    def _await(self, deadline):
        if data := self._receive(0):
            return data
        raise ReplyTimeout("nothing")


def damages(reply):
    """Place and what stands there. No format can tell one digit from another, nor one sign from the other."""
    for place, byte in enumerate(reply.partition(b";")[0].splitlines()[0]):
        own = bytes([byte])
        others = (b"x", b"\n", b"." if own.isdigit() else b"0")
        yield from ((place, stand_in) for stand_in in (b"", own * 2, *others))


@pytest.mark.parametrize("name", BENCH)
def test_no_damaged_reply_becomes_a_reading(name):
    channel = 101 if "channels" in MODELS[name].options else None
    twin = Twin(name, value=-TRUTH, noise=0, **{"channel": channel} if channel else {})
    link, nominal = Direct(twin), next(size for size in MODELS[name].functions["dcv"] or [10] if size >= 2)
    with Instrument(link, Request(model=name, range=nominal, channel=channel)) as meter:
        read = meter._protocol.read  # without the reconnection after each refusal, which is tested elsewhere
        if name.startswith(LEARNS_ITS_SIGN):
            read()
        twin.set(value=TRUTH)
        link.damage = bytes
        assert read().value == TRUTH
        wrong = set()
        for place, stand_in in damages(link.sound):
            link.damage = lambda data, at=place, new=stand_in: data[:at] + new + data[at + 1 :]
            with suppress(InstrumentError):
                wrong |= {(place, read().value)} - {(place, TRUTH)}
            assert link.damage is None
            link.discard()
            assert read().value == TRUTH
    assert wrong == ({(0, -TRUTH)} if name.startswith(NO_SIGN_COLUMN) else set())


@pytest.mark.parametrize("name", ["keithley-2000", "fluke-8845a", "fluke-45", "fluke-8808a", "rigol-dm3058"])
def test_the_very_first_reading_is_checked_too(name):
    link = Direct(Twin(name, value=TRUTH, noise=0))
    with Instrument(link, Request(model=name)) as meter, pytest.raises(InstrumentError):
        link.damage = lambda data: data.replace(b"1.234", b"1.34")
        meter.read()


def test_a_range_that_has_lost_a_digit_does_not_give_a_smaller_limit():
    twin = Twin("hp-34401a", value=5, noise=0)
    link = Direct(twin)
    with Instrument(link, Request(model="hp-34401a")) as meter, pytest.raises(InstrumentError):
        twin.set(value=1.234)
        link.damage = lambda data: data.replace(b";+1.00000000E+01", b";+1.00000000E+0")
        meter.read()


def test_a_meter_that_trims_its_numbers_or_changes_their_format_is_not_refused_for_good():
    trimmed, changed = Widths(), Widths()
    assert all(map(trimmed.fits, (b"1.25E+00", b"1.2E+00", b"1E+00", b"0.5", b"-1.2537E+00")))
    texts = (b"+1.2500E+00", b"+1.25E+00", b"+1.26E+00", b"+1.27E+00", b"+1.28E+00")
    assert list(map(changed.fits, texts)) == [True, False, False, True, True]
