"""`daq tag`, `note`, `correct`, `rename` and `delete`. None of them changes a reading."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from daq.cli.flags import Db, SeriesName, argument, flag, pairs, switch
from daq.cli.terminal import output
from daq_drivers.errors import InputError

if TYPE_CHECKING:
    from daq.analysis.stored import Series


def tag(
    series: SeriesName,
    tags: Annotated[list[str] | None, argument("[KEY=VALUE...]", "The tags to set.")] = None,
    remove: Annotated[list[str] | None, flag("KEY", "Remove this tag. May be repeated.")] = None,
    db: Db = None,
) -> None:
    """Set or remove a series' tags, and print them.

    \b
    Example, after `daq demo`:
      daq tag demo-shaft operator=ann lot=7 --remove draft
    """
    changes = dict.fromkeys(remove or ()) | pairs(tags, bare=True)
    with _opened(db, series) as found:
        for key, value in (found.tag(changes) if changes else found).tags.items():
            output.say(f"{key}={value}")


def note(series: SeriesName, text: Annotated[list[str], argument("TEXT", "The remark.")], db: Db = None) -> None:
    """Keep a remark with a series.

    \b
    Example, after `daq demo`:
      daq note demo-drifting "Air conditioning failed at noon"
    """
    with _opened(db, series) as found:
        found.note(" ".join(text))
    output.tell(f"Noted with '{found.name}'.")


def correct(
    series: SeriesName,
    correction: Annotated[float, argument("CORRECTION", "What to add to the readings, in their unit.")],
    uncertainty: Annotated[float, flag("U", "The correction's expanded uncertainty.")] = 0.0,
    k: Annotated[float, flag("FACTOR", "The coverage factor of --uncertainty. Default: 2.")] = 2.0,
    reason: Annotated[str, flag("TEXT", "Where the correction comes from.")] = "",
    db: Db = None,
) -> None:
    """Record a correction beside the untouched readings.

    Every later result adds it, and has its uncertainty in the budget. Corrections add up.

    \b
    Example, after `daq demo`:
      daq correct demo-reference -0.00012 --uncertainty 2e-5 --reason "certificate 4711"
    """
    with _opened(db, series) as found:
        found.correct(correction, uncertainty=uncertainty, k=k, reason=reason)
        output.tell(f"Results of '{found.name}' now add {found.events()[-1].message}")


def rename(series: SeriesName, name: Annotated[str, argument("NAME", "The new name.")], db: Db = None) -> None:
    """Give a series another name.

    \b
    Example, after `daq demo`:
      daq rename demo-reference monday
    """
    with _opened(db, series) as found:
        output.tell(f"'{found.name}' is now '{found.rename(name).name}'.")


def delete(
    series: Annotated[list[str], argument("SERIES...", "Names or ids.")],
    yes: Annotated[bool, switch("--yes", "Do not ask.")] = False,
    force: Annotated[bool, switch("--force", "Also delete the derived quantities that need them.")] = False,
    db: Db = None,
) -> None:
    """Delete series and their readings, after asking.

    \b
    Example, after `daq demo`:
      daq delete demo-shaft demo-drifting --yes
    """
    from daq.analysis.stored import Store
    from daq.store.documents import Document, still_needed

    with Store(db, create=False) as store:
        derived = {each.name: each for each in store.documents.find("derived")}
        named = {each.uuid: each for each in (derived.get(name) or store.lookup(name) for name in series)}
        for each in list(named.values()):
            others = [user for user in store.documents.dependants(each.uuid) if user.uuid not in named]
            if others and not force:
                raise still_needed(each.name, others)
            named |= {user.uuid: user for user in others}
        listed = ", ".join(
            f"'{each.name}' ({'derived' if isinstance(each, Document) else f'{each.n_total} readings'})"
            for each in named.values()
        )
        if not (yes or _confirmed(f"Delete {listed} for good? [y/N] ")):
            output.tell("Nothing was deleted.")
            raise typer.Exit(1)
        for each in named.values():
            if isinstance(each, Document):
                store.documents.delete(each, force=True)
            else:
                each.delete(force=True)
            output.tell(f"Deleted '{each.name}'.")


def _confirmed(question: str) -> bool:
    print(output.visible(question), end="", file=sys.stderr, flush=True)
    if not (answer := sys.stdin.readline()):
        output.tell("")
        raise InputError("There is nobody to ask, so nothing was deleted. Give --yes.")
    return answer.strip().lower() in ("y", "yes")


@contextmanager
def _opened(db: str | None, name: str) -> Iterator[Series]:
    from daq.analysis.stored import Store

    with Store(db, create=False) as store:
        yield store.lookup(name)
