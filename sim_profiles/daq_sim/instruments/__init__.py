"""One class for each protocol that a profile can name."""

from importlib import import_module

from daq_sim.instruments.base import Instrument

_CLASSES = {
    "hp-scpi": "scpi.hp.HpMeter",
    "truevolt": "scpi.hp.Truevolt",
    "keithley-2000": "scpi.keithley.Keithley2000",
    "dmm6500": "scpi.keithley.Dmm6500",
    "34970a": "scpi.scanners.Agilent34970",
    "keithley-2700": "scpi.scanners.Keithley2700",
    "daq6510": "scpi.scanners.Daq6510",
    "rigol": "scpi.rigol.Rigol",
    "owon": "scpi.owon.Owon",
    "source": "scpi.source.Source",
    "fluke-45": "fluke45.Fluke45",
    "hp-3458a": "hp3458a.Hp3458a",
    "hp-3478a": "hp3478a.Hp3478a",
    "es51922": "handhelds.Es51922",
    "fs9721": "handhelds.Fs9721",
    "fs9922": "handhelds.Fs9922",
    "metex": "handhelds.Metex",
    "fluke-18x": "fluke_handhelds.Fluke18x",
    "fluke-28x": "fluke_handhelds.Fluke28x",
    "ut71": "uni_t.Ut71",
    "ut61-plus": "uni_t.Ut61Plus",
    "ut181a": "uni_t.Ut181a",
    "bm86x": "brymen.Bm86x",
    "bm52x": "brymen.Bm52x",
    "bm25x": "brymen.Bm25x",
    "owon-ble": "bluetooth.OwonBle",
    "aneng": "bluetooth.Aneng",
    "u12xx": "u12xx.U12xx",
    "sylvac-simple": "bluetooth.SylvacSimple",
    "mitutoyo-01a": "gauges.Mitutoyo01A",
    "mw": "gauges.Multiplexer",
    "u-wave": "gauges.UWave",
    "digimatic": "gauges.Digimatic",
    "line": "gauges.TextLine",
    "keyboard": "gauges.Keyboard",
    "opto-simplex": "opto_rs.Simplex",
    "opto-duplex": "opto_rs.Duplex",
}


def instrument_class(protocol: str) -> type[Instrument]:
    module, _, name = _CLASSES[protocol].rpartition(".")
    found: type[Instrument] = getattr(import_module(f"{__name__}.{module}"), name)
    return found
