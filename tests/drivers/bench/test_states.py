"""No state of a meter changes a reading unseen: each is set, or read back and stored, or named as unknown."""

from types import SimpleNamespace

import pytest

import daq
from daq_drivers import Flag
from daq_drivers.errors import CommandError, InputError, ReplyTimeout
from daq_drivers.instrument import Instrument
from daq_drivers.settings import Request
from daq_sim import Twin
from tests.drivers.bench.test_damage import Direct
from tests.drivers.rig import BENCH, MODELS, connected, persistently, tamper
from tests.drivers.wire import SHORT

STATES = ("relative", "math", "averaging", "trigger", "terminals", "autozero", "input_resistance")
METERS = [name for name in BENCH if "channels" not in MODELS[name].options]
FLAGGING = ("fluke-45", "fluke-8808a")


@pytest.fixture
def _always_idle(monkeypatch):
    """A hand at the panel needs a pause between readings, which brings a check of the settings."""
    monkeypatch.setattr("daq_drivers.protocols.bench.meter._IDLE", -1)


def direct(name, twin, **asked):
    return Instrument(Direct(twin), Request(model=name, **asked))


@pytest.mark.parametrize("name", BENCH)
def test_every_state_is_stored_or_named_or_not_there(name):
    with direct(name, Twin(name)) as meter:
        extra, caveats = meter.settings.extra, meter.accuracy()["caveats"]
    absent = {key for key, state in MODELS[name].options.get("settings", {}).items() if state == "none"}
    unknown = {word.replace(" ", "_") for word in extra.get("unknown", "").split(", ")}
    assert set(STATES) <= set(extra) | absent | unknown
    assert ("unknown" in extra) == any("could not be set or read" in caveat for caveat in caveats)


@pytest.mark.usefixtures("_always_idle")
@pytest.mark.parametrize("name", [name for name in METERS if name not in ("generic-scpi", "hp-3478a")])
def test_rel_that_was_left_on_or_is_pressed_never_passes_for_the_input(name):
    twin = Twin(name, value=1, noise=0, relative=1)
    with direct(name, twin) as meter:
        if name in FLAGGING:
            assert meter.read().flags == Flag.RELATIVE
            return
        assert meter.read().value == 1
        twin.set(relative=1)
        with pytest.raises(CommandError, match=r"reports (relative|math) "):
            meter.read()
        assert meter.read().value == 1


@pytest.mark.parametrize(
    ("name", "left"),
    [
        ("owon-xdm1041", {"averaging": 1}),
        ("rigol-dm3058", {"averaging": 1}),
        ("rigol-dm3068", {"quirk": "single-trigger"}),
    ],
)
def test_averaging_and_a_single_trigger_are_cleared(name, left):
    with direct(name, Twin(name, value=1, drift=0.1, noise=0, **left)) as meter:
        assert [meter.read().value for _ in range(3)] == [1, 1.1, 1.2]
        assert meter.settings.extra["math"] is False


@pytest.mark.usefixtures("_always_idle")
@pytest.mark.parametrize("name", ["hp-34401a", "keithley-2000", "keithley-dmm6500", "hp-3458a", "hp-3478a"])
def test_the_rear_terminals_never_get_into_a_series_of_the_front_ones(name):
    twin = Twin(name, value=1, noise=0)
    with direct(name, twin) as meter:
        twin.set(rear=1, value=2)
        for _ in range(2):  # also after the settings have been applied again
            with pytest.raises(CommandError, match="terminals rear, not front"):
                meter.read()
        twin.set(rear=0, value=1)
        assert meter.read().value == 1
    with direct(name, Twin(name, rear=1)) as meter:
        assert meter.settings.extra["terminals"] == "rear"


