"""Plain records kept beside the readings, and the rules for the text in them."""

import unicodedata
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from fnmatch import fnmatchcase
from typing import Protocol

from daq.common.errors import InputError
from daq.common.json import JsonObject
from daq.common.times import iso

LONGEST_NAME = 200
LONGEST_TEXT = 10_000
UNFINISHED = "(unfinished import) "  # before a series' name until all of its file is in
#: The tag of a calibration point that holds the UUID of its reference meter's series. Empty until both have ended.
REFERENCE_TAG = "reference-series"
SIMULATED = "SIMULATED: these readings came from a twin, not from an instrument."


@dataclass(frozen=True)
class Event:
    """Something that happened to a series. `seq` is the reading that it concerns, or the next one to come."""

    time_ns: int
    seq: int | None
    kind: str
    message: str
    data: JsonObject | None = None

    @property
    def folded(self) -> bool:
        """An alarm within the readings' own wander: it is stored, but not announced."""
        return self.kind == "alarm" and bool(self.data and self.data.get("wander"))

    def to_dict(self) -> JsonObject:
        return {"time": iso(self.time_ns), **asdict(self)}

    @property
    def title(self) -> str:
        """Its kind, and where it lies among the readings if it does."""
        if (self.seq is not None and self.kind in ("alarm", "withdrawn")) or (self.seq and self.kind == "gap"):
            return f"{self.kind} at reading {self.seq}"
        return f"{self.kind} after reading {self.seq - 1}" if self.seq else self.kind


@dataclass(frozen=True, kw_only=True)
class Header:
    """What is known of a series before its first reading."""

    unit: str
    quantity: str = ""
    resource: str = ""
    model: str = ""
    serial_number: str = ""
    identity: dict[str, str] = field(default_factory=dict)
    settings: JsonObject = field(default_factory=dict)
    accuracy: JsonObject | None = None
    options: JsonObject = field(default_factory=dict)

    @property
    def has_limits(self) -> bool:
        """Whether it is judged: against a tolerance, or as a calibration point with a stated reference."""
        return any(self.options.get(key) is not None for key in ("tolerance", "reference"))

    @property
    def paced(self) -> bool:
        """Whether an instrument gave the readings, and not a file or a keyboard."""
        return bool(self.model) and self.resource != "-"

    @property
    def is_of_a_twin(self) -> bool:
        return "simulated" in self.identity or self.resource.lower().startswith("sim:")


class Described(Protocol):
    """All of a series but its readings and events, whether a store holds it or an export."""

    @property
    def name(self) -> str: ...
    @property
    def state(self) -> str: ...
    @property
    def header(self) -> Header: ...
    @property
    def resolutions(self) -> list[tuple[float | None, float]]: ...
    @property
    def tags(self) -> dict[str, str]: ...


def is_simulated(header: Header, tags: Mapping[str, str]) -> bool:
    """Whether a twin gave the readings."""
    return header.is_of_a_twin or is_tagged_simulated(tags)


def is_tagged_simulated(tags: Mapping[str, object]) -> bool:
    """The tag is for a twin on another computer, which nothing else gives away."""
    return str(tags.get("simulated", "no")).lower() not in ("no", "false", "0")


def matches(name: str, pattern: str | None) -> bool:
    if not pattern:
        return True
    name, pattern = name.casefold(), pattern.casefold()
    return pattern in name or fnmatchcase(name, pattern.replace("[", "[[]"))


def check_text(text: str, what: str, longest: int = LONGEST_NAME, allowed: str = "") -> str:
    """Refuse text that is blank or too long, or that a terminal would obey and not show."""
    if not text.strip() or len(text) > longest:
        raise InputError(f"A {what} must have 1 to {longest} characters; this one has {len(text.strip())}.")
    for character in text:
        if unicodedata.category(character) in ("Cc", "Cs") and character not in allowed:
            raise InputError(f"The {what} holds the control character {character!r}. Leave it out.")
    return text


def check_tags(tags: Mapping[str, object]) -> dict[str, str]:
    """Tags as text. A value may be empty."""
    return {
        check_text(key, "tag key"): str(value) and check_text(str(value), "tag value", LONGEST_TEXT)
        for key, value in tags.items()
    }


def spell_setting(value: object) -> str:
    """An instrument's setting or an analysis option, for people."""
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, tuple | list):
        return "; ".join(map(spell_setting, value))
    return f"{value:.12g}" if isinstance(value, float) else "" if value is None else str(value)
