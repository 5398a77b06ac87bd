"""The meters on USB HID and Bluetooth, and Keysight's, against real frames and transcripts."""

import math
from decimal import Decimal

import pytest

from daq_drivers.errors import BadReply, FunctionChanged, InputError
from daq_drivers.instrument import Instrument
from daq_drivers.protocols.gauges import frames, sylvac_ble
from daq_drivers.protocols.handhelds import aneng, brymen, fs9922, owon_ble, ut61_plus, ut71, ut181a
from daq_drivers.readings import Flag
from daq_drivers.settings import Request
from daq_sim import Twin
from tests.drivers.wire import SHORT, Direct, assert_found_in_any_stream, decode, kinds, opened, real_frames, values

GRAMMARS = {
    "ut61eplus": ut61_plus.grammar(ut61_plus.MODES["ut61"]),
    "ut60bt": ut61_plus.grammar(ut61_plus.MODES["ut60bt"]),
    "ut71": ut71.grammar(40000),
    "ut181a": ut181a.GRAMMAR,
    "bm86x": brymen.grammar(0x86),
    "bm52x": brymen.grammar(0x52),
    "bm82x": brymen.grammar(0x82),
    "bm25x": brymen.BM25X,
    "owon_ble": owon_ble.grammar(None),
    "fs9922": fs9922.grammar(user_bit_is_diode=False),
    "bdm11": aneng.GRAMMAR,
    "bdm10": aneng.GRAMMAR,
}
FLAGS = {
    "overload": Flag.OVERLOAD,
    "rel": Flag.RELATIVE,
    "low_battery": Flag.LOW_BATTERY,
    **dict.fromkeys(("underload", "not_a_reading"), Flag.INVALID),
    **dict.fromkeys(("hold", "max", "min", "peak_max", "peak_min", "max_minus_min"), Flag.HOLD),
}
NAME, READ, STREAM = (bytes.fromhex(text) for text in ("abcd035f01da", "abcd035e01d9", "abcd035d01d8"))
NAMED = (NAME, bytes.fromhex("abcd04ff00027b abcd0855543631452b0300"))


def big(payload):
    head = b"\xab\xcd" + bytes([len(payload) + 2]) + payload
    return head + sum(head).to_bytes(2, "big")


def little(payload):
    body = (len(payload) + 2).to_bytes(2, "little") + payload
    return b"\xab\xcd" + body + sum(body).to_bytes(2, "little")


def readings(folder, protocol):
    for frame, value, unit, words in real_frames(folder, protocol, "frames-2.csv"):
        if not any(word == "ack" or word.startswith("name=") for word in words):
            wrap = bytes if "payload_only" not in words else little if protocol == "ut181a" else big
            yield wrap(frame), value, unit, words


@pytest.mark.parametrize("protocol", GRAMMARS)
def test_real_frames_give_their_value_unit_function_and_flags(outside_data, protocol):
    for frame, value, unit, words in readings(outside_data, protocol):
        [shown] = decode(GRAMMARS[protocol], frame)
        assert shown.value == (Decimal(value) if value else None), frame.hex()
        assert (shown.dial.unit if shown.dial else "") == unit, frame.hex()
        assert shown.flags == sum({FLAGS[word] for word in words if word in FLAGS}), frame.hex()
        assert shown.unsure or "dial_turning" not in words
        if named := next((name for name in ("diode", "continuity") if name in words), None):
            assert shown.dial.function == named, frame.hex()
        elif unit in ("V", "A"):
            coupling = "ac" * ("ac" in words) + "dc" * ("dc" in words)
            assert shown.dial.function.partition("-")[0] == coupling + {"V": "v", "A": "i"}[unit], frame.hex()


@pytest.mark.parametrize("protocol", ["ut61eplus", "ut181a", "bm25x", "bdm10"])
def test_real_frames_are_found_in_any_stream(outside_data, protocol):
    assert_found_in_any_stream(GRAMMARS[protocol], [row[0] for row in readings(outside_data, protocol)])


