"""The account of a file that the user is given: what was understood, and what was skipped and why."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

_MOST_SPANS = 8


def quoted(text: str, most: int = 40) -> str:
    """A piece of a file made fit for a message: short, and with control characters spelt out."""
    return repr(text if len(text) <= most else text[: most - 1] + "…")


def listed(items: Iterable[str], most: int = 40) -> str:
    names = list(items)
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


@dataclass
class _Skipped:
    example: str
    doubtful: bool
    count: int = 0
    last: int = 0
    spans: list[list[int]] = field(default_factory=list)

    def add(self, line: int) -> None:
        if line <= self.last:  # a file may be read more than once
            return
        self.count += 1
        self.last = line
        if self.spans and self.spans[-1][1] == line - 1:
            self.spans[-1][1] = line
        elif len(self.spans) < _MOST_SPANS:
            self.spans.append([line, line])

    def describe(self, why: str) -> str:
        where = ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in self.spans)
        more = self.count - sum(last - first + 1 for first, last in self.spans)
        where += f" and {more:,} more" if more else ""
        example = f" ({quoted(self.example)})" if self.example else ""
        advice = " Check the file: no reading was taken from there." if self.doubtful else ""
        return f"Skipped line{'s' * (self.count > 1)} {where}: {why}{example}.{advice}"


class Account:
    """Bounded however long the file is. Doubtful entries also become warnings of the result."""

    def __init__(self) -> None:
        self._said: dict[str, bool] = {}
        self._skipped: dict[str, _Skipped] = {}

    def say(self, sentence: str, *, doubtful: bool = False) -> None:
        self._said[sentence] = doubtful

    def skip(self, line: int, why: str, example: str = "", *, doubtful: bool = False) -> None:
        if why not in self._skipped:
            self._skipped[why] = _Skipped(example, doubtful)
        self._skipped[why].add(line)

    def lines(self, *, only_doubtful: bool = False) -> list[str]:
        entries = [*self._said.items(), *((one.describe(why), one.doubtful) for why, one in self._skipped.items())]
        return [sentence for sentence, doubtful in entries if doubtful or not only_doubtful]
