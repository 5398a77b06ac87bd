"""One model or tool in full: its ranges, settings and every limit with its source."""

from collections.abc import Iterable, Iterator, Sequence

from daq.cli.terminal import output
from daq.common.json import JsonObject as Entry
from daq_drivers.functions import RANGELESS

BASES = {
    "hardware": "a run on the instrument",
    "frames": "real frames",
    "manual": "the maker's manual",
    "notes": "second-hand notes",
}
_TERMS = {"pct_reading": "{:g}%", "pct_range": "{:g}% range", "counts": "{:g} digits", "absolute": "{:g}"}
_INTERVALS = ("24h", "90d", "1y", "2y", None)


def verdict(verified: Sequence[bool]) -> str:
    return "verified" if all(verified) else "some UNVERIFIED" if any(verified) else "UNVERIFIED"


def _number(value: float) -> str:
    """As it can be typed after --range: 0.1, 1000, 100e3."""
    if not value or 0.001 <= value < 10_000:
        return f"{value:g}"
    exponent = int(f"{value:e}".partition("e")[2]) // 3 * 3
    return f"{value / 10**exponent:g}e{exponent}"


def _numbers(values: Iterable[float], between: str = ", ") -> str:
    return between.join(map(_number, values))


def say_tool(tool: Entry) -> None:
    output.say(output.wrapped(f"{tool['name']} (--gauge {tool['id']})"))
    output.say(output.wrapped(f"Source: {tool['source']} ({verdict([tool['verified']])})") + "\n")
    output.say(output.table(("up to (mm)", "limit (mm)"), [(f"{a:g}", f"{b:g}") for a, b in tool["limits"]], (0, 1)))


def say_model(model: Entry) -> None:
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
    yield "rests on", ", ".join(BASES[word] for word in model["basis"])
    for function, ranges in model["functions"].items():
        yield function, _numbers(ranges) or ("yes" if function in RANGELESS else "any range")
    if nplc := model["nplc"]:
        offered = _numbers(nplc.get("choices", ())) or _numbers(nplc.get("limits", ()), " to ") or "any"
        yield "--nplc", offered + (f" (default {nplc['default']:g})" if "default" in nplc else "")
    yield "--rate", ", ".join(model["rates"]) + " (AC filter or gate time)" * bool(model["rates"] and model["nplc"])
    yield "settings", " ".join(f"--{name.replace('_', '-')}" for name in model["settings"])
    yield "--sensor", ", ".join(model["sensors"])
    yield "unknown", ", ".join(model["unknown"])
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
        *(f"{name} {_state(value)}".replace("_", " ") for name, value in entry["when"].items()),
        entry.get("ranges") and f"range {_numbers(entry['ranges'], ' or ')}",
        *(entry.get("intervals") or ()),
    ]
    return ", ".join(filter(None, parts))


def _state(value: bool | str | list[str]) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return value if isinstance(value, str) else " or ".join(value)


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
