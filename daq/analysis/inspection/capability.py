"""The public `capability`."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Unpack

import numpy as np

from daq.analysis.inspection.gathering import Gathered, Source, gather, joined
from daq.common.errors import InputError, input_errors
from daq.common.times import Instant
from daq.files.options import FileKeywords, split_options
from daq.metrology.inspection.capability import Indices, assess
from daq.metrology.inspection.options import CapabilityOptions
from daq.options.keywords import make
from daq.text.inspection.capability import answer, findings
from daq.text.inspection.layout import as_text, is_simulated
from daq.text.remarks import Caution, warnings_of


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Capability(Indices):
    """A process's control charts and its indices."""

    simulated: bool
    warnings: tuple[Caution, ...]

    def __str__(self) -> str:
        return as_text(findings(self))

    def __repr__(self) -> str:
        return f"<Capability of {self.n} parts: {answer(self)}>"


def capability(
    *sources: Source,
    min_cpk: float | None = None,
    subgroup: int = 1,
    spread: str | None = None,
    rules: str | Sequence[int] | None = None,
    baseline: int | None = None,
    dof: str | None = None,
    unit: str | None = None,
    since: Instant | None = None,
    until: Instant | None = None,
    **options: Unpack[FileKeywords],
) -> Capability:
    """Chart numbers, a file or stored series as parts. The keywords are named after the flags of `daq capability`."""
    wanted = {"min_cpk": min_cpk, "subgroup": subgroup, "spread": spread, "rules": rules, "baseline": baseline}
    asked = make(CapabilityOptions, wanted | {"dof": dof})
    return capability_of(gather(sources, *split_options({**options, "unit": unit}), since, until), asked)


def capability_of(found: Gathered, asked: CapabilityOptions) -> Capability:
    parts = joined(found)
    for sample in found.samples[:-1]:
        if (count := np.size(sample.values)) % asked.subgroup:
            raise InputError(
                f"'{sample.name}' has {count} parts, which are no whole subgroups of {asked.subgroup}. "
                "Check --subgroup."
            )
    with input_errors():
        indices = assess(parts, asked)
    return Capability(
        **{each.name: getattr(indices, each.name) for each in fields(indices)},
        simulated=is_simulated(parts),
        warnings=warnings_of(parts.cautions, parts.unit),
    )
