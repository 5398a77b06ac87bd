"""Prints results and comparisons, and gives the exit status that they call for."""

from __future__ import annotations

import shutil
import sys
from typing import TYPE_CHECKING

from daq.cli.terminal import output

if TYPE_CHECKING:
    from daq.analysis.formulas.derivation import Derivation
    from daq.analysis.results import Comparison, Result
    from daq.analysis.stored import Series
    from daq.store.windows import Window
    from daq.text.result.printout import Page

_MOST_EVENTS = 20
_NARROWEST, _WIDEST = 30, 100


def say_result(result: Result | Comparison, explain: bool = False) -> None:
    """Print to the terminal's width, with the statement or the first verdict in bold."""
    from daq.analysis.results import Result
    from daq.text.result import printout

    page = terminal_page()
    if isinstance(result, Result):
        from daq.text.result.working import explain as explain_result

        text, lead = printout.as_text(result, page), printout.headline(result, page)
        working = explain_result(result, page) if explain else None
    else:
        from daq.text.comparison.printout import as_text
        from daq.text.comparison.working import explain as explain_comparison

        text = as_text(result, page)
        lead = text.partition("\n\n")[0]
        working = explain_comparison(result, page) if explain else None
    _say_bold(lead)
    output.say(text[len(lead) + 1 :])
    if working:
        output.say("\n" + working)


def say_derivation(found: Derivation, *, as_json: bool, explain: bool) -> None:
    from daq.text.formulas import printout, working

    if as_json:
        output.say_json(found.to_dict())
        return
    page = terminal_page()
    lead, _, rest = printout.as_text(found, found.simulated, page).partition("\n")
    _say_bold(lead)
    output.say(rest + ("\n\n" + working.explain(found, page) if explain else ""))


def say_series(series: Series, result: Result, *, as_json: bool, explain: bool, window: Window | None = None) -> None:
    """A stored series' result, then where it came from and what happened to it."""
    from daq.analysis.documents import result_document
    from daq.analysis.inspection.tally import is_batch, rejects_of
    from daq.common.times import iso
    from daq.store.records import spell_setting
    from daq.store.withdrawals import count
    from daq.text.inspection.tally import batch_text

    if as_json:
        output.say_json(result_document(series, result, window))
        return
    if is_parts := is_batch(series, result) and not (explain or window):
        lead, _, rest = batch_text(rejects_of(series, result), result.warnings, terminal_page()).partition("\n")
        _say_bold(lead)
        output.say(rest)
    else:
        say_result(result, explain)
    output.say()
    maker = " ".join(filter(None, map(series.identity.get, ("maker", "model", "serial_number"))))
    settings = (f"{key} {spell_setting(value)}" for key, value in series.settings.items() if value is not None)
    times = window or series
    facts = {
        "Series": f"{series.name} (id {series.id}), {series.quantity or 'readings'}, {series.state}",
        "Source": ", ".join(filter(None, (maker or series.model, series.resource))),
        "Bench": series.origin,
        "Settings": ", ".join(settings),
        "Window": window and f"{count(window.runs)} of {series.n_total} readings",
        "Time": f"{iso(times.first_ns)} to {iso(times.last_ns)}" if times.last_ns is not None else "",
        "Tags": ", ".join(f"{key}={value}" for key, value in series.tags.items()),
    }
    for label, text in facts.items():
        if text:
            output.say(output.wrapped(text, f"{label:<10}", " " * 10))
    _say_events(series, window)
    if is_parts:
        output.tell("\n`daq capability` charts these parts and gives Cpk. --explain has their mean.")


def status_of(found: Result | Comparison) -> int:
    """1 if a tolerance was given and a verdict is anything but pass."""
    from daq.analysis.results import Result

    judged = [found] if isinstance(found, Result) else [*found.series, found.whole, found.combined]
    return int(any(each and each.conformity and each.conformity.verdict != "pass" for each in judged))


def terminal_page() -> Page:
    """A pipe gets 80 columns. The stream's own error handler spells out what its encoding lacks."""
    from daq.text.result.printout import PAGE, Page

    width = min(max(shutil.get_terminal_size((PAGE.width, 24)).columns, _NARROWEST), _WIDEST)
    encoding, errors = sys.stdout.encoding or "utf-8", sys.stdout.errors or "strict"
    return Page(width, lambda text: text.encode(encoding, errors).decode(encoding))


def _say_bold(text: str) -> None:
    if not sys.stdout.isatty():
        output.say(text)
        return
    from rich.console import Console

    Console().print(output.visible(text), style="bold", markup=False, highlight=False, emoji=False, soft_wrap=True)


def _say_events(series: Series, window: Window | None) -> None:
    from daq.store.withdrawals import corrections

    events = series.events()
    titles = {
        id(each.event): f"correction {each.number}" + " (withdrawn)" * each.withdrawn for each in corrections(events)
    }
    events = [event for event in (window.events(events) if window else events) if not event.folded]
    if events:
        more = f" (the last {_MOST_EVENTS} of {len(events)}; --json has all)" if len(events) > _MOST_EVENTS else ""
        output.say(f"\nEvents{more}")
    for event in events[-_MOST_EVENTS:]:
        line = f"{event.to_dict()['time'][:19]}Z {titles.get(id(event), event.title)}: {event.message}"
        output.say(output.wrapped(line, "  ", "    "))
