"""`daq models`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, NamedTuple

from daq.cli.flags import Json, argument, flag, switch
from daq.cli.instruments.model_sheet import BASES, say_model, say_tool, verdict
from daq.cli.terminal import output
from daq.common.json import JsonObject as Entry
from daq_drivers.errors import InputError

if TYPE_CHECKING:
    from daq_drivers.description import Summary
    from daq_drivers.model import Model

_KINDS = ("bench", "handheld", "gauge")
_P = "Calibration procedure"
_FACES = ("-inside", "-depth")


def models(
    model: Annotated[
        str | None, argument("[MODEL]", "A model, a model file or a --gauge tool, to see all of it.")
    ] = None,
    search: Annotated[str | None, flag("WORDS", "Only those with these words in id, name or protocol.")] = None,
    kind: Annotated[str | None, flag("KIND", "Only bench, handheld or gauge.")] = None,
    function: Annotated[str | None, flag("FUNCTION", "Only those that measure this, such as res4 or temp.")] = None,
    basis: Annotated[str | None, flag("BASIS", "Only drivers that rest on hardware, frames, manual or notes.")] = None,
    with_limits: Annotated[bool, switch("--with-limits", "Only those with an accuracy table.")] = False,
    procedure: Annotated[bool, switch("--procedure", "Print a bench file that calibrates MODEL.", _P)] = False,
    reference: Annotated[
        str | None, flag("MODEL", "A better meter to read beside it. Default: a calibrator.", _P)
    ] = None,
    gauge: Annotated[str | None, flag("TOOL", "The tool, where MODEL is a gauge's interface.", _P)] = None,
    max_volts: Annotated[float | None, flag("VOLTS", "The highest voltage to apply. Default: 30.", _P)] = None,
    max_amps: Annotated[float | None, flag("AMPS", "The highest current to apply. Default: 1.", _P)] = None,
    json: Json = False,
) -> None:
    """List the instruments that are known, or describe one.

    \b
    Examples:
      daq models --search keithley --function temp
      daq models hp-34401a
      daq models uni-t-ut61e --procedure --reference hp-34401a > ut61e.toml

    \b
    With a model file of your own:
      daq models my-meter.toml
    """
    from daq_drivers import catalogue
    from daq_drivers.description import describe, summarise
    from daq_drivers.gauge_tools import gauges

    tools = {tool.id: {"kind": "tool", **asdict(tool)} for tool in gauges()}
    wanted = _Filter(search or "", (kind or "").lower(), (function or "").lower(), (basis or "").lower(), with_limits)
    if procedure and model and not any(wanted):
        from daq.bench.procedures.procedure import procedure as written

        text = written(model, reference=reference, gauge=gauge, max_volts=max_volts, max_amps=max_amps)
        output.say_json({"model": model, "procedure": text}) if json else output.say(text.rstrip())
        return
    if procedure or any(given is not None for given in (reference, gauge, max_volts, max_amps)):
        raise InputError("A procedure takes a MODEL and --procedure, and no filter: daq models hp-34401a --procedure.")
    if model:
        if any(wanted):
            raise InputError("The filters narrow the list, and MODEL names one model. Give one or the other.")
        found = tools.get(model.lower()) or describe(_checked(model))
        if json:
            output.say_json([found])
        else:
            (say_tool if found["kind"] == "tool" else say_model)(found)
        return
    listed = wanted.of([summarise(table) for table in catalogue.model_tables(output.tell)])
    if json:
        output.say_json([describe(catalogue.find_model(each.id)) for each in listed])
    else:
        _say_list(listed, {key: tool for key, tool in tools.items() if wanted.takes_tool(tool)})


class _Filter(NamedTuple):
    search: str
    kind: str
    function: str
    basis: str
    with_limits: bool

    def of(self, known: list["Summary"]) -> list["Summary"]:
        functions = dict.fromkeys(name for each in known for name in each.functions)
        for name, choices in (("kind", _KINDS), ("basis", BASES), ("function", functions)):
            word = getattr(self, name)
            if word and word not in choices and not (name == "function" and any(each.has(word) for each in known)):
                raise InputError(f"--{name} cannot be {word[:40]!r}. Choose from {', '.join(choices)}.")
        return [
            each
            for each in known
            if each.mentions(self.search)
            and self.kind in ("", each.kind)
            and (not self.function or each.has(self.function))
            and self.basis in ("", *each.basis)
            and (each.verified or not self.with_limits)
        ]

    def takes_tool(self, tool: Entry) -> bool:
        named = all(word in f"{tool['id']} {tool['name']}".lower() for word in self.search.lower().split())
        return named and self.kind in ("", "gauge") and not (self.function or self.basis)


def _checked(name: str) -> "Model":
    """Through an instrument that is never opened, so that the protocol checks its part of the file too."""
    from daq_drivers.instrument import Instrument
    from daq_drivers.links.addresses import link_for
    from daq_drivers.settings import Request

    return Instrument(link_for("-"), Request(model=name)).model


def _say_list(found: list["Summary"], tools: dict[str, Entry]) -> None:
    if not (found or tools):
        output.tell("No model fits. Try fewer words, or `daq models` for all of them.")
    for kind in _KINDS:
        header = ["--model", f"{kind} {'interface' if kind == 'gauge' else 'meter'}", "rests on", "error limits"]
        rows = [
            [each.id, each.name, ", ".join(each.basis), verdict(each.verified) if each.verified else "none"]
            for each in found
            if each.kind == kind
        ]
        shown = [0, 1, 2] if kind == "gauge" else [0, 1, 2, 3]  # an interface has no limit; its tool does
        if sum(2 + max(len(row[place]) for row in [header, *rows]) for place in shown) - 2 > output.width():
            shown.remove(1)  # the id says nearly the same
        if rows:
            header, *rows = ([row[place] for place in shown] for row in [header, *rows])
            output.say(output.table(header, rows) + "\n")
    if found:
        legend = "; ".join(f"{word}: {meaning}" for word, meaning in BASES.items())
        output.say(output.wrapped(f"A driver rests on {legend}.", rest="") + "\n")
    if not tools:
        return
    output.say(f"{'--gauge':<21}tool (+: also as {' and '.join(_FACES)})")
    for key, tool in tools.items():
        if not key.endswith(_FACES):
            label = key + " +" * (key + _FACES[0] in tools)
            output.say(output.wrapped(f"{tool['name']}: {verdict([tool['verified']])}", f"{label:<21}", " " * 21))
