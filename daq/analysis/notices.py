"""What every result of a series says of it, whether it is full, running or live."""

from daq.store.records import SIMULATED


def standing_notices(simulated: bool, n_withdrawn: int) -> list[tuple[str, str]]:
    withdrawn = f"Readings that were withdrawn are left out: {n_withdrawn}. `daq show` gives the reasons."
    return [("simulated", SIMULATED)] * simulated + [("withdrawn", withdrawn)] * bool(n_withdrawn)
