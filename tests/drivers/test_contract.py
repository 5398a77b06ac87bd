"""What every model must do, against a twin that was written apart from its driver."""

import math
from functools import cache
from itertools import count

import pytest
from pyvisa.constants import RENLineOperation

import daq_sim
from daq_drivers import Flag
from daq_drivers.catalogue import find_model, models
from daq_drivers.instrument import Instrument
from daq_drivers.links.visa import VisaLink
from daq_drivers.readings import NOT_OBSERVED
from daq_drivers.settings import Request
from tests.commands import wait_until
from tests.drivers.rig import BENCH, EVERY_LINK, LINKS, MODELS, connected, for_each, linked, persistently, unpaced
from tests.drivers.wire import Direct

UNITS = {"dcv": "V", "acv": "V", "dci": "A", "aci": "A", "res2": "ohm", "res4": "ohm", "length": "mm"}
UNITS |= {"freq": "Hz", "period": "s", "cap": "F", "temp": "degC", "diode": "V", "ratio": "V/V"}
WITHOUT_RANGES = {"freq": 1234.5, "period": 0.0025, "temp": 36.6, "diode": 0.61, "ratio": 0.61}
SIGNED = ("dcv", "dci")
NO_ROW = {("keysight-34465a", "res4", 100e6), ("keysight-34465a", "res4", 1e9)}
NO_ROW |= {("agilent-34410a", "res4", 1e9), ("agilent-34411a", "res4", 1e9)}
# Handhelds whose tables were transcribed for some ranges only.
PARTIAL = {"brymen": ("acv", "res2"), "fluke-28": ("aci",), "uni-t-ut61d-plus": ("dci", "aci"), "uni-t-ut71": ("cap",)}


@pytest.fixture(autouse=True)
def _models_are_read_once(monkeypatch):
    monkeypatch.setattr("daq_drivers.instrument.find_model", cache(find_model))


def ranges_of(model, function):
    return model.functions[function] or MODELS["hp-34401a"].functions[function]  # the generic meter lists none


def assert_reads_the_truth(instrument, twin, function, truth, nominal=None):
    """The reading is what the twin displayed, which is the truth to within a count of a 2000-count display."""
    reading = instrument.read()
    assert (instrument.settings.function, instrument.settings.unit) == (function, UNITS[function])
    assert reading.flags == 0
    assert reading.value == pytest.approx(twin.sent[-1], rel=1e-12, abs=0)
    assert reading.value == pytest.approx(truth, rel=2e-3)
    if function in WITHOUT_RANGES:
        assert math.isnan(reading.range)
    elif function != "length":
        assert reading.range == pytest.approx(nominal or reading.range)
        assert abs(truth) / 1.21 <= reading.range <= abs(truth) * 200
    assert_has_a_limit_or_says_why_not(instrument, reading)


def assert_has_a_limit_or_says_why_not(instrument, reading):
    table, accuracy = instrument.accuracy(), instrument.model.accuracy
    function = instrument.settings.function
    if function == "length" or any(function in each.functions for each in (accuracy.tables if accuracy else ())):
        rows = [row for row in table["rows"] if row["range"] in (None, reading.range)]
        partial = any(instrument.model.id.startswith(start) and function in some for start, some in PARTIAL.items())
        assert rows or partial or (instrument.model.id, function, reading.range) in NO_ROW
        assert all(row["source"] and row["verified"] in (True, False) for row in rows)
    else:
        assert not table["rows"]
        assert any("--accuracy" in caveat for caveat in table["caveats"])


def assert_overload_is_no_number(instrument, twin):
    twin.set(value=1e12)
    readings = [instrument.read() for _ in range(3 if instrument.model.kind == "handheld" else 1)]
    assert readings[-1].flags == Flag.OVERLOAD
    assert math.isnan(readings[-1].value)


def test_every_model_has_a_twin():
    assert set(MODELS) <= set(daq_sim.twin_ids())
    assert {model.id for model in models()} == {*MODELS, "keyboard"}


def check_gauge(name):
    for truth, unit in ((12.34, "mm"), (-0.57, "mm"), (25.4, "inch")):
        twin = daq_sim.Twin(name, value=truth, noise=0, unit=unit)
        with connected(twin, gauge="din862-digital", unit=unit) as gauge:
            assert_reads_the_truth(gauge, twin, "length", truth)


def check_meter(name):
    model, twin = MODELS[name], daq_sim.Twin(name, noise=0)
    for function in model.functions:
        if function in WITHOUT_RANGES:
            twin.set(value=WITHOUT_RANGES[function])
            with connected(twin, function=function) as meter:
                assert_reads_the_truth(meter, twin, function, WITHOUT_RANGES[function])
                assert_overload_is_no_number(meter, twin)
            continue
        ranges = ranges_of(model, function)
        for nominal in (*ranges, None):
            truth = (nominal or ranges[1]) * (-0.61 if function in SIGNED else 0.61)
            twin.set(value=truth)
            with connected(twin, function=function, range=nominal) as meter:
                assert_reads_the_truth(meter, twin, function, truth, nominal)
                if nominal in (ranges[0], None):
                    assert_overload_is_no_number(meter, twin)


def test_every_handheld_on_every_function_and_range(monkeypatch):
    monkeypatch.setattr("daq_sim.instruments.fluke_handhelds.time", count(1_000_000_000).__next__)
    tried = set()
    for name, model in MODELS.items():
        twin = daq_sim.Twin(name, noise=0) if model.kind == "handheld" else None
        dial = twin._instrument.facts["ranges"] if twin else {}
        assert not twin or set(model.functions) <= set(dial), name
        for function in dial.keys() & UNITS.keys():
            sizes, named = [float(size) for size in dial[function]], model.functions.get(function)
            tables = [
                table for table in (model.accuracy.tables if model.accuracy else ()) if function in table.functions
            ]
            options = {
                key: value for key, value in model.options.items() if key not in ("if_silent", "cables", "timeout")
            }
            key = (model.protocol, str(options), str(tables), function, str(sizes), named)
            for size in () if key in tried and function != "dcv" else sizes[1:2] if key in tried else sizes:
                try:
                    check_handheld(twin, function, size, size if named and size in named else None)
                except BaseException as error:
                    error.add_note(f"model {name}, {function}, range {size}")
                    raise
            tried.add(key)


