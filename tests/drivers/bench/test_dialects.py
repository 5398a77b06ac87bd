"""What real meters say and do that a reading of the 34401A's manual would not suggest."""

import math

import pytest
import pyvisa

from daq_drivers import Flag
from daq_drivers.catalogue import model_for
from daq_drivers.errors import BadReply
from daq_drivers.instrument import Instrument
from daq_drivers.protocols.bench.dialogue import parse_3458a_identity, parse_identity
from daq_drivers.settings import Request
from daq_sim import Twin
from tests.drivers.bench.test_damage import Direct
from tests.drivers.bench.test_states import METERS
from tests.drivers.rig import MODELS, connected, tamper
from tests.drivers.wire import SHORT
from tests.sim.wire import Wire

SCPI_LIKE = [name for name in METERS if MODELS[name].protocol in ("scpi", "rigol", "owon")]


def direct(twin, change=None, **asked):
    link = Direct(twin)
    if change:
        tamper(link, change)
    return Instrument(link, Request(**{"model": twin.model} | asked))


@pytest.mark.parametrize("quirk", ["block", "nul", "blank"])
def test_block_headers_nuls_and_blanks_are_taken(quirk):
    for name in SCPI_LIKE:
        with direct(Twin(name, value=-1.5, noise=0, quirk=quirk)) as meter:
            assert [meter.read()[::2] for _ in range(2)] == [(-1.5, 0)] * 2, name


@pytest.mark.parametrize("name", ["fluke-8808a", "hp-3458a", "hp-3457a", "keithley-2000"])
def test_replies_that_are_padded_with_nuls_are_taken(name):
    with direct(Twin(name, value=-1.5, noise=0), lambda data: b"\0" + data.replace(b"\n", b"\n\0\0")) as meter:
        assert [meter.read().value for _ in range(2)] == [-1.5] * 2


@pytest.mark.parametrize(
    ("name", "reply", "value"),
    [
        ("rigol-dm3058", b"#9000000015-4.59713983e-04", -4.59713983e-04),
        ("rigol-dm3058", b"#90000000154.59713983e-04", None),  # the header tells of the lost minus
        ("generic-scpi", b"+1.99919507E-01VDC,+6283.313SECS,+60584RDNG#", 0.199919507),
        ("generic-scpi", b"+5.000074E+00NVDC,+20567.086438SECS,+40730RDNG#,00EXTCHAN", 5.000074),
        ("generic-scpi", b"+5.000074E+00RVDC,+20567.086438SECS", None),  # relative
        ("generic-scpi", b"+4.69781780E+00OHM,+8179.250SECS", None),
        ("generic-scpi", b"+1.50000E+00 mV", None),
        ("generic-scpi", b"+1.50000E+00 nV", None),
        ("generic-scpi", b"+1.50000E+00VDC,+2.50000E+00VDC", None),
    ],
)
def test_a_dressed_reading_counts_only_if_length_and_unit_are_right(name, reply, value):
    def change(data):
        number = data.partition(b";")[0].strip()
        return data.replace(number, reply) if b"7.77" in number else data

    with direct(Twin(name, value=7.77, noise=0), change) as meter:
        if value is None:
            with pytest.raises(BadReply):
                meter.read()
        else:
            assert meter.read().value == value


def test_a_keithley_2001_is_recorded_with_its_reading_elements_or_without():
    assert "NVDC,+" in Wire("keithley-2001").ask("*RST;:READ?")
    for model in ("keithley-2001", "generic-scpi"):
        with direct(Twin("keithley-2001", value=1.5, noise=0), model=model) as meter:
            assert meter.read()[:3] == (1.5, 2, 0)


@pytest.mark.parametrize("nominal", [None, 100e6])
def test_120_megohms_is_gw_insteks_overload(nominal):
    with direct(Twin("generic-scpi", value=1e12, quirk="ohms-120m"), function="res2", range=nominal) as meter:
        reading = meter.read()
    assert math.isnan(reading.value)
    assert reading.flags == Flag.OVERLOAD


