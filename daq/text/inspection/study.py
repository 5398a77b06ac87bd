"""A gauge study in words."""

import math

from daq.metrology.inputs.units import printable
from daq.metrology.inspection.crossed import BAD, GOOD, Crossed
from daq.metrology.inspection.type_1 import LEAST_INDEX, Type1
from daq.metrology.result.rounding import spread_text
from daq.text.inspection.layout import Findings, Table, counted, index_text, level_text, limits_text
from daq.text.result.wording import amount, figure, percent

_REASONS = {
    "coarse": "the gauge's step is more than 5 % of the tolerance",
    "bias": "the gauge's bias is too large for this tolerance",
    "scatter": "the gauge scatters too much for this tolerance",
    "no-scatter": "the readings show no scatter, and the gauge's step is not known",
    "lost": "some readings hold no number",
    "few-readings": "the readings are too few",
    "small-study": "the study is too small",
    "on-the-limit": "the parts' mean lies on the only limit",
}
_BANDS = {"pass": f"under {GOOD} %", "marginal": f"between {GOOD} and {BAD} %", "fail": f"over {BAD} %"}


def findings(found: Type1 | Crossed) -> Findings:
    return _of_type_1(found) if isinstance(found, Type1) else _of_crossed(found)


def term_of(found: Type1 | Crossed) -> str | None:
    """The value of `--term` that adds the gauge's standard deviation to a budget."""
    return f"gauge={f'{found.u:.3g} {found.unit}'.strip()},k=1" if found.u else None


def components(found: Crossed) -> dict[str, float]:
    """The variances under their usual names."""
    of = found.variances
    reproducibility = {"reproducibility": of.operator + of.interaction} if found.operator_names[1:] else {}
    return {"gauge R&R": of.grr, "repeatability": of.repeatability, **reproducibility, "part to part": of.part}


def _of_type_1(found: Type1) -> Findings:
    unit, spread = found.unit, (found.u or 0) / math.sqrt(found.n)
    bias = f"bias {'+' * (found.bias > 0)}{level_text(found.bias, spread, unit)}"
    indices = "" if found.cg is None else f"Cg {index_text(found.cg)}, Cgk {index_text(found.cgk)}, "
    lines = [
        f"{counted(found.n, 'reading')} of a standard of {amount(found, found.reference, 12)}: "
        f"mean {level_text(found.mean, spread, unit)}, s = {spread_text(found.std, unit)}",
        _setting(found),
    ]
    if found.bias_interval:
        low, high = found.bias_interval
        ends = f"{level_text(low, spread)} to {level_text(high, spread, unit)}"
        lines.append(f"the bias is {ends} at {percent(found.confidence)}" + ", and may be zero" * (low <= 0 <= high))
    share, sigmas = found.share, found.sigmas
    convention = (
        f"Cg = {share:g}·T/{sigmas:g}s and Cgk = ({share / 2:g}·T − |bias|)/{sigmas / 2:g}s must reach {LEAST_INDEX}, "
        "with a step of at most 5 % of T. The standard's value is taken as exact."
    )
    return Findings(
        kind="Type 1 gauge study",
        parts=found.parts,
        answer=indices + bias,
        verdict=found.verdict,
        grounds=_REASONS[found.reason] if found.reason else f"Cg and Cgk reach {LEAST_INDEX}",
        lines=lines,
        tables=[],
        notes={"Convention": [convention]},
        closing=_closing(found),
    )


def _of_crossed(found: Crossed) -> Findings:
    of_what = "the tolerance" if found.basis == "tolerance" else "the study's variation"
    shares = [f"{found.percent_tolerance:.1f} % of the tolerance"] if found.percent_tolerance is not None else []
    if found.percent_grr is not None:
        shares += [f"{found.percent_grr:.1f} % of the variation", f"ndc {found.ndc}"]
    names = ", ".join(map(printable, found.operator_names[:10])) + ", …" * len(found.operator_names[10:11])
    size = f"{counted(len(found.part_names), 'part')}, {counted(len(found.operator_names), 'operator')} ({names})"
    convention = f"AIAG MSA, 4th edition: crossed ANOVA, with a spread of {found.sigmas:g}σ."
    for row in found.anova:
        if row.source == "interaction" and row.p is not None:
            fate = "pooled with repeatability, as p ≥" if found.pooled else "kept, as p <"
            convention += f" The interaction, with p = {figure(row.p, 2)}, is {fate} {found.pool:g}."
    rows = [
        (row.source, str(row.dof), figure(row.ss, 5), figure(row.ms, 5), figure(row.f, 4), figure(row.p, 2))
        for row in found.anova
    ]
    anova = Table("Analysis of variance", ("source", "ν", "SS", "MS", "F", "p"), rows)
    return Findings(
        kind="Gauge R&R study",
        parts=found.parts,
        answer=f"GRR {', '.join(shares)}" if shares else "no scatter shows",
        verdict=found.verdict,
        grounds=_REASONS[found.reason] if found.reason else f"the gauge takes {_BANDS[found.verdict]} of {of_what}",
        lines=[f"{size}, {found.trials} trials", _setting(found)],
        tables=[_variation(found), anova] if found.u else [],
        notes={"Convention": [convention]},
        closing=_closing(found),
    )


def _variation(found: Crossed) -> Table:
    total, rows = found.variances.total, []
    for name, variance in (components(found) | {"total": total}).items():
        shares = [100 * variance / total, 100 * math.sqrt(variance / total)]
        if found.percent_tolerance is not None:
            shares.append(found.percent_tolerance * math.sqrt(variance / found.variances.grr))
        label = f"  {name}" if name.startswith("re") else name
        rows.append((label, spread_text(math.sqrt(variance), found.unit), *(f"{share:.1f}" for share in shares)))
    headings = ("source", "σ", "% variance", "% variation", "% tolerance")
    return Table("Variation", headings[: len(rows[0])], rows)


def _setting(found: Type1 | Crossed) -> str:
    step = f", step {amount(found, found.resolution, 6)}" if found.resolution else ""
    return f"tolerance {limits_text(found.parts)}{step}"


def _closing(found: Type1 | Crossed) -> list[str]:
    term = term_of(found)
    return ["To carry this gauge's scatter into the verdict on a part, add:", f'--term "{term}"'] if term else []
