"""The twins that stand in for a bench's instruments, and the shortened plans that they run to."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from zlib import crc32

from daq.acquisition.plan import Plan
from daq.acquisition.simulated import twin_named
from daq.bench.mistakes import at
from daq.bench.schema import Entry, Raw
from daq.common.errors import InputError
from daq_sim import SimError, Twin
from daq_sim.options import parse_spec

USUAL_COUNT, MOST_READINGS = 500, 5000
LONGEST = 10.0  # seconds: a twin may keep its instrument's pace, or never answer


def is_simulated(address: str) -> bool:
    return address.lower().startswith("sim:")


def twin_of(entry: Entry, name: str) -> Twin:
    """A new twin with the entry's `sim` options. Its seed comes from `name`, so that twins do not share their noise."""
    model, options = parse_spec(entry.address[4:]) if is_simulated(entry.address) else (_model(entry), {})
    given = {key: value for key, value in entry.sim.items() if key != "follow"}
    model = str(given.pop("model", model))
    if not model:
        raise InputError('No twin is known for this instrument. Give its model, or a twin\'s as sim.model = "...".')
    faults = given.get("fault", [])
    if "fault" in given:
        given["fault"] = [str(fault) for fault in (faults if isinstance(faults, list) else [faults])]
    defaults: Raw = {"seed": crc32(name.encode()), **panel_of(entry)}
    return twin_named(model, defaults | options | given)


def panel_of(entry: Entry) -> Raw:
    """What a person would set on the instrument itself to suit the entry."""
    panel = {
        "push": entry.push or entry.address == "-" or None,
        "channel": entry.channel,
        "unit": entry.unit if entry.unit in ("mm", "inch") else None,
        "function": entry.function and entry.function.lower(),
    }
    return {key: value for key, value in panel.items() if value is not None}


def adjust(twin: Twin, before: Entry, after: Entry) -> None:
    """Give a twin the options of the next step."""
    old, new = (panel_of(entry) | entry.sim for entry in (before, after))
    if changes := {key: value for key, value in new.items() if old.get(key) != value}:
        twin.set(**changes)


def wire(twin: Twin, entry: Entry, sources: Mapping[str, Twin]) -> None:
    """A meter's twin measures the source that `follow` names; or every source, unless it has a value of its own."""
    own = entry.sim.keys() | (parse_spec(entry.address[4:])[1] if is_simulated(entry.address) else {}).keys()
    for name, source in sources.items():
        if entry.sim.get("follow", None if own & {"value", "replay"} else name) == name:
            with suppress(SimError):  # a gauge has nothing to follow
                twin.follow(source)


def shortened(plan: Plan) -> Plan:
    """The plan without its waits: the readings that it would have given, at once."""
    count = plan.count or (MOST_READINGS if plan.until_u else USUAL_COUNT)
    if plan.duration and plan.interval:
        count = min(plan.count or MOST_READINGS, math.ceil(plan.duration / plan.interval * (1 - 1e-9)))
    return replace(plan, count=min(count, MOST_READINGS), duration=LONGEST, interval=None)


def check_twin(entry: Entry, key: str) -> None:
    """Mistakes in `sim` are mistakes in the file, with or without --sim."""
    if entry.sim:
        with at(f"{key}.sim"):
            twin_of(entry, "")


def check_changes(base: Entry, changes: Mapping[str, object], key: str) -> None:
    """Check a step's `sim`."""
    if changes:
        with at(f"{key}.sim"):
            twin_of(base, "").set(**changes)


def _model(entry: Entry) -> str:
    if entry.address == "-":  # a gauge that prints its lines stands in for the typist
        return "generic-line" if entry.unit in (None, "mm", "inch") else ""
    return (entry.model or "").strip()
