"""Each byte of a frame is lost, doubled and changed in turn, for every handheld and gauge."""

import math
from contextlib import suppress
from itertools import count

import pytest

import daq_sim
from daq_drivers.errors import InstrumentError
from daq_drivers.instrument import Instrument
from daq_drivers.readings import NOT_OBSERVED
from daq_drivers.settings import Request
from tests.drivers.rig import MODELS
from tests.drivers.wire import Direct

NAMES = [name for name, model in MODELS.items() if model.kind != "bench"]
CHECKSUMMED = ("ut61-plus", "ut181a")
BINARY = ("owon-ble", "sylvac-simple")  # a changed bit of the count is any other number; Bluetooth has its own checksum


def damages(frame):
    for place, byte in enumerate(frame):
        before, after = frame[:place], frame[place + 1 :]
        yield "lost", before + after
        yield "doubled", before + bytes([byte, byte]) + after
        yield from (("changed", before + bytes([byte ^ 1 << bit]) + after) for bit in range(8))


def counted(instrument, wanted):
    readings = []
    for _ in range(wanted + 20):
        with suppress(InstrumentError):
            if not (reading := instrument.read()).flags & NOT_OBSERVED:
                readings.append(reading)
        if len(readings) == wanted:
            return readings
    raise AssertionError("the driver does not recover")


def test_no_damaged_frame_becomes_a_reading_but_for_a_changed_digit(monkeypatch):
    monkeypatch.setattr("daq_sim.instruments.fluke_handhelds.time", count(1_000_000_000).__next__)
    monkeypatch.setattr("daq_drivers.instrument.find_model", MODELS.get)
    monkeypatch.setattr("daq_drivers.protocols.neighbours._WARY_FOR", 0)  # each damage meets an unwarned driver
    tried = set()
    for name in NAMES:
        model = MODELS[name]
        truth = -12.34 if model.kind == "gauge" else -0.1234
        link = Direct(daq_sim.Twin(name, value=truth, noise=0))
        asked = {"pulse": "dtr"} if name.endswith("simplex") else {}
        with Instrument(link, Request(model=name, **asked)) as instrument:
            sound = counted(instrument, 4)[-1]
            step = sound.resolution or 1e-4
            assert sound.value == pytest.approx(truth, abs=step), name
            key = (model.protocol, link.frame[:40])
            if key in tried:  # the same code has met the same bytes
                continue
            tried.add(key)
            for kind, damaged in damages(link.frame):
                link.instead = damaged
                for reading in counted(instrument, 3):
                    if reading.value != sound.value:
                        assert kind == "changed" and model.protocol not in CHECKSUMMED, (name, damaged, reading)
                        assert model.protocol in BINARY or is_one_digit_off(reading, sound, step), (
                            name,
                            damaged,
                            reading,
                        )
                    assert reading.resolution == sound.resolution or model.protocol in BINARY, (name, damaged, reading)
                assert link.instead is None


def is_one_digit_off(reading, sound, step):
    digits = [f"{round(each.value / step * 1e6):+020d}" for each in (reading, sound)]
    return sum(a != b for a, b in zip(*digits, strict=True)) == 1 and math.copysign(1, reading.value * sound.value) > 0
