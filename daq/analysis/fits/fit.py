"""The public `fit`."""

import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import TypeVar, Unpack

from daq.analysis.fits import logs, means, tables
from daq.analysis.fits.subject import Subject
from daq.analysis.typed import one_number
from daq.common.errors import InputError, NotFound, input_errors
from daq.common.times import Instant, to_ns, to_seconds
from daq.files.options import FileKeywords, FileOptions, split_options
from daq.metrology.fits.fitting import Fitted, fit_points
from daq.metrology.fits.options import ANALYSIS, FitOptions
from daq.metrology.inputs.options import Options
from daq.metrology.inputs.units import conversion_factor
from daq.metrology.plain import HIDDEN
from daq.options.keywords import make
from daq.store.series import StoredSeries
from daq.store.store import SeriesStore
from daq.text.fits import printout
from daq.text.fits.figures import Axis, Figures, figures_of
from daq.text.remarks import say

S = TypeVar("S", bound=StoredSeries)

_TIMESTAMP = 1e8  # seconds since 1970; a smaller number could be a year, or a time elapsed


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(Figures):
    """A fitted polynomial, with its coefficients, predictions and warnings."""

    fitted: Fitted = field(metadata=HIDDEN, compare=False)

    def __str__(self) -> str:
        return printout.as_text(self)

    def __repr__(self) -> str:
        return f"<Fit of {self.y.name!r} against {self.x.name!r}: degree {self.degree}, n = {self.n}>"


def fit(
    *sources: StoredSeries | str | os.PathLike[str],
    x: StoredSeries | Sequence[StoredSeries] | str | int | None = None,
    y: str | int | None = None,
    u: str | int | None = None,
    degree: int = 1,
    through_zero: bool = False,
    x0: float | Instant | None = None,
    at: Sequence[float | Instant] = (),
    inverse: Sequence[float | str] = (),
    since: Instant | None = None,
    until: Instant | None = None,
    **options: Unpack[FileKeywords],
) -> Fit:
    """Fit a polynomial to a file or to stored series. The keyword arguments are named after the flags of `daq fit`."""
    layout, analysis = split_options(options)
    others = [x] if isinstance(x, StoredSeries) else [] if x is None or isinstance(x, str | int) else list(x)
    wanted = {"y": y, "u": u, "degree": degree, "through_zero": through_zero, "x0": x0, "at": at, "inverse": inverse}
    asked = make(FitOptions, wanted | {"x": None if others else x})
    stored = [source for source in sources if isinstance(source, StoredSeries)]
    if sources and len(stored) == len(sources):
        return fit_of(of_series(stored, others, asked, analysis, since, until), asked)
    if len(sources) != 1 or not isinstance(sources[0], str | os.PathLike) or others or since or until:
        raise InputError("Give one file with its columns, or stored series. since and until are for stored series.")
    return fit_of(of_file(sources[0], asked, layout, analysis), asked)


def of_file(file: str | os.PathLike[str], asked: FitOptions, layout: FileOptions, options: Options) -> Subject:
    with input_errors():
        return tables.of_file(file, asked, layout, _checked(options))


def named(store: SeriesStore[S], names: Sequence[str], x: str | None) -> tuple[list[S], list[S]]:
    """The series of y and of x. A name is a series, a pattern, or a run: then its series that have the tag of x."""
    tag = x.removeprefix("tag:") if x and x.startswith("tag:") else None
    found = {each.id: each for name in names for each in _named(store, name, tag)}
    return list(found.values()), _named(store, x, None) if x and x != "time" and tag is None else []


def of_series(
    series: Sequence[StoredSeries],
    others: Sequence[StoredSeries],
    asked: FitOptions,
    options: Options,
    since: Instant | None,
    until: Instant | None,
) -> Subject:
    x, options = asked.x or "time", _checked(options)
    if asked.y or asked.u:
        raise InputError("--y and --u name a file's columns. Leave them out for stored series.")
    if not (others or x == "time" or x.startswith("tag:")):
        raise InputError(f"x cannot be '{x}'. Give 'time', 'tag:KEY' or a stored series.")
    if {each.uuid for each in series} & {each.uuid for each in others}:
        raise InputError("A series cannot be fitted against itself. Give another with --x.")
    with input_errors():
        if series[1:] or x.startswith("tag:"):
            return means.of_means(series, others or x, options, since, until)
        if others[1:]:
            raise InputError(f"--x stands for {len(others)} series, and one series needs one. Name it.")
        if others:
            return logs.against_series(series[0], others[0], options, since, until)
        return logs.against_time(series[0], options, since, until)


def fit_of(subject: Subject, asked: FitOptions) -> Fit:
    with input_errors():
        x0 = None if asked.x0 is None else _x(asked.x0, subject.x, "--x0")
        at = [_x(text, subject.x, "--at") for text in asked.at]
        inverse = [_reading(text, subject.y) for text in asked.inverse]
        fitted = fit_points(subject.data, asked, x0, subject.options, subject.cautions)
        for caution in subject.cautions:
            if caution.code == "missing-setting":  # a limit that the user wrote is never quietly left out
                raise InputError(say(caution, subject.y.unit))
        figures = figures_of(fitted, subject.x, subject.y, subject.names, at, inverse, subject.cautions)
    return Fit(**{each.name: getattr(figures, each.name) for each in fields(figures)}, fitted=fitted)


def _checked(options: Options) -> Options:
    for name in options.given().keys() - set(ANALYSIS):
        raise InputError(f"A fit has no use for {name}. Leave it out.")
    return options


def _named(store: SeriesStore[S], name: str, tag: str | None) -> list[S]:
    try:
        return [store.lookup(name)]
    except NotFound:
        pattern = re.search(r"[*?]", name)
        if found := store.find(name) if pattern else store.find(tag={"run": name} | ({tag: ""} if tag else {})):
            return found
        raise


def _x(text: str, axis: Axis, flag: str) -> float:
    if axis.origin_ns is None:
        return _amount(text, axis, flag)
    if text.startswith("+"):
        return to_seconds(text[1:], f"time after the first for {flag}")
    if re.match(r"\d{4}-\d\d-\d\d", text):
        return (to_ns(text) - axis.origin_ns) / 1e9
    if re.fullmatch(r"\d+\.?\d*", text) and _TIMESTAMP < float(text) < 100 * _TIMESTAMP:
        return float(text) - axis.origin_ns / 1e9
    raise InputError(f"{flag} cannot be '{text}' for a time. Write 2027-03-01T12:00, or +30d for after the first time.")


def _reading(text: str, axis: Axis) -> tuple[float, float | None]:
    value, has_u, u = re.sub(r";\s*u\s*=", "\0", text).partition("\0")
    return _amount(value, axis, "--inverse"), math.fabs(_amount(u, axis, "--inverse", True)) if has_u else None


def _amount(text: str, axis: Axis, flag: str, difference: bool = False) -> float:
    value, unit = one_number(text, flag)
    return value * conversion_factor(unit or axis.unit, axis.unit, difference=difference)
