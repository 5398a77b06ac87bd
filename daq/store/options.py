"""What a series brings to its analysis: its options with its corrections, and its instrument."""

from collections.abc import Sequence
from dataclasses import replace

from daq.common.errors import input_errors
from daq.common.json import JsonObject
from daq.metrology.inputs.options import Options
from daq.options.keywords import make_options
from daq.store.records import Described, Event
from daq.store.withdrawals import corrections


def options_of(series: Described, given: Options, events: Sequence[Event]) -> Options:
    """The stored options, overridden by those given, with the series' corrections added."""
    with input_errors():
        options = given.in_unit(series.header.unit).over(make_options(series.header.options))
    terms = list(options.term)
    correction = options.correction
    for each in corrections(events):
        if (record := each.event.data) and not each.withdrawn:
            correction += record["correction"]
            if record["uncertainty"]:
                terms.append(f"correction {each.number}={record['uncertainty']:.15g},k={record['k']:.15g}")
    with input_errors():
        return replace(options, term=tuple(terms), correction=correction)


def instrument_of(series: Described) -> JsonObject:
    """The arguments by which the metrology knows the unit, the accuracy table and the display steps."""
    return {
        "unit": series.header.unit,
        "table": series.header.accuracy,
        "resolutions": dict(series.resolutions),
    }
