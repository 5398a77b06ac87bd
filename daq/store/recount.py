"""Works out a series' digest again from its readings, as is due after a withdrawal."""

from collections.abc import Iterable
from dataclasses import asdict

from daq.common.batch import Batch
from daq.common.errors import input_errors
from daq.common.json import JsonObject
from daq.metrology.inputs.sample import Resolutions
from daq.metrology.series.streaming import StreamingAnalyzer
from daq.options.keywords import make_options
from daq.store.records import Header
from daq.store.withdrawals import Spans, inclusive


def analyzer_of(header: Header, name: str, resolutions: Resolutions, batches: Iterable[Batch]) -> StreamingAnalyzer:
    """A running analysis that has seen these readings."""
    with input_errors():
        analyzer = StreamingAnalyzer(
            make_options(header.options), unit=header.unit, name=name, table=header.accuracy, resolutions=resolutions
        )
        for batch in map(Batch.observed, batches):
            analyzer.update(batch.value, batch.range, batch.seq)
    return analyzer


def digest_without(analyzer: StreamingAnalyzer, withdrawn: Spans) -> JsonObject:
    """It says what it leaves out, so nobody takes it for current when it is not. Alarm events no longer apply to it."""
    with input_errors():
        alarms = [asdict(alarm) for alarm in analyzer.alarms]
        return {**analyzer.digest().to_dict(), "without": inclusive(withdrawn), "alarms": alarms}
