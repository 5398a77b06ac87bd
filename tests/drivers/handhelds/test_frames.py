from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from daq_drivers.protocols.framing import Framer
from daq_drivers.protocols.gauges import frames, text
from daq_drivers.protocols.handhelds import es51922, fluke_replies, fs9721, fs9922, metex
from daq_drivers.readings import Flag
from tests.drivers.wire import (
    assert_found_in_any_stream,
    assert_no_head_changes_the_next,
    decode,
    real_frames,
)

GRAMMARS = {
    "es51922": es51922.GRAMMAR,
    "fs9721": fs9721.grammar(celsius_bit=0),
    "fs9922": fs9922.grammar(user_bit_is_diode=False),
    "metex14": metex.grammar(displays=1),
    "fluke28x_qm": fluke_replies.QM_28X,
    "fluke18x_qm": fluke_replies.QM_18X,
}
FLAGS = {
    "overload": Flag.OVERLOAD,
    "rel": Flag.RELATIVE,
    "low_battery": Flag.LOW_BATTERY,
    **dict.fromkeys(("underload", "not_a_reading"), Flag.INVALID),
    **dict.fromkeys(("hold", "max", "min", "peak_max", "peak_min"), Flag.HOLD),
}
# The first QDDA example in Fluke's 289/287 Remote Interface Specification.
QDDA = (
    b"0\rMV_AC,NONE,AUTO,VAC,50,-3,OFF,0.000,0,2,LIVE,0.005029,VAC,-3,3,5,NORMAL,NONE,1197308998.282,"
    b"PRIMARY,0.005029,VAC,-3,3,5,NORMAL,NONE,1197308998.282\r"
)


@pytest.mark.parametrize("protocol", GRAMMARS)
def test_real_frames_give_their_value_unit_function_and_flags(outside_data, protocol):
    for frame, value, unit, words in real_frames(outside_data, protocol):
        [shown] = decode(GRAMMARS[protocol], frame)
        assert shown.value == (Decimal(value) if value else None), frame
        assert shown.dial.unit == unit, frame
        assert shown.flags == sum({FLAGS[word] for word in words if word in FLAGS}), frame
        named = {"diode", "continuity", "hfe", "logic"} & {*words}
        if named:
            assert {shown.dial.function} == named, frame
        elif unit in ("V", "A"):
            coupling = "ac" * ("ac" in words) + "dc" * ("dc" in words)
            assert shown.dial.function == coupling + {"V": "v", "A": "i"}[unit], frame


@pytest.mark.parametrize("protocol", GRAMMARS)
def test_real_frames_are_found_in_any_stream(outside_data, protocol):
    found = [row[0] for row in real_frames(outside_data, protocol)]
    assert_found_in_any_stream(GRAMMARS[protocol], found)
    assert_no_head_changes_the_next(GRAMMARS[protocol], found)


def test_qdda_gives_value_step_and_range_in_any_stream():
    [shown] = decode(fluke_replies.QDDA, QDDA)
    assert shown[:5] == (("acv", "AC voltage", "V"), Decimal("0.005029"), 0, Decimal("1e-6"), Decimal("0.05"))
    assert_found_in_any_stream(fluke_replies.QDDA, [QDDA, QDDA.replace(b"0.005029", b"0.04")])


@pytest.mark.parametrize(
    ("old", "new", "flags"),
    [
        (b"0.000,0,2", b"0.000,1,HOLD,2", Flag.HOLD),
        (b"0.000,0,2", b"0.000,2,AUTO_HOLD,REL,2", Flag.HOLD | Flag.RELATIVE),
        (b"0.000,0,2", b"1197309132.612,1,MIN_MAX_AVG,2", 0),
        (b"0.005029,VAC,-3,3,5,NORMAL", b"1e+38,VAC,-3,3,5,OL", Flag.OVERLOAD),
        (b"0.005029,VAC,-3,3,5,NORMAL", b"1e+38,VAC,-3,3,5,OPEN_TC", Flag.INVALID),
        (b"0.005029", b"9.99999999E+37", Flag.INVALID),
    ],
)
def test_qdda_modes_and_states_become_flags(old, new, flags):
    [shown] = decode(fluke_replies.QDDA, QDDA.replace(old, new))
    assert shown.flags == flags
    assert (shown.value is None) == bool(flags & (Flag.OVERLOAD | Flag.INVALID))


