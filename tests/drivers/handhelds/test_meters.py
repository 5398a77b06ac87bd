import math
from itertools import pairwise

import pytest

from daq_drivers.errors import (
    BadReply,
    CommandError,
    DifferentInstrument,
    FunctionChanged,
    InputError,
    ReplyTimeout,
)
from daq_drivers.instrument import Instrument
from daq_drivers.protocols import framed
from daq_drivers.readings import NOT_OBSERVED, Flag
from daq_drivers.settings import Request
from daq_sim import Twin
from tests.drivers.rig import connected
from tests.drivers.wire import SHORT, SILENCE, Direct, kinds, opened, values

UT61E = "uni-t-ut61e"
OHMS = b"007051300020\r\n"
ID_289 = (b"ID\r", b"0\rFLUKE 289,V1.00,95081087\r")
ID_189 = (b"ID\r", b"0\rFLUKE 189,V2.02,0081234567\r")


def volts(counts, code=0, signs="000:0"):
    return f"{code}{counts:05d};{signs}\r\n".encode()


def qdda(value, stamp):
    reading = f"{value},VDC,0,4,5,NORMAL,NONE,{stamp}"
    return b"QDDA\r", f"0\rV_DC,NONE,AUTO,VDC,5,0,OFF,0.000,0,2,LIVE,{reading},PRIMARY,{reading}\r".encode()


def limit(meter, reading):
    [row] = [row for row in meter.accuracy()["rows"] if row["range"] == reading.range]
    assert row["resolution"] == reading.resolution
    return abs(reading.value) * row["pct_reading"] / 100 + row["counts"] * row["resolution"]


@pytest.mark.parametrize(
    ("model", "frame", "expected"),
    [
        (UT61E, volts(18174), (1.8174, 2.2, 0, 1e-4)),
        (UT61E, volts(2301, code=3), (230.1, 1000, 0, 0.1)),
        (UT61E, volts(3055, code=4), (0.03055, 0.22, 0, 1e-5)),
        (UT61E, b"001234000080\r\n", (1.234, 10, 0, 1e-3)),
        (UT61E, b"105786=000:0\r\n", (578.6e-6, 2200e-6, 0, 1e-7)),
        (UT61E, OHMS, (70.51, 220, 0, 0.01)),
        ("uni-t-ut60a", bytes.fromhex("17273D42576B7F839FA0B0C0D4E8"), (4.99, 40, 0, 0.01)),
    ],
)
def test_a_reading_carries_the_range_and_step_of_its_row_in_the_table(model, frame, expected):
    meter = opened(model, frame)
    reading = meter.read()
    assert reading == expected
    assert limit(meter, reading) > 0
    assert not any(row["verified"] for row in meter.accuracy()["rows"])


def test_a_model_does_not_borrow_the_table_of_another_with_the_same_chip():
    table = opened("voltcraft-vc820", bytes.fromhex("17273D42576B7F839FA0B0C0D4E8")).accuracy()
    assert table["rows"] == []
    assert "--accuracy" in table["caveats"][0]


def test_held_extreme_and_overloaded_values_are_not_observations_and_each_mode_warns_once():
    signs = ["000:2", "080:0", "004:0", "100:0", "020:0", "200:0", "200:0"]
    meter = opened(UT61E, *(volts(10000, signs=each) for each in signs))
    readings = [meter.read() for _ in signs]
    assert [bool(reading.flags & NOT_OBSERVED) for reading in readings] == [True] * 4 + [False] * 3
    assert math.isnan(readings[3].value)
    assert [reading.flags for reading in readings[4:6]] == [Flag.RELATIVE, Flag.LOW_BATTERY]
    assert kinds(meter) == ["warning"] * 3


def test_a_turned_dial_ends_the_function_and_loses_no_reading():
    meter = opened(UT61E, volts(1), OHMS, OHMS.replace(b"7051", b"7052"))
    assert values(meter, 1) == [0.0001]
    with pytest.raises(FunctionChanged):
        meter.read()
    assert (meter.settings.function, meter.settings.unit, meter.accuracy()["unit"]) == ("res2", "ohm", "ohm")
    assert values(meter, 2) == [70.51, 70.52]


def test_one_frame_of_another_function_does_not_end_the_series():
    meter = opened(UT61E, volts(1), OHMS, volts(2))
    assert values(meter, 2) == [0.0001, 0.0002]
    assert kinds(meter) == ["gap"]


def test_a_dial_on_the_wrong_function_is_refused():
    with pytest.raises(InputError, match=r"dial is on resistance \(res2\), not dcv"):
        opened(UT61E, OHMS, function="dcv")


