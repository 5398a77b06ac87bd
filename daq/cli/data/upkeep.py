"""`daq check` and `daq backup`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from daq.cli.flags import Db, Json, argument
from daq.cli.terminal import output


def check(db: Db = None, json: Json = False) -> int:
    """Verify a store; exit with 1 if anything is wrong.

    It checks the file's integrity, that no reading is missing, and every summary against its readings.

    \b
    Example, after `daq demo`:
      daq check
    """
    from daq.analysis.stored import Store
    from daq.store.check import check_store

    with Store(db, create=False) as store:
        verdict = check_store(store)
    if json:
        output.say_json({"ok": not verdict.problems, **asdict(verdict)})
    elif verdict.problems:
        output.say("\n".join([*verdict.problems, "The store is damaged. Keep a copy of it, and go back to a backup."]))
    else:
        output.say(f"The store is sound: {verdict.series} series, {verdict.readings} readings.")
    return int(bool(verdict.problems))


def backup(file: Annotated[Path, argument("FILE", "The copy. It must not exist yet.")], db: Db = None) -> None:
    """Copy a store safely, even while it is recording.

    \b
    Example, after `daq demo`:
      daq backup monday.db
    """
    from daq.analysis.stored import Store

    with Store(db, create=False) as store:
        store.backup(file)
    output.tell(f"Copied the store to {file}.")
