"""A file's features and `inspect` steps, and every check of them that needs no instrument."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from daq.acquisition.connection import Connection
from daq.bench import schema
from daq.bench.actions import Feature, Inspect, Place, Take
from daq.bench.certificates import with_files_read
from daq.bench.changes import changed
from daq.bench.entries import check_entry, options_of, prepared, request_of, unit_of
from daq.bench.mistakes import Mistake, at, checked, keys_of, refer, suggestion
from daq.bench.schema import Entry, Raw
from daq.bench.twins import check_changes
from daq.common.times import to_seconds
from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.notation import NUMBER
from daq.metrology.inputs.tolerance import parse_tolerance, parse_value
from daq.metrology.inputs.units import conversion_factor
from daq.store.records import check_text

MOST_PARTS = 10_000
_NOT_FOR_PARTS = (*keys_of(schema.Rules), "burst", "each", "reference", "reference_meter", "reference_accuracy")
_DEVIATIONS = re.compile(r"\s*(±|[-+−]|0\s*/)")
_OWN_NOMINAL = re.compile(rf"[\sØø⌀∅(]*{NUMBER}[^±+]*?[±+-]")
_NEAR = 0.05  # of the nominal value: the limits of a fit may both lie to one side of it, but not far


def features_of(tables: Mapping[str, Raw], instruments: dict[str, Entry], folder: Path) -> dict[str, Feature]:
    """A channel that a feature names joins `instruments`, in place of an instrument that has no channel of its own."""
    written, features = dict(instruments), {}
    for name, table in tables.items():
        key = f"features.{name}"
        with at(key):
            check_text(name, "name")
        given = checked(schema.Feature, prepared(table, key, written), key)
        for unfit in given.given(_NOT_FOR_PARTS):
            raise Mistake(
                f"{key}.{unfit.removesuffix('_meter')}",
                "A feature is read once on each part, and judged alone. Leave it out.",
            )
        if given.instrument is None and len(written) > 1:
            raise Mistake(f"{key}.instrument", f"Say what measures it. {suggestion('', written)}")
        instrument = refer(f"{key}.instrument", given.instrument or next(iter(written)), written, "instrument")
        base, sim = written[instrument], dict(given.sim)
        spread = sim.pop("spread", 0)
        if not isinstance(spread, int | float) or not 0 <= spread < math.inf:
            raise Mistake(f"{key}.sim.spread", "It is the standard deviation of the parts. Give a number from 0 up.")
        entry = changed(base, given.model_copy(update={"sim": sim}), key)
        tolerance = _tolerance(given.nominal, as_written := entry.given(["tolerance"]).get("tolerance"))
        if isinstance(tolerance, str) and tolerance.lstrip().startswith(("±", "+-", "+/-")):
            raise Mistake(f"{key}.nominal", "The deviations need it. Add it; it is 0 for a gauge set on a master.")
        changes = {"tolerance": tolerance, "each": True if tolerance else None, "tags": entry.tags | {"feature": name}}
        check_entry(entry := entry.model_copy(update=dict.fromkeys(_NOT_FOR_PARTS) | changes), key)
        check_changes(base, sim, key)
        if entry.channel != base.channel:
            if base.channel is None:
                instruments.pop(instrument, None)
            instrument = _channel(instrument, base.model_copy(update={"channel": entry.channel}), instruments, key)
        with at(f"{key}.nominal"):
            nominal, centre = _nominal(given.nominal, entry, is_deviation=tolerance != as_written)
        features[name] = Feature(
            name, instrument, with_files_read(entry, folder, key), nominal, given.prompt, centre, spread
        )
    for feature in features.values():
        if feature.instrument not in instruments:
            raise Mistake(
                f"features.{feature.name}.channel", f"Other features on {feature.instrument} have one. Add it."
            )
    return features


def _channel(name: str, entry: Entry, instruments: dict[str, Entry], key: str) -> str:
    for other_name, other in instruments.items():
        if (other.address, other.channel) == (entry.address, entry.channel):
            return other_name
    if (name := f"{name}-{entry.channel}") in instruments:
        raise Mistake(f"{key}.channel", f"The channel would be called {name}, as an instrument is. Rename that.")
    instruments[name] = entry
    return name


def _tolerance(nominal: schema.Value | None, tolerance: object) -> object:
    """Deviations are put after the nominal value, which makes the form that a drawing has."""
    is_deviation = isinstance(tolerance, str) and ".." not in tolerance and _DEVIATIONS.match(tolerance)
    return f"{nominal} {tolerance}" if is_deviation and nominal is not None else tolerance


def _nominal(nominal: schema.Value | None, entry: Entry, is_deviation: bool) -> tuple[str | None, float | None]:
    """The nominal value as it is shown, and where a twin's parts lie, in the readings' unit."""
    unit, tolerance = unit_of(entry), options_of(entry).tolerance
    bare = entry.unit or unit
    shown = None if nominal is None else f"{nominal} {bare or ''}".strip() if _is_bare(nominal) else str(nominal)
    value = math.nan if nominal is None else parse_value(nominal, bare)
    lower, upper = (-math.inf, math.inf) if tolerance is None else parse_tolerance(tolerance, bare)
    if nominal is not None and not is_deviation:
        _check_agreement(value, tolerance, lower, upper)
    centre = (lower + upper) / 2 if math.isfinite(lower + upper) else value
    return shown, None if math.isnan(centre) else centre * (conversion_factor(bare, unit) if bare and unit else 1)


def _is_bare(nominal: schema.Value) -> bool:
    return not isinstance(nominal, str) or nominal.strip()[-1:].isdigit()


def _check_agreement(nominal: float, tolerance: object, lower: float, upper: float) -> None:
    is_far = max(lower - nominal, nominal - upper) > _NEAR * abs(nominal)
    is_twofold = isinstance(tolerance, str) and ".." not in tolerance and _OWN_NOMINAL.match(tolerance)
    if is_far or is_twofold or (nominal and -math.inf < lower < 0 < upper < math.inf):
        raise MetrologyError(
            f"The tolerance runs from {lower:.10g} to {upper:.10g} whatever the nominal value. "
            'Write deviations, like "±0.05" or "+0.1-0.05", or leave the nominal value out.'
        )


def inspect_step(table: Raw, place: Place, features: Mapping[str, Feature]) -> Inspect:
    key = place.key
    step = checked(schema.InspectStep, table, key)
    if not features:
        raise Mistake(key, "There is nothing to inspect. Add a table like [features.diameter] with its tolerance.")
    names = [refer(f"{key}.features", name, features, "feature") for name in step.features or features]
    if len(set(names)) < len(names):
        raise Mistake(f"{key}.features", "A feature is named twice. Keep one.")
    chosen, parts = [features[name] for name in names], _parts(step.inspect, f"{key}.inspect")
    if step.shuffle and parts is None:
        raise Mistake(f"{key}.shuffle", "Only parts that are known can be shuffled. Give their number or names.")
    if step.inspect == "named" and any(feature.entry.address == "-" for feature in chosen):
        raise Mistake(f"{key}.inspect", 'A typed name could be taken for a reading. List the names, or use "numbered".')
    _check_buttons(chosen)
    with at(f"{key}.lockout"):
        lockout = to_seconds(step.lockout, "time") if step.lockout not in (0, "0", "0s") else 0.0
    numbers = place.rounds[-1].numbers if place.rounds else ()
    name = "-".join(map(str, numbers)) if step.name is None else str(step.name)
    with at(f"{key}.name"):
        takes = [
            Take(
                check_text("-".join(filter(None, (name, feature.name))), "series name"),
                feature.instrument,
                feature.entry.model_copy(update={"count": parts and len(parts)}),
            )
            for feature in chosen
        ]
    return Inspect(place, takes, name, chosen, parts, step.inspect == "named", step.shuffle, step.blind, lockout)


def _parts(given: int | str | list[schema.Value], key: str) -> list[str] | None:
    if isinstance(given, str):
        return None
    if not 1 <= (size := given if isinstance(given, int) else len(given)) <= MOST_PARTS:
        raise Mistake(key, f"It cannot have {size} parts. Give from 1 to {MOST_PARTS:,}.")
    with at(key):
        names = [
            check_text(str(each), "part's name").strip()
            for each in (given if isinstance(given, list) else range(1, size + 1))
        ]
    if len(set(names)) < size:
        raise Mistake(key, "A part is named twice. Keep one; to measure the parts again, put the step in a repeat.")
    return names


def _check_buttons(features: list[Feature]) -> None:
    """A button is listened to all the time, and so with one set of settings."""
    first: dict[str, Feature] = {}
    for feature in features:
        other = first.setdefault(feature.instrument, feature)
        own, theirs = (replace(request_of(each.entry), gauge=None) for each in (feature, other))
        if own != theirs and any(has_button(each.entry) for each in (feature, other)):
            problem = f"{other.name} is on the same button with other settings. Let them differ in `gauge` alone."
            raise Mistake(f"features.{feature.name}", problem)


def has_button(entry: Entry) -> bool:
    return bool(entry.model or entry.address.lower().startswith(("-", "sim:"))) and (
        Connection(entry.address, request_of(entry)).pushed
    )
