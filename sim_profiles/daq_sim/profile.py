"""Profiles: pyvisa-sim files with one more section, `twin`, for what pyvisa-sim cannot express."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from daq_sim.errors import unknown

Facts = dict[str, Any]
"""A table of a profile, as YAML gives it. Each protocol has keys of its own."""

_FOLDER = Path(__file__).with_name("profiles")
# A profile that is `like` another extends these tables and replaces every other key. `none` removes either.
_TABLES = ("ranges", "settings", "function_settings", "commands", "formats")


@dataclass(frozen=True)
class Profile:
    """One model. Every scalar is text, as pyvisa-sim reads it."""

    id: str
    path: Path
    twin: Facts
    resources: tuple[str, ...]
    eom: dict[str, dict[str, str]]

    def terminators(self, serial: bool) -> tuple[bytes, bytes]:
        """The ends of a command and of a reply. A model with one kind of port keeps its ends on any link."""
        fitting = [ends for kind, ends in self.eom.items() if kind.startswith("ASRL") == serial]
        ends = (fitting or list(self.eom.values()))[0]
        return ends["q"].encode(), ends["r"].encode()


def twin_ids() -> list[str]:
    """The models that have a twin."""
    return sorted(path.stem for path in _FOLDER.glob("*.yaml"))


def profile_path(model: str) -> Path:
    """A model's profile, for plain pyvisa-sim: `pyvisa.ResourceManager(f"{path}@sim")`."""
    return load_profile(model.lower()).path


@cache
def load_profile(model: str, language: str | None = None) -> Profile:
    """Read a model's profile, in its own language or in one that it emulates."""
    if model not in twin_ids():
        raise unknown("simulated model", model, twin_ids(), "`daq models` lists them.")
    path = _FOLDER / f"{model}.yaml"
    document = _read(path.name)
    twin = _inherit(document["twin"])
    if language is not None:
        languages = twin.get("languages", {})
        if language.upper() not in languages:
            raise unknown(f"{model} language", language, languages, "" if languages else "It has only one.")
        other = languages[language.upper()]
        twin = _inherit(other) if "like" in other else twin | other
    first = next(iter(document["resources"].values()))
    device = _read(first.get("filename", path.name))["devices"][first["device"]]
    return Profile(model, path, twin, tuple(document["resources"]), device["eom"])


@cache
def _read(name: str) -> Facts:
    loader = yaml.CBaseLoader if yaml.__with_libyaml__ else yaml.BaseLoader
    return dict(yaml.load((_FOLDER / name).read_bytes(), Loader=loader))


def _inherit(own: Facts) -> Facts:
    parent = _inherit(_read(f"{own['like']}.yaml")["twin"]) if "like" in own else {}
    parent.pop("languages", None)  # an emulation has the identity of one model
    merged = {key: value for key, value in (parent | own).items() if value != "none"}
    for table in _TABLES:
        rows = parent.get(table, {}) | own.get(table, {})
        merged[table] = {key: row for key, row in rows.items() if row != "none"}
    return merged
