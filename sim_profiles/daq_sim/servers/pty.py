"""A twin on a pseudo-terminal, which programs open as a serial port."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from daq_sim.errors import SimError
from daq_sim.servers.loop import Endpoint
from daq_sim.twin import Twin

if sys.platform != "win32":
    from daq_sim.servers.pty_posix import PtyServer


@contextmanager
def serve_pty(twin: Twin) -> Iterator[Endpoint]:
    """Serve a twin from a thread. The address is a link that follows the pty through dropped connections."""
    if sys.platform == "win32":
        raise SimError("Windows has no ptys. Serve the twin on a TCP port.")
    else:
        with tempfile.TemporaryDirectory(prefix="daq-sim-") as folder:
            path = Path(folder, twin.model)
            with PtyServer(twin, path).running():
                yield Endpoint(str(path))
