"""Reads a formula into a list of steps in postfix order. Nothing in it is ever executed."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from daq.metrology.errors import MetrologyError
from daq.metrology.formulas.operations import FUNCTIONS, SPELLINGS
from daq.metrology.inputs.units import printable

LONGEST, DEEPEST = 1000, 50
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
PI = ("pi", "π")

_NAME = rf"[^\W\d{SUPERSCRIPTS}](?:[^\W{SUPERSCRIPTS}]|[′'])*"
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>{_NAME})"
    rf"|(?P<raised>⁻?[{SUPERSCRIPTS}]+)|(?P<sign>\*\*|\S)"
)
_SIGNS = str.maketrans("−–×·⋅∙÷", "--****/")


class Step(NamedTuple):
    """A `number`, a `name`, or an operation on the results before it. `text` is its part of the formula."""

    kind: str
    text: str
    number: float = math.nan


@dataclass(frozen=True)
class Formula:
    name: str
    expression: str
    steps: tuple[Step, ...]

    @property
    def names(self) -> list[str]:
        """The quantities that it needs, in the order in which they appear."""
        return list(dict.fromkeys(step.text for step in self.steps if step.kind == "name"))

    def __str__(self) -> str:
        return f"{self.name} = {self.expression}"


def canonical(name: str) -> str:
    """One spelling for names that look alike: R₀ is R0, and the micro sign is μ."""
    return unicodedata.normalize("NFKC", name)


def check_name(name: str) -> str:
    if not re.fullmatch(_NAME, name) or len(name) > 50:
        raise MetrologyError(f"{name[:60]!r} cannot name a quantity. Use letters, digits and _, with a letter first.")
    if name in PI:
        raise MetrologyError(f"{name} is the constant 3.14159…. Choose another name.")
    return name


def with_values(expression: str, values: Mapping[str, str]) -> str:
    """The expression with each name's value in its place."""
    known = {canonical(name): text for name, text in values.items()}

    def put(token: re.Match[str]) -> str:
        is_call = expression[token.end() :].lstrip().startswith("(")
        return token[0] if is_call or not token["name"] else known.get(canonical(token[0]), token[0])

    return _TOKEN.sub(put, expression)


def parse_formula(text: str, default_name: str = "y") -> Formula:
    """`NAME = EXPRESSION`, or the expression alone."""
    if len(text) > LONGEST:
        raise MetrologyError(f"A formula may have {LONGEST} characters, not {len(text)}. Split it into several.")
    name, equals, expression = " ".join(printable(text).split()).partition("=")
    name, expression = (name.strip(), expression.strip()) if equals else (default_name, name)
    return Formula(check_name(name), expression, _Parser(expression).parse())


def parse_formulas(texts: Sequence[str]) -> list[Formula]:
    """One with no name gives y; of several, the second gives y2."""
    return [parse_formula(text, f"y{number}" if texts[1:] else "y") for number, text in enumerate(texts, 1)]


class _Token(NamedTuple):
    kind: str
    text: str
    start: int
    stop: int


class _Parser:
    """Recursive descent. Powers bind tightest and from the right, so -x^2 is -(x^2)."""

    def __init__(self, text: str) -> None:
        self._text = text
        found = _TOKEN.finditer(text.translate(_SIGNS))
        self._tokens = [_Token(str(match.lastgroup), match[0], *match.span()) for match in found]
        self._tokens.append(_Token("end", "", len(text), len(text)))
        self._at = self._depth = 0
        self._steps: list[Step] = []

    def parse(self) -> tuple[Step, ...]:
        self._sum()
        self._expect("")
        return tuple(self._steps)

    @property
    def _next(self) -> _Token:
        return self._tokens[self._at]

    def _take(self, *signs: str) -> str | None:
        if self._next.text not in signs:
            return None
        self._at += 1
        return self._tokens[self._at - 1].text

    def _add(self, kind: str, start: int, number: float = math.nan) -> None:
        self._steps.append(Step(kind, self._text[start : self._tokens[self._at - 1].stop], number))

    def _sum(self) -> None:
        start = self._next.start
        self._product()
        while sign := self._take("+", "-"):
            self._product()
            self._add(sign, start)

    def _product(self) -> None:
        start = self._next.start
        self._signed()
        while sign := self._take("*", "/"):
            self._signed()
            self._add(sign, start)

    def _signed(self) -> None:
        start, self._depth = self._next.start, self._depth + 1
        if self._depth > DEEPEST + 1:
            raise MetrologyError(f"A formula may be nested {DEEPEST} deep. Split it into several.")
        if sign := self._take("+", "-", "√"):
            self._signed()
            if sign != "+":
                self._add("negative" if sign == "-" else "sqrt", start)
        else:
            self._power()
        self._depth -= 1

    def _power(self) -> None:
        start = self._next.start
        self._operand()
        if (raised := self._next).kind == "raised":
            self._at += 1
            self._number(canonical(raised.text).replace("−", "-"), raised.start)
            self._add("^", start)
        elif self._take("^", "**"):
            self._signed()
            self._add("^", start)

    def _operand(self) -> None:
        token = self._next
        if self._take("("):
            self._sum()
            self._expect(")")
            return
        if token.kind not in ("number", "name"):
            raise self._mistake("A number, a name or ( is missing")
        self._at += 1
        if token.kind == "number":
            self._number(token.text, token.start)
        elif token.text in PI:
            self._add("number", token.start, math.pi)
        elif self._take("("):
            self._call(token)
        else:
            self._add("name", token.start)

    def _number(self, digits: str, start: int) -> None:
        if math.isinf(float(digits)):
            raise MetrologyError(f"The number {digits[:30]} is too large. Use a larger unit.")
        self._add("number", start, float(digits))

    def _call(self, token: _Token) -> None:
        name = SPELLINGS.get(token.text.lower(), token.text.lower())
        if name == "log":
            raise MetrologyError("log may mean either logarithm. Write ln for the natural one, or log10.")
        if name not in FUNCTIONS:
            advice = f"For a product write {token.text}*(…). The functions are {', '.join(FUNCTIONS)}."
            raise MetrologyError(f"There is no function {token.text}. {advice}")
        self._sum()
        for _ in range(FUNCTIONS[name].operands - 1):
            if not self._take(","):
                raise self._mistake(f"{name} takes two values, and a comma is missing")
            self._sum()
        self._expect(")")
        self._add(name, token.start)

    def _expect(self, sign: str) -> None:
        token = self._next
        if self._take(sign) is not None:
            return
        if token.kind in ("number", "name") or token.text in ("(", "√"):
            raise self._mistake(
                "An operator is missing", "Write * for a product, and make a value with a unit an input"
            )
        if token.text == ",":
            raise self._mistake("There is a comma too many", "Numbers in a formula take a decimal point")
        raise self._mistake("A ) is missing" if token.kind == "end" else f"{token.text!r} has no meaning")

    def _mistake(self, cause: str, advice: str = "Write it like R = U / I") -> MetrologyError:
        rest = self._text[self._next.start :]
        where = f"at {rest[:20]!r} in" if rest else "at the end of"
        return MetrologyError(f"{cause} {where} the formula {self._text!r}. {advice}.")
