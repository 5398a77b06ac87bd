"""Stands where the terminal would during a run: keeps what the run says, and passes on the operator's answers."""

import logging
import secrets
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import asdict, dataclass, field
from functools import partial
from itertools import count
from queue import Empty, SimpleQueue

from daq.acquisition.recording import Recording
from daq.bench.front import Cue, Order, Question, Taken
from daq.common.errors import InputError
from daq.common.json import JsonObject
from daq.web.errors import Conflict
from daq_drivers.errors import Cancelled
from daq_drivers.links.base import WAIT_SLICE, Link

_KEPT = 40  # lines
_TONES = {"pass": "good", "fail": "bad", "done": "plain", None: "plain"}
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Prompt:
    """Its `id` is that of no other, even after a restart. With `choices`, the answer is one of their keys."""

    text: str
    answer: str | None = None
    default: str | None = None
    choices: dict[str, str] = field(default_factory=dict)
    id: str = field(default_factory=partial(secrets.token_hex, 8))


class Desk:
    """A run's `Front` and its `Person`. Requests call `answer` and `status`, from any thread."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._open: tuple[Prompt, Callable[[str], None]] | None = None
        self._lines: deque[JsonObject] = deque(maxlen=_KEPT)
        self._numbers = count()
        self._derived: list[str] = []

    def status(self) -> JsonObject:
        with self._lock:
            return {"prompt": self._open and asdict(self._open[0]), "log": list(self._lines), "derived": self._derived}

    def answer(self, prompt: str, answer: str) -> None:
        """A prompt takes one answer, and stays open after one that is unfit."""
        with self._lock:
            if self._open is None or self._open[0].id != prompt:
                raise Conflict("That prompt is no longer open, so the answer was not taken. Read the present one.")
            self._open[1](answer.strip())
            self._open = None

    def offer(self, prompt: Prompt, take: Callable[[str], None]) -> None:
        with self._lock:
            self._open = prompt, take

    def retract(self) -> None:
        with self._lock:
            self._open = None

    def tell(self, text: str, tone: str = "plain") -> None:
        _log.info("%s", text)
        with self._lock:
            self._lines.append({"number": next(self._numbers), "text": text, "tone": tone})

    def warn(self, text: str) -> None:
        self.tell(f"WARNING: {text}", "bad")

    def ask(self, question: Question, interrupted: Callable[[], bool]) -> str:
        answers: SimpleQueue[str] = SimpleQueue()
        prompt = Prompt(question.text, question.answer, question.default)
        self.offer(prompt, lambda typed: answers.put(question.accept(typed)))
        try:
            while not interrupted():
                try:
                    answer = answers.get(timeout=WAIT_SLICE)
                except Empty:
                    continue
                self.tell(f"{question.text} → {answer if question.answer else 'confirmed'}")
                return answer
            raise Cancelled
        finally:
            self.retract()

    def prompt(self, text: str) -> AbstractContextManager[None]:
        self.tell(text)
        return nullcontext()

    @contextmanager
    def display(self, typed: bool, derived: Callable[[], list[str]]) -> Iterator[Callable[[Sequence[Recording]], None]]:
        """The cards show the recordings themselves, from the store."""

        def show(_: Sequence[Recording]) -> None:
            self._derived = derived()

        try:
            yield show
        finally:
            self._derived = []

    @contextmanager
    def guide(self, order: Callable[[Order], None], keyboard: Link | None, unattended: bool) -> Iterator["_Guide"]:
        try:
            yield _Guide(self, order, has_keys=not unattended)
        finally:
            self.retract()


class _Guide:
    """Each cue is a prompt of its own, so that an order counts only for the part and feature that was on show."""

    def __init__(self, desk: Desk, order: Callable[[Order], None], has_keys: bool) -> None:
        self._desk, self._order, self.has_keys = desk, order, has_keys

    def poll(self) -> None:
        """Requests pass the orders on themselves."""

    def cue(self, cue: Cue) -> None:
        if cue.waits_for == "due":
            return self._desk.retract()
        what = f"Part {cue.part}: {cue.feature}" + f" ({cue.hint})" * bool(cue.hint)
        text, go = {
            "button": (f"{what}. Press the gauge's button.", ""),
            "key": (f"{what}.", "Take the reading"),
            "gauge": (f"WAIT for the gauge. Next is {cue.feature} of part {cue.part}.", ""),
            "operator": (f"CHECK: next is {cue.feature} of part {cue.part}.", "Go on"),
            "end": ("That was the last.", "Go on"),
        }[cue.waits_for]
        labels: dict[Order, str] = {"go": go, "again": "Take the last again"}
        if cue.part is not None:
            labels |= {"skip": "Skip the part", "finish": "End the step"}
        orders: dict[str, Order] = {order: order for order, label in labels.items() if label}

        def take(answer: str) -> None:
            if answer not in orders:
                raise InputError(f"That is no choice here. Answer one of: {', '.join(orders)}.")
            self._order(orders[answer])

        choices = {key: labels[order] for key, order in orders.items()}
        return self._desk.offer(Prompt(f"{text} [{cue.progress}]", choices=choices), take)

    def show(self, taken: Taken) -> None:
        self._desk.retract()
        cell = taken.cell
        verdict = cell.verdict if cell and cell.verdict != "done" else None
        value = (cell.text if cell else "taken") + f" {verdict}".upper() * bool(verdict)
        self._desk.tell(f"Part {taken.part}, {taken.feature}: {value}", _TONES.get(verdict, "warn"))
        if (whole := taken.part_verdict) and whole != "done":
            self._desk.tell(f"PART {taken.part}: {whole.upper()} ({taken.tally})", _TONES.get(whole, "warn"))

    def refuse(self, problem: str) -> None:
        self._desk.tell(f"NOT TAKEN. {problem}", "bad")
