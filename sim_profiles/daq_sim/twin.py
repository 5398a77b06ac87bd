"""A simulated instrument, as a test sees it."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from daq_sim.engine import KEPT_READINGS, Engine, Port
from daq_sim.errors import SimError
from daq_sim.faults import parse_fault
from daq_sim.instruments import instrument_class
from daq_sim.instruments.base import LinkKind
from daq_sim.instruments.multiplexer import Multiplexed
from daq_sim.options import COMMON, FIXED_AT_START, Options, checked, parse_spec
from daq_sim.profile import load_profile
from daq_sim.tailoring import OwnModel, tailored


class Twin:
    """One simulated instrument with its own seeded signal. Every method may be called from any thread."""

    def __init__(self, model: str | OwnModel, /, *, fault: object = None, **options: object) -> None:
        language = None if options.get("language") is None else str(options["language"])
        profile = load_profile(model.lower(), language) if isinstance(model, str) else tailored(model, language)
        kind = instrument_class(profile.twin["protocol"])
        self._allowed = (*COMMON, *kind.OPTIONS)
        chosen = Options(**checked(options, self._allowed, profile.id))
        self._instrument = kind(profile, chosen)
        self._instrument.check(chosen)
        self._instrument.power_on()
        self._engine = Engine(self._instrument)
        self.mainframe = self  # the twin that it is plugged into, if any
        for text in fault if isinstance(fault, Iterable) and not isinstance(fault, str) else [fault] if fault else ():
            name, reading = parse_fault(str(text))
            self._engine.schedule(name, reading or 0, self._instrument)

    @classmethod
    def from_spec(cls, spec: str) -> "Twin":
        """Build a twin from text such as `hp-34401a,value=10,noise=2e-5,fault=late@5`."""
        model, options = parse_spec(spec)
        return cls(model, **options)

    def __repr__(self) -> str:
        return f"<Twin {self.model}>"

    @property
    def model(self) -> str:
        return self._instrument.profile.id

    @property
    def realtime(self) -> bool:
        """Whether its readings take as long as the instrument's."""
        return self._instrument.options.realtime

    @property
    def commands(self) -> list[str]:
        """The last 10,000 lines received, without their terminators."""
        with self._engine.lock:
            return list(self._engine.commands)

    @property
    def sent(self) -> list[float]:
        """The last 100,000 readings that went out whole and in their turn. An overload is infinite."""
        with self._engine.lock:
            return self._engine.sent_by.get(self._instrument, self._engine.sent)[-KEPT_READINGS:].tolist()

    @property
    def remote(self) -> bool:
        """Whether a bus or a command has taken it from its front panel."""
        return self._engine.remote or bool(getattr(self._engine.instrument, "remote", False))

    def set(self, **options: object) -> None:
        """Change options from the next reading on."""
        for name in (*FIXED_AT_START, "fault"):
            if name in options:
                raise SimError(f"Simulator option {name} cannot be set later. Give it when the twin is made.")
        changes = checked(options, self._allowed, self.model)
        instrument = self._instrument
        with self._engine.lock:
            instrument.check(replace(instrument.options, **changes))
            instrument.catch_up()
            for name, value in changes.items():
                setattr(instrument.options, name, value)
            instrument.signal.refresh()
            instrument.adopt(changes.keys())
            self._wake()

    def inject(self, fault: str) -> None:
        """Cause a fault: `KIND` at the first occasion, `KIND@N` at reading N."""
        kind, reading = parse_fault(fault)
        with self._engine.lock:
            self._instrument.catch_up()
            self._engine.schedule(kind, reading, self._instrument)
            self._wake()

    def follow(self, source: "Twin") -> None:
        """Wire this meter to a `generic-source` twin: once that is given a level, the level is the true value."""
        from daq_sim.instruments.meter import Meter
        from daq_sim.instruments.scpi.source import Source

        meter, supply = self._instrument, source._instrument
        if not isinstance(meter, Meter) or not isinstance(supply, Source):
            raise SimError(f"{self.model} cannot follow {source.model}. Only a multimeter follows a generic-source.")

        def drive(levels: dict[str, float]) -> None:
            with self._engine.lock:
                meter.catch_up()
                meter.drive(levels)

        with source._engine.lock:
            supply.followers.append(drive)
            drive(supply.output())

    def plug(self, twin: "Twin") -> "Twin":
        """Wire a twin of this scanner or multiplexer to its `channel` here, with its own signal. Gives it back."""
        own, given = self._instrument, twin._instrument.options
        if twin.model != self.model or given.channel is None or twin.mainframe is not twin or twin is self:
            raise SimError(f"Only another {self.model} twin with a channel can be plugged in, and only once.")
        with self._engine.lock:
            if own.HAS_BUTTON and self._engine.instrument is own:
                self._engine.instrument = Multiplexed(own)
            self._engine.take_over(twin._engine)
            own.options.realtime |= given.realtime
            own.adopt(["channel"])
            twin._engine, twin.mainframe = self._engine, self
            self._wake()
        return twin

    def press(self) -> None:
        """Press a gauge's data button."""
        if not self._instrument.HAS_BUTTON:
            raise SimError(f"{self.model} has no data button. Only gauges do.")
        with self._engine.lock:
            self._instrument.options.push = bool(self._instrument.options.push)  # the default operator steps aside
            self._engine.press(self._instrument)
            self._wake()

    def _wake(self) -> None:
        for port in self._engine.ports:
            port.wake()

    def _connect(self, kind: LinkKind, wake: Callable[[], None]) -> Port:
        return Port(self._engine, self._instrument.wired(kind), wake)
