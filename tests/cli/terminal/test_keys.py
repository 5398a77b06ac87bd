"""The keys of a recording, pressed on a real pty."""

import os

import pytest

from tests.cli.terminal.test_terminal import Terminal, termios
from tests.commands import wait_until


@pytest.fixture
def session(installed, store):
    terminal = Terminal(100)

    class Session:
        def start(self, line):
            streams = dict.fromkeys(("stdin", "stderr"), terminal.theirs)
            self.before = termios.tcgetattr(terminal.theirs)
            self.process = installed.start(f"{line} --name a --json", env={"TERM": "xterm"}, **streams)
            wait_until(lambda: "x takes the last one back" in terminal.text())

        def press(self, keys, stored, withdrawn=0):
            os.write(terminal._ours, keys)
            wait_until(
                lambda: terminal.text() and ((one := store.series("a")).n_total, one.n_withdrawn) == (stored, withdrawn)
            )

        def result(self):
            found = installed.finish(self.process).json
            assert termios.tcgetattr(terminal.theirs) == self.before
            return found

    yield Session()
    terminal.close()


def test_x_takes_back_a_typed_reading_and_another_takes_its_place(session):
    session.start("record - --count 3 --unit lx")
    session.press(b"10 lx\n110\n", stored=2)
    session.press(b"x", stored=2, withdrawn=1)
    session.press(b"11\n12\n", stored=4, withdrawn=1)
    found = session.result()
    assert (found["n"], found["mean"]) == (3, 11)
    assert [event["message"] for event in found["events"]] == ["Taken back at the keyboard. It was 110 lx."]


def test_space_asks_a_polled_gauge_and_x_walks_back(session):
    session.start("record sim:mitutoyo-it-016u,value=1,drift=1,noise=0 --count 3 --on-key --outliers none")
    session.press(b" \n", stored=2)
    session.press(b"xxx", stored=2, withdrawn=2)
    session.press(b"   ", stored=5, withdrawn=2)
    found = session.result()
    assert (found["n"], found["mean"], found["series"]["state"]) == (3, 4, "complete")


def test_keys_need_a_terminal(installed):
    assert "needs a terminal" in installed("record sim:mitutoyo-it-016u --on-key", status=2).err
