"""An operator's answers, read so that Ctrl-C is noticed and the end of input is never taken for Enter."""

import sys
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, closing
from functools import partial

from daq.bench.actions import Prompt, Send
from daq.bench.file import Bench
from daq.bench.front import Front, Person, Question
from daq.bench.schema import Value
from daq.bench.templates import check_argument, fill, names_in
from daq.common.errors import InputError
from daq.store.records import LONGEST_TEXT, check_text
from daq_drivers.errors import Cancelled
from daq_drivers.links.base import WAIT_SLICE
from daq_drivers.links.stdin import StdinLink

_SIMULATED_ANSWER = "1"


def at_terminal() -> bool:
    return sys.stdin is not None and not sys.stdin.closed and sys.stdin.isatty()


class Operator:
    """Asks until an answer is fit for use. A simulated run takes each prompt's default, unless it has a `person`."""

    def __init__(self, bench: Bench, front: Front, sim: bool, person: Person | None = None) -> None:
        self._front, self._sim, self._person, self._lines = front, sim, person, _Lines()
        typed = any(entry.address == "-" for entry in bench.instruments.values())
        if typed and not (sim or at_terminal()) and any(isinstance(action, Prompt) for action in bench.actions):
            raise InputError("Typed readings and prompts can share a terminal, but not a pipe. Run it in a terminal.")
        sends = [action for action in bench.actions if isinstance(action, Send)]
        self._sent = {name for send in sends for command in send.commands for name in names_in(command)}

    def ask(self, step: Prompt, values: Mapping[str, Value], interrupted: Callable[[], bool]) -> str:
        if self._person:
            question = Question(fill(step.text, values), step.answer, step.default, partial(self._accept, step))
            return self._person.ask(question, interrupted)
        hint = " [Enter]" if step.answer is None else "" if step.default is None else f" [{step.default}]"
        text = f"{fill(step.text, values)}{hint} "
        if self._sim:
            answer = (step.default or _SIMULATED_ANSWER) if step.answer else ""
            self._front.tell(f"{text}{answer}".rstrip() + " (simulated)")
            return answer
        while True:
            typed = self._lines.next_line(partial(self._front.prompt, text), interrupted)
            try:
                return self._accept(step, typed)
            except InputError as error:
                if not at_terminal():  # the next line is meant for the next prompt
                    raise
                self._front.warn(str(error))

    def _accept(self, step: Prompt, typed: str) -> str:
        answer = typed or step.default or ""
        if step.answer and not answer:
            raise InputError("This prompt needs an answer. Type it before Enter.")
        if step.answer:
            check_text(answer, "reply")
        if step.answer in self._sent:
            check_argument(answer, answer=True)
        return answer


class _Lines(StdinLink):
    """Lines from standard input. It is open only during a prompt, as typed readings may use it in between."""

    def __init__(self) -> None:
        super().__init__()
        self._unread = b""

    def next_line(self, prompt: Callable[[], AbstractContextManager[None]], interrupted: Callable[[], bool]) -> str:
        self.open()
        with closing(self):
            if typed := at_terminal():  # a stray Enter from before must not answer a prompt that nobody has read
                self._unread = b""
                while self._receive(0) and not self._ended:
                    pass
            with prompt():
                while b"\n" not in self._unread and len(self._unread) <= LONGEST_TEXT:
                    if interrupted():
                        raise Cancelled
                    data = b"" if self._ended else self._receive(WAIT_SLICE)
                    if self._ended and not self._unread:
                        raise InputError("The input ended before the prompt was answered. Answer it at a terminal.")
                    self._unread += data.replace(b"\t", b"\n") if typed else data  # bar-code readers may end with Tab
        line, _, self._unread = self._unread.partition(b"\n")
        return line.decode("utf-8-sig", errors="replace").strip()
