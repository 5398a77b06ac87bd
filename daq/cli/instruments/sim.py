"""`daq sim`."""

import sys
import time
from contextlib import suppress
from typing import Annotated

from daq.cli.flags import argument, flag, switch
from daq.cli.terminal import output
from daq_drivers.errors import InputError


def sim(
    twin: Annotated[str, argument("MODEL", "One of `daq models`, then any options: MODEL,value=10,noise=2e-5,seed=1.")],
    tcp: Annotated[int | None, flag("PORT", "Listen on this port; 0 picks a free one.")] = None,
    pty: Annotated[bool, switch("--pty", "Appear as a serial port (not on Windows).")] = False,
    host: Annotated[
        str, flag("H", "With --tcp, listen on this address (default 127.0.0.1; 0.0.0.0 for all).")
    ] = "127.0.0.1",
) -> None:
    """Serve a simulated instrument to other programs.

    The first line printed is its address. Ctrl-C ends it.

    \b
    Examples:
      daq sim keysight-34461a,value=10,noise=2e-5,seed=1 --tcp 5025
      daq sim mitutoyo-it-016u,value=12.5,fault=late@20 --pty
    """
    import daq_sim

    if (tcp is not None) == pty:
        raise InputError("Give either --tcp PORT or --pty, as in: daq sim hp-34401a --tcp 5025")
    if pty and sys.platform == "win32":
        raise InputError("Windows has no ptys. Use --tcp PORT.")
    try:
        simulated = daq_sim.Twin.from_spec(twin)
        serving = daq_sim.serve_pty(simulated) if tcp is None else daq_sim.serve_tcp(simulated, tcp, host)
        with suppress(KeyboardInterrupt), serving as server:
            output.say(server.address)
            output.tell(f"Serving {simulated.model}{'' if pty else f' on {host}'}. Ctrl-C ends it.")
            if simulated.model != "generic-source":
                output.tell(f"Try: daq record {server.address} --model {simulated.model} --count 10")
            while True:
                time.sleep(3600)
    except daq_sim.SimError as error:
        raise InputError(str(error)) from error
