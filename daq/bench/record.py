"""What the store keeps of a run, and the run judged again from that and from its series as they are now."""

import hashlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial

from daq.analysis.formulas.derivation import work_out_saved
from daq.analysis.formulas.saved import saved_as
from daq.analysis.parts.sheets import Inspection, parts
from daq.analysis.stored import Series, Store
from daq.bench.actions import Inspect
from daq.bench.file import Bench
from daq.bench.schema import Compare
from daq.bench.verdicts import UNFINISHED, DerivedOutcome, Outcome, SeriesOutcome, compared, reason
from daq.common.errors import DaqError, NotFound
from daq.common.json import JsonObject
from daq.store.documents import Document
from daq.store.records import REFERENCE_TAG

_FACTS = ("run", "file", "simulated", "warnings", "cut_short", "started", "is_blind", "seconds")
_GONE = "It is not in this store: it was deleted, or has yet to be synced."


def unjudged(verdict: str) -> str:
    """What a series' verdict was before its analysis."""
    return verdict if verdict in ("error", *UNFINISHED) else "done"


def keep(store: Store, bench: Bench, outcome: Outcome, *, has_ended: bool) -> None:
    """Once at the start too, so that a run that is killed leaves a record, and no earlier attempt's verdict."""
    derived = []
    for case, one in zip(bench.derived, outcome.derived, strict=True):
        saved = saved_as(store, one.name) if one.found else None
        facts = {key: getattr(one, key) for key in ("name", "label", "verdict", "problem")}
        derived.append(facts | {"uuid": saved and saved.uuid, "series": [take.name for take in case.takes]})
    body: JsonObject = {
        **{key: getattr(outcome, key) for key in (*_FACTS, "given")},
        "verdict": outcome.verdict if has_ended else None,
        "errors": outcome.reasons,
        "series": [_kept(each) for each in outcome.series],
        "derived": derived,
        "comparisons": [wanted.model_dump() for wanted in bench.comparisons],
        "inspects": any(isinstance(action, Inspect) for action in bench.actions),
    }
    judged = {each.series.uuid: each.series for each in outcome.series if each.series}
    found = _series_of(store, body, None)
    # With a series that an earlier file recorded under this name, the run's own verdict is not the whole of it.
    body["stamp"] = _stamp(store, body, judged.values()) if found.keys() == judged.keys() else None
    store.documents.save("outcome", outcome.run, body, replace=True)


def series_of(store: Store, record: Document) -> list[Series]:
    return list(_series_of(store, record.body, record.origin).values())


def listing(store: Store, record: Document) -> JsonObject:
    """This reads no reading, so it has a `verdict` only while all that the verdict rests on is unchanged."""
    body = record.body
    return {
        **{key: getattr(record, key) for key in ("uuid", "name", "origin")},
        **{key: body[key] for key in ("file", "simulated", "started")},
        "ended": body["verdict"] is not None,
        "verdict": None if _change(store, record) else body["verdict"],
    }


def change_since(store: Store, outcome: Outcome) -> str | None:
    """None while the verdict of a run that has ended holds, and otherwise a text that is new at each change."""
    with suppress(DaqError):  # a store that has failed has nothing newer to say
        record = store.documents.get("outcome", outcome.run)
        if record.body["started"] != outcome.started:  # it was resumed elsewhere
            return f"{record.changed_ns} {_change(store, record)}" if record.body["started"] > outcome.started else None
        return _change(store, record) if record.body["verdict"] else None
    return None


def judged_again(store: Store, record: Document) -> Outcome:
    """Whatever is missing from the store leaves the run unfinished, so that it cannot pass."""
    body, found = record.body, _series_of(store, record.body, record.origin)
    by_label = {kept["label"]: _series(kept, found) for kept in body["series"]}
    for series in list(found.values()):  # of a run that has not ended, or of an earlier file
        label = series.name.removesuffix(f"@{series.origin}").removeprefix(f"{body['run']}-")
        if label not in by_label or by_label[label].series:
            label = series.name if label in by_label else label
            by_label[label] = SeriesOutcome(series.name, label, series.tags.get("instrument", ""))
        each = by_label[label]
        each.series, each.verdict = series, "done" if series.state == "complete" else "stopped"
        each.judge()
    outcome = Outcome(series=list(by_label.values()), **{key: body[key] for key in _FACTS})
    outcome.run, outcome.given = record.name, [(name, answer) for name, answer in body["given"]]
    outcome.errors = [DaqError(text) for text in body["errors"]]
    outcome.derived = [_derived(store, kept, by_label) for kept in body["derived"]]
    for wanted in map(Compare.model_validate, body["comparisons"]):
        outcome.comparisons.append(compared(wanted, [by_label[name] for name in wanted.series]))
    if body["inspects"]:
        outcome.inspection = _inspection(store, outcome.series)
        outcome.cut_short |= outcome.inspection is None
    lost = [kept["label"] for kept in body["series"] if kept["uuid"] and not by_label[kept["label"]].series]
    outcome.warnings = [*outcome.warnings, *(f"{label}: {_GONE}" for label in lost)]
    return outcome


