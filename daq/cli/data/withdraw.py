"""`daq withdraw`."""

from typing import Annotated

import typer

from daq.cli.flags import Db, Json, SeriesName, flag, switch
from daq.cli.terminal import output
from daq_drivers.errors import InputError


def withdraw(
    series: SeriesName,
    more: Annotated[
        list[str] | None, typer.Argument(metavar="[SEQ...]", help="Further readings for --reading.")
    ] = None,
    reading: Annotated[
        list[str] | None, flag("SEQ", "A reading, counted from 0; a span such as 0..99; or last.")
    ] = None,
    since: Annotated[str | None, flag("TIME", "The readings from this time on: 2026-03-01T14:30, or 2h.")] = None,
    until: Annotated[str | None, flag("TIME", "The readings before this time.")] = None,
    correction: Annotated[int | None, flag("N", "A correction, counted from 1 as `daq show` does.")] = None,
    reason: Annotated[str, flag("TEXT", "Why. It is kept with the series.")] = "",
    undo: Annotated[bool, switch("--undo", "Put back what was withdrawn.")] = False,
    db: Db = None,
    json: Json = False,
) -> None:
    """Take readings or a correction out of every result.

    Nothing is deleted: the readings stay in the store, and each step is kept as an event.

    \b
    Examples, after `daq demo`:
      daq withdraw demo-shaft --reading 3 7 --reason "dirt on the jaws"
      daq withdraw demo-shaft --reading 7 --undo

    \b
    With your own data:
      daq withdraw ref --until 2026-03-01T14:30 --reason "warming up"
      daq withdraw ref --correction 1 --reason "wrong sign"
    """
    from daq.analysis.stored import Store

    if more and not reading:
        raise InputError(f"'{more[0]}' stands alone. Write --reading {more[0]}, or put a --reason in quotes.")
    with Store(db, create=False) as store:
        found = store.lookup(series)
        runs = [*reading, *(more or ())] if reading else None
        found = found.withdraw(reading=runs, since=since, until=until, correction=correction, reason=reason, undo=undo)
        event = [event for event in found.events() if event.kind in ("withdrawal", "restored")][-1]
    if json:
        output.say_json({"series": found.to_dict(), "event": event.to_dict()})
        return
    output.say(f"{'Restored to' if undo else 'Withdrawn from'} '{found.name}'. {event.message}")
    if correction is None:
        output.say(f"Withdrawn now: {found.n_withdrawn} of {found.n_total} readings.")
