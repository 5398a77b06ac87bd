"""Protocols, found by name and imported when needed."""

from importlib import import_module
from inspect import isabstract

from daq_drivers.errors import InputError
from daq_drivers.model import Model
from daq_drivers.protocols.base import Protocol
from daq_drivers.text import suggestion

_BUILT_IN = {
    "scpi": "bench.scpi:ScpiMeter",
    "scanner": "bench.scanner:Scanner",
    "rigol": "bench.rigol:RigolMeter",
    "owon": "bench.owon:OwonMeter",
    "fluke-45": "bench.fluke_45:Fluke45Meter",
    "hp-3458a": "bench.hp_3458a:Hp3458aMeter",
    "hp-3478a": "bench.hp_3478a:Hp3478aMeter",
    "es51922": "handhelds.es51922:Es51922",
    "fs9721": "handhelds.fs9721:Fs9721",
    "fs9922": "handhelds.fs9922:Fs9922",
    "metex": "handhelds.metex:Metex",
    "fluke-18x": "handhelds.fluke_18x:Fluke18x",
    "fluke-28x": "handhelds.fluke_28x:Fluke28x",
    "ut71": "handhelds.ut71:Ut71",
    "ut61-plus": "handhelds.ut61_plus:Ut61Plus",
    "ut181a": "handhelds.ut181a:Ut181a",
    "brymen": "handhelds.brymen:Brymen",
    "bm25x": "handhelds.brymen:Bm25x",
    "owon-ble": "handhelds.owon_ble:OwonBle",
    "aneng": "handhelds.aneng:Aneng",
    "u12xx": "handhelds.u12xx:U12xx",
    "sylvac-text": "gauges.sylvac_ble:SylvacText",
    "sylvac-simple": "gauges.sylvac_ble:SylvacSimple",
    "mitutoyo-01a": "gauges.interfaces:Mitutoyo01A",
    "mux-mw": "gauges.interfaces:MuxMw",
    "u-wave": "gauges.interfaces:UWave",
    "digimatic": "gauges.interfaces:Digimatic",
    "opto-rs": "gauges.interfaces:OptoRs",
    "line": "gauges.interfaces:Line",
    "keyboard": "gauges.keyboard:Keyboard",
}


def protocol_class(model: Model) -> type[Protocol]:
    """A built-in protocol by its name, or any other as `module:Class`."""
    name, where = model.protocol, f"{model.origin}: protocol"
    module, _, attribute = (f"{__name__}.{_BUILT_IN[name]}" if name in _BUILT_IN else name).partition(":")
    if not attribute:
        advice = suggestion(name, _BUILT_IN) or f" Choose from {', '.join(_BUILT_IN)}, or give module:Class."
        raise InputError(f"{where}: there is no protocol {name!r}.{advice}")
    try:
        found = getattr(import_module(module), attribute)
    except Exception as error:  # importing runs the user's code
        raise InputError(f"{where}: cannot import {name}: {error}. Install or correct its package.") from error
    if not (isinstance(found, type) and issubclass(found, Protocol)) or isabstract(found):
        raise InputError(f"{where}: {name} is not a Protocol with `configure` and `read`. Correct the class.")
    return found
