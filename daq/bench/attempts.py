"""A point is measured in one go, with its reference. A resumed run sets aside an attempt that settled nothing."""

from collections.abc import Callable, Mapping, Sequence

from daq.acquisition.plan import Plan
from daq.analysis.stored import Series
from daq.bench.actions import Take
from daq.bench.entries import is_point
from daq.bench.names import is_finished
from daq.store.records import LONGEST_NAME


def spoilt(takes: Sequence[Take], earlier: Mapping[str, Series], plan: Callable[[Take], Plan]) -> dict[str, Series]:
    """The series to be recorded anew, by their names in the file. A point that failed is a finding, and stays."""
    again = [
        take
        for take in takes
        if is_point(take.entry) and not ((one := earlier.get(take.name)) and _settles(one, plan(take)))
    ]
    return {name: earlier[name] for take in again for name in (take.name, take.reference or "") if name in earlier}


def set_aside(series: Series) -> str:
    """Takes it out of its run and frees its name. Returns what the next attempt must say of it."""
    ending = f".set-aside-{series.id}"
    series = series.rename(series.name[: LONGEST_NAME - len(ending)] + ending)
    series.tag({"run": None, "set-aside-from": series.tags.get("run")})
    return f"This was measured again, and the attempt that gave no verdict is kept as '{series.name}'."


def _settles(series: Series, plan: Plan) -> bool:
    if not is_finished(series, plan):
        return False
    result = series.analyze()
    return result.conformity.verdict != "undecided" if result.conformity else result.calibration is not None
