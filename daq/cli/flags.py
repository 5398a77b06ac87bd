"""Flags that several commands take."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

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


def is_file(source: str) -> bool:
    try:
        return Path(source).exists() and not Path(source).is_dir()
    except OSError:  # a series' name need not be a possible path
        return False


_WINDOW = "Window of time"

Db = Annotated[str | None, flag("PATH_OR_URL", "The store. Default: $DAQ_DB, or daq.db in this folder.")]
Json = Annotated[bool, switch("--json", "Print one JSON document and nothing else.")]
Explain = Annotated[bool, switch("--explain", "Show the working, step by step.")]
SeriesName = Annotated[str, argument("SERIES", "A series' name or id.")]
Since = Annotated[str | None, flag("TIME", "From this ISO date or time, or from so long ago: 2h.", _WINDOW)]
Until = Annotated[str | None, flag("TIME", "Before this time.", _WINDOW)]
Tags = Annotated[list[str] | None, flag("KEY=VALUE", "A tag for the series. May be repeated.")]
