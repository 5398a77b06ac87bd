"""HP 3458A and 3457A, which are older than SCPI."""

import re
from typing import ClassVar

from daq_drivers.functions import COUNTED, RANGELESS
from daq_drivers.protocols.bench.dialogue import NUMBER, Dialogue, parse_3458a_identity
from daq_drivers.protocols.bench.meter import BenchMeter
from daq_drivers.protocols.bench.options import MeterOptions, Setup
from daq_drivers.protocols.bench.panel import Panel, listed_range

_WORDS = {"dcv": "DCV", "acv": "ACV", "dci": "DCI", "aci": "ACI", "res2": "OHM", "res4": "OHMF"}
_WORDS |= {"freq": "FREQ", "period": "PER", "ratio": "DCV"}
_CODES = {1: "dcv", 2: "acv", 4: "res2", 5: "res4", 6: "dci", 7: "aci", 9: "freq", 10: "period"}
_FUNCTION = re.compile(rb"\d{1,2}(?: ?,[ -~]{1,30})?")  # its code, then the largest input
_SEVENTH_DIGIT_FROM = 10  # NPLC


class _Dialogue3458A(Dialogue):
    greeting = ("END ALWAYS", "ID?")  # without the first, replies carry no EOI
    parse = staticmethod(parse_3458a_identity)

    def errors(self, query: str) -> list[str]:
        if query != "ERR?":
            return super().errors(query)
        bits = self.number(query)
        return [f"the error bits {bits:g}"] if bits else []


class _Options(MeterOptions):
    reports_errors: ClassVar[bool] = True

    # Without INBUF ON, a command holds the bus until all its readings are taken.
    reset: tuple[str, ...] = ("PRESET NORM", "END ALWAYS", "INBUF ON", "NDIG 8")
    error_query: str = "ERRSTR?"  # or ERR?, whose reply is a sum of bits
    extra_digit: str | None = None  # the query for what is to be added to a reading


class Hp3458aMeter(BenchMeter):
    dialogue_class = _Dialogue3458A
    options_schema = _Options
    options: _Options

    def _apply(self, setup: Setup) -> None:
        self._pass_on_errors(self.options.error_query)
        self.talk.send(*self.options.reset, _WORDS[setup.function])
        if setup.function not in COUNTED:
            self.talk.send(f"RANGE {setup.range:G}" if setup.range else "RANGE AUTO")
        if setup.function == "ratio":
            self.talk.send("RATIO ON")
        if setup.nplc:
            self.talk.send(f"NPLC {setup.nplc:G}")
        if self.trigger == "external":
            self.talk.send("TARM HOLD")
        self._send_states()
        self._check_errors(self.options.error_query)

    def _forget_errors(self) -> None:
        self.talk.errors(self.options.error_query)

    def _panel(self) -> Panel:
        reply = self.talk.setting("FUNC?", _FUNCTION)
        function = _CODES.get(int(reply.partition(b",")[0]), "another function") if reply else self.setup.function
        if function in ("dcv", "ratio") and "ratio" in self.model.functions:
            ratio = self.talk.number("RATIO?")
            function = "ratio" if (self.setup.function == "ratio" if ratio is None else ratio) else "dcv"
        nplc = self.talk.number("NPLC?") if self.options.integrates(function) else None
        if function in RANGELESS or function not in self.model.functions:
            return Panel(function, nplc=nplc)
        auto, nominal = self.talk.number("ARANGE?"), self.talk.number("RANGE?")
        nominal = nominal and listed_range(function, nominal, self.model.functions[function])
        return Panel(function, None if auto is None else auto == 1, nominal, nplc)

    def _measure(self) -> tuple[float, float | None]:
        value, _ = super()._measure()
        query = self.options.extra_digit
        if query and (self.setup.nplc or 0) >= _SEVENTH_DIGIT_FROM and not self.scale.is_code(value):
            extra = float(reply := self.talk.ask(query, NUMBER))
            if abs(extra) > 1e-6 * (self.setup.range or max(100 * abs(value), self.ranges[0])):  # over three counts
                self.talk.refuse(query, reply)
            value = float(f"{value + extra:.12g}")
        return value, None

    def _take(self, setup: Setup) -> None:
        super()._take(setup)
        if setup.function in ("res2", "res4", "ratio"):  # measured again with the current off, or at the reference
            self.seconds, self._wait = 3 * self.seconds, 3 * self._wait

    def _reading_query(self) -> str:
        return "TARM SGL" if self.trigger == "external" else "TRIG SGL"
