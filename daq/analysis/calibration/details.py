"""What a certificate needs and no instrument knows (ISO/IEC 17025, 7.8.2 and 7.8.4)."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import date, datetime
from pathlib import Path

from daq.common.errors import InputError
from daq.metrology.inputs.declaration import unknown
from daq.store.records import check_text
from daq_drivers.text import parse_toml

_LARGEST_FILE = 100_000
_LONGEST_LINE, _LONGEST_TEXT, _LONGEST_NUMBER = 200, 2000, 60
_DATES = ("issued", "received")
_PARAGRAPHS = ("laboratory_address", "customer_address", "conditions", "traceability", "method", "remarks")
_NEEDED = (
    *("number", "issued", "laboratory", "laboratory_address", "country", "customer", "customer_address"),
    *("item", "serial_number", "condition", "conditions", "traceability", "authorised_by"),
)


@dataclass(frozen=True, kw_only=True)
class Details:
    """The keys of a details file. Dates are ISO texts, and what is left out is empty."""

    number: str = ""
    replaces: str = ""
    issued: str = ""
    received: str = ""
    laboratory: str = ""
    laboratory_address: str = ""
    country: str = ""
    place: str = ""
    customer: str = ""
    customer_address: str = ""
    item: str = ""
    serial_number: str = ""
    condition: str = ""
    conditions: str = ""
    traceability: str = ""
    method: str = ""
    remarks: str = ""
    authorised_by: str = ""

    def missing(self) -> list[str]:
        return [key for key in _NEEDED if not getattr(self, key)]


def read_details(source: str | os.PathLike[str] | Mapping[str, object] | None) -> Details:
    """From a TOML file, or from a mapping with its keys."""
    if source is None or isinstance(source, Mapping):
        return _checked(source or {})
    try:
        with Path(source).open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
        if len(data) > _LARGEST_FILE:
            raise InputError("It is larger than 100 kB, so it is not a details file. Check the path.")
        return _checked(parse_details(data))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    except OSError as error:
        raise InputError(f"Cannot read the details file {source}: {error.strerror}. Check the path.") from None


def parse_details(data: bytes) -> Mapping[str, object]:
    try:
        return parse_toml(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f'The details are not valid TOML: {error}. Write lines like customer = "Acme".') from None


def _checked(table: Mapping[str, object]) -> Details:
    known = [field.name for field in fields(Details)]
    for key in table:
        if key not in known:
            raise InputError(unknown(str(key)[:60], known, "a detail of a certificate"))
    details = Details(**{key: _text(key, value) for key, value in table.items() if value is not None})
    if details.country and not re.fullmatch("[A-Z]{2}", details.country):
        raise InputError(f"country cannot be {details.country!r}. Give its two capital letters, such as DE.")
    return details


def _text(key: str, value: object) -> str:
    if isinstance(value, bool | datetime) or not isinstance(value, str | int | date):
        raise InputError(f"{key} must be {'a date like 2026-03-31' if key in _DATES else 'text in quotes'}.")
    if not (text := str(value).replace("\r\n", "\n").replace("\t", " ").strip()):
        return ""
    if key in _DATES:
        try:
            return date.fromisoformat(text).isoformat()
        except ValueError:
            raise InputError(f"{key} cannot be {text[:40]!r}. Give a date like 2026-03-31.") from None
    if re.search("[\ufffe\uffff]", text):
        raise InputError(f"{key} holds a code that is no character. Type it again.")
    if key in _PARAGRAPHS:
        return check_text(text, f"detail {key}", _LONGEST_TEXT, allowed="\n")
    return check_text(text, f"detail {key}", _LONGEST_NUMBER if key == "number" else _LONGEST_LINE)
