"""A probe from the first question to go-to-local, and its replay."""

import re
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import cast

from daq_drivers.catalogue import find_model, model_for
from daq_drivers.detection import detect_identity
from daq_drivers.doubts import stranger
from daq_drivers.errors import BadReply, Cancelled, InputError, InstrumentError, LinkError, ReplyTimeout
from daq_drivers.instrument import Instrument
from daq_drivers.links.base import Link
from daq_drivers.links.prologix import adapter_at
from daq_drivers.model import Model
from daq_drivers.probe.claims import claims
from daq_drivers.probe.conversation import Conversation, Event, Listener, Playback
from daq_drivers.probe.outcome import Probe, Trial
from daq_drivers.probe.trials import run_trial
from daq_drivers.protocols import protocol_class
from daq_drivers.protocols.base import Protocol
from daq_drivers.settings import Identity, Request, RequestKeywords

_OF_THE_LINK = ("model", "serial", "dtr", "rts", "backend", "timeout")
_BENCH_READINGS = 2  # the second takes the quick way, with no look at the panel
_MOST_LOSSES = 3
_SOURCES = re.compile(r"(?:MODEL )?(?:5[0-7]\d\d[AE]|2[46]\d\d[AB]?|E36\d+A|DP\d{3}|HMP\d+|SPD\d+).*", re.IGNORECASE)


class Prober:
    """`meet` asks who is there and changes nothing. `run` does the trials. `close` gives the meter back."""

    def __init__(self, link: Link, request: Request, count: int, simulated: bool = False) -> None:
        Instrument(link, request)  # checks the request, and sets the serial line
        self._link, self._request, self._count, self._simulated = link, request, count, simulated
        self._identities: set[Identity] = set()
        self._events: list[list[Event]] = []
        self._last: Protocol | None = None

    def meet(self) -> tuple[Model, list[RequestKeywords]]:
        """The model, and the settings that will be tried."""
        link, request = self._link, self._request
        try:
            if request.model:
                self.model = model = find_model(request.model)
                link.open()
                identity = self._protocol({}).identify() if model.kind == "bench" else Identity()
            else:
                identity = detect_identity(link, request)
                self.model = model = model_for(identity, lambda problem: None)
        except (ReplyTimeout, BadReply) as error:
            if advice := adapter_at(link, request.timeout):
                raise InputError(advice) from error
            raise
        self._identities.add(identity)
        self.probe = Probe(model.id, asdict(identity), self._simulated)
        given = {name: value for name, value in asdict(request).items() if value is not None and value is not False}
        own = cast(RequestKeywords, {name: value for name, value in given.items() if name not in _OF_THE_LINK})
        if model.kind != "bench":
            self._plan = [own]
            return model, self._plan
        if stranger(identity, model, link.address) or not model.identity:
            self._refuse_source(identity)
        self._plan = [asked for asked in claims(model, link, request.channel) if _matches(asked, own)] or [own]
        self._plan = [asked | own for asked in self._plan]
        self._protocol(self._plan[0])  # what no claim matches may be refused here
        return model, self._plan

    def run(self, on_trial: Callable[[Trial], None] = lambda trial: None) -> Probe:
        listener, losses = Listener(self._link), 0
        self.probe.untried = len(self._plan)
        for asked in self._plan:
            trial, identified = Trial(asked), list[Identity]()
            try:
                if self.probe.trials and not self.probe.trials[-1].agrees:
                    self._link.open()
                self._last = self._protocol(asked)
                run_trial(self._last, trial, _count(self.model, self._count), identified.append)
            except LinkError as error:
                trial.problem = str(error)
            self._identities.update(identified)
            self.probe.identity = asdict(identified[0]) if identified else self.probe.identity
            self._events.append(listener.take(self._identities))
            self.probe.trials.append(trial)
            self.probe.untried -= 1
            on_trial(trial)
            if (losses := 0 if identified else losses + 1) >= _MOST_LOSSES:
                break
        return self.probe

    def conversation(self) -> str:
        """The trials so far, without the serial number and the address."""
        places = [self._link.address, *re.findall(r"(?i)^prologix:(.+),", self._link.address)]
        private = places + [identity.serial_number for identity in self._identities]
        return Conversation.of(self.probe, self._link, self._events).text(private)

    def close(self) -> None:
        """A meter is left on DC volts with autorange, where it is safe to connect the leads again."""
        with suppress(InstrumentError, InputError, Cancelled):
            if self._last and self.model.kind == "bench":
                if self.probe.untried or not self.probe.trials[-1].agrees:
                    self._link.open()
                with suppress(InstrumentError, InputError):
                    self._last = self._protocol({"channel": self._last.request.channel})
                    self._last.identify()
                    self._last.configure()
            if self._last:
                self._last.release()
        self._link.close()

    def _protocol(self, asked: RequestKeywords) -> Protocol:
        link_only = Request(**{name: getattr(self._request, name) for name in _OF_THE_LINK})
        return protocol_class(self.model)(self._link, self.model, replace(link_only, **asked))

    def _refuse_source(self, identity: Identity) -> None:
        """A supply, calibrator or SMU could take a meter's commands as orders. Only they have an output to ask of."""
        who = f"{self._link.address} says it is {identity.maker} {identity.model}".strip()
        if not self._request.model:
            raise InputError(f"{who}, which no model claims. If it is a multimeter, give --model (see `daq models`).")
        if not identity.model:
            return
        with suppress(ReplyTimeout, BadReply):
            query = b"OUTP?\r\n" if self._link.is_serial else b"OUTP?\n"
            deadline = time.monotonic() + (self._request.timeout or 1.0)
            if _SOURCES.fullmatch(identity.model) or re.fullmatch(
                rb"\+?[01]|ON|OFF", self._link.ask(query, deadline).strip()
            ):
                raise InputError(f"{who}, which has an output. A probe never drives a source. Check the address.")
        self._link.open()


def replay(path: Path, model_name: str | None = None) -> tuple[Probe, Probe]:
    """What the probe found then, and what today's driver makes of the same replies."""
    recorded = Conversation.read(path)
    heading = recorded.heading
    model = find_model(model_name or heading.model)
    then, now = (Probe(model.id, heading.identity, heading.simulated, [], heading.untried) for _ in range(2))
    for before, events in recorded.trials:
        trial = Trial(before.settings)
        try:
            protocol = protocol_class(model)(Playback(heading.link, events), model, Request(**trial.settings))
            run_trial(protocol, trial, _count(model, len(before.readings) + (not before.agrees)), lambda identity: None)
        except InputError as error:
            trial.problem = str(error)
        if trial.agrees and before.agrees and trial.readings != before.readings:
            trial.problem = f"The driver read {', '.join(before.readings)}, and now reads {', '.join(trial.readings)}."
        then.trials.append(before)
        now.trials.append(trial)
    return then, now


def _count(model: Model, asked: int) -> int:
    return _BENCH_READINGS if model.kind == "bench" else asked


def _matches(claim: RequestKeywords, own: RequestKeywords) -> bool:
    """Flags narrow a probe down to the claims that have them."""
    return all(claim.get(name) == value for name, value in own.items() if name not in ("channel", "lock_keys"))
