"""`daq list` and `daq show`."""

from typing import TYPE_CHECKING, Annotated

from daq.cli.flags import Db, Explain, Json, SeriesName, Since, Until, argument, flag, pairs, switch
from daq.cli.terminal import output
from daq.metrology.inputs.options import Options
from daq_drivers.errors import InputError

if TYPE_CHECKING:
    from daq.analysis.stored import Series, Store
    from daq.store.documents import Document


def list_(
    pattern: Annotated[str | None, argument("[PATTERN]", "A part of the name, or a pattern with * and ?.")] = None,
    tag: Annotated[list[str] | None, flag("KEY[=VALUE]", "Only with this tag. May be repeated.")] = None,
    model: Annotated[str | None, flag("MODEL", "Only from this model.")] = None,
    serial_number: Annotated[str | None, flag("TEXT", "Only from the instrument with this serial number.")] = None,
    state: Annotated[str | None, flag("STATE", "recording, complete, stopped, failed or interrupted.")] = None,
    since: Since = None,
    until: Until = None,
    judge: Annotated[bool, switch("--judge", "Work out the verdicts that are missing, and keep them.")] = False,
    db: Db = None,
    json: Json = False,
) -> None:
    """List the stored series and saved derived quantities.

    Means are of the readings as indicated; `daq show` gives the result.

    \b
    Examples, after `daq demo`:
      daq list
      daq list "demo-*" --model hp-34401a --since 2h
    """
    from daq.analysis.formulas.saved import listing
    from daq.analysis.stored import Store
    from daq.common.errors import NotFound

    try:
        store = Store(db, create=False)
    except NotFound:
        if db:
            raise
        found, derived = [], []
    else:
        with store:
            tags = pairs(tag, bare=True)
            found = store.find(
                pattern, tag=tags, model=model, serial_number=serial_number, state=state, since=since, until=until
            )
            found = [series.judged() for series in found] if judge else found
            for_series = tags or model or serial_number or state or since or until
            derived = [] if for_series else list(map(listing, store.documents.find("derived", pattern)))
    if json:
        output.say_json([series.to_dict() for series in found] + derived)
        return
    if found:
        headings: tuple[str, ...] = ("id", "name", "readings", "mean", "s", "unit", "state", "started")
        lines = list(map(_row, found))
        if any(series.has_limits for series in found):
            headings += ("verdict",)
            lines = [(*line, _verdict(series)) for line, series in zip(lines, found, strict=True)]
        output.say(output.table(headings, lines, right=(0, 2, 3, 4)))
    if derived:
        rows = [
            (one["name"], "; ".join(one["formulas"]), one["unit"], "SIMULATED" * one["simulated"]) for one in derived
        ]
        output.say("\n" * bool(found) + output.table(("derived", "formula", "unit", ""), rows))
    elif not found:
        output.tell("No series found. `daq record` makes one, and `daq demo` shows how.")


def show(
    series: SeriesName,
    *,
    since: Since = None,
    until: Until = None,
    running: Annotated[bool, switch("--running", "Answer at once, without the search for gross errors.")] = False,
    analysis: Options,
    db: Db = None,
    json: Json = False,
    explain: Explain = False,
) -> int:
    """Print the result of a series, derived quantity or run.

    A series comes with its settings and events, and a run with its verdict or its parts. Analysis flags override those
    that a series was recorded with, for this once.

    \b
    Examples, after `daq demo`:
      daq show demo-shaft --explain
      daq show demo-reference --since 2h --unit mV --confidence 0.99
    """
    from daq.analysis.formulas.saved import saved_as
    from daq.analysis.parts.sheets import parts, run_named
    from daq.analysis.stored import Store
    from daq.cli.terminal.results import say_derivation, say_series, status_of
    from daq.cli.terminal.sheets import say_inspection
    from daq.common.errors import NotFound
    from daq.common.times import fixed
    from daq.store.windows import Window

    if running and (since or until):
        raise InputError("--running covers the whole series. Leave it out to use --since and --until.")
    start, end = fixed(since, until)
    with Store(db, create=False) as store:
        if document := saved_as(store, series):
            from daq.analysis.formulas.derivation import as_formula_options, work_out_saved

            asked = as_formula_options(series, analysis, since=since, until=until, running=running)
            say_derivation(derived := work_out_saved(document, store, asked), as_json=json, explain=explain)
            return int(not derived.passed)
        options = analysis.given()
        has_flags = bool(since or until or running or explain or options)
        if document := run_named(store, series):
            if has_flags:
                raise InputError("Parts are shown as they were inspected. Leave the options out, or name one series.")
            return say_inspection(parts(store, document.uuid), json)
        try:
            found = store.lookup(series)
        except NotFound:
            record = next((kept for kept in store.documents.find("outcome", series) if kept.name == series), None)
            if record is None:
                raise
            if has_flags:
                raise InputError("A run is judged by its own options. Leave these out, or name one series.") from None
            return _show_run(store, record, json)
        result = found.running(**options) if running else found.analyze(since=start, until=end, **options)
        say_series(found, result, as_json=json, explain=explain, window=Window.of(found, start, end))
    return status_of(result)


def _show_run(store: "Store", record: "Document", as_json: bool) -> int:
    from daq.bench.record import judged_again
    from daq.cli.terminal.runs import say_summary

    outcome = judged_again(store, record)
    if as_json:
        output.say_json(outcome.to_dict())
    else:
        say_summary(outcome)
    return int(outcome.verdict not in ("pass", "done"))


def _row(series: "Series") -> tuple[object, ...]:
    """The count is all that are stored, as everywhere; the time is in UTC, and can be given to --since as it is."""
    figures = (series.n_total, _number(series.mean, 9), _number(series.std, 2), series.unit)
    marks = [series.state, f"{series.n_withdrawn} withdrawn" * bool(series.withdrawn), "SIMULATED" * series.simulated]
    return series.id, series.name, *figures, ", ".join(filter(None, marks)), f"{series.started:.16}Z"


def _verdict(series: "Series") -> str:
    if series.verdict:
        return series.verdict.upper()
    return "see daq show" if series.has_limits and series.state != "recording" else ""


def _number(value: float | None, digits: int) -> str:
    return "" if value is None else f"{value:.{digits}g}"
