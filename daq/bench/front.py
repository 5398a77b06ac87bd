"""What a run needs of the terminal, or of the dashboard."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Literal, Protocol

from daq.acquisition.recording import Recording
from daq.analysis.parts.rows import Cell
from daq_drivers.links.base import Link

Order = Literal["go", "again", "skip", "finish"]
Awaited = Literal["button", "key", "due", "gauge", "operator", "end"]


@dataclass(frozen=True)
class Cue:
    """What is to be measured next. `go` answers a `key`, `operator` or `end`; a `gauge` is lost; `due` needs nobody."""

    part: str | None
    feature: str | None
    hint: str
    progress: str
    waits_for: Awaited


@dataclass(frozen=True)
class Taken:
    """A reading that was stored. A blind step gives no `cell`, and `part_verdict` comes with a part's last feature."""

    part: str
    feature: str
    cell: Cell | None = None
    part_verdict: str | None = None
    tally: str = ""


@dataclass(frozen=True)
class Question:
    """A prompt as it is put. `accept` turns what was typed into the answer, or raises InputError."""

    text: str
    answer: str | None
    default: str | None
    accept: Callable[[str], str]


class Person(Protocol):
    def ask(self, question: Question, interrupted: Callable[[], bool]) -> str:
        """Wait for an answer that is accepted, and not on standard input. Raises Cancelled once interrupted."""


class Guide(Protocol):
    has_keys: bool  # whether the operator can give orders

    def poll(self) -> None:
        """Called often, to pass on the operator's orders."""

    def cue(self, cue: Cue) -> None: ...

    def show(self, taken: Taken) -> None: ...

    def refuse(self, problem: str) -> None:
        """A press was not taken, which must not be overlooked."""


class Front(Protocol):
    """Any thread may call `tell` and `warn`, and they never raise."""

    def tell(self, text: str) -> None:
        """A line of progress."""

    def warn(self, text: str) -> None:
        """A line that must not be overlooked."""

    def prompt(self, text: str) -> AbstractContextManager[None]:
        """Words for the operator, who answers within the block."""

    def display(
        self, typed: bool, derived: Callable[[], list[str]]
    ) -> AbstractContextManager[Callable[[Sequence[Recording]], None]]:
        """A function that shows the recordings under way, and the lines of `derived`. `typed` readings need room."""

    def guide(
        self, order: Callable[[Order], None], keyboard: Link | None, unattended: bool
    ) -> AbstractContextManager[Guide]:
        """Leads an operator through parts. Any thread may call `order`. `keyboard` is the link of typed readings."""
