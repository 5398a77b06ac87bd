"""Keysight's U1230 to U1280 series, after the sigrok project's notes. Only queries are ever sent."""

import re
from decimal import Decimal
from typing import Annotated

from pydantic import Field, PositiveFloat

from daq_drivers.errors import BadReply, CommandError, ReplyTimeout
from daq_drivers.links.base import Link
from daq_drivers.model import Model
from daq_drivers.protocols.framing import Grammar
from daq_drivers.protocols.handhelds import display
from daq_drivers.protocols.handhelds.display import Dial, Display
from daq_drivers.protocols.handhelds.meter import Handheld, MeterOptions
from daq_drivers.protocols.neighbours import Shape
from daq_drivers.readings import Flag
from daq_drivers.settings import Identity, Request
from daq_drivers.text import shown as quoted

_NO_FRAMES = Grammar[Display](re.compile(rb"(?!)"), lambda _: None)  # a display takes several replies
_IDENTITY = re.compile(r"([A-Za-z][\w ]*),([\w-]+),(\w*),([\w.]*)")
_STATUS = re.compile(r'"(\w{21})"')
_VALUE = re.compile(r"[+-]\d\.\d{8}E[+-]\d\d")
_SETUP = re.compile(r'"([A-Z][\w:+ ,.-]*)"')
_FLOAT = r"\+\d\.\d{6,8}E[+-]\d\d"
_WITH_RANGE = re.compile(rf"([\w:-]+)(?: ({_FLOAT}),({_FLOAT})| (\w+))?")
_WITH_INDEX = re.compile(r"(V|MV|A|MA|UA|FREQ|RES|CAP),(\d)(?:,(AC|DC|ACDC))?")
_DIAL_TURNED = re.compile(r"\*\d+")
_OVERLOAD = Decimal("9e37")
_TRIES = 5

_FUNCTIONS = {
    **dict.fromkeys(("V", "MV", "VOLT"), display.VOLTAGE),
    **dict.fromkeys(("A", "MA", "UA", "CURR"), display.CURRENT),
    "RES": display.RESISTANCE,
    "CONT": display.CONTINUITY,
    "COND": display.CONDUCTANCE,
    "CAP": display.CAPACITANCE,
    "FREQ": display.FREQUENCY,
    "DIOD": display.DIODE,
    "CPER": display.LOOP_CURRENT,
}
_DEGREES = {"CEL": display.CELSIUS, "FAR": display.FAHRENHEIT}
_SOME_DEGREES = Dial("temp", "temperature, in the unit on the display", "")
_DECIBELS = {"M": display.DBM, "V": display.DBV}
# The prefix, and a size that no range of this position reaches in base units.
_PREFIXED = {"MV": (-3, Decimal(1)), "MA": (-3, Decimal(1)), "UA": (-6, Decimal("0.01"))}
_FINEST_DIGIT = Decimal("1e-4")  # of a number in mV, mA or µA

Place = Annotated[int, Field(ge=0, le=20)]


class _Options(MeterOptions):
    """Places are those of STAT?'s reply, from 0."""

    hold_at: tuple[Place, ...] = ()  # hold, min/max and peak
    temperature_at: Place | None = None
    continuity_at: Place | None = None
    decibels_at: Place | None = None
    first_steps: dict[str, PositiveFloat] = Field(default_factory=dict)  # one count at range index 0, by function


