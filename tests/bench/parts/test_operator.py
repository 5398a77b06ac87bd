"""An operator at a real terminal presses the buttons of twins on real ptys."""

import os
import re
import select
import signal
from contextlib import ExitStack, nullcontext
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

from daq.bench.file import load_bench
from daq.bench.run import Run
from daq_sim import Twin, serve_pty
from tests.cli.terminal.test_terminal import Terminal
from tests.commands import wait_until

FEATURES = """
[features.diameter]
instrument = "caliper"
nominal = 12
tolerance = "±0.1"
[features.length]
{length}
nominal = 30
tolerance = "±0.2"
"""


class Shop:
    def __init__(self, installed, folder, stack):
        self._installed, self._folder, self._stack = installed, folder, stack
        self._terminal = Terminal(200)
        stack.callback(self._terminal.close)
        self.tables, self.said, self._read_to = "", "", 0

    def gauge(self, name, twin=None, keys="push = true"):
        twin = twin or Twin("mitutoyo-it-016u", noise=0, push=False)
        address = self._stack.enter_context(serve_pty(twin)).address
        self.tables += f'[instruments.{name}]\naddress = "{address}"\nmodel = "{twin.model}"\naccuracy = 0.02\n{keys}\n'
        return twin

    def start(self, step, features, flags=""):
        (self._folder / "bench.toml").write_text(f"steps = [{{{step}}}]\n{self.tables}{features}", encoding="utf-8")
        streams = dict.fromkeys(("stdin", "stderr"), self._terminal.theirs)
        line = f"run bench.toml --name lot --json --junit lot.xml {flags}"
        self.process = self._installed.start(line, env={"TERM": "xterm"}, **streams)

    def _heard(self, words):
        while select.select([self._terminal._ours], [], [], 0)[0]:
            self.said += os.read(self._terminal._ours, 65536).decode(errors="replace")
        assert self.process.poll() is None or words in self.said[self._read_to :], self.said
        return words in self.said[self._read_to :]

    def sees(self, *phrases):
        for words in phrases:
            wait_until(lambda words=words: self._heard(words))
            self._read_to = self.said.index(words, self._read_to) + len(words)

    def press(self, twin, value, *phrases):
        twin.set(value=value)
        twin.press()
        self.sees(*phrases)

    def type(self, keys, *phrases):
        os.write(self._terminal._ours, keys.encode())
        self.sees(*phrases)

    def rows(self, status):
        wait_until(lambda: self._heard("") and self.process.poll() is not None)
        (sheet,) = self._installed.finish(self.process, status).json["sheets"]
        return {
            part["part"]: (*(cell and cell["value"] for cell in part["readings"].values()), part["verdict"])
            for part in sheet["parts"]
        }


@pytest.fixture
def shop(installed, tmp_path):
    with ExitStack() as stack:
        yield Shop(installed, tmp_path, stack)


def test_presses_land_on_their_part_through_mistakes_a_lost_link_a_kill_and_a_resume(shop, store, tmp_path):
    caliper, rule = shop.gauge("caliper"), shop.gauge("rule")
    setup = ("inspect = 3, lockout = 0", FEATURES.format(length='instrument = "rule"'))
    shop.start(*setup)
    shop.sees("Part 1: diameter (12 mm, caliper)")
    shop.press(rule, 30.05, "NOT TAKEN. That was rule")
    shop.press(caliper, 12.01, "12.01 mm PASS", "Part 1: length")
    shop.press(rule, 30.5, "30.50 mm FAIL", "PART 1: FAIL", "Part 2: diameter")
    shop.type("x", "length is taken back", "Part 1: length")
    shop.press(rule, 30.02, "PART 1: PASS", "Part 2: diameter")
    caliper.inject("drop")
    shop.press(caliper, 12.02, "WAIT for the gauge", "CHECK: next is diameter of part 2")
    shop.press(caliper, 12.03, "NOT TAKEN. A press may have been lost")
    shop.type(" ", "Part 2: diameter")
    shop.press(caliper, 12.3, "12.30 mm FAIL", "Part 2: length")
    wait_until(lambda: store.series("lot-diameter").n_total == 2 and store.series("lot-length").n_total == 2)
    shop.process.kill()
    shop.process.wait()

    rule.press()  # with nobody listening
    shop.start(*setup, "--resume")
    shop.sees("Part 2: length")
    shop.press(rule, 29.99, "PART 2: FAIL", "Part 3: diameter")
    shop.press(caliper, 12.09, "CONDITIONAL PASS")
    shop.press(rule, 31, "That was the last")
    shop.type("x", "Part 3: length")
    shop.press(rule, 30, "That was the last")
    shop.press(rule, 30.1, "NOT TAKEN. Every part is measured")
    shop.type("\n")
    assert shop.rows(status=1) == {
        "1": (12.01, 30.02, "pass"),
        "2": (12.3, 29.99, "fail"),
        "3": (12.09, 30, "conditional pass"),
    }
    assert store.series("lot-length").parts() == {0: "1", 1: "1", 2: "2", 3: "3", 4: "3"}
    cases = ElementTree.parse(tmp_path / "lot.xml").findall(".//testcase[@classname='bench.part']")
    assert [case.find("failure") is not None for case in cases] == [False, True, True]


