"""Several columns of one file, paired row by row."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from daq.files.account import listed
from daq.files.options import FileOptions
from daq.files.reading import open_table
from daq.files.readings.extraction import ForeignReadings
from daq.metrology.inputs.units import printable
from daq_drivers.errors import InputError
from daq_drivers.readings import NOT_OBSERVED


@dataclass(frozen=True)
class Numbers:
    name: str  # as the file writes it, or "column 2"
    values: NDArray[np.float64]
    unit: str
    step: float | None  # one unit of the last digit, if all are written with the same decimals


@dataclass(frozen=True)
class Paired:
    """`numbers` and `labels` are in the order in which they were asked for, and all as long as `lines`."""

    numbers: list[Numbers]
    labels: list[list[str]]
    lines: NDArray[np.int64]
    understood: list[str]
    doubts: list[str]  # the part of `understood` that could change a result


def read_columns(
    file: str | os.PathLike[str],
    numbers: Sequence[str | int | None],
    labels: Sequence[str | int] = (),
    options: FileOptions | None = None,
    *,
    flags: Sequence[str] = (),
) -> Paired:
    """The rows that have a usable number in every column of `numbers`, each a name or a number from 1.

    None stands for the readings' column, chosen among those not asked for. An empty label continues the one above.
    `flags` are what a message calls each of `numbers` and then of `labels`, such as --x; the default is --column.
    """
    options = options or FileOptions()
    if options.row is not None or "all" in (str(wanted).lower() for wanted in numbers):
        raise InputError("Paired readings stand in columns. Name each column, and leave out --row and --column all.")
    called = [*flags, *["--column"] * (len(numbers) + len(labels))]
    taken = [(wanted, flag) for wanted, flag in zip([*numbers, *labels], called, strict=False) if wanted is not None]
    with open_table(file, options) as (table, source):
        found, where, words = [], [], {}
        for wanted, flag in zip(numbers, called, strict=False):
            own = replace(options, column=wanted, group_by="none")
            reader = ForeignReadings(table, own, source, times=False, flag=flag, taken=taken)
            column, lines, cells = _read(reader, reader.taken[len(taken) - len(labels) :])
            found.append(column)
            where.append(lines)
            words.update(cells)
        lines = reduce(np.intersect1d, where)
        if not len(lines):
            raise InputError(f"no row has a number in all of {listed(one.name for one in found)}. Check the columns.")
        for line in np.setdiff1d(reduce(np.union1d, where), lines).tolist():
            source.account.skip(line, "a usable number in only some of the columns", doubtful=True)
    return Paired(
        [replace(one, values=one.values[np.isin(own, lines)]) for one, own in zip(found, where, strict=True)],
        [[words[line][place] for line in lines.tolist()] for place in range(len(labels))],
        lines,
        source.account.lines(),
        source.account.lines(only_doubtful=True),
    )


def _read(reader: ForeignReadings, labels: list[int]) -> tuple[Numbers, NDArray[np.int64], dict[int, list[str]]]:
    """A column's usable numbers, their lines, and the labels on each line."""
    parts = list(reader.parsed())
    words, current = {}, [""] * len(labels)
    for part in parts if labels else ():
        for line, *cells in zip(part.lines, *map(part.column, labels), strict=True):
            words[line] = current = [printable(cell) or above for cell, above in zip(cells, current, strict=True)]
            if "" in current:
                raise InputError(f"line {line} has no label in column {labels[current.index('')] + 1}. Fill it in.")
    lines = np.concatenate([np.array(part.lines, np.int64) for part in parts])
    if not np.diff(lines).all():
        raise InputError("several readings of one column share a line, so they cannot be paired. Save one row a line.")
    usable = np.concatenate([part.flags for part in parts]) & NOT_OBSERVED == 0
    values = np.concatenate([part.values for part in parts])[usable]
    name = reader.column or "1"
    name = f"column {name}" if name.isdecimal() else name
    return Numbers(name, values, reader.unit, reader.step), lines[usable], words
