"""Numbers as Python, NumPy, R, MATLAB or a SCPI meter prints them, with what is wrapped around them taken off."""

import re
from collections.abc import Callable
from functools import partial

Unwrap = Callable[[str], str]

_ARRAY = re.compile(r"\s*(?:\w+ ?= ?)?(?:array\()?\[+ *(?!\d+[-:/]\d)\(?(?:np\.\w+\()?[-+.\d]")
_TUPLE = re.compile(r"\((?:np\.\w+\(|['\"])?[-+.\d][^()]*\)?, .*\),?\s*")
_SCALAR = re.compile(r"np\.(?:float|u?int)\d+\(([^()]*)\)")
# R starts each line with the index of its first number.
_BRACKETS = re.compile(r"^\s*\[\d+\]|^(?:\w+ ?= ?)?(?:array\()?\[+|\]+\)?;?|\[")
_BLOCK = re.compile(r"#([1-9])(\d+)(?=[-+]|\d\.)")  # IEEE 488.2: the number of digits, then the length
_COMMON_FACTOR = re.compile(r"\s*1\.0+(e[-+]\d+) \*\s*")


def unwrapper(sample: list[str]) -> Callable[[], Unwrap] | None:
    """Makes a function for one pass over the lines. None for plain text."""
    first = "".join(sample[:1])
    if _ARRAY.match(first):
        return lambda: _without_brackets
    if _TUPLE.fullmatch(first) or _SCALAR.search(first):
        return lambda: _without_parentheses
    if _without_block_header(first) != first:
        return lambda: _without_block_header
    return _CommonFactor if any(map(_COMMON_FACTOR.fullmatch, sample[:10])) else None


def _without_brackets(line: str) -> str:
    return _BRACKETS.sub(" ", _SCALAR.sub(r"\1", line))


def _without_parentheses(line: str) -> str:
    return re.sub(r"^\((.*, .*)\),?\s*$", r"\1", _SCALAR.sub(r"\1", line)).replace("'", '"')


def _without_block_header(line: str) -> str:
    block = _BLOCK.match(line)
    return line[block.end() :] if block and len(block[2]) == int(block[1]) else line


class _CommonFactor:
    """MATLAB prints `1.0e-03 *` above a matrix. It holds until the next `name =`."""

    def __init__(self) -> None:
        self._scale: Unwrap = str

    def __call__(self, line: str) -> str:
        if factor := _COMMON_FACTOR.fullmatch(line):
            self._scale = partial(re.sub, r"\d\.\d+(?!\S)", rf"\g<0>{factor[1]}")
            return ""
        if "=" in line:
            self._scale = str
        return self._scale(line)
