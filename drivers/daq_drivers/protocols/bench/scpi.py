"""SCPI multimeters: the 34401A and the many that follow it."""

import re
from typing import ClassVar, Self

from pydantic import Field, model_validator

from daq_drivers.errors import CommandError
from daq_drivers.functions import AC, RANGELESS
from daq_drivers.protocols.bench.dialogue import NUMBER
from daq_drivers.protocols.bench.meter import BenchMeter
from daq_drivers.protocols.bench.options import NODES, MeterOptions, Setup
from daq_drivers.protocols.bench.panel import Panel, listed_range
from daq_drivers.protocols.bench.replies import Widths
from daq_drivers.protocols.bench.sections import check_templates
from daq_drivers.schema import check_known

WORD = re.compile(rb'(?:"[A-Z][A-Z0-9: ]{1,30}"|[A-Z0-9][A-Z0-9: ]{1,30})', re.IGNORECASE)
SWITCH = re.compile(rb"\+?[01]|ON|OFF", re.IGNORECASE)
_TWO_WORDS = re.compile(b"%b;%b" % (WORD.pattern, WORD.pattern), re.IGNORECASE)
_FUNCTIONS = {node: function for function, node in NODES.items()} | {"VOLT": "dcv", "CURR": "dci"}
_FUNCTIONS |= {"FREQ:VOLT": "freq", "PER:VOLT": "period", "VOLT:RAT": "ratio", "DIODE": "diode", "SENS": "temp"}
_FUNCTIONS |= {"TEMP:RTD": "temp", "TEMP:FRTD": "temp"}
_TEN_AMPS = 10
_MOST_RANGES = 100
_FILTER_HZ = {"slow": 3, "medium": 20, "fast": 200}


def function_of(reply: bytes) -> str:
    """Our name for the reply to FUNC?, or the meter's own if we have none."""
    word = reply.decode().strip('"').upper()
    return _FUNCTIONS.get(re.sub("AGE|ENT|ISTANCE", "", word).replace(" ", ":"), word)


def is_on(reply: bytes | None) -> bool | None:
    return None if reply is None else reply.upper() in (b"1", b"+1", b"ON")


class ScpiOptions(MeterOptions):
    """Commands may hold {node}, such as VOLT:DC, and {range}."""

    reports_errors: ClassVar[bool] = True

    language: str | None = None  # what *LANG? must answer
    reset: tuple[str, ...] = ("*RST", "*CLS")
    autorange: tuple[str, ...] = ("CONF:{node}",)
    fixed_range: tuple[str, ...] = ("CONF:{node} {range}",)
    setup: dict[str, tuple[str, ...]] = Field(default_factory=dict)  # keyed by functions with spaces between
    read: str = "READ?"
    error_query: str = "SYST:ERR?"
    ten_amp_query: str | None = None  # answers 10 on the terminal of which range and autorange know nothing

    @model_validator(mode="after")
    def _fields_are_known(self) -> Self:
        extras = (command for commands in self.setup.values() for command in commands)
        check_templates((*self.autorange, *self.fixed_range, *extras, self.ten_amp_query or ""), "node", "range")
        check_known(" ".join(self.setup).split(), NODES, "function")
        return self


