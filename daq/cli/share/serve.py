"""`daq serve`."""

import logging
import os
import time
from typing import Annotated

from daq.cli.flags import Db, argument, flag, switch
from daq.cli.terminal import output
from daq_drivers.errors import InputError

_N = "Beyond this computer"


def serve(
    bench: Annotated[str | None, argument("[BENCH.toml]", "The instruments that may be started.")] = None,
    sim: Annotated[bool, switch("--sim", "Use simulated instruments; with no file, three for a try.")] = False,
    start: Annotated[bool, switch("--start", "Start every instrument now, and wait for any that is off.")] = False,
    allow_run: Annotated[
        bool, switch("--allow-run", "Let the page run the file's steps, and so drive its sources.")
    ] = False,
    port: Annotated[int, flag("PORT", "Default: 8000; 0 picks a free one.")] = 8000,
    host: Annotated[str, flag("HOST", "Default: 127.0.0.1. Any other address needs a token.", _N)] = "127.0.0.1",
    token: Annotated[str | None, flag("TOKEN", "Default: $DAQ_TOKEN, which other users cannot see.", _N)] = None,
    allow_host: Annotated[list[str] | None, flag("NAME", "A name that clients use. May be repeated.", _N)] = None,
    db: Db = None,
) -> None:
    """Serve the dashboard and the HTTP API.

    The first line printed is the address. Ctrl-C ends the recordings cleanly, sends the final commands of a run,
    and then ends the service.

    \b
    Example:
      daq serve --sim --start

    \b
    With your own bench file or server:
      daq serve bench.toml
      daq serve bench.toml --allow-run
      daq serve --db postgresql://reader@db.lab/daq --host 0.0.0.0
    """
    from daq.web.access import Access

    access = Access(host, token or os.environ.get("DAQ_TOKEN") or None, tuple(allow_host or ()))
    if start and not (bench or sim):
        raise InputError("--start needs instruments. Give a bench file, or --sim.")
    if allow_run and not bench:
        raise InputError("--allow-run needs the bench file to run. Give it, as in: daq serve bench.toml --allow-run")

    from daq.analysis.stored import Store
    from daq.bench.file import load_bench
    from daq.cli.terminal.live import TICK, stop_signals
    from daq.web.bench import DEMO_BENCH, setups_of
    from daq.web.running.runner import Runner
    from daq.web.server import listen, serving
    from daq.web.service import Service

    loaded = load_bench(bench or DEMO_BENCH) if bench or sim else None
    if loaded and not allow_run and (loaded.has_steps or loaded.sources or loaded.final_commands):
        output.tell("The service records the file's instruments. Its steps need --allow-run, or `daq run`.")
    # Otherwise a signal.py in this folder would be imported by the process that makes reports and exports.
    os.environ["PYTHONSAFEPATH"] = "1"
    _log_to_terminal()
    with listen(access, port) as listener, Store(db) as store, stop_signals() as interrupted:
        runner = Runner(loaded, store, sim) if loaded and allow_run else None
        service = Service(store, db, access, setups_of(loaded, sim) if loaded else (), runner)
        with serving(service, listener) as url:
            output.say(url)
            output.tell(f"Serving {store.label} on {host}, with the API at {url}/api/v1/docs. Ctrl-C ends it.")
            for name in service.controllers if start else ():
                service.start(name, {}, patient=True)
            while not interrupted():
                time.sleep(TICK)


class _Terminal(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        output.tell(self.format(record))


def _log_to_terminal() -> None:
    handler = _Terminal()
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    for name, level in (("daq.web", logging.INFO), ("uvicorn", logging.ERROR)):
        logger = logging.getLogger(name)
        logger.handlers, logger.propagate = [handler], False
        logger.setLevel(level)
