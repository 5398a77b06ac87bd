"""The type 1 gauge study: one standard, measured again and again (VDA 5)."""

import math
from dataclasses import dataclass, field

from scipy import special

from daq.metrology.errors import MetrologyError
from daq.metrology.inspection.options import StudyOptions
from daq.metrology.inspection.parts import Measured, mean_and_std
from daq.metrology.plain import HIDDEN, Record

LEAST_INDEX = 1.33
_FEWEST = 25


@dataclass(frozen=True, eq=False, kw_only=True)
class Type1(Record):
    """`std` is as measured. `u` is what the indices rest on: no less than the display's rounding may hide."""

    kind: str = "type-1"
    name: str
    unit: str
    n: int
    reference: float
    mean: float
    bias: float
    bias_interval: tuple[float, float] | None
    t_bias: float | None
    p_bias: float | None
    std: float
    u: float | None
    resolution: float | None
    lower: float
    upper: float
    cg: float | None
    cgk: float | None
    sigmas: float
    share: float
    confidence: float
    verdict: str
    reason: str | None
    parts: Measured = field(metadata=HIDDEN, repr=False)


def type_1(readings: Measured, reference: float, asked: StudyOptions) -> Type1:
    """Cg = 0.2·T/6s and Cgk = (0.1·T − |bias|)/3s, or with the share and the sigmas that were asked for."""
    n, width, warn = readings.values.size, readings.width, readings.cautions.add
    if width is None:
        raise MetrologyError(
            "A type 1 study needs the width of the parts' tolerance. Give --tolerance with both limits."
        )
    if n < 2:
        raise MetrologyError(
            f"A type 1 study needs at least {_FEWEST} readings, and has {n}. Measure the standard again."
        )
    mean, std = mean_and_std(readings.values)
    bias, u, room = mean - reference, max(std, readings.least_std), asked.share * width / 2
    cg, cgk = (margin / (asked.sigmas / 2 * u) if u else None for margin in (room, room - abs(bias)))
    interval, t, p = None, None, None
    if std > readings.least_std:
        error = std / math.sqrt(n)
        half = -float(special.stdtrit(n - 1, (1 - readings.confidence) / 2)) * error
        interval, t = (bias - half, bias + half), bias / error
        p = 2 * float(special.stdtr(n - 1, -abs(t)))
    elif u:
        warn("hidden-scatter", step=readings.step, least=u)
    else:
        warn("no-scatter")
    if n < _FEWEST:
        warn("few-readings/study", n=n, fewest=_FEWEST)
    faults = {"coarse": readings.too_coarse(), "bias": abs(bias) >= room}
    if cg is not None and cgk is not None:
        faults |= {"scatter": cg < LEAST_INDEX, "bias": faults["bias"] or cgk < LEAST_INDEX <= cg}
    doubts = {"no-scatter": not u, "lost": readings.lost > 0, "few-readings": n < _FEWEST}
    fault, doubt = (next((code for code, holds in each.items() if holds), None) for each in (faults, doubts))
    return Type1(
        name=readings.name,
        unit=readings.unit,
        n=n,
        reference=reference,
        mean=mean,
        bias=bias,
        bias_interval=interval,
        t_bias=t,
        p_bias=p,
        std=std,
        u=u or None,
        resolution=readings.step,
        lower=readings.lower,
        upper=readings.upper,
        cg=cg,
        cgk=cgk,
        sigmas=asked.sigmas,
        share=asked.share,
        confidence=readings.confidence,
        verdict="fail" if fault else "undecided" if doubt else "pass",
        reason=fault or doubt,
        parts=readings,
    )
