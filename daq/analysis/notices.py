"""What every result of a series says of it, whether it is full, running or live."""

from daq.store.records import SIMULATED


def standing_notices(simulated: bool, n_withdrawn: int, n_total: int) -> list[tuple[str, str]]:
    notices = [("simulated", SIMULATED)] if simulated else []
    if n_withdrawn:
        notices.append(
            ("withdrawn", f"Withdrawn and left out: {n_withdrawn} of {n_total} readings. The events say why.")
        )
    if n_withdrawn and n_withdrawn == n_total:
        notices.append(("no-readings", "Every reading is withdrawn. `daq withdraw --undo` puts readings back."))
    return notices
