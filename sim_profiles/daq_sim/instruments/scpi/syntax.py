"""SCPI headers and parameters: long and short forms, optional nodes, compound commands."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import product

Handler = Callable[..., str | None]
Call = tuple[Handler, tuple[str, ...]]

_NODE = re.compile(r"(\[?):?([*\w]+)")
_QUOTED = r""""[^"]*"|'[^']*'"""
_UNITS = re.compile(rf"(?:{_QUOTED}|[^;])+")
_PARAMETERS = re.compile(rf"(?:^|,)((?:{_QUOTED}|[^,])*)")
_NUMBER = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:E[+-]?\d+)?)\s*(MOHM|MA(?=[VO])|[KMUN]|)(?:V|A|OHM|S|HZ)?")
_MULTIPLIERS = {"": 1.0, "K": 1e3, "M": 1e-3, "U": 1e-6, "N": 1e-9, "MA": 1e6, "MOHM": 1e6}


class ScpiError(Exception):
    """A refusal, by its number in the error queue."""

    def __init__(self, code: int) -> None:
        self.code = code


@dataclass(slots=True)
class _Node:
    children: dict[str, "_Node"] = field(default_factory=dict)
    handlers: dict[bool, tuple[Handler, int, int]] = field(default_factory=dict)  # by whether it is the query


class Tree:
    """Commands, given as in a manual: `[SENSe]:VOLTage[:DC]:RANGe? [limit]`. Words after the header are parameters."""

    def __init__(self, commands: Mapping[str, Handler]) -> None:
        self._root = _Node()
        self._parsed: dict[str, list[Call]] = {}
        for pattern, handler in commands.items():
            header, *parameters = pattern.split()
            required = sum(not name.startswith("[") for name in parameters)
            for words in _spellings(header):
                node = self._root
                for brief, full in words:
                    child = node.children.get(brief) or _Node()
                    node.children[brief] = node.children[full] = child
                    node = child
                node.handlers[header.endswith("?")] = (handler, required, len(parameters))

    def parse(self, line: str) -> list[Call]:
        """The calls that a line asks for. A part that is not understood becomes a call that raises its error."""
        calls = self._parsed.get(line)
        if calls is None:
            calls = []
            branch = self._root
            for unit in filter(str.strip, split_units(line)):
                call, branch = self._resolve(unit, branch)
                calls.append(call)
            if len(self._parsed) > 256:
                self._parsed.clear()
            self._parsed[line] = calls
        return calls

    def _resolve(self, unit: str, branch: _Node) -> tuple[Call, _Node]:
        header, *rest = unit.split(None, 1)
        common = header.lstrip(":").startswith("*")
        parent = node = self._root if common or header.startswith(":") else branch
        for word in header.upper().removeprefix(":").removesuffix("?").split(":"):
            parent, node = node, node.children.get(word) or _Node()
        if header.endswith("?") not in node.handlers:
            return (_refuse, ("-113",)), branch
        handler, least, most = node.handlers[header.endswith("?")]
        parameters = tuple(text.strip() for text in _PARAMETERS.findall(rest[0])) if rest else ()
        if not least <= len(parameters) <= most:
            return (_refuse, ("-109" if len(parameters) < least else "-108",)), branch
        return (handler, parameters), branch if common else parent


def split_units(line: str) -> list[str]:
    return _UNITS.findall(line)


def short(word: str) -> str:
    """`VOLTage` is `VOLT`."""
    return "".join(character for character in word if not character.islower())


def key(header: str) -> str:
    """The shortest spelling of a header."""
    return ":".join(short(word) for optional, word in _NODE.findall(header) if not optional)


def matches(text: str, header: str) -> bool:
    """Whether `text` is a spelling of `header`."""
    given = text.upper().split(":")
    return any(
        len(words) == len(given) and all(word in forms for word, forms in zip(given, words, strict=True))
        for words in _spellings(header)
    )


def choice(text: str, words: Iterable[str]) -> str:
    for word in words:
        if matches(text, word):
            return short(word)
    raise ScpiError(-224)


def boolean(text: str) -> bool:
    return text.upper() == "ON" if text.upper() in ("ON", "OFF") else bool(round(number(text, -1e9, 1e9)))


def number(text: str, least: float, most: float, default: float | None = None) -> float:
    """A number within limits, or MIN, MAX or DEF."""
    found = _NUMBER.fullmatch(text.upper())
    if found is None:
        word = choice(text, ("MINimum", "MAXimum", "DEFault"))
        return {"MIN": least, "MAX": most, "DEF": least if default is None else default}[word]
    value = float(found[1]) * _MULTIPLIERS[found[2]]
    if not (least <= value <= most and math.isfinite(value)):
        raise ScpiError(-222)
    return value


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text.upper()) is not None


def unquoted(text: str) -> str:
    if len(text) < 2 or text[0] not in "\"'" or text[-1] != text[0]:
        raise ScpiError(-104)
    return text[1:-1]


@cache
def _spellings(header: str) -> list[list[tuple[str, str]]]:
    """Each way to leave out optional nodes, with every word in its short and its long form."""
    nodes = [(optional, (short(word), word.upper())) for optional, word in _NODE.findall(header)]
    options = [(forms, None) if optional else (forms,) for optional, forms in nodes]
    return [[forms for forms in words if forms] for words in product(*options)]


def _refuse(code: str) -> None:
    raise ScpiError(int(code))
