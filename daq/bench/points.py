"""The calibration points of a run: what they need before it starts, and the record kept for its certificate."""

from collections.abc import Mapping, Sequence
from itertools import chain

from daq.analysis.calibration.plan import HEADING_TAG, PLANNED_TAG, Planned, save_plan
from daq.analysis.reference import LEVEL_TAG, RANGE_TAG
from daq.analysis.stored import Store
from daq.bench.actions import Take
from daq.bench.entries import bare_unit, has_known_limit, is_point
from daq.bench.schema import Entry
from daq.bench.twins import is_simulated
from daq.bench.verdicts import SeriesOutcome
from daq.common.errors import InputError
from daq.metrology.inputs.tolerance import parse_value
from daq.store.records import REFERENCE_TAG
from daq_drivers.catalogue import find_model
from daq_drivers.functions import QUANTITIES


def refuse_unfit(entry: Entry, name: str, sim: bool) -> None:
    """What a twin may run with, and an instrument may not."""
    if sim or is_simulated(entry.address):
        return
    certified = entry.reference_certificate and entry.reference_certificate.uncertainty is not None
    if entry.reference is not None and entry.reference_accuracy is None and not certified:
        raise InputError(
            f"{name}: the reference's accuracy is not filled in. Give reference_accuracy from its data sheet, "
            'like "12 ppm + 2 uV, k=2". Only --sim runs without it.'
        )
    for certificate in (entry.certificate, entry.reference_certificate):
        if certificate and certificate.simulated:
            raise InputError(f"{name}: {certificate.file} is of SIMULATED data. Use the instrument's real certificate.")


def planned_tags(entry: Entry) -> dict[str, object]:
    """What an operator was to set, so that the analysis can tell a point that was measured elsewhere."""
    tags: dict[str, object] = {PLANNED_TAG: "yes"} | ({REFERENCE_TAG: ""} if entry.reference_meter else {})
    if entry.about is not None:
        unit = bare_unit(entry)
        tags[LEVEL_TAG] = f"{parse_value(entry.about, unit):.12g} {unit}" if unit else entry.about
    model = find_model(entry.model) if entry.model and entry.range else None
    if model and entry.range and model.kind == "handheld":  # a bench meter is set to its range, and not by hand
        ranges = model.functions.get((entry.function or "").lower()) or sorted(chain(*model.functions.values()))
        tags[RANGE_TAG] = next((size for size in ranges if size >= entry.range * (1 - 1e-9)), entry.range)
    return tags


class Points:
    """Checks the points on construction. `save` keeps which were planned, and the series of those measured."""

    def __init__(
        self, takes: Sequence[Take], outcomes: Mapping[str, SeriesOutcome], store: Store, run: str, sim: bool
    ) -> None:
        self._points = [take for take in takes if is_point(take.entry)]
        self._outcomes, self._store, self._run = outcomes, store, run
        self._unlinked: list[tuple[SeriesOutcome, SeriesOutcome]] = []
        references = {take.reference for take in self._points}
        for take in takes:
            refuse_unfit(take.entry, take.name, sim)
            is_real = not (sim or is_simulated(take.entry.address))
            if take.name in references and is_real and not has_known_limit(take.entry):
                raise InputError(
                    f"{take.name}: the reference {take.instrument} has no accuracy table for this function. "
                    "Give it an accuracy, or a certificate."
                )

    def begin(self, takes: Sequence[Take]) -> list[list[str]]:
        """The instruments among these to be read in step. Only a reference that is read with its point serves it."""
        names = {take.name: take for take in takes}
        pairs = [(take, names[take.reference]) for take in takes if take.reference and take.reference in names]
        self._unlinked += [(self._outcomes[one.name], self._outcomes[other.name]) for one, other in pairs]
        return [[one.instrument, other.instrument] for one, other in pairs]

    def save(self) -> None:
        for pair in list(self._unlinked):
            device, standard = pair
            if device.series and standard.series and device.verdict == standard.verdict == "done":
                device.series = device.series.tag({REFERENCE_TAG: standard.series.uuid})
                self._unlinked.remove(pair)
        if self._points:
            save_plan(self._store, self._run, [self._planned(take) for take in self._points])

    def _planned(self, take: Take) -> Planned:
        entry, series = take.entry, self._outcomes[take.name].series
        unit = bare_unit(entry) or ""
        function = (entry.function or "dcv" * (unit == "V")).lower()
        quantity = QUANTITIES[function][0] if function in QUANTITIES else "length" * (unit in ("mm", "inch"))
        quantity = str(entry.tags.get(HEADING_TAG, quantity))
        uuid = series.uuid if series else None
        return Planned(take.name, take.instrument, quantity, unit, entry.range, entry.frequency, uuid)
