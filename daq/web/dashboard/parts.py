"""What a card shows of a series of parts: the last one's verdict, the counts and the control chart."""

from daq.analysis.inspection.capability import capability_of
from daq.analysis.inspection.gathering import Gathered
from daq.analysis.inspection.tally import Tally, tally_of
from daq.analysis.stored import Series
from daq.metrology.inputs.units import unit_symbol
from daq.metrology.inspection.options import CapabilityOptions
from daq.metrology.plain import plain
from daq.text.inspection.capability import RULES, answer
from daq.text.inspection.tally import NO_NUMBER, counts_line, limits_line, remark

_SHOWN = 60
_FEWEST_FOR_LIMITS = 10


def describe_parts(series: Series) -> dict[str, object]:
    tally = tally_of(series)
    part = tally.recent[-1] if tally.recent and not tally.waiting else None
    return {
        "number": part and part.number,
        "unit": unit_symbol(tally.unit),
        "verdict": part and part.verdict,
        "line": ": ".join(filter(None, (f"Part {part.name}", remark(tally, part)))) if part else tally.waiting,
        "counts": counts_line(tally),
        "limits": limits_line(tally),
        "chart": _chart(tally, series.n),
    }


def _chart(tally: Tally, n: int) -> dict[str, object]:
    """The last parts. Limits from very few would raise alarms that mean nothing."""
    sides = [side for side in plain((tally.conformity.lower, tally.conformity.upper)) if side is not None]
    values = [part.value for part in tally.recent if part.verdict != NO_NUMBER]
    if sum(tally.counts.values()) - tally.counts[NO_NUMBER] < _FEWEST_FOR_LIMITS:
        note = f"Control limits follow from part {_FEWEST_FOR_LIMITS}."
        return {"last": n, "values": values, "marks": [], "tolerance": sides, "control": [], "note": note}
    found = capability_of(Gathered([tally.sample]), CapabilityOptions())
    chart = found.chart
    latest = [RULES[signal.rule] for signal in chart.signals if signal.index == found.n - 1]
    return {
        "last": n,
        "values": chart.points[-_SHOWN:].tolist(),
        "marks": chart.marks[-_SHOWN:].tolist(),
        "tolerance": sides,
        "control": [chart.lower, chart.centre, chart.upper],
        "note": f"So far: {answer(found)}." + "".join(f" Signal: {words}." for words in latest),
    }
