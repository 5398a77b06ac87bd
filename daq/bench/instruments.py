"""From a bench's entry to what a recording needs: a connection, a plan and a target."""

import threading
from collections.abc import Mapping

from daq.acquisition.connection import Connection
from daq.acquisition.simulated import twin_named
from daq.acquisition.target import Target
from daq.analysis.stored import Store
from daq.bench import certificates
from daq.bench.entries import is_point, options_of, overdue, plan_of, request_of
from daq.bench.file import Bench
from daq.bench.mistakes import at, refer
from daq.bench.points import planned_tags, refuse_unfit
from daq.bench.schema import Entry
from daq.bench.twins import is_simulated, twin_of
from daq.store.records import SIMULATED
from daq_sim import Twin

__all__ = ["open_instrument", "plan_of", "resource_of", "target_of"]

_plugging = threading.Lock()


def resource_of(bench: Bench, name: str, sim: bool = False) -> str | Twin:
    """The instrument's address, or a new twin of it. Channels that share an address share a twin."""
    entry = bench.instruments[refer(str(bench.path), name, bench.instruments, "instrument")]
    if not (sim or is_simulated(entry.address)):
        return entry.address
    with at(f"{bench.path}: instruments.{name}"):
        twin, address = twin_of(entry, name), entry.address.strip()
        if address not in bench.mainframes:
            return twin
        with _plugging:
            mainframe = bench.mainframes[address] = bench.mainframes[address] or twin_named(twin.model, {})
            return mainframe.plug(twin)


def open_instrument(bench: Bench, name: str, sim: bool = False) -> Connection:
    """Open, identify and configure one instrument of the bench, or its twin."""
    meter = Connection(resource_of(bench, name, sim), request_of(bench.instruments[name]))
    meter.open()
    return meter


def target_of(
    entry: Entry,
    store: Store,
    name: str | None = None,
    *,
    instrument: str,
    sim: bool = False,
    tags: Mapping[str, object] | None = None,
    resume: bool = False,
    numbered: bool = False,
) -> Target:
    """Where the entry's series goes, with its analysis options, its certificate and its tags."""
    refuse_unfit(entry, instrument, sim)
    marks = {"instrument": instrument} | certificates.tags_of(entry)
    warnings = certificates.warnings_of(entry)
    if is_point(entry) and "run" in (tags or {}):
        marks |= planned_tags(entry)
    if late := overdue(entry):
        warnings.append(late)
        marks["calibration"] = "overdue"
    if sim or is_simulated(entry.address):
        warnings.append(SIMULATED)
        marks["simulated"] = "yes"
    written = {key: str(value).lower() if isinstance(value, bool) else value for key, value in entry.tags.items()}
    every = {**written, **(tags or {}), **marks}
    return Target(store, name, every, options_of(entry), resume=resume, numbered=numbered, warnings=warnings)
