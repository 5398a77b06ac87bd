"""A column of a bulk as texts, numbers or times. Each gives None unless every cell is plainly that."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeVar

import numpy as np
from numpy.typing import NDArray

from daq.files.table.cells import as_cell

if TYPE_CHECKING:
    import pyarrow as pa

T = TypeVar("T", bound=np.generic)


def texts(column: pa.Array) -> list[str]:
    """Quick for a column of labels, which repeat."""
    coded = column.dictionary_encode(null_encoding="encode")
    words = [as_cell(value).strip() for value in coded.dictionary.to_pylist()]
    return list(map(words.__getitem__, _view(coded.indices, np.int32).tolist()))


def distinct(column: pa.Array) -> set[str]:
    return {as_cell(value) for value in column.unique().to_pylist()}


def initials(column: pa.Array) -> set[str]:
    """The first characters of the cells. Any digit stands for all numbers."""
    import pyarrow.compute as pc

    if column.type == "string":
        return distinct(pc.utf8_slice_codeunits(column, 0, 1))
    return {"0"} if column.type in ("int64", "double") and not column.null_count else {""}


def numbers(column: pa.Array, mark: str = ".", suffix: str = "") -> NDArray[np.float64] | None:
    import pyarrow as pa
    import pyarrow.compute as pc

    if column.type == "string" and not column.null_count:
        column = pc.ascii_trim_whitespace(column)
        if suffix:
            if not pc.all(pc.ends_with(column, suffix)).as_py():
                return None
            column = pc.ascii_rtrim_whitespace(pc.utf8_slice_codeunits(column, 0, -len(suffix)))
        if mark == ",":
            if pc.any(pc.match_substring(column, ".")).as_py():
                return None
            column = pc.replace_substring(column, ",", ".")
    elif column.null_count or column.type == "bool" or suffix or mark != ".":
        return None
    try:
        values = _view(column.cast(pa.float64()), np.float64).copy()
    except pa.ArrowException:
        return None
    return values if np.isfinite(values).all() else None


def iso_times(columns: list[pa.Array]) -> NDArray[np.int64] | None:
    """Of one column, or a date and a time of day. Nanoseconds since 1970, as if times without a zone were in UTC."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if any(column.type != "string" or column.null_count for column in columns):
        return None
    text = columns[0] if len(columns) == 1 else pc.binary_join_element_wise(*columns, " ")
    for zone in (None, "UTC"):
        try:
            text[:1].cast(pa.timestamp("ns", zone))  # failing on a whole column is slow
            return _view(text.cast(pa.timestamp("ns", zone)), np.int64)
        except pa.ArrowException:
            continue
    return None


def scaled(column: pa.Array, digits: int) -> NDArray[np.int64] | None:
    """Numbers from 0 up times 10**digits. Through decimals, since a float cannot hold a date in nanoseconds."""
    import pyarrow as pa

    if column.null_count:
        return None
    try:
        exact = column.cast(pa.string()).cast(pa.decimal128(38, digits))
    except pa.ArrowException:
        return None
    low, high = np.frombuffer(exact.buffers()[1], np.int64, 2 * len(exact)).reshape(-1, 2).T
    return None if high.any() or (low < 0).any() else low.copy()


def _view(column: pa.Array, kind: type[T]) -> NDArray[T]:
    """Arrow's own `to_numpy` loads pandas if it is there."""
    return np.frombuffer(column.buffers()[1], kind, len(column), column.offset * np.dtype(kind).itemsize)
