"""What a derived quantity is made of, with every name looked up. This is what `--save` keeps."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace

import numpy as np

from daq.analysis.formulas.notation import Pairs
from daq.common.errors import InputError
from daq.common.json import JsonObject
from daq.metrology.formulas.options import FormulaOptions
from daq.metrology.formulas.problem import Ints
from daq.metrology.inputs.sample import Sample
from daq.metrology.plain import plain
from daq.options.keywords import make

MOST_KEPT = 100_000  # readings of a file in a saved definition


@dataclass(frozen=True)
class Stored:
    """A series."""

    uuid: str
    keys: Pairs = field(default_factory=list)


@dataclass(frozen=True)
class Saved:
    """One result of a saved definition."""

    uuid: str
    result: str


@dataclass(frozen=True, eq=False)
class Numbers:
    """Typed, or read from a `file`, in which each stands in a line of `rows`."""

    sample: Sample
    keys: Pairs = field(default_factory=list)
    file: str | None = None
    rows: Ints | None = None


@dataclass(frozen=True, eq=False)
class Unsaved:
    """The last result of another definition, such as an earlier table of a bench file."""

    definition: "Definition"


Source = Stored | Saved | Numbers | Unsaved


@dataclass(frozen=True, eq=False)
class Definition:
    """`key` is its UUID once it is saved."""

    formulas: list[str]
    inputs: Mapping[str, Source]
    options: FormulaOptions
    key: str | None = None

    @property
    def needs(self) -> set[str]:
        """The UUIDs that the store must keep for it."""
        sources = self.inputs.values()
        inner = (source.definition.needs for source in sources if isinstance(source, Unsaved))
        return {source.uuid for source in sources if isinstance(source, Stored | Saved)}.union(*inner)

    def with_options(self, given: FormulaOptions) -> "Definition":
        return replace(self, options=given.over(self.options))

    def to_dict(self) -> JsonObject:
        inputs = [{"name": name, **_written(name, source)} for name, source in self.inputs.items()]
        return {"formulas": self.formulas, "inputs": inputs, "options": plain(self.options.given())}

    @classmethod
    def from_dict(cls, body: JsonObject, key: str | None = None) -> "Definition":
        inputs = {entry["name"]: _read(entry) for entry in body["inputs"]}
        return cls(body["formulas"], inputs, make(FormulaOptions, body["options"]), key)


def _written(name: str, source: Source) -> JsonObject:
    if isinstance(source, Unsaved):
        return {"definition": source.definition.to_dict()}
    if not isinstance(source, Numbers):
        return asdict(source)
    sample = source.sample
    if sample.seq is not None or np.size(sample.values) > MOST_KEPT:
        cause = "an export" if sample.seq is not None else f"a file of over {MOST_KEPT:,} readings"
        raise InputError(f"{name} is from {cause}, and a saved result rests on the store alone. `daq import` it first.")
    kept = {key: getattr(sample, key) for key in ("values", "unit", "ranges", "notices")} | {"source": sample.name}
    steps = list((sample.resolutions or {}).items())
    return dict(plain({**kept, "resolutions": steps, "keys": source.keys, "file": source.file, "rows": source.rows}))


def _read(entry: JsonObject) -> Source:
    if "definition" in entry:
        return Unsaved(Definition.from_dict(entry["definition"]))
    if "result" in entry:
        return Saved(entry["uuid"], entry["result"])
    keys = [(key, value) for key, value in entry["keys"]]
    if "uuid" in entry:
        return Stored(entry["uuid"], keys)
    sample = Sample(
        np.array(entry["values"], dtype=np.float64),
        unit=entry["unit"],
        name=entry["source"],
        ranges=entry["ranges"],
        resolutions=dict(entry["resolutions"]),
        notices=[(code, message) for code, message in entry["notices"]],
    )
    return Numbers(sample, keys, entry["file"], None if entry["rows"] is None else np.array(entry["rows"]))
