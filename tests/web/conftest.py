import numpy as np
import pytest

from daq import Flag, derive
from tests.series import AWKWARD_NAME, add_series
from tests.web.serving import BENCH, served


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def web(tmp_path, store):
    """A service with one simulated meter, on the empty `store`."""
    with served(tmp_path, BENCH) as client:
        yield client


@pytest.fixture
def stocked(shared_service):
    """A service whose store has known series. Other tests rely on them, so one that changes them fails."""

    def contents():
        return [(series.to_dict(), series.events()) for series in shared_service.service.store.find()]

    before = contents()
    yield shared_service
    assert contents() == before


@pytest.fixture(scope="session")
def shared_service(tmp_path_factory):
    """Its worker process starts only once."""
    yield from _stocked_service(tmp_path_factory.mktemp("stocked"))


@pytest.fixture
def own_service(tmp_path_factory):
    """The same, for a test that changes the store."""
    yield from _stocked_service(tmp_path_factory.mktemp("stocked"))


def _stocked_service(folder):
    with served(folder, BENCH + "count = 3") as client:
        store, noise = client.service.store, np.random.default_rng(7).normal(0, 1e-3, (3, 60))
        options = {"accuracy": "0.002 V"}
        add_series(store, "monday", 5 + noise[0], tags={"operator": "ann"}, options=options)
        add_series(store, "week/tuesday", 5 + noise[1], tags={"operator": "bob"}, options=options)
        flags = np.where(np.arange(60) == 3, Flag.OVERLOAD, 0)
        add_series(store, AWKWARD_NAME, np.where(flags, np.nan, 5.1 + noise[2]), flags=flags, options=options)
        add_series(store, "long", np.random.default_rng(8).normal(1, 1e-3, 110_000), step=10**6, options=options)
        derive("a / b", inputs={"a": "monday", "b": "week/tuesday"}, store=store, save="ratio", trials=10_000)
        client.db = folder / "daq.db"
        yield client
