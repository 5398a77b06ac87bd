"""Several channels of one scanner or multiplexer, each in its own thread."""

from contextlib import ExitStack

import pytest

import daq
from daq_drivers.errors import BadReply, CommandError, InputError, InstrumentError
from daq_drivers.links.base import Link
from daq_drivers.readings import NOT_OBSERVED
from daq_sim import SimError, Twin, serve_prologix, serve_pty, serve_tcp, serve_vxi11
from tests.commands import wait_until
from tests.drivers.rig import for_each, needs_pty, persistently

SCANNERS = ["hp-34970a", "keysight-34972a", "keysight-daq970a", "keithley-2700", "keithley-daq6510"]
ONE_OF_EACH = ["hp-34970a", "keithley-2700", "keithley-daq6510"]
# A signal that rises by whole counts tells both its channel and its turn.
WIRING = {
    101: ({"value": 1, "drift": 0.001}, {"range": 10, "nplc": 10}),
    102: ({"value": 20, "drift": 0.01}, {"function": "temp", "sensor": "pt100,A"}),
    103: ({"value": 3000, "drift": 1}, {"function": "res2", "range": 10e3}),
    104: ({"value": 4, "drift": 0.001}, {"range": 100, "nplc": 2, "autozero": False}),
}


@pytest.fixture(autouse=True)
def _unpaced(monkeypatch):
    pause = Link.pause
    monkeypatch.setattr(Link, "pause", lambda link, seconds: pause(link, min(seconds, 0.0005)))


def wired(model, channels=WIRING, **options):
    mainframe = Twin(model, **options)
    return mainframe, {n: mainframe.plug(Twin(model, channel=n, noise=0, **WIRING[n][0])) for n in channels}


def connect_all(stack, address, channels, **asked):
    def connect(n):
        return persistently(lambda: daq.connect(address, channel=n, **WIRING[n][1], **asked))

    return {n: stack.enter_context(connect(n)) for n in channels}


@pytest.mark.parametrize("model", SCANNERS)
def test_each_channel_has_its_own_function_and_settings(model):
    mainframe, inputs = wired(model)
    with serve_tcp(mainframe) as served:
        with ExitStack() as stack:
            meters = connect_all(stack, served.address, inputs)

            def check(n):
                signal = WIRING[n][0]
                values = [meters[n].read().value for _ in range(4)]
                assert values == pytest.approx([signal["value"] + signal["drift"] * i for i in range(4)], abs=1e-9)
                assert values == inputs[n].sent
                assert (meters[n].model.id, meters[n].settings.extra["channel"]) == (model, n)

            for_each(inputs, check)
            assert [meters[n].settings.unit for n in inputs] == ["V", "degC", "ohm", "V"]
            assert [meters[n].settings.extra["autozero"] for n in (101, 104)] == [True, False]
            meters.pop(101).close()
            assert "SYST:LOC" not in mainframe.commands
        assert mainframe.commands.count("*RST") == 1
        wait_until(lambda: mainframe.commands[-1] in ("SYST:LOC", "ROUT:OPEN:ALL"))


@pytest.mark.parametrize("serve", [serve_tcp, serve_vxi11, serve_prologix, pytest.param(serve_pty, marks=needs_pty)])
def test_no_fault_puts_a_reading_into_another_series_or_takes_it_with_other_settings(serve):
    def check_model(model):
        kinds = ("late", "silence", "half", "power-cycle", "drop", "garbage")
        faults = [f"{kind}@{3 * place + 2}" for place, kind in enumerate(kinds)]
        mainframe, inputs = wired(model, (101, 102, 104), late=0.45, reboot=0.05, fault=faults)
        with serve(mainframe) as served, ExitStack() as stack:
            meters = connect_all(stack, served.address, inputs, model=model, timeout=0.3, backend=None)

            def check(n):
                for _ in range(6):
                    reading = persistently(meters[n].read)
                    assert not reading.flags & NOT_OBSERVED
                    assert reading.value == inputs[n].sent[-1]
                    assert n == 102 or reading.range == WIRING[n][1]["range"]

            for_each(inputs, check)
        assert mainframe._engine._faults.next_at > 100

    for_each(ONE_OF_EACH, check_model)


@pytest.mark.parametrize("model", ONE_OF_EACH)
def test_a_restart_that_nobody_saw_gives_no_reading_at_the_starting_settings(model):
    mainframe, inputs = wired(model, (101, 104))
    with ExitStack() as stack:
        meters = {
            n: stack.enter_context(daq.connect(inputs[n], channel=n, timeout=0.3, **WIRING[n][1])) for n in inputs
        }
        mainframe._instrument.power_on()
        for n in inputs:
            reading = persistently(meters[n].read)
            assert (reading.value, reading.range) == (inputs[n].sent[-1], WIRING[n][1]["range"])


def test_a_reply_that_names_another_channel_is_no_reading():
    twin = Twin("hp-34970a")
    with daq.connect(twin, channel=101) as meter, pytest.raises(BadReply, match="a reading of channel 102"):
        line = twin._instrument.line
        twin._instrument.line = lambda text: line(text.replace(",101", ",102"))
        meter.read()


def test_a_2700_opens_the_last_channel_before_it_measures_resistance():
    mainframe, inputs = wired("keithley-2700", (101, 103))
    with ExitStack() as stack:
        meters = {n: stack.enter_context(daq.connect(inputs[n], channel=n, **WIRING[n][1])) for n in inputs}
        for n in (101, 103, 101, 103):
            meters[n].read()
    switching = [command for command in mainframe.commands if command.startswith(("ROUT", "FUNC '"))]
    assert all(switching[at - 1] == "ROUT:OPEN:ALL" for at, command in enumerate(switching) if "FUNC" in command)


