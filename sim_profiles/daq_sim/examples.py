"""Text that a user's regular expression matches, so that a twin can say what the user's model expects."""

import re
import string
from collections import deque
from collections.abc import Mapping

_TOKEN = re.compile(
    r"\\x[\da-fA-F]{2}|\\.|\[\^?\]?(?:\\.|[^\]])*\]|\(\?[a-z]+\)|\((?:\?P<\w+>|\?[a-z-]*:|\?<?[=!])?|\{\d*,?\d*\}[?+]?|[*+?][?+]?|.",
    re.DOTALL,
)
_CANDIDATES = " 0" + string.ascii_uppercase + string.printable
_MOST_REPEATS = 200


def example(pattern: str, groups: Mapping[str, str] | None = None) -> str:
    """A short text for the pattern, with these texts for its named groups; "" names one without a name.

    Look-arounds and back references are passed over, so the caller must check the match.
    """
    return _sequence(deque(_TOKEN.findall(pattern)), groups or {})[0]


def _sequence(tokens: deque[str], groups: Mapping[str, str]) -> tuple[str, bool]:
    """The first alternative up to the closing bracket, and whether it holds a given text."""
    text, given, is_first = "", False, True
    while tokens and (token := tokens.popleft()) != ")":
        is_first &= token != "|"
        piece, holds = _atom(token, tokens, groups)
        times = 1
        if tokens and re.match(r"[*+?]|\{\d*,?\d*\}", tokens[0]):
            quantifier = tokens.popleft()
            least = int(re.sub(r"[{}]|,.*|[*+?]", "", quantifier) or quantifier[0] == "+")
            times = min(max(least, holds), _MOST_REPEATS)
        if is_first:
            text, given = text + piece * times, given or holds
    return text, given


def _atom(token: str, tokens: deque[str], groups: Mapping[str, str]) -> tuple[str, bool]:
    if not token.startswith("(") or token.endswith(")"):
        if token in ("^", "$", "|") or token.startswith("(") or re.fullmatch(r"\\[AbBZ1-9]", token):
            return "", False
        return next((each for each in _CANDIDATES if re.fullmatch(token, each)), ""), False
    inside = _sequence(tokens, groups)
    name = "" if token == "(" else token[4:-1] if token.startswith("(?P<") else None
    if name is not None and name in groups:
        return groups[name], True
    return ("", False) if token.endswith(("=", "!")) else inside
