"""Every mistake in a bench file is found on loading, and named by its key."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.bench import templates
from daq.bench.file import load_bench
from daq.bench.instruments import open_instrument, plan_of
from daq.common.errors import InputError
from tests.bench.benches import EXAMPLES, meter, source, steps, write

DMM = meter("dmm", "GPIB0::22::INSTR", "count = 5")
BOTH = DMM + source("GPIB0::5::INSTR")
TAKE = 'record = "dmm"'


@pytest.mark.parametrize(
    ("text", "key", "advice"),
    [
        (DMM + "rnage = 10", "instruments.dmm.rnage", "Did you mean range?"),
        (DMM + "until-u = 1", "instruments.dmm.until-u", "Did you mean until_u?"),
        (DMM.replace("address", "resource"), "instruments.dmm.resource", "Did you mean address?"),
        (DMM.replace("instruments", "instrument"), "instrument", "Did you mean instruments?"),
        ('[[instruments]]\naddress = "COM3"', "instruments", "[instruments.left]"),
        ('[instruments.dmm]\nmodel = "hp-34401a"', "instruments.dmm.address", "required"),
        (DMM.replace("GPIB0::22::INSTR", "GPIB 22"), "instruments.dmm.address", "GPIB0::22::INSTR"),
        (DMM.replace("34401a", "34401"), "instruments.dmm.model", "Did you mean hp-34401a?"),
        (DMM + 'function = "vdc"', "instruments.dmm.function", "dcv"),
        ('[instruments.a]\naddress = "COM3"\nfunction = "dvc"', "instruments.a.function", "Did you mean d"),
        (DMM + "range = 20", "instruments.dmm.range", "0.1, 1, 10, 100, 1000"),
        (DMM + 'range = "10 V"', "instruments.dmm.range", "a number"),
        (DMM + 'function = "res4"\nrange = 1e6\nnplc = 3', "instruments.dmm.nplc", "Choose from"),
        (DMM + 'gauge = "din863"', "instruments.dmm.gauge", "does not apply"),
        (DMM.replace("5", "true"), "instruments.dmm.count", "whole number"),
        (DMM.replace("= 5", "= 0"), "instruments.dmm.count", "from 1"),
        (DMM + 'interval = "often"', "instruments.dmm.interval", "30s"),
        (DMM + 'burst = true\ninterval = "1s"', "instruments.dmm.interval", "burst"),
        (DMM + 'accuracy = "0.1% + 0.2%"', "instruments.dmm.accuracy", "0.1% reading + 0.2% range"),
        (DMM + 'accuracy = "0.02 mm"', "instruments.dmm.accuracy", "does not fit"),
        (DMM + 'tolerance = "2..1"', "instruments.dmm.tolerance", "lower limit first"),
        (DMM + 'tolerance = "1..2 A"', "instruments.dmm.tolerance", "V"),
        (DMM + "certificate = { U = 1e-5 }", "instruments.dmm.certificate.U", "Did you mean uncertainty?"),
        (DMM + "certificate = { correction = 1e-5 }", "instruments.dmm.certificate.uncertainty", "needs"),
        (DMM + 'certificate = { uncertainty = "2 mm" }', "instruments.dmm.certificate.uncertainty", "fit"),
        (DMM + 'certificate = { due = "next June" }', "instruments.dmm.certificate.due", "2027-03-01"),
        (DMM + "certificate = { due = 2027 }", "instruments.dmm.certificate.due", "2027-03-01"),
        (DMM + 'tags = { a = "\\u001b[2J" }', "instruments.dmm.tags", "control character"),
        (DMM + "sim = { nois = 1 }", "instruments.dmm.sim", "noise"),
        (BOTH.replace("count = 5", 'sim.follow = "suply"'), "instruments.dmm.sim.follow", "Did you mean supply?"),
        (DMM + DMM.replace("dmm", "other"), "instruments.other.address", "instruments.dmm has it too"),
        (DMM + source("nowhere"), "sources.supply.address", "Write it like"),
        (DMM + '[steps]\nwait = "1s"', "steps", "[[steps]]"),
        (steps('recrod = "dmm"') + DMM, "steps[1]", "Did you mean record?"),
        (steps('wait = 1, record = "dmm"') + DMM, "steps[1]", "one thing"),
        (steps("wait = 1") + DMM, "steps", 'record = "dmm"'),
        (steps('wait = "soon"', TAKE) + DMM, "steps[1].wait", "30s"),
        (steps('record = "dnm"') + DMM, "steps[1].record", "Did you mean dmm?"),
        (steps(TAKE, TAKE) + DMM, "steps[2].name", "own name"),
        (steps(TAKE, "wait = 1") + meter(), "steps[1]", "never stop"),
        (steps('settle = "dmm"', TAKE) + DMM, "steps[1].within", "required"),
        (steps(TAKE + ", range = 1") + DMM + "certificate.uncertainty = 1e-5", "steps[1].range", "own `certificate`"),
        (steps('send = "OUTP ON"', TAKE) + DMM, "steps[1]", "[sources.NAME]"),
        (steps('send = "OUTP ON", to = "suply"', TAKE) + BOTH, "steps[1].to", "Did you mean supply?"),
        (steps('send = "OUTP ON"', TAKE) + BOTH + source("COM3", "relay"), "steps[1].to", "supply, relay"),
        (steps('send = "A\\nB"', TAKE) + BOTH, "steps[1].send", "one line"),
        (steps('send = "OUTP ON", expect = 1', TAKE) + BOTH, "steps[1].expect", "query"),
        (steps(TAKE, final=['send = "VOLT {v}"']) + BOTH, "finally[1].send", "no value"),
        (steps(f"repeat = 0, steps = [{{{TAKE}}}]") + DMM, "steps[1].repeat", "from 1"),
        (steps(f"repeat = 1000000000, steps = [{{{TAKE}}}]") + DMM, "steps[1].repeat", "20,000"),
        (steps('repeat = [1], as = "volts", steps = [{send = "V {volt}"}]') + BOTH, "steps[1].steps[1].send", "volts?"),
        (steps('repeat = ["1;*RST"], as = "v", steps = [{send = "V {v}"}]') + BOTH, "steps[1].steps[1].send", "only"),
        (
            steps('repeat = [1, 7], as = "r", steps = [{record = "dmm", range = "{r}"}]') + DMM,
            "steps[1].steps[1].range",
            "no dcv range of 7 V",
        ),
        (steps('prompt = "?", answer = "n"', TAKE + ', count = "{n}"') + DMM, "steps[2].count", "only into"),
        (DMM + '[[compare]]\nseries = ["dmm", "dmn"]', "compare[1].series", "Did you mean dmm?"),
        (DMM + '[[compare]]\nseries = "dmm"', "compare[1].series", "split"),
        (DMM + '[[compare]]\nseries = "dmm"\nsplit = 2\ncheck = "yes"', "compare[1].check", "agreement"),
        (
            DMM + meter("ohms", "COM3", 'function = "res2"') + '[[compare]]\nseries = "*"',
            "compare[1].series",
            "ohms is in ohm",
        ),
    ],
)
def test_a_mistake_is_named_with_its_key_and_advice(tmp_path, text, key, advice):
    path = write(tmp_path, text)
    with pytest.raises(InputError) as raised:
        load_bench(path)
    assert str(raised.value).startswith(f"{path}: {key}: ")
    assert advice in str(raised.value)
    assert "--" not in str(raised.value).replace("--help", "").removeprefix(str(path))


@pytest.mark.parametrize(
    ("data", "said"), [(b"interval = 10s", "line 1"), (b"#" * 1_000_001, "1 MB"), (bytes(range(256)), "not valid TOML")]
)
def test_what_is_no_bench_file_is_refused(tmp_path, data, said):
    (tmp_path / "bench.toml").write_bytes(data)
    with pytest.raises(InputError, match=said):
        load_bench(tmp_path / "bench.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_how_an_editor_saved_the_file_changes_nothing(tmp_path, encoding, line_end):
    text = (EXAMPLES / "calibration-check.toml").read_text(encoding="utf-8").replace("1 uV", "1 µV")
    path = write(tmp_path, text)
    plain = load_bench(path)
    path.write_bytes(text.replace("\n", line_end).encode(encoding))
    assert load_bench(path) == plain


def test_an_unknown_code_page_is_refused_unless_only_comments_use_it(tmp_path):
    text = (EXAMPLES / "two-meters.toml").read_text(encoding="utf-8")
    path = write(tmp_path, text)
    plain = load_bench(path)
    path.write_bytes(f"# Вольтметры\n{text}".encode("cp1251"))
    assert load_bench(path) == plain
    path.write_bytes(f'tags.operator = "Иванов"\n{text}'.encode("cp1251"))
    with pytest.raises(InputError, match="save it as UTF-8"):
        load_bench(path)


def test_a_steps_stop_rule_replaces_the_instruments(tmp_path):
    bench = load_bench(write(tmp_path, steps(TAKE + ', duration = "1h"'), DMM, 'interval = "2s"'))
    plan = plan_of(bench.takes[0].entry)
    assert (plan.count, plan.duration, plan.interval) == (None, 3600, 2)


def test_series_in_repeats_are_numbered_by_their_rounds(tmp_path):
    inner = 'repeat = [0, 0], steps = [{record = ["dmm"]}]'
    bench = load_bench(write(tmp_path, steps(f"repeat = 2, steps = [{{{inner}}}]"), DMM))
    assert [take.name for take in bench.takes] == ["dmm-1-1", "dmm-1-2", "dmm-2-1", "dmm-2-2"]


def test_paths_are_taken_from_the_files_folder(tmp_path):
    (tmp_path / "mine.toml").write_text('extends = "hp-34401a"\nname = "Mine"')
    (tmp_path / "log.txt").write_text("1.25\n")
    text = DMM.replace('"hp-34401a"', '"mine.toml"') + 'sim = { model = "hp-34401a", replay = "log.txt" }'
    with open_instrument(load_bench(write(tmp_path, text)), "dmm", sim=True) as opened:
        assert (opened.model.name, opened.read().value) == ("Mine", 1.25)


@given(st.text(st.sampled_from("1aZ .,;\n\r\"'?#{}\x00µ"), max_size=5), st.booleans())
def test_no_accepted_value_can_end_a_command(value, answer):
    try:
        templates.check_argument(value, answer=answer)
    except InputError:
        return
    assert set(value) <= set("1aZ ." if answer else "1aZ .,")


def test_what_is_put_in_is_not_read_again():
    assert templates.fill("{a} {{b}}", {"a": "{b}", "b": "no"}) == "{b} {b}"
