"""What a series must say of an instrument that is not the model asked for, or that hides part of its state."""

from dataclasses import replace

from daq_drivers.accuracy import Accuracy
from daq_drivers.catalogue import model_for
from daq_drivers.errors import InputError
from daq_drivers.limits import LimitTable
from daq_drivers.model import Model
from daq_drivers.protocols.base import Protocol
from daq_drivers.settings import Identity, Settings


def stranger(identity: Identity, model: Model, address: str) -> str | None:
    """The warning for an identity that the model does not claim. One known to speak another protocol is refused."""
    if not (model.identity and identity.model) or model.identity.matches(identity):
        return None
    own, said = model_for(identity, lambda _: None), f"{address} says it is {identity.maker} {identity.model}"
    if own.identity and own.protocol != model.protocol:
        raise InputError(f"{said}, which is not a {model.name}. Leave out --model, or check the address.")
    advice = f"Leave out --model to have it read as {own.id}" if own.identity else "Give --accuracy"
    return f"{said}. It is read as a {model.name}, whose accuracy table does not apply to it. {advice}."


def naming_the_unknown(settings: Settings, protocol: Protocol) -> Settings:
    unknown = ", ".join((*protocol.model.unknown, *protocol.unknown))
    return replace(settings, extra=settings.extra | {"unknown": unknown}) if unknown else settings


def vouched_limits(protocol: Protocol) -> LimitTable | None:
    """The protocol's table, less what does not hold for this instrument, and with what is unknown of its state."""
    table, unknown = protocol.accuracy(), ", ".join((*protocol.model.unknown, *protocol.unknown))
    if not (protocol.disowned or unknown):
        return table
    table = (table or Accuracy().at(protocol.settings, protocol.model.name)).copy()
    if protocol.disowned:
        table["rows"], table["adders"], table["caveats"] = [], [], [protocol.disowned]
    if unknown:
        caveat = f"The state of these could not be set or read over the link: {unknown}. Check them on the instrument."
        table["caveats"] = [caveat, *table.get("caveats", ())]
    return table