class U12xx(Handheld):
    polled = True
    unknown = ("smoothing", "low-pass filter", "low input impedance", "low battery")

    def __init__(self, link: Link, model: Model, request: Request) -> None:
        self._options = model.options_as(_Options)
        super().__init__(link, model, request, _NO_FRAMES, self._options)
        self._sends_prefixed: bool | None = None
        self._has_warned = self._turned = False

    def identify(self) -> Identity:
        """Replies come in order, so none is outstanding after this one."""
        self.link.discard()
        deadline = self.deadline(self.timing.timeout)
        self.link.write(b"\r\n*IDN?\r\n")
        while not (found := _IDENTITY.fullmatch(self._line(deadline))):
            pass
        self.link.discard(quiet=0.05)
        return Identity(found[1], found[2], found[3], found[4])

    def resynchronise(self) -> bool:
        return True

    def first_frame(self) -> Display:
        return self.next_frame()

    def next_frame(self) -> Display:
        """A value has no unit, so it counts only between two equal answers on what is being measured."""
        self.keep_pace()
        self.link.discard()
        for _ in range(_TRIES):
            self._turned = False
            setup, status = self._query("CONF?", _SETUP)[1], self._query("STAT?", _STATUS)[1]
            value = Decimal(self._query("FETC?", _VALUE)[0])
            if self._query("CONF?", _SETUP)[1] == setup and not self._turned:
                self.note_frame()
                return self._display(setup, status, value)
        raise BadReply(f"{self.link.address} changes its function or range all the time. Fix the range on the meter.")

    def shape_of(self, shown: Display) -> Shape | None:
        """A changed exponent keeps the digits."""
        step = Decimal(1).scaleb(shown.value.adjusted() - 4) if shown.value else None
        return super().shape_of(shown._replace(step=step))

    def _line(self, deadline: float) -> str:
        try:
            return self.link.read_line(deadline).strip(b"\0 >\x11\x13").decode("latin-1")
        except ReplyTimeout:
            raise ReplyTimeout(f"{self.link.address} does not answer. {self.timing.if_silent}") from None

    def _query(self, query: str, shape: re.Pattern[str]) -> re.Match[str]:
        deadline = self.deadline(self.timing.timeout)
        self.link.write(query.encode() + b"\r\n")
        while (line := self._line(deadline)) in ("", query) or _DIAL_TURNED.fullmatch(line):
            self._turned |= line.startswith("*")
        if line == "*E":
            raise CommandError(f"{self.link.address} refuses {query}. Turn the dial to a measuring function.")
        if not (found := shape.fullmatch(line)):
            raise BadReply(
                f"{self.link.address} answered {query} with {quoted(line.encode('latin-1'))}. Check the cable."
            )
        return found

    def _display(self, setup: str, status: str, value: Decimal) -> Display:
        options = self._options
        word, dial, step, nominal = self._function(setup)
        if word == "MV" and _is_set(status, options.temperature_at):
            word, dial, step = "", _SOME_DEGREES, None
        elif dial is display.RESISTANCE and _is_set(status, options.continuity_at):
            dial = display.CONTINUITY
        elif word == "VOLT" and options.decibels_at and (level := _DECIBELS.get(status[options.decibels_at].upper())):
            dial, step, nominal = level, None, None
        held = any(_is_set(status, place) for place in options.hold_at)
        flags = display.flags_of(hold=held, relative=_is_set(status, 1), overload=abs(value) >= _OVERLOAD)
        if dial is None or flags & Flag.OVERLOAD:
            return Display(dial, None, flags if dial else Flag.INVALID, step, nominal)
        number = self._in_base_units(word, value) if word in _PREFIXED and value else value
        return Display(dial, number, flags if number is not None else flags | Flag.INVALID, step, nominal)

    def _function(self, setup: str) -> tuple[str, Dial | None, Decimal | None, Decimal | None]:
        """The function's word and its dial, one count, and the range."""
        if found := _WITH_INDEX.fullmatch(setup):
            word, coupling, first = found[1], found[3] or "", self._options.first_steps.get(found[1])
            step, nominal = Decimal(str(first)).scaleb(int(found[2])) if first else None, None
        elif found := _WITH_RANGE.fullmatch(setup):
            word, _, coupling = found[1].partition(":")
            if degrees := _DEGREES.get(found[4]):
                return word, degrees if word in ("TEMP", "T1") else display.variant(degrees, "input 2"), None, None
            nominal, step = (Decimal(text).normalize() if text and float(text) else None for text in found.group(2, 3))
        else:
            return "", None, None, None
        dial = _FUNCTIONS.get(word)
        if dial in (display.VOLTAGE, display.CURRENT) and dial:
            known = coupling in ("", "DC", "AC", "ACDC")
            dial = display.coupled(dial, ac="AC" in coupling, dc=coupling != "AC") if known else None
        return word, dial, step, nominal

    def _in_base_units(self, word: str, value: Decimal) -> Decimal | None:
        """The sources disagree on whether the mV, mA and µA positions send base units, so a value has to show it."""
        power, unreachable = _PREFIXED[word]
        if abs(value) > unreachable:
            self._sends_prefixed = True
        elif value % _FINEST_DIGIT:
            self._sends_prefixed = False
        elif self._sends_prefixed is None:
            if not self._has_warned:
                self._has_warned = True
                self.notify(
                    "warning",
                    f"The meter sends {value.normalize():f}, which may be with or without its display's prefix. Such "
                    "readings are not counted until a larger one settles it. Use the V or A position if you can.",
                )
            return None
        return value.scaleb(power) if self._sends_prefixed else value


def _is_set(status: str, place: int | None) -> bool:
    return place is not None and status[place] != "0"
