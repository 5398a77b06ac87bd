"""What the bench file says of each instrument, as the service needs it."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from daq.acquisition.connection import Connection
from daq.acquisition.plan import Plan
from daq.acquisition.target import Target
from daq.analysis.stored import Store
from daq.bench.derived import Case
from daq.bench.file import Bench
from daq.bench.instruments import open_instrument, plan_of, target_of
from daq.bench.schema import Entry
from daq.bench.twins import is_simulated

DEMO_BENCH = Path(__file__).with_name("demo.toml")


@dataclass(frozen=True)
class Setup:
    """One instrument of a bench; with `sim`, its twin."""

    bench: Bench
    name: str
    sim: bool

    @property
    def entry(self) -> Entry:
        return self.bench.instruments[self.name]

    @property
    def plan(self) -> Plan:
        return plan_of(self.entry)

    @property
    def is_simulated(self) -> bool:
        return self.sim or is_simulated(self.entry.address)

    def open(self) -> Connection:
        """A twin keeps the real instrument's pace unless told otherwise. Left running, it would fill the disk."""
        entry = self.entry
        if self.is_simulated and "realtime" not in entry.address:
            entry = entry.model_copy(update={"sim": {"realtime": True} | entry.sim})
        return open_instrument(replace(self.bench, instruments={self.name: entry}), self.name, self.sim)

    def target(self, store: Store, name: str | None, tags: Mapping[str, str]) -> Target:
        """A series with no name is named after the instrument and the time."""
        dated = f"{self.name[:100]}-{time.strftime('%Y%m%d-%H%M%S')}"
        return target_of(
            self.entry, store, name or dated, instrument=self.name, sim=self.sim, tags=tags, numbered=name is None
        )


def live_cases(bench: Bench) -> list[Case]:
    """The derived quantities that need no steps: each comes once, and takes one series of each of its instruments."""
    tables = [case.table for case in bench.derived]
    return [
        case
        for case in bench.derived
        if tables.count(case.table) == 1
        and len({take.instrument for take in case.takes}) == len(case.takes)
        and all(take.entry.function == bench.instruments[take.instrument].function for take in case.takes)
    ]


def setups_of(bench: Bench, sim: bool) -> list[Setup]:
    return [Setup(bench, name, sim) for name in bench.instruments]