def test_a_range_that_cannot_be_set_is_a_warning():
    assert kinds(opened(UT61E, volts(1), range=22)) == ["warning"]
    assert kinds(opened(UT61E, volts(1), range=2.2)) == []


def test_garbage_is_a_gap_in_mid_stream_but_not_before_the_first_frame():
    meter = opened(UT61E, volts(9)[5:], volts(1), volts(9)[:7], volts(2))
    assert (values(meter, 1), kinds(meter)) == ([0.0001], [])
    assert (values(meter, 1), kinds(meter)) == ([0.0002], ["gap"])


def test_the_head_of_one_frame_is_not_spliced_to_the_tail_of_another():
    meter = opened(UT61E, volts(1), volts(19999)[:3], SILENCE, volts(20000)[3:], volts(2))
    assert values(meter, 2) == [0.0001, 0.0002]


def test_pieces_that_join_into_a_frame_on_another_range_are_dropped():
    meter = opened(UT61E, volts(11111), volts(11111)[:5] + volts(11112)[3:], volts(11113))
    assert values(meter, 2) == [1.1111, 1.1113]
    assert kinds(meter) == ["gap"]


def test_a_fresh_reading_drops_the_queue():
    meter = opened(UT61E, volts(1) + volts(2), volts(4))
    meter.link.queued = volts(3)
    assert meter.read_fresh().value == 0.0004
    assert kinds(meter) == []


def test_frames_that_queued_while_nobody_read_do_not_pass_for_the_present(monkeypatch):
    meter = opened(UT61E, volts(1), volts(3))
    meter.read()
    meter.link.queued = volts(2)
    monkeypatch.setattr(framed, "BACKLOG", -1)
    assert (values(meter, 1), kinds(meter)) == ([0.0003], ["gap"])


def test_metex_transcript_is_paced_and_keeps_a_minimum_in_its_series():
    replies = [b"DC  0.001   V\r", b"DC -0.842   V\r", b"MN -0.900   V\r"]
    meter = opened("metex-me-31", dialogue=[(b"D", reply) for reply in replies])
    assert meter.read().value == -0.842
    assert meter.read().flags == Flag.HOLD
    assert all(later - earlier >= 0.499 for earlier, later in pairwise(meter.link.asked_at))
    assert not meter.link.dialogue


def test_fluke_289_transcript_counts_each_display_update_once():
    meter = opened("fluke-289", dialogue=[ID_289, qdda(1, 1.0), qdda(4.7, 1.2), qdda(4.7, 1.2), qdda(4.7, 1.4)])
    assert meter.identity.serial_number == "95081087"
    first, second = meter.read(), meter.read()
    assert first == second == (4.7, 5, 0, 1e-4)
    assert limit(meter, first) == pytest.approx(1.375e-3)  # 0.025 % + 2 counts
    meter.close()
    assert not meter.link.dialogue


def test_a_fluke_display_that_stands_still_is_held():
    meter = opened("fluke-289", dialogue=[ID_289] + [qdda(1, 1.0)] * 40, timeout=SHORT)
    assert [meter.read().flags for _ in range(2)] == [0, Flag.HOLD]


def test_a_fluke_that_refuses_qdda_is_read_with_qm_and_a_warning():
    qm = (b"QM\r", b"0\r9.323E0,VDC,NORMAL,NONE\r")
    meter = opened("fluke-289", dialogue=[ID_289, (b"QDDA\r", b"1\r"), (b"QDDA\r", b"1\r"), qm, qm])
    assert meter.read() == (9.323, 50, 0, 1e-3)
    assert kinds(meter) == ["warning"]


def test_fluke_189_transcript_passes_over_a_dial_between_positions():
    replies = [b"QM,----", b"QM,+47.650 KOhms", b"QM,+47.660 KOhms"]
    meter = opened("fluke-189", dialogue=[ID_189] + [(b"QM\r", b"0\r" + reply + b"\r") for reply in replies])
    assert meter.read() == (47660, 50e3, 0, 1)
    assert not meter.link.dialogue


def test_a_refusal_is_an_error_and_another_meter_is_noticed_afterwards():
    other = (b"ID\r", b"0\rFLUKE 289,V1.00,11112222\r")
    meter = opened("fluke-289", dialogue=[ID_289, qdda(1, 1.0), (b"QDDA\r", b"5\r"), other])
    with pytest.raises(CommandError, match="no data"):
        meter.read()
    with pytest.raises(DifferentInstrument):
        meter.read()


