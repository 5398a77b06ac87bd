"""Bench files and details for the tests of calibration."""

HANDHELD = """
[instruments.dut]
address = "/dev/ttyUSB0"
model = "uni-t-ut61e"
function = "dcv"
count = 5
reference = "ref"
sim = { bias = BIAS, noise = 0, serial_number = "X1" }

[instruments.ref]
address = "GPIB0::22::INSTR"
model = "hp-34401a"
certificate = { id = "K-1", due = 2999-01-01 }

[[steps]]
repeat = [{ v = 0.5, r = 2.2 }, { v = 2, r = 2.2 }, { v = -2, r = 2.2 }, { v = 20, r = 22 }]
steps = [{ record = "dut", range = "{r}", name = "{v}V", sim = { value = "{v}", range = "{r}" } }]
"""
DETAILS = {
    "number": "C-1</style>",
    "issued": "2999-01-01",
    "laboratory": "Метролаб <b>&amp; {nb} **x**",
    "laboratory_address": "1 Bench Road\nΑθήνα",
    "country": "GB",
    "customer": "<script>alert(1)</script>",
    "customer_address": "שלום",
    "serial_number": "X1",
    "condition": "Good",
    "conditions": "(23 ± 1) °C",
    "traceability": "Through K-1 ]]>",
    "authorised_by": "A. Person",
}


def verdicts(document):
    return {point["label"]: point["verdict"] for point in document["points"]}
