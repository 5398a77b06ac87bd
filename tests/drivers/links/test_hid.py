import os
import sys
from pathlib import Path

import pytest

import daq
from daq_drivers import scanning
from daq_drivers.errors import DifferentInstrument, InputError, LinkError
from daq_drivers.links.hid_cables import CABLES
from daq_sim import Twin
from tests.drivers.links.stand_ins import HidCable, hid_module
from tests.drivers.rig import unpaced
from tests.drivers.wire import real_frames

E_PLUS = "uni-t-ut61e-plus"


@pytest.fixture
def plug(monkeypatch):
    cables = []
    monkeypatch.setitem(sys.modules, "hid", hid_module(cables))
    monkeypatch.setitem(sys.modules, "hidraw", None)

    def add(chip, model, value=1.5, twin=None, **cable):
        cables.append(HidCable(chip, Twin(model, value=value, noise=0, **twin or {}), **cable))
        return cables[-1]

    return add


@pytest.mark.parametrize(
    ("chip", "model", "baud", "options"),
    [
        ("cp2110", E_PLUS, 9600, {}),
        ("ch9329", "uni-t-ut161b", 9600, {}),
        ("ch9329", "uni-t-ut181a", 9600, {}),
        ("ch9325", "uni-t-ut71c", 2400, {"parity_bit": 1}),
        ("ch9325", "uni-t-ut61e", 19200, {"parity_bit": 1}),
        ("cp2110", "uni-t-ut61d", 2400, {}),
        ("bu-86x", "brymen-bm869s", 0, {}),
        ("bu-86x", "brymen-bm525s", 0, {}),
        ("victor", "victor-86c", 0, {}),
    ],
)
def test_every_frame_comes_whole_through_split_reports(plug, chip, model, baud, options):
    plug(chip, model, twin={"drift": 0.001, **options}, baud=baud)
    with daq.connect("hid:", model=model) as meter:
        unpaced(meter.link)
        values = [meter.read().value for _ in range(5)]
        assert values == pytest.approx([values[0] + 0.001 * step for step in range(5)])
        assert values[0] in (1.5, 1.501)
        assert not meter.take_notices()


def test_real_reports_of_a_ch9325_are_unwrapped(outside_data):
    for report, _, _, words in real_frames(outside_data, "ch9325_report", "frames-2.csv"):
        assert f"payload={CABLES[0x1A86, 0xE008].unwrap(report).hex()}" in words


def test_a_meter_that_tells_its_name_needs_no_model_and_another_is_not_written_to(plug):
    plug("ch9329", "uni-t-ut61d-plus")
    other = plug("bu-86x", "brymen-bm869s")
    with daq.connect("hid:1a86:e429") as meter:
        assert meter.model.id == "uni-t-ut61d-plus"
    with pytest.raises(InputError, match=r"Give --model, one of: brymen-bm521s, .*bm869s"):
        daq.connect("hid:0820:0001")
    assert other.sent == []


def test_the_model_picks_its_cable_and_two_alike_must_be_named(plug):
    plug("bu-86x", "brymen-bm869s")
    plug("cp2110", E_PLUS, 1.1, serial_number="00A1")
    with daq.connect("hid:", model=E_PLUS) as meter:
        assert unpaced(meter.link) and meter.read().value == 1.1
    plug("cp2110", E_PLUS, 1.2, serial_number="00B2")
    with pytest.raises(InputError, match=r"hid:10c4:ea80,serial=00A1 .* hid:10c4:ea80,serial=00B2"):
        daq.connect("hid:", model=E_PLUS)
    with daq.connect("HID:10C4:EA80, serial=00B2") as meter:
        assert unpaced(meter.link) and meter.read().value == 1.2


