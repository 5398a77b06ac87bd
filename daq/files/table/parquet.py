"""Parquet as a table."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from daq.files.decode.source import Source
from daq.files.table.cells import as_cell
from daq.files.table.rows import Row, Table, check_width, in_blocks
from daq_drivers.errors import InputError

if TYPE_CHECKING:
    import pyarrow as pa

PARQUET = b"PAR1"


class ParquetSource:
    def __init__(self, source: Source) -> None:
        import pyarrow as pa
        import pyarrow.parquet as pq

        self._source = source
        self._errors = (pa.ArrowException, OSError)
        try:
            self._file = pq.ParquetFile(source.file, pre_buffer=False)
        except self._errors as error:
            raise _damaged() from error
        self.schema = self._file.schema_arrow
        check_width(1, len(self.schema))

    def batches(self) -> Iterator[pa.RecordBatch]:
        done = 0
        try:
            for batch in self._file.iter_batches(max(500_000 // len(self.schema), 1), use_threads=False):
                done += len(batch)
                self._source.position = self._source.size * done // self._file.metadata.num_rows
                yield batch
        except self._errors as error:
            raise _damaged() from error

    def table(self, span: range) -> Table:
        def rows() -> Iterator[Row]:
            yield Row(0, self.schema.names)
            records = (row for batch in self.batches() for row in zip(*map(_cells, batch.columns), strict=True))
            yield from (Row(line, list(cells)) for line, cells in enumerate(records, 1) if line in span)

        return Table(lambda: in_blocks(rows()), "Parquet")


def _cells(column: pa.Array) -> list[str]:
    import pyarrow as pa

    if pa.types.is_temporal(column.type):
        column = column.cast(pa.string())  # Python's datetime would lose the nanoseconds
    if column.type == pa.float32():  # 1.1 and not 1.100000023841858
        column = column.cast(pa.string()).cast(pa.float64())
    return [as_cell(value) for value in column.to_pylist()]


def _damaged() -> InputError:
    return InputError("this Parquet file is damaged or cut short. Export it again.")
