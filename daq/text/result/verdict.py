"""A verdict in words."""

from daq.metrology.result.records import Conformity

_REASONS = {
    "overload": "{overloads:,} readings were overloads, which may lie outside. Use a higher range",
    "stop-rule": "the recording has not met its stop rule. Let it finish, or continue it with --resume",
    "shift-or-drift": "the level did not stay within the tolerance, though the mean may. Look at the readings in time",
    "unusable": "too many readings were held or had no number. Measure again, or withdraw them",
    "running": "a running result cannot tell what lay outside or was left out. The full analysis can",
    "too-narrow": "the Monte Carlo interval reaches across a limit. Use --method monte-carlo",
    "undefined": "the formula has no value for some values that its inputs may have",
    "no-reference": "there is no reference value",
    "reference-accuracy": "the reference's accuracy at this value is unknown",
    "reference-readings": "the reference meter's readings are unfinished, overloaded or unusable",
    "reference-function": "the reference meter measured another function",
    "reference-time": "the reference meter was not read at the same time",
    "reference-level": "the reference meter did not read about the planned value. Check the source and the leads",
    "other-range": "the meter was not on the range that was to be tested. Set it with the RANGE key",
    "coarse": "the uncertainty is larger than the limit. Use a better reference, or more readings",
    "no-result": "there is no result",
}


def reason_text(conformity: Conformity) -> str:
    """Why the verdict is not that of the result alone; empty if it is."""
    if conformity.reason == "overload" and conformity.verdict == "fail":
        return "the meter was overloaded on a range that holds the whole tolerance"
    text = _REASONS.get(conformity.reason or "", "").format(overloads=conformity.overloads)
    return text.replace("1 readings were overloads", "1 reading was an overload") if conformity.overloads == 1 else text


def outside_text(conformity: Conformity) -> str:
    """Such as `4 of 10 readings lie outside`; empty where that is not known."""
    outside, n = conformity.outside, conformity.readings
    if outside is None or not n:
        return ""
    least = "at least " * (conformity.reason == "overload" and outside < conformity.overloads)
    return f"{least}{outside:,} of {n:,} reading{'s' * (n != 1)} {'lies' if outside == 1 else 'lie'} outside"


def grounds(conformity: Conformity) -> str:
    """What must stand beside a verdict wherever there is room for no more."""
    passed = f"{conformity.passed:,} pass" if conformity.passed is not None else ""
    return "; ".join(filter(None, (outside_text(conformity), passed, reason_text(conformity))))
