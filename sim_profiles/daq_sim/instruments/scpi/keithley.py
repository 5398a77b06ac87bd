"""Keithley 2000 and its kin, and the DMM6500."""

import math
from functools import lru_cache, partial

from daq_sim.instruments.memory import Memory
from daq_sim.instruments.scpi import syntax
from daq_sim.instruments.scpi.hp import HpMeter
from daq_sim.instruments.scpi.meter import ScpiMeter
from daq_sim.instruments.scpi.settings import FUNCTION_HEADERS
from daq_sim.instruments.scpi.syntax import Handler, ScpiError

_BUFFER_FULL = 512
_UNIT_WORDS = {"dcv": "VDC", "acv": "VAC", "dci": "ADC", "aci": "AAC", "res2": "OHM", "res4": "OHM4W"}
_UNIT_WORDS |= {"freq": "HZ", "period": "SECS", "temp": "C", "diode": "VDC", "ratio": ""}


class Keithley2000(HpMeter):
    """It wakes up measuring continuously, and has a trace buffer beside its sample memory."""

    HAS_MEASUREMENT_REGISTER = True

    def power_on(self) -> None:
        self._trace = Memory(self, int(self.facts["memory"]))
        self._fresh_from = 0
        super().power_on()
        self.values["INIT:CONT"] = True

    def commands(self) -> dict[str, Handler]:
        commands = super().commands() | {
            "[SENSe]:DATA:FRESh?": self._fresh,
            "[SENSe]:DATA[:LATest]?": self.fetch,
            "TRACe:CLEar": self._clear_trace,
            "TRACe:DATA?": self._trace_data,
            "STATus:QUEue[:NEXT]?": self.status.next_error,
            "STATus:QUEue:CLEar": self.status.clear_errors,
            "SYSTem:CLEar": self.status.clear_errors,
        }
        del commands["DATA:POINts?"]
        for function in self.facts["ranges"]:
            commands[f"[SENSe]:{FUNCTION_HEADERS[function]}:REFerence:ACQuire"] = partial(
                self._acquire_reference, function
            )
        return commands

    def configuration(self) -> str:
        return self.function_name()

    def device_clear(self) -> None:
        super().device_clear()
        self._trace.stop()

    def running(self) -> bool:
        return super().running() or bool(self._trace.remaining)

    def complete(self) -> None:
        super().complete()
        self._trace.wait()

    def update_status(self) -> None:
        if self.values["INIT:CONT"] and self._feeding() and not self._trace.remaining:
            self.acquire(self.values["TRAC:POIN"])
        self._trace.update()
        full = len(self._trace.values) >= self.values["TRAC:POIN"]
        if full and not self.status.measurement.condition & _BUFFER_FULL:
            self.values["TRAC:FEED:CONT"] = "NEV"
        self.status.measurement.set_condition(_BUFFER_FULL, full)
        super().update_status()

    def read(self) -> str:
        self.device_clear()
        if self.values["INIT:CONT"]:
            raise ScpiError(-213)
        if self._feeding():
            self.initiate()
            return self.fetch()
        reply = super().read()
        self._fresh_from = self.signal.taken
        return reply

    def initiate(self) -> None:
        if self.values["INIT:CONT"]:
            raise ScpiError(-213)
        self._trace.update()
        super().initiate()

    def acquire(self, count: float) -> None:
        period = max(self.period(), self.values["TRIG:TIM"] if self.values["TRIG:SOUR"] == "TIM" else 0)
        if self._feeding():
            self._trace.start(min(count, self.values["TRAC:POIN"] - len(self._trace.values)), period)
        else:
            self.memory.start(count, period)

    def fetch(self) -> str:
        """The latest readings, again and again until there are new ones."""
        if self.values["INIT:CONT"]:
            return self.text(self.glance())
        self.complete()
        source = self.memory if self.memory.values else self._trace
        if not source.values:
            raise ScpiError(-230)
        self._fresh_from = source.end
        return self.texts(source.peek(max(len(source.values) - self.values["SAMP:COUN"], 0)))

    def text(self, value: float) -> str:
        elements = self.values["FORM:ELEM"]
        unit = _UNIT_WORDS[self.function] if "UNIT" in elements else ""
        channel = (",+00INTCHAN" if unit else ",+00") if "CHAN" in elements else ""
        if "STAT" in elements:
            unit = ("O" if math.isinf(value) else "R" if self.channel.offset else "N") + unit
            channel = channel and ",00EXTCHAN"
        stamp = f",{self.signal.taken * self.period():+.6f}SECS" if "TIME" in elements else ""
        number = f",{self.signal.taken:+d}RDNG#" if "RNUM" in elements else ""
        return super().text(value) + unit + stamp + number + channel

    def _fresh(self) -> str:
        if self.values["INIT:CONT"]:
            return self.read_one()
        self.complete()
        if self.signal.taken <= self._fresh_from:
            raise ScpiError(-230)
        return self.fetch()

    def _feeding(self) -> bool:
        armed = self.values["TRAC:FEED:CONT"] == "NEXT" and self.values["TRAC:FEED"] != "NONE"
        return bool(armed and len(self._trace.values) < self.values["TRAC:POIN"])

    def _clear_trace(self) -> None:
        self._trace.clear()
        self.status.measurement.set_condition(_BUFFER_FULL, False)

    def _trace_data(self) -> str:
        self.update_status()
        if not self._trace.values:
            raise ScpiError(-230)
        return self.texts(self._trace.peek())

    def _acquire_reference(self, function: str) -> None:
        self.values[f"{function} REF"] = self.signal.level
        self.follow_settings()