class TestFieldFaults:
    def test_the_parity_bit_arrives_inside_the_data(self):
        frame = bytes(byte | (byte.bit_count() + 1) % 2 << 7 for byte in volts(18174))
        assert frame.endswith(b"\x0d\x8a")
        assert values(opened(UT61E, frame), 1) == [1.8174]

    def test_wrong_data_through_the_optical_cable_differs_from_no_data(self):
        with pytest.raises(BadReply, match=r"sent 28 bytes .* no valid frame .* --serial \(now 19200,7O1\)"):
            opened(UT61E, b"\x18\x66\x7e\x06" * 7, timeout=SHORT)
        with pytest.raises(ReplyTimeout, match="sent no reading"):
            opened(UT61E, timeout=SHORT)

    def test_readable_only_with_the_wrong_parity(self):
        assert str(opened(UT61E, volts(1), serial="19200,7N1").link.opened_with) == "19200,7N1"

    def test_manual_line_setup_and_delayed_output(self):
        meter = opened(UT61E, volts(1), volts(2), volts(3))
        assert (values(meter, 1), len(meter.link.stream)) == ([0.0001], 2)
        meter.link.opened_with = None
        meter.reopen()
        line = meter.link.opened_with
        assert (str(line), line.dtr, line.rts) == ("19200,7O1", True, False)

    def test_zero_is_not_thrown_away(self):
        assert opened("fluke-289", dialogue=[ID_289, qdda(0, 1.0), qdda(0, 1.2)]).read() == (0, 5, 0, 1e-4)
        assert opened(UT61E, volts(0)).read() == (0, 2.2, 0, 1e-4)

    def test_a_garbled_identity_differs_from_a_meter_that_is_off(self):
        with pytest.raises(BadReply, match="DLTJD"):
            opened("fluke-289", dialogue=[(b"ID\r", b"0\x08DLTJD 289,V1.00")], timeout=SHORT)
        with pytest.raises(ReplyTimeout, match="meter is on"):
            opened("fluke-289", dialogue=[(b"ID\r",)], timeout=SHORT)

    def test_random_short_replies_are_read_to_their_end_and_leftovers_dropped(self):
        request, reply = qdda(1.2345, 2.0)
        meter = opened("fluke-289", dialogue=[ID_289, qdda(1, 1.0), (request, reply[:1], reply[1:50], reply[50:])])
        meter.link.queued = qdda(9, 1.5)[1]
        assert values(meter, 1) == [1.2345]


@pytest.mark.parametrize("model", ["fluke-187", "fluke-189", "fluke-89-iv"])
def test_open_leads_are_an_overload_in_either_spelling(model):
    with connected(Twin(model, function="res2", value=1e12)) as meter:
        assert (meter.settings.function, meter.read().flags) == ("res2", Flag.OVERLOAD)


def test_a_fluke_may_echo_and_pad():
    qm = (b"QM\r", b"QM\r0\r\n\0QM,+1.2345 V DC  \r\n\0")
    meter = opened("fluke-189", dialogue=[ID_189, qm, qm, qm])
    assert (values(meter, 2), kinds(meter)) == ([1.2345] * 2, [])


def test_the_fluke_289_has_the_test_limit_of_its_calibration_manual_at_500_kilohms():
    with connected(Twin("fluke-289", function="res2", value=500e3, noise=0, range=500e3)) as meter:
        assert limit(meter, meter.read()) == pytest.approx(270)


def test_a_real_step_to_another_range_is_kept_even_for_one_frame():
    meter = opened(UT61E, volts(18174), volts(18175), volts(4500, code=1), volts(18174))
    assert (values(meter, 4), kinds(meter)) == ([1.8174, 1.8175, 4.5, 1.8174], [])


def fs9922(text):
    return bytes.fromhex(text + "0d0a")


def test_a_frame_sent_while_the_dial_turns_enters_no_series():
    """Real frames of an OWON B35T, whose chip is the UT61C's."""
    millivolts, turning = fs9922("2b323734362034310040801b"), fs9922("2b3234373420303000008018")
    turning_to_ohms, overload = fs9922("2d3030353120302000002000"), fs9922("2b3f303a3f2031210020203d")
    meter = opened("uni-t-ut61c", turning, millivolts, turning, millivolts, turning_to_ohms, overload, overload)
    assert values(meter, 2) == [0.2746] * 2
    with pytest.raises(FunctionChanged):
        meter.read()
    assert values(meter, 2) == [None, None]


@pytest.mark.parametrize(("model", "noise"), [("fluke-189", 0.02), ("fluke-189", 1), ("generic-line", 1)])
def test_noise_that_changes_sign_width_and_range_loses_no_reading(model, noise):
    twin = Twin(model, value=0, noise=noise, seed=3)
    with Instrument(Direct(twin), Request(model=model)) as meter:
        found = values(meter, 150)
        assert kinds(meter) == []
    start = twin.sent.index(found[0])
    assert found == pytest.approx(twin.sent[start : start + 150])
