import pytest

from daq_drivers.errors import BadReply, Cancelled, CommandError, InputError, ReplyTimeout
from daq_drivers.gauge_tools import gauges
from daq_drivers.instrument import Instrument
from daq_drivers.readings import Flag
from daq_drivers.settings import Request
from tests.drivers.wire import SHORT, SILENCE, Wire, kinds, opened, values

IT_016U = "mitutoyo-it-016u"


def polled(*numbers, **request):
    """An IT-016U that shows these numbers in turn."""
    dialogue = [(b"1\r", f"01A{number}\r".encode()) for number in numbers]
    return opened(IT_016U, dialogue=dialogue, **request)


def bridge(*lines, **request):
    return opened("generic-line", b"\n", *(f"{line}\r\n".encode() for line in lines), **request)


@pytest.mark.parametrize(
    ("model", "channel", "request_bytes", "reply", "line"),
    [
        (IT_016U, None, b"1\r", b"01A+00012.34\r", "9600,8N1"),
        ("mitutoyo-it-007r", None, b"1", b"01A+00012.34\r", "2400,8N1"),
        ("mitutoyo-dmx-1", None, b"1\r", b"\ra01A+00012.34\r", "9600,8N1"),
        ("mitutoyo-mux-10", 3, b"3\r", b"01A+00099.99\r03A+00012.34\r", "9600,8N1"),
        ("mitutoyo-dmx-8", 8, b"C8\r\n", b"8 MW +0012.34 mm    \r\n", "9600,8N1"),
        ("generic-mux-mw", None, b"1", b"1 MW+00012.34 mm\r\n", "9600,8N1"),
        ("sylvac-opto-rs", None, b"?\r", b"SY235.12\r?\r+012.34\r", "4800,7E2"),
    ],
)
def test_transcript(model, channel, request_bytes, reply, line):
    gauge = opened(model, dialogue=[(request_bytes, reply)], channel=channel)
    reading = gauge.read()
    gauge.close()
    assert (reading.value, reading.flags, reading.resolution, gauge.settings.unit) == (12.34, 0, 0.01, "mm")
    assert not gauge.link.dialogue
    assert not gauge.pushed
    settings = gauge.link.opened_with
    assert (str(settings), settings.dtr, settings.rts) == (line, True, model != "sylvac-opto-rs")


def test_a_polled_gauge_is_asked_only_for_readings():
    gauge = polled("+00012.34")
    assert not gauge.link.asked_at
    assert values(gauge, 1) == [12.34]


def test_a_cable_that_misses_the_first_request_is_still_read():
    gauge = opened("sylvac-opto-rs", dialogue=[(b"?\r",)] + [(b"?\r", b"+001.00\r")] * 2, timeout=SHORT)
    assert values(gauge, 1) == [1]


@pytest.mark.parametrize("reopen", [False, True])
@pytest.mark.parametrize("early", [0, 6])
def test_a_late_reply_never_answers_a_later_request(reopen, early):
    late = b"01A+00099.99\r"
    gauge = polled("+00001.00", timeout=SHORT)
    gauge.read()
    gauge.link.dialogue += [
        (b"1\r", late[:early]),
        (b"1\r", late[early:], b"01A+00002.00\r"),
        (b"1\r", b"01A+00003.00\r"),
    ]
    with pytest.raises(BadReply if early else ReplyTimeout):
        gauge.read()
    if reopen:
        gauge.reopen()
    assert values(gauge, 1) == [3]
    assert not gauge.link.dialogue


@pytest.mark.parametrize(
    ("model", "dialogue"),
    [
        (IT_016U, (b"1\r", b"\x00911\r")),
        ("generic-mux-mw", (b"1", b"1 TO 999999.99 mm\r\n")),
        ("sylvac-opto-rs", (b"?\r", b"ERR2\r")),
    ],
)
def test_an_error_frame_is_an_error_and_not_a_length(model, dialogue):
    with pytest.raises(CommandError, match="Check"):
        opened(model, dialogue=[dialogue]).read()


def test_a_gauge_out_of_range_or_moved_too_fast_gives_flagged_readings():
    replies = [b"ERR3\r", b"ERR3\r", b"ERR0\r", b"-000.00\r"]
    gauge = opened("sylvac-opto-rs", dialogue=[(b"?\r", reply) for reply in replies])
    readings = [gauge.read() for _ in range(4)]
    assert [reading.flags for reading in readings] == [Flag.OVERLOAD, Flag.OVERLOAD, Flag.INVALID, 0]
    assert [str(reading.value) for reading in readings] == ["nan", "nan", "nan", "0.0"]
    assert kinds(gauge) == ["instrument-error"] * 2


