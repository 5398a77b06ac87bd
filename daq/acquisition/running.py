"""The running analysis of a series that is being recorded."""

from collections import deque
from dataclasses import replace

from daq.analysis.notices import standing_notices
from daq.analysis.results import Result, worded
from daq.common.batch import Batch
from daq.common.errors import input_errors
from daq.common.json import JsonObject
from daq.metrology.checks.alarm import Alarm
from daq.metrology.inputs.sample import Resolutions
from daq.metrology.remarks import remark
from daq.store.readings import Selection
from daq.store.records import Event, Header, is_simulated
from daq.store.recount import alarm_events, analyzer_of, digest_without
from daq.store.withdrawals import count
from daq.store.writer import Writer

_RECENT = 200


class Running:
    """Starts from the readings that are stored. A withdrawal takes a new one, as no reading can be taken out again."""

    def __init__(
        self, writer: Writer, header: Header, resolutions: Resolutions, stored: Selection | None, *, anew: bool = False
    ) -> None:
        self._simulated = is_simulated(header, writer.tags)
        self._analyzer = analyzer_of(header, writer.name, resolutions, stored.chunks() if stored else ())
        self.withdrawn = list(stored.withdrawn) if stored else []
        self._has_own_alarms = anew or bool(self.withdrawn)
        last = replace(stored, start=max(stored.stop - _RECENT, 0)).values().tolist() if stored else ()
        self.recent: deque[float] = deque(last, _RECENT)

    def take(self, batch: Batch) -> list[Alarm]:
        """The alarms raised so far. Some may wait for `catch_up`."""
        used = batch.observed()
        self.recent.extend(used.value[-_RECENT:].tolist())
        with input_errors():
            return self._analyzer.update(used.value, used.range, used.seq, time_ns=used.time_ns, defer=True)

    def catch_up(self) -> list[Alarm]:
        return self._analyzer.update([])

    def events_of(self, alarm: Alarm, unit: str, time_ns: int) -> list[Event]:
        return alarm_events(alarm, self._analyzer, unit, time_ns)

    def digest(self) -> JsonObject:
        if self._has_own_alarms:
            return digest_without(self._analyzer, self.withdrawn)
        return self._analyzer.digest().to_dict()

    def result(self, n_total: int) -> Result:
        n_withdrawn = count(self.withdrawn)
        with input_errors():
            found = self._analyzer.result(n_total - n_withdrawn)
        told = [remark(code, told=words) for code, words in standing_notices(self._simulated, n_withdrawn, n_total)]
        rest = [caution for caution in found.cautions if all(caution.code != each.code for each in told)]
        return worded(replace(found, n_total=n_total, cautions=(*told, *rest)))
