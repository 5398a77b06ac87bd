"""Which events a copy lacks. They are known by what they are, as a bench that restores a backup counts them anew."""

import hashlib
import json
from collections import Counter
from collections.abc import Sequence

from daq.common.errors import InputError
from daq.common.json import JsonObject
from daq.store import withdrawals
from daq.store.records import Event
from daq.store.series import StoredSeries

_ADJUSTING = ("correction", *withdrawals.KINDS)


def unsent(series: StoredSeries, copy: StoredSeries, before: JsonObject) -> tuple[list[Event], JsonObject]:
    """The events to send, and what the copy is to note of them. `before` is its note so far."""
    sent: int = before["events"]
    tail = series.events(after=max(sent - 1, 0))
    if not sent or (tail and before.get("last") == _key(tail[0])):  # the bench has only added to what was sent
        new = tail[1:] if sent else tail
        total, adjusting = sent + len(new), [*before.get("adjusting", ()), *_adjusting(new)]
    else:
        tail, theirs = series.events(), copy.events()
        new, total, adjusting = _lacking(tail, theirs), len(tail), _adjusting(tail)
        # A copy made in format 1 does not know which are the bench's. But if the counts agree, none was lost.
        presumed = _adjusting(theirs) if total - len(new) < sent else []
        lost = [event for event in _lacking(theirs, tail) if _key(event) in before.get("adjusting", presumed)]
        if new:
            _check_harmless(lost, theirs, copy)
        elif lost:  # the bench is merely behind; look again when it has something new
            return [], {key: before[key] for key in ("events", "last", "adjusting") if key in before}
    return new, {"events": total, "last": _key(tail[-1]) if tail else None, "adjusting": adjusting}


def _key(event: Event) -> str:
    """Without the message, which a database may have had to spell otherwise."""
    facts = json.dumps([event.time_ns, event.seq, event.kind, event.data], sort_keys=True)
    return hashlib.sha256(facts.encode()).hexdigest()[:16]


def _adjusting(events: Sequence[Event]) -> list[str]:
    return [_key(event) for event in events if event.kind in _ADJUSTING]


def _lacking(events: Sequence[Event], present: Sequence[Event]) -> list[Event]:
    left, lacking = Counter(map(_key, present)), []
    for event in events:
        left[key := _key(event)] -= 1
        if left[key] < 0:
            lacking.append(event)
    return lacking


def _check_harmless(lost: Sequence[Event], theirs: Sequence[Event], copy: StoredSeries) -> None:
    """A correction that was entered again after the restore would otherwise count twice in the copy."""

    def in_force(events: Sequence[Event]) -> object:
        corrections = [each.key for each in withdrawals.corrections(events) if not each.withdrawn]
        return corrections, withdrawals.withdrawn_readings(events)

    if in_force(theirs) != in_force([event for event in theirs if event not in lost]):
        listed = "; ".join(f"{event.kind} {event.message}" for event in lost[:3])
        raise InputError(
            f"Its copy '{copy.name}' has what this store has lost, as when a backup is restored: {listed}. "
            "Take that back in the copy with `daq withdraw`, or delete the copy."
        )
