"""The public `study`."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Unpack

import numpy as np

from daq.analysis.inspection.gathering import Gathered, Source, check_options, gather, joined
from daq.analysis.typed import one_number
from daq.common.errors import InputError, input_errors
from daq.common.json import JsonObject
from daq.common.times import Instant
from daq.files.options import FileKeywords, FileOptions, split_options
from daq.files.study import read_study
from daq.metrology.inputs.options import Options
from daq.metrology.inputs.sample import Sample
from daq.metrology.inputs.units import conversion_factor
from daq.metrology.inspection.crossed import Crossed, crossed
from daq.metrology.inspection.design import Design, balanced
from daq.metrology.inspection.options import StudyOptions
from daq.metrology.inspection.parts import Measured
from daq.metrology.inspection.type_1 import Type1, type_1
from daq.options.keywords import make
from daq.text.inspection.layout import as_text, is_simulated
from daq.text.inspection.study import findings, term_of
from daq.text.remarks import Caution, warnings_of


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Type1Study(Type1):
    """A gauge's bias and scatter on one standard. `term` is for the option of that name."""

    term: str | None
    simulated: bool
    warnings: tuple[Caution, ...]

    def __str__(self) -> str:
        return as_text(findings(self))


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class CrossedStudy(Crossed):
    """A gauge's repeatability and reproducibility. `term` is for the option of that name."""

    term: str | None
    simulated: bool
    warnings: tuple[Caution, ...]

    def __str__(self) -> str:
        return as_text(findings(self))


Study = Type1Study | CrossedStudy


def study(
    *sources: Source,
    part: str | int | None = None,
    operator: str | int | None = None,
    sigmas: float | None = None,
    share: float | None = None,
    pool: float | None = None,
    unit: str | None = None,
    since: Instant | None = None,
    until: Instant | None = None,
    **options: Unpack[FileKeywords],
) -> Study:
    """A type 1 study with `reference`, and else a crossed one. The keywords are named after the flags of `daq study`.

    A crossed study's numbers are given as `values[part][operator][trial]`.
    """
    wanted = {
        "reference": options.pop("reference", None),
        "part": part,
        "operator": operator,
        "sigmas": sigmas,
        "share": share,
    }
    asked = make(StudyOptions, wanted | {"pool": pool})
    return study_of(sources, asked, *split_options({**options, "unit": unit}), since, until)[0]


def study_of(
    sources: Sequence[Source],
    asked: StudyOptions,
    layout: FileOptions,
    options: Options,
    since: Instant | None = None,
    until: Instant | None = None,
) -> tuple[Study, list[str]]:
    """The study, and what was understood of a file."""
    check_options(options)
    is_type_1 = asked.reference is not None
    if unused := asked.given().keys() & ({"part", "operator", "pool"} if is_type_1 else {"share"}):
        raise InputError(
            f"--{min(unused)} is for a study {'without' if is_type_1 else 'with'} --reference. Leave it out."
        )
    with input_errors():
        if asked.reference is not None:
            found = gather(sources, layout, options, since, until)
            readings, (value, unit) = joined(found), one_number(asked.reference, "--reference")
            one = type_1(readings, value * conversion_factor(unit or readings.unit, readings.unit), asked)
            return Type1Study(**_worded(one)), found.understood
        if len(sources) == 1 and isinstance(sources[0], str | os.PathLike) and not (since or until):
            design, readings, understood = _of_file(sources[0], asked, layout, options)
        else:
            (design, readings), understood = _of_series(sources, asked, layout, options, since, until), []
        return CrossedStudy(**_worded(crossed(design, readings, asked))), understood


def _of_file(
    file: str | os.PathLike[str], asked: StudyOptions, layout: FileOptions, options: Options
) -> tuple[Design, Measured, list[str]]:
    table = read_study(file, asked.part, asked.operator, layout)
    design = balanced(table.values + options.correction, table.parts, table.operators)
    notices = [("file", doubt) for doubt in table.doubts]
    sample = Sample(table.values[np.isfinite(table.values)], options, unit=table.unit, notices=notices)
    return design, joined(Gathered([replace(sample, name=Path(file).stem)])), table.understood


def _of_series(
    sources: Sequence[Source],
    asked: StudyOptions,
    layout: FileOptions,
    options: Options,
    since: Instant | None,
    until: Instant | None,
) -> tuple[Design, Measured]:
    found = gather(sources, layout, options, since, until)
    if not found.series:
        return _of_numbers(found.samples[0])
    readings, parts, operators, awaited = joined(found), [], [], []
    part_key, operator_key = asked.part or "part", asked.operator or "operator"
    for series, sample, labels in zip(found.series, found.samples, found.labels, strict=True):
        count, part, operator = np.size(sample.values), series.tags.get(part_key), series.tags.get(operator_key)
        if not (operator and (part or (part_key == "part" and (labels or not count)))):
            key = part_key if operator else operator_key
            raise InputError(
                f"'{series.name}' has no tag '{key}'. Add it with `daq tag SERIES {key}=NAME`, name other tags with "
                "--part and --operator, or give --reference for a type 1 study."
            )
        parts += [part] * count if part else labels
        operators += [operator] * count
        awaited += [(part, operator)] if part else []
    values = np.append(readings.values, [np.nan] * len(awaited))  # so that a series with no reading is missed
    return balanced(values, parts + [cell[0] for cell in awaited], operators + [cell[1] for cell in awaited]), readings


def _of_numbers(sample: Sample) -> tuple[Design, Measured]:
    try:
        values = np.asarray(sample.values, dtype=np.float64)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 3:
        raise InputError("Give the numbers as values[part][operator][trial], or give a reference for a type 1 study.")
    parts, operators, _ = ([str(place + 1) for place in axis.flat] for axis in np.indices(values.shape))
    flat = replace(sample, values=values.ravel())
    kept = np.where(flat.readings().numeric(), values.ravel() + sample.options.correction, np.nan)
    return balanced(kept, parts, operators), joined(Gathered([flat]))


def _worded(found: Type1 | Crossed) -> JsonObject:
    own = {each.name: getattr(found, each.name) for each in fields(found)}
    warnings = warnings_of(found.parts.cautions, found.unit)
    return own | {"term": term_of(found), "simulated": is_simulated(found.parts), "warnings": warnings}
