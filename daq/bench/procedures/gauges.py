"""A caliper's procedure on gauge blocks, after ISO 13385-1. A micrometer gets its outside points."""

import json
from collections.abc import Sequence

from daq_drivers.gauge_tools import GaugeTool, gauges

# Fractions of a millimetre, so that a fault of the scale's period shows.
_SHARES = (0.07, 0.2, 0.275, 0.5, 0.7, 0.92)
_FRACTIONS = (0.0, 0.0, 0.3, 0.5, 0.7, 0.4)
_SHORT = 20.0  # mm; the inside, depth and step faces need a point below 50 mm
_LONGEST_MICROMETER = 50.0
_HEAD = """\
# Calibration of a {name} on gauge blocks. {basis}
#   Try it:    daq run THIS_FILE --sim --name trial
#   Then:      daq certificate trial
# Change the lengths to those of your blocks. Before a real run, fill in reference_accuracy.

[instruments.dut]
{wiring}
gauge = {tool}
resolution = {step:g}  # mm
count = 3
outliers = "none"  # a wild reading is a finding too
sim = {{ noise = {noise:g}, resolution = {step:g} }}
reference_accuracy = ""  # of the blocks, like "0.4 um + 8 ppm"
# reference_certificate = {{ name = "Gauge blocks, set 7", id = "K-2041", due = 2030-06-30 }}
# Steel, with tool and blocks within 1 K of each other. Add the effect of the measuring force if you know it.
term = ["temperature difference=11.5 ppm"]

[[steps]]
prompt = "Serial number of the tool?"
answer = "serial_number"

[[steps]]
prompt = "Let tool and blocks reach 20 °C. Clean the faces, close them, and set zero."
"""
_STEPS = """
[[steps]]
prompt = "Next: {heading}."
section = true

[[steps]]
repeat = {lengths}
as = "length"
steps = [
  {{ prompt = "After Enter, measure {{length}} mm three times {how}." }},
  {{ record = "dut", name = "{name}_{{length}}mm"{gauge}, reference = "{{length}}", \
tags = {{ heading = "{heading}" }}, sim = {{ value = "{{length}}" }} }},
]
"""


def gauge_procedure(tool: GaugeTool, interface: str | None) -> str:
    """Without an `interface`, the readings are typed."""
    is_caliper = tool.range > _LONGEST_MICROMETER
    lengths = [round(share * tool.range) + part for share, part in zip(_SHARES, _FRACTIONS, strict=True)]
    step = 0.01 if is_caliper else 0.001
    wired = f'address = "/dev/ttyACM0"\nmodel = {json.dumps(interface)}\npush = true'
    head = _HEAD.format(
        name=tool.name,
        basis="The points are after ISO 13385-1." if is_caliper else "The points spread over its range.",
        wiring=wired if interface else 'address = "-"  # typed readings\nunit = "mm"',
        tool=json.dumps(tool.id),
        step=step,
        noise=step / 10,
    )
    if not is_caliper:
        return head + _steps(lengths, "outside", "between the anvils")
    parts = [_steps(lengths, place, f"at the {place} of the outside jaws") for place in ("root", "tip")]
    known = {each.id for each in gauges()}
    faces = (("inside", "inside", "inside jaws"), ("depth", "depth", "depth rod"), ("step", "depth", "step faces"))
    for name, limits, face in faces:
        if (other := f"{tool.id}-{limits}") in known:
            parts.append(_steps([_SHORT], name, f"with the {face}", other))
    return head + "".join(parts)


def _steps(lengths: Sequence[float], name: str, how: str, gauge: str | None = None) -> str:
    listed = f"[{', '.join(f'{length:g}' for length in lengths)}]"
    other = f', gauge = "{gauge}"' if gauge else ""
    return _STEPS.format(lengths=listed, name=name, how=how, heading=f"length {how}", gauge=other)
