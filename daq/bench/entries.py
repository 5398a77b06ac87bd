"""What an instrument's entry asks for, and every check of it that needs no instrument."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import fields, replace
from datetime import date
from functools import lru_cache

from daq.acquisition.connection import Connection
from daq.acquisition.plan import Plan
from daq.bench.mistakes import Mistake, at, checked, refer
from daq.bench.schema import Analysis, Certificate, Entry, Raw, Rules, Wiring
from daq.common.errors import InputError
from daq.metrology.inputs.notation import parse_spec
from daq.metrology.inputs.options import Options
from daq.metrology.inputs.tolerance import parse_value
from daq.metrology.inputs.units import scaled
from daq.options.keywords import make_options, make_request
from daq.store.records import check_tags
from daq_drivers.catalogue import find_model
from daq_drivers.functions import QUANTITIES
from daq_drivers.settings import Request

_SETTINGS = [field.name for field in fields(Request)]
_JUDGED_FIRST = ("model", "function", "rate")  # what the other settings may be depends on these


def request_of(entry: Wiring) -> Request:
    return make_request(entry.given(_SETTINGS))


def plan_of(entry: Entry) -> Plan:
    """When to read the instrument and when to stop."""
    return Plan.of(**entry.given(Rules.model_fields))


def options_of(entry: Entry) -> Options:
    """The analysis options. A certificate's uncertainty replaces the model's limit, and joins one that is written."""
    options, certificate = make_options(entry.given(Analysis.model_fields)), entry.certificate
    if entry.reference is not None:
        options = _with_reference(options, entry, entry.reference)
    else:
        options = options.but(reference_accuracy=None)
    if certificate is None or certificate.uncertainty is None:
        return options
    limit = f"{certificate.uncertainty}, k={certificate.k:.12g}"
    options = options.but(correction=options.correction + (certificate.correction or 0))
    if options.accuracy is None:
        return options.but(accuracy=limit)
    return options.but(term=(*options.term, f"certificate={limit}"))


def _with_reference(options: Options, entry: Entry, value: str | float) -> Options:
    """Only a twin gets here without the reference's accuracy, and what a twin is given is exact."""
    certificate = entry.reference_certificate
    if certificate is None or certificate.uncertainty is None:
        return options.but(reference_accuracy=options.reference_accuracy or 0)
    if certificate.correction:
        options = options.but(reference=scaled(parse_value(value, bare_unit(entry) or "") + certificate.correction))
    limit = f"{certificate.uncertainty}, k={certificate.k:.12g}"
    if options.reference_accuracy is None:
        return options.but(reference_accuracy=limit)
    return options.but(term=(*options.term, f"reference's certificate={limit}"))


def is_point(entry: Entry) -> bool:
    return entry.reference is not None or entry.reference_meter is not None


def has_known_limit(entry: Entry) -> bool:
    """As far as the file tells: an instrument with no model is asked for it only later."""
    if options_of(entry).accuracy is not None or entry.gauge or not entry.model:
        return True
    accuracy, function = find_model(entry.model).accuracy, (entry.function or "dcv").lower()
    return any(function in table.functions or not table.functions for table in (accuracy.tables if accuracy else ()))


def bare_unit(entry: Entry) -> str | None:
    """The unit of the entry's bare numbers, where the file settles it."""
    return entry.unit or unit_of(entry)


def overdue(entry: Entry) -> str | None:
    """A warning, if the certificate's due date has passed."""
    due = entry.certificate and entry.certificate.due
    if not due or due >= date.today():
        return None
    return f"The calibration is OVERDUE: it was due on {due}, so the stated uncertainty may not hold. Recalibrate."


def prepared(table: Mapping[str, object], key: str, instruments: Collection[str]) -> Raw:
    """The table with its certificates checked, and a reference that is an instrument told from one that is a value."""
    table = dict(table)
    for name in ("certificate", "reference_certificate"):
        written = {"file": table[name]} if isinstance(table.get(name), str) else table.get(name)
        if isinstance(written, dict):
            if "file" in written and written.keys() & {"correction", "uncertainty", "k"}:
                raise Mistake(f"{key}.{name}", "Its file gives the correction and uncertainty. Leave them out.")
            table[name] = checked(Certificate, written, f"{key}.{name}")
    reference = table.get("reference")
    if isinstance(reference, str) and (reference in instruments or reference[:1].isalpha()):
        table["reference_meter"] = refer(f"{key}.reference", str(table.pop("reference")), instruments, "instrument")
    if table.get("reference_accuracy") == "":  # left to be filled in
        del table["reference_accuracy"]
    return table