class ScpiMeter(BenchMeter):
    """Configured once and polled with READ?, since MEAS? would preset everything again."""

    options_schema = ScpiOptions
    options: ScpiOptions

    _joined: re.Pattern[bytes] | None = None  # the shape of a reading with its function and range, if they can be had
    _word: bytes  # the meter's name for the function in force, once a reading has shown it

    def _apply(self, setup: Setup) -> None:
        options, node = self.options, self.options.node(setup.function)
        self._check_language()
        if self._configured:
            self._pass_on_errors(options.error_query)
        self._enter_remote()
        self._join_queries()
        choosing = options.autorange[:1] if setup.function in RANGELESS else options.autorange
        extras = [c for key, commands in options.setup.items() if setup.function in key.split() for c in commands]
        fields = {"node": node, "range": f"{setup.range or 0:G}"}
        self.talk.send(*options.reset)
        if self.thermometer:
            self.talk.send(*self.thermometer.commands)
        else:
            self.talk.send(*(c.format(**fields) for c in (options.fixed_range if setup.range else choosing)))
        self._send_states(*(command.format(**fields) for command in extras))
        if setup.nplc:
            self.talk.send(f"{options.setting_node(setup.function)}:NPLC {setup.nplc:G}")
        if setup.rate and setup.function in AC and not self.states.sets("rate"):
            self.talk.send(f"DET:BAND {_FILTER_HZ[setup.rate]}")
        self._check_errors(options.error_query)

    def _panel(self) -> Panel:
        reply = self.talk.setting("FUNC?", WORD)
        function = function_of(reply) if reply else self.setup.function
        if function not in self.model.functions:
            return Panel(function)
        node, auto, nominal = self.options.setting_node(function), None, None
        if function in ("dci", "aci") and _TEN_AMPS in self.model.functions[function] and self._on_ten_amps(node):
            auto, nominal = False, float(_TEN_AMPS)
        elif function not in RANGELESS:
            auto = is_on(self.talk.setting(f"{node}:RANG:AUTO?", SWITCH))
            nominal = self._range(function, self.talk.setting(f"{node}:RANG?", NUMBER))
        nplc = self.talk.number(f"{node}:NPLC?") if self.options.integrates(function) else None
        return Panel(function, auto, nominal, nplc)

    def _on_ten_amps(self, node: str) -> bool:
        query = self.options.ten_amp_query
        return query is not None and self.talk.number(query.format(node=node)) == _TEN_AMPS

    def _range(self, function: str, reply: bytes | None) -> float | None:
        """A digit lost from a range would change the limit, so its width is checked when it is new."""
        if reply is None:
            return None
        if (nominal := self._known_ranges.get((function, reply))) is None:
            if not self._range_widths.fits(reply):
                self.talk.refuse("RANG?", reply)
            nominal = listed_range(function, float(reply), self.model.functions[function])
            if len(self._known_ranges) < _MOST_RANGES:
                self._known_ranges[function, reply] = nominal
        return nominal

    def _range_in_use(self) -> float | None:
        function = self.setup.function
        return self._range(function, self.talk.setting(f"{self.options.node(function)}:RANG?", NUMBER))

    def _forget_errors(self) -> None:
        self.talk.errors(self.options.error_query)

    def _reading_query(self) -> str:
        read = "FETC?" if self.trigger == "bus" else self.options.read
        if self._joined is None:
            return read
        # One unknown query would spoil the whole line.
        apart = self.setup.range or self.options.optional_queries or not self.scale.ranged
        ranging = "" if apart else f";:{self.options.node(self.setup.function)}:RANG?"
        return f"{read};:FUNC?{ranging}"

    def _measure(self) -> tuple[float, float | None]:
        if self.trigger == "bus":
            self.talk.send("INIT", "*TRG")
        if self._joined is None:
            return super()._measure()
        text, word, *nominal = self.talk.ask(self._query, self._joined, self._wait).split(b";")
        if word != self._word:
            if function_of(word) != self.setup.function:
                self.verify()
                raise CommandError(f"{self._who} changed its function during a reading. Leave its keys alone.")
            self._word = word
        return self._number(text), self._range(self.setup.function, nominal[0]) if nominal else None

    def _take(self, setup: Setup) -> None:
        super()._take(setup)
        self._word = b""
        self._range_widths = Widths()
        self._known_ranges: dict[tuple[str, bytes], float] = {}

    def _join_queries(self) -> None:
        """Where the meter answers several queries in a line, a reading names its function and range at little cost."""
        if not self.options.live_keys and not self._joined and self.talk.optional("FUNC?;:FUNC?", _TWO_WORDS):
            parts = self.shape.pattern, WORD.pattern, NUMBER.pattern
            self._joined = re.compile(b"(?:%b);%b(?:;%b)?" % parts, re.IGNORECASE)
            self._take(self.setup)

    def _check_language(self) -> None:
        wanted = self.options.language
        if wanted and (language := self.talk.ask("*LANG?", WORD).decode()) != wanted:
            raise CommandError(f"{self._who} is set to the {language} command set. Choose {wanted} and restart it.")
