"""Every protocol meets every simulator fault, over every kind of link."""

import math

import pytest

import daq_sim
from daq_drivers.errors import DifferentInstrument, FunctionChanged
from daq_drivers.readings import NOT_OBSERVED, Flag
from tests.drivers.rig import EVERY_LINK, LINKS, connected, for_each, persistently

BENCH = ["hp-34401a", "keysight-34461a", "keithley-2000", "generic-scpi", "rigol-dm3058", "owon-xdm1041", "hp-3458a"]
BENCH += ["fluke-8808a", "hp-3457a", "hp-3478a"]
STREAMING_METERS = ["uni-t-ut61e", "uni-t-ut60e", "uni-t-ut61d"]
METERS = [*BENCH, *STREAMING_METERS, "metex-m-3860m", "metex-me-31", "fluke-289", "fluke-189"]
STREAMING_GAUGES = ["mitutoyo-u-wave", "generic-digimatic", "sylvac-opto-rs-simplex", "generic-line"]
GAUGES = [*STREAMING_GAUGES, "mitutoyo-it-016u", "mitutoyo-dmx-8", "sylvac-opto-rs"]
STREAMING = STREAMING_METERS + STREAMING_GAUGES
FAULTS = ["silence", "late", "half", "garbage", "drop", "power-cycle", "overload"]
TIMEOUT = 0.2

# These have no PyVISA address in real life, so one kind of link will do.
NEWER_STREAMING = ["uni-t-ut71c", "uni-t-ut181a", "brymen-bm257s", "owon-b35t-plus", "aneng-an9002"]
NEWER = [*NEWER_STREAMING, "uni-t-ut61e-plus", "brymen-bm869s", "brymen-bm525s", "keysight-u1232a"]


@pytest.mark.parametrize("kind", EVERY_LINK)
def test_every_value_is_one_the_twin_sent_in_its_turn(kind):
    def check(model):
        # The signal rises by whole counts, so a value tells which reading it was.
        start, step = (1, 0.001) if model not in GAUGES else (10, 0.01)
        polled = model not in STREAMING + NEWER_STREAMING or (model.endswith("simplex") and kind == "visa")
        apart = 25 if not polled else 2 if model in STREAMING else 3  # a pulse is slow
        # pyvisa-py spins on a closed socket until its timeout, which would only cost time here.
        kinds = FAULTS[:4] if kind == "pyvisa-py socket" else FAULTS
        faults = [f"{fault}@{(place + 1) * apart}" for place, fault in enumerate(kinds)]
        twin = daq_sim.Twin(model, value=start, drift=step, noise=0, late=1.5 * TIMEOUT, reboot=0.05, fault=faults)
        found = []
        with connected(twin, kind, timeout=TIMEOUT) as instrument:
            while not found or found[-1] < start + step * apart * (len(kinds) + 1):
                reading = persistently(instrument.read)
                if not reading.flags & NOT_OBSERVED:
                    found.append(reading.value)
                    assert not polled or math.isclose(reading.value, twin.sent[-1]), (reading, twin.sent)
        assert found == sorted(set(found))
        assert {round(value, 9) for value in found} <= {round(value, 9) for value in twin.sent}

    for_each(METERS + GAUGES + NEWER * (kind == "tcp"), check)


@pytest.mark.parametrize("kind", LINKS)
def test_a_turned_dial_or_unit_key_never_mixes_into_the_series(kind):
    def check(model):
        twin = daq_sim.Twin(model, value=1.27, noise=0, fault="dial@4")
        with connected(twin, kind, **{"unit": "mm"} if model in GAUGES else {}) as instrument:
            before, count = instrument.settings, 0
            try:
                for count in range(1, 7):  # noqa: B007
                    reading = instrument.read()
                    assert reading.value == 1.27 or reading.flags == Flag.INVALID
            except FunctionChanged:
                assert instrument.settings.function != before.function
                assert count <= 5
            else:
                assert model in GAUGES
                assert reading.resolution != 0.01

    for_each(METERS + GAUGES + NEWER * (kind == "tcp"), check)


@pytest.mark.parametrize("kind", LINKS)
def test_a_swapped_meter_is_noticed(kind):
    def check(model):
        twin = daq_sim.Twin(model, reboot=0.05, fault="swap@3")
        with connected(twin, kind, timeout=TIMEOUT) as instrument, pytest.raises(DifferentInstrument):
            for _ in range(5):
                persistently(instrument.read)

    for_each(["keysight-34461a", "keithley-2000", "rigol-dm3058", "fluke-8808a", "fluke-289", "fluke-189"], check)
