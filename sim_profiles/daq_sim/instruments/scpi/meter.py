"""What SCPI multimeters share: common commands, functions, ranges and integration time."""

import math
from collections.abc import Callable, Collection
from functools import partial

import numpy as np

from daq_sim.errors import unknown
from daq_sim.instruments.channel import RANGELESS
from daq_sim.instruments.memory import Memory
from daq_sim.instruments.meter import MAINS_HZ, Meter
from daq_sim.instruments.scpi import syntax
from daq_sim.instruments.scpi.settings import FUNCTION_HEADERS, Settings, next_step
from daq_sim.instruments.scpi.status import DEVICE_ERROR, OPERATION_COMPLETE, Status
from daq_sim.instruments.scpi.syntax import Handler, ScpiError, Tree
from daq_sim.options import Options
from daq_sim.signal import Floats

_OVERLOAD_BITS = {"V": 1, "A": 2, "ohm": 512, "degC": 16, "Hz": 32, "s": 32, "F": 1024, "V/V": 1}
_DC = ("dcv", "dci", "res2", "res4")
_SCALES = {"F": (1.8, 32.0), "K": (1.0, 273.15)}  # from °C
_MEASURING, _MEMORY_OVERFLOW = 16, 16384


class Busy(Exception):
    """The command waits for something that will not happen, so no reply comes."""


