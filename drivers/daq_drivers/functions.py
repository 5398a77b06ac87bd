"""The measuring functions of bench meters, by the names that `--function` takes."""

QUANTITIES = {
    "dcv": ("DC voltage", "V"),
    "acv": ("AC voltage", "V"),
    "dci": ("DC current", "A"),
    "aci": ("AC current", "A"),
    "res2": ("2-wire resistance", "ohm"),
    "res4": ("4-wire resistance", "ohm"),
    "freq": ("frequency", "Hz"),
    "period": ("period", "s"),
    "cap": ("capacitance", "F"),
    "temp": ("temperature", "degC"),
    "diode": ("diode voltage", "V"),
    "ratio": ("DC voltage ratio", "V/V"),
}
AC = ("acv", "aci")
OHMS = ("res2", "res4")
DC = ("dcv", "dci", *OHMS)
COUNTED = ("freq", "period")
RANGELESS = (*COUNTED, "temp", "diode", "ratio")
"""The meter has one range for these, or ranges by the input voltage, which says nothing of the reading's limit."""
