"""A twin's options, and the text form `model,name=value,...`."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

from daq_sim.errors import SimError, unknown


@dataclass(slots=True)
class Options:
    """What the user asked for. None leaves the choice to the model."""

    value: float | None = None
    noise: float | None = None
    bias: float = 0.0
    drift: float = 0.0
    step: float = 0.0
    step_at: int = 0
    ar: float = 0.0
    flicker: float = 0.0
    walk: float = 0.0
    spikes: float = 0.0
    seed: int = 0
    replay: str | None = None
    realtime: bool = False
    late: float = 3.0
    reboot: float = 0.3
    serial_number: str | None = None
    language: str | None = None
    terminal: str | None = None
    push: bool | None = None
    function: str = "dcv"
    range: float | None = None
    memory: int | None = None
    unit: str = "mm"
    resolution: float | None = None
    channel: int | None = None
    hold: bool = False
    relative: bool = False
    low_battery: bool = False
    echo: bool = False
    prompts: bool = True
    parity_bit: bool = False
    averaging: bool = False
    rear: bool = False
    pulses: bool = False
    quirk: str | None = None


SIGNAL = ("value", "noise", "bias", "drift", "step", "step_at", "ar", "flicker", "walk", "spikes", "seed", "replay")
COMMON = (*SIGNAL, "realtime", "late", "reboot", "serial_number", "language", "terminal", "fault")
FIXED_AT_START = ("seed", "replay", "language", "memory", "quirk")

# Ports that are meant for a person: whether they echo, and their prompt.
TERMINALS = {"keysight": (True, b"34461A> "), "siglent": (False, b">>"), "fluke": (True, b"=>\r\n")}

_SWITCH = {"1": True, "true": True, "on": True, "yes": True, "0": False, "false": False, "off": False, "no": False}
_UNITS = {"mm": "mm", "in": "inch", "inch": "inch"}

# How to read the text, what the result must satisfy, and how to say so.
_Rule = tuple[Callable[[str], object], Callable[[Any], bool], str]
_NUMBER: _Rule = (float, lambda x: abs(x) <= 1e30, "a finite number")
_WHOLE: _Rule = (int, lambda n: 0 <= n < 2**63, "a whole number from 0")
_SECONDS: _Rule = (float, lambda x: 0 <= x <= 86400, "a time from 0 to 86400 seconds")
_FLAG: _Rule = (lambda text: _SWITCH[text.lower()], lambda _: True, "1 or 0")
_WORD: _Rule = (str, lambda text: text.isascii() and text.replace("-", "").isalnum(), "letters and digits")
_RULES: dict[str, _Rule] = {
    **dict.fromkeys(("value", "bias", "drift", "step"), _NUMBER),
    **dict.fromkeys(("step_at", "seed", "channel"), _WHOLE),
    **dict.fromkeys(("late", "reboot"), _SECONDS),
    **dict.fromkeys(("realtime", "push", "hold", "relative", "low_battery", "echo", "prompts", "parity_bit"), _FLAG),
    **dict.fromkeys(("averaging", "rear", "pulses"), _FLAG),
    **dict.fromkeys(("serial_number", "language", "quirk"), _WORD),
    "function": (str.lower, bool, "a function such as dcv"),
    "terminal": (str.lower, TERMINALS.__contains__, "keysight, siglent or fluke"),
    **dict.fromkeys(("noise", "flicker", "walk"), (float, lambda x: 0 <= x <= 1e30, "a standard deviation, 0 or more")),
    "ar": (float, lambda x: -1 < x < 1, "a correlation between -1 and 1"),
    "spikes": (float, lambda x: 0 <= x <= 1, "a rate from 0 to 1"),
    "replay": (str, bool, "a file name"),
    "range": (lambda text: None if text == "auto" else float(text), lambda x: x is None or 0 < x < math.inf, "a range"),
    "memory": (int, lambda n: 1 <= n <= 2_000_000, "from 1 to 2000000 readings"),
    "unit": (lambda text: _UNITS[text.lower()], bool, "mm or inch"),
    "resolution": (float, lambda x: 1e-5 <= x <= 1, "a display step from 0.00001 to 1"),
}


def checked(given: Mapping[str, object], allowed: Collection[str], model: str) -> dict[str, Any]:
    """Convert options given as text or as Python values, refusing any that the model does not have."""
    result = {}
    for name, raw in given.items():
        if name not in allowed:
            raise unknown(f"{model} simulator option", name, allowed)
        convert, valid, expected = _RULES[name]
        try:
            result[name] = convert(str(raw))
            good = valid(result[name])
        except (ValueError, KeyError):
            good = False
        if not good:
            raise SimError(f"Simulator option {name} must be {expected}, not {str(raw)[:60]!r}.")
    return result


def parse_spec(spec: str) -> tuple[str, dict[str, object]]:
    """Split `[sim:]model,name=value,...`. Only `fault` may repeat."""
    model, *items = (part.strip() for part in spec.strip().removeprefix("sim:").split(","))
    options: dict[str, object] = {}
    faults: list[str] = []
    for item in filter(None, items):
        name, equals, value = (part.strip() for part in item.partition("="))
        if not equals:
            raise SimError(f"Simulator option {item[:60]!r} has no value. Write NAME=VALUE, as in value=10.5,seed=1.")
        if name == "fault":
            faults.append(value)
            options[name] = faults
        elif name in options:
            raise SimError(f"Simulator option {name[:60]!r} is given twice. Keep one.")
        else:
            options[name] = value
    return model, options
