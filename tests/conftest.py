import gc
import shlex
import signal
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

import daq
from daq.cli import app
from tests.commands import Installed, Outcome

pytest_plugins = ["tests.postgres"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
# Hypothesis would also draw the constants of whichever modules are loaded, and so other examples in each run.
providers._get_local_constants = lambda: providers._local_constants
gc.set_threshold(20_000)  # as the command does

# A shell's background job ignores Ctrl-C, and would hand that on to the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    """Searching every imported library for garbage can stall a busy machine for as long as a driver's timeout."""
    gc.freeze()


@pytest.fixture(scope="session")
def outside_data():
    """Published cases, real frames and people's logs. They are kept beside the checkout, not in it."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the outside reference data is not beside this checkout")
    return folder


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch):
    """The user's own store must never be touched."""
    for name in ("DAQ_DB", "DAQ_SYNC_URL", "DAQ_TOKEN"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def store(tmp_path):
    """The store that `cli` and `installed` use by default."""
    with daq.Store(tmp_path / "daq.db") as opened:
        yield opened


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a `daq` command line in this process, in the test's folder: `cli("show ref --json").json`."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more, status=0):
        capsys.readouterr()
        ended = app.run([*shlex.split(line), *map(str, more)])
        return Outcome(ended, *capsys.readouterr()).expect(status)

    return run


@pytest.fixture
def installed(tmp_path):
    """The installed command, in the test's folder: `installed(line)` waits for it, `installed.start(line)` does not."""
    command = Installed(tmp_path)
    yield command
    command.kill_all()


def pytest_addoption(parser):
    parser.addoption(
        "--no-skipped-groups", action="store_true", help="fail browser, postgres and peers tests that skip"
    )


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    optional = any(item.get_closest_marker(group) for group in ("browser", "postgres", "peers"))
    if report.skipped and optional and item.config.getoption("--no-skipped-groups"):
        report.outcome, report.longrepr = "failed", f"This test must not be skipped here: {report.longrepr}"
    return report
