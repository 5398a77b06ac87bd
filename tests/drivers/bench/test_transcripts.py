"""Every byte that each bench protocol sends, against commands and replies from manuals, or recalled from them."""

import math

import pytest

from daq_drivers import Flag
from daq_drivers.errors import BadReply, CommandError, FunctionChanged, InputError, ReplyTimeout
from daq_drivers.instrument import Instrument
from daq_drivers.settings import Request
from tests.drivers.rig import unpaced
from tests.drivers.wire import SHORT, Wire, kinds


def script(text, command_end="\n", reply_end="\n"):
    """One command a line, and after each arrow a line of its reply."""
    entries = [line.strip().split(" -> ") for line in text.strip().splitlines()]
    return [
        (f"{command}{command_end}".encode(), *(f"{line}{reply_end}".encode("latin-1") for line in lines))
        for command, *lines in entries
    ]


def session(model, kind, dialogue, **asked):
    return Instrument(unpaced(Wire(dialogue=dialogue, kind=kind)), Request(model=model, **asked))


@pytest.fixture(autouse=True)
def _never_idle(monkeypatch):
    """A pause between readings brings a check of the settings, and a busy machine makes pauses."""
    for name in ("_IDLE", "_LONG_READING"):
        monkeypatch.setattr(f"daq_drivers.protocols.bench.meter.{name}", math.inf)
    monkeypatch.setattr("daq_drivers.protocols.bench.states._SELDOM", math.inf)


HP_VITAL = "\nCALC:STAT? -> 0\nROUT:TERM? -> FRON"
HP_STATES = "\nZERO:AUTO? -> 1\nINP:IMP:AUTO? -> 0\nCALC:STAT? -> 0\nTRIG:SOUR? -> IMM\nROUT:TERM? -> FRON"
HP_PANEL = """
    FUNC? -> "VOLT"
    VOLT:DC:RANG:AUTO? -> 0
    VOLT:DC:RANG? -> +1.00000000E+01
    VOLT:DC:NPLC? -> +1.00000000E+01"""
HP_OPENING = f"""
    *IDN? -> HEWLETT-PACKARD,34401A,0,11-5-2
    FUNC?;:FUNC? -> "VOLT";"VOLT"
    *RST
    *CLS
    CONF:VOLT:DC 10
    ZERO:AUTO ON
    VOLT:DC:NPLC 10
    SYST:ERR? -> +0,"No error"{HP_PANEL}{HP_STATES}"""
HP_READING = '\nREAD?;:FUNC? -> +1.00000123E+01;"VOLT"'
HP_SERIAL = "\x03" + HP_OPENING.replace("    FUNC?;", "SYST:REM\nFUNC?;") + HP_READING + "\nSYST:LOC"

TRUEVOLT = """
    *IDN? -> Agilent Technologies,34461A,MY53207920,A.01.10-02.25-01.10-00.35-01-01
    FUNC?;:FUNC? -> "VOLT";"VOLT"
    *RST
    *CLS
    CONF:VOLT:AC
    VOLT:AC:BAND 3
    SYST:ERR? -> +0,"No error"
    FUNC? -> "VOLT:AC"
    VOLT:AC:RANG:AUTO? -> 1
    VOLT:AC:RANG? -> +1.00000000E+01
    VOLT:AC:NULL:STAT? -> 0
    CALC:SCAL:STAT? -> 0
    TRIG:SOUR? -> IMM
    ROUT:TERM? -> FRON
    VOLT:AC:BAND? -> +3.00000000E+00
    READ?;:FUNC?;:VOLT:AC:RANG? -> +4.98748741E-01;"VOLT:AC";+1.00000000E+00
    SYST:LOC"""

KEITHLEY_PANEL = """
    FUNC? -> "FRES"
    FRES:RANG:AUTO? -> 0
    FRES:RANG? -> +1.000000E+03
    FRES:NPLC? -> +1.000000E+00"""
