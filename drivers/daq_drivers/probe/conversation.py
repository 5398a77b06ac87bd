"""A probe's conversation as JSON Lines: a heading, then for each trial its outcome and what passed on the link.

An event is `[KIND, TEXT]`, with a character for each byte. docs/probe.md lists the kinds.
"""

import json
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from itertools import accumulate, groupby, islice, takewhile
from pathlib import Path

from pydantic import TypeAdapter

from daq_drivers.errors import BadReply, EndOfInput, InputError, ReplyTimeout
from daq_drivers.links.base import Link, reason
from daq_drivers.probe.outcome import Probe, Trial
from daq_drivers.settings import Identity, Request
from daq_drivers.text import shown

SENT, RECEIVED, DROPPED, SILENCE = ">", "<", "dropped", "silence"
ANONYMOUS = "the instrument"

Event = tuple[str, str]
_Outcome = tuple[dict[str, str | float | bool | None], list[str], str | None]
_FORMAT = 1
_LARGEST_FILE = 50_000_000


@dataclass
class Heading:
    probe: int  # the format
    model: str
    identity: dict[str, str]
    link: str  # bus, serial or socket
    simulated: bool
    untried: int = 0


@dataclass
class Conversation:
    heading: Heading
    trials: list[tuple[Trial, list[Event]]] = field(default_factory=list)

    @classmethod
    def of(cls, probe: Probe, link: Link, events: list[list[Event]]) -> "Conversation":
        kind = "bus" if link.is_bus else "serial" if link.is_serial else "socket"
        identity = {name: text for name, text in probe.identity.items() if name != "serial_number"}
        heading = Heading(_FORMAT, probe.model, identity, kind, probe.simulated, probe.untried)
        return cls(heading, list(zip(probe.trials, events, strict=False)))

    @classmethod
    def read(cls, path: Path) -> "Conversation":
        try:
            with path.open("rb") as file:
                first, *lines = filter(bytes.strip, file.read(_LARGEST_FILE).splitlines())
            found = cls(TypeAdapter(Heading).validate_json(first.removeprefix(b"\xef\xbb\xbf")))
            outcome, event = TypeAdapter(_Outcome), TypeAdapter(Event)
            for line in lines:
                if line.startswith(b"{"):
                    trial = Trial(**json.loads(line))
                    outcome.validate_python((asdict(Request(**trial.settings)), trial.readings, trial.problem))
                    found.trials.append((trial, []))
                else:
                    kind, text = event.validate_json(line)
                    found.trials[-1][1].append((kind, text.encode("latin-1").decode("latin-1")))
        except OSError as error:
            raise InputError(f"Cannot read {path}: {reason(error)}. Check the path.") from error
        except (ValueError, TypeError, IndexError, RecursionError) as error:
            raise InputError(f"{path} is not a whole conversation. Give a file that `daq probe -o` wrote.") from error
        if not re.fullmatch(r"[\w.+-]+", found.heading.model) or found.heading.model.endswith(".toml"):
            raise InputError(f"{path} names no model. Give a file that `daq probe -o` wrote.")
        if found.heading.probe != _FORMAT:
            raise InputError(f"{path} was written by a later benchdaq. Upgrade to replay it.")
        return found

    def text(self, private: list[str]) -> str:
        """The file. `private` are addresses and serial numbers, which the driver's messages may quote."""
        lines = [json.dumps(asdict(self.heading))]
        for trial, events in self.trials:
            outcome = asdict(trial) | {"notes": [_without(private, note) for note in trial.notes]}
            lines.append(json.dumps(outcome | {"problem": trial.problem and _without(private, trial.problem)}))
            lines += map(json.dumps, events)
        return "\n".join(lines) + "\n"


class Listener:
    """Notes what passes on a link."""

    def __init__(self, link: Link) -> None:
        self.events: list[Event] = []
        link.tap(self._note)

    def take(self, identities: set[Identity]) -> list[Event]:
        """The events since the last call, with the serial numbers disguised."""
        events, self.events = self.events, []
        for identity in identities:
            if identity.serial_number:
                events = list(_disguised(events, identity))
        return events

    def _note(self, kind: str, data: bytes) -> None:
        text = data.decode("latin-1")
        last_kind, last = self.events[-1] if self.events else ("", "")
        if kind == last_kind == RECEIVED and last.isprintable() and text.rstrip("\r\n").isprintable():
            self.events[-1] = kind, last + text  # a serial port gives a line in many pieces
        else:
            self.events.append((kind, text))