def test_the_terminal_switch_is_watched_while_readings_follow_without_a_pause(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr("daq_drivers.protocols.bench.meter.time", clock)

    def take_ten_cycles(data):
        clock.now += 0.4 * data.startswith(b"+")
        return data

    twin = Twin("hp-34401a", value=1, noise=0)
    with direct("hp-34401a", twin, range=10) as meter:
        tamper(meter.link, take_ten_cycles)
        assert meter.read().value == 1
        twin.set(rear=1)
        with pytest.raises(CommandError, match="terminals rear"):
            meter.read()


def test_a_state_that_the_meter_does_not_report_is_named_in_the_result(store):
    twin = Twin("rigol-dm3068", value=1, noise=0, quirk="no-rate")
    with direct("rigol-dm3068", twin, rate="fast") as meter:
        assert meter.read().value == 1
        assert "rate" not in meter.settings.extra
        assert meter.settings.extra["unknown"] == "autozero, rate"
    with daq.connect("sim:generic-scpi") as meter:
        result = daq.record(meter, store, count=2).analyze()
    assert any("relative, math, averaging" in warning.message for warning in result.warnings)


ASKED = {
    "autozero": ("dcv", [False, True]),
    "input_resistance": ("dcv", ["high", "10M"]),
    "offset_compensation": ("res4", [False, True]),
    "trigger": ("dcv", ["external", "bus"]),
    "delay": ("dcv", [0.0, 0.25]),
}


@pytest.mark.parametrize("name", METERS)
def test_each_setting_is_taken_read_back_and_stored_or_refused_before_any_io(name):
    for setting, (function, values) in ASKED.items():
        for value in values:
            twin = Twin(name, value=1, noise=0)
            try:
                meter = direct(name, twin, function=function, **{setting: value})
            except InputError:
                assert not twin.commands
                continue
            if value == "external":
                twin.set(pulses=1)
            with meter:
                assert (meter.settings.extra[setting], meter.read().value) == (value, 1)


@pytest.mark.parametrize(
    ("name", "asked", "command"),
    [
        ("hp-34401a", {"input_resistance": "high"}, "INP:IMP:AUTO ON"),
        ("keysight-34461a", {"autozero": False}, "VOLT:DC:ZERO:AUTO OFF"),
        ("keithley-dmm6500", {"function": "res4"}, "FRES:OCOM AUTO"),
        ("hp-3458a", {"input_resistance": "10m"}, "FIXEDZ ON"),
        ("fluke-8846a", {"delay": 0.5}, "TRIG:DEL 0.5"),
    ],
)
def test_settings_go_out_as_the_manuals_give_them(name, asked, command):
    with direct(name, twin := Twin(name), **asked):
        assert command in twin.commands


def test_a_setting_that_the_meter_ignores_stops_the_opening():
    link = Direct(Twin("hp-34401a"))
    write = link.write
    link.write = lambda data: None if data.startswith(b"INP:IMP:AUTO ON") else write(data)
    with pytest.raises(CommandError, match="input resistance 10M, not high"):
        Instrument(link, Request(model="hp-34401a", input_resistance="high")).open()


def test_without_a_pulse_an_external_trigger_gives_no_reading():
    twin = Twin("hp-34401a", value=1, noise=0)
    with connected(twin, trigger="external", timeout=SHORT) as meter:
        with pytest.raises(ReplyTimeout):
            meter.read()
        twin.set(pulses=1)
        assert persistently(meter.read).value == 1


def test_autozero_off_adds_the_makers_term(cli):
    result = cli("record sim:keithley-2000,value=10,noise=0 --range 10 --no-autozero --count 1 --json").json
    assert result["type_b"]["limit"] == pytest.approx(350e-6 + 2e-6 * 10 + 5e-6)


def test_a_users_own_commands_stand_and_are_stored(tmp_path):
    path = tmp_path / "ours.toml"
    path.write_text('extends = "hp-34401a"\nname = "Ours"\noptions.setup.dcv = ["ZERO:AUTO OFF", "INP:IMP:AUTO ON"]')
    with direct(str(path), Twin("hp-34401a")) as meter:
        meter.reopen()
        assert (meter.settings.extra["autozero"], meter.settings.extra["input_resistance"]) == (False, "high")
