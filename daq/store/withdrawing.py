"""Words a request to take something back as an event, or says why it cannot be met."""

import operator
import re
import time
from collections.abc import Iterable, Sequence

from daq.common.errors import InputError
from daq.store import withdrawals
from daq.store.records import LONGEST_TEXT, Event, check_text
from daq.store.withdrawals import Spans

_RUN = re.compile(r"(\d{1,18})(?:(?:-|\.\.)(\d{1,18}))?", re.ASCII)


def named_readings(reading: int | Iterable[int | range | str], name: str, n_total: int) -> Spans:
    spans = []
    for given in reading if isinstance(reading, Iterable) and not isinstance(reading, range | str) else [reading]:
        each = _spelt(given, n_total) if isinstance(given, str) else given
        try:
            run = each if isinstance(each, range) and each.step == 1 else range(operator.index(each), each + 1)  # type: ignore[arg-type,operator]
        except TypeError:
            raise InputError(f"{each!r} is not a reading's number. Give whole numbers, counted from 0.") from None
        if run.start < 0 or run.stop > n_total:
            raise InputError(
                f"'{name}' has no reading {run.start if run.start < 0 else run.stop - 1}: its {n_total} readings are "
                "counted from 0. See the column seq of `daq export`."
            )
        spans.append((run.start, run.stop))
    return withdrawals.merged(spans)


def of_readings(spans: Spans, name: str, events: Sequence[Event], reason: str, undo: bool) -> Event:
    if not spans:
        raise InputError("That names no reading. Give --reading, --since or --until, or --correction.")
    counted = withdrawals.without(spans, withdrawals.withdrawn_readings(events))
    what = withdrawals.spell(spans)
    if counted == (spans if undo else []):
        raise _no_change(what, name, undo)
    return _event(what, {"readings": withdrawals.inclusive(spans)}, reason, undo)


def of_correction(number: int, name: str, events: Sequence[Event], reason: str, undo: bool) -> Event:
    found = withdrawals.corrections(events)
    if not 1 <= number <= len(found):
        listed = "; ".join(f"{each.number} is {each.event.message}" for each in found[-5:])
        raise InputError(f"'{name}' has no correction {number}: {listed or 'it has none'}. See `daq show`.")
    chosen = found[number - 1]
    if chosen.withdrawn != undo:
        raise _no_change(f"correction {number}", name, undo)
    return _event(f"the correction {chosen.event.message.partition(':')[0]}", {"correction": chosen.key}, reason, undo)


def _spelt(text: str, n_total: int) -> range:
    if text == "last":
        return range(n_total - 1, n_total)
    found = _RUN.fullmatch(text.strip())
    if not found or int(found[2] or found[1]) < int(found[1]):
        raise InputError(f"'{text}' names no reading. Write a number such as 7, a span such as 0..99, or last.")
    return range(int(found[1]), int(found[2] or found[1]) + 1)


def _event(what: str, data: dict[str, object], reason: str, undo: bool) -> Event:
    if not (reason.strip() or undo):
        raise InputError("A withdrawal needs a reason, which is kept with it. Give --reason.")
    message = what[0].upper() + what[1:] + (f": {check_text(reason, 'reason', LONGEST_TEXT)}" if reason else "")
    return Event(time.time_ns(), None, "restored" if undo else "withdrawal", message, {**data, "reason": reason})


def _no_change(what: str, name: str, undo: bool) -> InputError:
    state = "not withdrawn" if undo else "withdrawn already"
    return InputError(f"Nothing was changed: {what} of '{name}' {'are' if 'readings' in what else 'is'} {state}.")
