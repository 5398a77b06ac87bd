"""Twins for one test, with links that close when it ends."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import cached_property
from typing import TYPE_CHECKING, cast

import daq_sim
from daq_sim.options import parse_spec
from daq_sim.twin import Twin

if TYPE_CHECKING:
    from pyvisa.resources import MessageBasedResource

    from daq_sim.visa import TwinLibrary


class BenchTwin(Twin):
    """A twin whose links come into being when they are first named."""

    _cleanup: ExitStack

    @cached_property
    def resource(self) -> "MessageBasedResource":
        """An open PyVISA resource with the model's terminators."""
        from pyvisa import ResourceManager

        library, name = daq_sim.visa_library(self)
        manager = ResourceManager(library)
        self._cleanup.callback(manager.close)
        command_end, reply_end = self._instrument.profile.terminators(name.startswith("ASRL"))
        resource = manager.open_resource(
            name, write_termination=command_end.decode(), read_termination=reply_end.decode()
        )
        return cast("MessageBasedResource", resource)

    @cached_property
    def tcp_address(self) -> str:
        """`TCPIP::127.0.0.1::PORT::SOCKET`."""
        return self._cleanup.enter_context(daq_sim.serve_tcp(self)).address

    @cached_property
    def pty_address(self) -> str:
        """A path to open as a serial port."""
        return self._cleanup.enter_context(daq_sim.serve_pty(self)).address

    @cached_property
    def vxi11_address(self) -> str:
        """`TCPIP::127.0.0.1,PORT::INSTR`, which pyvisa-py opens."""
        return self._cleanup.enter_context(daq_sim.serve_vxi11(self)).address

    @cached_property
    def prologix_address(self) -> str:
        """`prologix:127.0.0.1:PORT,gpib=N`."""
        return self._cleanup.enter_context(daq_sim.serve_prologix(self)).address


class Bench:
    """Makes twins. Those given no seed get 0, 1, 2 and so on, so that their noise is independent."""

    def __init__(self, cleanup: ExitStack) -> None:
        self._cleanup = cleanup
        self._made = 0

    def __call__(self, spec: str, /, *, at: str | None = None, **options: object) -> BenchTwin:
        """Make a twin. With `at`, PyVISA finds it at that address, and no real instrument, until the test ends."""
        model, from_spec = parse_spec(spec)
        twin = BenchTwin(model, **{"seed": self._made, **from_spec, **options})
        twin._cleanup = self._cleanup
        self._made += 1
        if at is not None:
            self._library.attach(twin, at)
        return twin

    @cached_property
    def _library(self) -> "TwinLibrary":
        """The library that stands in for every other."""
        from pyvisa import ResourceManager, highlevel

        from daq_sim.visa import TwinLibrary

        library = TwinLibrary.create()

        def redirected(method: Callable[..., object]) -> Callable[..., object]:
            def call(manager: ResourceManager, *arguments: object, **keywords: object) -> object:
                ours = isinstance(manager.visalib, TwinLibrary)
                return method(manager if ours else ResourceManager(library), *arguments, **keywords)

            return call

        self._replace(highlevel, "open_visa_library", lambda specification="": library)
        # A script may have made its manager on import, and that one leads to real instruments.
        for name in ("open_resource", "list_resources"):
            self._replace(ResourceManager, name, redirected(getattr(ResourceManager, name)))
        return library

    def _replace(self, owner: object, name: str, value: object) -> None:
        self._cleanup.callback(setattr, owner, name, getattr(owner, name))
        setattr(owner, name, value)
