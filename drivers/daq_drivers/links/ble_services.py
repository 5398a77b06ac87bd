"""The Bluetooth LE services that meters and gauges send their frames on."""

from typing import NamedTuple


def _standard(number: str) -> str:
    return f"0000{number}-0000-1000-8000-00805f9b34fb"


def _sylvac(number: str) -> str:
    return f"c1b2{number}-caaf-6d0e-4c33-7dae30052840"


PRESENTATION_FORMAT = _standard("2904")


class Service(NamedTuple):
    """Characteristics by their UUIDs."""

    frames: tuple[str, ...]
    commands: str | None = None
    # A bare number needs these to mean something. Each frame is followed by its characteristic's presentation format
    # and by the latest value of this one.
    context: str | None = None


SERVICES = {
    "ble-fff0": Service((_standard("fff4"),)),  # OWON, Aneng and Zoyi
    "ble-issc": Service(("49535343-1e4d-4bd9-ba61-23c647249616",), "49535343-8841-43f4-a8d4-ecbe34729bb3"),  # UNI-T
    "ble-sylvac-text": Service((_sylvac("5010"), _sylvac("5013")), _sylvac("5012")),
    "ble-sylvac-simple": Service((_standard("5020"),), context=_standard("5021")),
}
"""By the names in a model file's `cables`."""
