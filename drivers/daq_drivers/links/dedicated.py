"""What USB HID cables and Bluetooth have in common."""

from daq_drivers.errors import InputError
from daq_drivers.links.base import Link


class DedicatedLink(Link):
    """A link that only handhelds and gauges have. It comes in kinds, which a model file calls its `cables`."""

    keeps_messages = False  # each piece that is received is one whole message
    cables: tuple[str, ...] = ()  # the kinds that suit the model; any, if empty
    cable = ""  # the kind that was found on opening

    def set_line(self, line: str, level: bool) -> None:
        raise InputError(f"{self.address} has no {line.upper()} line. Use a serial cable, or leave out --pulse.")
