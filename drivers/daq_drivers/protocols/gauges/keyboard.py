"""Values that are typed, piped in, or sent by a tool that acts as a keyboard."""

import math
from dataclasses import replace

from daq_drivers.errors import EndOfInput, InputError
from daq_drivers.limits import LimitTable
from daq_drivers.protocols.framing import Grammar
from daq_drivers.protocols.gauges import text
from daq_drivers.protocols.gauges.frames import MM_PER_UNIT, Frame
from daq_drivers.protocols.gauges.gauge import Gauge, GaugeOptions
from daq_drivers.settings import Request, Settings


class Keyboard(Gauge):
    takes = frozenset({"gauge", "unit", "push"})
    pads_decimals = False
    layout = None
    unknown = ()

    def grammar_for(self, request: Request, options: GaugeOptions) -> Grammar[Frame]:
        self._other_unit = None if request.unit in MM_PER_UNIT else request.unit
        if request.gauge and self._other_unit is not None:
            raise InputError(f"--gauge is for lengths, and --unit is {request.unit!r}. Give --accuracy instead.")
        return text.typed(self._other_unit)

    def length_unit(self) -> str | None:
        return self.request.unit if self._other_unit is None else "mm"  # mm leaves the numbers as they are

    def configure(self) -> Settings:
        settings = super().configure()
        if self._other_unit is None:
            return settings
        return replace(settings, function="value", quantity="value", unit=self._other_unit)

    def next_frame(self) -> Frame:
        try:
            # A person may pause in the middle of a number.
            while not self.is_answer(frame := self.receiver.receive(math.inf, patient=True)):
                pass
        except EndOfInput:
            self.receiver.report_leftover()
            raise
        return frame

    def accuracy(self) -> LimitTable:
        gauges = "--gauge (such as din862-digital) or " if self._other_unit is None else ""
        table = super().accuracy()
        if not table["rows"]:
            table["caveats"] = [f"The error limit of typed values is unknown. Give {gauges}--accuracy."]
        return table
