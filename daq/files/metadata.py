"""Everything about a series but its readings, as an export carries it."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass

from pydantic import TypeAdapter

from daq.common.errors import InputError
from daq.metrology.inputs.options import DEFAULTS, Options
from daq.options.keywords import make_options
from daq.store.options import options_of
from daq.store.records import Event, Header, check_tags, check_text
from daq.store.series import StoredSeries
from daq.store.store import STATES

FORMAT = 1


@dataclass(frozen=True, kw_only=True)
class Metadata:
    benchdaq_export: int = FORMAT
    name: str
    uuid: str
    state: str
    n_total: int
    header: Header
    resolutions: list[tuple[float | None, float]]
    tags: dict[str, str]
    events: list[Event]

    @classmethod
    def of(cls, series: StoredSeries) -> Metadata:
        return cls(
            name=series.name,
            uuid=series.uuid,
            state=series.state,
            n_total=series.n_total,
            header=series.header,
            resolutions=series.resolutions,
            tags=series.tags,
            events=series.events(),
        )

    def to_json(self) -> str:
        # ASCII survives any re-saving; `_x` would start an escape in a workbook.
        return json.dumps(asdict(self), separators=(",", ":")).replace("_x", "_\\u0078")

    @classmethod
    def from_json(cls, text: str) -> Metadata:
        """Checked by use, so that nothing is stored that a later analysis could not read."""
        try:
            document = json.loads(text)
            if document["benchdaq_export"] > FORMAT:
                raise InputError("this export is from a newer benchdaq. Upgrade benchdaq to read it.")
            found = TypeAdapter(cls).validate_python(document)
            found.check()
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(
                "the metadata of this export is damaged. Export it again, or delete the metadata column."
            ) from error
        return found

    def check(self) -> None:
        from daq.metrology.checks.monitor import Alarm

        check_text(self.name, "series name")
        check_tags(self.tags)
        STATES.index(self.state)
        make_options(self.header.options).check(self.header.unit, self.header.accuracy)
        options_of(self, DEFAULTS, self.events)
        for event in self.events:
            if max(abs(event.time_ns), abs(event.seq or 0)) >= 2**63:
                raise ValueError(event)
            if event.kind == "alarm" and event.data:
                Alarm(**event.data)

    def options_with(self, given: Options) -> Options:
        """The series' own options overridden by those given, without its corrections."""
        return options_of(self, given, [])

    def withdrawn(self) -> list[int]:
        return [event.seq or 0 for event in self.events if event.kind == "withdrawn"]
