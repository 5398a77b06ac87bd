"""What else changes a reading besides function, range and speed. Each is set, read back, or named as unknown."""

import math
import re
import time
from collections.abc import Iterator
from contextlib import suppress

from daq_drivers.errors import CommandError, InputError
from daq_drivers.functions import DC, OHMS
from daq_drivers.model import Model
from daq_drivers.protocols.bench.dialogue import Dialogue
from daq_drivers.protocols.bench.options import MeterOptions, Setup
from daq_drivers.protocols.bench.sections import State
from daq_drivers.sensors import Sensor
from daq_drivers.settings import ASKABLE, Request

Value = str | float

_ACCOUNTED_FOR = ("relative", "math", "averaging", "trigger", "terminals", "autozero", "input_resistance")
_USUAL_FUNCTIONS = {"autozero": (*DC, "ratio"), "input_resistance": ("dcv", "ratio"), "offset_compensation": OHMS}
_VITAL = ("relative", "math", "hold", "terminals", "unit")  # with these changed, a number means something else
_SELDOM = 2.0  # seconds between checks of the others, which would halve the pace on a serial line
_REPLY = re.compile(rb'"?[+\w][\w.,:+ -]{0,30}"?')


class States:
    """The states of one meter. Once read, they must stay as they are until the function changes."""

    def __init__(self, model: Model, options: MeterOptions, request: Request, talk: Dialogue) -> None:
        self._model, self._options, self._talk = model, options, talk
        self._asked = {name: _value(value) for name in ASKABLE if (value := getattr(request, name)) is not None}
        self._checked = 0.0
        self.found: dict[str, Value] = {}
        self._heard: dict[str, Value] = {}  # of those that answer

    def select(self, setup: Setup, sensor: Sensor | None) -> None:
        function = setup.function
        self._node = self._options.setting_node(function)
        probe = None if sensor is None else "thermocouple" if sensor.letter else sensor.kind
        self._followed = {"rate": setup.rate, "sensor": probe}
        declared = self._options.settings
        self._states = {
            name: state
            for name, state in declared.items()
            if not state.status and function in (state.functions or _USUAL_FUNCTIONS.get(name, (function,)))
        }
        self._undeclared = [
            name
            for name in _ACCOUNTED_FOR
            if function in _USUAL_FUNCTIONS.get(name, (function,))
            and (name not in declared or declared[name].status == "unknown")
        ]

    def forget(self) -> None:
        """Another function was chosen at the panel, and with it whatever states that has."""
        self.found, self._heard, self._asked = {}, {}, {}

    def check_request(self, function: str) -> None:
        for name, value in self._asked.items():
            state, flag = self._states.get(name), f"--{name.replace('_', '-')}"
            if state and value == state.starts:
                continue
            if not (state and state.settable):
                raise InputError(f"{self._model.name} has no {_spoken(name)} setting for {function}. Leave out {flag}.")
            choices = dict.fromkeys(filter(None, (state.starts, *state.words)))
            if isinstance(value, str) and value not in choices:
                listed = ", ".join(choices)
                raise InputError(f"{self._model.name} has no {_spoken(name)} {value[:40]!r}. Choose from {listed}.")

    def commands(self, *, asked: bool) -> Iterator[str]:
        """Those for the model's defaults, or those for what the user asked, which come last."""
        for name, state in self._states.items():
            wanted = self._wanted(name, state)
            if state.settable and wanted not in (None, state.starts) and self._insists(name, state) == asked:
                word = state.words.get(wanted) if isinstance(wanted, str) else f"{wanted:G}"
                if word:
                    blank = " " if len(state.command or "") > 1 else ""  # one letter takes its digit at once
                    yield f"{state.command}{blank}{word}".format(node=self._node)

    def read_back(self, *, configured: bool = True) -> None:
        """Raises CommandError for a state that is not as it was set, or as the series has it."""
        found = {}
        for name, state in self._states.items():
            wanted = self._wanted(name, state) if configured else None
            heard = self._ask(name, state)
            if heard is not None:
                self._heard[name] = heard
                if not (isinstance(heard, float) or heard in state.words or heard in state.replies):
                    continue  # a word that nobody has documented, which is only watched for a change
                binding = name in self.found or name in _VITAL or self._insists(name, state)
                if binding and wanted is not None and not _same(heard, wanted):
                    self._object(name, heard, wanted)
            # Silence leaves what was sent, if the meter would have objected, or what its reset gives.
            trusted = configured and (self._options.reports_errors or not state.queried)
            unheard = (state.starts if wanted is None else wanted) if trusted else None
            value = unheard if heard is None else heard
            if value is not None:
                found[name] = value
        self.found, self._checked = found, time.monotonic()

    def watch(self) -> None:
        """Raises CommandError if a key or a switch has changed one."""
        if time.monotonic() - self._checked > _SELDOM:
            self.compare(*self._heard)
            self._checked = time.monotonic()
        else:
            self.compare(*_VITAL)

    def compare(self, *names: str) -> None:
        for name, before in self._heard.items():
            if name in names and (now := self._ask(name, self._states[name])) != before:
                self._object(name, now, before)

    def sets(self, what: str) -> bool:
        """Whether a state follows the rate, or the sensor."""
        return any(state.follows == what for state in self._states.values())

    def followed(self, what: str) -> str | None:
        """The rate or sensor, as a state that follows it was read."""
        names = (name for name, state in self._states.items() if state.follows == what and name in self.found)
        return next((str(self.found[name]) for name in names), None)

    def stored(self) -> dict[str, str | float | bool]:
        own = {name: value for name, value in self.found.items() if not self._states[name].follows and name != "unit"}
        return {name: value == "on" if value in ("on", "off") else value for name, value in own.items()}

    def unknown(self) -> list[str]:
        silent = (name for name in self._states if name not in self.found)
        return [_spoken(name) for name in (*self._undeclared, *silent)]

    def _wanted(self, name: str, state: State) -> Value | None:
        if state.follows:
            return self._followed[state.follows]
        return self._asked.get(name, self.found.get(name, state.default))

    def _insists(self, name: str, state: State) -> bool:
        return name in self._asked or state.follows is not None

    def _ask(self, name: str, state: State) -> Value | None:
        if not state.queried or (name == "delay" and name not in self._asked):
            return None
        reply = self._talk.optional((state.query or f"{state.command}?").format(node=self._node), _REPLY, quiet=True)
        if reply is None:
            return None
        said = _plain(reply.decode())
        for ours, theirs in (state.words | state.replies).items() if name != "delay" else ():
            if any(
                said == word or (isinstance(word, str) and word.isalpha() and str(said).startswith(word))
                for word in map(_plain, theirs.split("|"))
            ):
                return ours
        return said if name == "delay" else repr(reply.decode())

    def _object(self, name: str, now: Value | None, due: Value) -> None:
        who = f"{self._model.name} at {self._talk.link.address}"
        raise CommandError(f"{who} reports {_spoken(name)} {now}, not {due}. Leave its keys and switches as they were.")


def _value(asked: bool | str | float) -> Value:
    if isinstance(asked, bool):
        return "on" if asked else "off"
    return {"10m": "10M"}.get(asked.lower(), asked.lower()) if isinstance(asked, str) else float(asked)


def _plain(word: str) -> Value:
    """ON, 1 and +1.0E+00 are one reply."""
    word = word.strip('"').replace(" ", "").upper()
    with suppress(ValueError):
        return float({"ON": "1", "OFF": "0"}.get(word, word))
    return word


def _same(heard: Value, wanted: Value) -> bool:
    if isinstance(heard, float) and isinstance(wanted, float):
        return math.isclose(heard, wanted, rel_tol=0.01, abs_tol=0.001)
    return heard == wanted


def _spoken(name: str) -> str:
    return name.replace("_", " ")
