"""Puts known readings into a store, by the same path as a recording."""

import sqlite3
from contextlib import closing

import numpy as np

from daq.acquisition.recorder import Recorder
from daq.store.records import Header
from daq.store.writer import Writer

T0 = 1_772_366_400 * 10**9  # 2026-03-01T12:00:00Z
AWKWARD_NAME = "<script>'; DROP TABLE--[bold]"


def start_series(store, name, tags=None, **header):
    header = Header(**{"unit": "V"} | header)
    return Recorder(Writer.create(store, name, header, tags or {}), header)


def add_series(store, name, values, *, start=T0, step=10**9, ranges=np.nan, flags=0, tags=None, **header):
    recorder = start_series(store, name, tags, **header)
    recorder.extend(values, start + step * np.arange(len(values)), ranges, flags)
    recorder.finish("complete")
    return store.series(name)


def plain_sql(path, query, *parameters):
    """As another program would do it."""
    with closing(sqlite3.connect(path, timeout=30)) as connection, connection:
        return connection.execute(query, parameters).fetchall()
