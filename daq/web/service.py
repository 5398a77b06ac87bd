"""What the routes share: the store, the bench's instruments and the bounds on work."""

import tempfile
import threading
from collections.abc import Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import Annotated

from fastapi import Depends, Request

from daq.acquisition.lockstep import partners
from daq.analysis.stored import Store
from daq.bench.working import Workings
from daq.common.errors import NotFound
from daq.common.json import JsonObject
from daq.web.access import Access
from daq.web.bench import Setup, live_cases
from daq.web.controller import Controller
from daq.web.errors import Conflict
from daq.web.jobs import Jobs
from daq.web.streams import Streams


class Service:
    """`db` is how another process opens `store`. End with `close`."""

    def __init__(self, store: Store, db: str | None, access: Access, setups: Sequence[Setup] = ()) -> None:
        self.store, self.access = store, access
        self.title = setups[0].bench.path.stem if setups else ""
        cases = live_cases(setups[0].bench) if setups else []
        self.workings = Workings(cases, store, setups[0].bench.path) if cases else None
        in_step = partners(([take.instrument for take in case.takes] for case in cases), together=False)
        self.controllers = {setup.name: Controller(setup, store, in_step.get(setup.name)) for setup in setups}
        self.closing = threading.Event()
        self.streams = Streams(self.closing)
        self.jobs = Jobs(store, db)
        self._scratch = tempfile.TemporaryDirectory(prefix="daq-serve-", ignore_cleanup_errors=True)
        self.scratch = Path(self._scratch.name)
        self._starting = threading.Lock()
        self._cut_short: set[Controller] = set()

    def controller(self, name: str) -> Controller:
        if name not in self.controllers:
            known = f"It has {', '.join(self.controllers)}." if self.controllers else "Give `daq serve` a bench file."
            raise NotFound(f"The bench has no instrument '{name}'. {known}")
        return self.controllers[name]

    def start(self, name: str, asked: JsonObject, *, patient: bool = False) -> Future[None]:
        """Start an instrument, unless it is in use."""
        controller = self.controller(name)
        with self._starting:
            if self.closing.is_set():
                raise Conflict("The service is shutting down. Start it again first.")
            if controller.is_busy:
                raise Conflict(f"'{name}' is recording already. Stop it first.")
            return controller.start(asked, patient=patient)

    def begin_closing(self) -> None:
        """End the streams and the recordings, without waiting for either."""
        with self._starting:
            self.closing.set()
        for controller in self.controllers.values():
            if controller.is_busy:
                self._cut_short.add(controller)
                controller.stop()

    def close(self) -> None:
        """Wait until every reading is stored. Raises the error of a recording that could not end well."""
        self.begin_closing()
        errors = [controller.wait(None) for controller in self._cut_short]
        self._scratch.cleanup()
        for error in filter(None, errors):
            raise error


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]
