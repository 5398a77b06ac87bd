"""Writes a file whole or not at all, and never over a store."""

import os
import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

from daq.common.errors import InputError


class _Stored(Protocol):
    store_path: Path | None


@contextmanager
def replacing(target: Path, series: Sequence[_Stored]) -> Iterator[Path]:
    """A scratch file beside the target, which takes the target's place once it is whole and on the disk."""
    real = Path(os.path.realpath(target))
    scratch = real.with_name(f".daq-{uuid.uuid4().hex}.part")
    try:
        _check_target(real, series)
        scratch.touch(exist_ok=False)
        try:
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            if real.exists():
                shutil.copymode(real, scratch)
            scratch.replace(real)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror or error}. "
            "Check that the folder exists and has room, and that no other program has the file open."
        ) from error


def _check_target(real: Path, series: Sequence[_Stored]) -> None:
    if not real.exists():
        return
    if not real.is_file() or not os.access(real, os.W_OK):
        raise InputError(f"{real} is read-only or is not an ordinary file. Give another path.")
    # By name first: on POSIX, opening and closing the store's file would drop this process's locks on it.
    if any(one.store_path and real.samefile(one.store_path) for one in series) or _is_sqlite(real):
        raise InputError(f"{real} is a store, and was left untouched. Give another path.")


def _is_sqlite(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"
