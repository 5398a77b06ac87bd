"""A run's name, its series' names, and what the store already holds of them."""

import time
from dataclasses import replace
from datetime import datetime
from itertools import count

from daq.acquisition.plan import Plan
from daq.analysis.stored import Series, Store
from daq.bench.actions import Take
from daq.bench.entries import options_of
from daq.bench.file import Bench
from daq.bench.twins import is_simulated
from daq.common.errors import InputError
from daq.options.keywords import make_options
from daq.store.records import check_text


def series_name(run: str, take: Take) -> str:
    return f"{run}-{take.name}"


def name_run(bench: Bench, store: Store, name: str | None, sim: bool) -> str:
    """The name of a new run: `name` if its series are free, or else one made of the file's name and the time."""
    if name is None:
        stem = "".join(filter(str.isprintable, bench.path.stem))[:60]
        stem += f"{'-sim' * sim}-{time.strftime('%Y%m%d-%H%M%S')}"
        names = (stem if number == 1 else f"{stem}.{number}" for number in count(1))
        return next(free for free in names if not _stored(bench, store, free))
    for series in _stored(bench, store, name).values():
        raise InputError(f"The store already has '{series.name}'. Choose another --name, or continue with --resume.")
    return name


def earlier_series(bench: Bench, store: Store, run: str, sim: bool) -> dict[str, Series]:
    """The series of the run to be resumed, by their names in the file. Refuses one that cannot be of this run."""
    found = _stored(bench, store, run)
    if not found:
        raise InputError(f"The store has no series of a run '{run}'. See `daq list`, or leave out --resume.")
    for take in bench.takes:
        if series := found.get(take.name):
            _check_run(series, take, run, sim)
    return found


def is_short(series: Series, plan: Plan) -> bool:
    """Whether typed input ended before the count, which alone was to end the series."""
    return not (plan.duration or plan.until_u) and series.n_total < (plan.count or 0)


def is_finished(series: Series, plan: Plan) -> bool:
    """Whether it met its stop rule. One whose time ran out during a gap has yet to."""
    if series.state != "complete" or not plan.ends or is_short(series, plan):
        return False
    return not any(event.kind == "gap" and event.seq == series.n_total for event in series.events())


def rest_of(plan: Plan, series: Series | None) -> Plan:
    """The plan less the time that the series spans already."""
    if not (plan.duration and series and series.started and series.ended):
        return plan
    span = datetime.fromisoformat(series.ended) - datetime.fromisoformat(series.started)
    return replace(plan, duration=max(plan.duration - span.total_seconds(), min(plan.duration, plan.interval or 1.0)))


def _stored(bench: Bench, store: Store, run: str) -> dict[str, Series]:
    check_text(run, "run name")
    names = {check_text(series_name(run, take), "series name"): take.name for take in bench.takes}
    return {names[series.name]: series for series in store.find(run) if series.name in names}


def _check_run(series: Series, take: Take, run: str, sim: bool) -> None:
    if series.tags.get("run") != run:
        raise InputError(f"'{series.name}' is not of the run '{run}'. Choose another --name.")
    if series.state == "recording":
        raise InputError(f"'{series.name}' is still being recorded. Stop that run first.")
    if ("simulated" in series.tags) != (sim or is_simulated(take.entry.address)):
        raise InputError(f"'{series.name}' cannot mix simulated and real readings. Resume it as it was started.")


def check_options(series: Series, take: Take) -> None:
    """Refuses a series that the file no longer fits."""
    before = make_options(series.header.options).to_dict()
    now = options_of(take.entry).but(unit=take.entry.unit).in_unit(series.unit).to_dict()
    for key in now.keys() - {"range"}:
        if before.get(key) != now[key]:
            raise InputError(
                f"'{series.name}' cannot be resumed: its {key} was {before.get(key)} and is now {now[key]}. "
                "Use the file as it was, or start a new run."
            )
