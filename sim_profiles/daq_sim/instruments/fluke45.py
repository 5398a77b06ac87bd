"""Fluke 45 and 8808A: short words, and a prompt after every line."""

import math
from collections.abc import Callable
from functools import partial
from time import monotonic

from daq_sim.instruments.meter import Meter
from daq_sim.instruments.scpi.status import COMMAND_ERROR, EXECUTION_ERROR, POWER_ON

_WORDS = {"dcv": "VDC", "acv": "VAC", "dci": "ADC", "aci": "AAC", "res2": "OHMS", "res4": "OHMS"}
_WORDS |= {"freq": "FREQ", "diode": "DIODE"}
_HOLD, _RELATIVE = 4, 32


class _Refused(Exception):
    """Its arguments are the prompt and the bit of the event register."""


_NOT_UNDERSTOOD, _NOT_DONE = ("?>", COMMAND_ERROR), ("!>", EXECUTION_ERROR)


class Fluke45(Meter):
    OPTIONS = (*Meter.OPTIONS, "echo", "prompts", "hold", "relative")

    def power_on(self) -> None:
        self._events = POWER_ON
        self._plain: dict[str, Callable[[], str | None]] = {
            "*IDN?": self.identity,
            "*RST": self._reset_slowly,
            "*CLS": partial(setattr, self, "_events", 0),
            "*ESR?": self._pop_events,
            "FUNC1?": lambda: _WORDS[self.function],
            "MOD?": lambda: str(_HOLD * self.options.hold + _RELATIVE * self.options.relative),
            "AUTO": lambda: self.set_auto(self.channel, True),
            "FIXED": lambda: self.set_auto(self.channel, False),
            "AUTO?": lambda: str(int(self.channel.auto)),
            "RANGE1?": lambda: str(self.channel.index + 1),
            "RATE?": lambda: self.channel.rate,
            "FORMAT?": lambda: self._format,
            "TRIGGER?": lambda: self._trigger,
            **dict.fromkeys(("MEAS?", "MEAS1?"), self._next_reading),
            **dict.fromkeys(("VAL?", "VAL1?"), self._displayed),
            **dict.fromkeys(("FUNC2?", "MEAS2?", "VAL2?", "RANGE2?"), _second_display_is_off),
            **{word: partial(self.select, function) for function, word in _WORDS.items() if function != "res4"},
        }
        for word, option in (("HOLD", "hold"), ("REL", "relative")):
            self._plain[word] = partial(self._modify, option, True)
            self._plain[word + "CLR"] = partial(self._modify, option, False)
        if "res4" in self.facts["ranges"]:
            self._plain |= {"WIRE2": partial(self._wire, "res2"), "WIRE4": partial(self._wire, "res4")}
        self._with_parameter = {"RANGE": self._set_range, "RATE": self._set_speed, "FORMAT": self._set_format}
        self._with_parameter["TRIGGER"] = self._set_trigger
        super().power_on()

    def reset(self) -> None:
        super().reset()
        self._format = self._trigger = "1"
        self._just_sent: str | None = None

    def respond(self, command: str) -> bytes:
        if command in self.clear_characters:
            return self.line("=>") * int(self.facts.get("prompts_after_clear", 1)) * self.options.prompts
        replies, prompt = [], "=>"
        try:
            for unit in filter(str.strip, command.upper().split(";")):
                if reply := self._run(*unit.split()):
                    replies.append(reply)
        except _Refused as refusal:
            prompt = refusal.args[0]
            self._events |= refusal.args[1]
        lines = [command] * self.options.echo + [";".join(replies)] * bool(replies) + [prompt] * self.options.prompts
        return b"".join(map(self.line, lines))

    def _run(self, word: str, *parameters: str) -> str | None:
        if not word.endswith("?"):
            self._just_sent = None
        if not parameters and word in self._plain:
            return self._plain[word]()
        if not parameters and word in self.facts["commands"]:
            return str(self.facts["commands"][word])
        if len(parameters) != 1 or word not in self._with_parameter:
            raise _Refused(*_NOT_UNDERSTOOD)
        self._with_parameter[word](parameters[0])
        return None

    def _reset_slowly(self) -> None:
        self.options.hold = self.options.relative = False
        self.reset()
        self.busy_until = monotonic() + float(self.facts.get("reset_seconds", 0)) * self.options.realtime

    def _pop_events(self) -> str:
        events, self._events = self._events, 0
        return str(events)

    def _modify(self, option: str, on: bool) -> None:
        setattr(self.options, option, on)
        self.adopt([option])

    def _wire(self, function: str) -> None:
        if self.channel.unit != "ohm":
            raise _Refused(*_NOT_DONE)
        self.select(function)

    def _set_range(self, index: str) -> None:
        self.channel.fix(int(_one_of(index, [str(i + 1) for i in range(len(self.channel.ranges))])) - 1)

    def _set_speed(self, rate: str) -> None:
        ranges = self.facts["rates"][_one_of(rate, list(self.facts["rates"]))].get("ranges", self.facts["ranges"])
        for function, channel in self.channels.items():
            if ranges.get(function):
                channel.set_ranges(ranges[function])
            self.set_rate(channel, rate)
        self.select(self.function)

    def _set_format(self, number: str) -> None:
        self._format = _one_of(number, ["1", "2"])

    def _next_reading(self) -> str:
        self.spend()
        self._just_sent = self._text(self.read_display())
        return self._just_sent

    def _displayed(self) -> str:
        """Straight after MEAS1? the display still shows that reading."""
        shown, self._just_sent = self._just_sent, None
        return shown or self._text(self.glance())

    def _set_trigger(self, kind: str) -> None:
        self._trigger = _one_of(kind, list("12345"))

    def _text(self, value: float) -> str:
        if math.isinf(value):
            number = ("+" if value > 0 else "-") + self.facts["overload"]
        else:
            number = f"{self.channel.mantissa(value, '+')}E{self.channel.power:+d}"
        return f"{number} {_WORDS[self.function]}" if self._format == "2" else str(number)


def _one_of(text: str, valid: list[str]) -> str:
    if text not in valid:
        raise _Refused(*_NOT_DONE)
    return text


def _second_display_is_off() -> None:
    raise _Refused(*_NOT_DONE)