def test_pushed_readings_are_never_asked_for_timed_out_or_dropped():
    gauge = opened(IT_016U, b"911\r", b"01A+00", SILENCE, b"01A+00002.00\r", push=True, timeout=0.01)
    gauge.link.queued = b"01A+00001.00\r"
    gauge.link.cancel.set()
    with pytest.raises(Cancelled):
        gauge.read()
    gauge.link.cancel.clear()
    assert gauge.pushed
    assert [gauge.read_fresh().value, gauge.read().value] == [1, 2]
    assert kinds(gauge) == ["instrument-error", "gap"]


def test_an_error_frame_does_not_complete_half_a_length():
    gauge = opened(IT_016U, b"01A-000.0", SILENCE, b"911\r01A+00002.00\r", push=True)
    assert (values(gauge, 1), kinds(gauge)) == ([2], ["gap", "gap"])  # 911 may be the tail, so it is no error either


def test_a_button_that_only_ever_gives_garbage_becomes_an_error():
    gauge = opened("mitutoyo-u-wave", *[b"\xf8\x80\x78", SILENCE] * 3)
    with pytest.raises(BadReply, match="no valid frame"):
        gauge.read()


@pytest.mark.parametrize(("number", "mm", "step"), [("+000.1234", 3.13436, 0.00254), ("+00.12345", 3.13563, 0.000254)])
def test_inches_convert_exactly(number, mm, step):
    gauge = polled(number, unit="inch")
    reading = gauge.read()
    assert (reading.value, reading.resolution, kinds(gauge)) == (mm, step, [])


def test_the_unit_in_a_frame_wins_and_may_change():
    gauge = opened("generic-digimatic", b"FFFF000254020\nFFFF001000041\n", unit="mm")
    assert (values(gauge, 2), kinds(gauge)) == ([25.4, 25.4], [])


@pytest.mark.parametrize(
    ("number", "unit", "expected"),
    [
        ("+000.1234", None, ["warning"]),
        ("+000.1234", "mm", []),
        ("+0000.123", None, []),
        ("+00012.34", "in", ["warning"]),
    ],
)
def test_unlikely_decimals_warn_once(number, unit, expected):
    gauge = polled(number, number, unit=unit)
    assert [gauge.read().flags for _ in range(2)] == [0, 0]
    assert kinds(gauge) == expected


def test_a_change_of_decimals_puts_readings_in_doubt_until_it_is_undone():
    gauge = polled("+00025.40", "+001.0000", "+001.0005", "+00025.41")
    readings = [gauge.read() for _ in range(4)]
    assert [(reading.value, reading.flags) for reading in readings] == [
        (25.4, 0),
        (1, Flag.INVALID),
        (1.0005, Flag.INVALID),
        (25.41, 0),
    ]
    assert kinds(gauge) == ["warning"]


def test_a_bridge_may_drop_trailing_zeros_unless_it_has_shown_that_it_keeps_them():
    gauge = bridge("12.3", "12.34", "12.0", "12", "0.4855")
    readings = [gauge.read() for _ in range(5)]
    assert [reading.flags for reading in readings] == [0, 0, 0, 0, Flag.INVALID]
    assert readings[3].resolution == 0.01
    gauge = bridge("12.30", "12.3")
    assert [gauge.read().flags for _ in range(2)] == [0, Flag.INVALID]


def test_a_partial_first_line_never_becomes_a_number():
    assert values(opened("generic-line", b"2.34 mm\r\n12.35 mm\r\n"), 1) == [12.35]
    assert values(opened("generic-line", SILENCE, b"12.34 mm\r\n", push=True), 1) == [12.34]


def test_a_line_cut_by_dropping_the_queue_never_becomes_a_number():
    gauge = opened("generic-line", b"\n12.30\n", b"2.32\n12.33\n")
    gauge.link.queued = b"12.31\n1"
    assert gauge.read_fresh().value == 12.33


def test_a_line_cut_by_a_timeout_never_becomes_a_number():
    gauge = opened("generic-line", b"\n12.30\n1", timeout=SHORT)
    with pytest.raises(BadReply):
        values(gauge, 2)
    gauge.link.stream.append(b"2.31\n12.32\n")
    assert gauge.read_fresh().value == 12.32


def test_half_a_line_does_not_lengthen_the_next_one():
    gauge = opened("generic-line", b"\n12.30\n1", SILENCE, b"12.31\n12.32\n")
    assert (values(gauge, 2), kinds(gauge)) == ([12.3, 12.32], ["gap"])


