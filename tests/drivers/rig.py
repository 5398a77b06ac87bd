"""The real drivers on the simulator's twins, over every kind of link."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import pytest

import daq_drivers
import daq_sim
from daq_drivers.catalogue import find_model
from daq_drivers.errors import DifferentInstrument, InstrumentError
from daq_drivers.instrument import Instrument
from daq_drivers.links.addresses import link_for
from daq_drivers.links.visa import VisaLink
from daq_drivers.settings import Request

needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="needs a pty")
PTY = pytest.param("pty", marks=needs_pty)
LINKS = ["visa", "tcp", PTY]
BUSES = ["vxi11", "prologix", "ar488"]
EVERY_LINK = [*LINKS, "pyvisa-py socket", pytest.param("pyvisa-py asrl", marks=needs_pty)]

_FILES = sorted(Path(daq_drivers.__file__).with_name("models").glob("*.toml"))
MODELS = {path.stem: find_model(path) for path in _FILES if path.stem != "keyboard"}
BENCH = [name for name, model in MODELS.items() if model.kind == "bench"]
_PATIENCE = 30


@contextmanager
def linked(twin, kind):
    """A link to the twin that is not open yet. "visa serial" is a meter's RS-232 port through PyVISA."""
    with ExitStack() as stack:
        if kind.startswith("visa"):
            library, resource = daq_sim.visa_library(twin, serial=kind == "visa serial")
            link = VisaLink(resource, library)
        elif kind in BUSES:
            serve = daq_sim.serve_vxi11 if kind == "vxi11" else daq_sim.serve_prologix
            served = stack.enter_context(serve(twin, **{"pty": True, "ar488": True} if kind == "ar488" else {}))
            link = link_for(served.address, Request(backend="@py"))
        else:
            serve = daq_sim.serve_tcp if kind in ("tcp", "pyvisa-py socket") else daq_sim.serve_pty
            address = stack.enter_context(serve(twin)).address
            address = f"ASRL{address}::INSTR" if kind.endswith("asrl") else address
            link = link_for(address, Request(backend="@py" if kind.startswith("pyvisa-py") else None))
        yield stack.enter_context(closing(link))


def unpaced(link):
    """Cut short the pauses that real instruments need and twins do not."""
    pause = link.pause
    link.pause = lambda seconds: pause(min(seconds, 0.0005))
    return link


@contextmanager
def connected(twin, kind="visa", *, paced=False, **asked):
    """The open driver. With a short timeout a busy machine can add faults of its own, so opening is then retried."""
    if twin.model.endswith("simplex"):  # only PyVISA carries a pulse to the twin; elsewhere its button is pressed
        asked, paced = asked | ({"pulse": "dtr,110ms"} if kind == "visa" else {"push": True}), True
    if kind.endswith("asrl"):  # pyvisa-py applies settings one by one, and a pty refuses 7 bits and parity
        asked |= {"serial": "9600,8N1"}
    with linked(twin, kind) as link:
        instrument = Instrument(link if paced else unpaced(link), Request(**{"model": twin.model} | asked))
        with closing(instrument):
            persistently(instrument.reopen) if "timeout" in asked else instrument.open()
            yield instrument


def persistently(act):
    """Try until it works. After a failure the driver has to get back in step by itself."""
    give_up = time.monotonic() + _PATIENCE
    while True:
        try:
            return act()
        except InstrumentError as error:
            if isinstance(error, DifferentInstrument) or time.monotonic() > give_up:
                raise
            time.sleep(0.02)


def tamper(link, change):
    """Pass all that the link receives from now on through `change`."""
    receive = link._receive
    link._receive = lambda wait: (data := receive(wait)) and change(data)


def for_each(models, check):
    """Side by side, since the time goes on waiting."""
    with ThreadPoolExecutor(len(models)) as pool:
        runs = {model: pool.submit(check, model) for model in models}
    for model, run in runs.items():
        if error := run.exception():
            error.add_note(f"model {model}")
            raise error
