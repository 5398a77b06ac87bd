"""Works out a series' digest again from its readings, as is due after a withdrawal."""

from collections.abc import Iterable
from dataclasses import asdict

from daq.common.batch import Batch
from daq.common.errors import input_errors
from daq.common.json import JsonObject
from daq.metrology.checks.alarm import Alarm
from daq.metrology.inputs.sample import Resolutions
from daq.metrology.series.streaming import StreamingAnalyzer
from daq.options.keywords import make_options
from daq.store.records import Event, Header
from daq.store.withdrawals import Spans, inclusive
from daq.text.checks import describe_alarm, describe_wander


def analyzer_of(header: Header, name: str, resolutions: Resolutions, batches: Iterable[Batch]) -> StreamingAnalyzer:
    """A running analysis that has seen these readings."""
    with input_errors():
        analyzer = StreamingAnalyzer(
            make_options(header.options),
            unit=header.unit,
            name=name,
            table=header.accuracy,
            resolutions=resolutions,
            paced=header.paced,
        )
        for batch in map(Batch.observed, batches):
            analyzer.update(batch.value, batch.range, batch.seq, time_ns=batch.time_ns)
    return analyzer


def alarm_events(alarm: Alarm, analyzer: StreamingAnalyzer, unit: str, time_ns: int) -> list[Event]:
    """Every alarm is stored. The first that the wander explains also brings the one statement of that wander."""
    message = describe_alarm(alarm, unit) + ", within the wander" * bool(alarm.wander)
    events = [Event(time_ns, alarm.seq, "alarm", message, asdict(alarm))]
    if alarm.wander and alarm.detected_at == next(one for one in analyzer.alarms if one.wander).detected_at:
        floor = analyzer.digest().floor
        statement = f"{describe_wander(floor, [alarm], unit)}. Changes within this wander are stored, not announced."
        events.append(Event(time_ns, alarm.seq, "wander", statement, floor.to_dict() if floor else None))
    return events


def digest_without(analyzer: StreamingAnalyzer, withdrawn: Spans) -> JsonObject:
    """It says what it leaves out, so nobody takes it for current when it is not. Alarm events no longer apply to it."""
    with input_errors():
        alarms = [asdict(alarm) for alarm in analyzer.alarms]
        return {**analyzer.digest().to_dict(), "without": inclusive(withdrawn), "alarms": alarms}
