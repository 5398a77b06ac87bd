"""Saved definitions as they are listed and found, without working them out."""

from collections.abc import Iterable
from contextlib import suppress

from daq.analysis.stored import Series, Store
from daq.common.errors import NotFound
from daq.common.json import JsonObject
from daq.common.times import iso
from daq.store.documents import Document

DERIVED = "derived"  # in a list, in the place of a series' state


def saved_as(store: Store, name: str) -> Document | None:
    with suppress(NotFound):
        return store.documents.get("derived", name.removeprefix("name:") or name)
    return None


def listing(document: Document) -> JsonObject:
    """With the keys of a series, so that one loop can read both. What only readings have is null or empty."""
    return {
        **dict.fromkeys(("id", "mean", "std", "min", "max", "ended", "verdict")),
        **dict.fromkeys(("quantity", "model", "serial_number", "resource"), ""),
        **{key: {} for key in ("tags", "identity", "settings")},
        **dict.fromkeys(("n", "n_total", "n_withdrawn"), 0),
        **{key: getattr(document, key) for key in ("name", "uuid", "origin")},
        **{key: document.body[key] for key in ("unit", "simulated", "formulas")},
        "state": DERIVED,
        "started": iso(document.created_ns),
        "needs": list(document.needs),
    }


def series_behind(store: Store, needs: Iterable[str]) -> list[Series]:
    """The series among these UUIDs, and those that the derived quantities among them rest on."""
    saved = {document.uuid: document for document in store.documents.find("derived")}
    reached = list(dict.fromkeys(needs))
    for uuid in reached:
        reached += [needed for needed in (saved[uuid].needs if uuid in saved else ()) if needed not in reached]
    return [store.series(uuid) for uuid in reached if uuid not in saved]