@pytest.mark.parametrize(
    ("second", "words"),
    [
        ({"channel": 102}, "Channel 102 .* is in use"),
        ({"channel": 112}, "Channel 112 .* sense pair"),
        ({"channel": 113, "function": "res4"}, "Use 101 to 110"),
        ({"channel": 105, "function": "dci"}, "takes no current"),
        ({"channel": 301}, "slot 3 is empty"),
        ({"channel": 5}, "no channel 5"),
        ({"channel": 123}, "-222"),
    ],
)
def test_a_channel_that_cannot_be_had_is_refused_and_disturbs_no_other(second, words):
    twin = Twin("hp-34970a", value=21.5, noise=0)
    with daq.connect(twin, channel=102, function="temp", sensor="pt100") as first:
        with pytest.raises((InputError, InstrumentError), match=words):
            daq.connect(twin, **second)
        assert first.read().value == 21.5


@pytest.mark.parametrize("model", ["keithley-2700", "keithley-daq6510"])
def test_the_terminals_switch_must_suit_the_channel(model):
    with pytest.raises(CommandError, match="not on its rear inputs"):
        daq.connect(Twin(model), channel=101)
    with pytest.raises(CommandError, match=r"not on its front inputs\. Give --channel"):
        daq.connect(Twin(model, rear=1))


def test_the_34970a_has_the_data_sheets_example_and_its_successor_no_borrowed_limit(store):
    """10 V on the 10 V range after a year: 0.0035 % of the reading and 0.0005 % of the range."""
    for model, limit in (("hp-34970a", 400e-6), ("keysight-34972a", 400e-6), ("keysight-daq970a", None)):
        with daq.connect(f"sim:{model},value=10,noise=0", channel=205, range=10) as meter:
            rows = [row for row in meter.accuracy()["rows"] if (row["range"], row["interval"]) == (10, "1y")]
        assert [(row["pct_reading"] + row["pct_range"]) / 10 for row in rows] == pytest.approx([limit] if limit else [])


def test_the_34970a_twin_follows_the_command_reference():
    from tests.sim.wire import Wire

    wire = Wire("hp-34970a", value=2.5, noise=0)
    for command in ("FORM:READ:CHAN ON", "CONF:VOLT:DC 10,(@113,103)"):
        wire.send(command)
    assert wire.ask("ROUT:SCAN?") == "#210(@103,113)"
    assert wire.ask("READ?") == "+2.50000000E+00,+2.50000000E+00"
    wire.send("FORM:READ:UNIT ON;CHAN ON")
    assert wire.ask("READ?") == "+2.50000000E+00 VDC,103,+2.50000000E+00 VDC,113"


@pytest.mark.parametrize("model", ["mitutoyo-dmx-8", "mitutoyo-mux-10", "generic-mux-mw"])
def test_the_inputs_of_a_multiplexer_are_polled_in_turn_through_faults(model):
    mainframe = Twin(model, late=0.3, reboot=0.05, fault=["late@3", "half@8", "drop@12"])
    tools = {n: mainframe.plug(Twin(model, channel=n, value=10 * n, drift=0.01, noise=0)) for n in (1, 2, 4)}
    with serve_tcp(mainframe) as served, ExitStack() as stack:
        gauges = {
            n: stack.enter_context(daq.connect(served.address, model=model, channel=n, timeout=0.2)) for n in tools
        }

        def check(n):
            for _ in range(5):
                assert persistently(gauges[n].read).value == tools[n].sent[-1]
            assert not any("passed over" in notice.message for notice in gauges[n].take_notices())

        for_each(tools, check)


@needs_pty
def test_every_press_of_twenty_transmitters_reaches_its_own_series():
    receiver = Twin("mitutoyo-u-wave")
    tools = {n: receiver.plug(Twin(receiver.model, channel=n, value=n, drift=0.01, noise=0, push=0)) for n in range(21)}
    with serve_pty(receiver) as served, ExitStack() as stack:
        gauges = {
            n: stack.enter_context(daq.connect(served.address, model=receiver.model, channel=n)) for n in range(20)
        }
        for n in [20, *gauges, *reversed(gauges), *gauges]:
            tools[n].press()

        def check(n):
            assert [gauges[n].read().value for _ in range(3)] == pytest.approx([n, n + 0.01, n + 0.02])
            assert ["channel 20 are passed over" in notice.message for notice in gauges[n].take_notices()] == [True]

        for_each(gauges, check)


def test_a_channel_that_waits_for_its_button_holds_up_none_that_is_polled():
    mainframe = Twin("mitutoyo-dmx-8")
    polled, pushed = (mainframe.plug(Twin(mainframe.model, channel=n, value=n, noise=0, push=0)) for n in (1, 2))
    with daq.connect(polled, channel=1) as one, daq.connect(pushed, channel=2, push=True) as two:

        def check(n):
            if n == 1:
                assert [one.read().value for _ in range(3)] == [1] * 3
                pushed.press()
                assert one.read().value == 1
            else:
                assert two.read().value == 2

        for_each([2, 1], check)


def test_only_a_twin_of_the_same_model_with_a_channel_is_plugged_in():
    for twin in (Twin("hp-34970a"), Twin("keithley-2700", channel=101)):
        with pytest.raises(SimError, match="with a channel"):
            Twin("hp-34970a").plug(twin)
