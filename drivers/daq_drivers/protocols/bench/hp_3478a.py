"""HP 3478A: a letter and a digit for each setting. It has no identity, and reports its state in five bytes."""

import math

from daq_drivers.errors import BadReply, ReplyTimeout
from daq_drivers.protocols.bench.dialogue import Dialogue
from daq_drivers.protocols.bench.meter import BenchMeter
from daq_drivers.protocols.bench.options import Setup
from daq_drivers.protocols.bench.panel import Panel
from daq_drivers.settings import Identity
from daq_drivers.text import shown

_FUNCTIONS = ("dcv", "acv", "res2", "res4", "dci", "aci", "extended ohms")  # F1 to F7
_RATES = ("slow", "medium", "fast")  # 5½, 4½ and 3½ digits
_STATUS_BYTES = 5
_AUTORANGE, _AUTOZERO, _FRONT = 2, 4, 16
_BITS = {"Z?": _AUTOZERO, "S?": _FRONT}


class _StatusDialogue(Dialogue):
    """The model file's queries `Z?` and `S?` stand for bits of the latest status."""

    _switches = 0

    def identify(self, busy: float = 0.0) -> Identity:
        self.link.discard()
        try:
            self.status(busy)
        except ReplyTimeout:
            raise ReplyTimeout(f"{self.link.address} gives no status. Check the GPIB address and the power.") from None
        return Identity()

    def status(self, seconds: float = 0.0) -> bytes:
        """Any byte may look like a line end, and the link may add one."""
        self.write("B")
        data, deadline = b"", self.deadline(seconds)
        while len(data) < _STATUS_BYTES:
            data = (data + self.link.read_some(deadline)).lstrip(b"\r\n")  # the first byte is at least 0x25
        if data[_STATUS_BYTES:].strip() or not (data[0] >> 5 and data[0] & 0b11 and data[1] < 0x80 and not data[2] & 2):
            raise BadReply(f"{self.link.address} sent {shown(data)} in place of its status. Check --model.")
        self._switches = data[1]
        return data

    def _reply(self, query: str, deadline: float, longest: int) -> bytes:
        if query in _BITS:
            return b"1" if self._switches & _BITS[query] else b"0"
        return super()._reply(query, deadline, longest)


class Hp3478aMeter(BenchMeter):
    dialogue_class = _StatusDialogue
    talk: _StatusDialogue

    def _apply(self, setup: Setup) -> None:
        ranging = round(math.log10(setup.range / 3)) if setup.range else "A"
        digits = 5 - _RATES.index(setup.rate or "slow")
        self.talk.send(f"F{_FUNCTIONS.index(setup.function) + 1}R{ranging}N{digits}T4")
        self._send_states()

    def _panel(self) -> Panel:
        setup, switches, *_ = self.talk.status()
        function = _FUNCTIONS[(setup >> 5) - 1]
        if function not in self.model.functions:
            return Panel(function)
        nominal = self._range_at((setup >> 2 & 0b111) - 1, Setup(function))
        return Panel(function, bool(switches & _AUTORANGE), nominal, rate=_RATES[(setup & 0b11) - 1])

    def _reading_query(self) -> str:
        return "T3"