@pytest.mark.parametrize(
    ("old", "new"), [(b",0,2,", b",1,2,"), (b",0,2,", b",0,3,"), (b"PRIMARY", b"PRIMARX"), (b"NORMAL", b"NORMAX")]
)
def test_qdda_that_contradicts_itself_is_no_frame(old, new):
    assert decode(fluke_replies.QDDA, QDDA.replace(old, new)) == []


def test_low_impedance_volts_do_not_pass_for_the_function_that_has_a_table():
    [shown] = decode(fluke_replies.QDDA, QDDA.replace(b"MV_AC,", b"V_AC_LOZ,"))
    assert shown.dial.function == "acv-loz"


@pytest.mark.parametrize(
    ("grammar", "frame", "step"),
    [
        (fluke_replies.QM_28X, b"0\r979.0E-6,ADC,NORMAL,NONE\r", "1e-7"),
        (fluke_replies.QM_18X, b"0\rQM,+47.66 KOhms\r", "10"),
        (fluke_replies.QDDA, QDDA.replace(b"0.005029", b"0.005"), "1e-6"),
        (GRAMMARS["metex14"], b"OH  0.951KOhm\r", "1"),
    ],
)
def test_the_number_of_digits_is_not_lost(grammar, frame, step):
    assert decode(grammar, frame)[0].step == Decimal(step)


def test_a_current_is_not_labelled_as_a_voltage():
    expected = {
        "V": "VDC VAC VAC_PLUS_DC V",
        "A": "ADC AAC AAC_PLUS_DC A",
        "ohm": "OHM",
        "S": "SIE",
        "s": "S",
        "degC": "CEL",
        "degF": "FAR",
        "%": "PCT",
        "": "CREST_FACTOR",
        **{word: word for word in ("Hz", "F", "dBm", "dBV", "dB")},
    }
    for unit, words in expected.items():
        for word in words.split():
            assert decode(fluke_replies.QM_28X, f"0\r1.5E0,{word},NORMAL,NONE\r".encode())[0].dial.unit == unit
    assert decode(fluke_replies.QM_28X, b"0\r1.5E0,WATT,NORMAL,NONE\r") == []


@pytest.mark.parametrize(
    ("word", "function", "value"),
    [
        ("V DC", "dcv", "2"),
        ("mVAC", "acv", "2e-3"),
        ("V AC+DC", "acdcv", "2"),
        ("uA DC", "dci", "2e-6"),
        ("mA AC", "aci", "2e-3"),
        ("AAC+DC", "acdci", "2"),
        ("kOhms", "res2", "2e3"),
        ("MOhms", "res2", "2e6"),
        ("nFarads", "cap", "2e-9"),
        ("nS", "conductance", "2e-9"),
        ("mS", "pulse-width", "2e-3"),
        ("ms", "pulse-width", "2e-3"),
        ("Deg C", "temp", "2"),
        ("dBm", "level", "2"),
        ("KHz", "freq", "2e3"),
        ("%", "duty", "2"),
    ],
)
def test_fluke_18x_unit_words(word, function, value):
    [shown] = decode(fluke_replies.QM_18X, f"0\rQM,+2.000 {word}\r".encode())
    assert (shown.dial.function, shown.value) == (function, Decimal(value))


@pytest.mark.parametrize(
    ("frame", "unit", "value"),
    [
        (b"dB -012.3 dBm\r", "dBm", "-12.3"),
        (b"WT  0230    W\r", "W", "230"),
        (b"CO  0.985    \r", "", "0.985"),
        (b"OH  0.951kOHM\r", "ohm", "951"),
    ],
)
def test_metex_modes_and_spellings(frame, unit, value):
    [shown] = decode(GRAMMARS["metex14"], frame)
    assert (shown.dial.unit, shown.value) == (unit, Decimal(value))


def test_a_metex_unit_that_does_not_fit_its_mode_is_no_frame():
    assert decode(GRAMMARS["metex14"], b"OH  0.951   V\r") == []


def test_a_prefix_does_not_flicker_and_unknown_codes_are_refused():
    megohms, ohms, unknown_range = b"510000300020\r\n", b"010000300020\r\n", b"710000300020\r\n"
    found = decode(es51922.GRAMMAR, megohms + unknown_range + ohms + b"010000400020\r\n")
    assert [shown.value for shown in found] == [10_000_000, 100]


