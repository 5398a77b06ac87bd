"""What the routes share: the store, the bench's instruments and the bounds on work."""

import tempfile
import threading
from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import Annotated, Any

from fastapi import Depends, Request

from daq.common.errors import NotFound
from daq.store.store import Store
from daq.web.access import Access
from daq.web.bench import Setup
from daq.web.errors import Conflict
from daq.web.jobs import Jobs
from daq.web.station import Station
from daq.web.streams import Streams


class Service:
    """`db` is how another process opens `store`. End with `close`."""

    def __init__(self, store: Store, db: str | None, access: Access, setups: Sequence[Setup] = ()) -> None:
        self.store, self.access = store, access
        self.title = setups[0].bench.path.stem if setups else ""
        self.stations = {setup.name: Station(setup, store) for setup in setups}
        self.closing = threading.Event()
        self.streams = Streams(self.closing)
        self.jobs = Jobs(store, db)
        self._scratch = tempfile.TemporaryDirectory(prefix="daq-serve-", ignore_cleanup_errors=True)
        self.scratch = Path(self._scratch.name)
        self._starting = threading.Lock()
        self._cut_short: set[Station] = set()

    def station(self, name: str) -> Station:
        if name not in self.stations:
            known = f"It has {', '.join(self.stations)}." if self.stations else "Give `daq serve` a bench file."
            raise NotFound(f"The bench has no instrument '{name}'. {known}")
        return self.stations[name]

    def start(self, name: str, asked: Mapping[str, Any], *, patient: bool = False) -> Future[None]:
        """Start an instrument, unless it is in use."""
        station = self.station(name)
        with self._starting:
            if self.closing.is_set():
                raise Conflict("The service is shutting down. Start it again first.")
            if station.is_busy:
                raise Conflict(f"'{name}' is recording already. Stop it first.")
            return station.start(asked, patient=patient)

    def begin_closing(self) -> None:
        """End the streams and the recordings, without waiting for either."""
        with self._starting:
            self.closing.set()
        for station in self.stations.values():
            if station.is_busy:
                self._cut_short.add(station)
                station.stop()

    def close(self) -> None:
        """Wait until every reading is stored. Raises the error of a recording that could not end well."""
        self.begin_closing()
        errors = [station.wait(None) for station in self._cut_short]
        self._scratch.cleanup()
        for error in filter(None, errors):
            raise error


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]
