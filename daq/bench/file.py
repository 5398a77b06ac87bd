"""Reads a bench file, and finds its mistakes before any instrument is touched."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from itertools import pairwise
from pathlib import Path

from daq.bench.actions import Action, Inspect, Place, Record, Send, Take
from daq.bench.certificates import with_files_read
from daq.bench.changes import with_references
from daq.bench.commands import Port
from daq.bench.derived import Case, cases_of
from daq.bench.entries import check_entry, prepared, unit_of
from daq.bench.features import features_of
from daq.bench.mistakes import Mistake, at, checked, refer
from daq.bench.schema import Ceiling, Compare, Document, Entry, Raw, Source
from daq.bench.steps import Unroller, check_stop_rules
from daq.bench.twins import check_twin, is_simulated
from daq.common.errors import InputError
from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.units import conversion_factor
from daq.store.records import check_tags, check_text
from daq_drivers.text import parse_toml
from daq_sim import Twin

_LARGEST_FILE = 1_000_000


@dataclass(frozen=True)
class Bench:
    """A checked bench file. One with no steps has a single action, which records every instrument at once."""

    path: Path
    instruments: dict[str, Entry]
    sources: dict[str, Source]
    actions: list[Action]
    comparisons: list[Compare]  # with their patterns replaced by the series' names
    final_commands: list[Send]
    has_steps: bool
    derived: list[Case]
    mainframes: dict[str, Twin | None] = field(default_factory=dict)  # by shared address: its twin, once there is one

    @property
    def takes(self) -> list[Take]:
        return _takes(self.actions)


def load_bench(path: str | os.PathLike[str]) -> Bench:
    """The bench in this file, or an InputError that names the file, the key and what to write."""
    path = Path(path)
    table = _read(path)
    try:
        return _bench(path, checked(Document, table))
    except Mistake as mistake:
        raise InputError(f"{path}: {mistake}") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply. Flatten it.") from None


def _read(path: Path) -> Raw:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
        if len(data) > _LARGEST_FILE:
            raise InputError(f"{path} is larger than 1 MB, so it is not a bench file. Check the path.")
        return parse_toml(data)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot read the bench file {path}: {error.strerror}. Check the path.") from None
    except (ValueError, RecursionError) as error:
        hint = 'Text, times and ranges need quotes, like "10s"; numbers need a decimal point, like 0.5.'
        advice = f"\n{hint}" if isinstance(error, tomllib.TOMLDecodeError) else ""
        raise InputError(f"{path} is not valid TOML: {error}.{advice}") from None


def _bench(path: Path, document: Document) -> Bench:
    with at("tags"):
        check_tags(document.tags)
    sources = {name: _source(table, f"sources.{name}") for name, table in document.sources.items()}
    instruments = {name: _entry(name, document, path.parent) for name in document.instruments}
    features = features_of(document.features, instruments, path.parent)
    mainframes: dict[str, Twin | None] = dict.fromkeys(_shared_addresses(instruments, sources))
    for name, entry in instruments.items():
        if "follow" in entry.sim:
            refer(f"instruments.{name}.sim.follow", str(entry.sim["follow"]), sources, "source")
    unroller = Unroller(instruments, sources, path.parent, features)
    steps = document.steps or [{"inspect": "numbered"}] * bool(features)
    actions = unroller.unroll(steps, Place(), "steps")
    inspected = {feature.name for action in actions if isinstance(action, Inspect) for feature in action.features}
    for name in features:
        if name not in inspected:
            raise Mistake(f"features.{name}", "No step measures it. Add one like inspect = 5, or leave it out.")
    if not actions:
        takes = [Take(name, name, entry) for name, entry in instruments.items()]
        actions = [Record(Place("instruments"), with_references(takes, instruments, path.parent, "instruments"))]
    check_stop_rules(actions)
    units = {take.name: unit_of(take.entry) for take in _takes(actions)}
    if not units:
        raise Mistake("steps", f'No step records anything. Add one with record = "{next(iter(instruments))}".')
    comparisons = [_comparison(table, f"compare[{n}]", units) for n, table in enumerate(document.compare, 1)]
    final = [unroller.send(table, Place(f"finally[{n}]")) for n, table in enumerate(document.finally_, 1)]
    derived = cases_of(document.derived, [action for action in actions if type(action) is Record])
    return Bench(path, instruments, sources, actions, comparisons, final, bool(steps), derived, mainframes)


def _takes(actions: list[Action]) -> list[Take]:
    return [take for action in actions if isinstance(action, Record) for take in action.takes]


def _source(table: Raw, key: str) -> Source:
    if isinstance(ceiling := table.get("ceiling"), dict):
        table = table | {"ceiling": checked(Ceiling, ceiling, f"{key}.ceiling")}
    source = checked(Source, table, key)
    with at(f"{key}.address"):
        Port(source.model_copy(update={"serial": None}))
    with at(f"{key}.serial"):
        Port(source)
    return source


def _entry(name: str, document: Document, folder: Path) -> Entry:
    key = f"instruments.{name}"
    with at(key):
        check_text(name, "name")
    entry = checked(Entry, prepared(document.instruments[name], key, document.instruments), key)
    changes: Raw = {"tags": document.tags | entry.tags}
    if entry.model and entry.model.lower().endswith(".toml"):
        changes["model"] = str(folder / entry.model)
    if isinstance(replay := entry.sim.get("replay"), str):
        changes["sim"] = entry.sim | {"replay": str(folder / replay)}
    entry = entry.model_copy(update=changes)
    check_entry(entry, key)
    check_twin(entry, key)
    return (
        entry if document.steps or document.features else with_files_read(entry, folder, key)
    )  # a step says which point it needs


def _shared_addresses(instruments: Mapping[str, Entry], sources: Mapping[str, Source]) -> list[str]:
    """Only channels of one scanner or multiplexer may share. Others on one link would take each other's replies."""
    users: dict[str, dict[str, Entry | Source]] = {}
    for group, tables in (("instruments", instruments), ("sources", sources)):
        for name, table in tables.items():
            key, others = f"{group}.{name}", users.setdefault(table.address.strip(), {})
            for other_key, other in () if is_simulated(table.address) else others.items():
                _check_sharing(table, key, other, other_key)
            others[key] = table
    return [address for address, tables in users.items() if len(tables) > 1 and not is_simulated(address)]


