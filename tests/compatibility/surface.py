"""What programs may rely on, one fact a line. `python -m tests.compatibility.surface` adds new facts to surface.txt."""

import contextlib
import dataclasses
import enum
import inspect
import io
import json
import re
import shlex
import tempfile
from pathlib import Path

import typer
from pydantic import BaseModel

import daq
import daq_drivers
import daq_sim
from daq.acquisition.connection import Connection
from daq.bench import schema
from daq.cli import app
from daq.common.batch import Batch
from daq.files.options import FileOptions
from daq.metrology.inputs.options import Options
from daq.store.records import Event
from daq_drivers.links.base import Link
from daq_drivers.settings import Request
from daq_sim.bench import BenchTwin
from daq_sim.options import Options as TwinOptions
from tests.web.serving import served

PINNED = Path(__file__).with_name("surface.txt")

# Objects that public functions hand out, with the members that the docs show.
HANDED_OUT = {
    "connection": (Connection, "read close settings"),
    "link": (Link, "write ask read_line read_some discard pause"),
    "chunk": (Batch, "seq time_ns value range flags"),
    "event": (Event, "time_ns seq kind message data to_dict"),
    "fixture twin": (BenchTwin, "resource tcp_address pty_address"),
}
# Users get these from functions, so their constructors are free to change.
NEVER_MADE = "Series Result Comparison Derivation Fit Certificate Capability Type1Study CrossedStudy Inspection"
KEYWORDS = {"analysis": Options, "instrument": Request, "file": FileOptions, "twin": TwinOptions}
# The word that stands for an argument in the help is nothing that a program types.
FORMERLY = {("record", 0): "RESOURCE", ("analyze", 0): "[FILE]"}
METER = "sim:hp-34401a,value=10,noise=2e-5"
BENCH = f"""
[instruments.a]
address = "{METER},seed=1"
count = 20
tolerance = "9..11"
[instruments.b]
address = "{METER},seed=2"
count = 20
[[compare]]
series = ["a", "b"]
check = "none"
"""
PARTS = """
[instruments.caliper]
address = "COM3"
model = "mitutoyo-it-016u"
gauge = "mitutoyo-500-150"
push = true
[features.diameter]
nominal = 12
tolerance = "±0.5"
sim = { spread = 0.05, noise = 0.005 }
[[steps]]
repeat = 2
as = "trial"
[[steps.steps]]
repeat = ["A", "B"]
as = "operator"
steps = [{ inspect = 5, name = "{operator}{trial}" }]
"""
# Between them these fill every optional part of the documents.
COMMANDS = [
    f"record {METER},seed=1,step=1e-4,step_at=300,spikes=0.003 --count 500 --name a --tolerance 9..11",
    "run bench.toml",
    "list",
    "show a",
    "analyze numbers.txt --accuracy 0.1",
    "analyze numbers.txt --accuracy 0.1 --method gost",
    "analyze numbers.txt --accuracy 0.1 --method composition",
    "compare numbers.txt --split 2 --accuracy 0.1",
    "compare numbers.txt --split 3 --accuracy 0.1",
    "import numbers.txt",
    "check",
    "sync copy.db",
    "models hp-34401a",
    "compare '10.1 V; u=0.1' '10.2 V; u=0.1; dof=9'",
    "withdraw a --reading 3 --reason knocked",
    "derive P=U^2/R --in U=a --in 'R=10 ohm; limit=0.1' --save power",
    "show power",
    "fit a --at +1d",
    f"record {METER},seed=3 --count 5 --tag run=job --reference 10 --reference-accuracy 5ppm",
    "certificate job",
    "capability numbers.txt --tolerance 9..11 --min-cpk 1 --subgroup 4",
    "study numbers.txt --reference 10.05 --tolerance 0..20",
    "run parts.toml --sim --name lot",
    "show lot",
    "study lot-* --tolerance 12±5",
    "list",
    "probe sim:hp-34401a --function res4 --yes",
]


def surface(folder):
    with contextlib.chdir(folder):
        return {*_python(), *_flags(), *_documents(), *_routes(folder), *_bench_keys()}


def pinned():
    return set(PINNED.read_text(encoding="utf-8").splitlines())