KEITHLEY = f"""\x03
    *IDN? -> KEITHLEY INSTRUMENTS INC.,MODEL 2000,1053308,A19  /A02
    *RST
    *CLS
    FORM:DATA ASCII
    FORM:ELEM READ
    CONF:FRES
    FRES:RANG 1000
    FRES:AVER:STAT OFF
    INIT:CONT OFF
    FRES:NPLC 1
    SYST:ERR? -> 0,"No error"{KEITHLEY_PANEL}
    SYST:AZER:STAT? -> 1
    FRES:REF:STAT? -> 0
    CALC:STAT? -> 0
    FRES:AVER:STAT? -> 0
    TRIG:SOUR? -> IMM
    SYST:FRSW? -> 1
    READ? -> +9.99876543E+02{KEITHLEY_PANEL}
    FRES:REF:STAT? -> 0
    CALC:STAT? -> 0
    SYST:FRSW? -> 1
    SYST:LOC"""

DMM6500_PANEL = """
    FUNC? -> CURR:DC
    CURR:DC:RANG:AUTO? -> 0
    CURR:DC:RANG? -> 0.01
    CURR:DC:NPLC? -> 1"""
DMM6500 = f"""
    *IDN? -> KEITHLEY INSTRUMENTS,MODEL DMM6500,04592448,1.7.12b
    *LANG? -> SCPI
    *RST
    *CLS
    SENS:FUNC "CURR:DC"
    CURR:DC:RANG 0.01
    CURR:DC:AZER ON
    CURR:DC:NPLC 1
    SYST:ERR:NEXT? -> 0,"No error;0;0 0"{DMM6500_PANEL}
    CURR:DC:AZER? -> 1
    CURR:DC:REL:STAT? -> 0
    CALC:CURR:DC:MATH:STAT? -> 0
    CURR:DC:AVER? -> 0
    ROUT:TERM? -> FRON
    READ? -> 1.200272E-03{DMM6500_PANEL}
    CURR:DC:REL:STAT? -> 0
    CALC:CURR:DC:MATH:STAT? -> 0
    ROUT:TERM? -> FRON"""

RIGOL_PANEL = """
    :FUNC? -> DCV
    :MEAS:VOLT:DC:RANG? -> 2
    :RATE:VOLT:DC? -> S"""
RIGOL = f"""
    *IDN? -> Rigol Technologies,DM3058E,DM3R232301438,01.01.00.02.03.01
    CMDSET RIGOL
    :FUNC:VOLT:DC
    :MEAS:VOLT:DC 2
    :RATE:VOLT:DC S
    :CALC:FUNC NONE
    :TRIG:SOUR AUTO
    :TRIG:AUTO:HOLD OFF{RIGOL_PANEL}
    :CALC:FUNC? -> NONE
    :MEAS:VOLT:DC:IMPE? -> 10M
    :TRIG:SOUR? -> AUTO
    :TRIG:AUTO:HOLD? -> OFF
    :MEAS:VOLT:DC? -> -1.628406E-04{RIGOL_PANEL}
    :CALC:FUNC? -> NONE
    :TRIG:AUTO:HOLD? -> OFF"""

FLUKE_PANEL = """
    FUNC1? -> VDC -> =>
    RANGE1? -> 2 -> =>
    AUTO? -> 0 -> =>
    RATE? -> S -> =>
    MOD? -> 0 -> =>"""
FLUKE = f"""
    *IDN? -> FLUKE, 8808A, 3294009, 1.1r D2.0 -> =>
    VDC -> =>
    RATE S -> =>
    RANGE 2 -> =>
    FORMAT 1 -> =>
    TRIGGER 1 -> =>{FLUKE_PANEL}
    TRIGGER? -> 1 -> =>
    MEAS1? -> +1.2345E+0 -> =>
    VAL1? -> +1.2345E+0 -> =>{FLUKE_PANEL}"""
FLUKE_45 = FLUKE.replace("8808A, 3294009, 1.1r", "45, 7620033, 1.7")
ECHOED = "\n".join(line.replace(" -> ", f" -> {line.split(' -> ')[0].strip()} -> ", 1) for line in FLUKE.splitlines())

OWON_PANEL = """
    FUNC? -> "RES"
    AUTO? -> 0
    RANGE? -> 5 K\xa6\xb8
    RATE? -> S"""
