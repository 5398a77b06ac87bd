"""From a resource's name to an open instrument, real or simulated."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Self, Unpack

from daq.acquisition.served import is_served
from daq.common.errors import InputError, input_errors
from daq.metrology.inputs.options import Options
from daq.metrology.inputs.units import conversion_factor, prefixed_base, scaled
from daq.options.keywords import make_request
from daq.store.records import Header
from daq_drivers.instrument import Instrument
from daq_drivers.links.addresses import link_for
from daq_drivers.links.base import Link
from daq_drivers.links.shared import SharedLink
from daq_drivers.settings import Request, RequestKeywords

if TYPE_CHECKING:
    from daq_sim import Twin

_OF_METERS = ("V", "A", "ohm", "Hz", "F", "s")  # a meter sends these with no prefix, whatever the user prefers


class Connection(Instrument):
    """An instrument with the name of its resource. `twin` is the simulated instrument behind it, if there is one."""

    def __init__(self, resource: str | Twin, request: Request) -> None:
        self.unit = request.unit  # of the user's bare numbers
        if resource != "-" and request.unit and (base := prefixed_base(request.unit)) in _OF_METERS:
            request = replace(
                request, unit=None, range=request.range and scaled(request.range, conversion_factor(request.unit, base))
            )
        self.twin = _twin(resource, request)
        self.resource = resource if isinstance(resource, str) else f"sim:{resource.model}"
        if self.twin and not request.model:
            request = replace(request, model=self.twin.model)
        super().__init__(link_to(self.twin or self.resource, request), request)

    def __enter__(self) -> Self:
        if not self._is_open:
            self.open()
        return self

    def factor_from(self, unit: str | None = None) -> float:
        """What a bare number in this unit, or else in that asked for, is multiplied by to be in the readings'."""
        with input_errors():
            return conversion_factor(unit or self.unit or self.settings.unit, self.settings.unit)

    def __repr__(self) -> str:
        return f"<Connection to {self.resource}>"


def connect(resource: str | Twin, **settings: Unpack[RequestKeywords]) -> Connection:
    """Open, identify and configure an instrument. The keyword arguments are named after the flags of `daq record`."""
    connection = Connection(resource, make_request(settings))
    connection.open()
    return connection


def link_to(resource: str | Twin, request: Request) -> Link:
    """A twin is reached through PyVISA, as a real instrument would be. With a channel, others may share the link."""
    if isinstance(resource, str):
        link = link_for(resource, request)
        return link if request.channel is None or link.address == "-" else SharedLink(link)
    from daq_drivers.links.visa import VisaLink
    from daq_sim import visa_library

    library, name = visa_library(resource)
    link = VisaLink(name, library=library)
    return link if request.channel is None else SharedLink(link, resource.mainframe)


def header_of(meter: Connection, options: Options) -> Header:
    """What a series keeps of the instrument, so that no later change to a model file can change its result."""
    settings = asdict(meter.settings)
    unit, quantity, extra = settings.pop("unit"), settings.pop("quantity"), settings.pop("extra")
    return Header(
        unit=unit,
        quantity=quantity,
        resource=meter.resource,
        model=meter.model.id,
        serial_number=meter.identity.serial_number,
        identity=asdict(meter.identity) | ({"simulated": "yes"} if meter.twin or is_served(meter.resource) else {}),
        settings={**settings, **extra},
        accuracy=dict(table) if (table := meter.accuracy()) else None,
        options=options.to_dict(),
    )


def _twin(resource: str | Twin, request: Request) -> Twin | None:
    if not isinstance(resource, str):
        return resource
    if not resource.lower().startswith("sim:"):
        return None
    from daq.acquisition.simulated import twin_for
    from daq_sim import SimError

    try:
        twin = twin_for(resource[4:])
    except SimError as error:
        raise InputError(str(error)) from error
    for knob in ("function", "unit", "channel"):  # what a person would set on the instrument to suit the flags
        if (position := getattr(request, knob)) is not None and f"{knob}=" not in resource:
            with suppress(SimError):  # this twin has no such knob
                twin.set(**{knob: position})
    if (request.trigger or "").lower() == "external" and "pulses=" not in resource:
        with suppress(SimError):
            twin.set(pulses=True)
    return twin
