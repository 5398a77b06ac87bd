"""`daq analyze` and `daq compare`."""

from __future__ import annotations

import re
from contextlib import ExitStack
from dataclasses import fields
from typing import TYPE_CHECKING, Annotated

from daq.cli.flags import Db, Explain, Json, argument, flag, is_file, pairs, switch
from daq.cli.groups import Only
from daq.cli.terminal import output
from daq.files.options import FileOptions, TableOptions
from daq.metrology.inputs.notation import parse_number
from daq.metrology.inputs.options import OF_A_POINT, Options
from daq_drivers.errors import InputError

if TYPE_CHECKING:
    from daq.metrology.inputs.sample import Sample


def analyze(
    words: Annotated[
        list[str] | None,
        argument("[FILE|READING...]", "CSV, text, a workbook, an export, - for standard input; or the readings."),
    ] = None,
    *,
    summary: Annotated[str | None, flag("n=N,mean=X,sem=U", "In place of a file. Give std= or sem=.")] = None,
    layout: TableOptions,
    options: Options,
    json: Json = False,
    explain: Explain = False,
) -> int:
    """Give the result of readings: in a file, typed, or summarised.

    \b
    Examples:
      daq analyze 1.71 1.73 1.72 --unit cm --accuracy "0.01 cm"
      daq analyze --summary n=20,mean=3.78,sem=0.03 --unit mm --accuracy 0.02

    \b
    With your own data:
      daq analyze log.csv --column voltage --accuracy "0.05% + 2 digits"
    """
    from daq.analysis import sources as library
    from daq.cli.terminal.results import say_result, status_of

    if (not words) == (summary is None):
        raise InputError("Give either a FILE (- for standard input), readings, or --summary n=20,mean=3.78,sem=0.03.")
    typed = _typed(words, options) if words else None
    if words and not typed:
        result = library.analyze_only(_read(words[0], layout, options))
    elif unused := set(layout.given()) - {"unit"}:
        others = "typed readings" if typed else "--summary"
        raise InputError(f"--{min(unused).replace('_', '-')} is for a file. Leave it out with {others}.")
    elif typed:
        result = library.analyze_only([typed])
    else:
        result = library.analyze(summary=_summary(summary or ""), **options.given())
    if json:
        output.say_json(result.to_dict())
    else:
        say_result(result, explain)
    return status_of(result)


def compare(
    sources: Annotated[
        list[str], argument("SERIES_OR_FILE...", "Stored series, files of readings, or stated results.")
    ],
    *,
    split: Annotated[int | None, flag("N", "Cut one series into N consecutive parts.")] = None,
    random_effects: Annotated[bool, switch("--random-effects", "Combine even if the means differ.")] = False,
    check: Annotated[bool, switch("--check", "Exit with 1 unless means and precision agree.")] = False,
    layout: TableOptions,
    options: Annotated[Options, Only(each.name for each in fields(Options) if each.name not in OF_A_POINT)],
    db: Db = None,
    json: Json = False,
    explain: Explain = False,
) -> int:
    """Test whether series agree, and combine them if they do.

    \b
    Examples, after `daq demo`:
      daq compare demo-reference demo-drifting
      daq compare demo-drifting --split 4
      daq compare demo-reference "10.00012 V; U=40 uV; k=2; name=certificate"

    \b
    With your own data:
      daq compare monday tuesday --check
      daq compare gears.csv --column diameter --group-by batch
    """
    from daq.analysis.results import compare_samples
    from daq.cli.terminal.results import say_result, status_of
    from daq.metrology.comparison.outcome import agrees, has_overloads

    samples = _gather(sources, db, layout, options)
    comparison = compare_samples(samples, split=split, random_effects=random_effects)
    if json:
        output.say_json(comparison.to_dict())
    else:
        say_result(comparison, explain)
    if check and has_overloads(comparison):
        output.tell("The check fails, as overloads were left out. Measure again on a higher range.")
    return int(check and not agrees(comparison)) or status_of(comparison)


def _summary(text: str) -> dict[str, float]:
    parts = re.split(r"[,;](?!\d)", text.lower())
    try:
        summary = {key: parse_number(value) for key, value in pairs(parts).items()}
    except (InputError, ValueError):
        raise InputError(f"--summary cannot be '{text}'. Write n=20,mean=3.78,sem=0.03.") from None
    if len(summary) < len(parts):
        raise InputError(f"--summary '{text}' gives a figure twice. Give each one once.")
    return summary


def _read(file: str, layout: TableOptions, options: Options) -> list[Sample]:
    from daq.analysis.files import load_samples

    samples, understood = load_samples(file, FileOptions(**layout.given()), options)
    for line in understood:
        output.tell(line)
    return samples


def _typed(words: list[str], options: Options) -> Sample | None:
    """Readings and their unit, written as for `daq derive --in`. None where the one word is to be a file."""
    if len(words) == 1 and (is_file(words[0]) or not re.fullmatch(r"[-+−.,\d]+(?:\s.*)?", words[0]) or words == ["-"]):
        return None
    from daq.analysis.typed import typed_numbers
    from daq.metrology.inputs.units import normalise_unit

    if any(map(is_file, words)) or not (typed := typed_numbers(" ".join(words))):
        if len(words) == 1:
            return None
        raise InputError("Give one file, or readings such as 1.71 1.73 1.72. For several files use `daq compare`.")
    if typed.unit and options.unit and typed.unit != normalise_unit(options.unit):
        raise InputError(f"The readings are in {typed.unit}, and --unit says {options.unit}. Give one of the two.")
    return typed._replace(unit=typed.unit or options.unit or "").sample(options.but(unit=None))


def _gather(sources: list[str], db: str | None, layout: TableOptions, options: Options) -> list[Sample]:
    """A name is a file if there is one by that name, and otherwise a series."""
    from daq.analysis.stated import is_stated, read_stated

    samples, store = [], None
    with ExitStack() as stack:
        for source in sources:
            if source == "-" or is_file(source):
                samples += _read(source, layout, options)
                continue
            if is_stated(source):
                samples.append(read_stated(source, options, layout.unit))
                continue
            from daq.analysis.series import sample_of
            from daq.analysis.stored import Store
            from daq.common.errors import NotFound

            try:
                store = store or stack.enter_context(Store(db, create=False))
                samples.append(sample_of(store.lookup(source), options))
            except NotFound as error:
                raise InputError(f"There is no file '{source}'. {error}") from error
    return samples
