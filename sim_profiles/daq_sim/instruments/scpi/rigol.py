"""Rigol DM3058 and DM3068: their own command set, and the Agilent one."""

from collections.abc import Collection
from functools import partial

from daq_sim.instruments.channel import RANGELESS
from daq_sim.instruments.scpi import syntax
from daq_sim.instruments.scpi.hp import HpMeter
from daq_sim.instruments.scpi.settings import FUNCTION_HEADERS
from daq_sim.instruments.scpi.syntax import Handler, Tree

_NAMES = {"dcv": "DCV", "acv": "ACV", "dci": "DCI", "aci": "ACI", "res2": "2WR", "res4": "4WR"}
_NAMES |= {"freq": "FREQ", "period": "PERI", "cap": "CAP", "diode": "DIODE"}
_MATH = ["NONE", "REL", "DB", "DBM", "MIN", "MAX", "AVERAGE", "TOTAL", "PF"]


class Rigol(HpMeter):
    """The command set outlasts a power cycle. Of the Fluke set only the common commands are simulated."""

    OPTIONS = (*HpMeter.OPTIONS, "averaging")
    QUIRKS = (*HpMeter.QUIRKS, "no-rate", "single-trigger")
    _command_set: str | None = None

    def power_on(self) -> None:
        super().power_on()
        self._source = "SINGLE" if self.options.quirk == "single-trigger" else "AUTO"
        self.adopt(["averaging"])

    def reset(self) -> None:
        super().reset()
        self._math, self._source, self._impedance, self._shown = "NONE", "AUTO", "10M", ""
        self._hold = "OFF"

    def adopt(self, changed: Collection[str]) -> None:
        super().adopt(changed)
        if "relative" in changed or "averaging" in changed:
            self._math = "REL" if self.options.relative else "AVERAGE" if self.options.averaging else "NONE"

    def commands(self) -> dict[str, Handler]:
        chosen = self._command_set or self.facts["language"]
        commands = super().commands() if chosen == "AGILENT" else self.common_commands()
        commands |= {"CMDSET name": self._choose, "CMDSET?": lambda: chosen}
        if chosen != "RIGOL":
            return commands
        commands |= {
            "FUNCtion?": lambda: _NAMES[self.function],
            "MEASure mode": lambda mode: self.set_auto(self.channel, syntax.choice(mode, ["AUTO", "MANU"]) == "AUTO"),
            "MEASure?": lambda: "TRUE",
            "CALCulate:FUNCtion name": self._set_math,
            "CALCulate:FUNCtion?": lambda: self._math,
            "TRIGger:SOURce name": partial(self._set_word, "_source", ["AUTO", "SINGLE", "EXT"]),
            "TRIGger:SOURce?": lambda: self._source,
            "TRIGger:AUTO:HOLD state": partial(self._set_word, "_hold", ["ON", "OFF"]),
            "TRIGger:AUTO:HOLD?": lambda: self._hold,
            "MEASure:VOLTage:DC:IMPEdance size": partial(self._set_word, "_impedance", ["10M", "10G"]),
            "MEASure:VOLTage:DC:IMPEdance?": lambda: self._impedance,
        }
        for function in self.facts["ranges"]:
            header = FUNCTION_HEADERS[function].replace("[:DC]", ":DC")
            commands[f"FUNCtion:{header}"] = partial(self.select, function)
            commands[f"MEASure:{header}?"] = partial(self._read_function, function)
            if function not in RANGELESS:
                commands[f"MEASure:{header} index"] = partial(self._set_index, function)
                commands[f"MEASure:{header}:RANGe?"] = partial(self._state, function, "index")
            if function not in (*RANGELESS, "cap") and self.options.quirk != "no-rate":
                commands[f"RATE:{header} rate"] = partial(self._set_speed, function)
                commands[f"RATE:{header}?"] = partial(self._state, function, "rate")
        return commands

    def _set_word(self, name: str, valid: list[str], word: str) -> None:
        setattr(self, name, syntax.choice(word, valid))

    def _set_math(self, name: str) -> None:
        self._math = syntax.choice(name, _MATH)
        self.values |= {"CALC:STAT": self._math == "REL", "CALC:NULL:OFFS": self.signal.level}
        self.follow_settings()

    def _choose(self, name: str) -> None:
        self._command_set = syntax.choice(name, self.facts["languages"])
        self.tree = Tree(self.commands())

    def _set_index(self, function: str, index: str) -> None:
        channel = self.channels[function]
        channel.fix(int(syntax.number(index, 0, len(channel.ranges) - 1, 2)))

    def _read_function(self, function: str) -> str:
        if function != self.function:
            self.select(function)
        if self._source == "AUTO" or not self._shown:  # without a trigger, the last reading stays
            self._shown = self.read_one()
        return self._shown

    def _set_speed(self, function: str, rate: str) -> None:
        self.set_rate(self.channels[function], syntax.choice(rate, self.facts["rates"]))

    def _state(self, function: str, what: str) -> str:
        channel = self.channels[function]
        return str(channel.index) if what == "index" else channel.rate or self.facts["default_rate"]