def test_an_unplugged_cable_is_taken_up_again_and_no_other_in_its_place(plug):
    cable = plug("cp2110", E_PLUS, 1.1, serial_number="00A1")
    with daq.connect("hid:", model=E_PLUS) as meter:
        unpaced(meter.link)
        cable.plugged = False
        other = plug("cp2110", E_PLUS, 1.2, serial_number="00B2")
        for words in ("Lost hid:", "no such cable"):
            with pytest.raises(LinkError, match=words):
                meter.read()
        cable.plugged, cable.path = True, b"/dev/hidraw77"
        assert (meter.read().value, other.opened) == (1.1, 0)
        cable.plugged = False
        plug("cp2110", "uni-t-ut61b-plus", serial_number="00A1")
        with pytest.raises(LinkError):
            meter.read()
        with pytest.raises(DifferentInstrument):
            meter.read()


@pytest.mark.skipif(sys.platform != "linux", reason="udev is Linux's")
@pytest.mark.parametrize(("path", "match"), [(b"/dev/hidraw77", 'KERNEL=="hidraw*"'), (b"1-4:1.0", 'SUBSYSTEM=="usb"')])
def test_missing_permission_is_answered_with_the_udev_rule(plug, cli, path, match):
    plug("cp2110", E_PLUS, path=path).permitted = False
    error = " ".join(cli(f"record hid: --model {E_PLUS} --count 1", status=3).err.split())
    assert f'{match}, ATTRS{{idVendor}}=="10c4", ATTRS{{idProduct}}=="ea80"' in error


def test_a_scan_lists_the_cables_and_opens_none(plug, monkeypatch):
    monkeypatch.setattr(scanning, "_visa_resources", lambda *_: [])
    cables = [plug("ch9325", "uni-t-ut71c", path=path) for path in (b"/dev/hidraw4", b"/dev/hidraw5")]
    cables.append(plug("cp2110", E_PLUS))
    found = [entry["resource"] for entry in scanning.scan(ports=[]) if entry["resource"].startswith("hid:")]
    assert found == ["hid:1a86:e008,path=/dev/hidraw4", "hid:1a86:e008,path=/dev/hidraw5", "hid:10c4:ea80"]
    assert [(cable.opened, cable.sent) for cable in cables] == [(0, [])] * 3


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("hid:046d:c077 --model uni-t-ut71c", 2, "no meter's cable"),
        ("hid:10c4 --model uni-t-ut71c", 2, "Write hid:, hid:10c4:ea80"),
        (f"hid:1a86:e008 --model {E_PLUS}", 2, "only listens"),
        ("hid: --model brymen-bm869s", 3, "Plugged in: hid:1a86:e008"),
    ],
)
def test_a_wrong_address_or_cable_is_explained(plug, cli, line, status, words):
    plug("ch9325", "uni-t-ut71c")
    assert words in " ".join(cli(f"record {line} --count 1", status=status).err.split())


@pytest.mark.parametrize(("module", "words"), [(None, 'pip install "benchdaq[hid]"'), (os, "pip uninstall hid")])
def test_without_hidapi_the_error_gives_the_line_that_installs_it(monkeypatch, cli, module, words):
    monkeypatch.setitem(sys.modules, "hid", module)
    assert words in " ".join(cli(f"record hid: --model {E_PLUS}", status=2).err.split())


def test_the_installed_command_records_through_a_cable(installed, tmp_path, monkeypatch):
    (tmp_path / "hidraw.py").write_text(
        "from daq_sim import Twin\nfrom tests.drivers.links.stand_ins import HidCable, hid_module\n"
        "globals().update(vars(hid_module([HidCable('ch9325', Twin('uni-t-ut71c', value=3.3, noise=0), 2400)])))\n"
    )
    folders = (tmp_path, Path(__file__).parents[3], os.environ.get("PYTHONPATH"))
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(str(folder) for folder in folders if folder))
    # 0.05 % of 3.3 V and 5 counts of 0.1 mV
    assert "2.15 mV" in installed("record hid: --model uni-t-ut71c --count 5 --explain").out
