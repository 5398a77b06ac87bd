"""An instrument's entry with a step's keys laid over it, and the entry of a reference that is read with it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from daq.bench.actions import Take
from daq.bench.certificates import with_files_read
from daq.bench.entries import check_entry, is_point, unit_of
from daq.bench.mistakes import Mistake, at, keys_of, refer
from daq.bench.schema import Certificate, Entry, Measurement, Raw, Rules
from daq.metrology.inputs.tolerance import parse_value
from daq.store.records import check_text

_STOP_RULES = ("count", "duration", "until_u")
_REFERENCES = ("reference", "reference_meter")
_CERTIFIED = ("function", "range", "gauge", "channel")  # a certificate's figures hold for one of each
_WITH_TEST_CURRENT = ("res2", "res4", "cap", "diode")


def changed(base: Entry, step: Measurement, key: str) -> Entry:
    """A step's stop rule replaces all the instrument's, and so does its reference."""
    changes = step.given(keys_of(Measurement))
    for group in (_STOP_RULES, _REFERENCES):
        if changes.keys() & group:
            changes = dict.fromkeys(group) | changes
    is_corrected = base.reference_certificate and base.reference_certificate.correction
    holds_for = {"certificate": _CERTIFIED, "reference_certificate": ("function", *["reference"] * bool(is_corrected))}
    for kind, names in holds_for.items():
        moved = [name for name in names if changes.get(name, getattr(base, name)) != getattr(base, name)]
        old, new = getattr(base, kind), getattr(step, kind)
        if old and new:
            changes[kind] = _inheriting(old, new)
        elif moved and old and old.uncertainty is not None and not old.file:
            problem = f"The instrument's {kind} is not for this {moved[0]}. Give the step its own `{kind}`."
            raise Mistake(f"{key}.{moved[0]}", problem)
    return base.model_copy(update=changes | {"tags": base.tags | step.tags, "sim": base.sim | step.sim})


def with_level(entry: Entry, key: str) -> Entry:
    """A point's twin takes a value with a unit, as its prompt and its reference do."""
    if not (is_point(entry) and isinstance(value := entry.sim.get("value"), str)):
        return entry
    with at(f"{key}.sim"):
        return entry.model_copy(update={"sim": entry.sim | {"value": parse_value(value, unit_of(entry) or "")}})


def with_references(takes: Sequence[Take], instruments: Mapping[str, Entry], folder: Path, key: str) -> list[Take]:
    """The takes, and one for each reference meter that they name. Several devices may share one."""
    named = {take.entry.reference_meter for take in takes}
    own = {take.instrument: take.name for take in takes}
    found: list[Take] = []
    references: dict[str, Take] = {}
    for take in takes:
        meter = take.entry.reference_meter
        if meter is None:
            found += [take] * (take.instrument not in named)
            continue
        if take.instrument in named:
            raise Mistake(f"{key}.reference", f"{take.instrument} cannot be a reference and have one. Name another.")
        base = instruments[refer(f"{key}.reference", meter, instruments, "instrument")]
        entry = with_files_read(_as_reference(base, take.entry, key), folder, key, take.entry.about)
        with at(f"{key}.name"):
            name = check_text(own.get(meter, f"{take.name}-{meter}"), "series name")
        if references.setdefault(meter, Take(name, meter, entry)).entry != entry:
            raise Mistake(f"{key}.reference", f"The devices that share {meter} need one function and stop rule.")
        found.append(replace(take, reference=references[meter].name))
    return [*found, *references.values()]


def _inheriting(old: Certificate, new: Certificate) -> Certificate:
    kept = ("name", "id", "due", *["file"] * (new.uncertainty is None)) if new.file is None else ("name",)
    return new.model_copy(update=old.given(kept) | new.given(kept))


def _as_reference(base: Entry, device: Entry, key: str) -> Entry:
    """It measures what the device does, reading for reading."""
    function = (device.function or "").lower()
    if function in _WITH_TEST_CURRENT:
        problem = "Two meters cannot measure this at once, as each sends its own current. Give a standard's value."
        raise Mistake(f"{key}.reference", problem)
    for name in device.given(("until_u", "reference_accuracy")).keys() | (
        ["burst"] if device.burst or base.burst else []
    ):
        raise Mistake(f"{key}.{name}", "It does not go with a reference meter, which is read in step. Leave it out.")
    keys: Raw = {"range": device.reference_range, "certificate": device.reference_certificate}
    keys |= device.given(("frequency", "ambient")) | {"sim": {k: v for k, v in device.sim.items() if k == "value"}}
    if function and function != (base.function or "dcv").lower():
        keys["function"] = function
    entry = changed(base, Measurement.model_construct(None, **keys), key)
    entry = entry.model_copy(update={name: getattr(device, name) for name in keys_of(Rules)})
    check_entry(entry, f"{key}.reference")
    return entry