def check_handheld(twin, function, size, nominal):
    truth = size * (-0.75 if function in SIGNED else 0.75)
    twin.set(function=function, range=size, value=truth)
    with Instrument(Direct(twin), Request(model=twin.model, function=function)) as meter:
        if nominal and function not in WITHOUT_RANGES:
            assert meter.read().range == pytest.approx(nominal)
        reading = meter.read()
        assert (meter.settings.function, meter.settings.unit, reading.flags) == (function, UNITS[function], 0)
        assert reading.value == pytest.approx(twin.sent[-1], rel=1e-12, abs=0)
        assert reading.value == pytest.approx(truth, rel=3e-3, abs=0)
        if nominal or function in WITHOUT_RANGES:
            assert_has_a_limit_or_says_why_not(meter, reading)
        assert_overload_is_no_number(meter, twin)


@pytest.mark.parametrize(("kind", "check"), [("bench", check_meter), ("gauge", check_gauge)])
def test_every_model_on_every_function_and_range(kind, check):
    for_each([name for name, model in MODELS.items() if model.kind == kind], check)


def test_under_autorange_each_reading_has_the_range_that_it_was_taken_on():
    def check(name):
        twin = daq_sim.Twin(name, value=0.03, noise=0)
        with connected(twin) as meter:
            for nominal in ranges_of(MODELS[name], "dcv")[1:4]:
                twin.set(value=nominal * 0.61)
                assert_reads_the_truth(meter, twin, "dcv", nominal * 0.61, nominal)

    for_each(BENCH, check)


def test_every_speed_is_taken_by_the_meter():
    def check(name):
        options, twin = MODELS[name].options, daq_sim.Twin(name, value=1, noise=0)
        speeds = [{"nplc": cycles} for cycles in options.get("nplc", {"choices": ()}).get("choices", (1,))]
        for speed in speeds + [{"rate": rate, "function": "acv"} for rate in options.get("rates", ())]:
            with connected(twin, **speed) as meter:
                assert meter.read().value == pytest.approx(1, rel=1e-3)
                assert (meter.settings.nplc, meter.settings.extra.get("rate")) == (speed.get("nplc"), speed.get("rate"))

    for_each(BENCH, check)


@pytest.mark.parametrize("kind", EVERY_LINK[1:])
def test_the_same_drivers_work_over_other_links(kind):
    def check(name):
        start, step = (10, 0.01) if MODELS[name].kind == "gauge" else (1, 0.001)
        twin = daq_sim.Twin(name, value=start, drift=step, noise=0)
        with connected(twin, kind) as instrument:
            readings = [instrument.read() for _ in range(4)]
        assert not any(reading.flags & NOT_OBSERVED for reading in readings)
        steps = [round((reading.value - start) / step, 6) for reading in readings]
        assert steps == [round(steps[0]) + place for place in range(4)]
        assert {round(reading.value, 9) for reading in readings} <= {round(value, 9) for value in twin.sent}

    one_of_each = {(model.protocol, model.kind == "bench" and name): name for name, model in MODELS.items()}
    for_each(list(one_of_each.values()), check)


@pytest.mark.parametrize("kind", LINKS)
def test_an_instrument_that_has_an_identity_needs_no_model(kind):
    def check(name):
        twin = daq_sim.Twin(name, value=1, noise=0)
        with connected(twin, kind, model=None, timeout=0.3) as meter:
            assert (meter.model.id, persistently(meter.read).value) == (name, 1)

    # A UT61+ is asked for its name on its own cables only. One Keysight handheld of each series will do.
    passed_over = ("uni-t", *(f"keysight-u12{series}{last}" for series in "34578" for last in "23"))
    names = {name for name, model in MODELS.items() if model.identity and not name.startswith(passed_over)}
    names |= {"generic-scpi"}
    for_each(names - {"hp-3457a", "hp-3458a"} if kind == "pty" else names, check)  # they have no serial port


@pytest.mark.parametrize("lock_keys", [False, True])
def test_a_meter_on_a_serial_line_or_socket_returns_to_local(lock_keys):
    releases = {"SYST:REM": "SYST:LOC", "SYST:RWL": "SYST:LOC", "RWLS": "LOCS"}

    def check(name):
        twin = daq_sim.Twin(name)
        with linked(twin, "tcp") as link:
            with Instrument(unpaced(link), Request(model=name, lock_keys=lock_keys)) as meter:
                meter.read()
            [taken] = [command for command in twin.commands if command in releases]
            wait_until(lambda: twin.commands[-1] == releases[taken])

    for_each([name for name in BENCH if ("lock" if lock_keys else "remote") in MODELS[name].options], check)


@pytest.mark.parametrize("name", ["hp-34401a", "hp-3458a", "keithley-2000", "keysight-34461a"])
def test_a_meter_on_a_bus_is_told_to_go_to_local(name):
    library, resource = daq_sim.visa_library(daq_sim.Twin(name))
    told = []
    library.gpib_control_ren = lambda session, mode: told.append(mode)
    with Instrument(VisaLink(resource, library), Request(model=name)) as meter:
        meter.read()
        told.clear()
    assert wait_until(lambda: told) == [RENLineOperation.address_gtl]
