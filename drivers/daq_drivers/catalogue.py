"""Finding model files: the user's, those of installed packages, and our own."""

import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

from daq_drivers.errors import InputError
from daq_drivers.model import IdentityPattern, Model
from daq_drivers.schema import checked
from daq_drivers.settings import Identity
from daq_drivers.text import parse_toml, suggestion

ENTRY_POINT_GROUP = "benchdaq.models"
_BUILT_IN = Path(__file__).parent / "models"
_LARGEST_FILE = 1_000_000
_LONGEST_CHAIN = 8
_IDENTITY_LINE = re.compile(rb"^identity = .*", re.MULTILINE)
_ROWS = re.compile(rb"^rows = \[\r?\n(?:[ #].*\n)*\]", re.MULTILINE)
_NOT_INHERITED = ("name", "identity", "accuracy")  # a sister model shares commands, never error limits


OnProblem = Callable[[str], object]
"""Hears of each file or entry point that is passed over because it is broken."""


def find_model(name: str | os.PathLike[str]) -> Model:
    """The model with this id, or the one in the TOML file at this path."""
    return _load(_path_of(os.fspath(name)))


def models(on_problem: OnProblem = warnings.warn) -> list[Model]:
    """Every model that can be read, in the order of their ids."""
    return list(_readable((path for _, path in sorted(_files(on_problem).items())), on_problem))


def model_tables(on_problem: OnProblem) -> Iterator[dict[str, object]]:
    """Every model for a quick list: ours unchecked and without the rows of limits, which are most of the text."""
    for key, path in sorted(_files(on_problem).items()):
        if path.parent == _BUILT_IN or any(_readable([path], on_problem)):
            yield _resolved(path, rows=False) | {"id": key}


def model_for(identity: Identity, on_problem: OnProblem) -> Model:
    """The model that claims this identity, or else the generic one.

    The user's come first, then the likeliest by name, to read few files.
    """
    word = identity.model.lower().removeprefix("model").strip()
    files = _files(on_problem)
    ids = sorted(files, key=lambda key: (files[key].parent == _BUILT_IN, not key.endswith(word)))
    loaded = _readable((files[key] for key in ids if _may_claim(files[key], identity)), on_problem)
    claimant = next((model for model in loaded if model.identity and model.identity.matches(identity)), None)
    return claimant or find_model("generic-scpi")


def _may_claim(path: Path, identity: Identity) -> bool:
    """One line of a built-in file tells, which spares reading them all for an identity that none claims."""
    if path.parent != _BUILT_IN:
        return True
    data = path.read_bytes()
    if not (line := _IDENTITY_LINE.search(data)):
        return b"identity" in data
    return IdentityPattern.model_validate(parse_toml(line[0])["identity"]).matches(identity)


def _readable(paths: Iterable[Path], on_problem: OnProblem) -> Iterator[Model]:
    for path in paths:
        try:
            yield _load(path)
        except InputError as error:
            on_problem(f"The model {path.stem} was passed over. {error}")


def _user_folders() -> Iterator[Path]:
    yield from (Path(folder) for folder in os.environ.get("DAQ_MODEL_PATH", "").split(os.pathsep) if folder)
    settings = os.environ.get("APPDATA" if sys.platform == "win32" else "XDG_CONFIG_HOME")
    yield Path(settings or os.path.expanduser("~/.config"), "benchdaq", "models")  # noqa: PTH111 (no home is no error)


def _package_folders(on_problem: OnProblem) -> Iterator[Path]:
    from importlib.metadata import entry_points  # slow, and a built-in model named by its id does without

    for entry in entry_points(group=ENTRY_POINT_GROUP):
        try:
            spec = find_spec(entry.module)
        except Exception:  # finding a subpackage runs its parent's code
            spec = None
        if spec and spec.submodule_search_locations:
            yield from map(Path, spec.submodule_search_locations)
        else:
            on_problem(
                f"The {ENTRY_POINT_GROUP} entry point {entry.name!r} names {entry.value!r}, which is not a package "
                "that can be imported. Correct or uninstall it."
            )


def _folders(on_problem: OnProblem) -> Iterator[Path]:
    yield from _user_folders()
    yield _BUILT_IN
    yield from _package_folders(on_problem)


def _files_in(folder: Path) -> dict[str, Path]:
    return _built_in_files() if folder == _BUILT_IN else _listed(folder)


@cache
def _built_in_files() -> dict[str, Path]:
    return _listed(_BUILT_IN)


def _listed(folder: Path) -> dict[str, Path]:
    try:
        paths = sorted(path for path in folder.iterdir() if path.suffix.lower() == ".toml")
    except OSError:
        return {}
    return {path.stem.lower(): path for path in paths if path.name[0] != "." and path.name != "pyproject.toml"}


def _files(on_problem: OnProblem) -> dict[str, Path]:
    """The file of each id. An earlier folder hides a later one."""
    return {key: path for folder in reversed(list(_folders(on_problem))) for key, path in _files_in(folder).items()}


def _path_of(name: str, beside: Path | None = None) -> Path:
    """`beside` is the file that refers to `name`: its neighbours come first, and it never means itself."""
    if name.lower().endswith(".toml"):
        return beside.parent / name if beside else Path(name)
    key = name.strip().lower()
    if beside and (path := _files_in(beside.parent).get(key, beside)) != beside:
        return path
    problems: list[str] = []
    for folder in _folders(problems.append):
        if (found := _files_in(folder).get(key)) and found != beside:
            return found
    advice = problems[0] if problems else "`daq models` lists them."
    guess = suggestion(key, sorted(_files(problems.append)))
    raise InputError(f"{f'{beside}: ' if beside else ''}There is no model {name[:60]!r}.{guess} {advice}")


def _load(path: Path) -> Model:
    return checked(Model, _resolved(path) | {"id": path.stem.lower(), "origin": str(path)}, str(path))


def _resolved(path: Path, depth: int = 0, *, rows: bool = True) -> dict[str, object]:
    """A file's table, with what `extends = "id"` and `accuracy = "id"` take from other models."""
    if depth > _LONGEST_CHAIN:
        raise InputError(f"{path}: extends: the models refer to each other in a circle. Correct the model file.")
    table = dict(_read(path) if rows or path.parent != _BUILT_IN else _parsed(_ROWS.sub(b"", path.read_bytes())))
    if isinstance(lender := table.get("accuracy"), str):
        table["accuracy"] = _resolved(_path_of(lender, path), depth + 1, rows=rows).get("accuracy")
    if "extends" not in table:
        return table
    parent = _resolved(_path_of(str(table.pop("extends")), path), depth + 1, rows=rows)
    return _merged({key: value for key, value in parent.items() if key not in _NOT_INHERITED}, table)


def _merged(parent: dict[str, object], child: dict[str, object]) -> dict[str, object]:
    merged = parent | child
    for key, own in child.items():
        if isinstance(own, dict) and isinstance(inherited := parent.get(key), dict):
            merged[key] = _merged(inherited, own)
    return merged


def _read(path: Path) -> dict[str, object]:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
        if len(data) <= _LARGEST_FILE:
            return _parsed(data)
    except OSError as error:
        raise InputError(f"Cannot read the model file {path}: {error.strerror}. Check the path.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}. Correct the model file.") from None
    raise InputError(f"{path} is larger than 1 MB, so it is not a model file. Move it away.")


_parsed = lru_cache(maxsize=512)(parse_toml)
