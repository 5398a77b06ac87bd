"""An instrument's error as an offset and a gain. Both are shared by all its readings on a range, and never average."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from daq.metrology.remarks import Cautions
from daq.metrology.type_a.moments import Floats
from daq.metrology.type_b.indications import Group, Setting
from daq.metrology.type_b.records import Term
from daq.metrology.type_b.terms import as_term, instrument_limits, spec_limits


@dataclass(frozen=True)
class Scale:
    """One range of one instrument. `terms` has the standard uncertainties of offset and gain for each type B term."""

    instrument: Hashable
    terms: dict[str, tuple[float, float]]
    limit: float | None  # the instrument's own, at the largest reading
    step: float | None

    @classmethod
    def of(cls, instrument: Hashable, setting: Setting, range_: float | None, largest: float) -> "Scale":
        """A limit is linear in the reading, so its values at the largest reading and at half of that give its parts."""
        range_ = range_ or setting.options.range
        own, *_ = top = _terms(setting, range_, largest)
        middle = _terms(replace(setting, cautions=Cautions()), range_, largest / 2)
        terms = {}
        for high, low in zip(top, middle, strict=True):
            if high:
                gained = min(max(2 * (high.u - low.u), 0.0), high.u) if low else 0.0
                terms[high.name] = high.u - gained, gained / largest if gained else 0.0
        return cls(instrument, terms, own.limit if own else None, setting.resolution(range_))

    def times(self, factor: float) -> "Scale":
        """In another unit."""
        terms = {name: (offset * factor, gain) for name, (offset, gain) in self.terms.items()}
        return Scale(self.instrument, terms, self.limit and self.limit * factor, self.step and self.step * factor)


def shared_errors(sensitivities: Iterable[tuple[Scale, Floats]]) -> list[float]:
    """The u that each term gives an estimate with these sensitivities to each scale's offset and gain.

    A data sheet does not say how the parts of a limit combine, so within one instrument they add with the worst signs.
    """
    totals: defaultdict[tuple[Hashable, str], float] = defaultdict(float)
    for scale, (to_offset, to_gain) in sensitivities:
        for name, (offset, gain) in scale.terms.items():
            totals[scale.instrument, name] += math.fabs(to_offset * offset) + math.fabs(to_gain * gain)
    return list(totals.values())


def _terms(setting: Setting, range_: float | None, magnitude: float) -> list[Term | None]:
    groups = [Group(range_, np.array([magnitude]), 1)]
    limits = instrument_limits(groups, setting)
    extra = (as_term(spec_limits(*term, groups, setting), groups, setting) for term in setting.options.specs()[1])
    return [as_term(limits, groups, setting, setting.options.distribution) if limits else None, *extra]
