"""`daq sync`."""

from __future__ import annotations

import os
import platform
import time
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

from daq.cli.flags import Db, Json, argument, flag, switch
from daq.cli.terminal import output
from daq_drivers.errors import InputError

if TYPE_CHECKING:
    from daq.store.sync import Forwarder

_LONGEST_BACK_OFF = 30.0


def sync(
    url: Annotated[str | None, argument("URL", "The shared database, or a file. Default: $DAQ_SYNC_URL.")] = None,
    follow: Annotated[bool, switch("--follow", "Go on until Ctrl-C, and wait when the network is down.")] = False,
    interval: Annotated[str, flag("SPAN", "How often --follow looks for more. Default: 1s.")] = "1s",
    bench: Annotated[str | None, flag("NAME", "This bench's name there. Default: the computer's.")] = None,
    db: Db = None,
    json: Json = False,
) -> int:
    """Forward this bench's store to a shared database.

    It goes on from where it was cut off, and never sends a reading twice.

    \b
    Example, after `daq demo`:
      daq sync shared.db --bench bench-7

    \b
    With a server:
      daq sync postgresql://bench@db.lab/daq --bench bench-7 --follow
    """
    from daq.analysis.stored import Store
    from daq.common.times import to_seconds
    from daq.store.sync import Forwarder

    url, seconds = url or os.environ.get("DAQ_SYNC_URL"), to_seconds(interval, "--interval")
    if not url:
        raise InputError("Give the shared database's URL, such as postgresql://bench@db.lab/daq, or set DAQ_SYNC_URL.")
    with Store(db, create=follow) as source:  # a follower may start before the first recording
        forwarder = Forwarder(source, bench or platform.node()[:50] or "bench")
        if follow:
            output.tell(f"Following {source.label}. Ctrl-C ends it.")
            with suppress(KeyboardInterrupt):
                _follow(forwarder, url, seconds)
        else:
            with Store(url) as target:
                forwarder.forward(target)
    tally = forwarder.tally
    problems = list(tally.problems.values())
    if json:
        output.say_json({"series": len(tally.series), "readings": tally.readings, "problems": problems})
    else:
        output.say("\n".join([f"Forwarded {tally.readings} readings of {len(tally.series)} series.", *problems]))
    return 3 if problems else 0


def _follow(forwarder: Forwarder, url: str, interval: float) -> None:
    from daq.analysis.stored import Store
    from daq.common.errors import StoreUnavailable

    said: set[str] = set()
    failures = 0
    while True:
        try:
            with Store(url) as target:
                while True:
                    forwarder.forward(target)
                    said = _tell_new({f"Caught up with {target.label}.", *forwarder.tally.problems.values()}, said)
                    failures = 0
                    time.sleep(interval)
        except StoreUnavailable as error:
            said = _tell_new({f"{error} Trying again until it works."}, said)
            time.sleep(min(interval * 2 ** min(failures, 20), max(interval, _LONGEST_BACK_OFF)))
            failures += 1


def _tell_new(lines: set[str], said: set[str]) -> set[str]:
    for line in sorted(lines - said):
        output.tell(line)
    return lines
