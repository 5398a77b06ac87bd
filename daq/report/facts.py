"""What a report says of a series besides its result: the instrument, the settings, the record and the readings."""

from dataclasses import fields
from typing import NamedTuple

import numpy as np

from daq.common.batch import NO_TIME
from daq.common.times import spell_seconds, to_datetime
from daq.metrology.inputs.options import DEFAULTS
from daq.metrology.inputs.units import unit_symbol
from daq.report.study import Subject
from daq.store import withdrawals
from daq.store.records import Event, spell_setting
from daq.text.result.wording import amount

MOST_EVENTS = 25
_BY_PEOPLE = ("correction", "note", *withdrawals.KINDS)
_SETTING_NAMES = {"nplc": "Integration (NPLC)"}
_IN_THE_UNIT = ("range", "resolution")

Facts = list[tuple[str, str]]


class Listed(NamedTuple):
    seq: int
    time: str
    value: str
    remark: str


def moment(time_ns: int) -> str:
    return f"{to_datetime(time_ns):%Y-%m-%d %H:%M:%S} UTC"


def instrument(subject: Subject) -> Facts:
    series = subject.series
    facts = [
        ("Model", " ".join(filter(None, map(series.identity.get, ("maker", "model")))) or series.model),
        ("Serial number", series.serial_number),
        ("Firmware", series.identity.get("firmware", "")),
        ("Source", series.resource),
        ("Bench", series.origin or ""),
    ]
    for key, value in series.settings.items():
        with_unit = key in _IN_THE_UNIT and isinstance(value, int | float)
        text = amount(subject.result, value, 12) if with_unit else spell_setting(value)
        facts.append((_SETTING_NAMES.get(key, key.replace("_", " ").capitalize()), text))
    return _known(facts) or [("Model", "not recorded")]


def record(subject: Subject) -> Facts:
    series, span = subject.series, subject.span_ns
    facts = [("Quantity", series.quantity), ("State", series.state), ("Readings", _count(subject))]
    if span:
        facts += [("First reading", moment(span[0])), ("Last reading", moment(span[1]))]
        facts.append(("Duration", spell_seconds((span[1] - span[0]) / 1e9) if span[1] > span[0] else ""))
    facts += [("Tags", "\n".join(f"{key} = {value}" if value else key for key, value in series.tags.items()))]
    return _known([*facts, ("Analysis options", _options(subject)), ("UUID", series.uuid)])


def remarks(subject: Subject) -> list[Event]:
    """Corrections, withdrawals and notes, which are never cut short."""
    return [event for event in subject.events if event.kind in _BY_PEOPLE]


def log(subject: Subject) -> list[Event]:
    return [event for event in subject.events if event.kind not in _BY_PEOPLE and not event.folded]


def listed(subject: Subject) -> list[Listed]:
    """The readings of a short series as indicated, all with the same decimals."""
    batch, result = subject.listed, subject.result
    if batch is None:
        return []
    left_out = {outlier.seq: "gross error" for outlier in result.outliers}
    decimals = max(
        len(np.format_float_positional(value, 15, fractional=False).partition(".")[2]) for value in batch.value
    )
    rows = []
    for seq, time_ns, value, status in zip(batch.seq, batch.time_ns, batch.value, batch.status(), strict=True):
        reason = left_out.get(seq) if status == "ok" else status
        text = "" if np.isnan(value) else f"{value:.{decimals}f} {unit_symbol(result.unit)}".rstrip()
        time = "" if time_ns == NO_TIME else moment(int(time_ns))
        rows.append(Listed(seq, time, text, f"{reason}, left out" if reason else ""))
    return rows


def _count(subject: Subject) -> str:
    stored, chosen = subject.series.n_total, subject.result.n_total
    return f"{stored} stored, " + f"{chosen} in the window, " * (chosen != stored) + f"{subject.result.n} used"


def _options(subject: Subject) -> str:
    """Those that are not the defaults. Terms and the correction stand with the result and its budget."""
    options = subject.result.options
    chosen = {
        field.name: getattr(options, field.name)
        for field in fields(options)
        if field.name not in ("term", "correction")
    }
    return "\n".join(
        f"{name.replace('_', '-')} {spell_setting(value)}"
        for name, value in chosen.items()
        if value != getattr(DEFAULTS, name)
    )


def _known(facts: Facts) -> Facts:
    return [(label, text) for label, text in facts if text]
