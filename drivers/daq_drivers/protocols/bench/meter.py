"""What all bench meters share: a reading counts only while the meter still has the settings it was given."""

import math
import re
import time
from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from daq_drivers.errors import BadReply, CommandError, FunctionChanged, InputError
from daq_drivers.functions import AC, QUANTITIES, RANGELESS
from daq_drivers.limits import LimitTable
from daq_drivers.links.base import Link
from daq_drivers.model import Model
from daq_drivers.protocols.base import Protocol
from daq_drivers.protocols.bench.dialogue import Dialogue
from daq_drivers.protocols.bench.options import MeterOptions, Setup
from daq_drivers.protocols.bench.panel import Panel, Scale
from daq_drivers.protocols.bench.replies import UNIT_WORDS, Widths
from daq_drivers.protocols.bench.states import States
from daq_drivers.protocols.bench.thermometer import thermometer_for
from daq_drivers.readings import Burst, Reading
from daq_drivers.settings import ASKABLE, Identity, Request, Settings

# A restart or a hand at the panel needs a pause between readings, or one long reading.
_IDLE = 0.05
_LONG_READING = 1.0
_CODE = re.compile(rb"[+-]?\d[.Ee]")  # which may have a width of its own; a number without its point is none
_UNPACED = 1.1  # seconds between polls of a free-running function that has no rate: a counter's longest gate


