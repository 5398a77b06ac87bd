"""A comparison in words, as plain lines for every front end."""

from collections import defaultdict

from daq.metrology.checks.stability import Allan
from daq.metrology.checks.verdict import Test
from daq.metrology.comparison.outcome import Homogeneity, Offset
from daq.metrology.inputs.units import unit_symbol
from daq.metrology.result.records import Evaluation
from daq.metrology.result.rounding import spread_text
from daq.text.checks import figures_of, findings_of, note_of
from daq.text.remarks import warnings_of
from daq.text.result.verdict import grounds
from daq.text.result.wording import coverage, percent, tolerance_text

_RULES = {"pooled": "pooled readings", "weighted": "weighted mean", "random-effects": "random effects, Mandel–Paule"}
_MEANS = {True: "agree", False: "DIFFER", None: "are not testable"}
_PRECISION = {True: "is equal", False: "DIFFERS", None: "is not testable"}
_TOLD_BY_PARTS = ("unstable", "correlated", "not-normal")
_HEADLINE_COLUMNS = 80
_LISTED = 5


def headline(comparison: Homogeneity) -> str:
    """The verdict, with the combined result where the line has room for it."""
    means, precision = comparison.means_agree, comparison.variances_agree
    verdict = f"The means {_MEANS[means]}"
    if means and (comparison.verdict == "undecided" or not comparison.combined):
        lead = "The precision DIFFERS, and" if precision is False else "Undecided: the means agree, but"
        return f"{lead} {'the' if comparison.whole else 'a'} series is NOT stable"
    if comparison.basis == "stated":
        verdict = f"The results {_MEANS[means]}"
    if means and precision is not None:
        verdict = "Means and precision agree" if precision else f"{verdict}, the precision DIFFERS"
    if not comparison.combined:
        return f"{verdict}: the series are not combined"
    if means is None and comparison.combined.rule == "pooled":
        verdict = "The readings are all equal"
    how = "; with random effects" if comparison.combined.rule == "random-effects" else ""
    line = f"{verdict}{how}: {comparison.combined.text}"
    return line if len(line) <= _HEADLINE_COLUMNS else verdict


def comparison_lines(comparison: Homogeneity) -> list[str]:
    """The verdicts in plain words, the combined result or the offsets, and the trend of a split series."""
    subject = "results" if comparison.basis == "stated" else "means"
    lines = [f"The {subject} {_MEANS[comparison.means_agree]} ({_grounds(comparison, 'means')})."]
    if comparison.basis != "stated":
        lines.append(f"The precision {_PRECISION[comparison.variances_agree]} ({_grounds(comparison, 'variances')}).")
    if combined := comparison.combined:
        lines.append(f"Combined ({_RULES[combined.rule]}): {combined.text}, {coverage(combined.statement)}.")
        if combined.type_a.plain_u and combined.type_a.u:
            wide, plain = (spread_text(u, comparison.unit) for u in (combined.type_a.u, combined.type_a.plain_u))
            lines.append(f"Its type A is {wide}, and not the plain {plain}, as the readings are correlated.")
        if combined.tau is not None:
            lines.append(f"Standard deviation between the series: {spread_text(combined.tau, comparison.unit)}.")
        if conformity := combined.conformity:
            tolerance = tolerance_text(comparison.series[0], conformity)
            verdict = f"{conformity.verdict.upper()} against {tolerance}"
            lines.append(f"Conformity: {'; '.join(filter(None, (verdict, grounds(conformity))))}.")
    if not comparison.means_agree or len(comparison.offsets) == 2:
        lines += [_offset(comparison, offset) for offset in (*comparison.offsets[1:], comparison.farthest) if offset]
    return lines + (_trend(comparison.whole) if comparison.whole else [])


def series_lines(comparison: Homogeneity) -> list[str]:
    lines = []
    for offset, result in zip(comparison.offsets, comparison.series, strict=True):
        parts = [result.result.text if result.result else "no result", f"n = {result.n}"]
        if result.stated and result.result:
            parts[1] = f"from the stated u = {spread_text(result.result.u, result.unit)}"
        if result.std is not None:
            parts.append(f"s = {spread_text(result.std, result.unit)}")
        if result.stability.stable is False and not comparison.whole:
            parts.append("NOT stable")
        if result.conformity:
            remarkable = result.conformity.outside or result.conformity.reason
            parts.append(result.conformity.verdict.upper() + f" ({grounds(result.conformity)})" * bool(remarkable))
        lines.append(f"{offset.name}: {', '.join(parts)}")
    return lines


