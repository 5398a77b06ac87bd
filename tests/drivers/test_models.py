"""Users' model files and packages, and `daq models`."""

import codecs
import os
import re

import pytest

import daq_sim
from daq_drivers.catalogue import find_model, models
from daq_drivers.description import describe
from daq_drivers.errors import InputError
from tests.drivers.rig import MODELS, connected

ACME = """\
name = "ACME DMM-1 (± 23 °C)"
extends = "generic-scpi"
identity = { maker = "acme", model = "DMM-1" }

[functions]
dcv = [0.1, 1, 10]

[[accuracy.tables]]
functions = ["dcv"]
source = "ACME manual"
rows = [{ range = 10, 1y = [0.01, 0.002] }]
"""
SCALE = """
from daq_drivers import Protocol, Reading, Settings

class Scale(Protocol):
    def configure(self):
        return Settings(function="mass", quantity="mass", unit="g")

    def read(self):
        return Reading(float(self.link.ask(b"READ?\\n", self.deadline(30))))
"""


def save(folder, name="acme-dmm-1", text=ACME):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{name}.toml").write_bytes(text.encode() if isinstance(text, str) else text)
    return folder / f"{name}.toml"


def install(site, monkeypatch, package):
    info = site / f"{package}-1.0.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[benchdaq.models]\nlab = {package}\n")
    monkeypatch.syspath_prepend(site)


def test_a_file_in_the_users_folder_is_listed_and_picked_by_identity(cli, user_models):
    save(user_models)
    assert re.search(r"acme-dmm-1 +ACME DMM-1 .* UNVERIFIED", cli("models").out)
    with daq_sim.serve_tcp(daq_sim.Twin("generic-scpi", value=10, noise=0)) as served:
        result = cli(f"record {served.address} --range 10 --count 2 --json").json
    term = result["type_b"]["terms"][0]
    assert (term["limit"], term["source"], term["verified"]) == (pytest.approx(1.2e-3), "ACME manual", False)


def test_the_path_comes_first_and_a_file_can_amend_the_model_that_it_hides(user_models, tmp_path, monkeypatch):
    save(user_models, "hp-34401a", 'name = "hidden"')
    amended = 'extends = "keysight-34461a"\naccuracy = "keysight-34461a"\nname = "Ours"\noptions.nplc.default = 100'
    save(tmp_path / "lab", "hp-34401a", amended)
    save(tmp_path / "lab", "keysight-34461a", amended)
    monkeypatch.setenv("DAQ_MODEL_PATH", os.pathsep.join([str(tmp_path / "absent"), str(tmp_path / "lab")]))
    model = find_model("Keysight-34461A")
    assert model.options["nplc"] == MODELS["keysight-34461a"].options["nplc"] | {"default": 100}
    assert model.accuracy == MODELS["keysight-34461a"].accuracy
    assert find_model("hp-34401a").name == "Ours"


def test_a_sister_model_inherits_neither_limits_nor_identity(tmp_path):
    model = find_model(save(tmp_path, text='extends = "hp-34401a"\nname = "Clone"'))
    assert (model.accuracy, model.identity, model.functions) == (None, None, MODELS["hp-34401a"].functions)


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + ACME.encode(),
        ACME.replace("\n", "\r\n").encode("utf-16"),
        ACME.encode("utf-16-be"),
        ACME.replace("\n", "\r").encode("cp1252"),
        ACME.replace(" = ", "\xa0=\xa0").encode(),
    ],
)
def test_a_file_as_editors_save_it(tmp_path, data):
    plain = describe(find_model(save(tmp_path)))
    assert describe(find_model(save(tmp_path, text=data))) == plain


