"""An instrument: a link, a model and its protocol, kept in step through faults."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import fields
from typing import Self

from daq_drivers.catalogue import find_model, model_for
from daq_drivers.detection import detect_identity
from daq_drivers.doubts import naming_the_unknown, stranger, vouched_limits
from daq_drivers.errors import (
    Cancelled,
    DifferentInstrument,
    EndOfInput,
    FunctionChanged,
    InputError,
    InstrumentError,
    LinkError,
)
from daq_drivers.limits import LimitTable
from daq_drivers.links.base import Link
from daq_drivers.links.prologix import adapter_at
from daq_drivers.links.shared import SharedLink
from daq_drivers.model import Model, Serial
from daq_drivers.protocols import protocol_class
from daq_drivers.protocols.base import Protocol
from daq_drivers.readings import Burst, Notice, Reading
from daq_drivers.settings import Identity, Request, Settings

_ALWAYS_TAKEN = {"model", "range", "serial", "dtr", "rts", "backend", "timeout"}


class Instrument:
    """One thread owns an instrument; any thread may set `link.cancel` to end a wait."""

    def __init__(self, link: Link, request: Request | None = None) -> None:
        self.link = link
        self.request = request = request or Request()
        self.identity = Identity()
        self._shared = link if isinstance(link, SharedLink) else None
        self._protocol: Protocol | None = None
        self._measures: tuple[str, str] | None = None  # the function and unit that the caller knows of
        self._is_open = False
        self._mend: Callable[[], None] | None = self._refuse_closed  # what must happen before the next read
        request.check()
        link.serial_settings = Serial().settings(request)
        name = request.model or ("keyboard" if link.address == "-" else None)
        if name:
            self._adopt(find_model(name))

    @property
    def model(self) -> Model:
        return self._known().model

    @property
    def settings(self) -> Settings:
        if self._measures is None:
            self._refuse_closed()
        return naming_the_unknown(self._known().settings, self._known())

    @property
    def pushed(self) -> bool:
        """Readings come at an operator's button, so `read` waits without a timeout."""
        return self._known().pushed

    def open(self) -> None:
        """Open the link, identify the instrument, configure it and read the settings back."""
        try:
            self.reopen()
        except BaseException as error:
            self.close()
            may_be_gpib = self._protocol is None or self.model.kind == "bench"
            answered_wrongly = isinstance(error, InstrumentError) and not isinstance(error, LinkError)
            if may_be_gpib and answered_wrongly and (advice := adapter_at(self.link, self.request.timeout)):
                raise InputError(advice) from error
            raise

    def reopen(self) -> None:
        """Start afresh after an InstrumentError. Raises DifferentInstrument if another one answers."""
        if (shared := self._shared) and not (shared.listens or shared.has_turn):
            with shared.turn():
                self.reopen()
            return
        self._mend = self.reopen
        self._is_open = False
        self.link.close()
        if self._protocol is None:
            self._detect()
        else:
            self.link.open()
        protocol = self._known()
        if shared:
            self._take_channel(shared)
        self._accept(protocol.identify())
        self._is_open = True
        protocol.settings = protocol.configure()
        self._measures = self._measures or self._now_measures()
        self._mend = None if self._measures == self._now_measures() else self._report_new_function

    def close(self) -> None:
        """Return the instrument to local control and close the link. Quick, and never raises."""
        if (self._shared is None or self._shared.leave()) and self._is_open:
            with suppress(InstrumentError, Cancelled):
                self._known().release()
        self._is_open = False
        self._mend = self._refuse_closed
        self.link.close()

    def read(self, *, fresh: bool = False) -> Reading:
        """The next reading; with `fresh`, one made from now on. After a failed read, it first gets back in step."""
        if (shared := self._shared) and not (shared.listens or shared.has_turn):
            with shared.turn():
                if shared.is_upset and self._mend is None and self.model.kind == "bench":
                    self._mend = self.reopen
                return self.read(fresh=fresh)
        while self._mend:
            self._mend()
        protocol = self._protocol or self._known()
        try:
            return protocol.read_fresh() if fresh else protocol.read()
        except FunctionChanged:
            self._measures = self._now_measures()
            raise
        except EndOfInput:
            raise
        except BaseException as error:
            self._mend = self.reopen if isinstance(error, LinkError) else self._resynchronise
            raise

    def read_fresh(self) -> Reading:
        """A reading made from now on, for sampling at intervals."""
        return self.read(fresh=True)

    def burst(self, count: int | None = None) -> Iterator[Burst]:
        """`count` readings from the meter's memory in bounded pieces; without end for None."""
        while self._mend:
            self._mend()
        self._mend = self.reopen  # a burst that fails or is abandoned leaves the meter running
        try:
            yield from self._known().burst(count)
        except FunctionChanged:
            self._measures = self._now_measures()
            raise
        self._mend = None

    def accuracy(self) -> LimitTable | None:
        """The accuracy data for the settings in force, as plain JSON."""
        return vouched_limits(self._known())

    def take_notices(self) -> list[Notice]:
        """What the user should know since the last call."""
        if self._protocol is None or not self._protocol.notices:
            return []
        notices = self._protocol.notices[:]
        del self._protocol.notices[: len(notices)]
        return notices

    def __enter__(self) -> Self:
        self.open()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _take_channel(self, shared: SharedLink) -> None:
        if "channels" not in self.model.options and not shared.is_alone:
            raise InputError(f"{self.link.address} is in use, and a {self.model.name} records one series at a time.")
        shared.occupy([] if self.request.channel is None else [self.request.channel])

    def _resynchronise(self) -> None:
        try:
            self._mend = self.reopen if self._known().resynchronise() else None
        except LinkError:
            self._mend = self.reopen
            raise

    def _report_new_function(self) -> None:
        self._mend, self._measures = None, self._now_measures()
        raise FunctionChanged

    def _now_measures(self) -> tuple[str, str]:
        settings = self._known().settings
        return settings.function, settings.unit

    def _refuse_closed(self) -> None:
        raise LinkError(f"{self.link.address} is not open. Open it first.")

    def _known(self) -> Protocol:
        if self._protocol is None:
            raise LinkError(f"The model at {self.link.address} is not known yet. Open it first.")
        return self._protocol

    def _detect(self) -> None:
        problems: list[str] = []
        self._adopt(model_for(detect_identity(self.link, self.request), problems.append))
        for problem in problems:  # the file that was passed over may be the one meant for this instrument
            self._known().notify("warning", problem)

    def _adopt(self, model: Model) -> None:
        protocol = protocol_class(model)
        for field in fields(Request):
            if field.name not in _ALWAYS_TAKEN | protocol.takes and getattr(self.request, field.name) != field.default:
                raise InputError(f"--{field.name.replace('_', '-')} does not apply to {model.name}. Leave it out.")
        if self.request.model or not self.link.is_serial:  # otherwise detection has found the settings
            self.link.serial_settings = (model.serial or Serial()).settings(self.request)
        self._protocol = protocol(self.link, model, self.request)
        if self._shared:
            self._shared.listens = not getattr(self._protocol, "polled", True)

    def _accept(self, identity: Identity) -> None:
        known, model = self.identity, self.model
        if self._measures and (identity.model, identity.serial_number) != (known.model, known.serial_number):
            raise DifferentInstrument(
                f"{self.link.address} was {_label(known)} and is now {_label(identity)}. Start a new series for it."
            )
        protocol = self._known()
        protocol.disowned = stranger(identity, model, self.link.address) or protocol.disowned
        if protocol.disowned and not self._measures:
            protocol.notify("warning", protocol.disowned)
        self.identity = identity


def _label(identity: Identity) -> str:
    number = f" (serial number {identity.serial_number})" if identity.serial_number else ""
    return f"{identity.maker} {identity.model}".strip() + number
