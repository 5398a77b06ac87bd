"""Offsets between series. Their intervals come from the test of the means, and so never contradict it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from daq.metrology.comparison.members import Member
from daq.metrology.comparison.outcome import Offset
from daq.metrology.comparison.verdict import Verdict
from daq.metrology.result.rounding import statement_text


def offsets(members: Sequence[Member], verdict: Verdict) -> tuple[Offset, ...]:
    """Each mean against the first. One instrument's error cancels in the difference."""
    first = Offset(members[0].label, members[0].origin + members[0].judged_summary.mean, 0.0)
    return first, *(_offset(members, 0, index, verdict) for index in range(1, len(members)))


def farthest_apart(members: Sequence[Member], verdict: Verdict, found: Sequence[Offset]) -> Offset | None:
    """Where the means differ and no offset from the first shows it: of the highest against each other, the clearest."""
    if verdict.means.passed is not False or any(_clearness(offset) > 1 for offset in found):
        return None
    means = np.array([offset.offset for offset in found])
    ends = {int(means.argmax()), int(means.argmin())}
    pairs = {(min(end, other), max(end, other)) for end in ends for other in range(len(members)) if other != end}
    return max((_offset(members, *pair, verdict) for pair in sorted(pairs)), key=_clearness)


def _clearness(offset: Offset) -> float:
    return abs(offset.offset) / offset.expanded if offset.expanded else 0.0


def _offset(members: Sequence[Member], first: int, second: int, verdict: Verdict) -> Offset:
    base, member = members[first], members[second]
    mean, difference = member.judged_summary.mean, member.judged_summary.mean - base.judged_summary.mean
    offset = Offset(member.label, member.origin + mean, difference, e_n=_e_n(base, member), reference=base.label)
    if verdict.errors is None:
        return offset
    u, dof, expanded = verdict.errors.interval(first, second, verdict.means_level)
    if not u:
        return offset
    result = members[0].result
    text = statement_text(difference, expanded, result.unit, result.options.digits or 2)
    return replace(offset, u=u, dof=dof, expanded=expanded, text=text, confidence=round(1 - verdict.means_level, 12))


def _e_n(first: Member, second: Member) -> float | None:
    statements = first.result.result, second.result.result
    if first.instrument == second.instrument or not (first.limit and second.limit and statements[0] and statements[1]):
        return None
    reach = math.hypot(statements[0].expanded * first.factor, statements[1].expanded * second.factor)
    return abs(second.judged_summary.mean - first.judged_summary.mean) / reach
