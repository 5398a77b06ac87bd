"""Flags that several commands take."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated

import typer

from daq.cli.groups import Group
from daq_drivers.errors import InputError


def flag(metavar: str, text: str, heading: str | None = None) -> object:
    """An option with a value, named after its parameter."""
    return typer.Option(metavar=metavar, help=text, rich_help_panel=heading, show_default=False)


def switch(name: str, text: str, heading: str | None = None) -> object:
    """An option with no value."""
    return typer.Option(name, help=text, rich_help_panel=heading)


def argument(metavar: str, text: str) -> object:
    return typer.Argument(metavar=metavar, help=text, show_default=False)


def pairs(texts: Iterable[str] | None, *, bare: bool = False) -> dict[str, str]:
    """`KEY=VALUE` texts as a dict. With `bare`, a key alone stands for an empty value."""
    parts = [text.partition("=") for text in texts or ()]
    for key, equals, _ in parts:
        if not (equals or bare):
            raise InputError(f"'{key}' is not KEY=VALUE. Write it like operator=ann.")
    return {key.strip(): value for key, _, value in parts}


Db = Annotated[str | None, flag("PATH_OR_URL", "The store. Default: $DAQ_DB, or daq.db in this folder.")]
Json = Annotated[bool, switch("--json", "Print one JSON document and nothing else.")]
Explain = Annotated[bool, switch("--explain", "Show the working, step by step.")]
SeriesName = Annotated[str, argument("SERIES", "A series' name or id.")]
Since = Annotated[str | None, flag("T", "From this time: an ISO date or time, or how long ago (2h).")]
Until = Annotated[str | None, flag("T", "Before this time.")]
Tags = Annotated[list[str] | None, flag("KEY=VALUE", "A tag for the series. May be repeated.")]

_F = "Reading the file (only where it is not plain)"


@dataclass(frozen=True)
class Layout(Group):
    """What a file leaves open."""

    column: Annotated[str | None, flag("C", "The readings' column: a name, a number from 1, or all.", _F)] = None
    row: Annotated[str | None, flag("R", "Read across this row: its label or line number.", _F)] = None
    group_by: Annotated[str | None, flag("C", "The column that names each reading's series, or none.", _F)] = None
    unit: Annotated[str | None, flag("U", "The readings' unit.", _F)] = None
    sheet: Annotated[str | None, flag("S", "The workbook's sheet: a name or a number from 1.", _F)] = None
    lines: Annotated[str | None, flag("FIRST-LAST", "Read only these lines.", _F)] = None
    encoding: Annotated[str | None, flag("E", "Such as utf-8, cp1250 or cp1251.", _F)] = None
    separator: Annotated[str | None, flag("S", "comma, semicolon, tab, bar, space or none.", _F)] = None
    decimal: Annotated[str | None, flag("point|comma", "The decimal mark.", _F)] = None