def test_a_double_press_does_not_pass_the_next_part_unmeasured(shop, store):
    caliper = shop.gauge("caliper")
    shop.start("inspect = 2, lockout = 600", '[features.diameter]\ntolerance = "12±0.1"')
    shop.sees("Part 1: diameter")
    caliper.set(value=12.01)
    caliper.press()
    shop.press(caliper, 12.02, "NOT TAKEN. A double press")
    shop.process.send_signal(signal.SIGINT)
    assert shop.rows(status=130) == {"1": (12.01, "pass"), "2": (None, "undecided")}
    assert [e.message[:5] for e in store.series("lot-diameter").events() if e.kind == "passed-over"] == ["12.02"]


def test_named_parts_on_one_caliper_with_a_mix_up_a_skip_and_a_name_given_twice(shop):
    caliper = shop.gauge("caliper")
    shop.start('inspect = "named", lockout = 0', FEATURES.format(length='instrument = "caliper"'))
    shop.sees("Next part?")
    shop.type("A-7\n", "Part A-7: diameter")
    shop.press(caliper, 30.01, "NOT TAKEN. That looks like length")
    shop.press(caliper, 12.01, "Part A-7: length")
    shop.press(caliper, 30.01, "Next part?")
    shop.type("A-7\n", "measured already: pass", "Next part?")
    shop.type("x\n", "Part A-7: length")
    shop.press(caliper, 30.02, "Next part?")
    shop.type("B-1\n", "Part B-1: diameter")
    shop.press(caliper, 30, "That looks like length")
    shop.press(caliper, 30, "30.00 mm FAIL")
    shop.type("QX-3s\n", "NOT TAKEN. Text came")
    shop.type("s", "Next part?")
    shop.type("C-2\n", "Part C-2: diameter")
    shop.press(caliper, 12, "Part C-2: length")
    shop.type("q")
    assert shop.rows(status=1) == {
        "A-7": (12.01, 30.02, "pass"),
        "B-1": (30, None, "fail"),
        "C-2": (12, None, "undecided"),
    }


def test_channels_of_one_receiver_and_a_polled_gauge_at_a_key_show_no_value_when_blind(shop):
    receiver = Twin("mitutoyo-u-wave", push=False)
    first, second = (receiver.plug(Twin(receiver.model, channel=n, noise=0, push=False)) for n in (1, 2))
    shop.gauge("radio", receiver)
    shop.gauge("height", Twin("mitutoyo-it-016u", value=55.55, noise=0), keys="")
    features = "".join(f'[features.f{n}]\ninstrument = "radio"\nchannel = {n}\n' for n in (1, 2))
    shop.start("inspect = 1, lockout = 0, blind = true", features + '[features.f3]\ninstrument = "height"\n')
    shop.sees("Part 1: f1")
    shop.press(second, 22.22, "NOT TAKEN. That was radio-2")
    shop.press(first, 11.11, "f1: taken")
    shop.press(second, 22.23, "Space takes the reading")
    shop.type(" ", "That was the last")
    shop.type(" ")
    assert shop.rows(status=0) == {"1": (11.11, 22.23, 55.55, "done")}
    assert not re.search(r"11\.1|22\.2|55\.5", shop.said)


def test_a_gauge_that_types_shares_the_keyboard_with_the_keys(shop):
    shop.tables = '[instruments.caliper]\naddress = "-"\naccuracy = 0.02\n'
    shop.start('inspect = "numbered", lockout = 0', FEATURES.format(length='instrument = "caliper"'))
    shop.sees("Part 1: diameter")
    shop.type("12,5\n", "FAIL", "Part 1: length")
    shop.type("x", "Part 1: diameter")
    shop.type("12,05\t", "Part 1: length")
    shop.type("30.1\n", "Part 2: diameter")
    shop.type("q\n")
    assert shop.rows(status=0) == {"1": (12.05, 30.1, "pass")}


def test_the_same_value_is_refused_for_longer_than_another(store, tmp_path, monkeypatch):
    monkeypatch.setattr("daq.bench.parts.leading._EQUAL", 1e12)
    caliper, values, refusals = Twin("mitutoyo-it-016u", noise=0, push=False), [12.01, 12.01, 12.02], []

    def press(_):
        caliper.set(value=values.pop(0))
        caliper.press()

    guide = SimpleNamespace(has_keys=False, poll=str, cue=press, show=str, refuse=refusals.append)
    front = SimpleNamespace(tell=str, warn=str, guide=lambda *_, **__: nullcontext(guide))
    with serve_pty(caliper) as port:
        (tmp_path / "bench.toml").write_text(
            f'steps = [{{inspect = 2, lockout = 1e-6}}]\n[features.d]\n[instruments.c]\naddress = "{port.address}"\n'
            'model = "mitutoyo-it-016u"\npush = true\n'
        )
        Run(load_bench(tmp_path / "bench.toml"), store, front, "lot").carry_out(lambda: False)
    assert store.series("lot-d").values().tolist() == [12.01, 12.02]
    assert ["the same value came again" in refusal for refusal in refusals] == [True]
