"""The profile for a user's own model: that of a built-in twin, altered to the model's ranges, name and commands."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from daq_sim.errors import SimError
from daq_sim.examples import example
from daq_sim.instruments import instrument_class
from daq_sim.instruments.base import Instrument
from daq_sim.instruments.bridges import Layout
from daq_sim.instruments.channel import UNITS
from daq_sim.instruments.handhelds import Handheld
from daq_sim.options import Options
from daq_sim.profile import Facts, Profile, load_profile

# Options that a profile has by the same name.
_SHARED = ("counts", "celsius_bit", "displays", "channels", "user_bit_is_diode", "pattern")
# Commands that a model may spell its own way, and their usual spelling.
_RESPELT = {"read": "READ?", "error_query": "SYST:ERR?", "remote": "SYST:REM", "lock": "SYST:RWL", "local": "SYST:LOC"}
_USUAL_RANGES = {"cap": ["1e-9", "1e-8", "1e-7", "1e-6", "1e-5", "1e-4"], "diode": ["1"]}
_FORMATS = [f"%{sign}.{digits}{style}" for digits in (8, 9, 7, 6, 5, 4, 3) for style in "Ee" for sign in ("+", "")]
_PULSE = 0.001


@dataclass(frozen=True)
class OwnModel:
    """What a model file says, as far as a twin can follow it."""

    name: str  # as `--model` takes it
    like: str  # the built-in model that is nearest to it
    functions: Mapping[str, Sequence[float]] = field(default_factory=dict)
    identity: tuple[str, str] | None = None  # regular expressions for the maker and the model
    options: Facts = field(default_factory=dict)  # those in which it differs from `like`, and its channels
    usual_request: str | None = None  # what asks `like` for a reading
    lines: Mapping[str, bool] = field(default_factory=dict)  # the levels of DTR and RTS


def tailored(model: OwnModel, language: str | None = None) -> Profile:
    base = load_profile(model.like, language)
    facts: Facts = base.twin | {key: _as_text(model.options[key]) for key in _SHARED if key in model.options}
    if "pattern" in facts:
        facts["resolution"] = Layout(facts["pattern"]).step()
    if "series" in model.options:
        facts["series"] = f"{model.options['series']:02x}"
    if facts["ranges"]:
        facts["ranges"] = _ranges(model, base.twin)
    if model.identity and "identity" in facts:
        facts["identity"] = _identity(facts["identity"], *model.identity)
    if "supply" in facts:
        facts["supply"] = {line: "on" if level else "off" for line, level in model.lines.items()}
    facts |= _speeds(model.options, facts) | _number_format(model.options, facts) | _asking(model)
    profile = replace(base, id=model.name, twin=facts)
    instrument = instrument_class(facts["protocol"])(profile, Options())
    instrument.power_on()
    facts["spellings"] = list(_spellings(model, instrument))
    if isinstance(instrument, Handheld):
        _check_display(model, instrument)
    return profile


def _as_text(value: object) -> object:
    """As a profile has it."""
    return (
        [str(each) for each in value]
        if isinstance(value, list)
        else str(value).lower()
        if value is True
        else str(value)
    )


def _ranges(model: OwnModel, usual: Facts) -> Facts:
    """A function that names no ranges keeps the usual ones, resized to the display."""
    ratio = float(model.options.get("counts") or usual["counts"]) / float(usual["counts"])
    ranges = {function: [f"{float(size) * ratio:g}" for size in sizes] for function, sizes in usual["ranges"].items()}
    for function, sizes in model.functions.items():
        if function in UNITS and (sizes or function not in ranges):
            ranges[function] = [repr(size) for size in sizes] or _USUAL_RANGES.get(
                function, ranges.get(_akin(function), [])
            )
    return ranges


def _akin(function: str) -> str:
    return {"res4": "res2", "acv": "dcv", "aci": "dci"}.get(function, "")


def _identity(usual: str, maker: str, model: str) -> str:
    fields, name = usual.split(","), example(model)
    if len(fields) >= 4:
        return ",".join([example(maker) or fields[0], name, *fields[2:]])
    return ",".join([f"{fields[0].split()[0]} {name}" if len(fields) > 1 else name, *fields[1:]])


def _speeds(options: Facts, facts: Facts) -> Facts:
    """Each integration time has the digits of the usual one below it."""
    choices, usual = options.get("nplc", {}).get("choices"), facts.get("nplc")
    if not (choices and usual):
        return {}
    rows = list(usual.items())
    table = {f"{each:g}": [rows[0][1], *(row for step, row in rows if float(step) <= each)][-1] for each in choices}
    return {"nplc": table, "default_nplc": f"{options['nplc'].get('default', choices[-1]):g}"}


def _number_format(options: Facts, facts: Facts) -> Facts:
    usual = facts["formats"].get("reading")
    if "reading" not in options or not usual:
        return {}
    for form in (usual, *_FORMATS, "%+.6f", "%.6f"):
        if all(re.fullmatch(options["reading"], form % value, re.IGNORECASE) for value in (1.5, -0.025)):
            overload = facts["formats"]["overload"] if form == usual else form % options.get("overload", 9.9e37)
            return {"formats": facts["formats"] | {"reading": form, "overload": overload}}
    raise SimError(f"A twin cannot write a number as {options['reading']!r}. Leave out options.reading to simulate it.")


def _asking(model: OwnModel) -> Facts:
    """A gauge that is asked, or that waits for its button, does not stream."""
    if model.options.get("push"):
        return {"sends": "on-button"}
    if model.options.get("pulse"):
        return {"sends": "on-pulse", "request_pulse": _PULSE}
    return {"sends": "when-asked"} if model.options.get("request") else {}


def _spellings(model: OwnModel, instrument: Instrument) -> Iterator[tuple[bytes, bytes]]:
    """The model's own commands, each with the one that the twin knows for it."""
    options = model.options
    if request := options.get("request"):
        usual = model.usual_request or "READ?\n"
        yield (
            _template(request).encode(),
            usual.replace("{channel}", r"\g<channel>" if "{channel}" in request else "1").encode(),
        )
    if "no_error" not in instrument.facts["formats"]:  # it is no SCPI meter
        return
    setups = [command for commands in options.get("setup", {}).values() for command in commands]
    own = [(options[key], usual) for key, usual in _RESPELT.items() if options.get(key)]
    for command, usual in (*own, *((command, "*WAI") for command in (*options.get("reset", ()), *setups))):
        instrument.respond(f"*CLS;:{command.lstrip(':').replace('{node}', 'VOLT:DC')}".replace(":*", "*"))
        if instrument.respond("SYST:ERR?").startswith(b"-1"):
            yield rf"(?<![^\n\r;]):?{_template(command.lstrip(':'))}(?![^\n\r;])".encode(), usual.encode()


def _template(command: str) -> str:
    return re.escape(command).replace(r"\{channel\}", r"(?P<channel>\d+)", 1).replace(r"\{node\}", r"[A-Z:]+")


def _check_display(model: OwnModel, meter: Handheld) -> None:
    """A range that the frames cannot carry is the model file's mistake if it names it, and is else left out."""
    for function in list(meter.channels):
        meter.select(function)
        for index, size in reversed(list(enumerate(meter.channel.ranges))):
            meter.channel.fix(index)
            try:
                meter.picture(meter.channel.show(0.9 * size))
            except (LookupError, ValueError):
                if size in model.functions.get(function, ()):
                    raise SimError(
                        f"The frames of {model.name} cannot show its {size:g} {meter.channel.unit} range with "
                        f"{float(meter.facts['counts']):g} counts. Correct functions.{function} or options.counts."
                    ) from None
                meter.facts["ranges"][function] = [f"{each:g}" for each in meter.channel.ranges[:index]] or None
        if meter.facts["ranges"][function] is None:
            del meter.facts["ranges"][function]