def _kept(each: SeriesOutcome) -> JsonObject:
    return {
        **{key: getattr(each, key) for key in ("name", "label", "instrument", "verdict", "asked")},
        "error": each.error and reason(each.error),
        "uuid": each.series and each.series.uuid,
        "n_total": each.series.n_total if each.series else 0,
    }


def _series_of(store: Store, body: JsonObject, origin: str | None) -> dict[str, Series]:
    """By UUID. In a shared store, another bench may have a run of the same name."""
    tagged, wanted = store.find(tag={"run": body["run"]}), {kept["uuid"] for kept in body["series"]} - {None}
    found = {
        one.uuid: one
        for one in tagged
        if one.uuid in wanted or (one.origin == origin and one.name.startswith(f"{body['run']}-"))
    }
    for uuid in wanted - found.keys():
        with suppress(NotFound):
            found[uuid] = store.series(uuid)
    return found


def _change(store: Store, record: Document) -> str | None:
    stamp = _stamp(store, record.body, series_of(store, record))
    return None if stamp == record.body["stamp"] else stamp


def _stamp(store: Store, body: JsonObject, series: Iterable[Series]) -> str:
    """Of all that the verdict rests on: the run's series, its derived quantities, and their other inputs."""
    stamps: dict[str, object] = {one.uuid: (one.stamp, one.tags.get(REFERENCE_TAG)) for one in series}
    reached = [kept["uuid"] for kept in body["derived"] if kept["uuid"]]
    for uuid in (uuid for uuid in reached if uuid not in stamps):
        if saved := saved_as(store, uuid):
            stamps[uuid] = saved.changed_ns
            reached += saved.needs
        else:
            with suppress(NotFound):
                stamps[uuid] = store.series(uuid).stamp
    return hashlib.sha256(repr(sorted(stamps.items())).encode()).hexdigest()


def _series(kept: JsonObject, found: dict[str, Series]) -> SeriesOutcome:
    """Takes its series out of `found`."""
    series, verdict = found.pop(kept["uuid"], None), kept["verdict"]
    each = SeriesOutcome(kept["name"], kept["label"], kept["instrument"], verdict, asked=tuple(kept["asked"]))
    if series:
        is_whole = series.state != "recording" and series.n_total >= kept["n_total"]
        each.series, each.name, each.verdict = series, series.name, unjudged(verdict) if is_whole else "stopped"
    elif kept["uuid"]:
        each.verdict = "not run"
    if kept["error"]:
        each.fail(DaqError(kept["error"]))
    each.judge()
    if each.verdict == "done" and verdict != "done":  # it has lost what it was judged against
        each.verdict = "undecided"
    return each


def _derived(store: Store, kept: JsonObject, by_label: Mapping[str, SeriesOutcome]) -> DerivedOutcome:
    one = DerivedOutcome(kept["name"], kept["label"])
    if not kept["uuid"]:
        one.verdict, one.problem = kept["verdict"], kept["problem"]
    elif saved := saved_as(store, kept["uuid"]):
        one.name = saved.name
        one.judge([by_label[name] for name in kept["series"]], partial(work_out_saved, saved, store))
    else:
        one.problem = _GONE
    return one


def _inspection(store: Store, outcomes: Iterable[SeriesOutcome]) -> Inspection | None:
    """Found by its series, as its name in a shared store may differ from the record's."""
    uuids = {each.series.uuid for each in outcomes if each.series}
    for document in store.documents.find("parts"):
        if uuids.intersection(document.needs):
            return parts(store, document.uuid)
    return None
