"""A twin for a user's own model file, of each kind."""

import re

import pytest

import daq
from daq.acquisition.simulated import twin_for
from daq_sim import serve_pty
from daq_sim.examples import example
from tests.drivers.rig import needs_pty

SCPI = """
extends = "generic-scpi"
name = "ACME DMM-7"
identity = { maker = "ACME( Corp)?", model = 'DMM-7\\d{2}[AB]?' }
[functions]
dcv = [0.2, 2, 20, 200]
[options]
nplc = { choices = [0.5, 5], default = 5 }
reading = '-?\\d\\.\\d{6}E[+-]\\d\\d'
read = "VAL?"
setup = { dcv = ["{node}:GUARD ON"] }
[[accuracy.tables]]
source = "its manual"
rows = [{ range = 20, 1y = [0.01, 0.002] }]
"""
HANDHELD = 'name = "X"\nkind = "handheld"\nprotocol = "{}"\n[functions]\ndcv = {}\n[options]\ncounts = {}\n'.format
BRIDGE = 'extends = "generic-line"\nname = "X"\n[options]\n{}\n'.format


@pytest.fixture
def own(tmp_path):
    def write(text):
        (path := tmp_path / "Mine.toml").write_text(text)
        return path

    return write


def test_a_bench_meter_has_the_files_name_ranges_commands_and_limits(own):
    with daq.connect(f"sim:{own(SCPI)},value=12.5,noise=0", nplc=0.5) as meter:
        assert (meter.identity.maker, meter.identity.model, meter.settings.nplc) == ("ACME", "DMM-700", 0.5)
        assert meter.read()[:3] == (12.5, 20, 0)
        assert [row["range"] for row in meter.accuracy()["rows"]] == [20]
        assert not meter.take_notices()


@pytest.mark.parametrize(
    "parent", ["hp-34401a", "keithley-2000", "fluke-45", "hp-3458a", "fluke-289", "uni-t-ut61e-plus", "brymen-bm525s"]
)
def test_a_file_that_only_extends_a_model_is_simulated_like_it(own, parent):
    with daq.connect("sim:{},value=1.5,noise=0".format(own(f'extends = "{parent}"\nname = "X"'))) as meter:
        assert (meter.model.id, meter.read().value) == ("mine", 1.5)


@pytest.mark.parametrize(
    ("text", "reading"),
    [
        (HANDHELD("fs9922", [0.5, 5, 50], 5000), (4.567, 5, 0, 0.001)),
        (HANDHELD("fs9721", [2, 20], 2000), (4.57, 20, 0, 0.01)),
        (HANDHELD("owon-ble", [], 22000), (4.567, 22, 0, 0.001)),
    ],
)
def test_a_handheld_has_the_files_display(own, text, reading):
    with daq.connect(f"sim:{own(text)},value=4.567,noise=0") as meter:
        assert meter.read() == reading


@pytest.mark.parametrize(
    "text",
    [
        BRIDGE("request = \"R\\r\"\npattern = 'H(?P<value>[+-]\\d+\\.\\d\\d)'"),
        BRIDGE(
            "request = '#{channel};'\n"
            "pattern = 'CH(?P<channel>\\d\\d): (?P<sign>[ -])(?P<value>\\d{3},\\d{3}) ?(?P<unit>mm|in)?'"
        ),
        BRIDGE("pattern = '0x(?P<word>[0-9a-f]{6})'"),
        BRIDGE("push = true\npattern = 'X=(\\S+)'"),
        BRIDGE('pulse = "dtr,5ms"'),
        'extends = "mitutoyo-dmx-8"\nname = "X"\n[options]\nrequest = "GET {channel}\\r"\nchannels = [3, 9]',
        'name = "X"\nkind = "gauge"\nprotocol = "mitutoyo-01a"\n[options]\nrequest = "?\\n"',
    ],
)
def test_a_gauge_answers_the_files_request_in_its_pattern(own, text):
    with daq.connect(f"sim:{own(text)},value=-12.34,noise=0") as gauge:
        assert [gauge.read()[::2] for _ in range(2)] == [(-12.34, 0)] * 2


@needs_pty
def test_it_is_served_on_a_pty_and_its_file_stays_as_it_is(own):
    path = own(SCPI)
    with (
        serve_pty(twin_for(f"{path},value=1.5,noise=0")) as served,
        daq.connect(served.address, model=str(path)) as meter,
    ):
        assert meter.read().value == 1.5
    assert not path.is_symlink()
    assert path.read_text() == SCPI


def test_a_bench_file_and_an_id_reach_the_twin(own, cli, tmp_path, monkeypatch):
    own(SCPI)
    (tmp_path / "bench.toml").write_text(
        '[instruments.ref]\naddress = "COM3"\nmodel = "Mine.toml"\ncount = 5\nsim = { value = 15, noise = 0 }'
    )
    assert "15.00" in cli("run bench.toml --sim").out
    monkeypatch.setenv("DAQ_MODEL_PATH", str(tmp_path))
    assert "15.00" in cli("record sim:mine,value=15,noise=0 --count 3").out


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HANDHELD("es51922", [5000], 5000), "cannot show its 5000 V range"),
        (BRIDGE("pattern = '(?P<value>[a-z]+)'"), "cannot write a length"),
        (SCPI.replace("{6}E", "{6}X"), "cannot write a number"),
        ('name = "X"\nkind = "bench"\nprotocol = "mine:Own"', "No twin speaks the protocol mine:Own"),
        ('name = "X"', "kind: this is required"),
    ],
)
def test_what_cannot_be_simulated_is_explained(own, cli, text, words):
    assert words in " ".join(cli("record", f"sim:{own(text)}", status=2).err.split())


@pytest.mark.parametrize(
    "pattern", [r"(?i)^(MODEL )?34(4|6)\d{2}[A-C]+$", r"HP ?3458A|X", r"UT61E\+", r"[^,]+\.\x41.*?"]
)
def test_an_example_matches_its_pattern(pattern):
    assert re.fullmatch(pattern, example(pattern))
