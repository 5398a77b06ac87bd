"""`daq models`."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from typing import Annotated

from daq.cli.flags import Json, argument
from daq.cli.terminal import output
from daq.common.json import JsonObject as Entry

_TERMS = {"pct_reading": "{:g}%", "pct_range": "{:g}% range", "counts": "{:g} digits", "absolute": "{:g}"}
_INTERVALS = ("24h", "90d", "1y", "2y", None)
_FACES = ("-inside", "-depth")


def models(
    model: Annotated[
        str | None, argument("[MODEL]", "A model, a model file or a --gauge tool, to see all of it.")
    ] = None,
    json: Json = False,
) -> None:
    """List the instruments that are known, or describe one.

    \b
    Examples:
      daq models
      daq models hp-34401a
      daq models my-meter.toml
    """
    from daq_drivers import catalogue
    from daq_drivers.description import describe
    from daq_drivers.gauge_tools import gauges
    from daq_drivers.instrument import Instrument
    from daq_drivers.links.addresses import link_for
    from daq_drivers.settings import Request

    tools = {tool.id: {"kind": "tool", **asdict(tool)} for tool in gauges()}
    if not model:
        found = [describe(known) for known in catalogue.models(output.tell)]
    elif model.lower() in tools:
        found = [tools[model.lower()]]
    else:
        # An instrument that is never opened, so that the protocol checks its part of the file too.
        unopened = Instrument(link_for("-"), Request(model=model))
        found = [describe(unopened.model)]
    if json:
        output.say_json(found)
    elif model:
        (_say_tool if found[0]["kind"] == "tool" else _say_model)(found[0])
    else:
        _say_list(found, tools)


def _verdict(rows: Sequence[Entry]) -> str:
    unverified = sum(not row["verified"] for row in rows)
    return "UNVERIFIED" if unverified == len(rows) else "some UNVERIFIED" if unverified else "verified"


def _number(value: float) -> str:
    """As it can be typed after --range: 0.1, 1000, 100e3."""
    if not value or 0.001 <= value < 10_000:
        return f"{value:g}"
    exponent = int(f"{value:e}".partition("e")[2]) // 3 * 3
    return f"{value / 10**exponent:g}e{exponent}"


def _numbers(values: Iterable[float], between: str = ", ") -> str:
    return between.join(map(_number, values))


def _say_list(found: list[Entry], tools: dict[str, Entry]) -> None:
    for kind in ("bench", "handheld", "gauge"):
        rows = [
            (model["id"], model["name"], _verdict(model["accuracy"]["rows"]) if model["accuracy"] else "none")
            for model in found
            if model["kind"] == kind
        ]
        columns = 2 if kind == "gauge" else 3  # an interface has no limit; its tool does
        header = ("--model", f"{kind} {'interface' if kind == 'gauge' else 'meter'}", "error limits")
        output.say(output.table(header[:columns], [row[:columns] for row in rows]) + "\n")
    output.say(f"{'--gauge':<21}tool (+: also as {' and '.join(_FACES)})")
    for key, tool in tools.items():
        if not key.endswith(_FACES):
            label = key + " +" * (key + _FACES[0] in tools)
            output.say(output.wrapped(f"{tool['name']}: {_verdict([tool])}", f"{label:<21}", " " * 21))


def _say_tool(tool: Entry) -> None:
    output.say(output.wrapped(f"{tool['name']} (--gauge {tool['id']})"))
    output.say(output.wrapped(f"Source: {tool['source']} ({_verdict([tool])})") + "\n")
    output.say(output.table(("up to (mm)", "limit (mm)"), [(f"{a:g}", f"{b:g}") for a, b in tool["limits"]], (0, 1)))


def _say_model(model: Entry) -> None:
    output.say(output.wrapped(f"{model['name']} (--model {model['id']}), protocol {model['protocol']}"))
    for label, text in _facts(model):
        if text:
            output.say(output.wrapped(text, f"  {label:<11} ", " " * 14))
    if not model["accuracy"]:
        give = "--gauge or --accuracy" if model["kind"] == "gauge" else "--accuracy"
        output.say("\n" + output.wrapped(f"It has no accuracy table. Give {give}."))
        return
    _say_accuracy(model["accuracy"]["rows"], model["accuracy"]["adders"])


def _say_accuracy(rows: list[Entry], adders: list[Entry]) -> None:
    notes: dict[str, str] = {}
    for entry in rows + adders:
        source, mark = (entry["source"], "") if entry["verified"] else (f"UNVERIFIED: {entry['source']}", "?")
        entry["note"] = notes.setdefault(source, f"[{len(notes) + 1}{mark}]")
    legend = "A pair of numbers is % of reading + % of range, and [n] is its source, listed at the end."
    output.say("\n" + output.wrapped(legend, rest=""))
    for title in dict.fromkeys(map(_scope, rows)):
        _say_rows(title, [row for row in rows if _scope(row) == title])
    output.say()
    for adder in adders:
        size = _terms(adder) or "a term that grows with the reading"
        output.say(output.wrapped(f"{adder['name']} ({_scope(adder)}): {size} {adder['note']}", "add  ", " " * 5))
    for source, note in notes.items():
        output.say(output.wrapped(source, f"{note:<4} ", " " * 5))


def _facts(model: Entry) -> Iterator[tuple[str, str | None]]:
    yield from ((function, _numbers(ranges) or "any range") for function, ranges in model["functions"].items())
    if nplc := model["nplc"]:
        offered = _numbers(nplc.get("choices", ())) or _numbers(nplc.get("limits", ()), " to ") or "any"
        yield "--nplc", offered + (f" (default {nplc['default']:g})" if "default" in nplc else "")
    yield "--rate", ", ".join(model["rates"]) + " (AC only)" * bool(model["rates"] and model["nplc"])
    yield "--burst", "yes" * model["burst"]
    if serial := model["serial"]:
        yield "--serial", ", ".join([serial["line"], *(f"{x.upper()} off" for x in ("dtr", "rts") if not serial[x])])
    if accuracy := model["accuracy"]:
        k = accuracy["coverage_k"]
        yield "conditions", accuracy["conditions"]
        yield "temperature", " to ".join(f"{edge:g} °C" for edge in accuracy["temperature_band"] or ())
        yield "coverage", f"k = {k:g}" if k else "not stated, so taken as rectangular"
    yield from (("hint", hint) for hint in model["hints"])


def _scope(entry: Entry) -> str:
    """The settings for which a row or an adder holds."""
    parts = [
        entry.get("function") or " ".join(entry.get("functions", ())) or "every function",
        entry["nplc"] and f"{_numbers(dict.fromkeys(entry['nplc']), ' to ')} NPLC",
        entry["rates"] and f"{' or '.join(entry['rates'])} rate",
        entry.get("ranges") and f"range {_numbers(entry['ranges'], ' or ')}",
        *(entry.get("intervals") or ()),
    ]
    return ", ".join(filter(None, parts))


def _terms(entry: Entry) -> str:
    return " + ".join(form.format(entry[key]) for key, form in _TERMS.items() if entry.get(key))


def _say_rows(title: str, rows: list[Entry]) -> None:
    """A line for each range and a column for each calibration interval, as many as fit side by side."""
    cells: dict[str, dict[str | None, str]] = {}
    for row in sorted(rows, key=lambda row: (row["range"] or 0, row.get("band_hz", []))):
        place = [
            _number(row["range"]) if row["range"] else "any",
            row.get("up_to") and f"to {_number(row['up_to'])}",
            row.get("band_hz") and f"{_numbers(row['band_hz'], '-')} Hz",
        ]
        plain = not (row.get("counts") or row.get("absolute"))
        limit = f"{row['pct_reading']:g} + {row['pct_range']:g}" if plain else _terms(row)
        cells.setdefault(", ".join(filter(None, place)), {})[row["interval"]] = f"{limit} {row['note']}"
    intervals = [interval for interval in _INTERVALS if any(interval in line for line in cells.values())]
    room = output.width() - max(map(len, [title, *cells]))
    across = max(room // (2 + max(len(cell) for line in cells.values() for cell in line.values())), 1)
    for start in range(0, len(intervals), across):
        shown = intervals[start : start + across]
        lines = [(place, *map(line.get, shown)) for place, line in cells.items()]
        output.say("\n" + output.table((title, *(interval or "limit" for interval in shown)), lines))
