"""Derived quantities, runs and parts: what is kept beside the series, and how it is synced."""

import pytest

import daq
from daq.store.sync import Forwarder
from tests.series import T0, add_series, start_series


def test_what_a_derived_quantity_needs_is_not_deleted_unasked(store):
    volts, amps = add_series(store, "U", [1]), add_series(store, "I", [2])
    ohms = store.documents.save("derived", "R", {"formula": "U / I"}, [volts.uuid, amps.uuid])
    siemens = store.documents.save("derived", "G", {"formula": "1 / R"}, [ohms.uuid])
    store.documents.save("run", "R", {"answers": {"serial": "7"}}, [volts.uuid])
    for refused, message in [
        (volts.delete, "needed to work out 'R', 'G'"),
        (lambda: store.documents.delete(ohms), "needed to work out 'G'"),
        (lambda: volts.rename("R"), "already"),
        (lambda: store.documents.save("derived", "U", {}), "taken"),
        (lambda: store.documents.save("derived", "R", {}, [siemens.uuid], replace=True), "from itself"),
        (lambda: store.documents.save("derived", "P", {}, ["gone"]), "not in the store"),
    ]:
        with pytest.raises(daq.InputError, match=message):
            refused()
    assert store.documents.get("derived", "R") == ohms
    volts.delete(force=True)
    assert [(each.kind, each.body) for each in store.documents.find()] == [("run", {"answers": {"serial": "7"}})]


def test_documents_and_parts_follow_their_series(store, tmp_path):
    add_series(store, "R", [1])
    with daq.Store(tmp_path / "bench.db") as bench:
        recorder = start_series(bench, "bore")
        for part in ("A1", "A2"):
            recorder.begin_part(part)
            recorder.extend([5.0, 5.1], T0)
        recorder.begin_part("never measured")
        recorder.finish("complete")
        bore = bench.series("bore")
        outer = bench.documents.save("derived", "S", {})
        inner = bench.documents.save("derived", "R", {"formula": "d / 2"}, [bore.uuid])
        bench.documents.save("derived", "S", {"formula": "2 * R"}, [inner.uuid], replace=True)
        forwarder = Forwarder(bench, "north")
        forwarder.forward(store)
        bench.documents.save("derived", "S", {"formula": "3 * R"}, [inner.uuid], replace=True)
        forwarder.forward(store)
        assert not forwarder.tally.problems
        daq.export(bore, tmp_path / "bore.csv")
    assert [(each.uuid, each.name, each.origin, each.body["formula"]) for each in store.documents.find()] == [
        (outer.uuid, "S", "north", "3 * R"),
        (inner.uuid, "R@north", "north", "d / 2"),
    ]
    (imported,) = daq.import_file(tmp_path / "bore.csv", store, name="again")
    assert store.series("bore").parts() == imported.parts() == {0: "A1", 2: "A2"}
