"""Whether a reference meter is good enough for a point, as far as the two models' tables tell."""

import math

import numpy as np

from daq.metrology.inputs.options import DEFAULTS
from daq.metrology.inputs.table import Table
from daq.metrology.type_b.indications import Group, Setting
from daq.metrology.type_b.tables import table_limits
from daq_drivers.functions import QUANTITIES
from daq_drivers.model import Model

LEAST_RATIO = 2  # of the device's limit to the reference's. Below it the guard band leaves a good device little room


def is_too_coarse(
    reference: Model, device: Model, function: str, size: float | None, value: float, hertz: float | None
) -> bool:
    own = min((each for each in reference.functions[function] if each >= abs(value)), default=None)
    limit = _limit(reference, function, own, value, hertz)
    return LEAST_RATIO * limit > _limit(device, function, size, value, hertz)


def _limit(model: Model, function: str, size: float | None, value: float, hertz: float | None) -> float:
    """At the model's best settings. NaN if its tables do not say."""
    counts, unit = model.options.get("counts"), QUANTITIES[function][1]
    steps: dict[float | None, float] = {}
    if size and isinstance(counts, int):
        steps[size] = 10.0 ** math.ceil(math.log10(size / counts) - 0.01)
    limits = []
    for table in model.accuracy.tables if model.accuracy else ():
        if function in (table.functions or [function]):
            rows = Table.read({"name": model.name, "unit": unit, "rows": table.expanded()})
            setting = Setting(DEFAULTS.but(frequency=hertz), unit, rows, steps)
            groups = [Group(size, np.array([abs(value)]), 1)]
            limits.append(table_limits(rows, groups, setting).mean(groups))
    return min((limit for limit in limits if not math.isnan(limit)), default=math.nan)