def test_the_truevolts_range_query_knows_nothing_of_its_10_a_terminal():
    assert Wire("keysight-34461a").ask("CONF:CURR:DC 10;:CURR:DC:TERM?;RANG:AUTO?") == "+10;1"
    twin = Twin("keysight-34461a", value=7, noise=0)
    with direct(twin, function="dci", range=10) as meter:
        assert meter.read()[:3] == (7, 10, 0)
    with direct(twin, function="dci") as meter:
        assert meter.read().flags == Flag.OVERLOAD


@pytest.mark.parametrize("name", ["keysight-34461a", "agilent-34410a", "hp-34401a"])
@pytest.mark.parametrize("nominal", [None, 750, 1000])
def test_the_top_ac_range_may_be_called_1000_volts(name, nominal):
    with direct(Twin(name, value=230, noise=0, quirk="ac-1000"), function="acv", range=nominal) as meter:
        assert meter.read()[:3] == (230, 750, 0)


def test_the_truevolt_has_no_detector_command():
    wire = Wire("keysight-34461a")
    wire.send("DET:BAND 3")
    assert wire.errors() == [-113]


@pytest.mark.parametrize(
    ("line", "model"),
    [
        (b"OWON,XDM1241,24011234,V4.2.0,3", "owon-xdm1241"),
        (b"Siglent Technologies,SDM3055X-E,SDM35GBQ4R0653,1.01.01.25", "siglent-sdm3055"),
        (b"Keysight 3458A", "hp-3458a"),
        (b"HP3457A", "hp-3457a"),
        (b"KEITHLEY INSTRUMENTS INC.,MODEL 2001M,1150952,B16  /A02  \0", "keithley-2001"),
        (b"HAMEG,HMC8012,12345,01.000", "rohde-schwarz-hmc8012"),
        (b"ACME,DMM-1,1,1", "generic-scpi"),
    ],
)
def test_identities(line, model):
    assert model_for(parse_identity(line) or parse_3458a_identity(line), pytest.fail).id == model


@pytest.mark.parametrize(("theirs", "advice"), [(b"34499X", "Give --accuracy"), (b"34461A", "as keysight-34461a")])
def test_another_identity_is_recorded_as_asked_with_a_warning_and_no_table(theirs, advice):
    with direct(
        Twin("hp-34401a", value=1, noise=0), lambda data: data.replace(b"HEWLETT-PACKARD,34401A", b"Keysight," + theirs)
    ) as meter:
        assert meter.read().value == 1
        table, [notice] = meter.accuracy(), meter.take_notices()
    assert table["rows"] == table["adders"] == []
    assert advice in notice.message


def test_an_8808a_that_says_it_is_a_45_does_not_get_that_table():
    with direct(Twin("fluke-8808a", language="45"), model="fluke-45") as meter:
        assert meter.accuracy()["rows"] == []


@pytest.mark.parametrize("model", ["keithley-2000", None])
def test_a_keithley_2000_behind_a_device_server_wants_cr(model):
    twin = Twin("keithley-2000", value=1, noise=0, quirk="device-server")
    with connected(twin, "tcp", model=model, timeout=SHORT) as meter:
        assert (meter.model.id, meter.read().value) == ("keithley-2000", 1)


def test_a_3458a_holds_the_bus_unless_its_input_is_buffered():
    wire = Wire("hp-3458a", realtime=1)
    with pytest.raises(pyvisa.VisaIOError, match="TMO"):
        wire.send("NPLC 1000;TRIG SGL")
    wire.resource.clear()
    wire.send("INBUF ON;TRIG SGL")
    with direct(twin := Twin("hp-3458a")):
        assert twin.commands.index("INBUF ON") > twin.commands.index("PRESET NORM")


def test_the_3458as_rounding_of_nplc_is_stored():
    with direct(Twin("hp-3458a", value=1, noise=0), nplc=25) as meter:
        assert (meter.settings.nplc, meter.read().value) == (30, 1)


def test_the_3457as_seventh_digit_is_added():
    assert Wire("hp-3457a", value=1.2345678).ask("END ALWAYS;NPLC 10;TRIG SGL") == "1.2345680E+00"
    with direct(Twin("hp-3457a", value=1.2345678, noise=0)) as meter:
        assert meter.read().value == 1.2345678
