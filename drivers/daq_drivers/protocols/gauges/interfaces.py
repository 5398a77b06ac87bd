"""The gauge protocols, which differ only in their frames."""

from daq_drivers.protocols.framing import Grammar
from daq_drivers.protocols.gauges import frames, text
from daq_drivers.protocols.gauges.gauge import Gauge, GaugeOptions
from daq_drivers.protocols.neighbours import Layout
from daq_drivers.settings import Request


class Mitutoyo01A(Gauge):
    """Mitutoyo input tools and multiplexers: `01A+0000.123`."""

    grammar = frames.MITUTOYO_01A


class MuxMw(Gauge):
    """Multiplexers that name the unit: `1 MW +001.378 mm`."""

    grammar = frames.MUX_MW


class UWave(Gauge):
    """The Mitutoyo U-WAVE-R radio receiver: `DT10000+00000011.88M`."""

    grammar = frames.U_WAVE


class Digimatic(Gauge):
    """A bridge that prints the 13 Digimatic nibbles in hexadecimal: `FFFF001234530`."""

    grammar = frames.DIGIMATIC


class OptoRs(Gauge):
    """Opto-RS cables, simplex and duplex: `+012.34`."""

    grammar = frames.OPTO_RS


class Line(Gauge):
    """A home-made bridge that prints one line per reading."""

    takes = Gauge.takes | {"pattern"}
    pads_decimals = None
    layout = Layout.TRIMMED

    def grammar_for(self, request: Request, options: GaugeOptions) -> Grammar[frames.Frame]:
        return text.printed(request.pattern or options.pattern)

    def start_listening(self) -> None:
        self.receiver.listen()
