"""Finding out which model is at an address, with queries that change nothing."""

import time
from contextlib import suppress
from dataclasses import replace

from daq_drivers.catalogue import find_model, models
from daq_drivers.errors import BadReply, CommandError, InputError, ReplyTimeout
from daq_drivers.links.base import Link
from daq_drivers.links.dedicated import DedicatedLink
from daq_drivers.model import Model, Serial
from daq_drivers.protocols import protocol_class
from daq_drivers.protocols.bench.dialogue import await_identity, parse_3458a_identity
from daq_drivers.settings import Identity, Request

# Two stop bits also suit a meter that wants one.
_USUAL_LINES = ("9600,8N2", "115200,8N1", "9600,7E2", "4800,8N1", "19200,8N1")
_FLUKE_HANDHELDS = ("fluke-289", "fluke-189", "fluke-89-iv")
_TELLS_ITS_NAME = "uni-t-ut61e-plus"
_ON_SERIAL = 0.5
_ELSEWHERE = 2.0


def detect_identity(link: Link, request: Request) -> Identity:
    """Leaves the link open at the settings that worked. Raises ReplyTimeout, or BadReply for what is no identity."""
    if isinstance(link, DedicatedLink):
        return _ask_handheld(link, request)
    seconds = request.timeout or (_ON_SERIAL if link.is_serial else _ELSEWHERE)
    heard = ""
    for line in _USUAL_LINES if link.is_serial and not request.serial else _USUAL_LINES[:1]:
        link.serial_settings = Serial(line=line).settings(request)
        link.open()
        # On a serial line, the first line end clears what an attempt at another speed has left in the meter.
        link.write(b"\r\n*IDN?\r\n" if link.is_serial else b"*IDN?\n")
        try:
            return await_identity(link, time.monotonic() + seconds)[0]
        except BadReply as error:
            heard = heard or str(error)
        except ReplyTimeout:
            pass
    if identity := _ask_older_meters(link, replace(request, timeout=min(seconds, _ON_SERIAL))):
        return identity
    check = "--serial, the cable and the power" if link.is_serial else "the address and the power"
    advice = f"Give --model (`daq models` lists them), and check {check}."
    if heard:
        raise BadReply(f"{heard} {advice}")
    raise ReplyTimeout(f"{link.address} does not answer when asked for its identity. {advice}")


def _ask_handheld(link: DedicatedLink, request: Request) -> Identity:
    """Of the meters on a HID cable or Bluetooth, only UNI-T's newer ones tell their name."""
    model = find_model(_TELLS_ITS_NAME)
    link.open()
    if _is_reached_by(model, link.cable):
        with suppress(BadReply, ReplyTimeout):
            return protocol_class(model)(link, model, Request(timeout=request.timeout or _ELSEWHERE)).identify()
    fitting = ", ".join(each.id for each in models(lambda _: None) if _is_reached_by(each, link.cable))
    raise InputError(f"{link.address} does not say which meter it is. Give --model, one of: {fitting}.")


def _is_reached_by(model: Model, cable: str) -> bool:
    cables = model.options.get("cables")
    return isinstance(cables, list) and cable in cables


def _ask_older_meters(link: Link, request: Request) -> Identity | None:
    if not (link.is_serial or link.is_bus):  # a serial device server, and behind it a meter that wants CR
        link.open()
        link.write(b"\r*IDN?\r")
        with suppress(BadReply, ReplyTimeout):
            return await_identity(link, time.monotonic() + (request.timeout or 0))[0]
    if not link.is_serial:
        link.open()
        link.write(b"END ALWAYS\n")
        link.write(b"ID?\n")
        with suppress(BadReply, ReplyTimeout):
            return await_identity(link, time.monotonic() + (request.timeout or 0), parse_3458a_identity)[0]
    # They differ only in their speed and modem lines, which a serial device server has set already.
    for model in map(find_model, () if link.is_bus else _FLUKE_HANDHELDS[: None if link.is_serial else 1]):
        link.serial_settings = (model.serial or Serial()).settings(request)
        link.open()
        link.write(b"\r")
        link.discard(quiet=0.05, longest=0.2)
        with suppress(BadReply, CommandError, ReplyTimeout):
            return protocol_class(model)(link, model, Request(timeout=request.timeout)).identify()
    return None