def check_entry(entry: Entry, key: str) -> None:
    """Raise a Mistake for whatever `daq record` would refuse. The instrument is not touched."""
    with at(f"{key}.address"):
        _unopened(entry.address, Request(backend=entry.backend))
    settings = entry.given([*_JUDGED_FIRST, *_SETTINGS])
    _blame(settings, key, lambda given: _unopened(entry.address, make_request(given)))
    kind, pushed = _unopened(entry.address, request_of(entry))
    if kind is None and entry.function:
        refer(f"{key}.function", entry.function.lower(), QUANTITIES, "function")
    _blame(entry.given(Rules.model_fields), key, lambda given: Plan.of(**given))
    if plan_of(entry).interval and (entry.burst or pushed):
        raise Mistake(f"{key}.interval", "It does not go with burst or with readings at a button. Leave it out.")
    unit = unit_of(entry)
    _blame(entry.given(Analysis.model_fields), key, lambda given: _check_options(make_options(given), unit))
    if is_point(entry):
        _check_point(entry, key, unit)
    if entry.about is not None:
        if entry.reference_meter is None:
            raise Mistake(f"{key}.about", "It is what a reference meter should read. Name one as `reference`.")
        with at(f"{key}.about"):
            if parse_value(entry.about, bare_unit(entry)) == 0:
                raise InputError("A reading cannot be within a share of zero. Leave it out.")
    if entry.certificate:
        _check_certificate(entry, entry.certificate, f"{key}.certificate", unit)
    with at(f"{key}.tags"):
        check_tags(entry.tags)


@lru_cache(maxsize=256)
def _unopened(address: str, request: Request) -> tuple[str | None, bool]:
    """The model's kind, where it is known, and whether readings come at a button."""
    meter = Connection(address, request)
    if not (meter.request.model or address == "-"):
        return None, False
    return meter.model.kind, meter.pushed


def _blame(given: Raw, key: str, check: Callable[[Raw], object]) -> None:
    """If `check` refuses the whole, add the keys one by one to find the one at fault."""
    try:
        with at(key):
            check(given)
    except Mistake:
        names = list(given)
        for count, name in enumerate(names, 1):
            with at(f"{key}.{name}"):
                check({earlier: given[earlier] for earlier in names[:count]})
        raise


def unit_of(entry: Entry) -> str | None:
    """The readings' unit, where the file settles it. A handheld's dial decides its own."""
    kind, _ = _unopened(entry.address, request_of(entry))
    if kind == "gauge":
        return "mm" if entry.unit in (None, "mm", "inch") else entry.unit
    function = (entry.function or ("dcv" if kind == "bench" else "")).lower()
    return QUANTITIES[function][1] if function in QUANTITIES else None


def _check_options(options: Options, unit: str | None) -> None:
    if options.reference is None:  # an instrument may hold the accuracy for the references of its steps
        options = options.but(reference_accuracy=None)
    if unit is not None:
        replace(options, method="gum").check(unit)  # what a method needs depends on the instrument's table


def _check_point(entry: Entry, key: str, unit: str | None) -> None:
    if entry.certificate and (entry.certificate.uncertainty is not None or entry.certificate.file):
        problem = "It would correct the device that is being tested. The reference's goes into reference_certificate."
        raise Mistake(f"{key}.certificate", problem)
    if entry.reference is not None and entry.reference_range is not None:
        raise Mistake(f"{key}.reference_range", "It is the range of a reference meter. Leave it out.")
    if (other := entry.reference_certificate) and other.correction is not None and other.uncertainty is None:
        raise Mistake(f"{key}.reference_certificate", "A correction needs its expanded uncertainty. Add it.")
    with at(f"{key}.reference"):
        check_tags(other.given(("name", "id")) if other else {})
        options_of(entry).check_as_point()
        _check_options(options_of(entry), unit)


def _check_certificate(entry: Entry, certificate: Certificate, key: str, unit: str | None) -> None:
    with at(f"{key}.id"):
        check_tags({"certificate": certificate.id or ""})
    if certificate.uncertainty is None:
        if certificate.correction is not None:
            raise Mistake(f"{key}.uncertainty", "A correction needs its expanded uncertainty. Add it.")
        return
    if entry.given(["distribution"]) and not entry.given(["accuracy"]):
        raise Mistake(key, "Its k gives the distribution. Leave out the instrument's `distribution`.")
    with at(f"{key}.uncertainty"):
        parse_spec(str(certificate.uncertainty))
        _check_options(options_of(entry), unit)
