import sys
import threading

import bleak
import pytest

import daq
from daq_drivers.errors import InputError, LinkError
from daq_sim import Twin
from tests.commands import wait_until
from tests.drivers.links.stand_ins import Radio, bleak_backends
from tests.drivers.rig import unpaced

ADDRESS = "ble:A6:C0:80:00:00:01"
OWON = "owon-b35t-plus"


@pytest.fixture
def switch_on(monkeypatch):
    radios = []
    client, scanner = bleak_backends(radios)
    monkeypatch.setattr(bleak, "get_platform_client_backend_type", lambda: (client, "stand-in"))
    monkeypatch.setattr(bleak, "get_platform_scanner_backend_type", lambda: (scanner, "stand-in"))
    monkeypatch.setattr("daq_drivers.links.ble._SEARCH", 0.01)

    def add(profile, model, *place, **options):
        radios.append(Radio(profile, Twin(model, **{"value": 1.5, "noise": 0} | options), *place))
        return radios[-1]

    yield add
    assert not any(radio.client for radio in radios), "a device was left connected"
    wait_until(lambda: all(thread.name != "daq-ble" for thread in threading.enumerate()))


@pytest.mark.parametrize(
    ("profile", "model", "asked"),
    [
        ("fff0", OWON, {}),
        ("fff0", "owon-b35t", {}),
        ("fff0", "aneng-an9002", {}),
        ("fff0", "zoyi-zt-5b", {}),
        ("issc", "uni-t-ut60bt", {}),
        ("issc", "uni-t-ut61e-plus", {}),
        ("text", "sylvac-bluetooth", {}),
        ("text", "sylvac-bluetooth", {"push": True}),
        ("simple", "sylvac-bluetooth-simple", {}),
    ],
)
def test_every_reading_arrives_in_its_turn(switch_on, profile, model, asked):
    radio = switch_on(profile, model, drift=0.01)
    with daq.connect(ADDRESS, model=model, **asked) as meter:
        unpaced(meter.link)
        if asked:
            radio.twin.set(**asked)
        values = [meter.read().value for _ in range(4)]
        assert values == pytest.approx([values[0] + 0.01 * step for step in range(4)])
        assert values[0] in (1.5, 1.51)
        assert not meter.take_notices()


def test_a_sylvac_tool_is_asked_for_its_unit(switch_on):
    switch_on("text", "sylvac-bluetooth", "SY289", value=25.4, unit="inch")
    with daq.connect("ble:SY", model="sylvac-bluetooth") as gauge:
        assert (gauge.read().value, gauge.take_notices()) == (25.4, [])


def test_a_ut60bt_needs_no_model_and_keeps_its_own_prefixes_under_another(switch_on):
    switch_on("issc", "uni-t-ut60bt", "UT60BT", value=0.2747)
    for model in (None, "uni-t-ut61e-plus"):
        with daq.connect("ble:ut60bt", model=model) as meter:
            assert unpaced(meter.link) and meter.read().value == 0.2747
            assert meter.accuracy()["rows"] == []


def test_notifications_are_neither_joined_nor_split(switch_on):
    radio = switch_on("fff0", OWON)
    with daq.connect(ADDRESS, model=OWON) as meter:
        nine_volts = bytes.fromhex("22f004008403")
        radio.extra += [nine_volts[:3], nine_volts[3:], nine_volts * 2, b"\0" + nine_volts]
        while not meter.take_notices():
            assert meter.read().value == 1.5
        assert {meter.read().value for _ in range(5)} == {1.5}


def test_a_link_that_drops_is_reconnected_to_the_same_device_and_the_gap_recorded(switch_on, cli):
    radio = switch_on("fff0", OWON, drift=0.001)
    stranger = switch_on("fff0", OWON, "BDM", "A6:C0:80:00:00:02", value=4)
    stranger.in_reach, take = False, radio.port.take

    def dropping(hungry=False):
        if len(radio.twin.sent) == 5 and radio.connections == 1:
            stranger.in_reach = True
            return radio.drop()
        return take(hungry)

    radio.port.take = dropping
    cli(f"record ble:BDM --model {OWON} --count 10 --name cell")
    with daq.Store("daq.db") as store:
        [series] = store.find("cell")
        assert series.values().tolist() == pytest.approx([1.5 + 0.001 * step for step in range(10)])
        assert ["link dropped" in event.message for event in series.events() if event.kind == "gap"] == [True]
    assert (radio.connections, stranger.connections) == (2, 0)


def test_a_name_that_two_devices_have_is_refused_with_their_addresses(switch_on):
    switch_on("fff0", OWON)
    switch_on("fff0", OWON, "BDM", "A6:C0:80:00:00:02")
    for address in ("ble:BDM", "ble:"):
        with pytest.raises(InputError, match=r"ble:A6:C0:80:00:00:01 .* ble:A6:C0:80:00:00:02"):
            daq.connect(address, model=OWON)


@pytest.mark.parametrize(
    ("address", "model", "error", "words"),
    [
        ("ble:UT60BT", "uni-t-ut60bt", LinkError, r"no such device was heard, only ble:A6.*'BDM'"),
        ("ble:11:22:33:44:55:66", OWON, LinkError, "was not found. Switch Bluetooth on"),
        (ADDRESS, "uni-t-ut60bt", InputError, "does not have this model's Bluetooth service"),
        (ADDRESS, None, InputError, "Give --model, one of: aneng-an9002, .*owon-b35t-plus"),
    ],
)
def test_what_cannot_be_reached_is_explained(switch_on, address, model, error, words):
    switch_on("fff0", OWON)
    with pytest.raises(error, match=words):
        daq.connect(address, model=model)


@pytest.mark.parametrize("error", [PermissionError(13, "Permission denied"), bleak.exc.BleakError("No adapters found")])
def test_a_bluetooth_stack_that_refuses_gives_no_traceback(monkeypatch, cli, error):
    def refuse():
        raise error

    monkeypatch.setattr(bleak, "get_platform_client_backend_type", refuse)
    said = " ".join(cli(f"record {ADDRESS} --model {OWON}", status=3).err.split())
    assert error.args[-1] in said


def test_without_bleak_the_error_gives_the_line_that_installs_it(monkeypatch, cli):
    monkeypatch.setitem(sys.modules, "bleak", None)
    assert 'pip install "benchdaq[ble]"' in " ".join(cli(f"record ble:BDM --model {OWON}", status=2).err.split())