def test_the_segment_test_at_switch_on_is_not_a_reading():
    assert decode(GRAMMARS["fs9721"], bytes(place << 4 | 15 for place in range(1, 15))) == []


@pytest.mark.parametrize("bar", [10, 13])
def test_a_bar_graph_that_equals_a_line_end_does_not_split_the_frame(bar):
    [shown] = decode(GRAMMARS["fs9922"], b"+3482 41\x00\x40\x80" + bytes([bar]) + b"\r\n")
    assert shown.value == Decimal("0.3482")


def test_the_vc830_shows_its_diode_test_by_a_user_bit():
    [shown] = decode(fs9922.grammar(user_bit_is_diode=True), b"+0612 1\x00\x80\x00\x00\x00\r\n")
    assert (shown.dial.function, shown.value) == ("diode", Decimal("0.612"))


def test_a_side_display_never_stands_in_for_a_damaged_main_one():
    sides = b"DC  1.111   V\r" * 3
    assert decode(metex.grammar(4), b"DC  2.222   V\r" + sides)[0].value == Decimal("2.222")
    assert decode(metex.grammar(4), b"DC  2.2\x0122   V\r" + sides) == []


SAMPLES = [
    (es51922.GRAMMAR, b"018174;000:0\r\n"),
    (GRAMMARS["fs9721"], bytes.fromhex("17273D42576B7F839FA0B0C0D4E8")),
    (GRAMMARS["fs9922"], bytes.fromhex("2B33343832203431004080220D0A")),
    (GRAMMARS["metex14"], b"OH  0.951KOhm\r"),
    (metex.grammar(4), b"DC -0.842   V\r" * 4),
    (fluke_replies.ID, b"0\rFLUKE 289,V1.00,95081087\r"),
    (fluke_replies.QDDA, QDDA),
    (fluke_replies.QM_28X, b"0\r-0.023E-3,VDC,NORMAL,NONE\r"),
    (fluke_replies.QM_18X, b"0\rQM,+47.66 KOhms\r"),
    (frames.MITUTOYO_01A, b"01A+0000.123\r"),
    (frames.MUX_MW, b"1 MW +001.378 mm    \r\n"),
    (frames.U_WAVE, b"DT10000+00000011.88M\r"),
    (frames.U_WAVE, b"ST1000100009233899\r"),
    (frames.DIGIMATIC, b"FFFF801234530\r\n"),
    (frames.OPTO_RS, b"+012.34\r"),
    (text.printed(None), b"12.34 mm\r\n"),
    (text.printed(r"(?P<channel>.*?):(?P<sign>.?)(?P<value>[^ ]*) ?(?P<unit>.*)"), b"1:-12.34 mm\n"),
    (text.printed(r"(?P<word>.*)"), b"103039\n"),
    (text.typed(None), b"12,34\t"),
]


@pytest.mark.parametrize(("grammar", "sample"), SAMPLES, ids=range(len(SAMPLES)))
class TestAnyByteStream:
    @settings(max_examples=30)
    @given(data=st.data())
    def test_neither_crashes_nor_grows_the_buffer_nor_depends_on_the_split(self, grammar, sample, data):
        cut = st.integers(0, len(sample))
        part = st.builds(lambda a, b: sample[a:b], cut, cut)
        pieces = data.draw(st.lists(st.binary(max_size=30) | part | st.just(sample), max_size=8))
        framer, found = Framer(grammar), []
        for piece in pieces:
            framer.feed(piece)
            found += iter(framer.next_frame, None)
            assert len(framer.pending) <= grammar.longest
        assert found == decode(grammar, b"".join(pieces))

    def test_one_wrong_byte_anywhere_does_not_crash_or_spoil_later_frames(self, grammar, sample):
        expected = decode(grammar, sample)
        for place in range(len(sample)):
            for byte in b"\0\r\n +-.,09?EF\x7f\xff":
                damaged = sample[:place] + bytes([byte]) + sample[place + 1 :]
                assert decode(grammar, damaged + b"\0\n" + sample)[-1:] == expected

    def test_a_flood_with_no_frame_is_counted_and_not_kept(self, grammar, sample):
        framer = Framer(grammar)
        for piece in (b"0" * 20_000, b" " * 20_000, sample.rstrip(b"\r\n\t")[:5].replace(b"\r", b"") * 4000):
            framer.feed(piece)
            assert framer.next_frame() is None
            assert len(framer.pending) <= grammar.longest
        assert len(framer.take_junk()) < 200
