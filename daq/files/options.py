"""What the user can say about a file."""

import codecs
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Annotated

from daq.metrology.inputs.declaration import Declared, Option
from daq.metrology.inputs.options import Keywords, Options
from daq.options.keywords import make_options
from daq_drivers.errors import InputError

SPACES = " "
ONE_COLUMN = "\n"
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": SPACES, "none": ONE_COLUMN}
_DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ","}


_F, _T = "A file's layout, if it is not plain", "A file's times, if they are not plain"


def _separator(value: object) -> str:
    separator = (SEPARATORS | {"\\t": "\t"}).get(str(value).lower(), str(value))
    if len(separator) != 1 or separator.isalnum() or separator in '".+-\r':
        raise InputError(f"--separator takes one character or one of: {', '.join(SEPARATORS)}.")
    return separator


def _decimal(value: object) -> str:
    if str(value).lower() not in _DECIMALS:
        raise InputError(f"--decimal takes point or comma, not {value!r}.")
    return _DECIMALS[str(value).lower()]


def _date_order(value: object) -> str:
    if (order := str(value).lower()) not in ("dmy", "mdy", "ymd"):
        raise InputError(f"--date-order takes dmy, mdy or ymd, not {order!r}.")
    return order


def _encoding(value: object) -> str:
    try:
        "0".encode(name := str(value))
        codecs.getincrementaldecoder(name)("backslashreplace").decode(b"")
    except (LookupError, ValueError):
        raise InputError(f"--encoding {value!r} is unknown. Try utf-8, utf-16, cp1250, cp1251 or cp1252.") from None
    return name


@dataclass(frozen=True, kw_only=True)
class TableOptions(Declared):
    """Each field settles what a file leaves open, and is the flag of the same name. None means: work it out."""

    _error = InputError

    column: Annotated[
        str | int | None, Option("COLUMN", "The column to read: a name, a number from 1, or all.", _F)
    ] = None
    row: Annotated[str | int | None, Option("ROW", "Read across this row: its label or line number.", _F)] = None
    group_by: Annotated[str | int | None, Option("COLUMN", "The column that names each one's series, or none.", _F)] = (
        None
    )
    unit: Annotated[str | None, Option("UNIT", "The readings' unit.", _F)] = None
    sheet: Annotated[str | int | None, Option("SHEET", "The workbook's sheet: a name or a number from 1.", _F)] = None
    lines: Annotated[str | None, Option("FIRST-LAST", "Read only these lines.", _F)] = None
    encoding: Annotated[str | None, Option("NAME", "Such as utf-8, cp1250 or cp1251.", _F, _encoding)] = None
    separator: Annotated[str | None, Option("NAME", "comma, semicolon, tab, bar, space or none.", _F, _separator)] = (
        None
    )
    decimal: Annotated[str | None, Option("point|comma", "The decimal mark.", _F, _decimal)] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.row is not None and (self.column is not None or self.group_by is not None):
            raise InputError("--row reads across one row, so it cannot go with --column or --group-by. Give one.")
        self.line_span()

    def line_span(self) -> range:
        """The line numbers to read."""
        if self.lines is None:
            return range(1, sys.maxsize)
        match = re.fullmatch(r"(\d{0,12})(?:-|\.\.|:)(\d{0,12})", self.lines.strip())
        span = range(int(match[1] or 1), int(match[2]) + 1 if match[2] else sys.maxsize) if match else None
        if not span:
            raise InputError(f"--lines takes FIRST-LAST, such as 5-40 or 5-, not {self.lines!r}.")
        return span


@dataclass(frozen=True, kw_only=True)
class FileOptions(TableOptions):
    """With what an import needs to know besides."""

    time_column: Annotated[
        str | int | None, Option("COLUMN", "The column of times: a name, a number, or none.", _T)
    ] = None
    date_order: Annotated[str | None, Option("dmy|mdy|ymd", "How to read 01/02/2026.", _T, _date_order)] = None
    timezone: Annotated[str | None, Option("ZONE", "UTC, +02:00 or Europe/Warsaw. Default: local time.", _T)] = None


class FileKeywords(Keywords, total=False):
    """The analysis options and `FileOptions`, less `unit`, as keyword arguments. A test keeps it so."""

    column: str | int | None
    row: str | int | None
    group_by: str | int | None
    sheet: str | int | None
    lines: str | None
    encoding: str | None
    separator: str | None
    decimal: str | None
    time_column: str | int | None
    date_order: str | None
    timezone: str | None


def split_options(given: Mapping[str, object]) -> tuple[FileOptions, Options]:
    """Keyword arguments named after the flags, as those that concern the file and those for the analysis."""
    names = {field.name for field in fields(FileOptions)}
    rest = {name: value for name, value in given.items() if name not in names}
    return FileOptions.of(**{name: given[name] for name in names & set(given)}), make_options(rest)
