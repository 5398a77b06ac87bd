"""Durations and instants as people type them, and as the store keeps them (nanoseconds since 1970, UTC)."""

import math
import re
import time
from datetime import UTC, datetime, timedelta

from daq.common.errors import InputError

Duration = str | float | timedelta
Instant = str | datetime

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SECONDS = {"us": 1e-6, "ms": 1e-3, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86400, "w": 604800}
_PART = re.compile(r"(\d+\.?\d*|\.\d+)\s*(us|ms|sec|s|min|m|h|d|w)\s*")
_LONGEST = 100 * 365 * 86400
_LATEST_NS = 2**63 - 1

PAUSE_INTERVALS = 10  # a wait of more usual intervals than this is a pause, across which no plot draws a line


def _spelled_seconds(text: str) -> float | None:
    text = re.sub(r"(?<=\d),(?=\d)(?!\d{3}(?!\d))", ".", text.strip().lower())
    if not text or len(text) > 50 or _PART.sub("", text):
        return None
    return sum(float(number) * _SECONDS[unit] for number, unit in _PART.findall(text))


def to_seconds(duration: Duration, what: str = "duration") -> float:
    """Seconds in `90`, `250ms`, `10m` or `1h30m`."""
    if isinstance(duration, timedelta):
        seconds: float | None = duration.total_seconds()
    else:
        try:
            seconds = (
                float(duration)
                if "," not in str(duration)
                else _spelled_seconds(re.sub(r"(?<=\d)$", "s", str(duration)))
            )
        except ValueError:
            seconds = _spelled_seconds(str(duration))
    if seconds is None or not math.isfinite(seconds) or not 0 < seconds <= _LONGEST:
        raise InputError(f"{duration!r} is not a usable {what}. Give a time above zero, like 250ms, 30s, 10m or 1h30m.")
    return seconds


def to_ns(instant: Instant) -> int:
    """An ISO date or time (local, unless it has an offset), or a duration ago such as `2h`."""
    try:
        if isinstance(instant, str):
            ago = _spelled_seconds(instant)
            if ago is not None:
                return max(time.time_ns() - round(ago * 1e9), -_LATEST_NS)
            instant = datetime.fromisoformat(instant.strip())
        aware = instant if instant.tzinfo else instant.astimezone()
    except (ValueError, OverflowError, OSError):
        raise InputError(
            f"'{instant}' is not a time. Write 2026-03-01, 2026-03-01T14:30 or how long ago, like 2h."
        ) from None
    return max(-_LATEST_NS, min((aware - _EPOCH) // timedelta(microseconds=1) * 1000, _LATEST_NS))


def fixed(since: Instant | None, until: Instant | None) -> tuple[datetime | None, datetime | None]:
    """A window's ends as instants, so that `2h` means the same each time it is used."""
    start, end = (None if instant is None else to_datetime(to_ns(instant)) for instant in (since, until))
    if start and end and start >= end:
        raise InputError("--since is not before --until, so the window is empty. Swap them.")
    return start, end


def to_datetime(time_ns: int) -> datetime:
    """The instant in UTC, to the microsecond."""
    return _EPOCH + timedelta(microseconds=time_ns // 1000)


def iso(time_ns: int | None) -> str | None:
    """ISO 8601 in UTC, as `readings_flat` writes it."""
    return None if time_ns is None else to_datetime(time_ns).strftime("%Y-%m-%dT%H:%M:%S.%fZ")


def spell_seconds(seconds: float) -> str:
    """A duration for people: `0.4 s`, `12 min 5 s`, `3 h 20 min`."""
    if seconds < 60:
        return f"{seconds:.1f} s" if seconds >= 0.1 else f"{seconds * 1000:.3g} ms"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"
