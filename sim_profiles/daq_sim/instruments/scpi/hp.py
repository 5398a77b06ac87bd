"""The 34401A's command set, which many meters copy, and the Truevolt additions to it."""

import math
from contextlib import suppress
from functools import partial

from daq_sim.instruments.channel import RANGELESS, Channel
from daq_sim.instruments.scpi import syntax
from daq_sim.instruments.scpi.meter import Busy, ScpiMeter
from daq_sim.instruments.scpi.settings import FUNCTION_HEADERS
from daq_sim.instruments.scpi.syntax import Handler, ScpiError

_PRESET_BY_CONFIGURE = ("TRIG", "SAMP", "INP", "DET", "ZERO", "CALC", "INIT")
_MOST_UNSTORED = 1_000_000
_NOT_A_NUMBER = 9.91e37


class HpMeter(ScpiMeter):
    def reset(self) -> None:
        super().reset()
        self._triggers_awaited = 0.0

    def commands(self) -> dict[str, Handler]:
        commands = super().commands() | {
            "CONFigure?": self.configuration,
            "READ?": self.read,
            "INITiate[:IMMediate]": self.initiate,
            "FETCh?": self.fetch,
            "ABORt": self.device_clear,
            "*TRG": self._trigger,
            "DATA:POINts?": self._points,
        }
        for function in self.facts["ranges"]:
            header = FUNCTION_HEADERS[function]
            commands[f"CONFigure[:SCALar]:{header} [range] [resolution]"] = partial(self.configure, function)
            commands[f"MEASure[:SCALar]:{header}? [range] [resolution]"] = partial(self._configure_and_read, function)
            if function not in RANGELESS and "resolution" in next(iter(self.facts["nplc"].values())):
                commands[f"[SENSe]:{header}:RESolution step"] = partial(self._set_resolution, function)
                commands[f"[SENSe]:{header}:RESolution?"] = partial(self._resolution, function)
        for probe in self.facts.get("probe_headers", ()):
            commands[f"CONFigure[:SCALar]:TEMPerature:{probe} [kind]"] = partial(self.configure, "temp", probe)
        return commands

    def device_clear(self) -> None:
        super().device_clear()
        self._triggers_awaited = 0

    def bus_event(self, event: str) -> None:
        super().bus_event(event)
        if event == "trigger":
            with suppress(ScpiError):
                self._trigger()

    def running(self) -> bool:
        return super().running() or bool(self._triggers_awaited)

    def complete(self) -> None:
        if self._triggers_awaited:
            raise Busy
        super().complete()

    def configure(self, function: str, size: str = "DEF", resolution: str = "DEF") -> None:
        channel = self.channels[function]
        if function == "temp":
            self._choose_probe(size, resolution)
        if function in RANGELESS or syntax.matches(size, "DEFault") or size.upper() == "AUTO":
            self.set_auto(channel, True)
        else:
            self.set_range(function, size)
        self.device_clear()
        self.select(function)
        self.settings.reset((*_PRESET_BY_CONFIGURE, function))
        self._set_resolution(function, "DEF" if function in RANGELESS else resolution)

    def configuration(self) -> str:
        return f'{self.function_name()[:-1]} {self.channel.range:+.8E},{self._resolution(self.function)}"'

    def read(self) -> str:
        self.require_remote()
        values = self.values
        if values["TRIG:SOUR"] == "BUS":
            raise ScpiError(-214)
        count = values["SAMP:COUN"] * values["TRIG:COUN"]
        stores = self.facts.get("read") != "bypasses-memory"
        if count == 1 and self._triggers_come() and not self.memory.remaining:
            reply = self.read_one()
            if stores:
                self.memory.clear()
                self.memory.keep(self.reported[-1])
            return reply
        if stores or not self._triggers_come() or self.running():
            self.initiate()
            return self.fetch()
        if count > _MOST_UNSTORED:
            raise ScpiError(531)
        self.spend(count)
        readings = self.measure_many(count).tolist()
        self.report(readings)
        return self.texts(readings)

    def initiate(self) -> None:
        self.memory.update()
        if self.running():
            raise ScpiError(-213)
        samples, triggers = self.values["SAMP:COUN"], self.values["TRIG:COUN"]
        if self.facts.get("when_full") == "refuse" and samples * triggers > self.memory.capacity:
            raise ScpiError(531)
        self.memory.clear()
        if self._triggers_come() or self.values["TRIG:SOUR"] == "TIM":
            self.acquire(samples * triggers)
        else:
            self._triggers_awaited = triggers

    def acquire(self, count: float) -> None:
        timed = self.values.get("SAMP:SOUR") == "TIM"
        self.memory.start(count, max(self.period(), self.values["SAMP:TIM"] if timed else 0))

    def fetch(self) -> str:
        self.complete()
        if not self.memory.values:
            raise ScpiError(-230)
        return self.texts(self.memory.peek())

    def _choose_probe(self, probe: str, kind: str) -> None:
        probes = self.facts.get("probes", {"DEFault": []})
        name = next(iter(probes)) if probe.upper() == "DEF" else probe
        chosen = syntax.choice(name, probes)
        kinds = next(kinds for word, kinds in probes.items() if syntax.short(word) == chosen)
        if kind.upper() not in ("DEF", *kinds):
            raise ScpiError(-224)
        self.values["TEMP:TRAN:TYPE"] = chosen

    def _configure_and_read(self, function: str, *parameters: str) -> str:
        self.require_remote()
        self.configure(function, *parameters)
        return self.read()

    def _triggers_come(self) -> bool:
        source = self.values["TRIG:SOUR"]
        return bool(source == "IMM" or (source == "EXT" and self.options.pulses))

    def _trigger(self) -> None:
        if not self._triggers_awaited or self.values["TRIG:SOUR"] != "BUS":
            raise ScpiError(-211)
        self._triggers_awaited -= 1
        self.acquire(self.values["SAMP:COUN"])

    def _points(self) -> str:
        self.memory.update()
        return self.formats["integer"] % len(self.memory.values)

    def _resolutions(self) -> dict[float, float]:
        """Resolution as a fraction of the range, by NPLC."""
        rows = self.facts["nplc"].items()
        return {float(nplc): float(row.get("resolution", 1 / float(row["counts"]))) for nplc, row in rows}

    def _resolution(self, function: str) -> str:
        channel = self.channels[function]
        return self.formats["number"] % (self._resolutions()[channel.nplc] * channel.range)

    def _set_resolution(self, function: str, text: str) -> None:
        channel, fractions = self.channels[function], self._resolutions()
        nplc = float(self.facts["default_nplc"])
        if not syntax.matches(text, "DEFault") and self.integrates(function):
            wanted = syntax.number(text, 0, math.inf) / channel.range
            nplc = next((step for step, part in fractions.items() if part <= wanted * 1.001), max(fractions))
        self.set_nplc(channel, nplc)