def test_real_names_and_sylvacs_examples(outside_data):
    for frame, _, _, words in real_frames(outside_data, "ut61eplus", "frames-2.csv"):
        names = [word.removeprefix("name=") for word in words if word.startswith("name=")]
        assert [identity.model for identity in decode(ut61_plus.NAME, frame)] == names
    for settings in ("0012", "1200"):
        for frame, metres, *_ in real_frames(outside_data, "sylvac_sds", "frames-2.csv"):
            [found] = decode(sylvac_ble.SIMPLE, frame + bytes.fromhex("10f70127010000" + settings))
            assert found[:2] == (Decimal(metres) * 1000, "mm") if metres else found.flags == Flag.INVALID
    [(frame, metres, *_)] = real_frames(outside_data, "sylvac_sms", "frames-2.csv")
    assert decode(frames.OPTO_RS, frame)[0].number == Decimal(metres) * 1000


@pytest.mark.parametrize(("settings", "flags"), [("0112", Flag.HOLD), ("0052", Flag.INVALID)])
def test_a_sylvac_extreme_or_angle_is_no_length(settings, flags):
    assert decode(sylvac_ble.SIMPLE, bytes.fromhex("a0063a01 10f70127010000" + settings))[0].flags == flags


def plus(mode, index, text, last="000"):
    return READ, big(bytes([mode]) + f"{index}{text:>7}\0\0{last}".encode())


@pytest.mark.parametrize(("function", "value"), [(None, 1.5), ("dcv", 1.5), ("acv", 0.075)])
def test_one_half_of_an_ac_dc_pair_never_enters_the_others_series(function, value):
    twin = Twin("uni-t-ut61e-plus", function="acdcv", value=1.5, noise=0)
    with Instrument(Direct(twin), Request(model=twin.model, function=function)) as meter:
        assert (values(meter, 5), kinds(meter)) == ([value] * 5, ["warning"])
        assert "part of AC+DC" in meter.settings.quantity
        assert meter.accuracy()["rows"] == []


def test_old_digits_under_a_new_dial_position_enter_no_series():
    volts, stale_millivolts, millivolts = plus(2, 0, "1.6109"), plus(3, 0, "161.09"), plus(3, 0, "12.48")
    stale_ohms, ohms = plus(6, 0, "12.48"), plus(6, 0, "80.45")
    dialogue = [NAMED, volts, volts, stale_millivolts, millivolts, stale_ohms, ohms]
    meter = opened("uni-t-ut61e-plus", dialogue=dialogue)
    meter.link.pause = lambda seconds: None
    assert values(meter, 2) == [1.6109, 0.01248]
    with pytest.raises(FunctionChanged):
        meter.read()
    assert values(meter, 1) == [80.45]


def test_a_ut60bt_that_answers_no_request_is_told_to_stream():
    frame = plus(2, 0, "274.7")[1]
    dialogue = [(NAME, big(b"UT60BT")), (READ,), (READ,), (STREAM, frame, frame)]
    assert values(opened("uni-t-ut60bt", dialogue=dialogue, timeout=SHORT), 2) == [0.2747] * 2


def test_the_ut181a_is_told_only_to_start_and_to_stop():
    twin = Twin("uni-t-ut181a", fault="power-cycle@2", reboot=0, value=1.5, noise=0)
    with Instrument(Direct(twin), Request(model=twin.model)) as meter:
        assert values(meter, 2) == [1.5, 1.5]
        with pytest.raises(TimeoutError):
            meter.read()
        assert meter.read().value == 1.5
    assert twin.commands == ["0501", "0501", "0500"]


def test_more_counts_than_the_display_has_are_not_counted():
    [shown] = decode(owon_ble.grammar(20000), bytes.fromhex("2cf104000d7f"))
    assert (shown.value, shown.flags) == (Decimal("3252.5"), Flag.INVALID)


def test_the_ut71s_fast_mode_keeps_its_range_and_has_a_coarser_step():
    assert opened("uni-t-ut71c", b"1234:1101\r\n").read() == (1.234, 4, 0, 1e-3)


@pytest.mark.parametrize(
    ("model", "asked", "stored"),
    [
        ("uni-t-ut61e", None, "capacitance"),
        ("uni-t-ut61e", "capacitance", "capacitance"),
        ("uni-t-ut61e", "cap", "cap"),
        ("uni-t-ut71c", None, "cap"),
        ("uni-t-ut71c", "capacitance", "capacitance"),
    ],
)
def test_a_function_has_a_short_and_a_long_name(model, asked, stored):
    with Instrument(Direct(Twin(model, function="cap")), Request(model=model, function=asked)) as meter:
        assert meter.settings.function == stored
        assert bool(meter.accuracy()["rows"]) == (model == "uni-t-ut71c")
    with pytest.raises(InputError, match="dial is on capacitance"):
        Instrument(Direct(Twin(model, function="cap")), Request(model=model, function="freq")).open()


