"""What all bench meters share: a reading counts only while the meter still has the settings it was given."""

import math
import re
import time
from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar, NamedTuple

from daq_drivers.errors import BadReply, CommandError, FunctionChanged, InputError
from daq_drivers.limits import LimitTable
from daq_drivers.links.base import Link
from daq_drivers.model import Model
from daq_drivers.protocols.base import Protocol
from daq_drivers.protocols.bench.dialogue import NOT_A_NUMBER, Dialogue
from daq_drivers.protocols.bench.options import OHMS, QUANTITIES, MeterOptions, Setup
from daq_drivers.readings import Burst, Flag, Reading
from daq_drivers.settings import Identity, Request, Settings

# A restart or a hand at the panel needs a pause between readings, or one long reading.
_IDLE = 0.05
_LONG_READING = 1.0
_NO_VOLTS_OR_AMPS = 1e9  # the smallest overload code known


class Panel(NamedTuple):
    """What a meter says it is doing. None: it has no way to say."""

    function: str  # ours, or the meter's own word for one that we do not record
    auto: bool | None = None
    range: float | None = None  # in use, also under autorange
    nplc: float | None = None
    rate: str | None = None
    flags: int = 0


class BenchMeter(Protocol):
    """A subclass gives the commands: `_apply`, `_panel` and `_reading_query`."""

    takes = frozenset({"function", "nplc", "rate", "burst", "unit", "lock_keys"})
    options_schema: ClassVar[type[MeterOptions]] = MeterOptions
    dialogue_class: ClassVar[type[Dialogue]] = Dialogue
    free_running: ClassVar[bool] = False  # a query returns the latest conversion, so polling must be paced

    def __init__(self, link: Link, model: Model, request: Request) -> None:
        super().__init__(link, model, request)
        self.options = model.options_as(self.options_schema)
        self.talk = self.dialogue_class(link, self.options, request.timeout)
        self.shape = re.compile(self.options.reading.pattern.encode(), re.IGNORECASE)
        self._live_keys = self.options.live_keys
        self._emulated: str | None = None
        self._configured = False
        self._bursting = False
        self._last_reply = 0.0
        self._take(self.options.setup_for(model, request))

    @abstractmethod
    def _apply(self, setup: Setup) -> None:
        """Send the commands for these settings, and raise CommandError if the meter objects."""

    @abstractmethod
    def _panel(self) -> Panel:
        """Read the settings back."""

    @abstractmethod
    def _reading_query(self) -> str:
        """The command that gives one reading at the present settings."""

    def _measure(self) -> tuple[float, float | None]:
        """One value, and the range in use if the reply states it."""
        return self._number(self.talk.ask(self._query, self.shape, self.seconds)), None

    def _range_in_use(self) -> float | None:
        return self._panel().range

    def identify(self) -> Identity:
        identity = self.talk.identify(self.seconds if self._configured else 0.0)
        emulation = self.options.emulation
        self._emulated = emulation.text if emulation and emulation.firmware.match(identity.firmware) else None
        return identity

    def configure(self) -> Settings:
        self._apply(self.setup)
        if self.request.burst and self.setup.range is None:
            self._fix_range()
        panel = self._panel()
        # Where the model lists no choices, the meter's rounding of the request stands.
        if self.setup.range and not self.ranges and panel.auto is not True:
            self._take(self.setup._replace(range=panel.range or self.setup.range))
        if self.options.nplc and not self.options.nplc.choices and not self.options.nplc.limits:
            self._take(self.setup._replace(nplc=panel.nplc or self.setup.nplc))
        if not self._agrees(panel):
            raise CommandError(f"{self._who} was set to {self.setup} and reports {_setup_of(panel)}. Check its panel.")
        if not self._configured:
            self._warn_once()
        self._configured, self._bursting = True, False
        self._last_reply = time.monotonic()
        return self._settings()

    def read(self) -> Reading:
        before = self._last_reply
        idle = time.monotonic() - before
        if self.free_running and idle < self.seconds:
            self.link.pause(self.seconds - idle)
        value, stated = self._measure()
        self._last_reply = now = time.monotonic()
        nominal = self._fixed or stated
        if idle > _IDLE or now - before > _LONG_READING or abs(value) > self._largest or self._live_keys:
            panel = self.verify()
            reading = self._judged(value, panel.range or nominal, panel.flags)
        elif nominal and (self._fixed or abs(value) <= nominal):
            return Reading(value, nominal)
        else:
            reading = self._judged(value, nominal or self._range_in_use(), 0)
        self._last_reply = time.monotonic()
        return reading

    def verify(self) -> Panel:
        """Raises FunctionChanged if someone chose another function, and CommandError for any other change."""
        panel = self._panel()
        if self._agrees(panel):
            return panel
        restarted = panel.function == "dcv" and panel.auto is not False  # how every one of them powers up
        if restarted or panel.function == self.setup.function or panel.function not in self.model.functions:
            raise CommandError(
                f"{self._who} is now at {_setup_of(panel)}, not {self.setup}. It was restarted, or a key was pressed."
            )
        self._take(_setup_of(panel))
        self.settings = self._settings()
        self._last_reply = time.monotonic()
        raise FunctionChanged

    def burst(self, count: int | None) -> Iterator[Burst]:
        from daq_drivers.protocols.bench.memory import MemoryReader  # NumPy is needed only here

        if self.options.memory is None:
            raise InputError(f"{self.model.name} has no reading memory that can be used. Leave out --burst.")
        self._bursting = True
        yield from MemoryReader(self, self.options.memory).pieces(math.inf if count is None else count)
        self._bursting = False

    def resynchronise(self) -> bool:
        return True

    def release(self) -> None:
        options = self.options
        if self._bursting and options.memory and options.memory.abort:
            self.talk.write(options.memory.abort)
        stayed_local = options.lock and not (options.remote or self.request.lock_keys)
        if options.local and not (self.link.is_bus or stayed_local):
            self.talk.write(options.local)

    def accuracy(self) -> LimitTable | None:
        table = super().accuracy()
        return table | {"rows": [], "adders": [], "caveats": [self._emulated]} if table and self._emulated else table

    def _enter_remote(self) -> None:
        command = self.options.lock if self.request.lock_keys else self.options.remote
        if command and not self.link.is_bus:
            self.talk.send(command)

    def _pass_on_errors(self, query: str) -> None:
        """Empty the error queue. After a fault, it may say why; at first, it holds only what others left."""
        for error in self.talk.errors(query):
            if self._configured:
                self.notify("instrument-error", f"{self._who} had reported {error}.")

    def _check_errors(self, query: str) -> None:
        if errors := self.talk.errors(query):
            raise CommandError(f"{self._who} refused {self.setup} with {errors[0]}. Check the settings and --model.")

    def _range_at(self, index: float, setup: Setup) -> float:
        """The range with this number, counted from 0, on meters that name ranges by number."""
        ranges = self.options.ranges(self.model, setup)
        if index not in range(len(ranges)):
            raise BadReply(f"{self._who} reports a {setup.function} range that its model file lacks. Check --model.")
        return ranges[int(index)]

    @property
    def _who(self) -> str:
        return f"{self.model.name} at {self.link.address}"

    def _take(self, setup: Setup) -> None:
        self.setup, self._fixed = setup, setup.range
        self.ranges = self.options.ranges(self.model, setup)
        self.seconds = self.options.seconds(setup)
        self._query = self._reading_query()
        self._largest = self.largest_on(setup.range or max(self.ranges, default=math.inf))

    def largest_on(self, nominal: float) -> float:
        """Anything larger is an overload code, whatever its spelling."""
        code = self.options.overload if self.setup.function in OHMS else min(self.options.overload, _NO_VOLTS_OR_AMPS)
        return min(nominal * self.options.overrange, code * 0.999)

    def _number(self, text: bytes) -> float:
        try:
            return float(text)
        except ValueError:  # a user's pattern may let anything through
            self.talk.refuse(self._query, text)

    def _fix_range(self) -> None:
        found = self._measure()[1] or self._range_in_use()
        if not found:
            raise InputError(f"A burst needs a fixed range, and {self._who} does not say which it is on. Give --range.")
        self._take(self.setup._replace(range=found))
        self._apply(self.setup)
        self.notify("warning", f"A burst needs a fixed range; a trial reading chose {found:g}. --range overrides it.")

    def _agrees(self, panel: Panel) -> bool:
        setup = self.setup
        numbers = ((setup.range, panel.range), (setup.nplc, panel.nplc))
        return (
            panel.function == setup.function
            and panel.auto in (None, setup.range is None)
            and panel.rate in (None, setup.rate)
            and all(math.isclose(set_, seen, rel_tol=0.01) for set_, seen in numbers if set_ and seen is not None)
        )

    def _judged(self, value: float, nominal: float | None, flags: int) -> Reading:
        on = nominal or math.nan
        if value == NOT_A_NUMBER or flags & Flag.INVALID:
            return Reading(math.nan, on, flags | Flag.INVALID.value)
        beyond = abs(value) > self.largest_on(on)
        if not abs(value) <= self._largest or (beyond and not self.ranges):
            return Reading(math.nan, on, flags | Flag.OVERLOAD.value)
        if beyond:  # autorange has moved down since this conversion
            fitting = next((r for r in self.ranges if abs(value) <= r), self.ranges[-1])
            return Reading(value, fitting, flags | Flag.RANGE_GUESSED.value)
        return Reading(value, on, flags)

    def _settings(self) -> Settings:
        function, nominal, nplc, rate = self.setup
        quantity, unit = QUANTITIES[function]
        extra: dict[str, str | float | bool] = {"rate": rate} if rate else {}
        return Settings(function=function, quantity=quantity, unit=unit, range=nominal, nplc=nplc, extra=extra)

    def _warn_once(self) -> None:
        if self._emulated:
            self.notify("warning", self._emulated)
        if unanswered := self.talk.unanswered():
            self.notify("warning", f"{self._who} does not answer {' '.join(unanswered)}; check its settings yourself.")
        if self.request.lock_keys and self.link.is_bus:
            self.notify(
                "warning", "--lock-keys acts on serial ports and sockets; on this bus the LOCAL key stays live."
            )


def _setup_of(panel: Panel) -> Setup:
    return Setup(panel.function, panel.range if panel.auto is False else None, panel.nplc, panel.rate)