def test_u_wave_status_lines_become_notices():
    status = [b"ST100010000923389%s\r" % code for code in (b"00", b"03", b"51", b"99", b"99")]
    other = b"ST100020000923389" + b"99\r"
    lines = [status[3], b"DT10001+00000011.88M\r", other, *status, b"DT10001+000000.5000I\r"]
    gauge = opened("mitutoyo-u-wave", *lines)
    assert values(gauge, 2) == [11.88, 12.7]
    notices = gauge.take_notices()
    assert [notice.kind for notice in notices] == ["warning", "gap", "withdrawn"]
    assert "11.88 mm" in notices[-1].message


@pytest.mark.parametrize(
    ("model", "asked", "words"),
    [
        (IT_016U, {"channel": 2}, "one input"),
        ("mitutoyo-dmx-8", {"channel": 9}, "1 to 8"),
        (IT_016U, {"unit": "V"}, "mm or inch"),
        (IT_016U, {"gauge": "din862"}, "din862-digital"),
        (IT_016U, {"pulse": "cts,1s"}, "dtr,150ms"),
        (IT_016U, {"pulse": "dtr,60s"}, "up to 5 s"),
        (IT_016U, {"pulse": "dtr", "push": True}, "one of them"),
        (IT_016U, {"pattern": "x"}, "does not apply"),
        ("keyboard", {"unit": "V", "gauge": "din863"}, "for lengths"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused_before_any_io(model, asked, words):
    with pytest.raises(InputError, match=words):
        Instrument(Wire(), Request(model=model, **asked))


@pytest.mark.parametrize(
    ("tool", "length", "limit"),
    [
        ("din862-digital", 100, 0.02),
        ("din862-digital", 100.01, 0.03),
        ("din862-digital-depth", 700, 0.06),
        ("din862-vernier", 450, 0.07),
        ("din863", 75, 0.005),
        ("iso13385-inside", 120, 0.05),
        ("mitutoyo-500-150", 150.02, 0.02),
        ("mitutoyo-293", 25, 0.001),
    ],
)
def test_the_tool_gives_the_limit(tool, length, limit):
    table = polled("+00012.34", gauge=tool).accuracy()
    assert next(row["absolute"] for row in table["rows"] if length <= row["up_to"]) == limit
    assert (table["unit"], ["zero setting" in caveat for caveat in table["caveats"]]) == ("mm", [True])


def test_limits_never_shrink_with_length_and_none_claims_to_be_verified():
    for tool in gauges():
        lengths, limits = zip(*tool.limits, strict=True)
        assert (list(lengths), list(limits), tool.verified) == (sorted(set(lengths)), sorted(limits), False)


def test_an_interface_alone_has_no_limit():
    table = polled("+00012.34").accuracy()
    assert table["rows"] == []
    assert "--gauge" in table["caveats"][-1]
    assert "--accuracy" in table["caveats"][-1]


class TestFieldFaults:
    @pytest.mark.parametrize(
        ("model", "pulse", "line", "idle", "seconds"),
        [("sylvac-opto-rs-simplex", None, "dtr", True, 0.11), ("sylvac-opto-rs", "rts,20ms", "rts", False, 0.019)],
    )
    def test_the_button_works_but_software_requests_get_nothing(self, model, pulse, line, idle, seconds):
        gauge = opened(model, dialogue=[(line, b"+000.00\r")], pulse=pulse)
        assert values(gauge, 1) == [0]
        start, end = gauge.link.lines[-2:]
        assert (start[:2], end[:2]) == ((line, not idle), (line, idle))
        assert end[2] - start[2] >= seconds
        assert gauge.link.opened_with.flow == "none"

    @pytest.mark.parametrize(("channel", "expected"), [(None, [11.88, 11.89]), (0, [11.88, 11.89]), (2, [-0.001])])
    def test_the_channel_number_is_not_taken_for_the_measurement(self, channel, expected):
        stream = b"TI1120000009241511\rDT10000+00000011.88M\rDT10002-0000000.001M\rDT10000+00000011.89M\r"
        gauge = opened("mitutoyo-u-wave", stream, channel=channel)
        assert (values(gauge, len(expected)), kinds(gauge)) == (expected, ["warning"])

    def test_nonsense_values_among_good_ones_from_a_digimatic_bridge(self):
        good, too_long = "FFFF000123420", "FFFF099123420"
        nonsense = [
            "FFF7000123420",
            "FFFF400123420",
            "FFFF0001A3420",
            "FFFF000123460",
            "FFFF000123428",
            "8F0A000123420",
        ]
        stream = "\r\n".join([good, *nonsense, too_long, good, ""]).encode()
        gauge = opened("generic-digimatic", stream, gauge="mitutoyo-500-150")
        readings = [gauge.read() for _ in range(3)]
        assert [(r.value, r.flags) for r in readings] == [(12.34, 0), (9912.34, Flag.INVALID), (12.34, 0)]
        assert kinds(gauge) == ["gap", "warning"]

    def test_inch_mode_cannot_be_detected_and_a_silent_bridge_times_out(self):
        assert values(bridge("0.5000", unit="inch"), 1) == [12.7]
        gauge = bridge("0.5000")
        assert values(gauge, 1) == [0.5]
        assert "--unit inch" in gauge.take_notices()[0].message
        with pytest.raises(ReplyTimeout, match="--push"):
            opened("generic-line", timeout=SHORT)

    def test_a_usb_cable_that_cannot_be_polled(self):
        with pytest.raises(ReplyTimeout, match=r"keyboard mode .* record from -"):
            opened(IT_016U, dialogue=[(b"1\r",)] * 2, timeout=SHORT).read()


class TestNeighbours:
    def test_lines_that_another_program_has_taken_bytes_from_are_not_counted(self):
        stolen = ["2413", "241312.3", "24", "13", "2.34", "112.34", "12.4"]
        gauge = bridge(*["12.34"] * 3, *stolen, "12.34", "12.35")
        assert values(gauge, 5) == [12.34] * 4 + [12.35]
        assert kinds(gauge) == ["gap"] * len(stolen)

    @pytest.mark.parametrize(
        "lines",
        [
            "9.99 9.99 9.99 10.00 9.99 9.98",
            "-0.01 -0.02 -0.01 0.01 -0.01",
            "9.51 9.51 9.51 45.07 120.03 120.04",
            "5.01 7.02 12.34 8.03",
            "12.32 12.31 12.32 12.3 12.31",
            "12.34 12.34 12.34 15.2 18.31 18.31",
            "12.34 5.01 5.02",
        ],
    )
    def test_a_length_that_really_changes_loses_nothing(self, lines):
        gauge = bridge(*lines.split())
        assert values(gauge, len(lines.split())) == [float(line) for line in lines.split()]
        assert kinds(gauge) == []

    @pytest.mark.parametrize("first", ["1234", "2.34", "112.34"])
    def test_a_damaged_first_line_is_withdrawn(self, first):
        gauge = bridge(first, "12.34", "12.35")
        assert (values(gauge, 3)[1:], kinds(gauge)) == ([12.34, 12.35], ["withdrawn"])

    def test_at_a_button_the_operator_is_told_at_once_and_a_repetition_counts(self):
        numbers = ["+012.34", "+01.34", "+012.35", "+150.00", "+0012.00", "+0012.01"]
        gauge = opened("sylvac-opto-rs", *(f"{number}\r".encode() for number in numbers), push=True)
        assert values(gauge, 4) == [12.34, 12.35, 150, 12.01]
        assert ["again" in notice.message for notice in gauge.take_notices()] == [True, True]

    def test_parts_of_any_size_pass_at_a_button(self):
        lines = [10.0, 10.0, 100.0, 1.0, 25.41, -3.07]
        gauge = opened("generic-line", SILENCE, *(f"{line:.2f}\r\n".encode() for line in lines), push=True)
        assert (values(gauge, 6), kinds(gauge)) == (lines, [])

    def test_a_port_that_gives_nothing_but_pieces_is_an_error(self):
        gauge = bridge(*["12.34"] * 3, *["2413", "241312.3", "1"] * 30)
        with pytest.raises(BadReply, match="other programs"):
            values(gauge, 4)


@pytest.mark.parametrize(
    ("frame", "value"), [("8F00000012330", 0.123), ("8F12834567850", -123.45678), ("8F01023456751", 12.34567 * 25.4)]
)
def test_digimatic_2_has_eight_digits(frame, value):
    assert values(opened("generic-digimatic", f"{frame}\r\n".encode()), 1) == [pytest.approx(value)]


@pytest.mark.parametrize(
    ("model", "request_bytes", "reply"),
    [
        (IT_016U, b"1\r", b"1\r01A+00012.34 \r\n\0> "),
        ("generic-mux-mw", b"1", b"11 MW+00012.34 mm\r\n\0"),
        ("sylvac-opto-rs", b"?\r", b"\0 012.34  \r"),
    ],
)
def test_echo_blanks_nuls_and_prompts_are_no_fault(model, request_bytes, reply):
    gauge = opened(model, dialogue=[(request_bytes, reply)] * 2)
    assert (values(gauge, 2), kinds(gauge)) == ([12.34, 12.34], [])


def test_a_bridge_may_pad_its_lines_with_nul():
    assert values(bridge("12.34", "\x0012.35"), 2) == [12.34, 12.35]
