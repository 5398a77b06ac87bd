"""HP 3458A and 3457A: their own language, readings sent without a query, and binary formats."""

import math
import re
from collections import deque
from collections.abc import Callable, Collection
from functools import partial
from time import monotonic

import numpy as np

from daq_sim.instruments.memory import Memory
from daq_sim.instruments.meter import MAINS_HZ, Meter
from daq_sim.signal import Floats

_FUNCTIONS = {"DCV": "dcv", "ACV": "acv", "OHM": "res2", "OHMF": "res4", "DCI": "dci", "ACI": "aci"}
_FUNCTIONS |= {"FREQ": "freq", "PER": "period"}
_FUNCTION_CODES = {"dcv": 1, "acv": 2, "res2": 4, "res4": 5, "dci": 6, "aci": 7, "freq": 9, "period": 10, "ratio": 1}
_BINARY = {"SINT": ">i2", "DINT": ">i4", "SREAL": ">f4", "DREAL": ">f8"}
_STORED_BYTES = {"ASCII": 16, "SINT": 2, "DINT": 4, "SREAL": 4, "DREAL": 8}
_OVERLOAD = 1e38
_MOST_AT_ONCE = 1_000_000


class _Refused(Exception):
    """Its arguments are the bit number in the error register, and the message."""


_SYNTAX, _UNDEFINED = (3, "SYNTAX ERROR"), (5, "UNDEFINED PARAMETER")
_OUT_OF_RANGE, _MEMORY = (6, "PARAMETER OUT OF RANGE"), (7, "MEMORY ERROR")


