"""What a terminal shows, read from a screen emulator on a real pty."""

import os
import select
import signal

import pyte
import pytest

from tests.commands import wait_until

termios = pytest.importorskip("termios")

STEPPING = "record sim:hp-34401a,value=10,noise=2e-5,step=2e-4,step_at=300,seed=1 --range 10 --interval 1ms"


class Terminal:
    def __init__(self, columns):
        self._ours, self.theirs = os.openpty()
        self._open = [self._ours, self.theirs]
        termios.tcsetwinsize(self.theirs, (80, columns))
        self._screen = pyte.Screen(columns, 80)
        self._lines = [""] * 80
        self._stream = pyte.ByteStream(self._screen)

    def text(self):
        while select.select([self._ours], [], [], 0)[0]:
            self._stream.feed(os.read(self._ours, 65536))
        while self._screen.dirty:
            row = self._screen.dirty.pop()
            cells = self._screen.buffer[row]
            self._lines[row] = "".join(cells[column].data for column in range(self._screen.columns)).rstrip()
        return "\n".join(self._lines)

    def close(self):
        while self._open:
            os.close(self._open.pop())


@pytest.mark.parametrize(("columns", "encoding", "plus_minus"), [(100, "utf-8", "±"), (44, "ascii", "+/-")])
def test_the_live_panel_gives_way_to_the_result(installed, request, columns, encoding, plus_minus):
    terminal = Terminal(columns)
    request.addfinalizer(terminal.close)
    environment = {"PYTHONIOENCODING": encoding, "TERM": "xterm", "COLUMNS": str(columns)}
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal.theirs)
    process = installed.start(f"{STEPPING} --duration 1h --name [red]a", env=environment, **streams)
    wanted = (
        "last      10.000",
        f"{plus_minus} 0.0004",
        "u_A",
        "u_B",
        "trend",
        "alarms    The mean",
        "/s",
        "0%",
        "Ctrl-C",
    )
    live = wait_until(lambda: (text := terminal.text()) and all(map(text.__contains__, wanted)) and text)
    assert live.count("[red]a: recording") <= 1, live  # a panel wider than it thinks would leave a trail

    process.send_signal(signal.SIGINT)
    wait_until(lambda: terminal.text() and process.poll() is not None)
    after = terminal.text()
    assert process.returncode == 0
    assert "[red]a: recording" not in after
    assert f"{plus_minus} 0.0004" in after
    assert "Budget" in after
    assert encoding == "utf-8" or (after.isascii() and "?" not in after and "\\u" not in after)


def test_a_recording_outlives_its_terminal(installed, store, request):
    terminal = Terminal(80)
    request.addfinalizer(terminal.close)
    process = installed.start(f"{STEPPING} --name a --json", env={"TERM": "xterm"}, stderr=terminal.theirs)
    wait_until(lambda: "trend" in terminal.text())
    terminal.close()
    before = store.series("a").n_total
    wait_until(lambda: store.series("a").n_total > before + 700 or process.poll() is not None)
    process.terminate()
    assert installed.finish(process).json["n_total"] > before + 700
