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
from daq.web.running.runner import Runner
from daq.web.streams import Streams


class Service:
    """`db` is how another process opens `store`. End with `close`."""

    def __init__(
        self, store: Store, db: str | None, access: Access, setups: Sequence[Setup] = (), runner: Runner | None = None
    ) -> None:
        self.store, self.access, self.runner = store, access, runner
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
        self._cut_short: list[Runner | Controller] = []

    def controller(self, name: str) -> Controller:
        if name not in self.controllers:
            known = f"It has {', '.join(self.controllers)}." if self.controllers else "Give `daq serve` a bench file."
            raise NotFound(f"The bench has no instrument '{name}'. {known}")
        return self.controllers[name]

    def start(self, name: str, asked: JsonObject, *, patient: bool = False) -> Future[None]:
        """Start an instrument, unless it is in use."""
        controller = self.controller(name)
        with self._starting:
            self._check_free()
            if controller.is_busy:
                raise Conflict(f"'{name}' is recording already. Stop it first.")
            return controller.start(asked, patient=patient)

    def allowed_runner(self) -> Runner:
        if self.runner is None:
            raise NotFound("This service runs no steps. Start it with `daq serve BENCH.toml --allow-run`.")
        return self.runner

    def start_run(self, name: str | None, resume: bool) -> None:
        """A run has the whole bench to itself."""
        runner = self.allowed_runner()
        with self._starting:
            self._check_free()
            if busy := [name for name, controller in self.controllers.items() if controller.is_busy]:
                raise Conflict(f"'{busy[0]}' is recording, and a run needs every instrument. Stop it first.")
            runner.start(name, resume)

    def _check_free(self) -> None:
        if self.closing.is_set():
            raise Conflict("The service is shutting down. Start it again first.")
        if self.runner and self.runner.is_busy:
            raise Conflict("A run has the bench. Wait for its end, or stop it.")

    def begin_closing(self) -> None:
        """End the streams, the run and the recordings, without waiting for any."""
        with self._starting:
            self.closing.set()
        users: list[Runner | Controller | None] = [self.runner, *self.controllers.values()]
        for user in users:
            if user and user.is_busy:
                self._cut_short.append(user)
                user.stop()

    def close(self) -> None:
        """Wait until the final commands are out and every reading is stored. Raises what could not end well."""
        self.begin_closing()
        errors = [user.wait(None) for user in self._cut_short]
        self._scratch.cleanup()
        for error in filter(None, errors):
            raise error


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]
