"""A stand-in for a source or a switch."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from daq_sim.instruments.base import Instrument
from daq_sim.instruments.scpi import syntax
from daq_sim.instruments.scpi.syntax import Handler, ScpiError, Tree
from daq_sim.options import Options
from daq_sim.profile import Profile

_MOST_REMEMBERED = 1000
_LEVEL_HEADERS = {"V": "VOLTage", "A": "CURRent", "ohm": "RESistance"}


class Source(Instrument):
    """Takes any command, and sets its output from the usual ones. A query gives what was last set, or else 0."""

    def __init__(self, profile: Profile, options: Options) -> None:
        super().__init__(profile, options)
        self.followers: list[Callable[[dict[str, float]], None]] = []
        self._levels: dict[str, float] = {}
        commands: dict[str, Handler] = {
            "*RST": self.power_on,
            "OUTPut[:STATe] state": lambda state: self._switch(syntax.boolean(state)),
            "OPER": partial(self._switch, True),
            "STBY": partial(self._switch, False),
            "APPLy volts [amps]": self._apply,
            "OUT level [frequency]": self._calibrator_level,
        }
        for unit, word in _LEVEL_HEADERS.items():
            commands[f"[SOURce]:{word}[:LEVel][:IMMediate][:AMPLitude] level"] = partial(self._set_level, unit)
        self._tree = Tree(commands)

    def power_on(self) -> None:
        self._remembered: dict[str, str] = {}
        self._levels = dict.fromkeys(self._levels, 0.0)
        self._switch(True)

    def output(self) -> dict[str, float]:
        """The level in each unit that has been given one. A source that is off is an open circuit."""
        return dict(self._levels) if self._on else {unit: 1e30 if unit == "ohm" else 0.0 for unit in self._levels}

    def respond(self, command: str) -> bytes:
        replies = []
        units = filter(str.strip, syntax.split_units(command))
        for unit, in_branch in zip(units, self._tree.parse(command), strict=True):
            header, *value = unit.strip().split(None, 1)
            header = header.upper().removeprefix(":")
            if header.endswith("?"):
                replies.append(self._answer(header[:-1]))
                continue
            if value and (header in self._remembered or len(self._remembered) < _MOST_REMEMBERED):
                self._remembered[header] = value[0]
            for handler, parameters in (in_branch, *self._tree.parse(unit)):  # not every source keeps to SCPI's paths
                with suppress(ScpiError):
                    handler(*parameters)
                    break
        return self.line(";".join(replies)) if replies else b""

    def _answer(self, header: str) -> str:
        if header == "*IDN":
            return self.identity()
        if header == "OPER":
            return str(int(self._on))
        fixed = (reply for pattern, reply in self.facts["commands"].items() if syntax.matches(header, pattern))
        return next(fixed, self._remembered.get(header, "0"))

    def _switch(self, on: bool) -> None:
        self._on = on
        for follower in self.followers:
            follower(self.output())

    def _set_level(self, unit: str, text: str) -> None:
        if syntax.is_number(text):  # MIN and MAX have no meaning for a source of no known make
            self._levels[unit] = syntax.number(text, -1e30, 1e30)
            self._switch(self._on)

    def _apply(self, *texts: str) -> None:
        for unit, text in zip(("V", "A"), texts, strict=False):
            self._set_level(unit, text)

    def _calibrator_level(self, text: str, _frequency: str = "") -> None:
        self._set_level({"A": "A", "M": "ohm"}.get(text[-1:].upper(), "V"), text)
