"""Simulated twins of multimeters and gauges, reached through PyVISA, a TCP port or a pty."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from daq_sim.errors import SimError
    from daq_sim.profile import profile_path, twin_ids
    from daq_sim.servers.prologix import serve_prologix
    from daq_sim.servers.pty import serve_pty
    from daq_sim.servers.tcp import serve_tcp
    from daq_sim.servers.vxi11 import serve_vxi11
    from daq_sim.twin import Twin
    from daq_sim.visa import visa_library

__all__ = [
    "SimError",
    "Twin",
    "profile_path",
    "serve_prologix",
    "serve_pty",
    "serve_tcp",
    "serve_vxi11",
    "twin_ids",
    "visa_library",
]

# pytest loads this package at every start, for the plug-in, so nothing is imported until it is used.
_HOMES = {
    "SimError": "errors",
    "Twin": "twin",
    "profile_path": "profile",
    "serve_pty": "servers.pty",
    "serve_tcp": "servers.tcp",
    "serve_prologix": "servers.prologix",
    "serve_vxi11": "servers.vxi11",
    "twin_ids": "profile",
    "visa_library": "visa",
}


def __getattr__(name: str) -> object:
    if name in _HOMES:
        return getattr(import_module(f"daq_sim.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'daq_sim' has no attribute {name!r}")
