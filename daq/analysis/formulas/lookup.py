"""From the sources that a user names to a definition: each is a series, a saved result, a file or typed numbers."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from daq.analysis.formulas.definition import Definition, Numbers, Saved, Source, Stored
from daq.analysis.formulas.notation import Keys, Pairs, split_keys
from daq.analysis.typed import typed_numbers
from daq.common.errors import InputError, NotFound, input_errors
from daq.common.times import iso, to_ns
from daq.files.options import FileOptions
from daq.metrology.formulas.layout import check_inputs, needed_names
from daq.metrology.formulas.options import FormulaOptions
from daq.metrology.formulas.problem import NO_ROW
from daq.metrology.formulas.syntax import canonical, parse_formulas
from daq.metrology.inputs.sample import Sample
from daq.metrology.inputs.units import normalise_unit

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from daq.analysis.stored import Series, Store

    Given: TypeAlias = str | ArrayLike | Series | os.PathLike[str]


class Lookup:
    """Without a `store` no name is a series, and without a `folder` none is a file."""

    def __init__(self, store: Store | None, folder: Path | None) -> None:
        self._store, self._folder = store, folder
        self.series: dict[str, Series] = {}
        self.understood: list[str] = []  # how the files were read
        self._columns: dict[str, tuple[Path, FileOptions]] = {}

    def definition(
        self, formulas: Sequence[str], inputs: Mapping[str, Given], options: FormulaOptions, file: Path | None = None
    ) -> Definition:
        """`file` has a column for each name that `inputs` lacks, and for each that has keys alone."""
        with input_errors():
            parsed = parse_formulas(formulas)
            lacking = [name for name in needed_names(parsed) if canonical(name) not in map(canonical, inputs)]
            inputs = {**inputs, **dict.fromkeys(lacking if file else (), "")}
            check_inputs(parsed, inputs)
        sources = self.sources(inputs, file)
        if file and all(path != file for path, _ in self._columns.values()):
            raise InputError(f"No input comes from {file}, as all have their own source. Leave out --file.")
        return Definition(list(formulas), sources, options)

    def sources(self, inputs: Mapping[str, Given], file: Path | None = None) -> dict[str, Source]:
        sources = {}
        self._columns.clear()
        for name, given in inputs.items():
            try:
                with input_errors():
                    sources[name] = self._source(name, given, file)
            except InputError as error:
                raise (NotFound if isinstance(error, NotFound) else InputError)(f"{name}: {error}") from error
        return {name: self._with_rows(name, sources) for name in sources}

    def _source(self, name: str, given: Given, file: Path | None) -> Source:
        if isinstance(given, os.PathLike):
            return self._file(name, Path(given), None, [])
        if hasattr(given, "uuid") and hasattr(given, "chunks"):
            return self._stored(given, [])  # type: ignore[arg-type]
        if not isinstance(given, str):
            return Numbers(Sample(given, unit=""))
        if ";" in given and (whole := self._in_store(given, [])):
            return whole
        head, keys = split_keys(given)
        if file and not head.partition("#")[0]:
            return self._file(name, file, head[1:] or name, keys)
        return self._named(name, head, keys)

    def _named(self, name: str, head: str, keys: Pairs) -> Source:
        path, typed = self._path(head), None
        try:
            typed = None if path else typed_numbers(head)
        except InputError:
            if not self._in_store(head, []):
                raise
        stored = self._in_store(f"name:{head}" if typed else head, keys)
        if stored and (path or typed):
            other = f"./{head} for the file" if path else f"+{head} for the number"
            raise InputError(f"'{head}' can be read two ways. Write name:{head} for what is stored, or {other}.")
        if typed:
            return Numbers(typed.sample(), keys)
        if found := stored or (path and self._file(name, *path, keys)):
            return found
        if not head:
            raise InputError("Its source is missing. Give a series, a file, or numbers such as '0.47 m; limit=0.001'.")
        raise NotFound(f"'{head}' is no stored series{', no file' * bool(self._folder)} and no number. See `daq list`.")

    def _path(self, head: str) -> tuple[Path, str | None] | None:
        path, _, column = head.rpartition("#")
        for text, wanted in ((head, None), (path, column)) if self._folder else ():
            with suppress(OSError, ValueError, RuntimeError):  # a series' name need not be a possible path
                if (
                    text
                    and (found := Path(self._folder or "", Path(text).expanduser())).exists()
                    and not found.is_dir()
                ):
                    return found, wanted
        return None

    def _in_store(self, text: str, keys: Pairs) -> Stored | Saved | None:
        if self._store is None or not (text.strip() and text.isprintable() and len(text) <= 200):
            return None
        with suppress(NotFound):
            return self._stored(self._store.lookup(text), keys)
        for name, result in ((text, ""), text.rpartition("#")[::2]):
            with suppress(NotFound):
                document = self._store.documents.get("derived", name.removeprefix("name:") or text)
                if keys:
                    raise InputError(f"'{name}' brings its own uncertainty, and takes no keys. Leave out {keys[0][0]}.")
                return Saved(document.uuid, _result_of(document.name, document.body["formulas"], result))
        return None

    def _stored(self, series: Series, keys: Pairs) -> Stored:
        self.series[series.uuid] = series.refresh()
        # "2h" must mean the same whenever a saved definition is worked out.
        return Stored(series.uuid, [(k, str(iso(to_ns(v))) if k in ("since", "until") else v) for k, v in keys])

    def _file(self, name: str, path: Path, column: str | None, keys: Pairs) -> Numbers:
        from daq.analysis.files import load_samples

        given = Keys.of(keys)
        layout = FileOptions.of(**({"column": column, "group_by": "none"} if column else {}) | given.layout.given())
        if is_name := self._is_name_alone(name, path, layout):
            layout = layout.but(unit=None)
        samples, understood = load_samples(path, layout, given.options)
        if len(samples) != 1:
            raise InputError(f"{path} holds {len(samples)} series. Name a column as {path}#COLUMN, or import it first.")
        self.understood += [line for line in understood if line not in self.understood]
        self._columns[name] = path, layout
        title = f"{path.name}#{layout.column or layout.row}" if layout.column or layout.row else path.name
        if is_name:
            samples = [replace(samples[0], unit=normalise_unit(given.layout.unit or ""))]
            unit = f"in {samples[0].unit}" if samples[0].unit else "with no unit; '; unit=…' gives it one"
            self.understood.append(f"The heading '{name}' is a name here, and its column is taken {unit}.")
        return Numbers(replace(samples[0], name=title), keys, str(path.resolve()))

    def _is_name_alone(self, name: str, path: Path, layout: FileOptions) -> bool:
        """A heading such as m or V is the formula's name for the column, and must not pass for its unit too."""
        from daq.files.paired import read_columns
        from daq.files.vocabulary import unit_named

        if layout.column != name or not unit_named(name):
            return False
        heading = read_columns(path, [name], options=layout.but(unit=None)).numbers[0].name
        return heading.strip().lower() == name.lower()

    def _with_rows(self, name: str, sources: Mapping[str, Source]) -> Source:
        """Columns of one file get their lines, so that an empty cell does not shift the readings below it."""
        source = sources[name]
        if not isinstance(source, Numbers) or name not in self._columns or source.sample.seq is not None:
            return source
        path, layout = self._columns[name]
        if layout.row is not None or sum(other.samefile(path) for other, _ in self._columns.values()) < 2:
            return source
        from daq.files.paired import read_columns

        found, usable = read_columns(path, [layout.column], options=layout), source.sample.readings().numeric()
        if len(found.lines) != usable.sum():
            raise InputError(f"{name}: Its readings cannot be paired with the other columns. Name it as {path}#COLUMN.")
        rows = np.full(len(usable), NO_ROW)
        rows[usable] = found.lines
        sheet = "" if layout.sheet is None else f", sheet {layout.sheet}"
        sample = replace(source.sample, name=f"{path.name}#{found.numbers[0].name}")
        return replace(source, sample=sample, file=f"{source.file}{sheet}", rows=rows)


def _result_of(saved: str, formulas: Sequence[str], wanted: str) -> str:
    names = [formula.name for formula in parse_formulas(formulas)]
    for name in names:
        if canonical(name) == canonical(wanted or saved) or (not wanted and len(names) == 1):
            return name
    raise InputError(f"'{saved}' has the results {', '.join(names)}. Name one, like {saved}#{names[-1]}.")