class ScpiMeter(Meter):
    OPTIONS = (*Meter.OPTIONS, "memory", "relative", "rear", "pulses", "quirk")
    QUIRKS: tuple[str, ...] = ("block", "nul", "blank", "device-server", "ac-1000", "ohms-120m")
    HAS_MEASUREMENT_REGISTER = False

    def check(self, options: Options) -> None:
        super().check(options)
        if options.quirk not in (None, *self.QUIRKS):
            raise unknown(f"{self.profile.id} quirk", str(options.quirk), self.QUIRKS)

    def power_on(self) -> None:
        facts = self.facts
        self.formats: dict[str, str] = facts["formats"]
        self.remote = False
        self.status = Status(int(facts.get("error_queue", 20)), self.formats["error"], self.formats["no_error"])
        self.settings = Settings(facts, lambda: self.function, self.follow_settings)
        self.values = self.settings.values
        self.memory = Memory(self, self.options.memory or int(facts.get("memory", 1)))
        self._remote_needed = "remote_needed" in facts
        self.tree = Tree(self.commands())
        super().power_on()
        if self.options.relative:
            self.adopt(["relative"])

    def adopt(self, changed: Collection[str]) -> None:
        """The REL key takes the present input as the offset."""
        super().adopt(changed)
        if "relative" in changed and (null := self.facts.get("null")):
            scope = "" if null["state"] in self.values else f"{self.function} "
            self.values[scope + null["state"]] = self.options.relative
            self.values[scope + null["value"]] = self.signal.level
            self.follow_settings()

    def reset(self) -> None:
        super().reset()
        self.settings.reset()
        self.memory.clear()
        self._completion_awaited = False

    def commands(self) -> dict[str, Handler]:
        commands = self.common_commands() | self.settings.commands
        commands["[SENSe]:FUNCtion[:ON] name"] = self._set_function
        commands["[SENSe]:FUNCtion[:ON]?"] = self.function_name
        if terminals := self.facts.get("terminals"):
            commands[terminals["query"]] = lambda: str(terminals["rear" if self.options.rear else "front"])
        for function in self.facts["ranges"]:
            header = f"[SENSe]:{FUNCTION_HEADERS[function]}"
            if function not in RANGELESS:
                commands[f"{header}:RANGe[:UPPer] size"] = partial(self.set_range, function)
                commands[f"{header}:RANGe[:UPPer]? [limit]"] = partial(self._range, function)
                commands[f"{header}:RANGe:AUTO state"] = partial(self._set_autorange, function)
                commands[f"{header}:RANGe:AUTO?"] = partial(self.autorange_state, function)
            if self.integrates(function):
                commands[f"{header}:NPLCycles cycles"] = partial(self._set_cycles, function)
                commands[f"{header}:NPLCycles? [limit]"] = partial(self._cycles, function)
        return commands

    def common_commands(self) -> dict[str, Handler]:
        commands: dict[str, Handler] = {
            "*IDN?": self.identity,
            "*RST": self.reset,
            "*WAI": self.complete,
            "*OPC": partial(setattr, self, "_completion_awaited", True),
            "*OPC?": self._confirm_completion,
            **self.status.commands(self._register, self.HAS_MEASUREMENT_REGISTER),
            **{pattern: partial(_fixed_reply, reply) for pattern, reply in self.facts["commands"].items()},
        }
        if "remote" in self.facts:
            for word, remote in (("REMote", True), ("RWLock", True), ("LOCal", False)):
                commands[f"SYSTem:{word}"] = partial(self._set_remote, remote)
        return commands

    def respond(self, command: str) -> bytes:
        replies = []
        for handler, parameters in self.tree.parse(command) if command not in self.clear_characters else ():
            try:
                if (reply := handler(*parameters)) is not None:
                    replies.append(reply)
            except Busy:
                return b""
            except ScpiError as error:
                self.status.push(error.code)
                if error.code == 550 and self.facts["remote_needed"] == "error-as-reply":
                    replies.append(self.status.describe(550))
                if -200 < error.code <= -100:  # the parser has lost its place in the line
                    break
        return self.line(";".join(replies)) + b"\0" * (self.options.quirk == "nul") if replies else b""

    def catch_up(self) -> None:
        if self.options.realtime:
            self.update_status()

    def device_clear(self) -> None:
        self.memory.stop()

    def bus_event(self, event: str) -> None:
        if event != "trigger":
            self.status.push(-410 if event == "interrupted" else -420)

    def status_byte(self) -> int:
        self.update_status()
        return self.status.byte()

    def update_status(self) -> None:
        self.memory.update()
        self.status.questionable.set_condition(_MEMORY_OVERFLOW, self.memory.overwritten)
        self.status.operation.set_condition(_MEASURING, self.running())
        if self._completion_awaited and not self.running():
            self._completion_awaited = False
            self.status.standard.event |= OPERATION_COMPLETE

    def running(self) -> bool:
        return bool(self.memory.remaining)

    def complete(self) -> None:
        if not self.memory.wait():
            raise Busy

    def follow_settings(self) -> None:
        if null := self.facts.get("null"):
            for function, channel in self.channels.items():
                active = self.settings.of(function, null["state"])
                channel.offset = self.settings.of(function, null["value"], 0.0) if active else 0.0

    def integrates(self, function: str) -> bool:
        return "nplc" in self.facts and function in self.facts.get("nplc_for", _DC)

    def period(self) -> float:
        if self.channel.rate:
            return super().period()
        setting = partial(self.settings.of, self.function)
        if not self.integrates(self.function):
            return float(setting("APER", 1.0))
        seconds = setting("APER") if setting("APER:ENAB") else self.channel.nplc / MAINS_HZ
        seconds *= 2 if setting(self.facts.get("autozero", "")) else 1
        seconds *= setting("AVER:COUN") if setting("AVER:STAT") or setting("AVER") else 1
        return float(max(seconds, 1 / float(self.facts["most_per_second"])) + setting("TRIG:DEL", 0.0))

    def function_name(self) -> str:
        name = self.facts.get("function_names", {}).get(self.function) or syntax.key(FUNCTION_HEADERS[self.function])
        return self.formats["function"] % name

    def require_remote(self) -> None:
        if self._remote_needed and self.wiring.serial and not self.remote:
            raise ScpiError(550)

    def measure(self) -> float:
        value = super().measure()
        if math.isinf(value):
            self._flag_overload()
        return value

    def measure_many(self, count: int) -> Floats:
        values = super().measure_many(count)
        if np.isinf(values).any():
            self._flag_overload()
        return values

    def _flag_overload(self) -> None:
        self.status.questionable.event |= _OVERLOAD_BITS[self.channel.unit]
        self.status.standard.event |= DEVICE_ERROR

    def read_one(self) -> str:
        self.spend()
        value = self.measure()
        self.report([value])
        return self.dressed(self.text(value))

    def dressed(self, text: str) -> str:
        """A single reading, as some firmware sends it."""
        if (quirk := self.options.quirk) is None:
            return text
        return f"#9{len(text):09d}{text}" if quirk == "block" else text + " " * (quirk == "blank")

    def text(self, value: float) -> str:
        if self.function == "temp":
            unit = self.settings.of("temp", self.facts.get("temperature_unit", "UNIT:TEMP"), "C")
            factor, zero = _SCALES.get(unit[0], (1.0, 0.0))
            value = value * factor + zero
        if math.isinf(value):
            if self.options.quirk == "ohms-120m" and self.channel.unit == "ohm":
                return "+1.20000E+08"
            overload = self.formats["overload"]
            return overload if value > 0 else "-" + overload.lstrip("+")
        return self.formats["reading"] % value

    def texts(self, values: list[float]) -> str:
        # A display has few distinct values, so each is formatted once.
        known = {value: self.text(value) for value in set(values)}
        return ",".join(map(known.__getitem__, values))

    def set_range(self, function: str, size: str) -> None:
        self.channels[function].fix(self._range_index(function, size))

    def autorange_state(self, function: str) -> str:
        return str(int(self.channels[function].auto))

    def _range_index(self, function: str, text: str) -> int:
        channel = self.channels[function]
        if syntax.is_number(text):
            size = abs(syntax.number(text, -math.inf, math.inf))
            index = channel.fitting(
                min(size, 750) if function == "acv" and size <= 1000 and "ac_1000" in self.facts else size
            )
        else:
            index = channel.fitting(syntax.number(text, channel.ranges[0], channel.ranges[-1], channel.ranges[-1]))
        if index is None:
            raise ScpiError(-222)
        return index

    def _range(self, function: str, limit: str | None = None) -> str:
        channel = self.channels[function]
        index = channel.index if limit is None else self._range_index(function, limit)
        renamed = channel.ranges[index] == 750 and ("ac_1000" in self.facts or self.options.quirk == "ac-1000")
        return self.formats["number"] % (1000 if renamed else channel.ranges[index])

    def _set_autorange(self, function: str, state: str) -> None:
        once = state.upper() == "ONCE"
        self.set_auto(self.channels[function], once or syntax.boolean(state))
        self.channels[function].auto &= not once

    def _parse_cycles(self, text: str) -> float:
        default = float(self.facts.get("nplc_def") or self.facts["default_nplc"])
        if limits := self.facts.get("nplc_limits"):
            return syntax.number(text, float(limits[0]), float(limits[1]), default)
        return next_step(text, [float(step) for step in self.facts["nplc"]], default)

    def _set_cycles(self, function: str, text: str) -> None:
        self.set_nplc(self.channels[function], self._parse_cycles(text))
        self.settings.reset(f"{function} APER:ENAB")

    def _cycles(self, function: str, limit: str | None = None) -> str:
        return self.formats["number"] % (self.channels[function].nplc if limit is None else self._parse_cycles(limit))

    def _set_function(self, quoted: str) -> None:
        name = syntax.unquoted(quoted)
        for function in self.channels:
            if syntax.matches(name, FUNCTION_HEADERS[function]):
                self.select(function)
                return
        raise ScpiError(-224)

    def _set_remote(self, remote: bool) -> None:
        if self.facts["remote"] == "serial-only" and not self.wiring.serial:
            raise ScpiError(514)
        self.remote = remote

    def _confirm_completion(self) -> str:
        self.complete()
        return "1"

    def _register(self, value: Callable[[], int]) -> str:
        self.update_status()
        return self.formats["integer"] % value()


def _fixed_reply(reply: str, *_: str) -> str | None:
    return reply or None