OWON = f"""
    *IDN? -> OWON,XDM1041,12345678,V1.2.0,3
    CONF:RES 5000
    RATE S
    CALC:STAT OFF{OWON_PANEL}
    CALC:FUNC? -> NONE
    MEAS1? -> 4.701200E+03{OWON_PANEL}
    CALC:FUNC? -> NONE"""

HP_3458A_PANEL = """
    FUNC? -> 1, 10
    RATIO? -> 0
    NPLC? -> 100.000000E+00
    ARANGE? -> 0
    RANGE? -> 10.0000000E+00"""
HP_3458A = f"""
    END ALWAYS
    ID? -> HP3458A
    ERRSTR? -> 0,"NO ERROR"
    PRESET NORM
    END ALWAYS
    INBUF ON
    NDIG 8
    DCV
    RANGE 10
    NPLC 100
    AZERO ON
    ERRSTR? -> 0,"NO ERROR"{HP_3458A_PANEL}
    AZERO? -> 1
    FIXEDZ? -> 0
    MATH? -> 0, 0
    TRIG? -> 5
    TERM? -> 1
    TRIG SGL -> -1.23456789E-01{HP_3458A_PANEL}
    MATH? -> 0, 0
    TERM? -> 1"""

# The status: DC volts, third range, 5½ digits; autozero, 50 Hz and front terminals; no mask, no errors; an offset.
HP_3478A = [
    (b"B\n", STATUS := b"\x2d\x1c\x00\x00\x0a"),
    (b"F1R0N5T4\n",),
    (b"Z1\n",),
    (b"B\n", STATUS),
    (b"T3\n", b"+1.23456E+0\r\n"),
    (b"B\n", STATUS),
]

CRLF = "\r\n"
OHMS = {"function": "res2", "range": 5000}
SESSIONS = {
    "34401A on GPIB": ("hp-34401a", "bus", script(HP_OPENING + HP_READING), {"range": 10}, (10.0000123, 10)),
    "34401A on RS-232": ("hp-34401a", "serial", script(HP_SERIAL, "\n", CRLF), {"range": 10}, (10.0000123, 10)),
    "34461A": ("keysight-34461a", "socket", script(TRUEVOLT), {"function": "acv"}, (0.498748741, 1)),
    "Keithley 2000": (
        "keithley-2000",
        "serial",
        script(KEITHLEY, "\r", "\r"),
        {"function": "res4", "range": 1000, "nplc": 1},
        (999.876543, 1000),
    ),
    "DMM6500": ("keithley-dmm6500", "socket", script(DMM6500), {"function": "dci", "range": 0.01}, (1.200272e-3, 0.01)),
    "DM3058 on RS-232": ("rigol-dm3058", "serial", script(RIGOL, CRLF), {"range": 20}, (-1.628406e-4, 20)),
    "DM3058 on LAN": ("rigol-dm3058", "bus", script(RIGOL), {"range": 20}, (-1.628406e-4, 20)),
    "8808A": ("fluke-8808a", "serial", script(FLUKE, CRLF, CRLF), {"range": 2}, (1.2345, 2)),
    "8808A with echo": ("fluke-8808a", "serial", script(ECHOED, CRLF, CRLF), {"range": 2}, (1.2345, 2)),
    "8808A, no prompts": (
        "fluke-8808a",
        "serial",
        script(FLUKE.replace(" -> =>", ""), CRLF, CRLF),
        {"range": 2},
        (1.2345, 2),
    ),
    "45, slow": ("fluke-45", "serial", script(FLUKE_45, CRLF, CRLF), {"range": 1, "rate": "slow"}, (1.2345, 1)),
    "XDM1041": ("owon-xdm1041", "serial", script(OWON, "\n", CRLF), OHMS, (4701.2, 5000)),
    "XDM1041 that says OK": (
        "owon-xdm1041",
        "serial",
        script(OWON.replace("5000\n", "5000 -> OK\n").replace("RATE S\n", "RATE S -> OK\n")),
        OHMS,
        (4701.2, 5000),
    ),
    "3458A": ("hp-3458a", "bus", script(HP_3458A, "\n", CRLF), {"range": 10}, (-0.123456789, 10)),
    "3478A": ("hp-3478a", "bus", HP_3478A, {"range": 3}, (1.23456, 3)),
}