def _check_sharing(table: Entry | Source, key: str, other: Entry | Source, other_key: str) -> None:
    if isinstance(table, Source) or isinstance(other, Source) or None in (table.channel, other.channel):
        advice = "List it once, or give each its channel; a record step can change function or channel."
        raise Mistake(f"{key}.address", f"{other_key} has it too. {advice}")
    if table.channel == other.channel:
        raise Mistake(f"{key}.channel", f"{other_key} has channel {table.channel} of that address too. Choose another.")
    for name in ("model", "serial", "backend"):
        own, theirs = getattr(table, name), getattr(other, name)
        if str(own).lower() != str(theirs).lower():
            raise Mistake(f"{key}.{name}", f"{other_key} is at the same address. Give both the same {name}.")


def _comparison(table: Raw, key: str, units: Mapping[str, str | None]) -> Compare:
    compare = checked(Compare, table, key)
    chosen: list[str] = []
    for pattern in compare.series:
        matching = [name for name in units if fnmatchcase(name, pattern.replace("[", "[[]"))]
        chosen += matching or [refer(f"{key}.series", pattern, units, "series")]
    chosen = list(dict.fromkeys(chosen))
    if (len(chosen) == 1) != bool(compare.split):
        raise Mistake(f"{key}.series", "Name two series or more, or one with `split` to compare its parts.")
    known = {unit: name for name in chosen if (unit := units[name])}
    for (unit, name), (other_unit, other) in pairwise(known.items()):
        try:
            conversion_factor(unit, other_unit)
        except MetrologyError:
            raise Mistake(
                f"{key}.series", f"{name} is in {unit} and {other} is in {other_unit}. Leave one out."
            ) from None
    if compare.split and compare.check == "e_n":
        raise Mistake(f"{key}.check", "E_n is for series of different instruments. Leave it out.")
    return compare.model_copy(update={"series": chosen})
