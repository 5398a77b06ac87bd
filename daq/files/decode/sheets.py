"""The sheets of a workbook. xlsx is streamed; xls, xlsb and ods are loaded whole, in a process of their own."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from daq.files import limits
from daq.files.decode.archive import ZIP
from daq.files.decode.source import Source
from daq_drivers.errors import InputError

if TYPE_CHECKING:
    from openpyxl.workbook.workbook import _WorksheetLike

WORKBOOKS = ZIP, b"\xd0\xcf\x11\xe0"
_AS_CSV = "Save the sheet as CSV, which has no such limit."
_UNREADABLE = "this is not a readable workbook, or it has a password. Save it again as xlsx or CSV."


class Sheet(NamedTuple):
    title: str
    visible: bool
    rows: Callable[[], Iterator[Sequence[object]]]  # each call starts at A1


def sheets_of(source: Source) -> list[Sheet]:
    if source.size > limits.MAX_WORKBOOK_BYTES:
        raise InputError(f"the workbook is larger than the limit of {limits.MAX_WORKBOOK_BYTES // 10**6} MB. {_AS_CSV}")
    if source.read(0, len(ZIP)) != ZIP:
        return _loaded_apart(source)
    with _damage_reported(), zipfile.ZipFile(source.file) as archive:
        limits.check_unpacked(sum(part.file_size for part in archive.infolist()), source.size, _AS_CSV)
        is_xlsx = {"content.xml", "xl/workbook.bin"}.isdisjoint(archive.namelist())
    return _streamed(source) if is_xlsx else _loaded_apart(source)


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # a damaged workbook surfaces as almost any error of the zip and XML readers
        raise InputError(_UNREADABLE) from error


def _streamed(source: Source) -> list[Sheet]:
    import openpyxl

    def rows(sheet: _WorksheetLike) -> Iterator[Sequence[object]]:
        sheet.reset_dimensions()  # some programs write a wrong size, which would cut rows off
        with _damage_reported():
            yield from sheet.values

    with _damage_reported(), warnings.catch_warnings(action="ignore"):  # about styles, which are not read
        book = openpyxl.load_workbook(source.file, read_only=True, data_only=True, keep_links=False)
    return [Sheet(sheet.title, sheet.sheet_state == "visible", partial(rows, sheet)) for sheet in book.worksheets]


def _loaded_apart(source: Source) -> list[Sheet]:
    """Calamine holds a sheet as a full rectangle, and ends its process if a far-off cell makes that too large."""

    def rows(path: Path) -> Iterator[Sequence[object]]:
        with path.open() as file:
            yield from map(json.loads, file)

    folder = source.scratch.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
    bounds = limits.MAX_SHEET_CELLS, limits.MAX_SHEET_MEMORY, limits.MAX_UNPACKED_BYTES
    command = [sys.executable, "-P", str(Path(__file__).with_name("sheet_loader.py")), folder, *map(str, bounds)]
    done = subprocess.run(command, input=source.read(0, source.size), capture_output=True, check=False)
    if b"memory" in done.stderr.lower():
        raise InputError(
            f"the workbook is past the limit of {limits.MAX_SHEET_CELLS:,} cells from A1 to its last one, "
            f"or of {limits.MAX_SHEET_MEMORY // 10**6:,} MB in memory. {_AS_CSV}"
        )
    if done.returncode:  # calamine reports a sheet past its own limit as one of an unknown format
        raise InputError(f"{_UNREADABLE} Or it is past the limit of {limits.MAX_SHEET_CELLS:,} cells.")
    found = enumerate(json.loads(done.stdout))
    return [Sheet(title, visible, partial(rows, Path(folder, str(number)))) for number, (title, visible) in found]
