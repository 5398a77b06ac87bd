"""The inspection report, with a row for each part."""

from dataclasses import dataclass

from daq.analysis.parts.sheets import Column, Inspection, Sheet, tally
from daq.analysis.results import Result
from daq.analysis.stored import Series
from daq.report.page import render_page
from daq.store.records import SIMULATED, Event
from daq.text.inspection.tally import OF_THE_MEAN
from daq.text.result.wording import amount, tolerance_text

_WIDEST = 7  # features side by side on a printed page
_OWN_TAGS = ("run", "feature", "instrument", "simulated", "certificate", "calibration-due", "calibration")


@dataclass(frozen=True)
class Described:
    """A feature, and what measured it."""

    column: Column
    series: Series | None
    result: Result | None
    guard_band: str

    @property
    def tolerance(self) -> str:
        return tolerance_text(self.result, self.result.conformity) if self.result and self.result.conformity else ""

    @property
    def gauge(self) -> str:
        if self.series is None:
            return "not measured"
        series, channel = self.series, self.series.settings.get("channel")
        certificate = series.tags.get("certificate")
        said = [series.settings.get("gauge"), series.model, series.serial_number]
        said += [channel is not None and f"channel {channel}", certificate and f"certificate {certificate}"]
        return ", ".join(filter(None, said))


def sheets_page(inspection: Inspection) -> str:
    described = [[_described(sheet, column) for column in sheet.form.columns] for sheet in inspection.sheets]
    return render_page(
        "sheets.html",
        inspection=inspection,
        sheets=list(zip(inspection.sheets, described, strict=True)),
        widest=_WIDEST,
        tally=tally,
        tags_of=_tags,
        warnings_of=_warnings,
        passed_over=_passed_over,
    )


def _described(sheet: Sheet, column: Column) -> Described:
    series = sheet.series.get(column.name)
    result = series.analyze() if series else None
    cells = [cell for part in sheet.parts if (cell := part.cells[column.name])]
    bands = [cell.guard_band for cell in cells if cell.guard_band is not None]
    return Described(column, series, result, amount(result, max(bands), 2) if result and bands else "")


def _tags(sheet: Sheet) -> list[tuple[str, str]]:
    pairs = (pair for series in sheet.series.values() for pair in series.tags.items())
    return sorted({(key, value) for key, value in pairs if key not in _OWN_TAGS})


def _warnings(features: list[Described]) -> list[dict[str, str]]:
    """Each once, with the features that it concerns. Those about a mean say nothing of a part."""
    concerned: dict[str, list[str]] = {}
    for feature in features:
        for caution in feature.result.warnings if feature.result else ():
            if caution.message != SIMULATED and caution.code not in (*OF_THE_MEAN, "withdrawn"):
                concerned.setdefault(caution.message, []).append(feature.column.name)
    return [{"message": f"{', '.join(names)}: {message}"} for message, names in concerned.items()]


def _passed_over(sheet: Sheet) -> list[Event]:
    events = [event for series in sheet.series.values() for event in series.events() if event.kind == "passed-over"]
    return sorted(events, key=lambda event: event.time_ns)