class Playback(Link):
    """Answers as the instrument did, as long as it is asked what the instrument was asked. It never waits."""

    def __init__(self, kind: str, events: list[Event]) -> None:
        super().__init__(ANONYMOUS)
        self.is_bus, self.is_serial = kind == "bus", kind == "serial"
        self._events = deque(events)
        self._answered: dict[Event, list[Event]] = {}

    def open(self) -> None:
        self._buffer.clear()

    def close(self) -> None:
        self._buffer.clear()

    def set_line(self, line: str, level: bool) -> None:
        """Modem lines are not recorded."""

    def pause(self, seconds: float) -> None:
        """Nothing needs time."""

    def hide_terminal(self) -> None:
        """Echoes and prompts were taken out before the recording."""

    def write(self, data: bytes) -> None:
        """Settings are read back more often when readings are slow, so a repeated query may be added or left out."""
        self._skip(DROPPED, SILENCE)
        sent, ahead = (SENT, data.decode("latin-1")), self._events.copy()
        while ahead and ahead[0] != sent:
            query, reply = ahead[0], self._reply_after(ahead)
            if not reply or self._answered.get(query) != reply:
                break
            for _ in (query, *reply):
                ahead.popleft()
        if ahead and ahead[0] == sent:
            self._events, self._answered[sent] = ahead, self._reply_after(ahead)
            ahead.popleft()
        elif reply := self._answered.get(sent, []):
            self._events.extendleft(reversed(reply))
        else:
            due = self._next(SENT)
            then = f"was sent {shown(due)}" if due else "was sent nothing"
            raise BadReply(f"The driver sends {shown(data)} where the instrument {then}. Probe it again.")

    def discard(self, quiet: float = 0.0, longest: float = 1.0) -> bytes:
        self._buffer.clear()
        return self._next(DROPPED) or b""

    def _await(self, deadline: float) -> bytes:
        self._skip(DROPPED)
        if not self._events:
            raise EndOfInput
        if data := self._next(RECEIVED):
            return data
        if self._next(SILENCE) is None:
            raise BadReply("The driver waits for a reply that it did not wait for before. Probe the instrument again.")
        raise ReplyTimeout(f"{self.address} sent nothing in time.")

    def _receive(self, wait: float) -> bytes:
        return b""

    @staticmethod
    def _reply_after(events: deque[Event]) -> list[Event]:
        return list(takewhile(lambda event: event[0] == RECEIVED, islice(events, 1, None)))

    def _next(self, kind: str) -> bytes | None:
        return self._events.popleft()[1].encode("latin-1") if self._events and self._events[0][0] == kind else None

    def _skip(self, *kinds: str) -> None:
        while self._events and self._events[0][0] in kinds:
            self._events.popleft()


def disguise(number: str) -> str:
    """Of the same length and kind, so that the reply keeps its shape."""
    return re.sub(r"[A-Za-z]", "X", re.sub(r"\d", "9", number))


def _disguised(events: list[Event], identity: Identity) -> Iterator[Event]:
    """However a reply was split. A short number could also stand in a reading, so it counts only beside the model."""
    number = re.compile(rf"(?<![\w.+-]){re.escape(identity.serial_number)}(?![\w.])")
    for is_sent, run in groupby(events, lambda event: event[0] == SENT):
        kinds, texts = zip(*run, strict=True)
        whole = "".join(texts)
        if not is_sent and (len(identity.serial_number) > 4 or identity.model in whole):
            whole = number.sub(disguise(identity.serial_number), whole)
        ends = list(accumulate(map(len, texts)))
        yield from zip(
            kinds, (whole[end - len(text) : end] for text, end in zip(texts, ends, strict=True)), strict=True
        )


def _without(private: list[str], text: str) -> str:
    for secret in sorted(filter(None, private), key=len, reverse=True):
        text = re.sub(rf"(?<![\w.]){re.escape(secret)}(?!\w)", "…" if secret.isalnum() else ANONYMOUS, text)
    return text
