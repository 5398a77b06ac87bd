"""Work that reads every reading. Large jobs run in another process, where they cannot hold up a recording."""

import os
import sys
from collections.abc import Callable
from functools import cache, partial
from typing import TypeVar

import anyio
import anyio.to_process
from starlette.requests import Request

from daq.analysis.stored import Store
from daq.common.errors import InputError
from daq.web.errors import Busy

MOST_WAITING = 8
LONGEST = 600.0  # seconds, with the wait for its turn

T = TypeVar("T")


class Jobs:
    """One small job and one large one at a time."""

    def __init__(self, store: Store, db: str | None) -> None:
        self._store, self._db = store, db
        self._small, self._large = anyio.CapacityLimiter(1), anyio.CapacityLimiter(1)

    async def run(self, request: Request, job: Callable[[Store], T], *, large: bool) -> T:
        """Do a job, which must be picklable if it is large. A large job ends at once if its client goes away."""
        turn = self._large if large else self._small
        if turn.statistics().tasks_waiting >= MOST_WAITING:
            raise Busy(f"{MOST_WAITING} analyses, reports and exports are waiting already. Try again shortly.")
        failure: Exception = InputError(f"This took over {LONGEST:.0f} s and was ended. Use the command line for it.")
        with anyio.move_on_after(LONGEST) as scope:
            async with anyio.create_task_group() as group:
                group.start_soon(_cancel_on_disconnect, request, scope)
                try:
                    if large:
                        apart = partial(_in_worker, self._db, job)
                        return await anyio.to_process.run_sync(apart, cancellable=True, limiter=turn)
                    return await anyio.to_thread.run_sync(job, self._store, limiter=turn)
                except anyio.BrokenWorkerProcess:
                    failure = Busy("The process that did this work was ended, perhaps for lack of memory. Try again.")
                except Exception as error:  # raised below, or the task group would wrap it
                    failure = error
                finally:
                    group.cancel_scope.cancel()
        raise failure


async def _cancel_on_disconnect(request: Request, scope: anyio.CancelScope) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
    scope.cancel()


def _in_worker(db: str | None, job: Callable[[Store], T]) -> T:
    _give_way()
    with Store(db, create=False) as store:
        return job(store)


@cache
def _give_way() -> None:
    if sys.platform != "win32":
        os.nice(10)
