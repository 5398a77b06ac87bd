"""The checks' findings in words."""

from collections.abc import Sequence

from daq.metrology.checks.alarm import Alarm
from daq.metrology.checks.stability import Stability
from daq.metrology.checks.verdict import Test
from daq.metrology.checks.wander import Floor
from daq.metrology.inputs.units import normalise_unit
from daq.metrology.result.rounding import spread_text
from daq.text.remarks import say

_LISTED = 5


def signed(size: float, unit: str) -> str:
    """A change with its sign and unit, such as `+21.4 µV`."""
    return ("-" if size < 0 else "+") + spread_text(abs(size), normalise_unit(unit))


def describe_alarm(alarm: Alarm, unit: str = "") -> str:
    """The alarm as a sentence, without the full stop."""
    size = signed(alarm.size, unit)
    if alarm.share_of_limit is not None:
        size += f" ({float(f'{100 * alarm.share_of_limit:.2g}'):g} % of the error limit)"
    if alarm.kind == "drift":
        until = "on" if alarm.detected_at is None else f"to {alarm.detected_at}"
        return f"The mean drifted by {size} from reading {alarm.seq} {until}"
    subject = "mean shifted" if alarm.kind == "shift" else "standard deviation changed"
    return f"The {subject} by {size} near reading {alarm.seq}"


def describe_wander(floor: Floor | None, folded: Sequence[Alarm], unit: str = "") -> str:
    """The one statement that stands for all slow wander, without the full stop; empty if there is none to make."""
    unit = normalise_unit(unit)
    if floor is None:
        return f"The value wanders by about {_rough(folded[-1].wander or 0.0, unit)}" if folded else ""
    span = "one reading" if floor.readings == 1 else f"{floor.readings:,} readings"
    if floor.seconds:
        span += f" ({float(f'{floor.seconds:.2g}'):g} s)"
    return f"Averaging stops helping after {span}; the floor is {_rough(floor.deviation, unit)}"


def _rough(value: float, unit: str) -> str:
    return spread_text(value, unit, digits=2)


def findings_of(stability: Stability, unit: str = "", *, every: bool = False) -> list[str]:
    """Why the series is not stable, as sentences without the full stop. Of many alarms, the largest are told."""
    largest = sorted(stability.alarms, key=lambda alarm: abs(alarm.size))[0 if every else -_LISTED :]
    found = [describe_alarm(alarm, unit) for alarm in stability.alarms if alarm in largest]
    told = [alarm.size for alarm in stability.alarms if alarm.kind != "spread"]
    if trends := [stability.tests[key] for key in ("slope", "step") if key in stability.failed]:
        test = min(trends, key=lambda test: (test.p_value, -abs(test.statistic or 0.0)))
        if test.name == "step" and not told:
            found.append(describe_alarm(Alarm(int(test.number("seq")), "shift", test.number("size")), unit))
        # An alarm tells a drift only up to where it was noticed.
        elif test.name == "slope" and abs(test.number("change")) > 1.5 * abs(sum(told)):
            found.insert(0, f"The mean drifted by {signed(test.number('change'), unit)} over the whole series")
    if not found and "settling" in stability.failed:
        test = stability.tests["settling"]
        readings, offset = "The {end} {count} readings".format_map(test.extras), signed(test.number("size"), unit)
        found.append(f"{readings} lie {offset} from the mean of the series' other half")
    if not found and stability.failed:
        found.append("Neighbouring readings are too much alike for a steady value (Abbe's criterion)")
    if rest := len(stability.alarms) - len(largest):
        found.append("There is one smaller change" if rest == 1 else f"There are {rest} smaller changes")
    return found


def note_of(test: Test) -> str:
    return say(test.remark) if test.remark else ""


def _dof(dof: float) -> str:
    return "∞" if dof > 1e8 else f"{round(dof, 1 if dof < 1000 else 0):.12g}"


def figures_of(test: Test) -> str:
    """The statistic, degrees of freedom, critical value and p-value as a phrase."""
    parts = []
    if test.statistic is not None:
        form = ".0f" if 1e3 <= abs(test.statistic) < 1e9 else ".4g"
        parts.append(f"{test.extras.get('symbol', 'statistic')} = {test.statistic:{form}}")
    if test.dof is not None:
        dofs = test.dof if isinstance(test.dof, tuple) else (test.dof,)
        parts.append("ν = " + " and ".join(map(_dof, dofs)))
    lower = test.extras.get("critical_lower")
    if test.critical is not None:
        parts.append("critical " + ("" if lower is None else f"{lower:.4g} and ") + f"{test.critical:.4g}")
    if test.p_value is not None:
        parts.append("p < 0.0001" if test.p_value < 1e-4 else f"p = {test.p_value:.2g}")
    return ", ".join(parts)