@pytest.mark.parametrize("name", SESSIONS)
def test_transcript(name):
    model, kind, dialogue, asked, expected = SESSIONS[name]
    with session(model, kind, dialogue, **asked) as meter:
        assert meter.read() == (*expected, 0, None)
        assert kinds(meter) == []
    assert not meter.link.dialogue
    assert not meter.link.stream


def hp(*more, opening=HP_OPENING, **asked):
    return session("hp-34401a", "bus", script("\n".join((opening, *more))), range=10, **asked)


@pytest.mark.parametrize(
    ("reply", "flag"),
    [("+9.90000000E+37", Flag.OVERLOAD), ("-9.90000000E+37", Flag.OVERLOAD), ("+9.91000000E+37", Flag.INVALID)],
)
def test_scpi_codes_are_flags_and_not_numbers(reply, flag):
    with hp(f'READ?;:FUNC? -> {reply};"VOLT"{HP_PANEL}{HP_VITAL}') as meter:
        reading = meter.read()
    assert (str(reading.value), reading.flags) == ("nan", flag)


@pytest.mark.parametrize(
    "reply", ['456E+00;"VOLT"', '+1.0000;"VOLT"', '+1.00000123E+0;"VOLT"', "+1.00000123E+01", "10", '"VOLT"', "nan"]
)
def test_a_reply_that_is_only_part_of_a_reading_is_refused(reply):
    with hp(f"READ?;:FUNC? -> {reply}") as meter, pytest.raises(BadReply, match="answered READ"):
        meter.read()


def test_an_error_in_place_of_a_reading_is_not_read_as_its_number():
    error = 'READ?;:FUNC? -> +550,"Command not allowed in local"'
    with hp(error) as meter, pytest.raises(CommandError, match="not allowed in local"):
        meter.read()


def test_a_reply_sent_twice_is_not_two_readings():
    with hp(HP_READING.strip()) as meter:
        request, reply = meter.link.dialogue.pop()
        meter.link.dialogue.append((request, reply * 2))
        meter.read()
        with pytest.raises(BadReply, match="unasked"):
            meter.read()


def test_a_setting_that_the_meter_refuses_or_ignores_stops_the_opening():
    refused = HP_OPENING.partition("SYST:ERR?")[0] + 'SYST:ERR? -> -222,"Data out of range"\nSYST:ERR? -> +0,"No error"'
    with pytest.raises(CommandError, match=r"refused dcv, range 10, 10 NPLC with '-222"):
        hp(opening=refused).open()
    with pytest.raises(CommandError, match="reports dcv, range 10, 1 NPLC"):
        hp(opening=HP_OPENING.replace("NPLC? -> +1.00000000E+01", "NPLC? -> +1.00000000E+00")).open()


def test_an_error_queue_that_never_empties_is_not_read_for_ever():
    opening = HP_OPENING.partition("SYST:ERR?")[0] + 'SYST:ERR? -> -350,"Too many errors"\n' * 20
    with pytest.raises(CommandError, match="-350"):
        hp(opening=opening).open()


def test_another_function_chosen_at_the_panel_starts_a_new_series():
    ohms = '\nFUNC? -> "RES"\nRES:RANG:AUTO? -> 0\nRES:RANG? -> +1.00000000E+03\nRES:NPLC? -> +1.00000000E+01'
    ohms += HP_STATES.replace("\nINP:IMP:AUTO? -> 0", "")
    reading = 'READ?;:FUNC? -> +1.00000000E+01;"RES"'
    with hp(reading + ohms, reading) as meter:
        with pytest.raises(FunctionChanged):
            meter.read()
        assert (meter.settings.unit, meter.read()[:2]) == ("ohm", (10, 1000))


def test_a_meter_that_cannot_join_replies_is_asked_one_thing_at_a_time():
    silent = HP_OPENING.replace(' -> "VOLT";"VOLT"', "\n*IDN? -> HEWLETT-PACKARD,34401A,0,11-5-2")
    with hp("READ? -> +1.00000123E+01", opening=silent, timeout=SHORT * 2) as meter:
        assert meter.read().value == 10.0000123


