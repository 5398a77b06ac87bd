"""The last resort for readings that the store would not take: an export that `daq import` joins to their series."""

import os
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from daq.files.metadata import Metadata
from daq.files.write.formats import Part, Rows, write_csv
from daq.store.records import Header
from daq.store.writer import Commit, Writer

_CHUNK = 50_000


def rescue(
    unsaved: Commit, writer: Writer, header: Header, resolutions: Sequence[tuple[float | None, float]], state: str
) -> str:
    """Write the readings wherever there is room, and say what became of them."""
    whole = Metadata(
        name=writer.name,
        uuid=writer.uuid,
        state=state,
        n_total=writer.total.n_total + len(unsaved.batch),
        header=header,
        resolutions=list(resolutions),
        tags=writer.tags,
        events=list(unsaved.events),
        parts=dict(unsaved.parts),
    )
    metadata, batch = replace(whole.excerpt(unsaved.batch.runs()), unsaved=whole.events), unsaved.batch
    for folder in (".", None):
        pieces = (batch[start : start + _CHUNK].marking(whole.withdrawn()) for start in range(0, len(batch), _CHUNK))
        rows = (Rows(piece, piece.status(), np.full(len(piece), np.nan)) for piece in pieces)
        path = None
        try:
            handle, name = tempfile.mkstemp(".csv", "daq-unsaved-", folder)
            os.close(handle)
            write_csv(path := Path(name), [Part(metadata, rows)])
        except OSError:
            with suppress(OSError):
                if path:
                    path.unlink()
        else:
            return f"are in {path}"
    return "are lost: there was no room for a rescue file either"
