"""`daq.derive`, and the results that it gives: the metrology's figures, with their words."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict, Unpack

from daq.analysis.formulas.definition import Definition
from daq.analysis.formulas.loading import Loader
from daq.analysis.formulas.lookup import Lookup
from daq.common.errors import InputError
from daq.common.json import JsonObject
from daq.metrology.errors import MetrologyError
from daq.metrology.formulas.options import FormulaOptions
from daq.metrology.formulas.propagation import solve
from daq.metrology.formulas.records import Outcome, Solution
from daq.metrology.inputs.options import Options
from daq.metrology.inputs.tolerance import Tolerance
from daq.metrology.plain import HIDDEN
from daq.options.keywords import make
from daq.text.formulas import printout, wording, working
from daq.text.remarks import Caution

if TYPE_CHECKING:
    from daq.analysis.formulas.lookup import Given
    from daq.analysis.stored import Series, Store
    from daq.store.documents import Document


@dataclass(frozen=True, kw_only=True)
class Output(Outcome):
    warnings: tuple[Caution, ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class Derivation(Solution):
    """The results of formulas. `name` is the one that it is saved under. `found["R"]` is one."""

    outputs: tuple[Output, ...]
    simulated: bool
    name: str | None = None
    series: tuple[Series, ...] = field(default=(), metadata=HIDDEN, compare=False)
    is_partial: bool = field(default=False, metadata=HIDDEN)

    @property
    def passed(self) -> bool:
        """False if a result has a tolerance, and any verdict but pass."""
        return all(output.conformity.verdict == "pass" for output in self.outputs if output.conformity)

    @property
    def title(self) -> str:
        return self.name or ", ".join(output.name for output in self.outputs)

    def explain(self) -> str:
        """The working, step by step, with the numbers put in."""
        return working.explain(self)

    def __getitem__(self, name: str) -> Output:
        return {output.name: output for output in self.outputs}[name]

    def __str__(self) -> str:
        return printout.as_text(self, self.simulated)

    def __repr__(self) -> str:
        return f"<Derivation: {'; '.join(wording.headline(output, self.simulated) for output in self.outputs)}>"


class FormulaKeywords(TypedDict, total=False):
    """`FormulaOptions` as keyword arguments. A test keeps it so."""

    unit: str | Mapping[str, str] | None
    method: str | None
    confidence: float | None
    k: float | None
    digits: int | None
    tolerance: Tolerance | Mapping[str, Tolerance] | None
    guard_band: float | None
    paired: str | Sequence[str] | Sequence[Sequence[str]] | None
    correlate: str | Sequence[str] | Mapping[tuple[str, str], float] | None
    seed: int | None
    trials: int | None


def derive(
    *formulas: str | Sequence[str],
    inputs: Mapping[str, Given] | None = None,
    file: str | os.PathLike[str] | None = None,
    store: Store | None = None,
    save: str | None = None,
    **options: Unpack[FormulaKeywords],
) -> Derivation:
    """Work out formulas such as "R = U / I", with their uncertainty. Keywords are named after `daq derive`'s flags.

    An input is a number, a list of readings, a Series, a Path, or a text as on the command line. Names are looked up in
    `store`, which is also where `save` keeps the definition. A saved one is worked out again by giving its name alone.
    """
    texts = [text for given in formulas for text in ([given] if isinstance(given, str) else given)]
    with ExitStack() as stack:
        if save is not None and store is None:
            from daq.analysis.stored import Store

            store = stack.enter_context(Store())
        lookup = Lookup(store, Path())
        path = None if file is None else Path(file)
        return derive_from(lookup, store, texts, inputs or {}, make(FormulaOptions, options), path, save)


def derive_from(
    lookup: Lookup,
    store: Store | None,
    formulas: Sequence[str],
    inputs: Mapping[str, Given],
    options: FormulaOptions,
    file: Path | None = None,
    save: str | None = None,
) -> Derivation:
    if store and len(formulas) == 1 and not (inputs or file or save):
        for document in store.documents.find("derived"):
            if formulas[0] in (document.name, document.uuid):
                return work_out_saved(document, store, options)
    definition = lookup.definition(formulas, inputs, options, file)
    found = work_out(definition, store, lookup.series)
    if save is None:
        return found
    if store is None:
        raise InputError("There is no store to save it in. Give one.")
    return keep(definition, found, store, save)


def work_out(
    definition: Definition, store: Store | None, known: Mapping[str, Series] | None = None, last: int | None = None
) -> Derivation:
    """With `last`, from so many of each series' last readings at most."""
    loader = Loader(store, known or {}, last)
    problem = loader.problem(definition)
    try:
        found = solve(problem)
    except MetrologyError as error:
        raise InputError(wording.as_keys(str(error))) from error
    outputs = tuple(Output(**_fields(one), warnings=wording.warnings(one, found)) for one in found.outputs)
    simulated = any(caution.code == "simulated" for used in found.inputs for caution in used.cautions)
    used = tuple(loader.series.values())
    return Derivation(**_fields(found, outputs=outputs), simulated=simulated, series=used, is_partial=loader.is_partial)


def work_out_saved(document: Document, store: Store, options: FormulaOptions | None = None) -> Derivation:
    """From the series as they are now. `options` override the saved ones."""
    definition = Definition.from_dict(document.body, document.uuid).with_options(options or FormulaOptions())
    return replace(work_out(definition, store), name=document.name)


def as_formula_options(name: str, options: Options, **others: object) -> FormulaOptions:
    """The analysis options that were asked of a saved result. Those that concern readings are refused."""
    given = options.given() | {key: value for key, value in others.items() if value}
    for key in given.keys() - {each.name for each in fields(FormulaOptions)}:
        advice = "Leave it out, or give it with an input of `daq derive`."
        raise InputError(f"--{key.replace('_', '-')} is for a series, and '{name}' is worked out. {advice}")
    return make(FormulaOptions, given)


def keep(definition: Definition, found: Derivation, store: Store, name: str, *, again: bool = False) -> Derivation:
    """Save the definition. With `again`, it takes the place of one that has the name."""
    body = definition.to_dict() | {"unit": found.outputs[-1].unit, "simulated": found.simulated}
    store.documents.save("derived", name, body, definition.needs, replace=again)
    return replace(found, name=name)


def _fields(record: Outcome | Solution, **changes: object) -> JsonObject:
    return {each.name: getattr(record, each.name) for each in fields(record)} | changes
