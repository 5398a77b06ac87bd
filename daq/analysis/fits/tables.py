"""A file's rows as points."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from daq.analysis.fits.subject import Subject
from daq.common.batch import NO_TIME
from daq.common.errors import InputError
from daq.files.chunk import joined
from daq.files.options import FileOptions
from daq.files.paired import Numbers, read_columns
from daq.files.reading import open_readings
from daq.metrology.fits.fitting import Data
from daq.metrology.fits.limits import Scale
from daq.metrology.fits.options import FitOptions
from daq.metrology.fits.points import Points
from daq.metrology.inputs.notation import RATIOS
from daq.metrology.inputs.options import Options
from daq.metrology.inputs.units import conversion_factor
from daq.metrology.type_a.moments import Floats
from daq.metrology.type_b.indications import Setting, evident_step
from daq.text.fits.figures import Axis


def of_file(file: str | os.PathLike[str], asked: FitOptions, layout: FileOptions, options: Options) -> Subject:
    """`--unit` is that of y."""
    u = None
    if asked.x is None and asked.u is None:
        axis, x, y, understood, doubts = _timed(file, replace(layout, column=asked.y, group_by="none"))
    elif asked.x is None:
        raise InputError("Name the column of x with --x.")
    else:
        columns = [asked.x, asked.y, *([asked.u] if asked.u else [])]
        try:
            table = read_columns(file, columns, options=replace(layout, unit=None), flags=("--x", "--y", "--u"))
        except InputError as refusal:
            axis, x, y, understood, doubts = _dated(file, asked, layout, refusal)
        else:
            of_x, y, *rest = table.numbers
            axis, x, understood, doubts = Axis(of_x.name, of_x.unit), of_x.values, table.understood, table.doubts
            u = _uncertainties(rest[0], y) if rest else None
            factor = conversion_factor(y.unit, layout.unit) if y.unit and layout.unit else 1.0
            y = replace(y, values=y.values * factor, unit=layout.unit or y.unit, step=y.step and y.step * factor)
            u = None if u is None else u * factor
    notices = [("file", doubt) for doubt in doubts]
    setting = Setting.checked(options, y.unit, grid=y.step or evident_step(y.values), notices=notices)
    scale = Scale.of(None, setting, None, float(np.abs(y.values).max()))
    if u is not None and scale.limit is None:  # whoever states each u has allowed for the instrument
        scale = replace(scale, limit=0.0)
    points = Points(x, y.values, u)
    timed = axis.origin_ns is not None
    data = Data(lambda: [points], {0: scale}, timed=timed, logged=timed)
    return Subject(data, axis, Axis(y.name, setting.unit), options, setting.cautions, understood=understood)


_Read = tuple[Axis, Floats, Numbers, list[str], list[str]]


def _dated(file: str | os.PathLike[str], asked: FitOptions, layout: FileOptions, refusal: InputError) -> _Read:
    """An x that is no column of numbers may be one of dates."""
    if asked.u is None and file != "-":
        for column in (asked.x, None) if asked.x == "time" else (asked.x,):
            with suppress(InputError):
                return _timed(file, replace(layout, column=asked.y, time_column=column, group_by="none"))
    raise refusal


def _timed(file: str | os.PathLike[str], layout: FileOptions) -> _Read:
    with open_readings(file, layout, times=True) as readings:
        batch = joined(list(readings.chunks())).observed()
    batch = batch[batch.time_ns != NO_TIME]
    if not len(batch):
        raise InputError(f"{Path(file).name} has no times to fit against. Name the columns with --x and --y.")
    origin = int(batch.time_ns.min())
    y = Numbers(str(layout.column or readings.name), batch.value, readings.unit, None)
    return Axis("time", "s", origin), (batch.time_ns - origin) / 1e9, y, readings.understood, readings.doubts


def _uncertainties(column: Numbers, y: Numbers) -> Floats:
    """In y's unit. A column in % or ppm is relative, unless y is such a ratio itself."""
    if column.unit in RATIOS and y.unit not in RATIOS:
        u = column.values * RATIOS[column.unit] * np.abs(y.values)
    else:
        u = column.values * conversion_factor(column.unit or y.unit, y.unit or column.unit, difference=True)
    if not (u > 0).all():
        raise InputError(f"The column {column.name} holds an uncertainty that is not above 0. Correct it, or omit --u.")
    return u
