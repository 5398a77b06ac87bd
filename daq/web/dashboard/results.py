"""A series' result and a comparison in the words that the terminal uses."""

import threading
from collections.abc import Hashable
from typing import TypedDict

from daq.analysis.inspection.tally import is_of_parts
from daq.analysis.results import Comparison, Result
from daq.analysis.stored import Series, Store
from daq.metrology.plain import plain
from daq.metrology.result.rounding import spread_text
from daq.store import withdrawals
from daq.store.records import REFERENCE_TAG
from daq.text.comparison.wording import comparison_lines, deciding_tests, outcome_line
from daq.text.result import wording
from daq.web.dashboard.parts import describe_parts
from daq.web.work import LARGE, MOST_ANALYSED

_KEPT = 100
_MOST_EVENTS = 50


class Words(TypedDict):
    full: bool
    can_be_full: bool
    is_point: bool
    statement: str
    coverage: str
    verdict: str | None
    summary: list[str]
    budget: list[dict[str, str]]
    checks: list[str]
    warnings: list[str]
    alarms: list[dict[str, object]]
    events: list[dict[str, object]]
    event_count: int
    correction: float
    corrections: list[str]
    withdrawn: str
    lines: dict[str, object]
    parts: dict[str, object] | None


class Results:
    """Remembers each series' words until the series changes, so that a card and the details never disagree."""

    def __init__(self) -> None:
        self._kept: dict[str, tuple[Hashable, Words]] = {}
        self._lock = threading.Lock()

    def of(self, series: Series) -> Words:
        """The full analysis of a short series that has ended, and otherwise the running result."""
        version = version_of(series)
        kept = self._kept.get(series.uuid)
        if kept and kept[0] == version:
            return kept[1]
        words = _describe(series, full=series.state != "recording" and series.n_total <= LARGE)
        self.keep(series, version, words)
        return words

    def keep(self, series: Series, version: Hashable, words: Words) -> None:
        with self._lock:
            self._kept.pop(series.uuid, None)
            self._kept[series.uuid] = (version, words)
            if len(self._kept) > _KEPT:
                del self._kept[next(iter(self._kept))]


def version_of(series: Series) -> Hashable:
    """A calibration point changes with its reference too."""
    standard = series.neighbour(uuid) if (uuid := series.tags.get(REFERENCE_TAG)) else None
    return tuple((one.commits, one.n_total, one.state, len(one.events())) for one in (series, standard) if one)


def describe_in_full(series_id: int, store: Store) -> Words:
    return _describe(store.series(series_id), full=True)


def describe_comparison(comparison: Comparison) -> dict[str, object]:
    rows = [
        {
            "name": offset.name,
            "statement": _statement(result),
            "n": result.n,
            "std": "" if result.std is None else spread_text(result.std, result.unit),
            "offset": offset.text or "",
            "warnings": [caution.message for caution in result.warnings],
        }
        for offset, result in zip(comparison.offsets, comparison.series, strict=True)
    ]
    return {
        "means_agree": comparison.means_agree,
        "variances_agree": comparison.variances_agree,
        "combined": comparison.combined.text if comparison.combined else None,
        "lines": comparison_lines(comparison),
        "series": rows,
        "tests": [outcome_line(test) for test in deciding_tests(comparison)],
        "warnings": [caution.message for caution in comparison.warnings],
    }


def _describe(series: Series, *, full: bool) -> Words:
    result, events = series.analyze() if full else series.running(), series.events()
    return {
        "full": full,
        "can_be_full": not full and series.state != "recording" and series.n_total <= MOST_ANALYSED,
        "is_point": result.options.reference is not None or REFERENCE_TAG in series.tags,
        "statement": _statement(result),
        "coverage": wording.coverage(result.result) if result.result else "",
        "verdict": result.conformity.verdict if result.conformity else None,
        "summary": wording.summary_lines(result),
        "budget": [row._asdict() for row in wording.budget_rows(result)],
        "checks": wording.check_lines(result),
        "warnings": [caution.message for caution in result.warnings],
        "alarms": [{"seq": alarm.seq, "kind": alarm.kind} for alarm in result.stability.alarms[-_MOST_EVENTS:]],
        "events": [event.to_dict() for event in events if not event.folded][-_MOST_EVENTS:],
        "event_count": len(events),
        "correction": result.options.correction,
        "corrections": [one.event.message + " (withdrawn)" * one.withdrawn for one in withdrawals.corrections(events)],
        "withdrawn": withdrawals.spell(spans) if (spans := withdrawals.withdrawn_readings(events)) else "",
        "lines": _lines(result),
        "parts": describe_parts(series) if is_of_parts(series) else None,
    }


def _statement(result: Result) -> str:
    return wording.statement_of(result) or "no result"


def _lines(result: Result) -> dict[str, object]:
    """What is drawn over the trend."""
    limit = result.type_b.limit if result.type_b and not result.calibration else None
    sides = (result.conformity.lower, result.conformity.upper) if result.conformity else ()
    return {
        "mean": result.mean,
        "limit": limit,
        "limit_text": limit and f"± {spread_text(limit, result.unit)}",
        "tolerance": [side for side in plain(sides) if side is not None],
    }