def deciding_tests(comparison: Homogeneity) -> list[Test]:
    """The tests of the verdict. The textbook's stand only in the working, as they may seem to contradict it."""
    return [comparison.tests[key] for key in comparison.decided_by.values() if key]


def outcome_line(test: Test) -> str:
    if test.passed is None:
        return f"{test.name}: not testable ({note_of(test)})"
    line = f"{test.name}: {'passed' if test.passed else 'failed'} ({figures_of(test)})"
    return f"{line}; {note_of(test)}" if note_of(test) else line


def warning_lines(comparison: Homogeneity) -> list[str]:
    """The comparison's own, then each of the series' warnings once, with the series it concerns."""
    concerned = defaultdict(list)
    for offset, result in zip(comparison.offsets, comparison.series, strict=True):
        for caution in warnings_of(result.cautions, result.unit):
            if not (comparison.whole and caution.code == "unstable" and comparison.whole.stability.stable is False):
                concerned[caution.code, caution.message].append(offset.name)
    lines = [caution.message for caution in warnings_of(comparison.cautions, comparison.unit)]
    codes: dict[str, int] = defaultdict(int)
    for (code, message), names in concerned.items():
        codes[code] += 1
        if codes[code] <= _LISTED:
            lines.append(f"{'Every series' if len(names) == len(comparison.series) else _some(names)}: {message}")
        elif codes[code] == _LISTED + 1:
            lines.append(f"More series have the warning '{code}'. --json lists them all.")
    if comparison.whole:  # the parts hold no overloads or gross errors, and none of the caller's notices
        lines += [
            c.message
            for c in warnings_of(comparison.whole.cautions, comparison.whole.unit)
            if c.code not in (*_TOLD_BY_PARTS, *codes)
        ]
    return lines


def _some(names: list[str]) -> str:
    return ", ".join(names[:_LISTED]) + (f" and {len(names) - _LISTED} more" if names[_LISTED:] else "")


def _grounds(comparison: Homogeneity, question: str) -> str:
    key = comparison.decided_by[question]
    if key is None:
        return "too little scatter within the series"
    return f"{comparison.tests[key].name}: {figures_of(comparison.tests[key])}"


def _offset(comparison: Homogeneity, offset: Offset) -> str:
    text = offset.text or spread_text(offset.offset, comparison.unit)
    line = f"Offset of {offset.name} from {offset.reference}: {text}"
    if offset.confidence:
        line += f", p = {percent(offset.confidence)}"
    if offset.e_n is not None and comparison.basis == "stated":
        line += f"; E_n = {offset.e_n:.2f}"
    elif offset.e_n is not None:
        line += f"; E_n = {offset.e_n:.2f}, so the instruments' limits {'' if offset.e_n <= 1 else 'do NOT '}explain it"
    return f"{line}."


def _trend(whole: Evaluation) -> list[str]:
    """Abbe's criterion, the slope and the Allan deviation of the uncut series."""
    stability, unit = whole.stability, whole.unit
    lines = [outcome_line(stability.tests["abbe"])] if stability.tests else []
    finding = "within the wander" if "slope" in stability.excused else "SIGNIFICANT"
    if (slope := stability.tests.get("slope")) and slope.passed is not None:
        lines.append(
            f"Slope per reading: {spread_text(slope.number('slope'), unit)}, "
            f"u = {spread_text(slope.number('u'), unit)}; "
            f"{'not significant' if slope.passed else finding} ({figures_of(slope)})"
        )
    if stability.allan:
        lines.append(_allan(stability.allan, unit))
    return [f"{line}." for line in (*lines, *findings_of(stability, unit_symbol(unit)))]


def _allan(allan: Allan, unit: str) -> str:
    line = f"Allan deviation: {spread_text(allan.deviations[0], unit)} for one reading"
    if (factor := allan.best or allan.factors[-1]) > 1:
        line += f", {spread_text(allan.deviations[allan.factors.index(factor)], unit)} for {factor}"
    return f"{line}; {'longer averages do not help' if allan.best else 'no clear floor in this series'}"
