"""Gathers a run's points from the store, and from nowhere else."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from daq.analysis.calibration.plan import HEADING_TAG, PLANNED_TAG, Planned, plan_named, points_of
from daq.analysis.results import Result
from daq.analysis.stored import Series, Store
from daq.common.errors import InputError, NotFound
from daq.common.times import iso
from daq.metrology.calibration.certificate import NOT_MEASURED, Findings, Point, Standard, overall
from daq.metrology.inputs.units import normalise_unit
from daq.store.records import REFERENCE_TAG
from daq.store.withdrawals import KINDS
from daq.text.calibration.notes import code_of, notes_of

Member = tuple[Planned, Series | None]


def members_of(store: Store, run: str, instrument: str | None = None) -> tuple[list[Member], bool]:
    """Each point with its series, and whether the store holds the run's plan."""
    document = plan_named(store, run)
    tagged = {one.uuid: one for one in store.find(tag={"run": document.body["run"] if document else run})}
    members: list[Member] = []
    for planned in points_of(document) if document else ():
        members.append((planned, tagged.pop(planned.series or "", None) or _by_uuid(store, planned.series)))
    added = [one for one in tagged.values() if _is_point(one) and (not document or one.origin == document.origin)]
    for one in added:
        name = one.tags.get("instrument", "")
        planned = Planned(
            one.name.removeprefix(f"{one.tags['run']}-"), name, one.quantity, one.unit, None, None, one.uuid
        )
        members = [member for member in members if member[1] or member[0].label != planned.label] + [(planned, one)]
    if not members:
        raise NotFound(
            f"There is no run '{run}' with calibration points. `daq list` shows each series' tag `run`; "
            "a point is a series with a reference."
        )
    devices = list(dict.fromkeys(planned.instrument for planned, _ in members if planned.instrument))
    if (instrument is None and devices[1:]) or instrument not in (None, *devices):
        raise InputError(f"A certificate is for one device. Name it with --instrument: {', '.join(devices) or 'none'}.")
    return [member for member in members if instrument in (None, member[0].instrument)], document is not None


def findings_of(store: Store, run: str, rule: str | None, instrument: str | None) -> Findings:
    members, has_plan = members_of(store, run, instrument)
    recorded = [series for _, series in members if series]
    item, serial_number = _device(run, recorded)
    results = [series.analyze(rule=rule) if series else None for _, series in members]
    points = tuple(_point(*member, result) for member, result in zip(members, results, strict=True))
    lacks_plan = not has_plan and any(PLANNED_TAG in series.tags for series in recorded)
    unfinished = any(point.verdict == NOT_MEASURED for point in points) or any(s.state != "complete" for s in recorded)
    times = [time for series in recorded for time in (series.first_ns, series.last_ns) if time]
    began, ended = min(times, default=0), max(times, default=0)
    return Findings(
        run=run,
        simulated=any(result.simulated for result in results if result),
        complete=not (lacks_plan or unfinished),
        verdict=overall(points, not (lacks_plan or unfinished)),
        item=item,
        serial_number=serial_number,
        began=(iso(began or None) or "")[:10],
        ended=(iso(ended or None) or "")[:10],
        standards=tuple(dict.fromkeys(_standards(recorded))),
        points=points,
        planned=has_plan,
        span_ns=(began, ended),
    )


def _by_uuid(store: Store, uuid: str | None) -> Series | None:
    try:
        return store.series(uuid) if uuid else None
    except NotFound:
        return None


def _is_point(series: Series) -> bool:
    return series.header.options.get("reference") is not None or REFERENCE_TAG in series.tags


def _point(planned: Planned, series: Series | None, result: Result | None) -> Point:
    point = Point(
        label=planned.label,
        series=None,
        function=planned.quantity or "readings",
        range=planned.range,
        frequency=planned.frequency,
        unit=normalise_unit(planned.unit),
        verdict=NOT_MEASURED,
    )
    if not (series and result):
        return point
    found, conformity = result.calibration, result.conformity
    verdict = conformity.verdict if conformity else None
    if not found and not (conformity and conformity.reason == "overload"):
        verdict = NOT_MEASURED
    return replace(
        point,
        series=series.name,
        function=series.tags.get(HEADING_TAG) or series.quantity or point.function,
        setting=series.settings.get("function"),
        range=(found and found.range) or planned.range,
        frequency=result.options.frequency,
        unit=result.unit,
        verdict=verdict,
        reason=conformity.reason if conformity else None,
        n=result.n,
        notes=tuple(notes_of(result, _withdrawals(series), planned.range if series.unit != "mm" else None)),
        warnings=tuple(dict.fromkeys(map(code_of, result.cautions))),
        calibration=found,
    )


def _withdrawals(series: Series) -> list[str]:
    """Each step with its reason, those of the reference meter too."""
    owners = ((series, ""), (_meter_of(series), "The reference: "))
    return [
        f"{whose}{event.message}"
        for one, whose in owners
        for event in (one.events() if one and one.n_withdrawn else ())
        if event.kind in KINDS
    ]


def _meter_of(series: Series) -> Series | None:
    return series.neighbour(uuid) if (uuid := series.tags.get(REFERENCE_TAG)) else None


def _name(series: Series) -> str:
    """For a gauge that is the tool, and not its interface."""
    table = series.header.accuracy or {}
    if series.settings.get("function") == "length":
        return str(table.get("name") or "").removesuffix(", inside").removesuffix(", depth")
    said = " ".join(filter(None, map(series.identity.get, ("maker", "model"))))
    return str(table.get("name") or said or ("" if series.model == "keyboard" else series.model))


def _serial_number(series: Series, other: str | None = None) -> str:
    """A 34401A says 0, and a gauge's interface says its own. An answer about the `other` device tags every series."""
    is_its_own = series.serial_number.strip("0") and series.settings.get("function") != "length"
    tagged = series.tags.get("serial_number", "")
    return series.serial_number if is_its_own else tagged * (tagged != other)


def _device(run: str, recorded: Sequence[Series]) -> tuple[str, str]:
    names, numbers = (list(dict.fromkeys(filter(None, map(read, recorded)))) for read in (_name, _serial_number))
    if names[1:] or numbers[1:] or len({series.origin for series in recorded}) > 1:
        several = ", ".join(names if names[1:] else numbers) or "from several benches"
        raise InputError(f"The points of '{run}' are of several devices: {several}. Give each device a run of its own.")
    return next(iter(names), ""), next(iter(numbers), "")


def _standards(recorded: Sequence[Series]) -> Iterator[Standard]:
    for series in recorded:
        tags, day = series.tags, (series.ended or "")[:10]
        if meter := _meter_of(series):
            certificate, due = (meter.tags.get(key, "") for key in ("certificate", "calibration-due"))
            name = _name(meter) or meter.tags.get("instrument", "")
            is_overdue = meter.tags.get("calibration") == "overdue" or "" < due < day
            yield Standard(name, _serial_number(meter, tags.get("serial_number")), certificate, due, is_overdue)
        elif any(facts := [tags.get(f"reference-{key}", "") for key in ("name", "certificate", "due")]):
            yield Standard(facts[0], "", facts[1], facts[2], "" < facts[2] < day)
