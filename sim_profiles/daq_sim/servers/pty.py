"""A twin on a pseudo-terminal, which programs open as a serial port."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from daq_sim.errors import SimError
from daq_sim.servers.loop import Connect, Endpoint
from daq_sim.twin import Twin

if sys.platform != "win32":
    from daq_sim.servers.pty_posix import PtyServer


@contextmanager
def serve_pty(twin: Twin) -> Iterator[Endpoint]:
    """Serve a twin from a thread. The address is a link that follows the pty through dropped connections."""
    name = Path(twin.model).stem  # a user's own model is named by its file, which the link must not replace
    with on_pty(partial(twin._connect, "pty"), name) as path:
        yield Endpoint(path)


@contextmanager
def on_pty(connect: Connect, name: str) -> Iterator[str]:
    if sys.platform == "win32":
        raise SimError("Windows has no ptys. Serve the twin on a TCP port.")
    else:
        with tempfile.TemporaryDirectory(prefix="daq-sim-") as folder:
            path = Path(folder, name)
            with PtyServer(connect, path).running():
                yield str(path)