class BenchMeter(Protocol):
    """A subclass gives the commands: `_apply`, `_panel` and `_reading_query`."""

    takes = frozenset({"function", "nplc", "rate", "burst", "unit", "lock_keys", "sensor", "junction", *ASKABLE})
    options_schema: ClassVar[type[MeterOptions]] = MeterOptions
    dialogue_class: ClassVar[type[Dialogue]] = Dialogue
    free_running: ClassVar[bool] = False  # a query returns the latest conversion, so polling must be paced

    def __init__(self, link: Link, model: Model, request: Request) -> None:
        super().__init__(link, model, request)
        self.options = model.options_as(self.options_schema)
        self.talk = self.dialogue_class(link, self.options, request.timeout)
        self.shape = re.compile(self.options.reading.pattern.encode(), re.IGNORECASE)
        self.states = States(model, self.options, request, self.talk)
        self.trigger = (request.trigger or "immediate").lower()
        self._live_keys = self.options.live_keys
        self._widths = Widths() if self.options.learn_width else None
        self._configured = False
        self._bursting = False
        self._last_reply = self._switch_seen = 0.0
        self._coldest: float = -math.inf
        setup = self.options.setup_for(model, request)
        self.thermometer = thermometer_for(setup.function, model, self.options.temperature, request)
        self._take(setup)
        self.states.check_request(setup.function)
        if request.burst and self.trigger != "immediate":
            raise InputError("A burst runs at the meter's own pace. Leave out --trigger or --burst.")

    @abstractmethod
    def _apply(self, setup: Setup) -> None:
        """Send the commands for these settings, with `_send_states`, and raise CommandError if the meter objects."""

    @abstractmethod
    def _panel(self) -> Panel:
        """Read function, range and speed back."""

    @abstractmethod
    def _reading_query(self) -> str:
        """The command that gives one reading at the present settings."""

    def _measure(self) -> tuple[float, float | None]:
        """One value, and the range in use if the reply states it."""
        return self._number(self.talk.ask(self._query, self.shape, self._wait)), None

    def _range_in_use(self) -> float | None:
        return self._panel().range

    def _forget_errors(self) -> None:
        """Empty the error queue of what unanswered queries have left in it."""

    def identify(self) -> Identity:
        identity = self.talk.identify(self.seconds if self._configured else 0.0)
        emulation = self.options.emulation
        self.disowned = emulation.text if emulation and emulation.firmware.match(identity.firmware) else None
        return identity

    def configure(self) -> Settings:
        self._apply(self.setup)
        if self.request.burst and self.setup.range is None and self.setup.function not in RANGELESS:
            self._fix_range()
        panel, nplc = self._panel(), self.options.nplc
        # Where the model lists no choices, the meter's rounding of the request stands.
        if self.setup.range and not self.ranges and panel.auto is not True:
            self._take(self.setup._replace(range=panel.range or self.setup.range))
        if nplc and (not (nplc.choices or nplc.limits) or (nplc.rounds and panel.rounds_up(self.setup))):
            self._take(self.setup._replace(nplc=panel.nplc or self.setup.nplc))
        if not panel.agrees(self.setup):
            raise CommandError(f"{self._who} was set to {self.setup} and reports {panel.setup}. Check its panel.")
        self._read_states(configured=True)
        if not self._configured:
            self._warn_once()
        self._configured, self._bursting = True, False
        self._last_reply = self._switch_seen = time.monotonic()
        return self._settings()

    def read(self) -> Reading:
        before = self._last_reply
        idle = time.monotonic() - before
        if self.free_running and idle < self.seconds:
            self.link.give_time(self.seconds - idle)
        value, stated = self._measure()
        self._last_reply = now = time.monotonic()
        nominal = self._fixed or stated
        if idle > _IDLE or now - before > _LONG_READING or abs(value) > self._ordinary or self._live_keys:
            panel = self.verify()
            reading, self._switch_seen = self.scale.judged(value, panel.range or nominal, panel.flags), now
        elif now - self._switch_seen > _LONG_READING / 4:  # remote mode locks the keys, but not the terminal switch
            self.states.compare("terminals")
            reading, self._switch_seen = self._judged(value, nominal), now
        elif nominal and (self._fixed or abs(value) <= nominal):
            return Reading(value, nominal)
        else:
            reading = self._judged(value, nominal)
        if self.thermometer and reading.value < self._coldest:
            self.notify(
                "warning", f"The probe's class holds only from {self._coldest:g} °C. Give its limit in --sensor."
            )
            self._coldest = -math.inf
        self._last_reply = time.monotonic()
        return reading

    def verify(self) -> Panel:
        """Raises FunctionChanged if someone chose another function, and CommandError for any other change."""
        panel = self._panel()
        if panel.agrees(self.setup):
            self.states.watch()
            return panel
        restarted = panel.function == "dcv" and panel.auto is not False  # how every one of them powers up
        recordable = panel.function in self.model.functions and panel.function != "temp"  # whose probe is unknown
        if restarted or panel.function == self.setup.function or not recordable:
            raise CommandError(
                f"{self._who} is now at {panel.setup}, not {self.setup}. It was restarted, or a key was pressed."
            )
        self.thermometer, self.trigger = None, "immediate"
        self.states.forget()
        self._take(panel.setup)
        self._read_states(configured=False)
        self._take(panel.setup._replace(rate=panel.rate or self.states.followed("rate")))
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
        if (self._bursting or self.trigger == "external") and options.memory and options.memory.abort:
            self.talk.write(options.memory.abort)
        stayed_local = options.lock and not (options.remote or self.request.lock_keys)
        if options.local and not (self.link.is_bus or stayed_local):
            self.talk.write(options.local)

    def accuracy(self) -> LimitTable | None:
        table = super().accuracy()
        if table and self.setup.function in AC and self.request.delay is not None and self.request.delay < self.seconds:
            table["caveats"].append("The delay is shorter than the AC filter takes to settle. Leave out --delay.")
        if table and self.thermometer:
            table["probe"] = self.thermometer.limits(self.settings)
        return table

    def _enter_remote(self) -> None:
        command = self.options.lock if self.request.lock_keys else self.options.remote
        if command and not self.link.is_bus:
            self.talk.send(command)

    def _send_states(self, *between: str) -> None:
        """A model file's own commands go after its defaults, and before what the user asked for."""
        self.talk.send(*self.states.commands(asked=False), *between, *self.states.commands(asked=True))

    def _read_states(self, *, configured: bool) -> None:
        silent = self.talk.silences
        self.states.read_back(configured=configured)
        self.unknown = self.states.unknown()
        if self.talk.silences > silent:
            self._forget_errors()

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
        self.scale = Scale(setup, self.options.ranges(self.model, setup), self.options)
        self.ranges, self._ordinary = self.scale.ranges, self.scale.ordinary
        unpaced = self.free_running and not setup.rate and not self.options.rates_for(setup.function)
        self.seconds = _UNPACED if unpaced else self.options.seconds(setup)
        self._wait = math.inf if self.trigger == "external" else self.seconds + (self.request.delay or 0)
        self._coldest = self.thermometer.sensor.lowest if self.thermometer else -math.inf
        self.talk.units = UNIT_WORDS.get(setup.function, ())
        self.states.select(setup, self.thermometer.sensor if self.thermometer else None)
        self._query = self._reading_query()

    def _judged(self, value: float, nominal: float | None) -> Reading:
        return self.scale.judged(value, nominal or (self._range_in_use() if self.scale.ranged else None), 0)

    def _number(self, text: bytes) -> float:
        try:
            value = float(text)
        except ValueError:  # a user's pattern may let anything through
            self.talk.refuse(self._query, text)
        if self._widths and not (self.scale.is_code(value) and _CODE.match(text)) and not self._widths.fits(text):
            self.talk.refuse(self._query, text)
        return value

    def _fix_range(self) -> None:
        found = self._measure()[1] or self._range_in_use()
        if not found:
            raise InputError(f"A burst needs a fixed range, and {self._who} does not say which it is on. Give --range.")
        self._take(self.setup._replace(range=found))
        self._apply(self.setup)
        self.notify("warning", f"A burst needs a fixed range; a trial reading chose {found:g}. --range overrides it.")

    def _settings(self) -> Settings:
        function, nominal, nplc, rate = self.setup
        quantity, unit = QUANTITIES[function]
        extra = self.states.stored() | (self.thermometer.stored() if self.thermometer else {})
        if rate and "rate" not in self.unknown:
            extra = {"rate": rate, **extra}
        return Settings(function=function, quantity=quantity, unit=unit, range=nominal, nplc=nplc, extra=extra)

    def _warn_once(self) -> None:
        if unanswered := self.talk.unanswered():
            self.notify("warning", f"{self._who} does not answer {' '.join(unanswered)}; check its settings yourself.")
        if left_on := [name for name in ("relative", "math", "averaging") if self.states.found.get(name) == "on"]:
            self.notify("warning", f"{self._who} has {' and '.join(left_on)} on, which the limit does not allow for.")
        if self.request.lock_keys and self.link.is_bus:
            self.notify(
                "warning", "--lock-keys acts on serial ports and sockets; on this bus the LOCAL key stays live."
            )