@pytest.mark.parametrize(
    "model",
    ["uni-t-ut61e-plus", "uni-t-ut181a", "brymen-bm869s", "brymen-bm525s", "brymen-bm257s", "owon-b41t-plus",
     "aneng-an9002", "zoyi-zt-5b", "keysight-u1232a", "keysight-u1282a", "uni-t-ut71c", "metex-me-31", "fluke-189"],
)  # fmt: skip
def test_each_mode_is_either_flagged_or_named_as_unknown(model):
    modes = {
        "hold": (Flag.HOLD, "hold"),
        "relative": (Flag.RELATIVE, "REL"),
        "low_battery": (Flag.LOW_BATTERY, "battery"),
    }
    for mode, (flag, word) in modes.items():
        if (model, mode) != ("uni-t-ut71c", "hold"):  # then it sends nothing
            with Instrument(Direct(Twin(model, **{mode: True})), Request(model=model)) as meter:
                assert bool(meter.read().flags & flag) != (word in meter.settings.extra.get("unknown", "")), mode


class TestKeysight:
    STATUS = '"000000000110L00000000"'

    def meter(self, model, *displays):
        """Each display is (CONF?, FETC?), and then CONF? again if that has changed."""
        identity = f"*E\r\nAgilent Technologies,{model.upper()},MY52020136,V1.00\r\n"
        dialogue = [(b"\r\n*IDN?\r\n", identity.encode())]
        for setup, value, *later in displays:
            replies = (f'"{setup}"', self.STATUS, value, f'"{later[0] if later else setup}"')
            for query, reply in zip((b"CONF?", b"STAT?", b"FETC?", b"CONF?"), replies, strict=True):
                dialogue.append((query + b"\r\n", reply.encode() + b"\r\n"))
        meter = opened(f"keysight-{model}", dialogue=dialogue)
        meter.link.pause = lambda seconds: None
        return meter

    def test_published_replies(self, outside_data):
        for reply, value, *_ in real_frames(outside_data, "u12xx_fetc", "frames-2.csv"):
            shown = ("TEMP:K CEL", reply.decode().strip())
            assert values(self.meter("u1242c", shown, shown), 1) == [float(value) if value else None]

    def test_a_value_fetched_while_the_dial_turns_is_asked_for_again(self):
        volts = "VOLT:AC +1.000000E+00,+1.000000E-04"
        steady = (volts, "+9.25000000E-03")
        turned = [(volts, "+4.70000000E+03", "RES +1.0E+04"), (volts, "*3\r\n+4.70000000E+03")]
        meter = self.meter("u1241b", steady, *turned, steady)
        assert (meter.settings.function, meter.read()) == ("acv", (0.00925, 1, 0, 1e-4))

    @pytest.mark.parametrize(("telling", "volts"), [("+1.23400000E+02", 0.0005), ("+1.23450000E-01", 0.5)])
    def test_millivolts_count_only_once_their_scale_is_known(self, telling, volts):
        either, telling = ("MV,1,DC", "+5.00000000E-01"), ("MV,1,DC", telling)
        meter = self.meter("u1233a", either, either, telling, either, either)
        assert math.isnan(meter.read().value)
        assert values(meter, 2) == [pytest.approx(0.1234, abs=1e-4), volts]
        assert kinds(meter) == ["warning"]

    def test_a_short_value_is_refused(self):
        with pytest.raises(BadReply, match="FETC"):
            self.meter("u1232a", ("V,1,DC", "+1.2340000E+00"))


@pytest.mark.parametrize(("sensor", "limit"), [("", 3.0), ("--sensor type-k,1", 1.6)])  # IEC 60584-1 at 400 °C
def test_a_temperature_has_its_probes_limit_as_a_term(cli, sensor, limit):
    line = f"record sim:uni-t-ut181a,value=400,noise=0 --function temp {sensor} --accuracy 1 --count 3 --json"
    limits = [term["limit"] for term in cli(line).json["type_b"]["terms"]]
    assert limit in [pytest.approx(each) for each in limits] and 1 in limits
    assert "one temperature" in cli("record sim:uni-t-ut181a --sensor type-k", status=2).err
