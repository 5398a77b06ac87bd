"""Units as the D-SI of a Digital Calibration Certificate writes them."""

from daq.metrology.inputs.units import normalise_unit

_PREFIXES = {"": "", "p": "pico", "n": "nano", "µ": "micro", "m": "milli", "c": "centi", "k": "kilo", "M": "mega"}
_PREFIXES |= {"G": "giga"}
_BASES = {"V": "volt", "A": "ampere", "ohm": "ohm", "Hz": "hertz", "F": "farad", "H": "henry", "W": "watt"}
_BASES |= {"s": "second", "m": "metre", "g": "gram"}
_WRITTEN = {
    prefix + base: (f"\\{prefix_name}" if prefix else "") + f"\\{name}"
    for prefix, prefix_name in _PREFIXES.items()
    for base, name in _BASES.items()
}
_WRITTEN |= {"kg": r"\kilogram", "K": r"\kelvin", "°C": r"\degreecelsius", "V/V": r"\one"}
_READ = {written: unit for unit, written in _WRITTEN.items()}


def to_dsi(unit: str) -> str | None:
    return _WRITTEN.get(normalise_unit(unit))


def from_dsi(written: str) -> str | None:
    return _READ.get(written)