class Hp3458a(Meter):
    """Only single triggers are simulated: the meter does not run freely, and does not trigger on being read."""

    REPLY_BIT = 128

    OPTIONS = (*Meter.OPTIONS, "relative", "rear", "pulses")

    def power_on(self) -> None:
        self._errors: deque[tuple[int, str]] = deque(maxlen=16)
        self._memory = Memory(self, 1)
        self._output = b""
        self._commands: dict[str, Callable[..., object]] = {
            "ID?": lambda: self._say(self.identity()),
            "RESET": self.reset,
            "PRESET": self._preset,
            "FUNC": lambda name, *rest: self._configure(_FUNCTIONS[name], *rest),
            "FUNC?": lambda: self._say(f"{_FUNCTION_CODES[self.function]},{self.channel.range:.8E}"),
            "RANGE": self._set_range,
            "RANGE?": lambda: self._say(self.channel.range),
            "ARANGE": lambda state="ON": self.set_auto(self.channel, {"ON": True, "OFF": False}[state]),
            "ARANGE?": lambda: self._say(str(int(self.channel.auto))),
            "NPLC": self._set_cycles,
            "NPLC?": lambda: self._say(self.channel.nplc),
            "NRDGS": self._set_count,
            "NRDGS?": lambda: self._say(f"{self._count},{6 if self._timed else 1}"),
            "TRIG": self._trigger,
            "TARM": self._arm,
            "MEM": self._set_memory,
            "MCOUNT?": self._stored,
            "RMEM": self._recall,
            "ISCALE?": lambda: self._say(self._scale(self._state["OFORMAT"])),
            "RMATH": lambda register: self._say({"HIRES": self._extra_digit}[register]),
            "ERR?": self._error_bits,
            "ERRSTR?": self._error_text,
            **{word: partial(self._configure, function) for word, function in _FUNCTIONS.items()},
        }
        if "TERM" not in self.facts["settings"]:
            self._commands["TERM?"] = lambda: self._say("2" if self.options.rear else "1")
        for word in self.facts.get("lacks", ()):
            del self._commands[word]
        super().power_on()
        if self.options.relative:
            self.adopt(["relative"])

    def adopt(self, changed: Collection[str]) -> None:
        super().adopt(changed)
        if "relative" in changed:
            self._set("MATH", "NULL" if self.options.relative else "OFF")

    def reset(self) -> None:
        super().reset()
        self._state = {word: spec["default"] for word, spec in self.facts["settings"].items()}
        self._count, self._timed, self._extra_digit = 1, False, 0.0
        self._memory.clear()
        self.sends_end = False

    def respond(self, command: str) -> bytes:
        for unit in filter(str.strip, command.upper().split(";")):
            word, *parameters = re.split(r"[\s,]+", unit.strip())
            try:
                self._run(word, parameters)
            except _Refused as refusal:
                self._errors.append(refusal.args)
            except (KeyError, TypeError):  # a word that is no choice, or the wrong number of parameters
                self._errors.append(_UNDEFINED)
        output, self._output = self._output, b""
        return output

    def catch_up(self) -> None:
        self._memory.update()

    def device_clear(self) -> None:
        self._memory.stop()
        self.holds_bus_until = 0.0

    def status_byte(self) -> int:
        return 16 if monotonic() >= self.busy_until else 0  # "ready for instructions"

    def period(self) -> float:
        integration = self.channel.nplc / MAINS_HZ * (2 if self._state["AZERO"] == "ON" else 1)
        return max(integration, float(self._state["TIMER"]) if self._timed else 1e-5)

    def _run(self, word: str, parameters: list[str]) -> None:
        settings = self.facts["settings"]
        if word in self._commands:
            self._commands[word](*parameters)
        elif word in settings:
            self._set(word, *parameters)
        elif word.endswith("?") and word[:-1] in settings:
            value, codes = self._state[word[:-1]], settings[word[:-1]].get("codes")
            self._say(codes[value] if codes else float(value))
        elif word in self.facts["commands"]:
            self._say(self.facts["commands"][word])
        else:
            raise _Refused(*_SYNTAX)

    def _say(self, reply: str | float) -> None:
        self._output += self.line(reply if isinstance(reply, str) else f"{reply:.8E}")

    def _set(self, word: str, text: str) -> None:
        spec = self.facts["settings"][word]
        if "codes" in spec:
            text = {code: name for name, code in spec["codes"].items()}.get(text, text)
            if text not in spec["codes"]:
                raise _Refused(*_UNDEFINED)
        else:
            _number(text, float(spec["min"]), float(spec["max"]))
        self._state[word] = text
        if word == "MATH":
            self.channel.offset = self.signal.level if text == "NULL" else 0.0
        if word == "RATIO" and self.function in ("dcv", "ratio"):
            self.select("ratio" if text == "ON" else "dcv")
        self.sends_end = self._state["END"] != "OFF"

    def _preset(self, kind: str = "NORM") -> None:
        changes, end = self.facts["presets"][kind], self._state["END"]
        self.reset()
        self._set("END", end)
        self._state |= changes
        self._set_cycles("1")

    def _configure(self, function: str, size: str = "AUTO", _resolution: str = "") -> None:
        self.select(function)
        self._set_range(size)

    def _set_range(self, size: str = "AUTO", _resolution: str = "") -> None:
        if size in ("AUTO", "-1"):
            self.set_auto(self.channel, True)
        elif (index := self.channel.fitting(_number(size, 0, math.inf))) is None:
            raise _Refused(*_OUT_OF_RANGE)
        else:
            self.channel.fix(index)

    def _set_cycles(self, text: str) -> None:
        nplc = _number(text, 0, 1000)
        if steps := [float(step) for step in self.facts.get("nplc_steps", ())]:
            nplc = next((step for step in steps if step >= nplc), steps[-1])
        elif nplc > 1:  # whole cycles, and above ten whole tens
            nplc = math.ceil(nplc / 10) * 10 if nplc > 10 else math.ceil(nplc)
        for channel in self.channels.values():
            self.set_nplc(channel, nplc)

    def _set_count(self, count: str = "1", event: str = "AUTO") -> None:
        self._timed = {"AUTO": False, "SYN": False, "TIMER": True}[event]
        self._count = int(_number(count, 1, 16_777_215))

    def _trigger(self, event: str = "SGL") -> None:
        self._set("TRIG", "HOLD" if event == "SGL" else event)
        if event == "SGL" and self._state["TARM"] != "HOLD":
            self._acquire(self._count)

    def _arm(self, event: str = "AUTO", times: str = "1") -> None:
        self._set("TARM", "HOLD" if event == "SGL" else event)
        waits = self._state["TRIG"] == "HOLD" or (self._state["TRIG"] == "EXT" and not self.options.pulses)
        if event == "SGL" and not waits:
            self._acquire(self._count * int(_number(times, 1, 2.1e9)))

    def _acquire(self, count: int) -> None:
        memory = self._memory
        if self.options.realtime and self._state["INBUF"] == "OFF":
            self.holds_bus_until = monotonic() + count * self.period()
        if self._state["MEM"] == "OFF":
            count = min(count, _MOST_AT_ONCE)
            self.spend(count)
            self._emit(self.measure_many(count), None, self.wiring.reply_end.decode())
            return
        memory.resize(int(self.facts["memory_bytes"]) // _STORED_BYTES[self._state["MFORMAT"]])
        room = memory.capacity - len(memory.values) - memory.remaining
        memory.start(count if self._state["MEM"] == "LIFO" else max(min(count, room), 0), self.period())
        if not self.options.realtime:
            memory.wait()

    def _set_memory(self, mode: str = "FIFO") -> None:
        self._set("MEM", mode)
        if mode in ("FIFO", "LIFO"):
            self._memory.clear()

    def _stored(self) -> None:
        self._memory.update()
        self._say(str(len(self._memory.values)))

    def _recall(self, first: str = "1", count: str = "1", record: str = "1") -> None:
        """Reading number 1 is the newest, and higher numbers are older. Recalling switches the memory off."""
        memory = self._memory
        memory.wait()
        skipped = int(_number(first, 1, 1e9)) - 1 + (int(_number(record, 1, 1e9)) - 1) * self._count
        stop = len(memory.values) - skipped
        start = stop - int(_number(count, 1, 1e9))
        if start < 0:
            raise _Refused(*_MEMORY)
        self._state["MEM"] = "OFF"
        form = self._state["MFORMAT"]
        stored = self._decode(self._encode(np.array(memory.values)[start:stop], form), form)
        self._emit(stored, memory.end - skipped, ",", order=-1)

    def _emit(self, values: Floats, end: int | None, separator: str, order: int = 1) -> None:
        form = self._state["OFORMAT"]
        coded = self._encode(values, form)
        if form == "ASCII":
            texts = [self._text(value) for value in coded.tolist()]
            coded = np.array([float(text) + self._extra_digit for text in texts])
            self._say(separator.join(texts[::order]))
        else:
            self._output += coded[::order].astype(_BINARY[form]).tobytes()
        self.report(self._decode(coded, form).tolist(), end)

    def _text(self, value: float) -> str:
        """The 3457A sends 6½ digits, and keeps the seventh in a register."""
        if "extra_digit" not in self.facts:
            return f"{value: .8E}"
        seventh = self.channel.nplc >= 10 and abs(value) < _OVERLOAD and self.function not in ("freq", "period")
        sent = round(value, -self.channel.exponent - 1) if seventh else value
        self._extra_digit = round(value - sent, -self.channel.exponent)
        return f"{sent: .7E}"

    def _scale(self, form: str) -> float:
        """One count of an integer format."""
        decade = math.ceil(math.log10(self.channel.range) - 1e-9)
        return {"SINT": 10.0 ** (decade - 4), "DINT": 10.0 ** (decade - 9)}.get(form, 1.0)

    def _encode(self, values: Floats, form: str) -> Floats:
        if form.endswith("INT"):
            limits = np.iinfo(_BINARY[form])
            return np.asarray(np.clip(np.rint(values / self._scale(form)), limits.min, limits.max))
        return np.clip(values, -_OVERLOAD, _OVERLOAD).astype(_BINARY.get(form, ">f8")).astype(np.float64)

    def _decode(self, coded: Floats, form: str) -> Floats:
        limit = np.iinfo(_BINARY[form]).max if form.endswith("INT") else 0.99 * _OVERLOAD
        return np.where(np.abs(coded) < limit, coded * self._scale(form), np.copysign(np.inf, coded))

    def _error_bits(self) -> None:
        self._say(str(sum({1 << bit for bit, _ in self._errors})))
        self._errors.clear()

    def _error_text(self) -> None:
        bit, text = self._errors.popleft() if self._errors else (-100, "NO ERROR")
        self._say(f'{100 + bit},"{text}"')


def _number(text: str, least: float, most: float) -> float:
    try:
        value = float(text)
    except ValueError:
        raise _Refused(*_UNDEFINED) from None
    if not least <= value <= most:
        raise _Refused(*_OUT_OF_RANGE)
    return value
