"""One analysis path for numbers, files and stored series."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias, TypeGuard, Unpack, cast

from daq import metrology
from daq.analysis.results import Comparison, Result, analyze_sample, compare_samples, worded
from daq.analysis.stated import read_stated
from daq.common.errors import InputError, input_errors
from daq.common.json import JsonObject
from daq.common.times import Instant
from daq.files.options import FileKeywords, split_options
from daq.metrology.inputs.options import Keywords
from daq.options.keywords import make_options

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from daq.analysis.stored import Series
    from daq.metrology import Sample

    Source: TypeAlias = ArrayLike | Series | os.PathLike[str]

_SUMMARY_KEYS = ({"n", "mean", "std"}, {"n", "mean", "sem"}, {"n", "mean"})


class _Keywords(FileKeywords, total=False):
    """`since` and `until` are for stored series."""

    since: Instant | None
    until: Instant | None


def analyze(
    readings: Source | None = None,
    *,
    summary: Mapping[str, float] | None = None,
    unit: str | None = None,
    name: str | None = None,
    **options: Unpack[_Keywords],
) -> Result:
    """Analyse numbers, a file or a stored series, or a `summary` with n, mean, and std or sem.

    The other keyword arguments are named after the flags of `daq analyze`.
    """
    if (readings is None) == (summary is None):
        raise InputError("Give either readings or a summary, such as n=20,mean=3.78,sem=0.03.")
    if readings is not None:
        return analyze_only(samples(readings, unit, name, options))
    if summary is None or set(summary) not in _SUMMARY_KEYS:
        raise InputError("A summary needs n, mean, and one of std and sem, such as n=20,mean=3.78,sem=0.03.")
    try:
        numbers: JsonObject = {key: float(value) for key, value in summary.items()}
    except (TypeError, ValueError, OverflowError):
        raise InputError("A summary holds only numbers, such as n=20,mean=3.78,sem=0.03.") from None
    with input_errors():
        return worded(metrology.analyze_summary(**numbers, options=make_options(options), unit=unit or "", name=name))


def analyze_only(found: list[Sample]) -> Result:
    """The result of a source that must hold one series."""
    if len(found) != 1:
        advice = "Use `daq compare`, or import it first." if found else "Check the file."
        raise InputError(f"The file holds {len(found)} series. {advice}")
    return analyze_sample(found[0])


def compare(
    *series: Source | Mapping[str, float | str],
    split: int | None = None,
    random_effects: bool = False,
    unit: str | None = None,
    **options: Unpack[_Keywords],
) -> Comparison:
    """Test whether series agree in mean and precision, and combine them if they do.

    A stated result, as from a certificate, is a mapping: `{"value": 10.00012, "u": 2e-5, "dof": 12}`.
    """
    found = []
    known = make_options({key: value for key, value in options.items() if key in Keywords.__annotations__})
    with input_errors():
        known.check_as_compared()
    for source in series:
        if isinstance(source, Mapping):
            found.append(read_stated(source, known, unit))
        else:
            found += samples(source, unit, None, options)
    return compare_samples(found, split=split, random_effects=random_effects)


def samples(source: Source, unit: str | None, name: str | None, given: _Keywords) -> list[Sample]:
    """What the metrology needs of a source. A file may hold several series."""
    if isinstance(source, str | os.PathLike):
        from daq.analysis.files import load_samples

        found, _ = load_samples(source, *split_options({**given, "unit": unit}))
    elif _is_stored(source):
        from daq.analysis.series import sample_of

        options = make_options({key: value for key, value in given.items() if key not in ("since", "until")})
        found = [sample_of(source, options.but(unit=unit), given.get("since"), given.get("until"))]
    else:
        values = cast("ArrayLike", list(source) if isinstance(source, Iterator) else source)
        found = [metrology.Sample(values, make_options(given), unit=unit or "")]
    return [replace(found[0], name=name)] if name and len(found) == 1 else found


def _is_stored(source: object) -> TypeGuard[Series]:
    """Without importing the store, which numbers do not need."""
    return hasattr(source, "uuid") and hasattr(source, "chunks")