class Truevolt(HpMeter):
    """Its memory can be drained while it fills. The 10 A terminal is chosen apart from range and autorange."""

    def reset(self) -> None:
        self._ten_amps: dict[str, Channel] = {}
        super().reset()
        for function in ("dci", "aci"):
            if f"{function} TERM" in self.values:
                self._ten_amps[function] = Channel(function, self.facts)
                self._ten_amps[function].set_ranges(["10"])
                self.channels[function].set_ranges(self.facts["ranges"][function][:-1])

    def set_panel(self) -> None:
        super().set_panel()
        if self.function in self._ten_amps:
            self._choose_terminal(self.function, (self.options.range or 0) > 3)

    def select(self, function: str) -> None:
        super().select(function)
        self.follow_settings()

    def follow_settings(self) -> None:
        super().follow_settings()
        if ten_amps := self._ten_amps.get(self.function):
            own = self.channels[self.function]
            ten_amps.offset = own.offset
            self.set_nplc(ten_amps, own.nplc)
            self.channel = ten_amps if self.values[f"{self.function} TERM"] == 10 else own

    def set_nplc(self, channel: Channel, nplc: float) -> None:
        super().set_nplc(channel, nplc)
        for function, ten_amps in self._ten_amps.items():
            if channel is self.channels[function]:
                super().set_nplc(ten_amps, nplc)

    def configure(self, function: str, size: str = "DEF", resolution: str = "DEF") -> None:
        if function not in self._ten_amps:
            super().configure(function, size, resolution)
            return
        high = size.upper() != "AUTO" and syntax.number(size, 0, 10) > 3
        super().configure(function, "DEF" if high else size, resolution)
        self._choose_terminal(function, high)

    def _choose_terminal(self, function: str, ten_amps: bool) -> None:
        self.values[f"{function} TERM"] = 10 if ten_amps else 3
        self.follow_settings()

    def commands(self) -> dict[str, Handler]:
        commands = super().commands()
        commands |= {
            "R? [most]": self._drain,
            "DATA:REMove? count [wait]": self._remove,
            "DATA:LAST?": self._last,
        }
        if "SAMP:TIM" in self.values:
            commands["SAMPle:TIMer? [limit]"] = partial(self._timer, commands["SAMPle:TIMer? [limit]"])
        return commands

    def _drain(self, most: str = "MAX") -> str:
        count = int(syntax.number(most, 1, 2e6))
        self.memory.update()
        block = self.texts(self.memory.remove(count))
        return f"#{len(str(len(block)))}{len(block)}{block}"

    def _remove(self, text: str, wait: str | None = None) -> str:
        count = int(syntax.number(text, 1, self.memory.capacity))
        self.memory.update()
        if wait is not None and syntax.choice(wait, ["WAIT"]):
            self.memory.wait(count - len(self.memory.values))
        if count > len(self.memory.values):
            raise Busy if wait else ScpiError(-222)
        return self.texts(self.memory.remove(count))

    def _last(self) -> str:
        self.memory.update()
        value = self.memory.values[-1] if self.memory.values else _NOT_A_NUMBER
        unit = self.channel.unit.upper().removeprefix("DEG")
        unit += self.function[:2].upper() if self.function[:2] in ("ac", "dc") else ""
        return f"{self.text(value)} {unit}"

    def _timer(self, declared: Handler, *limit: str) -> str | None:
        if limit and syntax.matches(limit[0], "MINimum"):
            return self.formats["number"] % self.period()
        return declared(*limit)