def _python():
    for package in (daq, daq_drivers, daq_sim):
        for name in package.__all__:
            yield from _described(f"{package.__name__}.{name}", getattr(package, name))
    for label, (kind, names) in HANDED_OUT.items():
        members = _members(kind)
        for name in set(names.split()) & members.keys():
            yield from _described(f"{label}.{name}", members[name])
    for label, kind in KEYWORDS.items():
        yield from (f"keyword of {label}: {field.name}" for field in dataclasses.fields(kind))


def _described(name, thing):
    yield f"python {name}"
    if not inspect.isclass(thing):
        if inspect.isfunction(thing) or inspect.ismethod(thing):
            yield from _arguments(name, thing)
    elif issubclass(thing, enum.Enum):
        yield from (f"python {name}.{member.name} = {member.value}" for member in thing)
    elif issubclass(thing, Exception):
        yield from (f"python {name} is {base.__name__}" for base in thing.__mro__[1:-3])
    else:
        if thing.__name__ not in NEVER_MADE.split():
            yield from _arguments(name, thing)
        for member, value in _members(thing).items():
            yield from _described(f"{name}.{member}", value)


def _members(kind):
    members = {name: getattr(kind, name) for name in dir(kind) if not hasattr(tuple, name)}
    if dataclasses.is_dataclass(kind):
        members |= {field.name: None for field in dataclasses.fields(kind)}
        members = {name: value for name, value in members.items() if name not in ("options", "screening")}
    return {name: value for name, value in members.items() if not name.startswith("_")}


def _arguments(name, function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, p in enumerate(parameters):
        way = f"{place} " if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD) else ""
        stars = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}.get(p.kind, "")
        plain = p.default is None or isinstance(p.default, str | int | float)
        default = "" if p.default is p.empty else f"={p.default!r}" if plain else "=..."
        yield f"python {name}({way}{stars}{p.name}{default})"


def _flags():
    for name, command in typer.main.get_command(app.build()).commands.items():
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        yield from (
            f"command {name} {place} {FORMERLY.get((name, place), p.metavar)}" for place, p in enumerate(arguments)
        )
        options = [p for p in command.params if p not in arguments]
        yield from (f"command {name} {flag}" for p in options for flag in (*p.opts, *p.secondary_opts))


def _documents():
    Path("bench.toml").write_text(BENCH, encoding="utf-8")
    Path("parts.toml").write_text(PARTS, encoding="utf-8")
    Path("numbers.txt").write_text("\n".join(str(10 + (n * 7 % 11) / 100) for n in range(36)), encoding="utf-8")
    for line in COMMANDS:
        with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as err:
            assert app.run([*shlex.split(line), "--json"]) in (0, 1), err.getvalue()
        yield from _keys(f"json {line.split()[0]} ", json.loads(out.getvalue()))
    with daq.Store() as store:
        daq.export(store.series("a"), "a.jsonl")
    yield from _keys("export ", dict.fromkeys(json.loads(Path("a.jsonl").read_text(encoding="utf-8").splitlines()[1])))


def _keys(path, document):
    if isinstance(document, list):
        for item in document:
            yield from _keys(f"{path}[]", item)
    elif isinstance(document, dict):
        is_nested_result = "type_a" in document and "stability" in document and not path.endswith(" ")
        for key, value in document.items():
            yield f"{path}.{key}"
            if not is_nested_result:  # its parts are pinned where it stands alone
                yield from _keys(f"{path}.{key}", value)


def _routes(folder):
    with served(folder, BENCH) as web:
        described = web.api("openapi.json")
        for path, methods in described["paths"].items():
            for method, operation in methods.items():
                yield f"route {method.upper()} {path}"
                yield from (f"route {method.upper()} {path} {p['name']}" for p in operation.get("parameters", ()))
        for name, shape in described["components"]["schemas"].items():
            yield from (f"body {name}.{key}" for key in shape.get("properties", ()))
        yield from (
            f"metric {name}" for name in re.findall(r"^# TYPE (daq_\w+(?<!_created)) ", web.get("/metrics").text, re.M)
        )


def _bench_keys():
    bases = (schema.Table, schema.Wiring, schema.Setup, schema.Rules, schema.Analysis, schema.Measurement)
    bases += (schema.DerivedKeys, BaseModel)
    for name, table in inspect.getmembers(schema, inspect.isclass):
        if issubclass(table, schema.Table) and table not in bases and not name.startswith("_"):
            yield from (f"bench {name}.{field.alias or key}" for key, field in table.model_fields.items())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        PINNED.write_text("\n".join(sorted(pinned() | surface(Path(scratch)))) + "\n", encoding="utf-8")
