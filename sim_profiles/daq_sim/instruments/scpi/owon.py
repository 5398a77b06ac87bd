"""OWON XDM meters: SCPI in looks only. What it does not understand, it ignores."""

from functools import partial

from daq_sim.instruments.channel import RANGELESS
from daq_sim.instruments.scpi import syntax
from daq_sim.instruments.scpi.meter import ScpiMeter
from daq_sim.instruments.scpi.settings import FUNCTION_HEADERS
from daq_sim.instruments.scpi.syntax import Handler

_PREFIXES = {-9: "n", -6: "u", -3: "m", 0: "", 3: "K", 6: "M"}
_OHM = "\xa6\xb8"  # Ω in GB 2312


class Owon(ScpiMeter):
    OPTIONS = (*ScpiMeter.OPTIONS, "averaging")

    def reset(self) -> None:
        super().reset()
        self._averaged: list[float] = []

    def commands(self) -> dict[str, Handler]:
        commands: dict[str, Handler] = {
            "*IDN?": self.identity,
            "[SENSe]:FUNCtion?": self.function_name,
            "[SENSe]:FUNCtion1?": self.function_name,
            "MEAS?": self._value,
            "MEAS1?": self._value,
            "AUTO": lambda: self.set_auto(self.channel, True),
            "AUTO?": lambda: self.autorange_state(self.function),
            "RANGE index": lambda index: self.channel.fix(int(syntax.number(index, 1, len(self.channel.ranges))) - 1),
            "RANGE?": self._range_text,
            "RATE rate": self._set_speed,
            "RATE?": lambda: self.channel.rate,
            "CALCulate:STATe state": self._switch_math_off,
            "CALCulate:FUNCtion?": self._math,
            **self.settings.commands,
        }
        for function in self.facts["ranges"]:
            commands[f"CONFigure[:SCALar]:{FUNCTION_HEADERS[function]} [range]"] = partial(self._configure, function)
        commands["CONFigure[:SCALar]:TEMPerature:RTD kind"] = self._choose_probe
        return commands

    def _value(self) -> str:
        value = self.glance()
        if self.options.averaging:
            self._averaged.append(value)
            value = sum(self._averaged) / len(self._averaged)
        return self.dressed(self.text(abs(value) if value == float("-inf") else value))

    def _math(self) -> str:
        """The manual does not give the word for no math."""
        return "NULL" if self.options.relative else "AVERage" if self.options.averaging else "NONE"

    def _switch_math_off(self, state: str) -> None:
        if not syntax.boolean(state):
            self.options.relative = self.options.averaging = False
            self._averaged.clear()

    def _choose_probe(self, kind: str) -> None:
        self.values["TEMP:RTD:TYPE"] = syntax.choice(kind, ["KITS90", "PT100"])
        self.select("temp")

    def _configure(self, function: str, size: str = "AUTO") -> None:
        if size.upper() == "AUTO":
            self.channels[function].auto = True
        else:
            self.set_range(function, size)
        self.select(function)

    def _range_text(self) -> str | None:
        channel = self.channel
        if self.function in RANGELESS:
            return None
        unit = _OHM if channel.unit == "ohm" else channel.unit
        return f"{channel.range / 10.0**channel.power:g} {_PREFIXES[channel.power]}{unit}"

    def _set_speed(self, text: str) -> None:
        rate = syntax.choice(text, self.facts["rates"])
        for channel in self.channels.values():
            self.set_rate(channel, rate)
