"""Version, completion, and what starting the command imports."""

import os
import subprocess
import sys
from importlib.metadata import version

import pytest

from tests.series import add_series


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)


def test_version_and_a_misspelt_command(cli):
    assert cli("--version").out == f"benchdaq {version('benchdaq')}\n"
    assert "record" in cli("recrod", status=2).err


def test_the_shell_completes_commands_and_flags(installed):
    for typed, expected in (("daq rec", "record"), ("daq record --until", "--until-u")):
        asked = {"_DAQ_COMPLETE": "complete_bash", "COMP_WORDS": typed, "COMP_CWORD": str(typed.count(" "))}
        assert installed("", env=asked).out.split() == [expected]


def test_help_imports_nothing_heavy():
    done = python("import sys; from daq.cli import app; app.run(['--help']); print(*sys.modules, file=sys.stderr)")
    assert "record" in done.stdout
    assert not {"numpy", "scipy", "sqlalchemy", "pydantic", "rich", "pyvisa"} & set(done.stderr.split())


def test_no_module_needs_what_windows_lacks():
    """The libraries are loaded as they are here. Then our modules are loaded again, and told that this is Windows."""
    done = python("""
import importlib, pkgutil, sys, unittest.mock

def load_all():
    for top in ("daq", "daq_drivers", "daq_sim"):
        for module in pkgutil.walk_packages(importlib.import_module(top).__path__, top + "."):
            if module.name not in ("daq.__main__", "daq.store.migrations.env", "daq_sim.servers.pty_posix"):
                yield importlib.import_module(module.name).__name__

for name in [*load_all(), "daq", "daq_drivers", "daq_sim"]:
    del sys.modules[name]
sys.platform = "win32"
sys.modules.update(dict.fromkeys(["msvcrt", "_winapi"], unittest.mock.Mock()))
sys.modules.update(dict.fromkeys(["fcntl", "grp", "pty", "pwd", "resource", "syslog", "termios", "tty"]))
print(*load_all())
""")
    assert done.returncode == 0, done.stderr
    assert "daq.web.app" in done.stdout.split()


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("show run", 0),
        ("show run --json", 0),
        ("show run --tolerance 8..9", 1),
        ("sql 'SELECT * FROM readings' --csv", 0),
    ],
)
def test_a_closed_pipe_does_not_change_the_exit_status(installed, store, line, status):
    add_series(store, "run", [1.0, 1.1, 1.2] * 1000)
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as pipe:
        assert installed(line, status=status, stdout=pipe).err == ""