class Dmm6500(ScpiMeter):
    """Every reading goes into `defbuffer1`, which wraps. In another language only common commands are known."""

    _next_language: str | None = None

    def power_on(self) -> None:
        self._language = self._next_language or self.facts["language"]
        super().power_on()

    def reset(self) -> None:
        super().reset()
        self._loop_count = 0

    def commands(self) -> dict[str, Handler]:
        language: dict[str, Handler] = {"*LANG?": lambda: self._language, "*LANG name": self._set_language}
        if self._language != "SCPI":
            return {name: call for name, call in self.common_commands().items() if name.startswith("*")} | language
        commands = super().commands() | language
        commands |= {
            "READ? [buffer] [element]": self._read,
            "MEASure? [buffer] [element]": self._read,
            "FETCh? [buffer] [element]": self._fetch,
            "TRACe:TRIGger [buffer]": self._fill,
            "TRACe:CLEar [buffer]": self._clear,
            "TRACe:ACTual? [buffer]": self._stored,
            "TRACe:ACTual:END? [buffer]": self._stored,
            "TRACe:ACTual:STARt? [buffer]": self._first_index,
            "TRACe:POINts size [buffer]": self._resize,
            "TRACe:POINts? [buffer]": lambda *_: str(self.memory.capacity),
            "TRACe:DATA? first last [buffer] [element]": self._data,
            "TRIGger:LOAD template [count] [delay] [buffer]": self._load,
            "TRIGger:STATe?": self._trigger_state,
            "INITiate[:IMMediate]": lambda: self.memory.start(self._loop_count, self.period()),
            "ABORt": self.device_clear,
            "SYSTem:CLEar": self.status.clear_errors,
        }
        for function in self.facts["ranges"]:
            header = FUNCTION_HEADERS[function]
            commands[f"CALCulate:{header}:MATH:STATe?"] = lambda: "0"
            commands[f"MEASure:{header}? [buffer] [element]"] = partial(self._select_and_read, function)
        return commands

    def _set_language(self, name: str) -> None:
        self._next_language = syntax.choice(name, self.facts["languages"])

    def _fill(self, *where: str) -> None:
        _check_buffer(*where)
        self.memory.start(self.values["COUN"], self.period())
        self.complete()

    def _read(self, *where: str) -> str:
        if self.values["COUN"] == 1 and not self.memory.remaining:
            _check_buffer(*where)
            reply = self.read_one()
            self.memory.keep(self.reported[-1])
            return reply
        self._fill(*where)
        return self.text(self.memory.values[-1])  # it counts as sent when the buffer is read

    def _select_and_read(self, function: str, *where: str) -> str:
        self.select(function)
        return self._read(*where)

    def _fetch(self, *where: str) -> str:
        stored = int(self._stored(*where))
        if not stored:
            raise ScpiError(-230)
        return self.texts(self.memory.peek(stored - 1))

    def _clear(self, *where: str) -> None:
        _check_buffer(*where)
        self.memory.clear()

    def _stored(self, *where: str) -> str:
        _check_buffer(*where)
        self.memory.update()
        return str(len(self.memory.values))

    def _first_index(self, *where: str) -> str:
        return str(min(int(self._stored(*where)), 1))

    def _resize(self, size: str, *where: str) -> None:
        capacity = int(syntax.number(size, 10, 6e6))
        self._clear(*where)
        self.memory.resize(capacity)

    def _data(self, first: str, last: str, *where: str) -> str:
        stop = int(syntax.number(last, 1, int(self._stored(*where))))
        return self.texts(self.memory.peek(int(syntax.number(first, 1, stop)) - 1, stop))

    def _load(self, template: str, count: str = "1", delay: str = "0", *where: str) -> None:
        _check_buffer(*where)
        syntax.number(delay, 0, 1e4)
        simple = syntax.choice(syntax.unquoted(template), ["SIMPLELOOP", "EMPTY"]) == "SIMPLELOOP"
        self._loop_count = int(syntax.number(count, 1, 1e9)) if simple else 0

    def _trigger_state(self) -> str:
        if not self.options.realtime:
            self.complete()
        self.memory.update()
        return "RUNNING;RUNNING;1" if self.running() else "IDLE;IDLE;0"


@lru_cache(maxsize=16)
def _check_buffer(buffer: str = '"defbuffer1"', element: str = "READ") -> None:
    syntax.choice(syntax.unquoted(buffer), ["DEFBUFFER1"])
    syntax.choice(element, ["READing"])