def test_a_meter_that_takes_only_conf_and_read_is_recorded_with_a_warning():
    identity = "\n*IDN? -> ACME,DMM-1,17,1.0\n"
    ignored = ["FUNC?", "VOLT:DC:RANG:AUTO?", "VOLT:DC:RANG?", "VOLT:DC:NPLC?"]
    text = f"{identity}FUNC?;:FUNC?{identity}*CLS\nCONF:VOLT:DC\nSYST:ERR?{identity}"
    text += "".join(query + identity for query in ignored) + "READ? -> 1.25"
    with session("generic-scpi", "bus", script(text), timeout=SHORT) as meter:
        assert meter.read().value == 1.25
        [notice] = meter.take_notices()
        assert all(query in notice.message for query in ignored)


@pytest.mark.parametrize(
    ("modifiers", "flag"), [(1, Flag.HOLD), (4, Flag.HOLD), (8, Flag.INVALID), (32, Flag.RELATIVE)]
)
def test_a_fluke_modifier_changes_what_the_value_means(modifiers, flag):
    dialogue = script(FLUKE.replace("MOD? -> 0", f"MOD? -> {modifiers}"), CRLF, CRLF)
    with session("fluke-8808a", "serial", dialogue, range=2) as meter:
        assert meter.read().flags == flag


def test_a_fluke_prompt_that_refuses_is_an_error():
    dialogue = script(FLUKE.replace("RANGE 2 -> =>", "RANGE 2 -> !>"), CRLF, CRLF)
    with pytest.raises(CommandError, match="could not carry out RANGE 2"):
        session("fluke-8808a", "serial", dialogue, range=2).open()


@pytest.mark.parametrize(
    ("model", "text", "end", "asked"),
    [
        ("fluke-45", FLUKE_45.replace("7620033, 1.7", "9344019, 2.0"), CRLF, {"range": 1, "rate": "slow"}),
        ("hp-34401a", HP_SERIAL.replace("11-5-2", "A.02.14").replace(HP_READING, ""), "\n", {"range": 10}),
    ],
)
def test_a_meter_that_emulates_another_does_not_get_its_table(model, text, end, asked):
    with session(model, "serial", script(text, end, CRLF), **asked) as meter:
        assert meter.accuracy()["rows"] == []
        assert "no table applies" in meter.take_notices()[0].message


def test_a_meter_that_is_known_to_speak_another_protocol_is_sent_no_settings():
    with pytest.raises(InputError, match=r"says it is Rigol Technologies DM3058E, which is not a HP 34401A"):
        session("hp-34401a", "bus", script(RIGOL)[:1]).open()


@pytest.mark.parametrize(
    ("model", "asked", "words"),
    [
        ("hp-34401a", {"range": 5}, "no dcv range of 5 V. Choose from 0.1, 1, 10, 100, 1000"),
        ("hp-34401a", {"nplc": 5}, "Choose from 0.02, 0.2, 1, 10, 100"),
        ("hp-34401a", {"function": "acv", "nplc": 1}, "Use --rate"),
        ("hp-34401a", {"rate": "fast"}, "Use --nplc"),
        ("hp-34401a", {"function": "dcv\n*RST"}, "has no function"),
        ("hp-34401a", {"gauge": "din863"}, "--gauge does not apply"),
        ("hp-34401a", {"unit": "mV"}, "Leave out --unit"),
        ("hp-34401a", {"range": math.nan}, "above zero"),
        ("hp-34401a", {"timeout": 1e300}, "at most 86,400"),
        ("hp-34401a", {"serial": "9600,9X1"}, "9600,8N1"),
        ("keithley-2000", {"nplc": 100}, "from 0.01 to 10"),
        ("keysight-34461a", {"lock_keys": True}, "Leave out --lock-keys"),
        ("owon-xdm1041", {"function": "res4"}, "Choose from dcv, acv, dci, aci, res2"),
        ("rigol-dm3058", {"burst": True}, "Leave out --burst"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused_before_any_io(model, asked, words):
    with pytest.raises(InputError) as refusal:
        session(model, "serial", [], **asked)
    assert words in str(refusal.value)


def test_silence_is_a_timeout_that_says_what_to_check():
    with hp("READ?;:FUNC?", timeout=SHORT * 2) as meter, pytest.raises(ReplyTimeout, match="sent nothing in time"):
        meter.read()