@pytest.mark.parametrize("data", [ACME.replace("ACME DMM", "Вольтметр").encode("cp1251"), b"#\xb5\n" + ACME.encode()])
def test_a_code_page_that_cannot_be_told_is_refused(tmp_path, data):
    with pytest.raises(InputError, match=r"at line 1\), so save it as UTF-8"):
        find_model(save(tmp_path, text=data))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("name =", "nmae =", "there is no key 'nmae'. Did you mean name?"),
        (
            "1y =",
            "pct_readng = 1, 1y =",
            "accuracy.tables[0].rows[0]: there is no key 'pct_readng'. Did you mean pct_r",
        ),
        ("1y =", "5y =", "there is no key '5y'"),
        ("[0.01, 0.002]", "[0.01]", "rows[0].1y[1]: this is required"),
        ("[0.01, 0.002]", "[0.01, -2]", "rows[0].1y[1]: Input should be greater than or equal to 0"),
        ("[0.01, 0.002]", "[0.01, nan]", "finite"),
        (", 1y = [0.01, 0.002]", "", "gives no limit"),
        ('["dcv"]', '["dvc"]', "there is no function 'dvc'"),
        ('["dcv"]', '"dcv"', "functions: give a list in square brackets"),
        ("dcv = [", "volts = [", "functions: there is no function 'volts'. Choose from dcv"),
        ("[0.1, 1, 10]", "[10, 1]", "ascending"),
        ("[0.1, 1, 10]", "[0.1, 1, 10", "is not valid TOML"),
        ('"DMM-1"', '"DMM-("', "identity.model: this is not a regular expression"),
        ("generic-scpi", "generic-spci", "Did you mean generic-scpi?"),
        ("generic-scpi", "acme-dmm-1.toml", "in a circle"),
        ("identity", 'protocol = "spci"\nidentity', "there is no protocol 'spci'"),
        ("identity", 'protocol = "absent_package:Meter"\nidentity', "cannot import absent_package:Meter"),
        ("identity", 'protocol = "pathlib:Path"\nidentity', "is not a Protocol"),
        ("identity", 'serial.line = "fast"\nidentity', "serial.line: Cannot read the serial settings"),
        ("identity", 'options.remoet = "REM"\nidentity', "options: there is no key 'remoet'. Did you mean remote?"),
        ("identity", "options.reading = '(?i)x'\nidentity", "options.reading: give a regular expression without flags"),
        ("identity", 'options.autorange = ["{0.__class__}"]\nidentity', "may hold only {node} and {range}"),
        ("identity", 'options.setup.volts = ["X"]\nidentity', "there is no function 'volts'"),
        ("identity", f"# {'x' * 1_000_000}\nidentity", "larger than 1 MB"),
    ],
    ids=lambda text: text[:24],
)
def test_a_mistake_is_named_with_its_file_and_key(cli, tmp_path, old, new, words):
    error = " ".join(cli("models", save(tmp_path, text=ACME.replace(old, new)), status=2).err.split())
    assert "acme-dmm-1.toml" in error
    assert words in error


def test_a_broken_file_or_entry_point_takes_no_other_model_down(cli, user_models, tmp_path, monkeypatch):
    save(user_models, "broken", "name = ")
    (user_models / "folder.toml").mkdir()
    install(tmp_path / "site", monkeypatch, "absent_package")
    listed = cli("models --json")
    assert len(listed.json) == len(MODELS) + 1
    assert all(name in listed.err for name in ("broken.toml", "folder.toml", "absent_package"))
    with pytest.warns(UserWarning, match="passed over|entry point"):
        models()
    with pytest.raises(InputError, match=r"no model 'scale'.*absent_package"):
        find_model("scale")
    with connected(daq_sim.Twin("keysight-34461a"), model=None) as meter:
        assert meter.model.id == "keysight-34461a"
        assert any("broken.toml" in notice.message for notice in meter.take_notices())


def test_a_package_brings_a_model_and_its_protocol(cli, tmp_path, monkeypatch):
    package = tmp_path / "site" / "lab_models"
    save(package, "scale", 'name = "Scale"\nkind = "gauge"\nprotocol = "lab_models:Scale"')
    (package / "__init__.py").write_text(SCALE)
    install(tmp_path / "site", monkeypatch, "lab_models")
    assert "scale" in [model["id"] for model in cli("models --json").json]
    result = cli("record sim:generic-scpi,value=2.5,noise=0 --model scale --count 2 --json").json
    assert (result["mean"], result["unit"]) == (2.5, "g")


def test_a_pattern_that_lets_text_through_gives_an_error_and_no_crash(cli, tmp_path):
    path = save(tmp_path, text=ACME.replace("identity", "options = { read = 'FUNC?', reading = '[^;]+' }\nidentity"))
    assert "answered FUNC?" in cli("record sim:generic-scpi --count 1 --model", path, status=3).err


@pytest.mark.parametrize("columns", [60, 100])
def test_the_list_and_the_models_fit_the_terminal(cli, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    for name in ("", "hp-3458a", "keithley-2000", "fluke-289", "fluke-45", "generic-scpi", "keyboard", "din863"):
        assert max(map(len, cli(f"models {name}").out.splitlines())) <= columns


def test_a_model_shows_its_settings_limits_and_what_is_unverified(cli):
    text = cli("models hp-34401a").out
    assert "0.02, 0.2, 1, 10, 100 (default 10)" in text
    assert re.search(r"^10 +0.0015 \+ 0.0004 \[1\] +0.002 \+ 0.0005 \[1\] +0.0035 \+ 0.0005 \[1\]$", text, re.MULTILINE)
    assert re.search(r"^\[\d\?\] UNVERIFIED: from memory", text, re.MULTILINE)
    assert "no accuracy table" in cli("models generic-scpi").out
    assert "Did you mean hp-34401a?" in cli("models 34401", status=2).err
