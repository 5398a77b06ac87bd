"""Temperature, frequency and the other functions that have no range, from the meter to the budget."""

import pytest

import daq
from daq_drivers import Flag
from daq_drivers.description import describe
from daq_drivers.errors import FunctionChanged
from daq_sim import Twin
from tests.drivers.bench.test_dialects import direct
from tests.drivers.bench.test_states import METERS
from tests.drivers.rig import MODELS


def recorded(store, model, value, analysis=None, **asked):
    with daq.connect(f"sim:{model},value={value},noise=0", **asked) as meter:
        return daq.record(meter, store, count=1).analyze(**analysis or {})


def limits(result):
    return {term.name: term.limit for term in result.type_b.terms if term.name != "last digit"}


@pytest.mark.parametrize("name", [name for name in METERS if "temp" in MODELS[name].functions])
def test_every_sensor_is_taken_and_read_in_celsius(name):
    for kind in describe(MODELS[name])["sensors"]:
        with direct(Twin(name, value=-12.5, noise=0), function="temp", sensor=f"{kind},0.2 K") as meter:
            assert (meter.read().value, meter.settings.extra["sensor"]) == (-12.5, f"{kind},0.2 K")
            assert "unknown" not in meter.settings.extra


def test_a_meter_that_was_left_in_fahrenheit_is_put_back():
    twin = Twin("owon-xdm1041", value=20, noise=0)
    meter = direct(twin, function="temp")
    meter.link.write(b"CONF:TEMP:RTD KITS90;:TEMP:RTD:UNIT F;:MEAS1?\n")
    assert float(meter.link.discard()) == 68
    with meter:
        assert meter.read().value == 20


# The tolerances that tables of IEC 60751 and IEC 60584-1 print at these temperatures.
@pytest.mark.parametrize(
    ("sensor", "celsius", "limit"),
    [
        ("pt100,AA", 100, 0.27),
        ("pt100,A", -100, 0.35),
        ("PT100, class B", 200, 1.3),
        ("type-k,1", 200, 1.5),
        ("type-k,1", 1000, 4.0),
        ("type-k,2", 600, 4.5),
        ("type-t,1", 300, 1.2),
        ("thermistor,0.2 K", 25, 0.2),
    ],
)
def test_the_probes_limit_is_a_term(store, sensor, celsius, limit):
    result = recorded(store, "keysight-34465a", celsius, function="temp", sensor=sensor)
    assert limits(result) == {"probe": pytest.approx(limit)}


def test_the_probe_stands_beside_the_meter_and_outlasts_a_written_limit(store):
    asked = {"function": "temp", "sensor": "pt100,A"}
    result = recorded(store, "keysight-34461a", 100, **asked)
    assert limits(result) == pytest.approx({"Keysight 34461A": 0.05, "probe": 0.35})
    assert result.type_b.u == pytest.approx(((0.05 / 2) ** 2 + 0.35**2 / 3) ** 0.5)  # the meter's is for k = 2
    written = recorded(store, "keysight-34461a", 100, {"accuracy": "0.02 K"}, **asked)
    assert limits(written) == pytest.approx({"accuracy": 0.02, "probe": 0.35})


def test_what_was_assumed_of_a_probe_is_said_and_is_in_the_limit(store):
    guessed = recorded(store, "keithley-2000", 100, function="temp")
    assert limits(guessed) == {"probe": 2.5 + 5}
    assert any("taken to be a type-k of class 2" in warning.message for warning in guessed.warnings)
    assert limits(recorded(store, "keithley-2000", 100, function="temp", sensor="type-k,1", junction=0)) == {
        "probe": 1.5
    }


@pytest.mark.parametrize(("celsius", "words"), [(-150, "holds only from -100 °C"), (500, "reaches only to 450")])
def test_a_class_promises_nothing_outside_its_span(store, celsius, words):
    result = recorded(store, "keysight-34461a", celsius, function="temp", sensor="pt100,A")
    assert any(words in warning.message for warning in result.warnings)


@pytest.mark.parametrize(
    ("function", "value", "rate", "percent"),
    [
        ("freq", 50, None, 0.03),
        ("freq", 10_000, None, 0.01),
        ("freq", 50, "medium", 0.03 + 0.06),
        ("period", 0.02, None, 0.03),
        ("period", 0.01, None, 0.03),  # on the edge between two bands
    ],
)
def test_a_frequency_picks_its_own_band(store, function, value, rate, percent):
    result = recorded(store, "keysight-34461a", value, function=function, rate=rate)
    assert result.type_b.limit == pytest.approx(value * percent / 100)
    assert "frequency-assumed" not in {warning.code for warning in result.warnings}


@pytest.mark.parametrize("function", ["freq", "period"])
def test_no_signal_is_no_reading_of_zero(function):
    with direct(Twin("keysight-34461a", value=0, noise=0), function=function, burst=True) as meter:
        assert meter.read().flags == Flag.INVALID
        assert (next(meter.burst(3)).flags & Flag.INVALID).all()


def test_a_function_chosen_at_the_panel_brings_its_own_gate_time():
    twin = Twin("keysight-34461a", noise=0)
    with direct(twin) as meter:
        twin.set(function="freq")
        with pytest.raises(FunctionChanged):
            meter.read()
        assert (meter.settings.unit, meter.settings.extra["rate"], meter.read().value) == ("Hz", "medium", 1000)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--function freq --range 10", "no range to choose for freq"),
        ("--sensor pt100", "Give --function temp"),
        ("--function temp --sensor pt10", "There is no sensor 'pt10'"),
        ("--function temp --sensor type-k", "takes no type-k. Choose from pt100"),
        ("--function temp --sensor thermistor", "its limit in K"),
        ("--function temp --sensor pt100,2", "its class (AA, A, B, C) or its limit in K"),
        ("--function temp --junction 0", "Leave out --junction"),
        ("--function acv --no-autozero", "no autozero setting for acv"),
        ("--input-resistance 1G", "Choose from 10M, high"),
        ("--offset-compensation", "Leave out --offset-compensation"),
        ("--trigger bus --burst", "Leave out --trigger or --burst"),
        ("--delay -1", "from 0 to 3600"),
    ],
)
def test_a_setting_that_cannot_be_met_is_explained(cli, flags, words):
    assert words in " ".join(cli(f"record sim:keysight-34461a --count 1 {flags}", status=2).err.split())
